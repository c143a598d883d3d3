package selling

import (
	"crypto/rand"
	"net/url"
	"strconv"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/refunds"
	"tillhook/models/state"
	views "tillhook/views/selling"
	"tillhook/views/ui"
)

// WithRefundable gives a handler the route's payment, and how it stands for a refund.
func (h Pages) WithRefundable(handler func(echo.Context, views.RefundPage) error) echo.HandlerFunc {
	return func(c echo.Context) (err error) {
		var page views.RefundPage
		if page.Payment, err = h.History.Record(c.Request().Context(), state.Payment, c.Param("id"), app.ViewerOf(c)); err != nil {
			return err
		}
		if page.Refundable, err = h.Refunds.Refundable(c.Request().Context(), page.Payment); err != nil {
			return err
		}
		if page.Situation, err = h.Reports.SituationOf(c.Request().Context(), page.Payment, app.ActorOf(c).Role); err != nil {
			return err
		}
		page.Connection = app.Directory(c).AnyConnection(page.Payment.ConnectionID)
		return handler(c, page)
	}
}

// offerOwed is a form filled in with what is known to be owed, up to a limit, or empty.
// It notes on the page that the link to it promised something that no longer is.
func offerOwed(c echo.Context, page *views.RefundPage, most int64) url.Values {
	debt := page.Owed(page.Payment)
	page.Overtaken = debt.Amount == 0 && c.QueryParam("owed") != ""
	if again := c.QueryParam("again"); again != "" {
		compared, _ := strconv.Atoi(c.QueryParam("compared")) // without it, they were not asked
		debt, page.Overtaken = page.OwedAgain(again, compared)
	}
	if debt.Amount == 0 || page.InDoubt() {
		return nil
	}
	return url.Values{"amount": {money.Decimal(min(debt.Amount, most), page.Payment.Currency)}, "reason": {debt.Reason}}
}

// RefundForm offers what is owed or else, if nothing has gone back yet, all of the payment.
func (h Pages) RefundForm(c echo.Context, view views.RefundPage) error {
	offered := offerOwed(c, &view, view.Left)
	if offered == nil && !view.Overtaken && view.Taken == 0 && len(view.Refunding.Returns) == 0 && !view.InDoubt() {
		offered = url.Values{"amount": {money.Decimal(view.Left, view.Payment.Currency)}}
	}
	return h.Show(c, views.Refund(view, page.Prefilled(offered)))
}

// Refund shows the refund as understood, and makes it once that is confirmed.
func (h Pages) Refund(c echo.Context, page views.RefundPage) error {
	again := func(form ui.Form) templ.Component { return views.Refund(page, form) }
	amount, err := money.ParseTyped(c.FormValue("amount"), page.Payment.Currency)
	if err != nil {
		return h.ShowAgain(c, errs.InField("amount", err), again)
	}
	request := &refunds.RefundRequest{
		Amount: amount, Reason: c.FormValue("reason"), IBAN: c.FormValue("iban"), OwnerName: app.ActorOf(c).Name,
		IdempotencyKey: c.FormValue("key"),
	}
	if taken, err := strconv.ParseInt(c.FormValue("taken"), 10, 64); err == nil {
		request.SeenProgress = &taken
	}
	if request.IdempotencyKey == "" {
		if err := page.Check(request, page.Payment.Currency); err != nil {
			return h.ShowAgain(c, err, again)
		}
		request.IdempotencyKey = rand.Text()
		return h.Show(c, views.ConfirmRefund(page, request))
	}
	made, err := h.Checkout.Refund(c.Request().Context(), page.Connection, page.Payment, request)
	if err != nil {
		return err
	}
	return h.refundAnswered(c, page, made)
}

// refundAnswered returns to the payment, unless the refund has failed: that takes a page of its own, so that it cannot be missed.
func (h Pages) refundAnswered(c echo.Context, view views.RefundPage, request *refunds.RefundRequest) error {
	switch {
	case request.State.FellThrough():
		return h.Show(c, views.FailedRefund(view, request))
	case request.State == state.Completed:
		refunded := phrase.Say("Refunded {}.").Of(money.Said(request.Amount, view.Payment.Currency))
		return h.Done(c, ui.RecordPath(view.Payment), page.Say(c, refunded))
	}
	return h.Done(c, ui.RecordPath(view.Payment), page.Tr(c, "The provider has taken the refund on."))
}

// SettleRefund finds out what became of a refund whose answer was lost.
func (h Pages) SettleRefund(c echo.Context, view views.RefundPage) error {
	if view.Unsettled != nil {
		if err := h.Checkout.SendRefund(c.Request().Context(), view.Connection, view.Payment, view.Unsettled); err != nil {
			return err
		}
		return h.refundAnswered(c, view, view.Unsettled)
	}
	return h.Done(c, ui.RecordPath(view.Payment), page.Tr(c, "The provider has answered for every refund of this payment."))
}
