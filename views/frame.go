// Package views is the pages and their components, in templ.
package views

import (
	"context"
	"net/url"
	"time"

	"tillhook/models/connections"
	"tillhook/models/people"
)

//go:generate go tool templ generate -log-level=warn

// Frame is what every page knows about its request.
type Frame struct {
	URL       *url.URL
	PublicURL string
	Now       time.Time // in the shop's time zone
	Demo      bool
	Language  people.Language
	Theme     string
	CSRFToken string
	Flash     string
	// SharedDevice says that cashiers change over by PIN in this browser.
	SharedDevice bool
	// OffersLanguages is for someone who is signed out, and so has no account in which to choose.
	OffersLanguages bool

	// These are empty for someone who is signed out.
	Name      string
	Role      people.Role
	Directory *connections.Directory
	Attention int64 // open items
	// AttentionOn counts them by the id of their connection, endpoint or destination.
	AttentionOn map[int64]int64
}

type frameKey struct{}

// WithFrame prepares a context for rendering.
func WithFrame(ctx context.Context, f Frame) context.Context {
	return context.WithValue(ctx, frameKey{}, &f)
}

func frame(ctx context.Context) *Frame {
	f, _ := ctx.Value(frameKey{}).(*Frame)
	return f
}

func directory(ctx context.Context) *connections.Directory { return frame(ctx).Directory }

func isAdmin(ctx context.Context) bool { return frame(ctx).Role == people.Admin }

func sells(ctx context.Context) bool { return frame(ctx).Role != people.Support }

func seesDeliveries(ctx context.Context) bool { return frame(ctx).Role != people.Cashier }
