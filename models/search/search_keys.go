package search

import (
	"slices"
	"strings"
	"unicode/utf8"

	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/text"
)

// Searchable is a row's ids and its payer's details, folded for search.
type Searchable struct {
	// SearchIDs are matched whole. Each is between spaces, which a folded id never has.
	SearchIDs string `gorm:"column:search_ids"`
	// SearchName is matched in part.
	SearchName string
}

// payerMark starts an id that is a detail of the payer. Nobody can type it, so only a role that sees those can match one.
const payerMark = "\x01"

// KeysOf gives the ids and the name by which something is found.
func KeysOf(details providers.Details, ref string, otherIDs ...string) Searchable {
	ids := slices.Concat([]string{ref}, otherIDs, []string{
		details.OrderID, details.RequestID, details.EndToEndID, details.PaymentRef, details.QRCodeID,
	})
	s := Searchable{SearchIDs: " ", SearchName: text.Fold(details.PayerName + " " + details.PayerEmail)}
	for _, id := range ids {
		s.addID(text.FoldID(id))
	}
	s.AddLooseKeys(details, ref)
	return s
}

func (s *Searchable) addID(id string) {
	if id != "" && id != payerMark && !strings.Contains(s.SearchIDs, " "+id+" ") {
		s.SearchIDs += id + " "
	}
}

// AddLooseKeys only adds, so whatever found a row before finds it still.
func (s *Searchable) AddLooseKeys(details providers.Details, ref string) {
	for _, id := range []string{ref, details.OrderID, details.EndToEndID, details.PaymentRef} {
		s.addID(text.Bare(id))
	}
	for _, key := range slices.Concat(bankKeys(details.PayerBank), joinedNames(details.PayerName), documentKeys(details.PayerDocument)) {
		s.addID(payerMark + key)
	}
	s.addID(payerMark + NumberKey(details.PayerAccount))
	initial := ""
	for word := range strings.FieldsSeq(s.SearchName) {
		bare := text.Bare(word)
		for _, form := range []string{bare, initial + bare} { // banks write D'Ávila as D AVILA
			if !strings.Contains(word, "@") && !strings.Contains(s.SearchName, form) {
				s.SearchName += " " + form
			}
		}
		if initial = ""; utf8.RuneCountInString(bare) == 1 {
			initial = bare
		}
	}
}

// NumberKey is an account's, a document's or a mobile's number, however it is grouped.
func NumberKey(number string) string {
	if number == "" {
		return ""
	}
	if mobile, err := money.ParseRaastID(number); err == nil {
		return mobile
	}
	return text.Bare(number)
}

// documentKeys also has what a bank's receipt shows of a CPF: "***.456.789-**".
func documentKeys(document string) []string {
	key := NumberKey(document)
	if cpf.MatchString(key) {
		return []string{key, "*" + key[3:9]}
	}
	return []string{key}
}

// joinedNames are each two neighbours as one word, since "Abdul Rehman" is also written "Abdulrehman".
func joinedNames(name string) (keys []string) {
	words := text.Words(name)
	for i := 1; i < min(len(words), mostKeyWords); i++ {
		keys = append(keys, words[i-1]+words[i])
	}
	return keys
}

const mostKeyWords = 8

var inManyBanksNames = []string{"bank", "banco", "limited", "ltd", "ltda", "the", "and", "dos", "das"}

// bankKeys are whole words, since parts of banks' names would be found in people's.
func bankKeys(bank string) (keys []string) {
	words := text.Words(bank)
	for i, word := range words[:min(len(words), mostKeyWords)] {
		if keys = append(keys, strings.Join(words[:i+1], "")); len(word) > 2 && !slices.Contains(inManyBanksNames, word) {
			keys = append(keys, word)
		}
	}
	return keys
}
