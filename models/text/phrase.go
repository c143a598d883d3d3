package text

import (
	"errors"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Wording is English that the catalogues translate: every constant of this type must be in them. A value goes at each {name}, or at {}.
// Where one English word has two meanings, a hint after a bar tells them apart, and is never shown: "Open|state".
type Wording string

// Phrase is a message for people, as its kind and its values, so that it can still be said in any language.
type Phrase struct {
	// English is the wording, which is also the message's kind.
	English string `json:"kind"`
	// Values are written as in English, in the order in which their places first come in the wording.
	Values []string `json:"values,omitempty"`
	// Forms has, by position, the values that another language writes in its own way.
	Forms map[int]Form `json:"forms,omitempty"`
	// Singular is the wording for a Count of one, if the phrase counts something. The count goes at {n}.
	Singular string `json:"singular,omitempty"`
	Count    int64  `json:"count,omitempty"`
}

// Say makes a Phrase.
func Say(english Wording, values ...string) Phrase { return english.Say(values...) }

// Say makes a Phrase of a wording that was looked up.
func (w Wording) Say(values ...string) Phrase { return Phrase{English: string(w), Values: values} }

// Plural is the two wordings of a message that counts something.
type Plural struct{ One, Other Wording }

// Count makes a Phrase.
func (p Plural) Count(n int64, values ...string) Phrase {
	return Phrase{English: string(p.Other), Values: values, Singular: string(p.One), Count: n}
}

// Count makes a Phrase that counts something.
func Count(n int64, one, other Wording, values ...string) Phrase {
	return Plural{one, other}.Count(n, values...)
}

// Verbatim is text that is not ours to translate, such as a name or what a provider said.
func Verbatim(s string) Phrase {
	if s == "" {
		return Phrase{}
	}
	return Phrase{English: valueOnly, Values: []string{s}}
}

const valueOnly = "{}"

// IsValueOnly reports that the phrase has no words of its own.
func (p Phrase) IsValueOnly() bool { return p.English == valueOnly }

// IsZero reports that nothing is said.
func (p Phrase) IsZero() bool { return p.English == "" }

// With adds values after those that the phrase has: amounts, times, numbers, lists and other phrases.
func (p Phrase) With(values ...Phrase) Phrase {
	forms := make(map[int]Form, len(p.Forms)+len(values))
	maps.Copy(forms, p.Forms)
	p.Values = slices.Clone(p.Values)
	for _, value := range values {
		if form, has := value.Forms[0]; has && value.IsValueOnly() {
			forms[len(p.Values)] = form
		} else if !value.IsValueOnly() && !value.IsZero() {
			forms[len(p.Values)] = Form{Kind: FormSentences, Parts: []Phrase{value}}
		}
		p.Values = append(p.Values, value.Error())
	}
	p.Forms = forms
	return p
}

// Error is the phrase in English.
func (p Phrase) Error() string { return p.In(p.Wording()) }

// Wording is the English for the phrase's count, without its hint.
func (p Phrase) Wording() string {
	english := p.English
	if p.Singular != "" && p.Count == 1 {
		english = p.Singular
	}
	english, _, _ = strings.Cut(english, "|")
	return english
}

// In puts the values, as English writes them, into a translation.
func (p Phrase) In(translation string) string { return p.Fill(translation, grouped(p.Count), p.Values) }

// Places finds where a wording's values go.
var Places = regexp.MustCompile(`\{[a-z_]*\}`)

// CountPlace is where a count goes.
const CountPlace = "{n}"

// Fill puts a count and values into a translation, which may have the named places in any order.
func (p Phrase) Fill(translation, count string, values []string) string {
	if !strings.Contains(translation, "{") {
		return translation
	}
	order, unnamed := p.PlaceOrder(), -1
	return Places.ReplaceAllStringFunc(translation, func(place string) string {
		at := slices.Index(order, place)
		switch {
		case place == CountPlace && p.Singular != "":
			return count
		case place == valueOnly && len(order) > 0 && !slices.ContainsFunc(order, func(other string) bool { return other != valueOnly }):
			unnamed++
			at = unnamed
		case at < 0:
			return place
		}
		if at >= len(values) {
			return ""
		}
		return values[at]
	})
}

// PlaceOrder is the place of each value, in turn.
func (p Phrase) PlaceOrder() (order []string) {
	for _, place := range Places.FindAllString(p.English, -1) {
		if (place != CountPlace || p.Singular == "") && (place == valueOnly || !slices.Contains(order, place)) {
			order = append(order, place)
		}
	}
	return order
}

// Spoken is an error whose message can be translated.
type Spoken interface {
	error
	Said() Phrase
}

// Said makes a Phrase an error that is Spoken.
func (p Phrase) Said() Phrase { return p }

// PhraseOf is an error's message. It can be translated if the whole of it is one Phrase.
func PhraseOf(err error) Phrase {
	if err == nil {
		return Phrase{}
	}
	if spoken, ok := errors.AsType[Spoken](err); ok && spoken.Said().Error() == err.Error() {
		return spoken.Said()
	}
	return Verbatim(err.Error())
}

func grouped(n int64) string { return Grouped(strconv.FormatInt(n, 10)) }
