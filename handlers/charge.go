package handlers

import (
	"crypto/rand"
	"net/http"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/manage"
	"tillhook/models/errs"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/views"
)

// WithCharge finds the route's charge for a handler.
func (a *App) WithCharge(handler func(echo.Context, *sales.Charge) error) echo.HandlerFunc {
	return func(c echo.Context) error {
		charge, err := a.Store.Sales.Charge(c.Request().Context(), c.Param("id"))
		if err != nil {
			return err
		}
		return handler(c, charge)
	}
}

// ReadCharges reads the page of the list that the URL asks for, for the page and the API alike.
func (a *App) ReadCharges(c echo.Context) (page storage.Page[sales.Charge], err error) {
	filter, err := lists.ParseChargeFilter(c.QueryParams(), a.LocalNow(c))
	if err != nil {
		return page, err
	}
	request, err := storage.ParsePage(c.QueryParams())
	if err != nil {
		return page, err
	}
	filter.Role = ActorOf(c).Role
	return a.Store.Lists.Charges(c.Request().Context(), filter, request)
}

// ListCharges is the live list.
func (a *App) ListCharges(c echo.Context) error {
	charges, err := a.ReadCharges(c)
	if err != nil {
		return err
	}
	c.Set(languageKey, people.English) // its badges are the till's, but the list is not translated
	return a.show(c, views.Charges(charges))
}

// ShowCharge is the cashier's view of a sale.
func (a *App) ShowCharge(c echo.Context, charge *sales.Charge) (err error) {
	a.Lookout.Notice(charge)
	page := views.SalePage{Key: rand.Text(), Own: charge.Owner.ID == ActorOf(c).ID}
	if page.Sale, err = a.Store.Sales.Sale(c.Request().Context(), charge, ActorOf(c).Role); err != nil {
		return err
	}
	if page.Screen, err = a.Store.Sales.Screen(c.Request().Context(), charge.ScreenID); err != nil && !errs.HasCode(err, errs.CodeNotFound) {
		return err
	}
	if page.Today, err = a.todaysSales(c); err != nil {
		return err
	}
	return a.show(c, views.Sale(page))
}

func toCharge(c echo.Context, charge *sales.Charge, err error) error {
	if err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, views.ChargePath(charge))
}

// NextSale sets the sale aside, and returns to the keypad.
func (a *App) NextSale(c echo.Context, charge *sales.Charge) error {
	if err := a.Store.Intake.SetAside(c.Request().Context(), charge, ActorOf(c).Owner); err != nil {
		return err
	}
	return c.Redirect(http.StatusSeeOther, "/till")
}

// CancelCharge cancels it, and says whether it could still be paid.
func (a *App) CancelCharge(c echo.Context, charge *sales.Charge) error {
	_, withdrawn, err := a.Checkout.Cancel(c.Request().Context(), charge)
	if err != nil {
		return err
	}
	if !withdrawn { // its page warns that it can still be paid
		return toCharge(c, charge, nil)
	}
	return a.Done(c, "/till", views.CancelledSentence(languageOf(c)))
}

// ChargeAgain is "Try again", and "New code for the rest".
func (a *App) ChargeAgain(c echo.Context, charge *sales.Charge) error {
	again, err := a.Checkout.Again(c.Request().Context(), charge, chargeBy(c, sales.NewCharge{}))
	return toCharge(c, again, err)
}

// ResendCharge sends it again under the same id.
func (a *App) ResendCharge(c echo.Context, charge *sales.Charge) error {
	resent, err := a.Checkout.Resend(c.Request().Context(), charge)
	if err == nil && charge.Phase == sales.Accepted {
		return a.Done(c, views.ChargePath(resent), views.RefreshedSentence(languageOf(c)))
	}
	return toCharge(c, resent, err)
}

// RefreshCharge asks the provider about it now.
func (a *App) RefreshCharge(c echo.Context, charge *sales.Charge) error {
	ctx, cancel := manage.Patiently(c.Request().Context())
	defer cancel()
	if err := a.Reconciler.CheckCharge(ctx, Directory(c).AnyConnection(charge.ConnectionID), charge); err != nil {
		return err
	}
	return a.Done(c, localPath(c.FormValue("next")), views.RefreshedSentence(languageOf(c)))
}

// AttachPayment is a cashier's word that a payment on the static code is, or after all is not, this customer's.
func (a *App) AttachPayment(c echo.Context, charge *sales.Charge) error {
	changed, err := a.Checkout.Attach(c.Request().Context(), charge, c.FormValue("payment_id"), c.FormValue("undo") == "")
	return toCharge(c, changed, err)
}
