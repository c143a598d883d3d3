package admin

import (
	"net/http"
	"net/url"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/connections"
	"tillhook/models/storage"
	views "tillhook/views/admin"
)

func (h Pages) ListBranches(c echo.Context) error {
	if !app.Directory(c).HasBranches() {
		return c.Redirect(http.StatusSeeOther, "/branches/new")
	}
	return h.Show(c, views.Branches())
}

func (h Pages) NewBranchForm(c echo.Context) error {
	return h.Show(c, views.NewBranch(page.Prefilled(url.Values{"with_connections": {"true"}})))
}

// CreateBranch makes two in a shop that has none: the one that it has been, and the new one.
func (h Pages) CreateBranch(c echo.Context) (err error) {
	if ctx := c.Request().Context(); c.Request().PostForm.Has("first_name") {
		err = h.Intake.BranchOut(ctx, c.FormValue("first_name"), c.FormValue("name"), c.FormValue("with_connections") != "")
	} else {
		_, err = h.Connections.CreateBranch(ctx, c.FormValue("name"))
	}
	if err != nil {
		return h.ShowAgain(c, err, views.NewBranch)
	}
	return h.Done(c, "/branches", page.Tr(c, "Branch added. Give it a connection or share one, and then choose its people."))
}

func WithBranch(handler func(echo.Context, *connections.Branch) error) echo.HandlerFunc {
	return app.With(handler, func(c echo.Context) (*connections.Branch, error) {
		return app.Directory(c).Branch(app.PathID[storage.BranchID](c))
	})
}

func (h Pages) RenameBranchForm(c echo.Context, b *connections.Branch) error {
	return h.Show(c, views.RenameBranch(page.Prefilled(url.Values{"name": {b.Name}})))
}

func (h Pages) RenameBranch(c echo.Context, b *connections.Branch) error {
	if err := h.Connections.RenameBranch(c.Request().Context(), b.ID, c.FormValue("name")); err != nil {
		return h.ShowAgain(c, err, views.RenameBranch)
	}
	return h.Done(c, "/branches", page.Tr(c, "Saved."))
}
