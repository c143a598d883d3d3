package models

import (
	"time"

	"tillhook/models/calendar"
	"tillhook/models/errs"
)

// Programs that were written against a release use these names. Our own code does not, and nothing is added here.

// Deprecated: use the area's own name.
type (
	Error          = errs.Error
	ErrorCode      = errs.ErrorCode
	Instant        = calendar.Instant
	ShownAttention = AttentionJSON
	ShownCharge    = ChargeJSON
	ShownRecord    = RecordJSON
)

// Deprecated: use the area's own name.
const (
	CodeConflict     = errs.CodeConflict
	CodeForbidden    = errs.CodeForbidden
	CodeGone         = errs.CodeGone
	CodeInvalid      = errs.CodeInvalid
	CodeNotFound     = errs.CodeNotFound
	CodeProvider     = errs.CodeProvider
	CodeTooLarge     = errs.CodeTooLarge
	CodeTooMany      = errs.CodeTooMany
	CodeUnauthorized = errs.CodeUnauthorized
	CodeUnavailable  = errs.CodeUnavailable
)

// Deprecated: use errs.AsError.
func AsError(err error) *errs.Error {
	return errs.AsError(err)
}

// Deprecated: use calendar.At.
func At(t time.Time) calendar.Instant {
	return calendar.At(t)
}

// Deprecated: use errs.Conflict.
func Conflict(field, message string) error {
	return errs.Conflict(field, message)
}

// Deprecated: use errs.Faulty.
func Faulty(field string, err error) error {
	return errs.Faulty(field, err)
}

// Deprecated: use errs.HasCode.
func HasCode(err error, code errs.ErrorCode) bool {
	return errs.HasCode(err, code)
}

// Deprecated: use errs.Invalid.
func Invalid(field, message string) error {
	return errs.Invalid(field, message)
}

// Deprecated: use errs.NotFound.
func NotFound(thing string) error {
	return errs.NotFound(thing)
}

// Deprecated: use errs.OneOf.
func OneOf[T ~string](field, typed string, choices []T) (T, error) {
	return errs.OneOf(field, typed, choices)
}

// Deprecated: use calendar.ParseMoment.
func ParseMoment(field, typed string, zone *time.Location) (time.Time, time.Time, error) {
	return calendar.ParseMoment(field, typed, zone)
}

// Deprecated: use calendar.StartOfDay.
func StartOfDay(t time.Time, days int) time.Time {
	return calendar.StartOfDay(t, days)
}
