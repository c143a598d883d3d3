package admin

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/people"
	"tillhook/models/storage"
	views "tillhook/views/admin"
	"tillhook/views/ui"
)

// ListPeople shows everyone, and the links that are waiting to be used.
func (h Pages) ListPeople(c echo.Context) error {
	users, err := h.People.Users(c.Request().Context())
	if err != nil {
		return err
	}
	links, err := h.People.Links(c.Request().Context())
	if err != nil {
		return err
	}
	holders, err := h.People.PINHolders(c.Request().Context())
	if err != nil {
		return err
	}
	return h.Show(c, views.People(users, links, holders))
}

func (h Pages) InviteForm(c echo.Context) error {
	return h.Show(c, views.Invite(page.Prefilled(url.Values{"role": {string(people.Cashier)}})))
}

// Invite makes the link, and shows it this once.
func (h Pages) Invite(c echo.Context) error {
	link, err := h.Alerts.Invite(c.Request().Context(), c.FormValue("email"), c.FormValue("role"))
	if err != nil {
		return h.ShowAgain(c, err, views.Invite)
	}
	return h.Show(c, views.NewLink(link))
}

func (h Pages) WithdrawLink(c echo.Context) error {
	if err := h.People.WithdrawLink(c.Request().Context(), c.FormValue("email")); err != nil {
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
		return h.People.User(c.Request().Context(), app.PathID[storage.UserID](c))
	})
}

func (h Pages) ShowPerson(c echo.Context, user *people.User) error {
	return h.Show(c, views.Person(user, ui.Form{}))
}

func (h Pages) DeactivateForm(c echo.Context, user *people.User) error {
	return h.Show(c, views.Deactivate(user))
}

// ChangePerson changes their role, or deactivates or reactivates them.
func (h Pages) ChangePerson(c echo.Context, user *people.User) (err error) {
	if active := c.FormValue("active"); active != "" {
		err = h.People.SetActive(c.Request().Context(), user.ID, active == "true")
	} else {
		err = h.People.SetRole(c.Request().Context(), user.ID, c.FormValue("role"))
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
	link, err := h.Alerts.OfferReset(c.Request().Context(), user.ID, c.FormValue("clear_two_step") != "")
	if err != nil {
		return err
	}
	return h.Show(c, views.NewLink(link))
}
