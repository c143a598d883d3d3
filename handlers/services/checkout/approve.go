package checkout

import (
	"context"

	"tillhook/handlers/services/manage"
	"tillhook/handlers/services/reconcile"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/refunds"
	"tillhook/models/state"
)

// Approve makes the refund that was asked for. It returns nil where the approver has to make it, in the provider's dashboard.
func (k Service) Approve(
	ctx context.Context, connection *connections.Connection, ask *refunds.RefundAsk, ofItsSale []*ledger.Record,
) (*refunds.RefundRequest, error) {
	payments := []*ledger.Record{ask.Payment}
	for _, other := range ofItsSale {
		if other.ID != ask.PaymentID && other.WasReceived() {
			payments = append(payments, other)
		}
	}
	err := k.learnOfRefunds(ctx, connection, payments)
	switch {
	case refunds.IsSentByAPI(connection) && err != nil:
		return nil, providers.NewError(providers.Refused, phrase.Sentences(
			phrase.Say("The refund was not sent, as the provider could not be asked about earlier ones."), whyNot(err, noAnswer.Say())))
	case refunds.IsSentByAPI(connection):
		return k.Refund(ctx, connection, ask.Payment, ask.Request(people.ActorIn(ctx).Name))
	case errs.HasCode(err, errs.CodeConflict):
		return nil, err
	}
	return nil, k.Refunds.ApproveForDashboard(ctx, ask) // where the approver is told to look first
}

// learnOfRefunds finds any that was made elsewhere or lost in a restore, which makes a request lapse. One that is under way is a conflict.
func (k Service) learnOfRefunds(ctx context.Context, connection *connections.Connection, payments []*ledger.Record) error {
	if !connection.HasCredentials() {
		return nil
	}
	ctx, cancel := manage.WithProviderTimeout(ctx)
	defer cancel()
	for _, payment := range payments {
		if _, err := k.Reconciler.Check(ctx, connection, payment); err != nil {
			return err
		}
		if len(connection.Provider.Info().EventsThatBeginARefund()) == 0 {
			continue
		}
		client, err := k.Connections.Client(connection)
		if err != nil {
			return err
		}
		theirs, err := reconcile.Ask(ctx, client, connection, state.Payment, payment.ProviderRef)
		if err != nil {
			return err
		}
		if theirs != nil && theirs.Reading.Fact.BeingRefunded {
			return errs.Refusal(phrase.Say("{} says that a refund of this is already under way, so nothing was approved. Wait for it to be reported.",
				connection.Provider.Info().Title))
		}
	}
	return nil
}
