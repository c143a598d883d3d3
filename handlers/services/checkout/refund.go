package checkout

import (
	"cmp"
	"context"
	"errors"

	"tillhook/handlers/ingest"
	"tillhook/handlers/services/manage"
	"tillhook/handlers/services/reconcile"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/refunds"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

func (k Service) refunder(connection *connections.Connection) (providers.Refunder, error) {
	if !connection.Refunds() {
		return nil, errs.Refusal(phrase.Say("Refund this payment in {}'s own dashboard: their API cannot.", connection.Provider.Info().Title))
	}
	client, err := k.Connections.Client(connection)
	refunder, _ := client.(providers.Refunder)
	return refunder, err
}

// Refund reserves the amount, and asks the provider. It fails unless the provider has taken the refund on.
func (k Service) Refund(
	ctx context.Context, connection *connections.Connection, payment *ledger.Record, request *refunds.RefundRequest,
) (*refunds.RefundRequest, error) {
	refunder, err := k.refunder(connection)
	if err != nil {
		return nil, err
	}
	request.PaymentID = payment.ID
	stored, err := k.Refunds.ReserveRefund(ctx, request)
	// Only now, so that a repeat is answered as the first was, even while the provider is down.
	if errors.Is(err, refunds.ErrNoAccount) {
		if request.MerchantIBAN, err = k.payeeAccount(ctx, refunder, connection, payment); err == nil {
			stored, err = k.Refunds.ReserveRefund(ctx, request)
		}
	}
	if err != nil {
		return nil, err
	}
	return stored, k.SendRefund(ctx, connection, payment, stored)
}

// payeeAccount is the IBAN that received the payment, or empty if that is not known in full. The merchant may have another by now.
func (k Service) payeeAccount(
	ctx context.Context, refunder providers.Refunder, connection *connections.Connection, payment *ledger.Record,
) (string, error) {
	ctx, cancel := manage.WithProviderTimeout(ctx)
	defer cancel()
	notRead := func(err error) error {
		return providers.NewError(providers.Refused,
			phrase.Sentences(phrase.Say("The refund was not sent, as the merchant's account could not be read."), whyNot(err, noAnswer.Say())))
	}
	details := payment.Details
	if _, err := money.ParseIBAN(details.PayeeAccount); err != nil {
		theirs, err := reconcile.Ask(ctx, refunder.(providers.Client), connection, state.Payment, payment.ProviderRef)
		if err != nil {
			return "", notRead(err)
		}
		if theirs != nil {
			details = theirs.Reading.Fact.Details
			ledger.FillGaps(&details, payment.Details)
		}
	}
	iban, _ := money.ParseIBAN(details.PayeeAccount) // one that is redacted is none
	reader, reads := refunder.(providers.MerchantReader)
	id := cmp.Or(details.Merchant, connection.MerchantID)
	if iban != "" || !reads || id == "" {
		return iban, nil
	}
	merchant, err := reader.Merchant(ctx, id)
	if err != nil {
		return "", notRead(err)
	}
	known, err := k.Connections.IBANAt(ctx, id, merchant.IBAN, payment.OccurredAt, func(iban string) bool {
		return money.FitsRedacted(iban, details.PayeeAccount)
	})
	iban, _ = money.ParseIBAN(known)
	return iban, err
}

// SendRefund sends a stored request, always under its own id, so that sending it again never refunds twice.
// It leaves the request as it then stands.
func (k Service) SendRefund(
	ctx context.Context, connection *connections.Connection, payment *ledger.Record, request *refunds.RefundRequest,
) error {
	ctx = context.WithoutCancel(ctx) // the answer must be stored even if whoever asked has gone
	refunder, err := k.refunder(connection)
	if err := cmp.Or(err, k.DB.RefuseOnACopy(ctx)); err != nil { // the real shop may have refunded it since, under another id
		return err
	}
	current, err := k.Refunds.MarkRefundSending(ctx, request)
	if err != nil {
		return err
	}
	if *request = *current; !request.Settled() {
		if err := k.answerRefund(ctx, connection, request, k.ask(ctx, refunder, payment, request)); err != nil {
			return err
		}
	}
	switch {
	case request.KeyReused:
		return refunds.ErrKeyReused
	case request.Phase == sales.Declined:
		return providers.NewError(providers.Refused, phrase.Sentences(phrase.Say("Nothing was refunded."), request.Failure.Said()))
	case request.Phase == sales.Unknown:
		return providers.NewError(providers.NoAnswer, phrase.Sentences(
			phrase.Say("It is not known whether this refund was made, so its amount stays reserved while Tillhook looks for it."),
			phrase.Say("Asking again from the payment's page is safe."), request.Failure.Said()))
	}
	trace, err := k.Refunds.TraceRefund(ctx, request)
	if request.State = state.Pending; trace.Refund != nil && trace.Refund.State != "" {
		request.State = trace.Refund.State
	}
	return err
}

// ask returns the refund that the request made or, with none, sets the request's phase.
// A refusal counts only once the provider's own list shows no such refund.
func (k Service) ask(
	ctx context.Context, refunder providers.Refunder, payment *ledger.Record, request *refunds.RefundRequest,
) providers.Resource {
	sending, cancel := manage.WithProviderTimeout(ctx)
	defer cancel()
	sending, cancel = k.whileFresh(sending, request.SentAt)
	defer cancel()
	resource, err := refunder.Refund(sending, providers.RefundRequest{
		RequestID: request.Ref, PaymentRef: payment.ProviderRef, Amount: request.Amount, Reason: request.Reason, IBAN: request.Account(),
	})
	if err == nil {
		return resource
	}
	finding, cancel := manage.WithProviderTimeout(ctx)
	defer cancel()
	resource, findErr := refunder.FindRefund(finding, request.Ref)
	request.SetPhase(sales.Unknown, whyNot(err, noAnswer.Say()))
	if findErr == nil && providers.NothingHappened(err) {
		request.Phase = sales.Declined
	}
	return resource
}

const noAnswer phrase.Wording = "The provider gave no answer in time."

// whyNot is a failed call's cause, for people. Any that is not the provider's own is told as its silence.
func whyNot(err error, silence phrase.Phrase) phrase.Phrase {
	if providers.FaultOf(err) == "" {
		return silence
	}
	return phrase.Of(err)
}

// answerRefund stores a request's outcome together with its refund, whose Body is nil if none was found.
func (k Service) answerRefund(
	ctx context.Context, connection *connections.Connection, request *refunds.RefundRequest, refund providers.Resource,
) error {
	var made []ingest.Fetched
	if refund.Body != nil {
		made = []ingest.Fetched{ingest.FromResource(connection, refund)}
		fact := made[0].Reading.Fact
		request.SetPhase(sales.Accepted, phrase.Phrase{})
		request.RefundRef = fact.Ref
		if !request.Fits(fact.Details) { // the key's first use was lost in a restore
			request.SetPhase(sales.Declined, phrase.Of(refunds.ErrKeyReused))
			request.RefundRef, request.KeyReused = "", true
		}
	}
	return k.Ingest.TakeFetched(ctx, made, func(tx *storage.Tx, _ []*ledger.Delivery) error { return refunds.AnswerRefund(tx, request) })
}
