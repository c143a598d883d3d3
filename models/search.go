package models

import (
	"cmp"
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
	// sold are the payments of the charges whose id or reference it is, and soldIn the column that has a payment's id.
	sold   []int64
	soldIn string
}

// findSales looks the text up among the charges, since a provider need not repeat what they know.
func (s *search) findSales(db *gorm.DB, column string) error {
	s.soldIn = column
	const named = "charge_id <> 0 AND charge_id IN (SELECT id FROM charges WHERE ref IN ? OR (order_key IN ? AND order_key <> ''))"
	return db.Session(&gorm.Session{NewDB: true}).Model(&Record{}).Where(named, s.ids(), s.ids()).Order("id DESC").Limit(fewRows).Pluck("id", &s.sold).Error
}

var likeEscaper = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

func containing(part string) string { return "%" + likeEscaper.Replace(part) + "%" }

// unquoted drops the quotes and punctuation that come along when an id is copied out of a sentence.
func unquoted(typed string) string {
	return strings.Trim(text.FoldID(typed), `"'“”‘’#<>()[],.;:`)
}

const maxNameWords = 8

// ids are the ways in which the text may be a provider's id.
func (s search) ids() []string {
	return slices.DeleteFunc(slices.Compact([]string{text.FoldID(s.typed), unquoted(s.typed)}), func(id string) bool { return id == "" })
}

// words are those of a name. Single letters alone would match nearly everyone.
func (s search) words() []string {
	words := strings.Fields(text.Fold(s.typed))
	if !s.names || !slices.ContainsFunc(words, func(word string) bool { return len(word) >= 2 }) {
		return nil
	}
	return words[:min(len(words), maxNameWords)]
}

// amounts are the text's meanings as an amount, by currency. Two of the providers quote minor units, which are under "".
func (s search) amounts() map[string]int64 {
	readings := money.Readings(s.typed)
	if minor, err := strconv.ParseUint(text.FoldID(s.typed), 10, 63); err == nil {
		readings[""] = int64(minor)
	}
	return readings
}

// matches picks the rows that have the whole of an id, each word of a name, or the amount.
func (s search) matches(db *gorm.DB) *gorm.DB {
	group := db.Session(&gorm.Session{NewDB: true})
	either := group.Where("FALSE")
	for _, id := range s.ids() {
		either = either.Or(`search_ids LIKE ? ESCAPE '\'`, containing(" "+id+" "))
	}
	for _, column := range slices.Sorted(maps.Keys(s.ownIDs)) {
		if id := s.ownIDs[column]; id != 0 {
			either = either.Or(column+" = ?", id)
		}
	}
	if len(s.sold) > 0 {
		either = either.Or(among(db, s.soldIn, s.sold))
	}
	if words := s.words(); words != nil {
		name := group
		for _, word := range words {
			name = name.Where(`search_name LIKE ? ESCAPE '\'`, containing(word))
		}
		either = either.Or(name)
	}
	for currency, amount := range s.amounts() {
		either = either.Or("amount = ? AND ? IN ('', currency)", amount, currency)
	}
	return either
}

// ofDeliveries is the same search, made in the log.
func (s search) ofDeliveries() search {
	id := unquoted(s.typed)
	s.soldIn = "record_id"
	s.ownIDs = map[string]int64{"id": int64(ParseID[DeliveryID](id)), "event_id": int64(ParseID[EventID](id)), "record_id": parseAnyRecordID(id)}
	return s
}

// candidates lists deliveries among which are all that match, unless it lists more than fewRows.
func (s search) candidates(x *searchIndex) []int64 {
	s = s.ofDeliveries()
	terms := mapped(s.ids(), idTerm)
	for _, amount := range s.amounts() {
		terms = append(terms, amountTerm(amount))
	}
	if own := cmp.Or(s.ownIDs["event_id"], s.ownIDs["record_id"]); own != 0 {
		terms = append(terms, ownIDTerm(own))
	}
	const mostSales = 20 // each costs a look-up in every block
	terms = append(terms, mapped(s.sold[:min(len(s.sold), mostSales)], ownIDTerm)...)
	slices.Sort(terms)
	proposed := append(x.named(s.words()), s.ownIDs["id"])
	return x.candidates(slices.Concat(append(mapped(slices.Compact(terms), x.holders), proposed)...), s.matches(x.db))
}

// withEventKeys picks the deliveries that claim to be one of the events.
func withEventKeys(db *gorm.DB, keys []string) *gorm.DB {
	x, hasKey := openSearchIndex(db), db.Session(&gorm.Session{NewDB: true}).Where("event_key IN ?", keys)
	n := &narrowing{db: db, query: db.Model(&Delivery{}).Where(hasKey)}
	n.toIDs(x.candidates(slices.Concat(mapped(keys, func(key string) []int64 { return x.holders(idTerm(text.FoldID(key))) })...), hasKey))
	n.fail(x.err)
	return n.query
}
