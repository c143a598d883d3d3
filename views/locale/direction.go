package locale

import (
	"regexp"
	"strings"
	"unicode"
)

const (
	rightToLeftMark    = "\u200f"
	leftToRightIsolate = "\u2066"
	firstStrongIsolate = "\u2068"
	popIsolate         = "\u2069"
)

// Isolated keeps a value and the right-to-left sentence around it from reordering each other.
func (l *Locale) Isolated(value string) string {
	if !l.RightToLeft || value == "" {
		return value
	}
	return firstStrongIsolate + value + popIsolate
}

// LeftToRight keeps an amount, an id or a piece of code in its order on a right-to-left page.
func (l *Locale) LeftToRight(value string) string {
	if !l.RightToLeft || value == "" {
		return value
	}
	return leftToRightIsolate + value + popIsolate
}

// A flag, a path, a URL or figures in several parts, whose marks would otherwise go to the wrong end.
var turnsRound = regexp.MustCompile(`\B(?:--?|[/.+])[A-Za-z0-9](?:[\w./=-]*\w)?|\b[a-z]+://(?:[\w./:@-]*\w)?|\b\d+(?:[ -]\d+)+\b`)

// holdDirection spares translators the invisible marks: it adds them to a right-to-left wording.
func holdDirection(wording string) string {
	wording = turnsRound.ReplaceAllString(wording, leftToRightIsolate+"$0"+popIsolate)
	first := strings.IndexFunc(wording, func(r rune) bool { return unicode.IsLetter(r) || r == '{' })
	isArabic := func(r rune) bool { return unicode.Is(unicode.Arabic, r) }
	if first >= 0 && wording[first] < unicode.MaxASCII && strings.ContainsFunc(wording, isArabic) {
		return rightToLeftMark + wording // or a leading "Tillhook", or a name, would make the sentence run from the left
	}
	return wording
}
