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
func (a *App) ListDestinations(c echo.Context) (err error) {
	backlogs := map[storage.DestinationID]forwarding.Backlog{}
	for _, d := range Directory(c).Destinations {
		if backlogs[d.ID], err = a.Store.Forwarding.Backlog(c.Request().Context(), d.ID); err != nil {
			return err
		}
	}
	return a.show(c, views.Destinations(backlogs))
}

func destinationFromForm(c echo.Context) forwarding.DestinationChange {
	return forwarding.DestinationChange{URL: new(c.FormValue("url")), EventTypes: new(c.Request().PostForm["event_types"])}
}

// NewDestinationForm asks for a URL, a mode and event types.
func (a *App) NewDestinationForm(c echo.Context) error {
	mode := append(Directory(c).Modes(), connections.Live)[0]
	return a.show(c, views.DestinationForm(nil, prefilled(url.Values{"mode": {string(mode)}, "event_types": forwarding.DefaultEventTypes()})))
}

// CreateDestination adds one, and shows its secret this once.
func (a *App) CreateDestination(c echo.Context) error {
	settings := destinationFromForm(c)
	settings.Mode = new(c.FormValue("mode"))
	made, err := a.Store.Forwarding.CreateDestination(c.Request().Context(), settings)
	if err != nil {
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.DestinationForm(nil, form) })
	}
	return a.show(c, views.DestinationSecret(made))
}

// ReadAttempts reads the page of a destination's attempts that the URL asks for, for the page and the API alike.
func (a *App) ReadAttempts(c echo.Context, d *connections.Destination) (storage.Page[forwarding.Attempt], error) {
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return storage.Page[forwarding.Attempt]{}, err
	}
	return a.Store.Forwarding.Attempts(c.Request().Context(), d.ID, request)
}

// ShowDestination is a destination, with every attempt.
func (a *App) ShowDestination(c echo.Context, d *connections.Destination) error {
	attempts, err := a.ReadAttempts(c, d)
	if err != nil {
		return err
	}
	backlog, err := a.Store.Forwarding.Backlog(c.Request().Context(), d.ID)
	if err != nil {
		return err
	}
	return a.show(c, views.Destination(d, backlog, attempts))
}

// EditDestinationForm asks for a URL and event types.
func (a *App) EditDestinationForm(c echo.Context, d *connections.Destination) error {
	return a.show(c, views.DestinationForm(d, prefilled(url.Values{"url": {d.ShownURL()}, "event_types": d.EventTypes})))
}

// EditDestination saves them.
func (a *App) EditDestination(c echo.Context, d *connections.Destination) error {
	if _, err := a.Store.Forwarding.UpdateDestination(c.Request().Context(), d.ID, destinationFromForm(c)); err != nil {
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.DestinationForm(d, form) })
	}
	return a.Done(c, views.DestinationPath(d.ID), "Destination saved.")
}

// SwitchDestination disables or enables it.
func (a *App) SwitchDestination(c echo.Context, d *connections.Destination) error {
	enabled := c.FormValue("enabled") == "true"
	if _, err := a.Store.Forwarding.UpdateDestination(c.Request().Context(), d.ID, forwarding.DestinationChange{Enabled: &enabled}); err != nil {
		return err
	}
	if enabled {
		return a.Done(c, views.DestinationPath(d.ID), "Destination enabled. What was waiting is being sent.")
	}
	return a.Done(c, views.DestinationPath(d.ID), "Destination disabled. Its messages wait until you enable it.")
}

// RotateDestinationForm asks whether the secret leaked.
func (a *App) RotateDestinationForm(c echo.Context, d *connections.Destination) error {
	return a.show(c, views.RotateDestination(d))
}

// RotateDestination makes a new secret, and shows it this once.
func (a *App) RotateDestination(c echo.Context, d *connections.Destination) error {
	rotated, err := a.Store.Forwarding.RotateDestination(c.Request().Context(), d.ID, c.FormValue("leaked") == "yes")
	if err != nil {
		return err
	}
	return a.show(c, views.DestinationSecret(rotated))
}

// TestDestination is the test button.
func (a *App) TestDestination(c echo.Context, d *connections.Destination) error {
	if err := a.Store.Forwarding.SendTest(c.Request().Context(), d); err != nil {
		return err
	}
	return a.Done(c, views.DestinationPath(d.ID), "Test message queued. Its attempt shows below.")
}

// ResendToDestination is "Resend" and, with no message named, "Resend all failed".
func (a *App) ResendToDestination(c echo.Context, d *connections.Destination) error {
	count, err := a.Store.Forwarding.Resend(c.Request().Context(), d, c.FormValue("webhook_id"))
	if err != nil {
		return err
	}
	return a.Done(c, views.DestinationPath(d.ID), views.ResentSentence(count))
}

// DeleteDestinationForm asks first.
func (a *App) DeleteDestinationForm(c echo.Context, d *connections.Destination) error {
	return a.show(c, views.DeleteDestination(d))
}

// DeleteDestination deletes it, with its messages.
func (a *App) DeleteDestination(c echo.Context, d *connections.Destination) error {
	if err := a.Store.Forwarding.DeleteDestination(c.Request().Context(), d.ID); err != nil {
		return err
	}
	return a.Done(c, "/destinations", "Destination deleted.")
}

// ResumeDestination ends the pause that it has asked for.
func (a *App) ResumeDestination(c echo.Context, d *connections.Destination) error {
	if err := a.Store.Forwarding.EndPause(c.Request().Context(), d); err != nil {
		return err
	}
	return a.Done(c, views.DestinationPath(d.ID), "Sending again.")
}
