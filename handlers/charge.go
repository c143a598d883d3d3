package handlers

import (
	"crypto/rand"
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/checkout"
	"tillhook/handlers/jobs"
	"tillhook/handlers/manage"
	"tillhook/handlers/reconcile"
	"tillhook/models/errs"
	"tillhook/models/intake"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/views"
)

// ChargePages are the till, charges and receipts.
type ChargePages struct {
	Renderer
	sales      *sales.Store
	lists      *lists.Store
	intake     *intake.Store
	reconciler reconcile.Service
	checkout   checkout.Service
	lookout    *jobs.Lookout
}

// NewChargePages takes what it uses from the app.
func NewChargePages(app *App) ChargePages {
	return ChargePages{
		Renderer:   NewRenderer(app),
		sales:      app.Store.Sales,
		lists:      app.Store.Lists,
		intake:     app.Store.Intake,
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
	c.Set(languageKey, people.English) // its badges are the till's, but the list is not translated
	return h.show(c, views.Charges(charges))
}

// ShowCharge is the cashier's view of a sale.
func (h ChargePages) ShowCharge(c echo.Context, charge *sales.Charge) (err error) {
	h.lookout.Notice(charge)
	page := views.SalePage{Key: rand.Text(), Own: charge.Owner.ID == ActorOf(c).ID}
	if page.Sale, err = h.sales.Sale(c.Request().Context(), charge, ActorOf(c).Role); err != nil {
		return err
	}
	if page.Screen, err = h.sales.Screen(c.Request().Context(), charge.ScreenID); err != nil && !errs.HasCode(err, errs.CodeNotFound) {
		return err
	}
	if page.Today, err = h.todaysSales(c); err != nil {
		return err
	}
	return h.show(c, views.Sale(page))
}

func toCharge(c echo.Context, charge *sales.Charge, err error) error {
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, views.ChargePath(charge))
}

// NextSale sets the sale aside, and returns to the keypad.
func (h ChargePages) NextSale(c echo.Context, charge *sales.Charge) error {
	if err := h.intake.SetAside(c.Request().Context(), charge, ActorOf(c).Owner); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, "/till")
}

// CancelCharge cancels it, and says whether it could still be paid.
func (h ChargePages) CancelCharge(c echo.Context, charge *sales.Charge) error {
	_, withdrawn, err := h.checkout.Cancel(c.Request().Context(), charge)
	if err != nil {
		return err
	}
	if !withdrawn { // its page warns that it can still be paid
		return toCharge(c, charge, nil)
	}
	return h.Done(c, "/till", views.CancelledSentence(languageOf(c)))
}

// ChargeAgain is "Try again", and "New code for the rest".
func (h ChargePages) ChargeAgain(c echo.Context, charge *sales.Charge) error {
	again, err := h.checkout.Again(c.Request().Context(), charge, chargeBy(c, sales.NewCharge{}))
	return toCharge(c, again, err)
}

// ResendCharge sends it again under the same id.
func (h ChargePages) ResendCharge(c echo.Context, charge *sales.Charge) error {
	resent, err := h.checkout.Resend(c.Request().Context(), charge)
	if err == nil && charge.Phase == sales.Accepted {
		return h.Done(c, views.ChargePath(resent), views.RefreshedSentence(languageOf(c)))
	}
	return toCharge(c, resent, err)
}

// RefreshCharge asks the provider about it now.
func (h ChargePages) RefreshCharge(c echo.Context, charge *sales.Charge) error {
	ctx, cancel := manage.Patiently(c.Request().Context())
	defer cancel()
	if err := h.reconciler.CheckCharge(ctx, Directory(c).AnyConnection(charge.ConnectionID), charge); err != nil {
		return err
	}
	return h.Done(c, localPath(c.FormValue("next")), views.RefreshedSentence(languageOf(c)))
}

// AttachPayment is a cashier's word that a payment on the static code is, or after all is not, this customer's.
func (h ChargePages) AttachPayment(c echo.Context, charge *sales.Charge) error {
	changed, err := h.checkout.Attach(c.Request().Context(), charge, c.FormValue("payment_id"), c.FormValue("undo") == "")
	return toCharge(c, changed, err)
}
