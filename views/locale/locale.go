// Package locale says messages, amounts and times in English, Brazilian Portuguese and Urdu. Its catalogues are model-written.
package locale

import (
	"strings"
	"time"

	"github.com/bojanz/currency"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/phrase"
)

// Locale is how one language is written.
type Locale struct {
	// Name is the language's own name for itself.
	Name        string
	Tag         language.Tag
	RightToLeft bool

	catalogue        func() catalogue // nil for English
	dates            *dateWords       // likewise
	comma, semicolon string
}

// Pseudo is English with every letter of a message accented, so that text which was never marked stands out. No menu offers it.
const Pseudo people.Language = "en-XA"

var locales = map[people.Language]*Locale{
	people.English: {Name: "English", Tag: language.English, comma: ", ", semicolon: "; "},
	people.Portuguese: {
		Name: "Português", Tag: language.BrazilianPortuguese, comma: ", ", semicolon: "; ",
		catalogue: catalogueIn("pt.json", func(s string) string { return s }), dates: &portugueseDates,
	},
	people.Urdu: {
		Name: "اردو", Tag: language.Urdu, RightToLeft: true, comma: "، ", semicolon: "؛ ",
		catalogue: catalogueIn("ur.json", holdDirection), dates: &urduDates,
	},
	Pseudo: {Name: "Pseudo", Tag: language.English, comma: ", ", semicolon: "; ", catalogue: pseudoCatalogue, dates: pseudoDates()},
}

// Of is English for a language that it does not have.
func Of(language people.Language) *Locale {
	if found, has := locales[language]; has {
		return found
	}
	return locales[people.English]
}

// Direction is the value of HTML's dir.
func (l *Locale) Direction() string {
	if l.RightToLeft {
		return "rtl"
	}
	return "ltr"
}

// Say translates a phrase. Its times are told in the zone.
func (l *Locale) Say(p phrase.Phrase, zone *time.Location) string {
	if l.catalogue == nil || p.IsZero() {
		return p.Error()
	}
	wording, has := l.Wording(p)
	if !has {
		return p.Error() // a stored message whose wording has since changed
	}
	values := make([]string, len(p.Values))
	for i, value := range p.Values {
		if values[i] = l.write(p.Forms[i], value, zone); !p.IsValueOnly() {
			values[i] = l.Isolated(values[i])
		}
	}
	var count string
	if p.Singular != "" {
		count = l.Number(p.Count)
	}
	return p.Fill(wording, count, values)
}

// Wording is the phrase's translation, or else its English, with the places still open.
func (l *Locale) Wording(p phrase.Phrase) (wording string, translated bool) {
	if l.catalogue == nil || p.IsValueOnly() {
		return p.Wording(), true
	}
	if found, has := l.catalogue()[p.English]; has {
		return found.forCount(l.Tag, p.Count), true
	}
	return p.Wording(), false
}

func (l *Locale) write(form phrase.Form, english string, zone *time.Location) string {
	parts := make([]string, len(form.Parts))
	for i, part := range form.Parts {
		if parts[i] = l.Say(part, zone); part.IsValueOnly() {
			parts[i] = l.Isolated(parts[i])
		}
	}
	switch form.Kind {
	case phrase.FormNumber:
		return l.Number(form.Number)
	case phrase.FormAmount:
		return l.Amount(form.Number, form.Currency)
	case phrase.FormTime:
		return l.Time(time.Unix(form.Number, 0).In(zone), DateAndClock)
	case phrase.FormDate:
		return l.Time(time.Unix(form.Number, 0).UTC(), Date)
	case phrase.FormSentences:
		return l.join(parts, " ")
	case phrase.FormList:
		return l.join(parts, l.comma)
	case phrase.FormClauses:
		return l.join(parts, l.semicolon)
	}
	return english
}

// List puts commas between things that are already in the language.
func (l *Locale) List(things []string) string {
	isolated := make([]string, len(things))
	for i, thing := range things {
		isolated[i] = l.Isolated(thing)
	}
	return l.join(isolated, l.comma)
}

func (l *Locale) join(parts []string, separator string) string {
	if l.RightToLeft && len(parts) > 1 {
		return rightToLeftMark + strings.Join(parts, separator)
	}
	return strings.Join(parts, separator)
}

// Number sets the thousands apart.
func (l *Locale) Number(n int64) string { return message.NewPrinter(l.Tag).Sprint(n) }

// Decimal has so many places.
func (l *Locale) Decimal(value float64, places int) string {
	return message.NewPrinter(l.Tag).Sprintf("%.*f", places, value)
}

// Amount writes money. English names the currency by its code, since its readers may be anywhere.
func (l *Locale) Amount(minor int64, code string) string {
	amount, err := currency.NewAmount(money.Decimal(minor, code), code)
	if l.Tag == language.English || err != nil || code == "" {
		return l.LeftToRight(money.Format(minor, code))
	}
	return l.LeftToRight(currency.NewFormatter(currency.NewLocale(l.Tag.String())).Format(amount))
}

// CurrencySign is what stands beside an amount.
func (l *Locale) CurrencySign(code string) string {
	if sign, known := currency.GetSymbol(code, currency.NewLocale(l.Tag.String())); known && l.Tag != language.English {
		return sign
	}
	return code
}

// Translations is the phrase in every language but English, for a search to find it by.
func Translations(p phrase.Phrase) string {
	var said []string
	for _, language := range people.Languages[1:] {
		said = append(said, Of(language).Say(p, time.UTC))
	}
	return strings.Join(said, " ")
}
