package handlers

import (
	"net/url"

	"github.com/labstack/echo/v4"

	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/views"
)

// ListTokens shows the API tokens.
func (h PeoplePages) ListTokens(c echo.Context) error {
	tokens, err := h.people.APITokens(c.Request().Context())
	if err != nil {
		return err
	}
	return h.show(c, views.Tokens(tokens))
}

// NewTokenForm asks for a name, a role and a last day.
func (h PeoplePages) NewTokenForm(c echo.Context) error {
	return h.show(c, views.NewToken(prefilled(url.Values{"role": {string(people.Cashier)}})))
}

// CreateToken makes one, and shows it this once.
func (h PeoplePages) CreateToken(c echo.Context) error {
	token, err := h.people.CreateAPIToken(c.Request().Context(), c.FormValue("name"), people.Role(c.FormValue("role")), c.FormValue("expires"))
	if err != nil {
		return h.showAgain(c, err, views.NewToken)
	}
	return h.show(c, views.TokenMade(token))
}

// RevokeToken ends one.
func (h PeoplePages) RevokeToken(c echo.Context) error {
	if err := h.people.RevokeAPIToken(c.Request().Context(), PathID[storage.TokenID](c)); err != nil {
		return err
	}
	return h.Done(c, "/tokens", tr(c, "Token revoked."))
}
