package checkout

import (
	"context"

	"tillhook/handlers/services/manage"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/sales"
)

// Play is what a simulated customer does about a charge. Its JSON is the API's body.
type Play struct {
	Action providers.CustomerAction `json:"action"`
	// Amount is what they pay, or nil for what was asked.
	Amount *int64 `json:"amount"`
}

// Customer plays the customer at providers that are themselves simulated. It reports that they had the charge open.
type Customer func(*sales.Charge, Play) bool

// Simulate has a test charge paid, failed or expired at its provider. The books hear of that as they would of a real customer.
// demo is nil outside the demo.
func (k Service) Simulate(ctx context.Context, charge *sales.Charge, play Play, demo Customer) error {
	connection, _, err := k.offerFor(ctx, charge)
	if err != nil {
		return err
	}
	if connection.Mode != connections.Test {
		return refuse("This charge is for live money, so no customer can be simulated.")
	}
	if play.Action, err = errs.OneOf("action", string(play.Action), providers.CustomerActions); err != nil {
		return err
	}
	if play.Amount != nil && (play.Action != providers.CustomerPays || *play.Amount < 1 || *play.Amount > ledger.LargestCharge) {
		return errs.InField("amount", phrase.Verbatim("An amount goes only with “pay”, and must be one that a charge could have."))
	}
	ctx, cancel := manage.WithProviderTimeout(ctx)
	defer cancel()
	switch {
	case charge.Phase != sales.Accepted:
		err = refuse("The provider has not accepted this charge, so no customer has seen it.")
	case demo == nil:
		err = k.simulateAtProvider(ctx, connection, charge, play)
	case !demo(charge, play):
		err = errAnswered
	}
	if err == nil {
		_ = k.Reconciler.CheckCharge(ctx, connection, charge) // for a machine that no webhook can reach; reconciling tries again
	}
	return err
}

var errAnswered = refuse("The provider no longer has this charge open.")

func refuse(why string) error { return errs.Refusal(phrase.Verbatim(why)) }

func (k Service) simulateAtProvider(ctx context.Context, connection *connections.Connection, charge *sales.Charge, play Play) error {
	title := connection.Provider.Info().Title
	client, err := k.Connections.Client(connection)
	simulator, simulates := client.(providers.Simulator)
	switch {
	case err != nil:
		return err
	case !simulates:
		return refuse(title + " cannot play the customer. Use “tillhook demo”, where every provider can.")
	case play.Amount != nil && *play.Amount != charge.Amount:
		return refuse(title + " can pay only the amount that was asked. Use “tillhook demo” for another.")
	}
	err = simulator.SimulateCustomer(ctx, charge.PaymentRef, play.Action)
	if providers.FaultOf(err) == providers.BadRequest {
		return errs.Refusal(phrase.Of(err))
	}
	return err
}
