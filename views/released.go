package views

import (
	"tillhook/models/people"
	"tillhook/models/text"
)

// Programs that were written against a release use these. Our own code does not, and nothing is added here.

// Deprecated: a sale's page says so itself.
func CancelledSentence(language people.Language) string {
	return translate(language, text.Say("Cancelled, and the code has been withdrawn."))
}
