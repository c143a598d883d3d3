package admin

import (
	"net/url"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/branches"
	"tillhook/models/people"
	"tillhook/models/storage"
	views "tillhook/views/admin"
)

func (h Pages) ListTokens(c echo.Context) error {
	tokens, err := h.People.APITokens(c.Request().Context())
	if err != nil {
		return err
	}
	return h.Show(c, views.Tokens(tokens))
}

func (h Pages) NewTokenForm(c echo.Context) error {
	return h.Show(c, views.NewToken(page.Prefilled(url.Values{"role": {string(people.Cashier)}})))
}

// CreateToken makes one, and shows it this once.
func (h Pages) CreateToken(c echo.Context) error {
	grant, err := readGrant(c, branches.All)
	var token string
	if err == nil {
		token, err = h.People.CreateAPIToken(c.Request().Context(), c.FormValue("name"), grant, c.FormValue("expires"))
	}
	if err != nil {
		return h.ShowAgain(c, err, views.NewToken)
	}
	return h.Show(c, views.TokenMade(token))
}

func (h Pages) RevokeTokenForm(c echo.Context) error {
	token, err := h.People.APIToken(c.Request().Context(), app.PathID[storage.TokenID](c))
	if err != nil {
		return err
	}
	return h.Show(c, views.RevokeToken(token))
}

func (h Pages) RevokeToken(c echo.Context) error {
	if err := h.People.RevokeAPIToken(c.Request().Context(), app.PathID[storage.TokenID](c)); err != nil {
		return err
	}
	return h.Done(c, "/tokens", page.Tr(c, "Token revoked."))
}
