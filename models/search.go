package models

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"gorm.io/gorm"

	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/text"
)

// Searchable is a row's ids and its payer's name, folded for search.
type Searchable struct {
	SearchIDs  string `gorm:"column:search_ids"` // each between spaces, which a folded id never has
	SearchName string
}

func searchable(details providers.Details, ids []string) Searchable {
	var folded []string
	for _, id := range append(ids, details.OrderID, details.RequestID, details.EndToEndID, details.PaymentRef, details.QRCodeID) {
		if id = text.FoldID(id); id != "" && !slices.Contains(folded, id) {
			folded = append(folded, id)
		}
	}
	return Searchable{
		SearchIDs:  " " + strings.Join(folded, " ") + " ",
		SearchName: text.Fold(details.PayerName + " " + details.PayerEmail),
	}
}

// search is what was typed in a search box.
type search struct {
	typed string
	// names says whether payers' names may be matched.
	names bool
	// ownIDs maps a column to the id that was typed, where it is one of Tillhook's own.
	ownIDs map[string]int64
}

var likeEscaper = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

func containing(part string) string { return "%" + likeEscaper.Replace(part) + "%" }

// unquoted drops the quotes and punctuation that come along when an id is copied out of a sentence.
func unquoted(typed string) string {
	return strings.Trim(text.FoldID(typed), `"'“”‘’#<>()[],.;:`)
}

const maxNameWords = 8

// narrow keeps the rows that have the whole of an id, each word of a name, or the amount.
func (s search) narrow(query *gorm.DB) *gorm.DB {
	if s.typed == "" {
		return query
	}
	const hasID = `search_ids LIKE ? ESCAPE '\'`
	group := query.Session(&gorm.Session{NewDB: true})
	either := group.Where(hasID, containing(" "+text.FoldID(s.typed)+" "))
	if bare := unquoted(s.typed); bare != "" && bare != text.FoldID(s.typed) {
		either = either.Or(hasID, containing(" "+bare+" "))
	}
	for _, column := range slices.Sorted(maps.Keys(s.ownIDs)) {
		if id := s.ownIDs[column]; id != 0 {
			either = either.Or(column+" = ?", id)
		}
	}
	if words := strings.Fields(text.Fold(s.typed)); s.names && len(words) > 0 {
		name := group
		for _, word := range words[:min(len(words), maxNameWords)] {
			name = name.Where(`search_name LIKE ? ESCAPE '\'`, containing(word))
		}
		either = either.Or(name)
	}
	readings := money.Readings(s.typed)
	for _, currency := range slices.Sorted(maps.Keys(readings)) {
		either = either.Or("currency = ? AND amount = ?", currency, readings[currency])
	}
	// Two of the providers quote amounts in minor units.
	if minor, err := strconv.ParseUint(text.FoldID(s.typed), 10, 63); err == nil {
		either = either.Or("amount = ?", int64(minor))
	}
	return query.Where(either)
}
