package checkout

import (
	"context"

	"tillhook/handlers/ingest"
	"tillhook/handlers/manage"
	"tillhook/models"
	"tillhook/models/providers"
)

func (k Checkout) refunder(connection *models.Connection) (providers.Refunder, error) {
	if !connection.Refunds() {
		return nil, models.Conflict("", "Refund this payment in "+connection.Provider.Info().Title+"'s own dashboard: their API cannot.")
	}
	client, err := k.Store.Client(connection)
	refunder, _ := client.(providers.Refunder)
	return refunder, err
}

// Refund reserves the amount, and asks the provider. It fails unless the provider has taken the refund on.
func (k Checkout) Refund(ctx context.Context, connection *models.Connection, payment *models.Record, request *models.RefundRequest) (*models.RefundRequest, error) {
	if _, err := k.refunder(connection); err != nil {
		return nil, err
	}
	request.PaymentID = payment.ID
	stored, err := k.Store.ReserveRefund(ctx, request)
	if err != nil {
		return nil, err
	}
	return stored, k.SendRefund(ctx, connection, payment, stored)
}

// SendRefund sends a stored request, always under its own id, so that sending it again never refunds twice.
func (k Checkout) SendRefund(ctx context.Context, connection *models.Connection, payment *models.Record, request *models.RefundRequest) error {
	refunder, err := k.refunder(connection)
	if err != nil {
		return err
	}
	if request.Phase == models.Sending || request.Phase == models.Unknown {
		var made []ingest.Fetched
		if resource := ask(ctx, refunder, payment, request); request.Phase == models.Accepted {
			made = []ingest.Fetched{ingest.FromResource(connection, resource)}
			request.RefundRef = made[0].Reading.Fact.Ref
		}
		// The answer must be stored even if whoever asked has gone.
		if err := k.Ingest.Apply(context.WithoutCancel(ctx), made, func(tx *models.Tx, _ []*models.Delivery) error { return tx.AnswerRefund(request) }); err != nil {
			return err
		}
	}
	switch request.Phase {
	case models.Declined:
		return providers.Failure(providers.Refused, "Nothing was refunded. "+request.Failure)
	case models.Unknown:
		return providers.Failure(providers.NoAnswer, "It is not known whether this refund was made, so its amount stays reserved. Asking again from the payment's page is safe. "+request.Failure)
	}
	return nil
}

// ask sets the request's phase. A refusal counts only once the provider's own list shows no such refund.
func ask(ctx context.Context, refunder providers.Refunder, payment *models.Record, request *models.RefundRequest) providers.Resource {
	sending, cancel := manage.Patiently(ctx)
	defer cancel()
	resource, err := refunder.Refund(sending, providers.RefundRequest{
		RequestID: request.Ref, PaymentRef: payment.ProviderRef, Amount: request.Amount, Reason: request.Reason, IBAN: request.IBAN,
	})
	var findErr error
	if err != nil {
		finding, cancel := manage.Patiently(ctx)
		defer cancel()
		resource, findErr = refunder.FindRefund(finding, request.Ref)
	}
	switch fault := providers.FaultOf(err); {
	case resource.Body != nil:
		request.Phase, request.Failure = models.Accepted, ""
	case fault == "":
		request.Phase, request.Failure = models.Unknown, "The provider gave no answer in time."
	case findErr != nil || providers.Uncertain(err) || fault == providers.Repeated:
		request.Phase, request.Failure = models.Unknown, err.Error()
	default:
		request.Phase, request.Failure = models.Declined, err.Error()
	}
	return resource
}
