package ui

import (
	"context"
	"net/url"
	"time"

	"tillhook/models/connections"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/views/locale"
)

//go:generate go tool templ generate -path .. -log-level=warn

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
	// CustomersCanOpen says that a link which starts with PublicURL works on a customer's phone.
	CustomersCanOpen bool
	// OverWiFi says that only the till and the customer's screen are served here.
	OverWiFi bool
	// SharedDevice says that cashiers change over by PIN in this browser.
	SharedDevice bool
	// OffersLanguages is for someone who is signed out, and so has no account in which to choose.
	OffersLanguages bool

	// These are empty for someone who is signed out.
	ReaderID int64
	Name     string
	Role     people.Role
	// Viewer and Directory may have been narrowed to one of the reader's Branches.
	Viewer          people.Viewer
	Branches        []*connections.Branch
	SeesEveryBranch bool
	Directory       *connections.Directory
	Attention       int64 // open items
	// AttentionOn counts them by the id of their connection, endpoint or destination.
	AttentionOn map[int64]int64
}

type frameKey struct{}

func WithFrame(ctx context.Context, f Frame) context.Context {
	return context.WithValue(ctx, frameKey{}, &f)
}

func FrameOf(ctx context.Context) *Frame {
	f, _ := ctx.Value(frameKey{}).(*Frame)
	return f
}

// InLanguage is the same request, for words in another language.
func InLanguage(ctx context.Context, language people.Language) context.Context {
	f := *FrameOf(ctx)
	f.Language = language
	return WithFrame(ctx, f)
}

func Directory(ctx context.Context) *connections.Directory { return FrameOf(ctx).Directory }

func IsAdmin(ctx context.Context) bool { return FrameOf(ctx).Role == people.Admin }

func Sells(ctx context.Context) bool { return FrameOf(ctx).Role.Sells() }

func Refunds(ctx context.Context) bool { return FrameOf(ctx).Role.Refunds() }

func ReadsTheBooks(ctx context.Context) bool { return FrameOf(ctx).Role.ReadsTheBooks() }

func Imports(ctx context.Context) bool { return FrameOf(ctx).Role.Imports() }

func SeesDeliveries(ctx context.Context) bool { return FrameOf(ctx).Role.Investigates() }

// OffersLinks reports that a pay link would be of use. Otherwise a code can be sent by chat.
func OffersLinks(ctx context.Context) bool { return FrameOf(ctx).CustomersCanOpen && !OverWiFi(ctx) }

// OnlyOnThisComputer reports that no other device can open the public URL.
func OnlyOnThisComputer(ctx context.Context) bool {
	return !FrameOf(ctx).CustomersCanOpen && connections.IsLoopback(FrameOf(ctx).PublicURL)
}

func OverWiFi(ctx context.Context) bool { return FrameOf(ctx).OverWiFi }

// OffersSimulator reports that the demo's own pages can be opened.
func OffersSimulator(ctx context.Context) bool { return FrameOf(ctx).Demo && !OverWiFi(ctx) }

// Reader is how the page's language is written.
func Reader(ctx context.Context) *locale.Locale { return locale.Of(FrameOf(ctx).Language) }

// Say puts a phrase into the page's language.
func Say(ctx context.Context, said phrase.Phrase) string {
	return Reader(ctx).Say(said, FrameOf(ctx).Now.Location())
}

// Tr translates a wording. The values are already as the reader should see them.
func Tr(ctx context.Context, english phrase.Wording, values ...string) string {
	return Say(ctx, english.Say(values...))
}

func Trn(ctx context.Context, n int64, one, other phrase.Wording, values ...string) string {
	return Say(ctx, phrase.Count(n, one, other, values...))
}

// Listed puts commas between things.
func Listed(ctx context.Context, things ...string) string { return Reader(ctx).List(things) }
