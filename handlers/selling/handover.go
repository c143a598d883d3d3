package selling

import (
	"net/url"
	"strconv"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/models/refunds"
	"tillhook/models/sales"
	views "tillhook/views/selling"
	"tillhook/views/ui"
)

func readHandover(c echo.Context, currency string) (n refunds.NewHandover, err error) {
	n.Note, n.By = c.FormValue("note"), app.ActorOf(c).Owner
	n.Seen, _ = strconv.ParseInt(c.FormValue("seen"), 10, 64) // without it, only the first one is taken
	n.Amount, err = money.ParseTyped(c.FormValue("amount"), currency)
	return n, errs.InField("amount", err)
}

// MakeUpForm offers all that the sale lacks.
func (h Pages) MakeUpForm(c echo.Context, charge *sales.Charge) error {
	return h.Show(c, views.MakeUp(charge, page.Prefilled(url.Values{"amount": {money.Decimal(charge.Overall.Lacks(), charge.Currency)}})))
}

func (h Pages) MakeUp(c echo.Context, charge *sales.Charge) error {
	n, err := readHandover(c, charge.Currency)
	if err == nil {
		err = h.Intake.MakeUp(c.Request().Context(), charge, n)
	}
	if err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.MakeUp(charge, form) })
	}
	return h.Done(c, ui.ChargePath(charge), page.Tr(c, "Recorded."))
}

// HandBackForm is filled in with what is known to be owed.
func (h Pages) HandBackForm(c echo.Context, view views.RefundPage) error {
	offered := offerOwed(c, &view, view.InHand(view.Payment))
	return h.Show(c, views.HandBack(view, page.Prefilled(offered)))
}

// HandBack records that some of a payment was handed back.
func (h Pages) HandBack(c echo.Context, view views.RefundPage) error {
	n, err := readHandover(c, view.Payment.Currency)
	if err == nil {
		err = h.Intake.HandBack(c.Request().Context(), view.Payment, n)
	}
	if err != nil {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.HandBack(view, form) })
	}
	if view.Sale.Charge != nil {
		return h.Done(c, ui.ChargePath(view.Sale.Charge), page.Tr(c, "Recorded."))
	}
	return h.Done(c, ui.RecordPath(view.Payment), page.Tr(c, "Recorded."))
}

// WithHandover gives a handler the route's id, if the viewer sees it.
func (h Pages) WithHandover(handler func(echo.Context, int64) error) echo.HandlerFunc {
	return app.With(handler, func(c echo.Context) (int64, error) {
		id, _ := strconv.ParseInt(c.Param("id"), 10, 64) // none has the id zero
		return id, h.Sales.RequireHandover(c.Request().Context(), app.ViewerOf(c), id)
	})
}

// Undo takes either back.
func (h Pages) Undo(c echo.Context, id int64) error {
	if err := h.Intake.UndoHandover(c.Request().Context(), id, app.ActorOf(c).Owner, app.ActorOf(c).Role.Refunds()); err != nil {
		return err
	}
	return h.Done(c, page.LocalPath(c.FormValue("next")), page.Tr(c, "Undone."))
}

// Return records that money which made up a sale was given back.
func (h Pages) Return(c echo.Context, id int64) error {
	if err := h.Intake.ReturnHandover(c.Request().Context(), id, app.ActorOf(c).Owner); err != nil {
		return err
	}
	return h.Done(c, page.LocalPath(c.FormValue("next")), page.Tr(c, "Recorded."))
}
