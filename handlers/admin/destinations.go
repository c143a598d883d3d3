package admin

import (
	"net/url"
	"slices"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/branches"
	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/storage"
	views "tillhook/views/admin"
	"tillhook/views/ui"
)

func (h Pages) ListDestinations(c echo.Context) (err error) {
	backlogs := map[storage.DestinationID]forwarding.Backlog{}
	for _, d := range app.Directory(c).Destinations {
		if backlogs[d.ID], err = h.Forwarding.Backlog(c.Request().Context(), d.ID); err != nil {
			return err
		}
	}
	return h.Show(c, views.Destinations(backlogs))
}

func destinationFromForm(c echo.Context) forwarding.DestinationChange {
	form := c.Request().PostForm
	change := forwarding.DestinationChange{URL: new(c.FormValue("url")), EventTypes: new(form["event_types"])}
	if change.BranchIDs.IsGiven = form.Has(ui.BranchesAsked); change.BranchIDs.IsGiven &&
		!slices.Contains(form["branches"], string(branches.All)) {
		change.BranchIDs.Value = append([]string{}, form["branches"]...)
	}
	return change
}

func (h Pages) NewDestinationForm(c echo.Context) error {
	mode := append(app.Directory(c).Modes(), connections.Live)[0]
	return h.Show(c,
		views.DestinationForm(nil, page.Prefilled(url.Values{
			"mode": {string(mode)}, "event_types": forwarding.DefaultEventTypes(), "branches": ui.TickedBranches(branches.All),
		})))
}

// CreateDestination adds one, and shows its secret this once.
func (h Pages) CreateDestination(c echo.Context) error {
	settings := destinationFromForm(c)
	settings.Mode = new(c.FormValue("mode"))
	made, err := h.Forwarding.CreateDestination(c.Request().Context(), settings)
	if err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.DestinationForm(nil, form) })
	}
	return h.Show(c, views.DestinationSecret(made))
}

func (h Pages) ShowDestination(c echo.Context, d *connections.Destination) error {
	attempts, err := h.ReadAttempts(c, d, c.QueryParam("q"))
	if err != nil {
		return err
	}
	backlog, err := h.Forwarding.Backlog(c.Request().Context(), d.ID)
	if err != nil {
		return err
	}
	return h.Show(c, views.Destination(d, backlog, attempts))
}

func (h Pages) EditDestinationForm(c echo.Context, d *connections.Destination) error {
	return h.Show(c, views.DestinationForm(d, page.Prefilled(url.Values{
		"url": {d.ShownURL()}, "event_types": d.EventTypes, "branches": ui.TickedBranches(d.Branches),
	})))
}

func (h Pages) EditDestination(c echo.Context, d *connections.Destination) error {
	if _, err := h.Forwarding.UpdateDestination(c.Request().Context(), d.ID, destinationFromForm(c)); err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.DestinationForm(d, form) })
	}
	return h.Done(c, ui.DestinationPath(d.ID), page.Tr(c, "Destination saved."))
}

func (h Pages) SwitchDestination(c echo.Context, d *connections.Destination) error {
	enabled := c.FormValue("enabled") == "true"
	if _, err := h.Forwarding.UpdateDestination(c.Request().Context(), d.ID, forwarding.DestinationChange{Enabled: &enabled}); err != nil {
		return err
	}
	if enabled {
		return h.Done(c, ui.DestinationPath(d.ID), page.Tr(c, "Destination enabled. What was waiting is being sent."))
	}
	return h.Done(c, ui.DestinationPath(d.ID), page.Tr(c, "Destination disabled. Its messages wait until you enable it."))
}

func (h Pages) RotateDestinationForm(c echo.Context, d *connections.Destination) error {
	return h.Show(c, views.RotateDestination(d))
}

// RotateDestination makes a new secret, and shows it this once.
func (h Pages) RotateDestination(c echo.Context, d *connections.Destination) error {
	rotated, err := h.Forwarding.RotateDestination(c.Request().Context(), d.ID, c.FormValue("leaked") == "yes")
	if err != nil {
		return err
	}
	return h.Show(c, views.DestinationSecret(rotated))
}

func (h Pages) TestDestination(c echo.Context, d *connections.Destination) error {
	if err := h.Forwarding.SendTest(c.Request().Context(), d); err != nil {
		return err
	}
	return h.Done(c, ui.DestinationPath(d.ID), page.Tr(c, "Test message queued. Its attempt shows below."))
}

// ResendToDestination is "Resend" and, with no message named, "Resend all failed".
func (h Pages) ResendToDestination(c echo.Context, d *connections.Destination) error {
	count, err := h.Forwarding.Resend(c.Request().Context(), d, c.FormValue("webhook_id"))
	if err != nil {
		return err
	}
	return h.Done(c, ui.DestinationPath(d.ID), page.Say(c, views.ResentPhrase(count)))
}

func (h Pages) DeleteDestinationForm(c echo.Context, d *connections.Destination) error {
	return h.Show(c, views.DeleteDestination(d))
}

// DeleteDestination deletes it, with its messages.
func (h Pages) DeleteDestination(c echo.Context, d *connections.Destination) error {
	if err := h.Forwarding.DeleteDestination(c.Request().Context(), d.ID); err != nil {
		return err
	}
	return h.Done(c, "/destinations", page.Tr(c, "Destination deleted."))
}

// ResumeDestination ends the pause that it has asked for.
func (h Pages) ResumeDestination(c echo.Context, d *connections.Destination) error {
	if err := h.Forwarding.EndPause(c.Request().Context(), d); err != nil {
		return err
	}
	return h.Done(c, ui.DestinationPath(d.ID), page.Tr(c, "Sending again."))
}
