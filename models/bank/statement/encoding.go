package statement

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gogs/chardet"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Encodings are those that the banks of our currencies and languages write.
var Encodings = []string{"utf-8", "windows-1252", "windows-1256", "utf-16le", "utf-16be"}

// likeliestEncoding goes by the bytes, since banks' own labels are often wrong.
func likeliestEncoding(content []byte) (name string) {
	// It is this sure of UTF-8 after one accent, though it may rate the plain words around that higher.
	const sure = 80
	guesses, _ := chardet.NewTextDetector().DetectAll(content) // it fails only by having none
	for _, guess := range guesses {
		guessed := strings.Replace(strings.ToLower(guess.Charset), "iso-8859-1", "windows-1252", 1)
		if slices.Contains(Encodings, guessed) && (name == "" || (guessed == "utf-8" && guess.Confidence >= sure)) {
			name = guessed
		}
	}
	return name
}

// decode takes one of Encodings, or none. What does not fit it becomes U+FFFD.
func decode(content []byte, named string) (decoded, name string) {
	if named == "" {
		named = cmp.Or(likeliestEncoding(content), "windows-1252")
	}
	from, _ := htmlindex.Get(named)
	bytes, _, _ := transform.Bytes(unicode.BOMOverride(from.NewDecoder()), content)
	return string(bytes), named
}
