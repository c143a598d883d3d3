package handlers

import (
	"net/url"
	"strconv"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/models/errs"
	"tillhook/models/intake"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/sales"
	"tillhook/views"
)

// HandoverPages record money that was settled another way than through the provider.
type HandoverPages struct {
	Renderer
	intake *intake.Store
}

// NewHandoverPages takes what it uses from the app.
func NewHandoverPages(app *App) HandoverPages {
	return HandoverPages{Renderer: NewRenderer(app), intake: app.Store.Intake}
}

func readHandover(c echo.Context, currency string) (n sales.NewHandover, err error) {
	n.Note, n.By = c.FormValue("note"), ActorOf(c).Owner
	n.Seen, _ = strconv.ParseInt(c.FormValue("seen"), 10, 64) // without it, only the first one is taken
	n.Amount, err = money.ParseTyped(c.FormValue("amount"), currency)
	return n, errs.Faulty("amount", err)
}

// MakeUpForm offers all that the sale lacks.
func (h HandoverPages) MakeUpForm(c echo.Context, charge *sales.Charge) error {
	return h.show(c, views.MakeUp(charge, prefilled(url.Values{"amount": {money.Decimal(charge.Overall.Lacks(), charge.Currency)}})))
}

// MakeUp records that a short sale was made up.
func (h HandoverPages) MakeUp(c echo.Context, charge *sales.Charge) error {
	n, err := readHandover(c, charge.Currency)
	if err == nil {
		err = h.intake.MakeUp(c.Request().Context(), charge, n)
	}
	if err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.MakeUp(charge, form) })
	}
	return h.Done(c, views.ChargePath(charge), tr(c, "Recorded."))
}

// HandBackForm is filled in with what is known to be owed.
func (h HandoverPages) HandBackForm(c echo.Context, page views.RefundPage) error {
	offered := offerOwed(c, &page, page.InHand(page.Payment))
	return h.show(c, views.HandBack(page, prefilled(offered)))
}

// HandBack records that some of a payment was handed back.
func (h HandoverPages) HandBack(c echo.Context, page views.RefundPage) error {
	n, err := readHandover(c, page.Payment.Currency)
	if err == nil {
		err = h.intake.HandBack(c.Request().Context(), page.Payment, n)
	}
	if err != nil {
		return h.showAgain(c, err, func(form views.Form) templ.Component { return views.HandBack(page, form) })
	}
	if page.Sale.Charge != nil {
		return h.Done(c, views.ChargePath(page.Sale.Charge), tr(c, "Recorded."))
	}
	return h.Done(c, views.RecordPath(page.Payment), tr(c, "Recorded."))
}

// Undo takes either back.
func (h HandoverPages) Undo(c echo.Context) error {
	id, _ := strconv.ParseInt(c.Param("id"), 10, 64) // none has the id zero
	if err := h.intake.UndoHandover(c.Request().Context(), id, ActorOf(c).Owner, ActorOf(c).Role == people.Admin); err != nil {
		return err
	}
	return h.Done(c, localPath(c.FormValue("next")), tr(c, "Undone."))
}

// Return records that money which made up a sale was given back.
func (h HandoverPages) Return(c echo.Context) error {
	id, _ := strconv.ParseInt(c.Param("id"), 10, 64) // none has the id zero
	if err := h.intake.ReturnHandover(c.Request().Context(), id, ActorOf(c).Owner); err != nil {
		return err
	}
	return h.Done(c, localPath(c.FormValue("next")), tr(c, "Recorded."))
}
