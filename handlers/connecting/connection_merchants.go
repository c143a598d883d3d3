package connecting

import (
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/page"
	"tillhook/models/connections"
	"tillhook/models/providers"
	"tillhook/models/storage"
	views "tillhook/views/connecting"
	"tillhook/views/ui"
)

// MerchantsForm offers the account's merchants that have no connection.
func (h Pages) MerchantsForm(c echo.Context, connection *connections.Connection) error {
	merchants, err := h.Manager.Merchants(c.Request().Context(), connection)
	if err != nil {
		return err
	}
	return h.Show(c, views.MoreMerchants(connection, merchants, page.Prefilled(url.Values{})))
}

// TakeMerchants gives each ticked merchant a connection. With none, it only ends the offer of new ones.
func (h Pages) TakeMerchants(c echo.Context, connection *connections.Connection) error {
	ids, err := h.Manager.TakeMerchants(c.Request().Context(), connection, tickedMerchants(c))
	if err != nil {
		merchants, listErr := h.Manager.Merchants(c.Request().Context(), connection)
		if listErr != nil {
			return err
		}
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.MoreMerchants(connection, merchants, form) })
	}
	if err := h.branchForEach(c, ids); err != nil {
		return err
	}
	if len(ids) == 0 {
		return h.Done(c, "/connections", page.Tr(c, "No merchant was added."))
	}
	return h.Done(c, "/connections", page.Say(c, views.MerchantsConnected(len(ids))))
}

func tickedMerchants(c echo.Context) []string {
	form, _ := c.FormParams() // one that cannot be read has none
	return form[providers.MerchantField]
}

// branchForEach gives each a branch of its own, if that was ticked.
func (h Pages) branchForEach(c echo.Context, ids []storage.ConnectionID) error {
	if c.FormValue("branch_for_each") == "" {
		return nil
	}
	return h.Intake.BranchForEach(c.Request().Context(), ids)
}
