package selling

import (
	"cmp"
	"crypto/rand"
	"net/http"
	"net/url"
	"strconv"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/handlers/services/manage"
	"tillhook/models/errs"
	"tillhook/models/sales"
	views "tillhook/views/selling"
	"tillhook/views/ui"
)

func (h Pages) ListCharges(c echo.Context) error {
	charges, err := h.ReadCharges(c)
	if err != nil {
		return err
	}
	return h.Show(c, views.Charges(charges))
}

func (h Pages) ShowCharge(c echo.Context, charge *sales.Charge) error {
	return h.showSale(c, charge, nil)
}

func (h Pages) showSale(c echo.Context, charge *sales.Charge, refusal *errs.Error) (err error) {
	page := views.SalePage{Key: rand.Text(), Refusal: refusal}
	if page.Sale, err = h.Sales.Sale(c.Request().Context(), charge, app.ActorOf(c).Role); err != nil {
		return err
	}
	h.ShownCharges.Add(page.Attempts...)
	current := page.Current()
	page.Own, page.Reader = h.tillOf(c).Has(current), app.ActorOf(c).ID
	if page.Shown, err = h.toNote(c, current); err != nil {
		return err
	}
	page.Screen, err = h.Sales.Screen(c.Request().Context(), app.ViewerOf(c), current.ScreenID)
	if err != nil && !errs.HasCode(err, errs.CodeNotFound) {
		return err
	}
	if page.LeftBehind, err = h.leftBehind(c); err != nil {
		return err
	}
	if page.Situation, err = h.Reports.SituationOfSale(c.Request().Context(), page.Sale, app.ActorOf(c).Role); err != nil {
		return err
	}
	atTheCounter := page.Own && current.AtTill && !current.SetAside // where the customer may be reading the screen
	if !atTheCounter && !h.Sessions.OverWiFi() {
		if page.File, err = h.Desk.FileOnSale(c.Request().Context(), app.ViewerOf(c), app.Directory(c), page.Sale); err != nil {
			return err
		}
	}
	if page.Overall.Held > 0 {
		if page.Admins, err = h.People.RefunderNames(c.Request().Context(), charge.Branch(app.Directory(c))); err != nil {
			return err
		}
	}
	if refusal != nil {
		return h.Render(c, http.StatusConflict, views.Sale(page))
	}
	return h.Show(c, views.Sale(page))
}

// toNote is what NoteShown is to be sent, or nil if it would change nothing.
func (h Pages) toNote(c echo.Context, current *sales.Charge) (url.Values, error) {
	opened := c.Request().Method == http.MethodGet && !page.IsHTMX(c)
	resumes, err := h.Sales.WouldResume(c.Request().Context(), current, h.tillOf(c), opened)
	if !resumes && !h.tillOf(c).HasYetToShow(current) {
		return nil, err
	}
	return url.Values{"seen": {strconv.FormatInt(current.Overall.Moves, 10)}, "opened": {strconv.FormatBool(opened && resumes)}}, err
}

// NoteShown hears from a sale's page that the cashier has it before them. A till that goes back to an unpaid sale takes it up again.
func (h Pages) NoteShown(c echo.Context, charge *sales.Charge) error {
	ctx, till := c.Request().Context(), h.tillOf(c)
	seen, _ := strconv.ParseInt(c.FormValue("seen"), 10, 64) // without it, nothing has been seen
	if err := cmp.Or(h.Sales.Resume(ctx, charge, till, c.FormValue("opened") == "true"),
		h.Sales.NoteShown(ctx, charge, till, seen)); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}

// afterPress leads to the sale. If the press has been refused, it says why over the sale as it now stands.
func (h Pages) afterPress(c echo.Context, pressed, result *sales.Charge, err error) error {
	if refusal := errs.AsError(err); refusal != nil {
		return h.showSale(c, pressed, refusal)
	}
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, ui.ChargePath(result))
}

// NextSale sets the sale aside, and returns to the keypad.
func (h Pages) NextSale(c echo.Context, charge *sales.Charge) error {
	seen, err := strconv.ParseInt(c.FormValue("seen"), 10, 64)
	if err != nil {
		seen = charge.Overall.Moves
	}
	if err := h.Sales.MoveOn(c.Request().Context(), charge, h.tillOf(c), seen); err != nil {
		return err
	}
	if page.IsHTMX(c) { // "Got it", on a page where the next amount may be half typed
		return c.NoContent(http.StatusNoContent)
	}
	return c.Redirect(http.StatusSeeOther, "/till")
}

// CancelCharge cancels it. Its page says whether it could still be paid.
func (h Pages) CancelCharge(c echo.Context, charge *sales.Charge) error {
	cancelled, _, err := h.Checkout.Cancel(c.Request().Context(), charge)
	return h.afterPress(c, charge, cancelled, err)
}

// ChargeAgain is "Try again", and "Ask for the rest".
func (h Pages) ChargeAgain(c echo.Context, charge *sales.Charge) error {
	again, err := h.Checkout.Again(c.Request().Context(), charge, h.chargeBy(c, sales.NewCharge{}))
	return h.afterPress(c, charge, again, err)
}

// ResendCharge sends it again under the same id.
func (h Pages) ResendCharge(c echo.Context, charge *sales.Charge) error {
	resent, err := h.Checkout.Resend(c.Request().Context(), charge)
	if err == nil && charge.Phase == sales.Accepted {
		return h.Done(c, ui.ChargePath(resent), page.Tr(c, "Up to date with the provider."))
	}
	return h.afterPress(c, charge, resent, err)
}

func (h Pages) RefreshCharge(c echo.Context, charge *sales.Charge) error {
	ctx, cancel := manage.WithProviderTimeout(c.Request().Context())
	defer cancel()
	if err := h.Reconciler.CheckCharge(ctx, app.Directory(c).AnyConnection(charge.ConnectionID), charge); err != nil {
		return err
	}
	return h.Done(c, page.LocalPath(c.FormValue("next")), page.Tr(c, "Up to date with the provider."))
}

// AttachPayment is a cashier's word that a payment on the static code is, or after all is not, this customer's.
func (h Pages) AttachPayment(c echo.Context, charge *sales.Charge) error {
	changed, err := h.Checkout.Attach(c.Request().Context(), charge, c.FormValue("payment_id"), c.FormValue("undo") == "")
	return h.afterPress(c, charge, changed, err)
}
