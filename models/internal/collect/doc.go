// Package collect has the few helpers for slices and maps that the areas share.
package collect
