package handlers

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/storage"
	"tillhook/views"
)

// DestinationPages manage forwarding.
type DestinationPages struct {
	Renderer
	forwarding *forwarding.Store
}

// NewDestinationPages takes what it uses from the app.
func NewDestinationPages(app *App) DestinationPages {
	return DestinationPages{
		Renderer:   NewRenderer(app),
		forwarding: app.Store.Forwarding,
	}
}

// WithDestination finds the route's destination for a handler.
func WithDestination(handler func(echo.Context, *connections.Destination) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		destination, err := Directory(c).Destination(PathID[storage.DestinationID](c))
		if err != nil {
			return err
		}
		return handler(c, destination)
	}
}

// ListDestinations shows how each is doing.
func (h DestinationPages) ListDestinations(c echo.Context) (err error) {
	backlogs := map[storage.DestinationID]forwarding.Backlog{}
	for _, d := range Directory(c).Destinations {
		if backlogs[d.ID], err = h.forwarding.Backlog(c.Request().Context(), d.ID); err != nil {
			return err
		}
	}
	return h.show(c, views.Destinations(backlogs))
}

func destinationFromForm(c echo.Context) forwarding.DestinationChange {
	return forwarding.DestinationChange{URL: new(c.FormValue("url")), EventTypes: new(c.Request().PostForm["event_types"])}
}

// NewDestinationForm asks for a URL, a mode and event types.
func (h DestinationPages) NewDestinationForm(c echo.Context) error {
	mode := append(Directory(c).Modes(), connections.Live)[0]
	return h.show(c, views.DestinationForm(nil, prefilled(url.Values{"mode": {string(mode)}, "event_types": forwarding.DefaultEventTypes()})))
}

// CreateDestination adds one, and shows its secret this once.
func (h DestinationPages) CreateDestination(c echo.Context) error {
	settings := destinationFromForm(c)
	settings.Mode = new(c.FormValue("mode"))
	made, err := h.forwarding.CreateDestination(c.Request().Context(), settings)
	if err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.DestinationForm(nil, form) })
	}
	return h.show(c, views.DestinationSecret(made))
}

// ReadAttempts reads the page of a destination's attempts that the URL asks for, for the page and the API alike.
func (h DestinationPages) ReadAttempts(c echo.Context, d *connections.Destination) (storage.Page[forwarding.Attempt], error) {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return storage.Page[forwarding.Attempt]{}, err
	}
	return h.forwarding.Attempts(c.Request().Context(), d.ID, request)
}

// ShowDestination is a destination, with every attempt.
func (h DestinationPages) ShowDestination(c echo.Context, d *connections.Destination) error {
	attempts, err := h.ReadAttempts(c, d)
	if err != nil {
		return err
	}
	backlog, err := h.forwarding.Backlog(c.Request().Context(), d.ID)
	if err != nil {
		return err
	}
	return h.show(c, views.Destination(d, backlog, attempts))
}

// EditDestinationForm asks for a URL and event types.
func (h DestinationPages) EditDestinationForm(c echo.Context, d *connections.Destination) error {
	return h.show(c, views.DestinationForm(d, prefilled(url.Values{"url": {d.ShownURL()}, "event_types": d.EventTypes})))
}

// EditDestination saves them.
func (h DestinationPages) EditDestination(c echo.Context, d *connections.Destination) error {
	if _, err := h.forwarding.UpdateDestination(c.Request().Context(), d.ID, destinationFromForm(c)); err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.DestinationForm(d, form) })
	}
	return h.Done(c, views.DestinationPath(d.ID), tr(c, "Destination saved."))
}

// SwitchDestination disables or enables it.
func (h DestinationPages) SwitchDestination(c echo.Context, d *connections.Destination) error {
	enabled := c.FormValue("enabled") == "true"
	if _, err := h.forwarding.UpdateDestination(c.Request().Context(), d.ID, forwarding.DestinationChange{Enabled: &enabled}); err != nil {
		return err
	}
	if enabled {
		return h.Done(c, views.DestinationPath(d.ID), tr(c, "Destination enabled. What was waiting is being sent."))
	}
	return h.Done(c, views.DestinationPath(d.ID), tr(c, "Destination disabled. Its messages wait until you enable it."))
}

// RotateDestinationForm asks whether the secret leaked.
func (h DestinationPages) RotateDestinationForm(c echo.Context, d *connections.Destination) error {
	return h.show(c, views.RotateDestination(d))
}

// RotateDestination makes a new secret, and shows it this once.
func (h DestinationPages) RotateDestination(c echo.Context, d *connections.Destination) error {
	rotated, err := h.forwarding.RotateDestination(c.Request().Context(), d.ID, c.FormValue("leaked") == "yes")
	if err != nil {
		return err
	}
	return h.show(c, views.DestinationSecret(rotated))
}

// TestDestination is the test button.
func (h DestinationPages) TestDestination(c echo.Context, d *connections.Destination) error {
	if err := h.forwarding.SendTest(c.Request().Context(), d); err != nil {
		return err
	}
	return h.Done(c, views.DestinationPath(d.ID), tr(c, "Test message queued. Its attempt shows below."))
}

// ResendToDestination is "Resend" and, with no message named, "Resend all failed".
func (h DestinationPages) ResendToDestination(c echo.Context, d *connections.Destination) error {
	count, err := h.forwarding.Resend(c.Request().Context(), d, c.FormValue("webhook_id"))
	if err != nil {
		return err
	}
	return h.Done(c, views.DestinationPath(d.ID), Say(c, views.ResentPhrase(count)))
}

// DeleteDestinationForm asks first.
func (h DestinationPages) DeleteDestinationForm(c echo.Context, d *connections.Destination) error {
	return h.show(c, views.DeleteDestination(d))
}

// DeleteDestination deletes it, with its messages.
func (h DestinationPages) DeleteDestination(c echo.Context, d *connections.Destination) error {
	if err := h.forwarding.DeleteDestination(c.Request().Context(), d.ID); err != nil {
		return err
	}
	return h.Done(c, "/destinations", tr(c, "Destination deleted."))
}

// ResumeDestination ends the pause that it has asked for.
func (h DestinationPages) ResumeDestination(c echo.Context, d *connections.Destination) error {
	if err := h.forwarding.EndPause(c.Request().Context(), d); err != nil {
		return err
	}
	return h.Done(c, views.DestinationPath(d.ID), tr(c, "Sending again."))
}
