package handlers

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/alerts"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/views"
)

// PeoplePages manage people and API tokens.
type PeoplePages struct {
	Renderer
	people *people.Store
	alerts *alerts.Store
}

// NewPeoplePages takes what it uses from the app.
func NewPeoplePages(app *App) PeoplePages {
	return PeoplePages{
		Renderer: NewRenderer(app),
		people:   app.Store.People,
		alerts:   app.Store.Alerts,
	}
}

// ListPeople shows everyone, and the links that are waiting to be used.
func (h PeoplePages) ListPeople(c echo.Context) error {
	users, err := h.people.Users(c.Request().Context())
	if err != nil {
		return err
	}
	links, err := h.people.Links(c.Request().Context())
	if err != nil {
		return err
	}
	return h.show(c, views.People(users, links))
}

// InviteForm asks for an e-mail address and a role.
func (h PeoplePages) InviteForm(c echo.Context) error {
	return h.show(c, views.Invite(prefilled(url.Values{"role": {string(people.Cashier)}})))
}

// Invite makes the link, and shows it this once.
func (h PeoplePages) Invite(c echo.Context) error {
	link, err := h.alerts.Invite(c.Request().Context(), c.FormValue("email"), c.FormValue("role"))
	if err != nil {
		return h.showAgain(c, err, views.Invite)
	}
	return h.show(c, views.NewLink(link))
}

// WithdrawLink ends an invitation or a reset link.
func (h PeoplePages) WithdrawLink(c echo.Context) error {
	if err := h.people.WithdrawLink(c.Request().Context(), c.FormValue("email")); err != nil {
		return err
	}
	return h.Done(c, "/people", tr(c, "The link no longer works."))
}

// RequireTwoStep makes it required of everyone, or no longer.
func (h PeoplePages) RequireTwoStep(c echo.Context) error {
	required := c.FormValue("required") == "true"
	if err := h.people.RequireTwoStep(c.Request().Context(), required); err != nil {
		return err
	}
	if required {
		return h.Done(c, "/people", tr(c, "Two-step sign-in is now required."))
	}
	return h.Done(c, "/people", tr(c, "Two-step sign-in is now each person's choice."))
}

// WithPerson finds the route's person for a handler.
func (h PeoplePages) WithPerson(handler func(echo.Context, *people.User) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		user, err := h.people.User(c.Request().Context(), PathID[storage.UserID](c))
		if err != nil {
			return err
		}
		return handler(c, user)
	}
}

// ShowPerson is what an admin can do about someone.
func (h PeoplePages) ShowPerson(c echo.Context, user *people.User) error {
	return h.show(c, views.Person(user, views.Form{}))
}

// ChangePerson changes their role, or deactivates or reactivates them.
func (h PeoplePages) ChangePerson(c echo.Context, user *people.User) (err error) {
	if active := c.FormValue("active"); active != "" {
		err = h.people.SetActive(c.Request().Context(), user.ID, active == "true")
	} else {
		err = h.people.SetRole(c.Request().Context(), user.ID, c.FormValue("role"))
	}
	if err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.Person(user, form) })
	}
	if user.ID == sessionOf(c).UserID { // who may no longer see the list
		return h.Done(c, "/", tr(c, "Saved."))
	}
	return h.Done(c, "/people", tr(c, "Saved. It holds from their next request."))
}

// OfferReset makes a reset link, and shows it this once.
func (h PeoplePages) OfferReset(c echo.Context, user *people.User) error {
	link, err := h.alerts.OfferReset(c.Request().Context(), user.ID, c.FormValue("clear_two_step") != "")
	if err != nil {
		return err
	}
	return h.show(c, views.NewLink(link))
}
