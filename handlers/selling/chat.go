package selling

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/page"
	"tillhook/models/providers"
	"tillhook/models/sales"
	views "tillhook/views/selling"
	"tillhook/views/ui"
)

// ChatForm asks for a code to send by chat, which needs no public address.
func (h Pages) ChatForm(c echo.Context) error {
	values, err := h.remoteSaleDefaults(c)
	if err != nil {
		return err
	}
	return h.Show(c, views.NewChatCode(page.Prefilled(values)))
}

func (h Pages) ChargeByChat(c echo.Context) error {
	input := sales.NewCharge{
		ConnectionID: c.FormValue("connection_id"), Kind: string(providers.ChargeQR), OrderID: c.FormValue("order_id"), ByChat: true,
	}
	var charge *sales.Charge
	var err error
	if input.Amount, err = readCodeAmount(c); err == nil {
		charge, err = h.Checkout.Charge(c.Request().Context(), h.chargeBy(c, input))
	}
	if err != nil {
		return h.askAgain(c, err, views.NewChatCode)
	}
	return c.Redirect(http.StatusSeeOther, ui.ChargePath(charge))
}

// DownloadChatCode gives no picture of a code that should no longer be paid.
func (h Pages) DownloadChatCode(c echo.Context, charge *sales.Charge) error {
	if !charge.Waiting() || charge.Unwanted || !charge.ByChat {
		return c.Redirect(http.StatusSeeOther, ui.ChargePath(charge))
	}
	return sendCodePicture(c, charge)
}
