package people

import (
	"context"

	"tillhook/models/storage"
)

// Actor is who makes a request, and from where.
type Actor struct {
	storage.Owner
	Viewer
	Language Language
	Address  string
}

type actorKey struct{}

// WithActor says whom the audit trail should name for what is done under the context.
func WithActor(ctx context.Context, actor Actor) context.Context {
	return context.WithValue(storage.WithDoer(ctx, storage.Doer{Owner: actor.Owner, Address: actor.Address}), actorKey{}, actor)
}

// ActorIn is the zero Actor for background work.
func ActorIn(ctx context.Context) Actor {
	actor, _ := ctx.Value(actorKey{}).(Actor)
	return actor
}

// Language is one that pages, mail and receipts come in.
type Language string

const (
	English    Language = "en"
	Urdu       Language = "ur"
	Portuguese Language = "pt"
)

var Languages = []Language{English, Urdu, Portuguese}
