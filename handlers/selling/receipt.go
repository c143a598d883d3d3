package selling

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/people"
	views "tillhook/views/selling"
)

// ShowReceipt is public to whoever has the link, so it shows no more than a cashier may see.
func (h Pages) ShowReceipt(c echo.Context) error {
	ctx := c.Request().Context()
	charge, err := h.Sales.ChargeByReceipt(ctx, c.Param("token"))
	if err != nil {
		return err
	}
	sale, err := h.Sales.Sale(ctx, charge, people.Cashier)
	if err != nil {
		return err
	}
	var purpose string
	if charge.LinkRef != "" {
		link, err := h.Sales.Link(ctx, people.Everything, charge.LinkRef)
		if err != nil {
			return err
		}
		purpose = link.Description
	}
	return h.ShowPublicly(c, views.Receipt(sale, purpose))
}
