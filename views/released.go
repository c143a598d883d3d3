package views

import (
	"time"

	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/text"
	"tillhook/views/locale"
)

// Programs that were written against a release use these. Our own code does not, and nothing is added here.

// Deprecated: a sale's page says so itself.
func CancelledSentence(language people.Language) string {
	return locale.Of(language).Say(text.Say("Cancelled, and the code has been withdrawn."), time.UTC)
}

// Deprecated: the handler says so itself.
func RefreshedSentence(language people.Language) string {
	return locale.Of(language).Say(text.Say("Up to date with the provider."), time.UTC)
}

// Deprecated: use ResentPhrase.
func ResentSentence(count int64) string { return ResentPhrase(count).Error() }

// Deprecated: use CheckedPhrase.
func CheckedSentence(result ledger.Result) string { return CheckedPhrase(result).Error() }
