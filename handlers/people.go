package handlers

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/views"
)

// ListPeople shows everyone, and the links that are waiting to be used.
func (a *App) ListPeople(c echo.Context) error {
	users, err := a.Store.People.Users(c.Request().Context())
	if err != nil {
		return err
	}
	links, err := a.Store.People.Links(c.Request().Context())
	if err != nil {
		return err
	}
	return a.show(c, views.People(users, links))
}

// InviteForm asks for an e-mail address and a role.
func (a *App) InviteForm(c echo.Context) error {
	return a.show(c, views.Invite(prefilled(url.Values{"role": {string(people.Cashier)}})))
}

// Invite makes the link, and shows it this once.
func (a *App) Invite(c echo.Context) error {
	link, err := a.Store.People.Invite(c.Request().Context(), c.FormValue("email"), c.FormValue("role"))
	if err != nil {
		return a.showAgain(c, err, views.Invite)
	}
	return a.show(c, views.NewLink(link))
}

// WithdrawLink ends an invitation or a reset link.
func (a *App) WithdrawLink(c echo.Context) error {
	if err := a.Store.People.WithdrawLink(c.Request().Context(), c.FormValue("email")); err != nil {
		return err
	}
	return a.Done(c, "/people", "The link no longer works.")
}

// RequireTwoStep makes it required of everyone, or no longer.
func (a *App) RequireTwoStep(c echo.Context) error {
	required := c.FormValue("required") == "true"
	if err := a.Store.People.RequireTwoStep(c.Request().Context(), required); err != nil {
		return err
	}
	if required {
		return a.Done(c, "/people", "Two-step sign-in is now required.")
	}
	return a.Done(c, "/people", "Two-step sign-in is now each person's choice.")
}

// WithPerson finds the route's person for a handler.
func (a *App) WithPerson(handler func(echo.Context, *people.User) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		user, err := a.Store.People.User(c.Request().Context(), PathID[storage.UserID](c))
		if err != nil {
			return err
		}
		return handler(c, user)
	}
}

// ShowPerson is what an admin can do about someone.
func (a *App) ShowPerson(c echo.Context, user *people.User) error {
	return a.show(c, views.Person(user, views.Form{}))
}

// ChangePerson changes their role, or deactivates or reactivates them.
func (a *App) ChangePerson(c echo.Context, user *people.User) (err error) {
	if active := c.FormValue("active"); active != "" {
		err = a.Store.People.SetActive(c.Request().Context(), user.ID, active == "true")
	} else {
		err = a.Store.People.SetRole(c.Request().Context(), user.ID, c.FormValue("role"))
	}
	if err != nil {
		return a.showAgain(c, err, func(form views.Form) templ.Component { return views.Person(user, form) })
	}
	if user.ID == sessionOf(c).UserID { // who may no longer see the list
		return a.Done(c, "/", "Saved.")
	}
	return a.Done(c, "/people", "Saved. It holds from their next request.")
}

// OfferReset makes a reset link, and shows it this once.
func (a *App) OfferReset(c echo.Context, user *people.User) error {
	link, err := a.Store.People.OfferReset(c.Request().Context(), user.ID, c.FormValue("clear_two_step") != "")
	if err != nil {
		return err
	}
	return a.show(c, views.NewLink(link))
}
