// Package errs has the errors that people read, each with a code, and the checks on typed text that make them.
package errs
