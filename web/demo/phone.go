package demo

import (
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/views"
	"tillhook/web/sandbox"
)

const phonePath = panelPath + "/phone"

func (d *Demo) showPhone(c echo.Context) error {
	var waiting []views.PaymentRequest
	for _, request := range d.sandbox.Requests() {
		waiting = append(waiting, views.PaymentRequest{ID: request.ID, Title: request.Title, Amount: request.Amount, Currency: request.Currency})
	}
	return d.renderer.Render(c, http.StatusOK, views.Phone(waiting))
}

func (d *Demo) answerPhone(c echo.Context) error {
	requests, back := d.sandbox.Requests(), phonePath
	if charge, err := d.app.Store.Sales.Charge(c.Request().Context(), c.FormValue("charge")); err == nil {
		if back = views.ChargePath(charge); c.FormValue("trial") == "true" {
			back = views.TrialPath(charge.ConnectionID)
		}
	}
	i := slices.IndexFunc(requests, func(r sandbox.Request) bool { return r.ID == c.FormValue("id") })
	if i < 0 {
		return d.renderer.Done(c, back, "That can no longer be paid.")
	}
	response, err := errs.OneOf("answer", c.FormValue("answer"), []sandbox.Response{sandbox.Pay, sandbox.Reject, sandbox.Leave})
	if err != nil {
		return err
	}
	amount := requests[i].Amount
	if response == sandbox.Pay {
		if amount, err = money.ParseTyped(c.FormValue("amount"), requests[i].Currency); err != nil {
			return errs.Faulty("amount", err)
		}
	}
	d.sandbox.Respond(requests[i], response, amount)
	return d.renderer.Done(c, back, "The customer has answered.")
}
