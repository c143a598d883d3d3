// Package app has what pages and the API share: the parts of a running server, who is asking, and what a request names.
package app

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/ingest"
	"tillhook/handlers/services/checkout"
	"tillhook/handlers/services/courier"
	"tillhook/handlers/services/jobs"
	"tillhook/handlers/services/manage"
	"tillhook/handlers/services/reconcile"
	"tillhook/models"
	"tillhook/models/backups"
	"tillhook/models/branches"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// App is the parts of a running server.
type App struct {
	*models.Store
	Ingest       *ingest.Pipeline
	Manager      manage.Service
	Reconciler   reconcile.Service
	Checkout     checkout.Service
	ShownCharges *jobs.ShownCharges
	Courier      *courier.Courier
	Jobs         *jobs.Runner
	Log          *slog.Logger
	PublicURL    string
	// Demo says that the providers are simulated, which every page then shows.
	Demo bool
	// Simulated is what the demo fills the forms for credentials and secrets in with, by provider.
	Simulated map[string]url.Values
	// SimulatedCustomer is nil outside the demo.
	SimulatedCustomer checkout.Customer
	// Closing is closed when the server begins to stop, which ends the streams.
	Closing <-chan struct{}
	// Outlive does work that goes on after its request. The server cancels it as it stops, and waits for it.
	Outlive func(request context.Context, work func(context.Context))
	// OpenOwnDoor gives an address that only the computer itself can reach.
	OpenOwnDoor func() (string, error)
	WiFi        WiFi
	// OwnShop is nil unless the server was started by a double click.
	OwnShop *OwnShop
	// Restoring is nil where the set-up page cannot restore a shop.
	Restoring *Restoring
}

// OwnShop is how someone with no flags to give gets a public address.
type OwnShop struct {
	// LocalURL is where its own computer opens it, whatever its public address.
	LocalURL string
	// KeepAddress saves one for the next start. An empty one removes it.
	KeepAddress func(publicURL string) error
}

// Restoring is how the set-up page puts a shop in the place of a new install.
type Restoring struct {
	Options storage.Options
	// StartOn stops the server once its requests have been answered, and starts it on the copy. It takes only the first.
	StartOn func(*backups.Staged) (taken bool)
}

const (
	DirectoryKey = "directory"
	sessionKey   = "session"
	viewerKey    = "viewer"
)

// ActAs records who makes the request, for handlers and for the audit trail.
func ActAs(c echo.Context, actor people.Actor) {
	c.SetRequest(c.Request().WithContext(people.WithActor(c.Request().Context(), actor)))
}

// Admit records who has been let in, their session if they have one, and the directory as it is at the start of the request.
func Admit(c echo.Context, actor people.Actor, session *people.Session, dir *connections.Directory) {
	ActAs(c, actor)
	c.Set(sessionKey, session)
	c.Set(viewerKey, actor.Viewer)
	c.Set(DirectoryKey, dir.For(actor.Set))
}

// ViewerOf is what the request may read: its actor's branches, or the one that it has been narrowed to. On a public route it is nothing.
func ViewerOf(c echo.Context) people.Viewer {
	viewer, _ := c.Get(viewerKey).(people.Viewer)
	return viewer
}

// NarrowTo keeps the rest of the request to the branch that a "branch_id" names, unless that is empty.
func NarrowTo(c echo.Context, typed string) error {
	if text.Trim(typed) == "" {
		return nil
	}
	viewer, id := ViewerOf(c), storage.ParseID[storage.BranchID](typed)
	if id == branches.None && text.Fold(typed) != branches.Unassigned {
		return errs.InField("branch_id", phrase.Say("The {} is not an id of that kind.", "branch_id"))
	}
	if _, err := Directory(c).Branch(id); err != nil && (id != branches.None || !viewer.Has(id)) {
		return err
	}
	c.Set(viewerKey, viewer.Within(branches.Only(id)))
	c.Set(DirectoryKey, Directory(c).For(branches.Only(id)))
	return nil
}

// ActorOf is who makes the request. On a public route, it has only an address.
func ActorOf(c echo.Context) people.Actor { return people.ActorIn(c.Request().Context()) }

// SessionOf is nil on a public route, and for an API token.
func SessionOf(c echo.Context) *people.Session {
	session, _ := c.Get(sessionKey).(*people.Session)
	return session
}

// Directory is the viewer's, as it was at the start of the request. It is nil on a public route.
func Directory(c echo.Context) *connections.Directory {
	dir, _ := c.Get(DirectoryKey).(*connections.Directory)
	return dir
}

// PathID reads the route's :id. One that is not of the kind is zero, and finds nothing.
func PathID[T interface{ Parse(string) T }](c echo.Context) T {
	return storage.ParseID[T](c.Param("id"))
}

// BodyError explains why a form or an API body could not be read.
func BodyError(err error) error {
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		limit := strconv.FormatInt(tooLarge.Limit>>10, 10)
		return errs.New(errs.CodeTooLarge, "", phrase.Say("The request's body is over the limit of {} KiB.", limit))
	}
	return errs.Invalid("", "The request's body was cut short or badly encoded.")
}

// LocalNow is the time in the shop's zone.
func (h *App) LocalNow(c echo.Context) time.Time { return h.DB.Now().In(Directory(c).Zone) }
