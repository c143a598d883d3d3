package models

import (
	"cmp"
	"context"
	"net/url"
	"strings"
	"time"

	"tillhook/models/text"
)

// Actor is who makes a request, and from where.
type Actor struct {
	Owner
	Role     Role
	Language Language
	Address  string
}

type actorKey struct{}

// WithActor says whom the audit trail should name for what is done under the context.
func WithActor(ctx context.Context, actor Actor) context.Context {
	return context.WithValue(ctx, actorKey{}, actor)
}

// ActorIn is the zero Actor for background work.
func ActorIn(ctx context.Context) Actor {
	actor, _ := ctx.Value(actorKey{}).(Actor)
	return actor
}

// Act is an entry of the audit trail. The database refuses to change or delete one.
type Act struct {
	ID        int64
	CreatedAt Instant
	Actor     Owner `gorm:"embedded;embeddedPrefix:actor_"`
	Address   string
	// Action is an area and a verb, such as "endpoint.deleted", and Subject the id of what it was done to.
	Action, Subject, Detail string
	Search                  string
}

// ActAreas are what the actions start with.
var ActAreas = []string{
	"sign_in", "person", "token", "settings", "connection", "endpoint", "secret", "screen", "code", "destination",
	"replay", "reconcile", "event", "refund", "charge", "name_check", "attention", "export", "key", "backup",
}

func (a *Act) cursor() int64 { return a.ID }

// Audit adds an entry that commits with the transaction, or not at all. The details must hold no secret.
func (tx *Tx) Audit(action, subject string, details ...string) {
	act := &Act{
		ID: tx.nextID(), CreatedAt: tx.Now, Actor: tx.by.Owner, Address: tx.by.Address, Action: action, Subject: subject,
		Detail: text.Cut(text.Line(strings.Join(details, "; ")), 2*maxReasonLength),
	}
	act.Actor.Name = cmp.Or(act.Actor.Name, "Tillhook")
	act.Search = text.Fold(strings.Join([]string{act.Actor.Name, act.Address, action, subject, act.Detail}, " "))
	tx.trail = append(tx.trail, act)
	tx.changed(TopicAudit)
}

// Audit records an act that writes nothing else here, before it is done.
func (s *Store) Audit(ctx context.Context, action, subject string, details ...string) error {
	return s.Write(ctx, func(tx *Tx) error {
		tx.Audit(action, subject, details...)
		return nil
	})
}

// differences lists what an edit changed, for an entry's details.
type differences []string

func (d *differences) note(what, before, after string) {
	if before != after {
		*d = append(*d, what+": "+cmp.Or(before, "none")+" → "+cmp.Or(after, "none"))
	}
}

func (tx *Tx) auditChanges(action, subject, name string, changes differences) {
	if len(changes) > 0 {
		tx.Audit(action, subject, append([]string{name}, changes...)...)
	}
}

func onOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

// ActFilter picks entries.
type ActFilter struct {
	Scope
	Area  string
	Actor UserID
}

// ParseActFilter reads the trail's filters from a URL. It takes now in the shop's time zone.
func ParseActFilter(query url.Values, now time.Time) (ActFilter, error) {
	r := &filterReader{query: query}
	filter := ActFilter{Scope: r.scope(now), Area: readChoice(r, "area", ActAreas), Actor: readID[UserID](r, "person_id")}
	return filter, r.err
}

// Acts reads a page of the audit trail.
func (s *Store) Acts(ctx context.Context, f ActFilter, request PageRequest) (Page[Act], error) {
	query := whereSet(Scope{From: f.From, Before: f.Before}.narrow(s.read(ctx), "created_at"), "actor_id = ?", f.Actor)
	if f.Area != "" {
		query = query.Where("action LIKE ?", f.Area+".%")
	}
	for word := range strings.FieldsSeq(text.Fold(f.Search)) {
		query = query.Where(`search LIKE ? ESCAPE '\'`, containing(word))
	}
	return readPage[Act](query, request)
}

// A name check tells anyone at the till who holds any account, so each person has only so many.
const (
	maxNameChecks   = 20
	nameChecksLast  = 10 * time.Minute
	nameCheckAction = "name_check.made"
)

// AllowNameCheck records a look-up of the draft's payer, or refuses it.
func (s *Store) AllowNameCheck(ctx context.Context, draft *Charge) error {
	return s.Write(ctx, func(tx *Tx) error {
		var recent int64
		err := tx.db.Model(&Act{}).Where("actor_id = ? AND created_at > ? AND action = ?", tx.by.ID, tx.Now.Add(-nameChecksLast), nameCheckAction).Count(&recent).Error
		if err == nil && recent >= maxNameChecks {
			return &Error{Code: CodeTooMany, Message: "Too many names have been checked. Wait a few minutes."}
		}
		tx.Audit(nameCheckAction, draft.ConnectionID.String(), "account "+draft.Payer(Cashier))
		return err
	})
}
