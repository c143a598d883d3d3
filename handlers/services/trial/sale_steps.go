package trial

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/reconciling"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/views/story"
	"tillhook/views/ui"
)

// timeToPay is how long a person has, whatever the charge's own expiry.
const timeToPay = 10 * time.Minute

// payerEmail is where an invoice goes: to whoever began the trial, or else to an admin.
func (r *Run) payerEmail(ctx context.Context) (string, error) {
	users, err := r.People.Users(ctx, people.Everything)
	email := ""
	for _, user := range users {
		if int64(user.ID) == people.ActorIn(ctx).ID || (email == "" && user.Role == people.Admin && user.Active()) {
			email = user.Email
		}
	}
	return cmp.Or(email, "trial@example.com"), err
}

func (r *Run) makeCharge(ctx context.Context) (result, error) {
	email, err := r.payerEmail(ctx)
	if err != nil {
		return result{}, err
	}
	if endpoint := r.connection.DefaultEndpoint(); endpoint != nil && endpoint.Managed() {
		refusal := r.manager.Rotate(ctx, endpoint, false) // to see which secret signs next
		if r.evidence.Rotated = refusal == nil; providers.Uncertain(refusal) {
			words := r.ofProvider(
				"{} stopped answering while the webhook's secret was being rotated. Reconcile, which fetches the new one, and run the trial again.")
			return failed(ui.ConnectionPath(r.connection.ID), words).andStop(), nil
		}
	}
	offer := r.connection.Provider.Info().Offers[0]
	charge, err := r.checkout.Charge(ctx, sales.NewCharge{
		Viewer:       people.Everything,
		ConnectionID: r.connection.ID.String(),
		Kind:         string(offer.Kind),
		Amount:       leastThatShowsFees(r.connection.Provider.Info(), offer),
		Email:        email,
		Owner:        storage.Owner{Name: "A trial"},
		OrderID:      "Tillhook trial " + r.DB.Now().UTC().Format("0102150405"), // 25 characters, which is all that some codes hold
	})
	if refusal, refused := errors.AsType[*errs.Error](err); refused {
		return failed(ui.ConnectionPath(r.connection.ID), refusal.Message).andStop(), nil
	} else if err != nil {
		return result{}, err
	}
	r.Trial.ChargeID = charge.ID
	if err := r.readCharge(ctx); err != nil {
		return result{}, err
	}
	if charge.Phase != sales.Accepted {
		return failed(ui.ChargePath(charge), charge.Failure.Said(),
			phrase.Say("If that does not say what to mend, send the report with a bug report.")).andStop(), nil
	}
	r.evidence.Unpaid, _, _ = r.readPayment(ctx) // the step that reads it back tells of any fault
	return passed(r.ofProvider("{provider} made a charge for {amount}.").With("amount", money.Said(charge.Amount, charge.Currency))), nil
}

// readCharge brings the charge up to date, and learns which payment is its.
func (r *Run) readCharge(ctx context.Context) (err error) {
	if r.charge, err = r.Sales.ChargeNumbered(ctx, r.Trial.ChargeID); err != nil || r.charge == nil {
		return err
	}
	if r.evidence.Request = r.charge.Request(); r.charge.Phase == sales.Accepted {
		r.evidence.Answer = providers.ChargeAnswer{
			PaymentRef: r.charge.PaymentRef,
			CodeID:     r.charge.CodeID,
			Code:       r.charge.Code,
			Link:       r.charge.Link,
		}
	}
	payment, err := r.payment(ctx)
	if r.paymentRef = r.charge.PaymentRef; payment != nil {
		r.paymentRef = payment.ProviderRef
	}
	return err
}

// payment is the one that paid the charge or else its first, and nil if we have heard of none.
func (r *Run) payment(ctx context.Context) (*ledger.Record, error) {
	sale, err := r.Sales.Sale(ctx, r.charge, people.Admin)
	if len(sale.Payments) == 0 {
		return nil, err
	}
	return sale.Payments[max(slices.IndexFunc(sale.Payments, (*ledger.Record).WasReceived), 0)], err
}

// awaitCharge waits for the charge to be as wanted, whether a webhook or the API tells of it.
func (r *Run) awaitCharge(ctx context.Context, limit time.Duration, wanted func(*sales.Charge) bool) (bool, error) {
	return r.await(ctx, limit, func(mayAsk bool) (bool, error) {
		if mayAsk {
			_ = r.checkout.Reconciler.CheckCharge(ctx, r.connection, r.charge) // the step that reads it back tells of any fault
		}
		err := r.readCharge(ctx)
		return err == nil && wanted(r.charge), err
	})
}

func (r *Run) havePaid(ctx context.Context) (result, error) {
	amount, page := money.Said(r.charge.Amount, r.charge.Currency), ui.ChargePath(r.charge)
	limit, ask := timeToPay, phrase.Say("Pay {} with a test account now. The trial waits 10 minutes.").Of(amount)
	if simulator, simulates := r.evidence.Client.(providers.Simulator); simulates {
		if refusal := simulator.SimulateCustomer(ctx, r.paymentRef, providers.CustomerPays); refusal == nil {
			limit, ask = patience, phrase.Phrase{}
		} else {
			ask = phrase.Sentences(r.ofProvider("{} would not play the customer."), phrase.Of(refusal), ask)
		}
	}
	if !ask.IsZero() {
		if err := r.report(ctx, r.current, result{state: reconciling.StepRunning, words: ask, path: page}); err != nil {
			return result{}, err
		}
	}
	if _, err := r.awaitCharge(ctx, limit, func(c *sales.Charge) bool { return c.State != sales.ChargeOpen }); err != nil {
		return result{}, err
	}
	switch c := r.charge; c.State {
	case sales.ChargePaid:
		r.Trial.PaidAt = calendar.At(r.DB.Now())
		return passed(phrase.Say("{} was paid, and the till shows it.").Of(amount)), nil
	case sales.ChargeOpen, sales.ChargeExpired:
		words := phrase.Say("No payment was seen in time. Run the trial again, and pay it; if you did, send the report with a bug report.")
		return failed(page, words).andStop(), nil
	case sales.ChargeCancelled:
		return failed(page, phrase.Say("The charge was cancelled before it was paid.")).andStop(), nil
	case sales.ChargeFailed:
		words := phrase.Say("The payment failed: no reason was given. Run the trial again.")
		if c.Reason != "" {
			words = phrase.Say("The payment failed: {}. Run the trial again.", strings.TrimSuffix(c.Reason, "."))
		}
		return failed(page, words).andStop(), nil
	default:
		return failed(page, phrase.Say("Another amount was paid. Run the trial again, and pay just {}.").Of(amount)).andStop(), nil
	}
}

func (r *Run) awaitWebhook(ctx context.Context) (result, error) {
	// One that cannot be read may be the one that says so.
	tellsOfPayment := func(d *ledger.Delivery) bool {
		return d.Kind != state.Settlement && (d.ClaimedState.Succeeded() || d.ClaimedState == "")
	}
	came, err := r.await(ctx, patience, func(bool) (bool, error) {
		err := r.readWebhooks(ctx)
		return slices.ContainsFunc(r.webhooks, tellsOfPayment), err
	})
	if err != nil || !came {
		words := r.ofProvider(
			"None that tells of the payment came within 30 seconds. Check that {provider} can reach {address}, through any firewall or proxy. Sales at the till still show as paid, since Tillhook asks.",
			"address", r.PublicURL)
		return failed(ui.ConnectionPath(r.connection.ID), words).because("none_came"), err
	}
	if address := r.stepNamed(addressStep); address.State == reconciling.StepDoubted {
		reached := r.ofProvider("{provider} reached {address}. For real money, use a public https address.", "address", r.PublicURL)
		if err := r.report(ctx, address, passed(reached)); err != nil {
			return result{}, err
		}
	}
	d := r.webhooks[slices.IndexFunc(r.webhooks, tellsOfPayment)]
	switch page := ui.DeliveryPath(d.ID); {
	case d.Cause == providers.Mismatch && r.evidence.Rotated:
		words := r.ofProvider("It came, and the secret that {} has just given does not verify it.")
		return failed(page, words, sendTheReport).because(string(d.Cause)), nil
	case d.Cause == providers.RetiredSecret || d.Cause == providers.OtherEndpoint: // the cure depends on that secret's history
		words := phrase.Say("It came, and was signed with another secret than this endpoint's. Its page has the cure. Then run the trial again.")
		return failed(page, words).because(string(d.Cause)), nil
	case d.Outcome == ledger.Rejected:
		endpoint := &connections.Endpoint{Connection: r.connection} // in case it has been deleted
		if i := slices.IndexFunc(r.connection.Endpoints, func(e *connections.Endpoint) bool { return e.ID == d.EndpointID }); i >= 0 {
			endpoint = r.connection.Endpoints[i]
		}
		words := phrase.Say("It came, and was rejected: {} Then run the trial again.").Of(story.ExplainRejection(endpoint, d.Cause))
		return failed(page, words).because(string(d.Cause)), nil
	case d.Signature == ledger.SignatureUnproven && d.ClaimedState != "":
		words := r.ofProvider(
			"It came, but the endpoint has no signing secret, so each payment is confirmed through the API. Add the secret if {} gives one.")
		return doubted(ui.EndpointPath(d.EndpointID)+"/secret", words), nil
	case d.Outcome != ledger.Applied && d.Outcome != ledger.Duplicate:
		words := phrase.Say("It came, but Tillhook could not use it.")
		return failed(page, words, d.Detail.Said(), sendTheReport).because(string(d.Outcome)), nil
	}
	return passed(phrase.Say("It came, its signature is valid, and it was applied.")), nil
}

// leastThatShowsFees is more than the minimum where fees are only kept back from a settlement, since rounding would hide those of a paisa.
func leastThatShowsFees(provider providers.Info, offer providers.Offer) int64 {
	if provider.SettlesEvery > 0 {
		return max(offer.Minimum, 10_000)
	}
	return offer.Minimum
}
