package lists

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/sales"
	"tillhook/models/search"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// matcher is a query that has been set against the database.
type matcher struct {
	search.Query
	db    *gorm.DB
	index *searchIndex
	// own is what was typed, if it has the form of one of Tillhook's own ids.
	own string
	// paymentIDs are the payments of the charges that it names. A provider need not repeat what those know.
	paymentIDs []int64
}

// newMatcher keeps its first error in the index. list gives the rows that a search finds, within the list's other filters:
// if one of them has an id just as it was typed, marks and all, looser forms of it are not looked for.
func newMatcher(index *searchIndex, typed string, seesPayers bool, list func(matcher) *gorm.DB) matcher {
	s := matcher{Query: search.ReadQuery(typed, seesPayers), db: index.db.Session(&gorm.Session{NewDB: true}), index: index}
	s.own = s.OwnID()
	for _, id := range s.Marked {
		exact, found := matcher{Query: search.Query{IDs: []string{id}}, db: s.db, index: index}, []int64{}
		if index.fail(list(exact.withSales()).Limit(1).Pluck("id", &found).Error); len(found) > 0 {
			s.IDs = exact.IDs
			break
		}
	}
	return s.withSales()
}

func (s matcher) withSales() matcher {
	charges := s.db.Model(&sales.Charge{}).Select("id").
		Where("ref IN ? OR "+hasReference+" OR (payer_key IN ? AND payer_key <> '')", s.IDs, s.IDs, s.IDs, s.Payers).
		Or(isOfLink, s.IDs)
	payments := s.db.Model(&ledger.Record{}).Where("charge_id <> 0 AND charge_id IN (?)", charges)
	s.index.fail(payments.Order("id DESC").Limit(fewRows).Pluck("id", &s.paymentIDs).Error)
	return s
}

const hasReference = "(order_key IN ? AND order_key <> '') OR (order_bare IN ? AND order_bare <> '')"

const isOfLink = "link_ref IN ? AND link_ref <> ''"

const hasKey = `search_ids LIKE ? ESCAPE '\'`

// orNamed adds the rows whose column has each word of a name.
func (s matcher) orNamed(either *gorm.DB, column string) *gorm.DB {
	for _, words := range s.Names {
		name := s.db
		for _, word := range words {
			name = name.Where(column+` LIKE ? ESCAPE '\'`, storage.Containing(word))
		}
		either = either.Or(name)
	}
	return either
}

// matches picks the rows that have the whole of an id, each word of a name, or the amount.
// paymentColumn is the column that has a payment's id, and ownIDs maps a column to the id that was typed, or zero.
func (s matcher) matches(paymentColumn string, ownIDs map[string]int64) *gorm.DB {
	either := s.db.Where("FALSE")
	for _, key := range s.WholeKeys() {
		either = either.Or(hasKey, storage.Containing(" "+key+" "))
	}
	for _, column := range slices.Sorted(maps.Keys(ownIDs)) {
		if id := ownIDs[column]; id != 0 {
			either = either.Or(column+" = ?", id)
		}
	}
	if len(s.paymentIDs) > 0 {
		either = either.Or(storage.Among(s.db, paymentColumn, s.paymentIDs))
	}
	for currency, amount := range s.Amounts {
		either = either.Or("amount = ? AND ? IN ('', currency)", amount, currency)
	}
	return s.orNamed(either, "search_name")
}

func (s matcher) deliveries() *gorm.DB {
	own := map[string]int64{
		"id":        int64(storage.ParseID[storage.DeliveryID](s.own)),
		"event_id":  int64(storage.ParseID[storage.EventID](s.own)),
		"record_id": ledger.ParseAnyRecordID(s.own),
	}
	return s.matches("record_id", own)
}

// candidates lists deliveries among which are all that match, unless it lists more than fewRows.
func (s matcher) candidates() []int64 {
	key := fmt.Sprintf("%q %q %q %v %q %v", s.IDs, s.Payers, s.Names, s.Amounts, s.own, s.paymentIDs)
	if s.index.found[key] == nil {
		s.index.found[key] = slices.Clip(s.lookUp())
	}
	return s.index.found[key]
}

func (s matcher) lookUp() []int64 {
	terms := collect.Map(s.WholeKeys(), idTerm)
	for _, amount := range s.Amounts {
		terms = append(terms, amountTerm(amount))
	}
	if own := cmp.Or(int64(storage.ParseID[storage.EventID](s.own)), ledger.ParseAnyRecordID(s.own)); own != 0 {
		terms = append(terms, ownIDTerm(own))
	}
	terms = append(terms, collect.Map(s.paymentIDs[:min(len(s.paymentIDs), mostSales)], ownIDTerm)...)
	slices.Sort(terms)
	byTerm := slices.Concat(collect.Map(slices.Compact(terms), s.index.holders)...)
	byName := slices.Concat(collect.Map(s.Names, s.index.named)...)
	proposed := slices.Concat(byTerm, byName)
	slices.Sort(proposed)
	return s.index.candidates(append(slices.Compact(proposed), int64(storage.ParseID[storage.DeliveryID](s.own))), s.deliveries())
}

// mostSales are looked up in the index, where each costs a read in every block.
const mostSales = 20

// filterDeliveries scans the log only for what the index cannot name.
func (s matcher) filterDeliveries(q *listQuery) {
	if q.query = q.query.Where(s.deliveries()); len(s.paymentIDs) <= mostSales {
		q.toIDs(s.candidates())
	}
	q.fail(s.index.err)
}

// filterRecords goes through the log's index: all that a record can be found by came in one of its deliveries, or is its charge's.
func (s matcher) filterRecords(q *listQuery, kind state.Kind) {
	q.query = q.query.Where(s.matches("id", map[string]int64{"id": storage.ParsePrefixedID(ledger.RecordPrefixes[kind], s.own)}))
	if deliveries := s.candidates(); len(deliveries) <= fewRows {
		var records []int64
		q.fail(q.db.Model(&ledger.Delivery{}).Where(storage.IDIn(deliveries)).Pluck("record_id", &records).Error)
		q.toIDs(append(records, s.paymentIDs...))
	}
	q.fail(s.index.err)
}

// charges picks those with the receipt's code, the reference, the amount or the payer, who may be known only from a payment.
func (s matcher) charges() *gorm.DB {
	// Each part is answered from an index alone, since a charge's row is wide.
	where := func(condition string, values ...any) *gorm.DB { // gorm takes values as any
		return s.db.Model(&sales.Charge{}).Select("id").Where(condition, values...)
	}
	parts := []*gorm.DB{where(hasReference, s.IDs, s.IDs), where(isOfLink, s.IDs)}
	for _, id := range s.IDs {
		if mayEndARef.MatchString(id) {
			parts = append(parts, where("?", refEndsIn(id)))
		}
	}
	for currency, amount := range s.Amounts {
		parts = append(parts, where("currency = ? AND amount = ?", currency, amount))
	}
	if len(s.Payers)+len(s.Names) > 0 {
		byPayer := matcher{Query: search.Query{Payers: s.Payers, Names: s.Names}, db: s.db, index: s.index}
		paid := &listQuery{db: s.db, query: s.db.Model(&ledger.Record{}).Select("charge_id AS id")}
		byPayer.filterRecords(paid, state.Payment)
		parts = append(parts, paid.query, where("payer_key IN ? AND payer_key <> ''", s.Payers),
			where("payer_key <> '' AND payer_key LIKE '%@%'").Where(s.orNamed(s.db.Where("FALSE"), "payer_key")))
	}
	return s.db.Where("id IN (?)", unionOfIDs(parts))
}

var mayEndARef = regexp.MustCompile(`^\w{6,}$`)

// refEndsIn picks the charges whose id ends in a receipt's code, or in more than that.
func refEndsIn(ending string) clause.Expr {
	return gorm.Expr(`SUBSTR(ref, LENGTH(ref) - 5) = ? AND ref LIKE ? ESCAPE '\'`,
		ending[len(ending)-6:], "%"+storage.LikeEscaper.Replace(ending))
}

// withEventKeys picks the deliveries that claim to be one of the events.
func withEventKeys(db *gorm.DB, keys []string) *gorm.DB {
	x, hasOne := openSearchIndex(db), db.Session(&gorm.Session{NewDB: true}).Where("event_key IN ?", keys)
	q := &listQuery{db: db, query: db.Model(&ledger.Delivery{}).Where(hasOne)}
	q.toIDs(x.candidates(slices.Concat(collect.Map(keys, func(key string) []int64 { return x.holders(idTerm(text.FoldID(key))) })...), hasOne))
	q.fail(x.err)
	return q.query
}
