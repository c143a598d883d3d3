package providers

import "tillhook/models/text"

// Deprecated: use Unusable.
func (c Caller) Garbled(what string) *APIError {
	return garbled(text.Verbatim(c.Info.Title + "'s answer " + what + "."))
}

// Deprecated: use Passing.
func Pass(body []byte, form string) Check { return Check{Passed: true, To: len(body), Form: form} }

// Deprecated: use Cause.Check.
func Fail(cause Cause, detail string) Check { return cause.Check(text.Verbatim(detail)) }

// Deprecated: use Saying.
func (r Reading) Because(use Use, reason string) Reading { return r.Saying(use, text.Verbatim(reason)) }

// Deprecated: use WhyUnanswered.
func WhyNoAnswer(err error) string { return WhyUnanswered(err).Error() }
