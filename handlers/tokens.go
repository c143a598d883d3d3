package handlers

import (
	"net/url"

	"github.com/labstack/echo/v4"

	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/views"
)

// ListTokens shows the API tokens.
func (a *App) ListTokens(c echo.Context) error {
	tokens, err := a.Store.People.APITokens(c.Request().Context())
	if err != nil {
		return err
	}
	return a.show(c, views.Tokens(tokens))
}

// NewTokenForm asks for a name, a role and a last day.
func (a *App) NewTokenForm(c echo.Context) error {
	return a.show(c, views.NewToken(prefilled(url.Values{"role": {string(people.Cashier)}})))
}

// CreateToken makes one, and shows it this once.
func (a *App) CreateToken(c echo.Context) error {
	token, err := a.Store.People.CreateAPIToken(c.Request().Context(), c.FormValue("name"), people.Role(c.FormValue("role")), c.FormValue("expires"))
	if err != nil {
		return a.showAgain(c, err, views.NewToken)
	}
	return a.show(c, views.TokenMade(token))
}

// RevokeToken ends one.
func (a *App) RevokeToken(c echo.Context) error {
	if err := a.Store.People.RevokeAPIToken(c.Request().Context(), PathID[storage.TokenID](c)); err != nil {
		return err
	}
	return a.Done(c, "/tokens", "Token revoked.")
}
