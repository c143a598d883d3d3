package views

import (
	"context"
	"io"
	"regexp"
	"slices"

	"github.com/a-h/templ"

	"tillhook/models/text"
)

// In a sentence, {name} is a component, [words] are wrapped in one, and `words` are code.
var sentenceMarks = regexp.MustCompile(text.Places.String() + "|\\[[^]]+]|`[^`]+`")

// sentence is a whole sentence with markup in it. The parts are in the order of the English; a wrapper gets its words as children.
func sentence(english text.Wording, parts ...templ.Component) templ.Component {
	return markedUp(english.Say(), parts)
}

// countedSentence is a sentence that counts something.
func countedSentence(n int64, one, other text.Wording, parts ...templ.Component) templ.Component {
	return markedUp(text.Count(n, one, other), parts)
}

func markedUp(phrase text.Phrase, parts []templ.Component) templ.Component {
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		values, wrappers := sortParts(phrase, parts)
		values[text.CountPlace] = words(reader(ctx).Number(phrase.Count))
		wording, _ := reader(ctx).Wording(phrase)
		var pieces []templ.Component
		marks := sentenceMarks.FindAllString(wording, -1)
		for i, between := range sentenceMarks.Split(wording, -1) {
			if pieces = append(pieces, words(between)); i == len(marks) {
				break
			}
			switch mark, inside := marks[i], marks[i][1:len(marks[i])-1]; {
			case mark[0] == '`':
				pieces = append(pieces, asCode(inside))
			case mark[0] == '[' && len(wrappers) > 0:
				pieces, wrappers = append(pieces, wrapped(wrappers[0], inside)), wrappers[1:]
			case values[mark] != nil:
				pieces = append(pieces, values[mark])
			}
		}
		return templ.Join(pieces...).Render(templ.ClearChildren(ctx), w)
	})
}

func sortParts(phrase text.Phrase, parts []templ.Component) (values map[string]templ.Component, wrappers []templ.Component) {
	values = map[string]templ.Component{}
	for _, mark := range sentenceMarks.FindAllString(phrase.English, -1) {
		switch {
		case len(parts) == 0:
		case mark[0] == '[':
			wrappers, parts = append(wrappers, parts[0]), parts[1:]
		case slices.Contains(phrase.PlaceOrder(), mark) && values[mark] == nil:
			values[mark], parts = parts[0], parts[1:]
		}
	}
	return values, wrappers
}
