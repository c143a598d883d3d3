package selling

import (
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"tillhook/handlers/app"
	"tillhook/handlers/page"
	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/models/refunds"
	views "tillhook/views/selling"
	"tillhook/views/ui"
)

// AskForm offers what is owed or else, if nothing has gone back yet, all of the payment.
func (h Pages) AskForm(c echo.Context, view views.RefundPage) error {
	most, offered := view.InHand(view.Payment), url.Values{}
	if owed := offerOwed(c, &view, most); owed != nil {
		offered.Set("amount", owed.Get("amount"))
	} else if view.Taken == 0 && len(view.Refunding.Returns) == 0 && !view.InDoubt() {
		offered.Set("amount", money.Decimal(most, view.Payment.Currency))
	}
	return h.Show(c, views.AskForRefund(view, page.Prefilled(offered)))
}

func (h Pages) Ask(c echo.Context, view views.RefundPage) (err error) {
	n := refunds.NewAsk{Reason: c.FormValue("reason")}
	if debt := view.Owed(view.Payment); debt.Amount > 0 {
		n.ProviderReason = debt.Reason
	}
	n.Seen, _ = strconv.ParseInt(c.FormValue("seen"), 10, 64) // without it, only a first refund can be asked for
	n.Amount, err = money.ParseTyped(c.FormValue("amount"), view.Payment.Currency)
	if err = errs.InField("amount", err); err == nil {
		err = h.Refunds.Ask(c.Request().Context(), view.Payment.ID, n)
	}
	if err != nil {
		view.Refusal = errs.AsError(err)
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.AskForRefund(view, form) })
	}
	return h.Done(c, ui.RecordPath(view.Payment), page.Tr(c, "Asked. A manager or an admin will approve or decline it."))
}

// WithAsk gives a handler the request that its form names. One that someone else has answered first is shown as it now stands.
func (h Pages) WithAsk(handler func(echo.Context, views.RefundPage, *refunds.RefundAsk) error) echo.HandlerFunc {
	return h.WithRefundable(func(c echo.Context, view views.RefundPage) error {
		i := slices.IndexFunc(view.Asks, func(a *refunds.RefundAsk) bool {
			return a.PaymentID == view.Payment.ID && strconv.FormatInt(a.ID, 10) == c.FormValue("ask")
		})
		if i < 0 {
			return errs.NotFound("There is no such request.")
		}
		if err := handler(c, view, view.Asks[i]); !errors.Is(err, refunds.ErrAskEnded) {
			return err
		}
		return h.WithRefundable(func(c echo.Context, now views.RefundPage) error {
			now.Refusal = errs.AsError(refunds.ErrAskEnded)
			return h.Render(c, http.StatusConflict, views.Answered(now))
		})(c)
	})
}

func (h Pages) ApproveForm(c echo.Context, view views.RefundPage, ask *refunds.RefundAsk) error {
	if ask.State != refunds.AskOpen {
		return refunds.ErrAskEnded
	}
	if refunds.IsSentByAPI(view.Connection) && view.Left == 0 {
		return errs.Refusal(view.Why)
	}
	return h.Show(c, views.ApproveAsk(view, ask))
}

func (h Pages) Approve(c echo.Context, view views.RefundPage, ask *refunds.RefundAsk) error {
	if ask.State != refunds.AskOpen {
		return refunds.ErrAskEnded
	}
	made, err := h.Checkout.Approve(c.Request().Context(), view.Connection, ask, view.Sale.AllPayments)
	if err != nil {
		return err
	}
	if made == nil {
		return h.Done(c, ui.RecordPath(view.Payment), page.Tr(c, "Approved. Now make the refund in the provider's dashboard."))
	}
	return h.refundAnswered(c, view, made)
}

func (h Pages) DeclineForm(c echo.Context, view views.RefundPage, ask *refunds.RefundAsk) error {
	if !ask.MayBeDeclined() || c.FormValue("seen") != string(ask.State) {
		return refunds.ErrAskEnded
	}
	return h.Show(c, views.DeclineAsk(view, ask, ui.Form{}))
}

func (h Pages) Decline(c echo.Context, view views.RefundPage, ask *refunds.RefundAsk) error {
	err := h.Refunds.Decline(c.Request().Context(), ask, refunds.AskState(c.FormValue("seen")), c.FormValue("reason"))
	if errs.HasCode(err, errs.CodeInvalid) {
		return h.ShowAgain(c, err, func(form ui.Form) templ.Component { return views.DeclineAsk(view, ask, form) })
	}
	if err != nil {
		return err
	}
	return h.Done(c, ui.RecordPath(view.Payment), page.Tr(c, "Declined."))
}

// Vouch takes a person's word for a refund that the provider will never report.
func (h Pages) Vouch(c echo.Context, view views.RefundPage, ask *refunds.RefundAsk) error {
	note := page.Tr(c, "Refunded in the {} dashboard", view.Connection.Provider.Info().Title)
	if err := h.Intake.HandBack(c.Request().Context(), view.Payment, ask.Handover(app.ActorOf(c).Owner, note)); err != nil {
		return err
	}
	return h.Done(c, ui.RecordPath(view.Payment), page.Tr(c, "Recorded."))
}
