package search

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"tillhook/models/internal/collect"
	"tillhook/models/money"
	"tillhook/models/text"
)

// Query is what was typed in a search box, in each of the ways that it can be meant.
type Query struct {
	// Marked are its forms that have marks, from the nearest to the furthest. If a row has one as an id, no other id is meant.
	Marked []string
	IDs    []string
	// Payers are whole details of a payer, and each of names is words that a payer's name must all have.
	Payers []string
	Names  [][]string
	// Amounts are by currency. Two of the providers quote minor units, which are under "".
	Amounts map[string]int64
}

var (
	// A label before an id, or the rest of the link that ends in it.
	beforeID = regexp.MustCompile(`^(?:(?:order|ref|reference|referencia|invoice|receipt|pedido|fatura|recibo|id|no|n°|number|numero|` +
		`cpf|cnpj|cnic|iban|account|conta|tel|phone|mobile|telefone|celular|mailto)` +
		`(?: ?(?:id|no|number|numero)\b| ?n°)?[ .:=]+|https?://.*/)`)
	dashes = strings.NewReplacer("‐", "-", "‒", "-", "–", "-", "—", "-", "−", "-")
	cpf    = regexp.MustCompile(`^\d{11}$`)
	// Without its mark, 12.50 would find order 1250.
	decimalAmount = regexp.MustCompile(`^\d+[.,]\d\d?$`)
)

// unquoted drops the quotes and punctuation that come along when an id is copied out of a sentence.
func unquoted(typed string) string { return strings.Trim(text.FoldID(typed), sentenceMarks+"#") }

const (
	sentenceMarks = "\"'“”‘’«»`*<>()[]{},.;:!?،۔"
	maxNameWords  = 8
)

func distinct(forms ...string) (kept []string) {
	for _, form := range forms {
		if form != "" && !slices.Contains(kept, form) {
			kept = append(kept, form)
		}
	}
	return kept
}

// ReadQuery gives every way in which the typed text may be meant.
func ReadQuery(typed string, seesPayers bool) Query {
	unlabelled := beforeID.ReplaceAllString(text.Fold(text.Unwrap(typed)), "")
	q := Query{Amounts: money.Readings(typed)}
	if minor, err := strconv.ParseUint(text.FoldID(typed), 10, 63); err == nil {
		q.Amounts[""] = int64(minor)
	}
	for _, form := range []string{typed, unlabelled} {
		inner := strings.Trim(text.FoldID(form), sentenceMarks)
		q.IDs = append(q.IDs, text.FoldID(form), inner, dashes.Replace(inner), dashes.Replace(unquoted(form)))
		if !decimalAmount.MatchString(inner) {
			q.IDs = append(q.IDs, text.Bare(form))
		}
	}
	q.IDs = distinct(q.IDs...)
	q.Marked = slices.DeleteFunc(slices.Clone(q.IDs), func(id string) bool { return id == text.Bare(id) })
	if seesPayers {
		q.Payers, q.Names = payerKeys(unlabelled), nameWords(typed)
	}
	return q
}

// payerKeys also has what is left of a number once a provider has masked it: "PK36SCBL****6702", or "***.456.789-**".
func payerKeys(typed string) []string {
	keys := []string{NumberKey(typed), text.Bare(typed), text.FoldID(typed)}
	if iban, err := money.ParseIBAN(typed); err == nil {
		keys = append(keys, strings.ToLower(iban[:8]+iban[20:]))
	}
	if bare := text.Bare(typed); cpf.MatchString(bare) {
		keys = append(keys, bare[3:9])
	} else if strings.Contains(typed, "*") {
		keys = append(keys, "*"+bare)
	}
	return distinct(keys...)
}

// nameWords has the words as they were typed and, unless they are an address or a number, without their marks.
// Single letters alone would match nearly everyone.
func nameWords(typed string) (names [][]string) {
	typed = strings.TrimPrefix(text.Address(typed), "mailto:")
	forms := [][]string{strings.Fields(text.Fold(typed)), text.Words(typed)}
	if strings.ContainsAny(typed, "@0123456789") {
		forms[1] = collect.Map(forms[0], func(word string) string { return strings.Trim(word, sentenceMarks) })
	}
	for _, words := range slices.CompactFunc(forms, slices.Equal) {
		if slices.ContainsFunc(words, func(word string) bool { return len(word) >= 2 }) {
			names = append(names, words[:min(len(words), maxNameWords)])
		}
	}
	return names
}

// OwnID is the text as one of Tillhook's own ids would be.
func (q Query) OwnID() string {
	i := slices.IndexFunc(q.IDs, ownIDPattern.MatchString)
	if i < 0 {
		return ""
	}
	return q.IDs[i]
}

var ownIDPattern = regexp.MustCompile(`^[a-z]+_\w+$`)

// WholeKeys are what a row's SearchIDs must have one of.
func (q Query) WholeKeys() []string {
	return slices.Concat(q.IDs, collect.Map(q.Payers, func(key string) string { return payerMark + key }))
}
