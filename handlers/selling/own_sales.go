package selling

import (
	"strconv"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/models/sales"
)

// These keep a till that is on the shop's Wi-Fi to the sales that were rung up on it. Each reads its route's own way of naming one.

func (h Pages) OwnCharge(next echo.HandlerFunc) echo.HandlerFunc { return h.WithCharge(h.ifOwn(next)) }

func (h Pages) OwnReceipt(next echo.HandlerFunc) echo.HandlerFunc {
	return app.With(h.ifOwn(next), func(c echo.Context) (*sales.Charge, error) {
		h.FindLanguage(c) // which is the customer's
		return h.Sales.ChargeByReceipt(c.Request().Context(), c.Param("token"))
	})
}

func (h Pages) OwnHandover(next echo.HandlerFunc) echo.HandlerFunc {
	return app.With(h.ifOwn(next), func(c echo.Context) (*sales.Charge, error) {
		id, _ := strconv.ParseInt(c.Param("id"), 10, 64) // none has the id zero
		return h.Sales.ChargeOfHandover(c.Request().Context(), id)
	})
}

func (h Pages) ifOwn(next echo.HandlerFunc) func(echo.Context, *sales.Charge) error {
	return func(c echo.Context, charge *sales.Charge) error {
		if err := h.Sales.RequireWithinReach(c.Request().Context(), charge, h.tillOf(c)); err != nil {
			return err
		}
		return next(c)
	}
}
