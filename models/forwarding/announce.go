package forwarding

import (
	"fmt"
	"slices"
	"time"

	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// EventGroup is the event types that share a prefix.
type EventGroup struct {
	Name  string
	Types []string
}

// EventGroups lists every type that can be forwarded. Attention comes last, and is not sent unless asked for.
var EventGroups = func() (groups []EventGroup) {
	add := func(name string, words ...string) {
		groups = append(groups, EventGroup{name, collect.Map(words, func(word string) string { return name + "." + word })})
	}
	for _, kind := range state.Kinds {
		add(string(kind), append(collect.Map(kind.States(), func(s state.State) string { return string(s) }), ledger.Updated, ledger.Voided)...)
	}
	add("charge", collect.Map(sales.ChargeStates, func(s sales.ChargeState) string { return string(s) })...)
	add("link", collect.Map(sales.LinkStates, func(s sales.LinkState) string { return string(s) })...)
	add("attention", "opened", "closed")
	return groups
}()

// Message is the body of a forward. Text is what a chat's incoming webhook shows.
type Message[Data any] struct {
	Type      string    `json:"type"`
	Timestamp time.Time `json:"timestamp"`
	Data      Data      `json:"data"`
	Text      string    `json:"text,omitempty"`
}

// QueueRecordMessages queues each for the destinations that want it.
func QueueRecordMessages(tx *storage.Tx, dir *connections.Directory, records *ledger.Folding) error {
	if len(dir.Destinations) == 0 {
		return nil
	}
	var forwards []*Forward
	for _, m := range records.Messages() {
		body := Message[ledger.RecordJSON]{Type: m.Type, Data: m.Record}
		told := slices.DeleteFunc(slices.Clone(dir.Destinations), func(d *connections.Destination) bool { return !m.IsFor(d) })
		forwards = append(forwards, address(tx, told, m.Record.ID, m.Fact, body)...)
	}
	return forwardsTable.Write(tx, forwards)
}

// QueueChargeMessages is QueueRecordMessages for charges.
func QueueChargeMessages(tx *storage.Tx, dir *connections.Directory, publicURL string, messages []sales.ChargeMessage) error {
	var forwards []*Forward
	for _, m := range messages {
		c := m.Charge
		body := Message[sales.ChargeJSON]{Type: "charge." + string(c.State), Data: c.JSON(dir, publicURL)}
		told := dir.DestinationsOf(dir.AnyConnection(c.ConnectionID).Mode, c.Branch(dir))
		forwards = append(forwards, address(tx, told, c.Ref, m.Fact, body)...)
	}
	return forwardsTable.Write(tx, forwards)
}

// QueueLinkMessages is QueueRecordMessages for pay links.
func QueueLinkMessages(tx *storage.Tx, dir *connections.Directory, publicURL string, messages []sales.LinkMessage) error {
	var forwards []*Forward
	for _, m := range messages {
		l := m.Link
		body := Message[sales.LinkJSON]{Type: "link." + string(l.State), Data: l.JSON(dir, publicURL)}
		told := dir.DestinationsOf(dir.AnyConnection(l.ConnectionID).Mode, l.Branch(dir))
		forwards = append(forwards, address(tx, told, l.Ref, m.Fact, body)...)
	}
	return forwardsTable.Write(tx, forwards)
}

// Queue queues one message for each of the destinations that wants its type.
func Queue[Data any](tx *storage.Tx, destinations []*connections.Destination, subject string, fact []string, m Message[Data]) error {
	return forwardsTable.Write(tx, address(tx, destinations, subject, fact, m))
}

// address makes a message for each of the destinations that wants its type. The type and the fact make its webhook-id,
// so a fact that is learnt again after a restore goes out under the id that it had.
func address[Data any](
	tx *storage.Tx, destinations []*connections.Destination, subject string, fact []string, m Message[Data],
) (forwards []*Forward) {
	m.Timestamp = tx.Now.Time()
	for _, d := range destinations {
		if m.Type == testType || slices.Contains(d.EventTypes, m.Type) {
			tx.Changed(storage.TopicForwards)
			ref := storage.DerivedRef("msg_", append([]string{fmt.Sprint(d.ID, " ", d.CreatedAt), m.Type}, fact...)...)
			forwards = append(forwards, &Forward{
				ID: tx.NextID(), DestinationID: d.ID, Ref: ref, Type: m.Type, Subject: subject,
				Payload: string(text.JSON(m)), State: ForwardPending, DueAt: tx.Now, CreatedAt: tx.Now,
			})
		}
	}
	return forwards
}
