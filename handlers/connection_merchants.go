package handlers

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/connections"
	"tillhook/models/providers"
	"tillhook/views"
)

// MerchantsForm offers the account's merchants that have no connection.
func (h ConnectionPages) MerchantsForm(c echo.Context, connection *connections.Connection) error {
	merchants, err := h.manager.Merchants(c.Request().Context(), connection)
	if err != nil {
		return err
	}
	return h.show(c, views.MoreMerchants(connection, merchants, prefilled(url.Values{})))
}

// TakeMerchants gives each ticked merchant a connection. With none, it only ends the offer of new ones.
func (h ConnectionPages) TakeMerchants(c echo.Context, connection *connections.Connection) error {
	ids, err := h.manager.TakeMerchants(c.Request().Context(), connection, tickedMerchants(c))
	if err != nil {
		merchants, listErr := h.manager.Merchants(c.Request().Context(), connection)
		if listErr != nil {
			return err
		}
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.MoreMerchants(connection, merchants, form) })
	}
	if len(ids) == 0 {
		return h.Done(c, "/connections", tr(c, "No merchant was added."))
	}
	return h.Done(c, "/connections", Say(c, views.MerchantsConnected(len(ids))))
}

func tickedMerchants(c echo.Context) []string {
	form, _ := c.FormParams() // one that cannot be read has none
	return form[providers.MerchantField]
}
