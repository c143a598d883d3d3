package admin

import (
	"net/url"
	"slices"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/branches"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/storage"
	views "tillhook/views/admin"
	"tillhook/views/ui"
)

// ListPeople shows those whom the viewer manages, and the links that are waiting to be used.
func (h Pages) ListPeople(c echo.Context) error {
	users, err := h.People.Users(c.Request().Context(), app.ViewerOf(c))
	if err != nil {
		return err
	}
	links, err := h.People.Links(c.Request().Context(), app.ViewerOf(c))
	if err != nil {
		return err
	}
	holders, err := h.People.PINHolders(c.Request().Context())
	if err != nil {
		return err
	}
	return h.Show(c, views.People(users, links, holders))
}

// readBranches reads ui.BranchesField. A form that does not have it leaves them as they were.
func readBranches(c echo.Context, were branches.Set) (branches.Set, error) {
	ticked := c.Request().PostForm["branches"]
	switch {
	case slices.Contains(ticked, string(branches.All)):
		return branches.All, nil
	case len(ticked) == 0 && !c.Request().PostForm.Has(ui.BranchesAsked):
		return were, nil
	case len(ticked) == 0:
		return "", errs.Invalid("branches", "Choose at least one branch.")
	}
	return app.Directory(c).ReadBranches("branches", ticked)
}

func readGrant(c echo.Context, were branches.Set) (grant people.Grant, err error) {
	grant = people.Grant{Role: c.FormValue("role"), Branches: branches.All}
	if grant.Role != string(people.Admin) {
		grant.Branches, err = readBranches(c, were)
	}
	grant.Named = app.Directory(c).SayBranches(grant.Branches)
	return grant, err
}

func (h Pages) InviteForm(c echo.Context) error {
	return h.Show(c, views.Invite(page.Prefilled(url.Values{"role": {string(people.Cashier)}})))
}

// Invite makes the link, and shows it this once.
func (h Pages) Invite(c echo.Context) error {
	grant, err := readGrant(c, app.ViewerOf(c).Set)
	var link *people.Link
	if err == nil {
		link, err = h.Alerts.Invite(c.Request().Context(), app.ViewerOf(c), c.FormValue("email"), grant)
	}
	if err != nil {
		return h.ShowAgain(c, err, views.Invite)
	}
	return h.Show(c, views.NewLink(link))
}

func (h Pages) WithdrawLink(c echo.Context) error {
	if err := h.People.WithdrawLink(c.Request().Context(), app.ViewerOf(c), c.FormValue("email")); err != nil {
		return err
	}
	return h.Done(c, "/people", page.Tr(c, "The link no longer works."))
}

// RequireTwoStep makes it required of everyone, or no longer.
func (h Pages) RequireTwoStep(c echo.Context) error {
	required := c.FormValue("required") == "true"
	if err := h.People.RequireTwoStep(c.Request().Context(), required); err != nil {
		return err
	}
	if required {
		return h.Done(c, "/people", page.Tr(c, "Two-step sign-in is now required."))
	}
	return h.Done(c, "/people", page.Tr(c, "Two-step sign-in is now each person's choice."))
}

func (h Pages) WithPerson(handler func(echo.Context, *people.User) error) echo.HandlerFunc {
	return app.With(handler, func(c echo.Context) (*people.User, error) {
		return h.People.Managed(c.Request().Context(), app.ViewerOf(c), app.PathID[storage.UserID](c))
	})
}

func (h Pages) ShowPerson(c echo.Context, user *people.User) error {
	return h.Show(c, views.Person(user, ui.Form{}))
}

func (h Pages) DeactivateForm(c echo.Context, user *people.User) error {
	return h.Show(c, views.Deactivate(user))
}

// ChangePerson changes their role and branches, or deactivates or reactivates them.
func (h Pages) ChangePerson(c echo.Context, user *people.User) (err error) {
	var grant people.Grant
	if active := c.FormValue("active"); active != "" {
		err = h.People.SetActive(c.Request().Context(), app.ViewerOf(c), user.ID, active == "true")
	} else if grant, err = readGrant(c, user.Viewer().Set); err == nil {
		err = h.People.SetAccess(c.Request().Context(), app.ViewerOf(c), user.ID, grant)
	}
	if err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.Person(user, form) })
	}
	if user.ID == app.SessionOf(c).UserID { // who may no longer see the list
		return h.Done(c, "/", page.Tr(c, "Saved."))
	}
	return h.Done(c, "/people", page.Tr(c, "Saved. It holds from their next request."))
}

// OfferReset makes a reset link, and shows it this once.
func (h Pages) OfferReset(c echo.Context, user *people.User) error {
	link, err := h.Alerts.OfferReset(c.Request().Context(), app.ViewerOf(c), user.ID, c.FormValue("clear_two_step") != "")
	if err != nil {
		return err
	}
	return h.Show(c, views.NewLink(link))
}
