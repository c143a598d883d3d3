package storage

import (
	"cmp"
	"context"
	"strings"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/text"
)

// Doer is whom the audit trail names. It is zero for background work.
type Doer struct {
	Owner
	Address string
}

type doerKey struct{}

// WithDoer names them for what is done under the context.
func WithDoer(ctx context.Context, doer Doer) context.Context {
	return context.WithValue(ctx, doerKey{}, doer)
}

func doerIn(ctx context.Context) Doer {
	doer, _ := ctx.Value(doerKey{}).(Doer)
	return doer
}

// Act is an entry of the audit trail. The database refuses to change or delete one.
type Act struct {
	ID        int64
	CreatedAt calendar.Instant
	Actor     Owner `gorm:"embedded;embeddedPrefix:actor_"`
	Address   string
	// Action is an area and a verb, such as "endpoint.deleted", and Subject the id of what it was done to.
	Action, Subject string
	Detail          phrase.Stored `gorm:"embedded;embeddedPrefix:detail_"`
	Search          string
}

// ActAreas are what the actions start with.
var ActAreas = []string{
	"sign_in", "person", "token", "settings", "connection", "endpoint", "secret", "screen", "device", "code", "destination",
	"replay", "reconcile", "event", "refund", "charge", "link", "name_check", "attention", "export", "key", "backup", "bank", "branch",
}

func (a *Act) Cursor() int64 { return a.ID }

// Audit adds an entry that commits with the transaction, or not at all. The details must hold no secret.
func (tx *Tx) Audit(action, subject string, details ...phrase.Phrase) {
	tidy := func(s string) string { return text.Cut(text.Line(s), 2*errs.MaxReasonLength) }
	act := &Act{
		ID: tx.NextID(), CreatedAt: tx.Now, Actor: tx.By.Owner, Address: tx.By.Address, Action: action, Subject: subject,
		Detail: phrase.Clauses(details...).StoredAfter(tidy),
	}
	act.Actor.Name = cmp.Or(act.Actor.Name, "Tillhook")
	act.Search = text.Fold(strings.Join([]string{act.Actor.Name, act.Address, action, subject, act.Detail.English}, " "))
	if translate := tx.store.Translations; translate != nil && act.Detail.Encoded != "" {
		act.Search += " " + text.Fold(translate(act.Detail.Said()))
	}
	tx.trail = append(tx.trail, act)
	tx.Changed(TopicAudit)
}

// Audit records an act that writes nothing else here, before it is done.
func (s *DB) Audit(ctx context.Context, action, subject string, details ...phrase.Phrase) error {
	return s.Write(ctx, func(tx *Tx) error {
		tx.Audit(action, subject, details...)
		return nil
	})
}

// Edits lists what an edit changed, for an entry's details.
type Edits []phrase.Phrase

// Note adds a setting, if it has changed.
func (d *Edits) Note(what phrase.Wording, before, after string) {
	orNone := func(value string) phrase.Phrase {
		if value == "" {
			return phrase.Say("none")
		}
		return phrase.Verbatim(value)
	}
	d.add(what, orNone(before), orNone(after))
}

// Switch adds a setting that is on or off, if it has changed.
func (d *Edits) Switch(what phrase.Wording, before, after bool) {
	d.add(what, Switched(before), Switched(after))
}

func (d *Edits) add(what phrase.Wording, before, after phrase.Phrase) {
	if before.Error() != after.Error() {
		*d = append(*d, phrase.Say("{setting}: {before} → {after}").With("setting", what.Say()).With("before", before).With("after", after))
	}
}

// AuditChanges audits an edit, unless it changed nothing.
func (tx *Tx) AuditChanges(action, subject, name string, changes Edits) {
	if len(changes) > 0 {
		tx.Audit(action, subject, append(Edits{phrase.Verbatim(name)}, changes...)...)
	}
}

// Switched is a switch in the audit trail's words.
func Switched(on bool) phrase.Phrase {
	if on {
		return phrase.Say("on")
	}
	return phrase.Say("off")
}

// Owner is the person or API token that a charge belongs to. Their ids come from one counter.
type Owner struct {
	ID   int64
	Name string
}

var actsTable = NewTable[Act]("acts", nil)
