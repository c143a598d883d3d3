package handlers

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/people"
	"tillhook/views"
)

// ShowReceipt is public to whoever has the link, so it shows no more than a cashier may see.
func (h ChargePages) ShowReceipt(c echo.Context) error {
	ctx := c.Request().Context()
	charge, err := h.sales.ChargeByReceipt(ctx, c.Param("token"))
	if err != nil {
		return err
	}
	sale, err := h.sales.Sale(ctx, charge, people.Cashier)
	if err != nil {
		return err
	}
	if c.QueryParams().Has("till") && languageInAddress(c) == "" { // the browser is the cashier's, not the customer's
		c.Set(languageKey, keptLanguage(c, charge.Language))
	}
	var purpose string
	if charge.LinkRef != "" {
		link, err := h.sales.Link(ctx, charge.LinkRef)
		if err != nil {
			return err
		}
		purpose = link.Description
	}
	return h.showPublicly(c, views.Receipt(sale, purpose))
}
