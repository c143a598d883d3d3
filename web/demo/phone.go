package demo

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"tillhook/handlers/page"
	"tillhook/handlers/services/checkout"
	"tillhook/models/errs"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/views/demo"
	"tillhook/views/ui"
	"tillhook/web/sandbox"
)

const phonePath = panelPath + "/phone"

func (d *Demo) showPhone(c echo.Context) error {
	var waiting []demo.PaymentRequest
	for _, request := range d.sandbox.Requests() {
		title := page.Say(c, titleOf(request))
		waiting = append(waiting, demo.PaymentRequest{
			ID: request.ID, Title: title, Reference: request.Reference, Amount: request.Amount, Currency: request.Currency,
		})
	}
	return d.site.Render(c, http.StatusOK, demo.Phone(waiting))
}

// titleOf is the sandbox's title, in words that can be translated.
func titleOf(request sandbox.Request) phrase.Phrase {
	switch {
	case request.Provider == "safepays":
		return phrase.Say("Invoice to {}", strings.TrimPrefix(request.Title, "Invoice to "))
	case request.Provider == "safefy":
		return phrase.Say("PIX code")
	case request.Code == "":
		return phrase.Say("Raast request to pay")
	case request.Amount == 0:
		return phrase.Say("Raast static code")
	}
	return phrase.Say("Raast dynamic code")
}

func (d *Demo) answerPhone(c echo.Context) error {
	requests, back := d.sandbox.Requests(), phonePath
	if charge, err := d.site.Sales.Charge(c.Request().Context(), people.Everything, c.FormValue("charge")); err == nil {
		if back = ui.ChargePath(charge); c.FormValue("trial") == "true" {
			back = ui.TrialPath(charge.ConnectionID)
		}
	}
	i := slices.IndexFunc(requests, func(r sandbox.Request) bool { return r.ID == c.FormValue("id") })
	if i < 0 {
		return d.done(c, back, phrase.Say("That can no longer be paid."))
	}
	response, err := errs.OneOf("answer", c.FormValue("answer"), []sandbox.Response{sandbox.Pay, sandbox.Reject, sandbox.Leave})
	if err != nil {
		return err
	}
	amount := requests[i].Amount
	if response == sandbox.Pay {
		if amount, err = money.ParseTyped(c.FormValue("amount"), requests[i].Currency); err != nil {
			return errs.InField("amount", err)
		}
	}
	d.sandbox.Respond(requests[i], response, amount)
	return d.done(c, back, phrase.Say("The customer has answered."))
}

var responses = map[providers.CustomerAction]sandbox.Response{
	providers.CustomerPays: sandbox.Pay, providers.CustomerFails: sandbox.Reject, providers.CustomerLeaves: sandbox.Outwait,
}

// playCustomer is the phone, for a shop's own tests.
func (d *Demo) playCustomer(charge *sales.Charge, play checkout.Play) bool {
	for _, request := range d.sandbox.Requests() {
		if request.ID == cmp.Or(charge.CodeID, charge.PaymentRef) {
			d.sandbox.Respond(request, responses[play.Action], *cmp.Or(play.Amount, &charge.Amount))
			return true
		}
	}
	return false
}
