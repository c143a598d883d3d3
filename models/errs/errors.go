package errs

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"tillhook/models/providers"
	"tillhook/models/text"
)

// ErrorCode says whose fault an error is. It is the "code" of the JSON API.
type ErrorCode string

// The error codes.
const (
	CodeInvalid      ErrorCode = "invalid"
	CodeUnauthorized ErrorCode = "unauthorized"
	CodeForbidden    ErrorCode = "forbidden"
	CodeNotFound     ErrorCode = "not_found"
	CodeConflict     ErrorCode = "conflict"
	CodeTooLarge     ErrorCode = "too_large"
	CodeGone         ErrorCode = "gone"
	CodeTooMany      ErrorCode = "too_many"
	CodeProvider     ErrorCode = "provider"
	CodeUnavailable  ErrorCode = "unavailable"
)

// Error is a failure with a message for people. Any other error is internal, and is only logged.
type Error struct {
	Code    ErrorCode
	Field   string // the form field or JSON member at fault, if any
	Message string
	// Phrase is the message in a form that can be translated, where it has values in it.
	Phrase text.Phrase
}

func (e *Error) Error() string { return e.Message }

// AsError finds the Error in err's chain, or returns nil. A provider's failure is one too.
func AsError(err error) *Error {
	found, _ := errors.AsType[*Error](err)
	if failure, ok := errors.AsType[*providers.APIError](err); ok && found == nil {
		return &Error{Code: CodeProvider, Message: failure.Message}
	}
	return found
}

// HasCode reports whether err is an Error with that code.
func HasCode(err error, code ErrorCode) bool {
	found := AsError(err)
	return found != nil && found.Code == code
}

// Invalid is an error in what the caller gave for a field.
func Invalid(field, message string) error {
	return &Error{Code: CodeInvalid, Field: field, Message: message}
}

// Faulty is Invalid for a text.Phrase. Nil stays nil.
func Faulty(field string, err error) error {
	if err == nil {
		return nil
	}
	phrase, _ := errors.AsType[text.Phrase](err)
	return &Error{Code: CodeInvalid, Field: field, Message: err.Error(), Phrase: phrase}
}

// Refusal is a Conflict that can be translated.
func Refusal(why text.Phrase) error {
	return &Error{Code: CodeConflict, Message: why.Error(), Phrase: why}
}

// NotFound says that there is no such thing.
func NotFound(thing string) error {
	return &Error{Code: CodeNotFound, Message: "There is no such " + thing + "."}
}

// Conflict refuses a request that the present state rules out.
func Conflict(field, message string) error {
	return &Error{Code: CodeConflict, Field: field, Message: message}
}

// MaxNameLength is in characters.
const MaxNameLength = 100

// RequiredText cleans a line that a person typed.
func RequiredText(field, label, typed string, limit int) (string, error) {
	line := text.Trim(text.Line(typed))
	if line == "" {
		return "", Invalid(field, "Enter "+label+".")
	}
	if length := utf8.RuneCountInString(line); length > limit {
		return "", Invalid(field, fmt.Sprintf("Enter %s of at most %d characters; this has %d.", label, limit, length))
	}
	return line, nil
}

// RequiredName cleans a form's name field, and refuses an empty or long one.
func RequiredName(typed string) (string, error) {
	return RequiredText("name", "a name", typed, MaxNameLength)
}

// OneOf reads a word that must be among the choices, in any case.
func OneOf[T ~string](field, typed string, choices []T) (T, error) {
	chosen := T(strings.ToLower(text.Trim(typed)))
	if slices.Contains(choices, chosen) {
		return chosen, nil
	}
	words := make([]string, len(choices))
	for i, choice := range choices {
		words[i] = string(choice)
	}
	return "", Invalid(field, fmt.Sprintf("The %s must be one of: %s.", field, strings.Join(words, ", ")))
}

// MaxReasonLength is in characters.
const MaxReasonLength = 500
