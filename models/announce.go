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

// announceRecords queues the news of each record. A refund's waits for its payment, since it may be another merchant's.
func (tx *Tx) announceRecords(dir *Directory, payments, others []*folded) {
	if len(dir.Destinations) == 0 {
		return
	}
	tell := func(news recordNews, payment *folded) {
		shown := news.record.Shown(dir, payment.copyOn(news.record.ConnectionID))
		shown.Version -= news.followedBy
		fact := []string{shown.Provider, string(shown.Mode), shown.ProviderRef, fmt.Sprint(news.record.Edition), news.which}
		announce(tx, dir.hearing(shown.Mode), shown.ID, fact, message[ShownRecord]{Type: string(news.record.Kind) + "." + news.word, Data: shown})
	}
	known := map[identity]*folded{}
	for _, payment := range payments {
		for _, news := range payment.news {
			tell(news, nil)
		}
		if payment.counted.before.State != "" {
			known[dir.identify(payment.counted.after.key())] = payment
			continue
		}
		for _, refund := range payment.refunds {
			if refund.State != "" && payment.counted.after.State != "" {
				tell(recordNews{record: refund, word: string(refund.State)}, payment)
			}
		}
	}
	for _, other := range others {
		record := other.counted
		payment := cmp.Or(known[dir.identify(record.after.paymentKey())], known[dir.identify(record.before.paymentKey())])
		for _, news := range other.news {
			if record.after.Kind != state.Refund || payment != nil {
				tell(news, payment)
			}
		}
	}
}

// copyOn is the connection's own copy, or else the one that counts. It is nil for no record.
func (f *folded) copyOn(connection ConnectionID) *Record {
	if f == nil {
		return nil
	}
	if i := slices.IndexFunc(f.changes, func(c change) bool { return c.after.ConnectionID == connection }); i >= 0 {
		return f.changes[i].after
	}
	return f.counted.after
}

// announceCharge comes before the charge is saved. steps is how much has happened to its money: see Charge.advance.
func (f folding) announceCharge(c *Charge, steps moneySteps) {
	which, isNews := c.advance(steps)
	if isNews && !f.mending {
		news := message[ShownCharge]{Type: "charge." + string(c.State), Data: c.Shown(f.store.publicURL)}
		announce(f.Tx, f.dir.hearing(f.dir.AnyConnection(c.ConnectionID).Mode), c.Ref, []string{c.Ref, which}, news)
	}
}

func (tx *Tx) announceAttention(dir *Directory, item *Attention) {
	shown := item.Shown(tx.store.publicURL)
	news := message[ShownAttention]{Type: "attention.opened", Data: shown, Text: chatText(item.Title) + " " + shown.URL}
	if item.ClosedAt != 0 {
		news.Type, news.Text = "attention.closed", "Closed: "+chatText(item.Title)
	}
	others := slices.DeleteFunc(dir.hearing(item.Mode), func(d *Destination) bool { return int64(d.ID) == item.SubjectID })
	announce(tx, others, shown.ID, []string{shown.ID}, news)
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

// announce queues a message for each of the destinations that wants its type. The type and the fact make its webhook-id,
// so a fact that is learnt again after a restore goes out under the id that it had.
func announce[Data any](tx *Tx, destinations []*Destination, subject string, fact []string, m message[Data]) {
	m.Timestamp = tx.Now.Time()
	for _, d := range destinations {
		if m.Type == testType || slices.Contains(d.EventTypes, m.Type) {
			tx.changed(TopicForwards)
			ref := derivedRef("msg_", append([]string{fmt.Sprint(d.ID, " ", d.CreatedAt), m.Type}, fact...)...)
			tx.outbox = append(tx.outbox, &Forward{
				ID: tx.nextID(), DestinationID: d.ID, Ref: ref, Type: m.Type, Subject: subject,
				Payload: string(providers.JSON(m)), State: ForwardPending, DueAt: tx.Now, CreatedAt: tx.Now,
			})
		}
	}
}
