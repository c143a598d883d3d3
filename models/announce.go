package models

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"tillhook/models/providers"
	"tillhook/models/state"
)

// Besides its states, a record can be announced as these.
const (
	voidedNews  = "voided"
	updatedNews = "updated"
)

// EventGroup is the event types that share a prefix.
type EventGroup struct {
	Name  string
	Types []string
}

// EventGroups lists every type that can be forwarded. Attention comes last, and is not sent unless asked for.
var EventGroups = func() (groups []EventGroup) {
	add := func(name string, words ...string) {
		groups = append(groups, EventGroup{name, mapped(words, func(word string) string { return name + "." + word })})
	}
	for _, kind := range state.Kinds {
		add(string(kind), append(mapped(kind.States(), func(s state.State) string { return string(s) }), updatedNews, voidedNews)...)
	}
	add("charge", mapped(ChargeStates, func(s ChargeState) string { return string(s) })...)
	add("attention", "opened", "closed")
	return groups
}()

// news is what a destination must be told of a change, in order. "paid" is told exactly when money is first received.
func (c change) news() []string {
	before, after := &c.before, c.after
	paid := string(state.Paid)
	switch received := after.Kind == state.Payment && after.State.Succeeded(); {
	case received && !before.State.Succeeded():
		return slices.Compact([]string{paid, string(after.State)})
	case after.State != before.State && after.State != state.Paid, after.RefundedAmount > before.RefundedAmount:
		return []string{cmp.Or(string(after.State), voidedNews)}
	case after.State != before.State, after.RefundedAmount != before.RefundedAmount, after.Currency != before.Currency, !sameAmount(after.Amount, before.Amount):
		return []string{updatedNews}
	}
	return nil
}

func sameAmount(a, b *int64) bool { return a == b || (a != nil && b != nil && *a == *b) }

// announceRecords queues the news of each change. A refund's waits for its payment, since it may be another merchant's.
func (tx *Tx) announceRecords(payments, others []change, refunds map[recordKey][]*Record) error {
	dir, err := tx.Directory()
	if err != nil || len(dir.Destinations) == 0 {
		return err
	}
	tell := func(r, payment *Record, news []string) {
		shown := r.Shown(dir, payment)
		for i, word := range news {
			shown.Version = r.Version - int64(len(news)-1-i)
			announce(tx, dir.hearing(shown.Mode), shown.ID, message[ShownRecord]{Type: string(r.Kind) + "." + word, Data: shown})
		}
	}
	known := map[recordKey]*Record{}
	for _, c := range payments {
		tell(c.after, nil, c.news())
		if c.before.State != "" {
			known[c.after.key()] = c.after
			continue
		}
		for _, refund := range refunds[c.after.key()] {
			if refund.State != "" && c.after.State != "" {
				tell(refund, c.after, []string{string(refund.State)})
			}
		}
	}
	for _, c := range others {
		if payment := known[c.before.paymentKey()]; c.after.Kind != state.Refund {
			tell(c.after, nil, c.news())
		} else if payment = cmp.Or(known[c.after.paymentKey()], payment); payment != nil {
			tell(c.after, payment, c.news())
		}
	}
	return nil
}

// announceCharge comes before the charge is saved. One that the provider may not have is not yet news.
func (tx *Tx) announceCharge(c *Charge) error {
	standing := fmt.Sprint(c.State, " ", c.PaidAmount, " ", c.RestPaid)
	if standing == c.Announced || (c.State == ChargeOpen && c.Phase != Accepted) {
		return nil
	}
	c.Announced, c.Version = standing, c.Version+1
	dir, err := tx.Directory()
	if err == nil {
		news := message[ShownCharge]{Type: "charge." + string(c.State), Data: c.Shown(tx.store.publicURL)}
		announce(tx, dir.hearing(dir.AnyConnection(c.ConnectionID).Mode), c.Ref, news)
	}
	return err
}

func (tx *Tx) announceAttention(dir *Directory, item *Attention) {
	shown := item.Shown(tx.store.publicURL)
	news := message[ShownAttention]{Type: "attention.opened", Data: shown, Text: chatText(item.Title) + " " + shown.URL}
	if item.ClosedAt != 0 {
		news.Type, news.Text = "attention.closed", "Closed: "+chatText(item.Title)
	}
	others := slices.DeleteFunc(dir.hearing(item.Mode), func(d *Destination) bool { return int64(d.ID) == item.SubjectID })
	announce(tx, others, shown.ID, news)
}

// chatText keeps a name from becoming a chat's link or mention.
var chatText = strings.NewReplacer("<", "‹", ">", "›", "@", "＠").Replace

// message is the body of a forward. Text is what a chat's incoming webhook shows.
type message[Data any] struct {
	Type      string    `json:"type"`
	Timestamp time.Time `json:"timestamp"`
	Data      Data      `json:"data"`
	Text      string    `json:"text,omitempty"`
}

// announce queues a message for each of the destinations that wants its type.
func announce[Data any](tx *Tx, destinations []*Destination, subject string, m message[Data]) {
	m.Timestamp = tx.Now.Time()
	for _, d := range destinations {
		if m.Type == testType || slices.Contains(d.EventTypes, m.Type) {
			tx.changed(TopicForwards)
			tx.outbox = append(tx.outbox, &Forward{
				ID: tx.nextID(), DestinationID: d.ID, Ref: newRef("msg_"), Type: m.Type, Subject: subject,
				Payload: string(providers.JSON(m)), State: ForwardPending, DueAt: tx.Now, CreatedAt: tx.Now,
			})
		}
	}
}
