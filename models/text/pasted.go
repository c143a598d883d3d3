package text

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"tillhook/models/phrase"
)

// closers has the marks that may close each opening one. Editors and chats curl quotes, and not always in pairs.
var closers = map[rune]string{'"': `"”`, '\'': `'’`, '`': "`", '“': `”“"`, '”': `”“`, '„': `“”`, '‘': `’‘'`, '’': `’‘`, '«': "»", '<': ">"}

// Unwrap is Trim, and takes off the quotes or angle brackets around s, with the comma or semicolon after them.
func Unwrap(s string) string {
	s = Trim(s)
	for {
		first, size := utf8.DecodeRuneInString(s)
		inner := strings.TrimRight(s[size:], ",;")
		last, size := utf8.DecodeLastRuneInString(inner)
		if size == 0 || !strings.ContainsRune(closers[first], last) {
			return s
		}
		s = Trim(inner[:len(inner)-size])
	}
}

// HasStrayQuote reports that s begins or ends with a quote, as when only one of a pair was copied.
func HasStrayQuote(s string) bool { return strings.Trim(s, "\"'`“”„‘’«»") != s }

// visible drops the marks that cannot be seen, which a page puts inside long text so that it wraps.
func visible(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, s)
}

const keyWord = `(?:secret|key|token|id)`

// What may stand before a key. A key's own "id:abc" or "abc==" is none of them.
const (
	variableLabel = `(?:export )?(?:(?:[A-Z\d]+_)*(?:SECRET|KEY|TOKEN|ID)|(?i:\w+_` + keyWord + `|secret)|[a-z]+(?:Secret|Key|Token)) *= *`
	memberLabel   = `(?i:["'][\w -]*` + keyWord + `["'] *: *)`
	pageLabel     = `(?i:[\w -]*` + keyWord + `(?: \(\w+\))?(?: *:| =)\s+|bearer +|[\pL -]*(?:segredo|chave|کلید)[\pL -]*:\s*)`
)

var (
	labelledKey = regexp.MustCompile(`^(?:` + variableLabel + `|` + memberLabel + `|` + pageLabel + `)([^=\s].*)$`)
	jsonObject  = regexp.MustCompile(`^\{\s*(".*")\s*\}$`)
	aroundAKey  = regexp.MustCompile(`^(.* |[(\[{*]+|&quot;)?([\w+/-]{16,}=*)( .*|[)\]}*,;.]+|&quot;)?$`)
	masked      = regexp.MustCompile(`[•●…]|\*{4}|\.{3}\w{0,6}$`)
)

// Key reads a pasted secret or API key. Its errors are sentences that never quote it.
func Key(pasted string) (string, error) {
	given := jsonObject.ReplaceAllString(Trim(visible(pasted)), "$1")
	given = labelledKey.ReplaceAllString(given, "$1")
	key := Unwrap(given)
	switch {
	case Line(key) != key:
		return "", phrase.Say("This has a line break or a control character inside it. Paste it again as one line.")
	case masked.MatchString(key):
		return "", phrase.Say("This has dots or stars in place of some of it. Reveal it at the provider, and copy the whole.")
	case key == given && HasStrayQuote(key):
		return "", phrase.Say(
			"This has a quote at only one end. Paste it without, or, if the quote is part of it, between quotes of another kind.")
	case key == given && hasMoreThanAKey(key):
		return "", phrase.Say("This has other words or marks around the key. Paste the key alone or, if they are part of it, between quotes.")
	}
	return key, nil
}

// hasMoreThanAKey leaves a passphrase alone, which has no word that looks like a generated key.
func hasMoreThanAKey(pasted string) bool {
	around := aroundAKey.FindStringSubmatch(pasted)
	return around != nil && around[1]+around[3] != "" && strings.ContainsAny(around[2], "0123456789_")
}

var (
	markdownLink = regexp.MustCompile(`^\[[^\]]*\]\((\S+)\)$`)
	namedAddress = regexp.MustCompile(`^[^<>@]*<([^<>]+)>$`)
)

// Address reads a pasted URL or e-mail address, without what a page, a chat or a mail program has put around it.
func Address(pasted string) string {
	address := Trim(markdownLink.ReplaceAllString(Unwrap(visible(pasted)), "$1"))
	return Trim(namedAddress.ReplaceAllString(address, "$1"))
}

var homeDirectory = regexp.MustCompile(`^(~|\$HOME|\$\{HOME\})(/|$)`)

// FromHome writes out a path that starts at the user's own folder, where no shell has done so.
func FromHome(path string) string {
	if home, err := os.UserHomeDir(); err == nil && homeDirectory.MatchString(path) {
		return filepath.Join(home, homeDirectory.ReplaceAllString(path, ""))
	}
	return path
}
