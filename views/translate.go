package views

import (
	"context"
	"embed"
	"encoding/json"
	"net/url"
	"sync"

	"github.com/a-h/templ"
	"github.com/bojanz/currency"

	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/text"
)

// Each file maps an English sentence to its translation. Both have {} where a value goes, in the same order.
//
//go:embed translations/*.json
var translationFiles embed.FS

var translations = sync.OnceValue(func() map[people.Language]map[string]string {
	all := map[people.Language]map[string]string{}
	for _, language := range []people.Language{people.Urdu, people.Portuguese} {
		var sentences map[string]string
		file, _ := translationFiles.ReadFile("translations/" + string(language) + ".json")
		if err := json.Unmarshal(file, &sentences); err != nil {
			panic(err) // the files are in the binary, and a test reads them
		}
		all[language] = sentences
	}
	return all
})

var languages = map[people.Language]struct{ name, tag, direction string }{
	people.English:    {"English", "en", "ltr"},
	people.Urdu:       {"اردو", "ur", "rtl"},
	people.Portuguese: {"Português", "pt-BR", "ltr"},
}

func translate(language people.Language, phrase text.Phrase) string {
	translation, has := translations()[language][phrase.English]
	if !has {
		return phrase.Error()
	}
	if languages[language].direction == "rtl" {
		isolated := make([]string, len(phrase.Values))
		for i, value := range phrase.Values {
			isolated[i] = "\u2068" + value + "\u2069" // or an amount's parts would change places
		}
		phrase.Values = isolated
	}
	return phrase.In(translation)
}

func tr(ctx context.Context, english string, values ...string) string {
	return translate(frame(ctx).Language, text.Say(english, values...))
}

// trError translates our own messages. What a provider said stays as it was said.
func trError(ctx context.Context, err *errs.Error) string {
	if err.Phrase.English == "" {
		return tr(ctx, err.Message)
	}
	return translate(frame(ctx).Language, err.Phrase)
}

// spoken marks an element as being in the page's language.
func spoken(ctx context.Context) templ.Attributes {
	language := languages[frame(ctx).Language]
	return templ.Attributes{"lang": language.tag, "dir": language.direction}
}

// inLanguage is the page's own address, for another language. It does not print again.
func inLanguage(ctx context.Context, language people.Language) string {
	query := url.Values{"language": {string(language)}}
	if frame(ctx).URL.Query().Has("till") {
		query.Set("till", "show")
	}
	return withQuery(frame(ctx).URL.Path, query)
}

// localAmount writes money as the language's readers do.
func localAmount(ctx context.Context, minor int64, code string) string {
	language := frame(ctx).Language
	amount, err := currency.NewAmount(money.Decimal(minor, code), code)
	if language == people.English || err != nil {
		return money.Format(minor, code)
	}
	return currency.NewFormatter(currency.NewLocale(languages[language].tag)).Format(amount)
}

// RefreshedSentence says how "Refresh" ended.
func RefreshedSentence(language people.Language) string {
	return translate(language, text.Say("Up to date with the provider."))
}
