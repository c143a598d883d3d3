package connecting

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/connections"
	"tillhook/models/storage"
	views "tillhook/views/connecting"
	"tillhook/views/ui"
)

func (h Pages) ListConnections(c echo.Context) error {
	last, err := h.History.LastWebhooks(c.Request().Context())
	if err != nil {
		return err
	}
	return h.Show(c, views.Connections(last))
}

func (h Pages) NewConnectionForm(c echo.Context) error {
	values := url.Values{"mode": {string(connections.Test)}}
	if h.Demo {
		values.Set("with_credentials", "true")
	}
	return h.Show(c, views.NewConnection(page.Prefilled(values)))
}

// CreateConnection adds one, and goes on to its credentials or its first endpoint.
func (h Pages) CreateConnection(c echo.Context) error {
	input := connections.NewConnection{Provider: c.FormValue("provider"), Name: c.FormValue("name"), Mode: c.FormValue("mode")}
	id, err := h.Manager.CreateConnection(c.Request().Context(), input)
	if err != nil {
		return h.ShowAgain(c, err, views.NewConnection)
	}
	if c.FormValue("with_credentials") != "" {
		return h.Done(c, ui.ConnectionPath(id)+"/credentials", page.Tr(c, "Connection added."))
	}
	return h.Done(c, ui.ConnectionPath(id)+"/endpoints/new", page.Tr(c, "Connection added. Now give it an endpoint."))
}

func (h Pages) ShowConnection(c echo.Context, connection *connections.Connection) error {
	last, err := h.History.LastWebhooks(c.Request().Context())
	if err != nil {
		return err
	}
	runs, err := h.Reconciling.Reconciliations(c.Request().Context(), app.ViewerOf(c), connection.ID, true, storage.PageRequest{Limit: 1})
	if err != nil {
		return err
	}
	return h.Show(c, views.Connection(connection, last, runs.Items))
}

func (h Pages) EditConnectionForm(c echo.Context, connection *connections.Connection) error {
	values := url.Values{"name": {connection.Name}, "branch_id": {connection.BranchID.String()}}
	for _, offer := range connection.TillOffers() {
		values.Add("ways", string(offer.Kind))
	}
	return h.Show(c, views.EditConnection(connection, page.Prefilled(values)))
}

func (h Pages) EditConnection(c echo.Context, connection *connections.Connection) error {
	ctx, form, change := c.Request().Context(), c.Request().PostForm, connections.ConnectionChange{Name: new(c.FormValue("name"))}
	if form.Has("ways") {
		change.Ways = new(form["ways"])
	}
	branch, err := app.Directory(c).ReadBranch(form.Get("branch_id"))
	if err == nil {
		err = h.Connections.UpdateConnection(ctx, connection.ID, change)
	}
	if err == nil && form.Has("branch_id") {
		err = h.Intake.PlaceConnection(ctx, connection.ID, branch)
	}
	if err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.EditConnection(connection, form) })
	}
	return h.Done(c, ui.ConnectionPath(connection.ID), page.Tr(c, "Connection saved."))
}

func (h Pages) SwitchConnection(c echo.Context, connection *connections.Connection) error {
	enabled := c.FormValue("enabled") == "true"
	change := connections.ConnectionChange{Enabled: &enabled}
	if err := h.Connections.UpdateConnection(c.Request().Context(), connection.ID, change); err != nil {
		return err
	}
	if connection.Account.Shared() {
		return h.Done(c, ui.ConnectionPath(connection.ID), page.Tr(c, "Connection saved."))
	}
	if enabled {
		return h.Done(c, ui.ConnectionPath(connection.ID), page.Tr(c, "Connection enabled. Replay what was rejected meanwhile to catch up."))
	}
	return h.Done(c, ui.ConnectionPath(connection.ID), page.Tr(c, "Connection disabled. What arrives is kept, but rejected."))
}

func (h Pages) DeleteConnectionForm(c echo.Context, connection *connections.Connection) error {
	openLinks, err := h.Sales.CountOpenLinks(c.Request().Context(), connection.ID)
	if err != nil {
		return err
	}
	return h.Show(c, views.DeleteConnection(connection, openLinks, ui.Form{}))
}

// DeleteConnection deletes it, keeping its history.
func (h Pages) DeleteConnection(c echo.Context, connection *connections.Connection) error {
	openLinks, err := h.Sales.CountOpenLinks(c.Request().Context(), connection.ID)
	if err != nil {
		return err
	}
	if err := h.Checkout.EndLinkCodes(c.Request().Context(), connection.ID); err != nil {
		return err
	}
	if err := h.Manager.DeleteConnection(c.Request().Context(), connection, c.FormValue("only_here") != ""); err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.DeleteConnection(connection, openLinks, form) })
	}
	return h.Done(c, "/connections", page.Tr(c, "Connection deleted. Its deliveries and payments are kept."))
}
