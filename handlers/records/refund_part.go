package records

import (
	"slices"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/errs"
	"tillhook/models/history"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/state"
	views "tillhook/views/records"
	"tillhook/views/ui"
)

// WithRefundPart gives a handler the route's payment, and the partial refund of it that the request names.
func (h Pages) WithRefundPart(handler func(echo.Context, *ledger.Record, history.RefundPart) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		payment, err := h.History.Record(c.Request().Context(), state.Payment, c.Param("id"), app.ViewerOf(c))
		if err != nil {
			return err
		}
		parts, err := h.History.RefundParts(c.Request().Context(), app.Directory(c), payment)
		if err != nil {
			return err
		}
		i := slices.IndexFunc(parts, func(part history.RefundPart) bool { return part.Name == c.FormValue("part") })
		if i < 0 {
			return history.ErrNoSuchPart
		}
		return handler(c, payment, parts[i])
	}
}

// EnterRefundForm asks for an amount that the provider does not report.
func (h Pages) EnterRefundForm(c echo.Context, payment *ledger.Record, part history.RefundPart) error {
	return h.Show(c, views.EnterRefund(payment, part, page.Prefilled(views.EnteredAmount(part))))
}

// EnterRefund takes an admin's word for it, or takes that back.
func (h Pages) EnterRefund(c echo.Context, payment *ledger.Record, part history.RefundPart) (err error) {
	again := func(form ui.Form) templ.Component { return views.EnterRefund(payment, part, form) }
	var amount int64
	if c.FormValue("unknown") == "" {
		if amount, err = money.ParseTyped(c.FormValue("amount"), payment.Currency); err != nil {
			return h.ShowAgain(c, errs.InField("amount", err), again)
		}
	}
	if err := h.Intake.EnterRefund(c.Request().Context(), payment.ID, part.Name, amount); err != nil {
		return h.ShowAgain(c, err, again)
	}
	return h.Done(c, ui.RecordPath(payment), page.Tr(c, "Saved."))
}
