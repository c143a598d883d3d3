package text

import "strings"

// Phrase is a sentence for people that can still be translated: English, with {} where each value goes.
type Phrase struct {
	English string
	Values  []string
}

// Say makes a Phrase.
func Say(english string, values ...string) Phrase { return Phrase{english, values} }

func (p Phrase) Error() string { return p.In(p.English) }

// In puts the values, in order, into a translation.
func (p Phrase) In(translation string) string {
	var said strings.Builder
	for i, part := range strings.Split(translation, "{}") {
		if i > 0 && i <= len(p.Values) {
			said.WriteString(p.Values[i-1])
		}
		said.WriteString(part)
	}
	return said.String()
}
