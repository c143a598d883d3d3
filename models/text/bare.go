package text

import (
	"strings"
	"unicode"
)

// sameLetters are what Arabic and Urdu keyboards, or their typists, put for one another. Fold has joined the commonest.
var sameLetters = map[rune]rune{'ة': 'ہ', 'ۃ': 'ہ', 'ھ': 'ہ', 'ە': 'ہ', 'ى': 'ی', 'ے': 'ی', 'ې': 'ی', 'ٱ': 'ا', 'ں': 'ن', 'ڪ': 'ک'}

// Words is Fold, cut at every space and mark, with each letter in one form.
func Words(s string) []string {
	return strings.Fields(strings.Map(func(r rune) rune {
		switch same, differs := sameLetters[r]; {
		case differs:
			return same
		case r == 'ـ' || r == 'ء': // one only stretches a word, and the other is often left out
			return -1
		case unicode.IsDigit(r) || (unicode.IsLetter(r) && !unicode.Is(unicode.Lm, r)):
			return r
		}
		return ' '
	}, Fold(s)))
}

// Bare is s with nothing but its letters and digits, as Words has them.
func Bare(s string) string {
	if !isPrintableASCII(s) {
		return strings.Join(Words(s), "")
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, s)
}
