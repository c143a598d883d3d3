package providers

import (
	"errors"
	"fmt"
	"net/http"
	"time"
)

// Fault is the kind of an API's failure.
type Fault string

// The faults.
const (
	WrongKey     Fault = "wrong_key"
	WrongMode    Fault = "wrong_mode"
	WrongAddress Fault = "wrong_address"
	NoPermission Fault = "no_permission"
	NotKnown     Fault = "not_known"
	Repeated     Fault = "repeated"
	BadRequest   Fault = "bad_request"
	Refused      Fault = "refused"
	RateLimited  Fault = "rate_limited"
	// After these two, the provider may or may not have done what was asked.
	Broken   Fault = "broken"
	NoAnswer Fault = "no_answer"
)

// APIError says what the provider said and what to do about it. It never holds a key.
type APIError struct {
	Fault   Fault
	Message string

	retryAfter time.Duration
	retryable  bool
	// afterDoubt says that an earlier try of the same call may have taken effect, whatever this one was told.
	afterDoubt bool
}

func (e *APIError) Error() string { return e.Message }

// FaultOf is the fault of the APIError in err's chain, or empty.
func FaultOf(err error) Fault {
	if found, ok := errors.AsType[*APIError](err); ok {
		return found.Fault
	}
	return ""
}

// Failure makes an APIError.
func Failure(fault Fault, message string) error { return &APIError{Fault: fault, Message: message} }

// Uncertain reports that a failed call may have taken effect all the same.
func Uncertain(err error) bool {
	failure, ok := errors.AsType[*APIError](err)
	return ok && (failure.Fault == Broken || failure.Fault == NoAnswer || failure.afterDoubt)
}

// NothingHappened reports that a failed call certainly had no effect. A refusal as a duplicate says the opposite.
func NothingHappened(err error) bool {
	return FaultOf(err) != "" && FaultOf(err) != Repeated && !Uncertain(err)
}

// WithFault gives an APIError another fault, and keeps all else that is known of it.
func WithFault(err error, fault Fault) error {
	failure, ok := errors.AsType[*APIError](err)
	if !ok {
		return err
	}
	changed := *failure
	changed.Fault = fault
	return &changed
}

// refusal explains an answer that is not a success. said is the provider's own message, if any.
func refusal(title string, status int, said string) *APIError {
	fault, what, advice := Refused, "refused the request", ""
	switch {
	case status == http.StatusUnauthorized:
		fault, what, advice = WrongKey, "does not accept the credentials", "Check the keys, and that they are for this connection's mode."
	case status == http.StatusForbidden:
		fault, what, advice = NoPermission, "does not allow this", "Give the key that permission, and allow this server's IP address."
	case status == http.StatusNotFound:
		fault, what = NotKnown, "does not know it"
	case status == http.StatusBadRequest, status == http.StatusUnprocessableEntity:
		fault = BadRequest
	case status == http.StatusConflict:
		fault = Repeated
	case status == http.StatusTooManyRequests:
		fault, what, advice = RateLimited, "is limiting our requests", "Try again shortly."
	case status >= http.StatusInternalServerError, status == http.StatusRequestTimeout:
		fault, what, advice = Broken, "is having trouble", "Try again shortly."
	case status < http.StatusBadRequest:
		what, advice = "answered with a redirect, which is not followed with credentials", "Check the API address."
	}
	if said != "" {
		said = ": “" + said + "”"
	}
	message := fmt.Sprintf("%s %s (HTTP %d%s).", title, what, status, said)
	if advice != "" {
		message += " " + advice
	}
	return &APIError{Fault: fault, Message: message, retryable: fault == Broken || fault == RateLimited}
}
