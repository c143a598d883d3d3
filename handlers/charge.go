package handlers

import (
	"crypto/rand"
	"net/http"
	"strconv"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/checkout"
	"tillhook/handlers/jobs"
	"tillhook/handlers/manage"
	"tillhook/handlers/reconcile"
	"tillhook/models/errs"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/views"
)

// ChargePages are the till, charges and receipts.
type ChargePages struct {
	Renderer
	people     *people.Store
	sales      *sales.Store
	lists      *lists.Store
	reports    *reports.Store
	reconciler reconcile.Service
	checkout   checkout.Service
	lookout    *jobs.Lookout
}

// NewChargePages takes what it uses from the app.
func NewChargePages(app *App) ChargePages {
	return ChargePages{
		Renderer:   NewRenderer(app),
		people:     app.Store.People,
		sales:      app.Store.Sales,
		lists:      app.Store.Lists,
		reports:    app.Store.Reports,
		reconciler: app.Reconciler.Service(),
		checkout:   app.Checkout.Service(),
		lookout:    app.Lookout,
	}
}

// WithCharge finds the route's charge for a handler.
func (h ChargePages) WithCharge(handler func(echo.Context, *sales.Charge) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		charge, err := h.sales.Charge(c.Request().Context(), c.Param("id"))
		if err != nil {
			return err
		}
		return handler(c, charge)
	}
}

// ReadCharges reads the page of the list that the URL asks for, for the page and the API alike.
func (h ChargePages) ReadCharges(c echo.Context) (page storage.Page[sales.Charge], err error) {
	filter, err := lists.ParseChargeFilter(c.QueryParams(), h.LocalNow(c))
	if err != nil {
		return page, err
	}
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return page, err
	}
	filter.Role = ActorOf(c).Role
	return h.lists.Charges(c.Request().Context(), filter, request)
}

// ListCharges is the live list.
func (h ChargePages) ListCharges(c echo.Context) error {
	charges, err := h.ReadCharges(c)
	if err != nil {
		return err
	}
	return h.show(c, views.Charges(charges))
}

// ShowCharge is the cashier's view of a charge's sale.
func (h ChargePages) ShowCharge(c echo.Context, charge *sales.Charge) error {
	return h.showSale(c, charge, nil)
}

func (h ChargePages) showSale(c echo.Context, charge *sales.Charge, refusal *errs.Error) (err error) {
	page := views.SalePage{Key: rand.Text(), Refusal: refusal}
	if page.Sale, err = h.resumedSale(c, charge); err != nil {
		return err
	}
	h.lookout.NoticeAll(page.Attempts)
	current := page.Current()
	page.Own, page.Reader = tillOf(c).Has(current), ActorOf(c).ID
	_ = h.sales.NoteShown(c.Request().Context(), current, tillOf(c)) // at worst, what was shown is announced as well
	if page.Screen, err = h.sales.Screen(c.Request().Context(), current.ScreenID); err != nil && !errs.HasCode(err, errs.CodeNotFound) {
		return err
	}
	if page.LeftBehind, err = h.leftBehind(c); err != nil {
		return err
	}
	if page.Situation, err = h.reports.SituationOfSale(c.Request().Context(), page.Sale); err != nil {
		return err
	}
	if page.Overall.Held > 0 {
		if page.Admins, err = h.people.AdminNames(c.Request().Context()); err != nil {
			return err
		}
	}
	if refusal != nil {
		return h.Render(c, http.StatusConflict, views.Sale(page))
	}
	return h.show(c, views.Sale(page))
}

// resumedSale reads a sale, which a till that goes back to it unpaid takes up again.
func (h ChargePages) resumedSale(c echo.Context, charge *sales.Charge) (sales.Sale, error) {
	ctx, role := c.Request().Context(), ActorOf(c).Role
	sale, err := h.sales.Sale(ctx, charge, role)
	if err != nil {
		return sale, err
	}
	opened := c.Request().Method == http.MethodGet && !IsHTMX(c)
	if changed, err := h.sales.Resume(ctx, sale.Current(), tillOf(c), opened); err != nil || !changed {
		return sale, err
	}
	return h.sales.Sale(ctx, charge, role)
}

// afterPress leads to the sale. If the press has been refused, it says why over the sale as it now stands.
func (h ChargePages) afterPress(c echo.Context, pressed, result *sales.Charge, err error) error {
	if refusal := errs.AsError(err); refusal != nil {
		return h.showSale(c, pressed, refusal)
	}
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, views.ChargePath(result))
}

// NextSale sets the sale aside, and returns to the keypad.
func (h ChargePages) NextSale(c echo.Context, charge *sales.Charge) error {
	seen, err := strconv.ParseInt(c.FormValue("seen"), 10, 64)
	if err != nil {
		seen = charge.Overall.Moves
	}
	if err := h.sales.MoveOn(c.Request().Context(), charge, tillOf(c), seen); err != nil {
		return err
	}
	if IsHTMX(c) { // "Got it", on a page where the next amount may be half typed
		return c.NoContent(http.StatusNoContent)
	}
	return c.Redirect(http.StatusSeeOther, "/till")
}

// CancelCharge cancels it. Its page says whether it could still be paid.
func (h ChargePages) CancelCharge(c echo.Context, charge *sales.Charge) error {
	cancelled, _, err := h.checkout.Cancel(c.Request().Context(), charge)
	return h.afterPress(c, charge, cancelled, err)
}

// ChargeAgain is "Try again", and "Ask for the rest".
func (h ChargePages) ChargeAgain(c echo.Context, charge *sales.Charge) error {
	again, err := h.checkout.Again(c.Request().Context(), charge, chargeBy(c, sales.NewCharge{}))
	return h.afterPress(c, charge, again, err)
}

// ResendCharge sends it again under the same id.
func (h ChargePages) ResendCharge(c echo.Context, charge *sales.Charge) error {
	resent, err := h.checkout.Resend(c.Request().Context(), charge)
	if err == nil && charge.Phase == sales.Accepted {
		return h.Done(c, views.ChargePath(resent), tr(c, "Up to date with the provider."))
	}
	return h.afterPress(c, charge, resent, err)
}

// RefreshCharge asks the provider about it now.
func (h ChargePages) RefreshCharge(c echo.Context, charge *sales.Charge) error {
	ctx, cancel := manage.Patiently(c.Request().Context())
	defer cancel()
	if err := h.reconciler.CheckCharge(ctx, Directory(c).AnyConnection(charge.ConnectionID), charge); err != nil {
		return err
	}
	return h.Done(c, localPath(c.FormValue("next")), tr(c, "Up to date with the provider."))
}

// AttachPayment is a cashier's word that a payment on the static code is, or after all is not, this customer's.
func (h ChargePages) AttachPayment(c echo.Context, charge *sales.Charge) error {
	changed, err := h.checkout.Attach(c.Request().Context(), charge, c.FormValue("payment_id"), c.FormValue("undo") == "")
	return h.afterPress(c, charge, changed, err)
}
