package ledger

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// A message's id and version follow from the facts, and not from the order in which we learnt them. After a restore, the same
// fact then has the same id, and what comes later has a higher version than all that was sent before.
// Only a person can take a fact back. That starts a new edition, whose versions are counted on from the clock.

// NewEdition counts versions on from the clock, once a fact has been taken back and no longer gives them.
func NewEdition(version int64, now calendar.Instant) int64 { return max(version, now.Time().Unix()) }

// recordNews is one message about a record.
type recordNews struct {
	record *Record
	word   string
	// which tells it from the record's other messages with that word.
	which string
	// followedBy counts the record's later messages of the same change, each of which has a higher version.
	followedBy int64
	// toldIn is the branch that has heard of the record so far. catchesUp says that it is only for those who have not.
	toldIn    storage.BranchID
	catchesUp bool
}

// findNews works out what destinations must be told, and raises versions to match.
// Nothing is told of a record until it has an owner, and then it is told as if it were new.
func (f *Folding) findNews(one *folded) {
	c := one.Change
	r := c.After
	if !c.wasTold() {
		if c.Before = (&Record{Version: c.Before.Version}); !r.Owned() {
			return
		}
	}
	var stateAt calendar.Instant
	if len(one.events) > 0 {
		stateAt = one.events[0].ProviderAt
	}
	one.news = f.newsOf(c, stateAt)
	if c.takenBack() || (!r.Owned() && !f.mending) {
		r.Edition = NewEdition(r.Version, f.tx.Now)
	}
	// A version that schema 6 counted stays as it is until there is news.
	if steps := int64(len(one.news)); steps > 0 || (!f.mending && c.Before.Version >= c.Before.progress()) {
		r.Version = max(r.Version+steps, r.Edition+r.progress())
	}
	if !f.mending && r.Owned() && f.toldIn(c) != r.Branch(f.dir) {
		one.news = append(f.catchingUp(one, stateAt), one.news...)
	}
	for i := range one.news {
		one.news[i].toldIn = f.toldIn(c)
	}
}

// catchingUp tells a record's new branch of it as if it were new.
func (f *Folding) catchingUp(one *folded, stateAt calendar.Instant) (news []recordNews) {
	for _, old := range f.newsOf(Change{&Record{}, one.After}, stateAt) {
		if !slices.ContainsFunc(one.news, func(n recordNews) bool { return n.word == old.word && n.which == old.which }) {
			old.catchesUp, old.followedBy = true, old.followedBy+int64(len(one.news))
			news = append(news, old)
		}
	}
	return news
}

// wasTold reports that destinations have been told of the record, as somebody's.
func (c Change) wasTold() bool { return c.Before.State != "" && c.Before.Owned() }

// takenBack reports that the record stands lower than it did, which only voiding an event can do.
func (c Change) takenBack() bool {
	before, after := c.Before, c.After
	// An amount that a person entered is only ever an update: a restore would take an edition back, and versions would fall.
	isLess := after.RefundedAmount < before.RefundedAmount && !slices.ContainsFunc(before.Outflows, Outflow.IsEntered)
	return after.Kind.Rank(after.State) < after.Kind.Rank(before.State) || isLess
}

// newsOf lists a change's messages in order. "paid" is told exactly when money is first received.
func (f *Folding) newsOf(c Change, stateAt calendar.Instant) (news []recordNews) {
	before, after := c.Before, c.After
	tell := func(word, which string) { news = append(news, recordNews{record: after, word: word, which: which}) }
	if after.Kind == state.Payment && after.State.Succeeded() && !before.State.Succeeded() {
		tell(string(state.Paid), "")
	}
	switch parts := c.newPartialRefunds(); {
	case len(parts) > 0 && !f.mending && !f.dir.AnyConnection(after.ConnectionID).Provider.Info().RecordsRefunds():
		for _, part := range parts {
			tell(string(after.State), part)
		}
	case after.State == state.Paid, after.RefundedAmountEntered() && before.State == after.State:
	case after.State == state.Processing && before.State != after.State, after.State == state.OnHold && before.State != after.State:
		tell(string(after.State), fmt.Sprint(stateAt)) // a settlement can go back and forth between them
	case after.State == state.PartiallyRefunded && (before.State != after.State || after.RefundedAmount > before.RefundedAmount):
		tell(string(after.State), fmt.Sprint(after.RefundedAmount))
	case after.State != before.State:
		tell(cmp.Or(string(after.State), Voided), "")
	}
	hasMoved := c.belongsElsewhere(f.dir.Zone) || f.changesHands(c) || f.toldIn(c) != after.Branch(f.dir)
	if len(news) == 0 && (c.figuresDiffer() || !after.Owned() || (!f.mending && hasMoved)) {
		tell(Updated, fmt.Sprint(after.Side().Words(), after.RefundedAmount, after.ChargeRef, after.OccurredAt, after.Version))
	}
	for i := range news {
		news[i].followedBy = int64(len(news) - 1 - i)
	}
	return news
}

// newPartialRefunds names the refunds of unknown amount that a change has added to a payment that is still partly refunded.
func (c Change) newPartialRefunds() (names []string) {
	if c.After.State != state.PartiallyRefunded {
		return nil
	}
	for _, outflow := range c.After.Outflows {
		isKnown := slices.ContainsFunc(c.Before.Outflows, func(o Outflow) bool { return o.Name == outflow.Name })
		if !isKnown && len(c.Before.Outflows)+len(names) < len(c.After.Outflows) {
			names = append(names, outflow.Name)
		}
	}
	return names
}

func (c Change) figuresDiffer() bool {
	before, after := c.Before, c.After
	return after.State != before.State || after.RefundedAmount != before.RefundedAmount ||
		after.Currency != before.Currency || !sameAmount(after.Amount, before.Amount)
}

// belongsElsewhere reports that received money has turned out to be another sale's, or another day's.
func (c Change) belongsElsewhere(zone *time.Location) bool {
	return c.After.WasReceived() && (c.After.ChargeRef != c.Before.ChargeRef || c.ChangesDay(zone))
}

// changesHands reports that the provider's word has given a record to another connection, which does not just continue the first.
func (f *Folding) changesHands(c Change) bool {
	former := f.dir.Current(c.Before.ConnectionID)
	return former != nil && former.ID != c.After.ConnectionID && !f.reviewing && !former.Deleted() && !slices.Contains(f.joined, former)
}

// ChangesDay reports that the record now counts on another day.
func (c Change) ChangesDay(zone *time.Location) bool {
	return calendar.DateAt(c.Before.OccurredAt.Time().In(zone)) != calendar.DateAt(c.After.OccurredAt.Time().In(zone))
}

func sameAmount(a, b *int64) bool { return a == b || (a != nil && b != nil && *a == *b) }

// progress is the least version that a record has in its state. The gaps leave room for updates.
func (r *Record) progress() int64 {
	const perState, forPartialRefunds = 10, 1_000_000
	reached := int64(r.Kind.Rank(r.State)+1) * perState
	if r.Dating != "" { // a better date would be an update
		reached -= perState / 2
	}
	switch {
	case r.Kind != state.Payment:
		return reached
	case r.State == state.Refunded || r.State == state.Reversed:
		return reached + 2*forPartialRefunds + min(RefundRecordsIn(r.Outflows), perState/2-1)
	case r.State != state.PartiallyRefunded:
		return reached + min(RefundRecordsIn(r.Outflows), perState-1)
	case !r.Details.RefundedAt.IsZero(): // how much is not known, but when is
		return reached + min(max(int64(r.Details.RefundedAt.Sub(r.ByProvidersClock().Time())/(10*time.Second)), 0), forPartialRefunds)
	case r.Amount != nil && *r.Amount > 0 && !r.RefundedAmountEntered():
		return reached + int64(forPartialRefunds*float64(r.RefundedAmount)/float64(*r.Amount))
	}
	return reached
}

// RefundRecordsIn counts the outflows that have a refund's record.
func RefundRecordsIn(outflows []Outflow) (count int64) {
	for _, o := range outflows {
		if o.RefundID != 0 {
			count++
		}
	}
	return count
}

// Besides its states, a record can be announced as these.
const (
	Voided  = "voided"
	Updated = "updated"
)

// RecordMessage is what destinations are to be told of a record.
type RecordMessage struct {
	Type   string
	Record RecordJSON
	// Fact, with the type, is the same whenever the same thing is learnt again.
	Fact []string

	branch, toldIn storage.BranchID
	catchesUp      bool
}

// IsFor is true too of a destination that the record has just left, so that it stops counting it.
func (m RecordMessage) IsFor(d *connections.Destination) bool {
	has, had := d.Branches.Has(m.branch), d.Branches.Has(m.toldIn)
	if m.catchesUp {
		return d.Mode == m.Record.Mode && has && !had
	}
	return d.Mode == m.Record.Mode && (has || had)
}

// Messages lists them in order, once the records are saved. A refund's waits for its payment, since it may be another merchant's.
func (f *Folding) Messages() (messages []RecordMessage) {
	tell := func(news recordNews, payment *Record) {
		record := news.record.JSON(f.dir, payment)
		record.Version -= news.followedBy
		fact := []string{record.Provider, string(record.Mode), record.ProviderRef, fmt.Sprint(news.record.Edition), news.which}
		messages = append(messages, RecordMessage{
			string(news.record.Kind) + "." + news.word, record, fact, news.record.Branch(f.dir), news.toldIn, news.catchesUp,
		})
	}
	for _, payment := range f.payments {
		for _, news := range payment.news {
			tell(news, nil)
		}
		for _, refund := range payment.refunds {
			if refund.State != "" && !payment.wasTold() && payment.After.State != "" && payment.After.Owned() {
				tell(recordNews{record: refund, word: string(refund.State), toldIn: refund.Branch(f.dir)}, payment.After)
			}
		}
	}
	for _, other := range f.others {
		payment := cmp.Or(f.paymentByIdentity[other.After.PaymentIdentity(f.dir)], f.paymentByIdentity[other.Before.PaymentIdentity(f.dir)])
		for _, news := range other.news {
			if other.After.Kind != state.Refund {
				tell(news, nil)
			} else if payment != nil && payment.wasTold() {
				tell(news, payment.After)
			}
		}
	}
	return messages
}
