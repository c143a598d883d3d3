// Package search makes the keys by which a row is found, and reads what is typed in a search box. It has no queries: see lists.
package search
