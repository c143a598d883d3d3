package ledger

import (
	"cmp"
	"slices"

	"tillhook/models/calendar"
	"tillhook/models/internal/collect"
	"tillhook/models/providers"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Entry is a judged delivery on its way into the database.
type Entry struct {
	// Delivery has the outcome Applied if its fact is to be believed. Storing may lower that to Duplicate or Ignored.
	Delivery Delivery
	Message  providers.Message
	Reading  providers.Reading
}

func (e *Entry) recordKey() RecordKey {
	return RecordKey{e.Delivery.ConnectionID, e.Reading.Fact.Kind, e.Reading.Fact.Ref}
}

// repeatsThePast tells a replay, or a fetched copy of an old webhook, from what the provider says now.
func (e *Entry) repeatsThePast() bool {
	return e.Delivery.Origin == OriginReplay || (e.Delivery.Origin == OriginReconcile && !e.Delivery.FromResource)
}

func (e *Entry) bodyDigest() string {
	return text.Digest(e.Message.Body[e.Delivery.SignedFrom:e.Delivery.SignedTo])
}

// spareKey is the event's key where its own, being unsigned, has been taken by a different fact.
// Otherwise, resending a captured webhook under a coming event's id would make the real one a duplicate.
func (e *Entry) spareKey() string {
	fact := e.Reading.Fact
	return e.Reading.Key + "#" + text.Digest([]byte(string(fact.Kind)+" "+string(fact.State)+" "+fact.Ref))
}

// StoreDeliveries stores the deliveries, with an event for each fact that is new. It fills in their ids and final outcomes,
// and returns those that it has kept, and the records that have a new event.
func StoreDeliveries(tx *storage.Tx, entries []*Entry) (stored []*Delivery, touched []*Record, err error) {
	for _, entry := range entries {
		entry.Delivery.ID = storage.DeliveryID(tx.NextID())
	}
	if touched, err = makeEvents(tx, Believed(entries)); err != nil {
		return nil, nil, err
	}
	if entries, err = withoutOldNews(tx, entries); err != nil || len(entries) == 0 {
		return nil, touched, err
	}
	var contents []*Content
	for _, entry := range entries {
		if entry.Delivery.ReplayOf == 0 {
			contents = append(contents, new(newContent(entry.Delivery.ID, entry.Message)))
		}
	}
	if err := contentsTable.Write(tx, contents); err != nil {
		return nil, nil, err
	}
	tx.Changed(storage.TopicDeliveries)
	stored = collect.Map(entries, func(e *Entry) *Delivery { return &e.Delivery })
	return stored, touched, deliveriesTable.Write(tx, stored)
}

// withoutOldNews drops what we fetched ourselves and already have, so that asking twice adds nothing to the log.
func withoutOldNews(tx *storage.Tx, entries []*Entry) ([]*Entry, error) {
	var keys []string
	for _, entry := range entries {
		if entry.Delivery.Origin == OriginReconcile {
			keys = append(keys, entry.Delivery.EventKey)
		}
	}
	if len(keys) == 0 {
		return entries, nil
	}
	var earlier []*Delivery
	err := tx.DB.Select("connection_id", "event_key").Where("event_key IN ? AND origin = 'reconcile'", keys).Find(&earlier).Error
	logged := map[connectionKey]bool{}
	for _, d := range earlier {
		logged[connectionKey{d.ConnectionID, d.EventKey}] = true
	}
	return slices.DeleteFunc(slices.Clone(entries), func(entry *Entry) bool {
		d := &entry.Delivery
		key := connectionKey{d.ConnectionID, d.EventKey}
		old := d.Origin == OriginReconcile && d.Outcome != Applied && (d.Outcome == Duplicate || logged[key])
		logged[key] = logged[key] || d.Origin == OriginReconcile
		return old
	}), err
}

// connectionKey is a string that is unique only within a connection.
type connectionKey struct {
	connection storage.ConnectionID
	key        string
}

// knownBefore is what is already known about a batch of entries.
type knownBefore struct {
	events  map[connectionKey]*Event // by event key
	voided  map[connectionKey]bool   // by body digest
	records map[RecordKey]*Record
}

// makeEvents returns the records that have a new one.
func makeEvents(tx *storage.Tx, entries []*Entry) ([]*Record, error) {
	if len(entries) == 0 {
		return nil, nil
	}
	touched := map[int64]*Record{}
	known, err := loadKnown(tx, entries)
	if err != nil {
		return nil, err
	}
	var fresh []*Event
	for _, entry := range entries {
		d := &entry.Delivery
		if entry.repeatsThePast() && known.voided[connectionKey{d.ConnectionID, entry.bodyDigest()}] {
			d.Outcome = Ignored
			d.Explain(text.Say("An admin voided this event, and a copy of it never restores it."))
			continue
		}
		key := known.keyFor(entry)
		if event := known.events[key]; event != nil {
			d.Outcome, d.EventID = Duplicate, event.ID
			if record := known.records[entry.recordKey()]; record != nil && record.ID == event.RecordID {
				d.RecordID = record.ID
			}
			continue
		}
		record := recordFor(tx, entry, known)
		fact := entry.Reading.Fact
		event := &Event{
			ID: storage.EventID(tx.NextID()), ConnectionID: d.ConnectionID, EventKey: key.key, RecordID: record.ID,
			DeliveryID: d.ID, SecretID: d.SecretID, BodyDigest: entry.bodyDigest(), Type: d.EventType,
			State: fact.State, Details: fact.Details, ProviderAt: calendar.At(fact.At), ReceivedAt: d.HeardAt(),
		}
		d.EventID, d.RecordID = event.ID, record.ID
		known.events[key], touched[record.ID], fresh = event, record, append(fresh, event)
	}
	// Their earlier events are read before the write, while what was read ahead still holds.
	records := collect.Values(touched)
	earlier, err := standingEvents(tx, records)
	if err != nil {
		return nil, err
	}
	for id, events := range collect.Group(fresh, func(e *Event) int64 { return e.RecordID }) {
		touched[id].allEvents = slices.Concat(earlier[id], events)
	}
	return records, eventsTable.Write(tx, fresh)
}

func (l knownBefore) keyFor(entry *Entry) connectionKey {
	own := connectionKey{entry.Delivery.ConnectionID, entry.Reading.Key}
	if !entry.Reading.KeyUnsigned {
		return own
	}
	spare := connectionKey{own.connection, entry.spareKey()}
	holder, record := l.events[own], l.records[entry.recordKey()]
	takenByAnother := holder != nil && (record == nil || holder.RecordID != record.ID || holder.State != entry.Reading.Fact.State)
	if takenByAnother || l.events[spare] != nil {
		return spare
	}
	return own
}

func recordFor(tx *storage.Tx, entry *Entry, known knownBefore) *Record {
	key := entry.recordKey()
	if known.records[key] == nil {
		known.records[key] = &Record{
			ID: tx.NextID(), ConnectionID: key.Connection, Kind: key.Kind, ProviderRef: key.Ref, Sample: providers.IsSample(key.Ref),
			allEvents: []*Event{},
		}
	}
	return known.records[key]
}

func loadKnown(tx *storage.Tx, entries []*Entry) (knownBefore, error) {
	var digests []string
	for _, entry := range entries {
		if entry.repeatsThePast() {
			digests = append(digests, entry.bodyDigest())
		}
	}
	known := knownBefore{events: map[connectionKey]*Event{}, voided: map[connectionKey]bool{}}
	standing, standingErr := standingByKey.Find(tx.DB, eventKeys(entries))
	voided, voidedErr := voidedByDigest.Find(tx.DB, digests)
	if err := cmp.Or(standingErr, voidedErr); err != nil {
		return known, err
	}
	for _, event := range standing {
		known.events[connectionKey{event.ConnectionID, event.EventKey}] = event
	}
	for _, event := range voided {
		known.voided[connectionKey{event.ConnectionID, event.BodyDigest}] = true
	}
	var err error
	known.records, err = FindRecords(tx.DB, collect.Map(entries, (*Entry).recordKey))
	return known, err
}
