package checkout

import (
	"context"

	"tillhook/handlers/services/manage"
	"tillhook/models/branches"
	"tillhook/models/connections"
	"tillhook/models/emv"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/models/storage"
)

// CreateStaticCode has the provider make a code with no amount.
func (k Service) CreateStaticCode(
	ctx context.Context, id storage.ConnectionID, branch storage.BranchID, name string,
) (*sales.StaticCode, error) {
	ctx, cancel := manage.WithProviderTimeout(ctx)
	defer cancel()
	dir, err := k.Connections.Directory(ctx)
	if err != nil {
		return nil, err
	}
	connection, err := dir.ChargingConnection(id)
	if err != nil {
		return nil, err
	}
	title := connection.Provider.Info().Title
	offer, err := connection.Offer(string(providers.ChargeStaticQR))
	if err != nil {
		return nil, errs.InField("connection_id", phrase.Say("{} has no static codes.", title))
	}
	if branch, err = dir.BranchToSellIn(connection, branch); err != nil {
		return nil, err
	}
	code, requestID, err := sales.DraftStaticCode(id, branch, name)
	if err != nil {
		return nil, err
	}
	client, err := k.Connections.Client(connection)
	if err != nil {
		return nil, err
	}
	answer, err := client.Charge(ctx, providers.ChargeRequest{ID: requestID, Kind: offer.Kind})
	if err != nil {
		return nil, err
	}
	if fault := emv.Check(answer.Code, offer.Currencies[0], 0, true); fault != nil {
		return nil, providers.NewError(providers.Broken,
			phrase.Say("The code that {provider} made {fault}, so it is not used.", "provider", title).With("fault", phrase.Of(fault)))
	}
	code.CodeID, code.Code = answer.CodeID, answer.Code
	return code, k.Sales.SaveStaticCode(ctx, code)
}

// staticCodeFor finds the named code, or else the oldest of the draft's connection and branch, making the first if there is none.
func (k Service) staticCodeFor(ctx context.Context, draft *sales.Charge, named string) (*sales.StaticCode, error) {
	dir, err := k.Connections.RecentDirectory(ctx)
	if err != nil {
		return nil, err
	}
	connection, branch := draft.ConnectionID, draft.Branch(dir)
	codes, err := k.Sales.StaticCodes(ctx, people.Everything.Within(branches.Only(branch)), false)
	if err != nil {
		return nil, err
	}
	for _, code := range codes {
		if code.ConnectionID == connection && (named == "" || code.ID == storage.ParseID[storage.StaticCodeID](named)) {
			return code, nil
		}
	}
	if named != "" {
		return nil, errs.Invalid("static_code_id", "This connection has no such static code.")
	}
	return k.CreateStaticCode(ctx, connection, branch, "Counter")
}

// RetireStaticCode withdraws a code at the provider, and then here.
func (k Service) RetireStaticCode(ctx context.Context, connection *connections.Connection, code *sales.StaticCode) error {
	ctx, cancel := manage.WithProviderTimeout(ctx)
	defer cancel()
	client, err := k.Connections.Client(connection)
	if err != nil {
		return err
	}
	if err := withdraw(ctx, client, code.CodeID); err != nil {
		return err
	}
	return k.Intake.RetireStaticCode(ctx, code)
}
