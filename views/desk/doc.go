// Package desk draws the form of a note.
package desk
