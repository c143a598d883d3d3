// Package calendar has instants as they are stored, and days in a time zone.
package calendar
