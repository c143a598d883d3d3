// Package checkout creates charges and refunds, for pages and API alike. Each is stored before the provider is called.
package checkout

import (
	"context"
	"time"

	"tillhook/handlers/ingest"
	"tillhook/handlers/services/manage"
	"tillhook/handlers/services/reconcile"
	"tillhook/models"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/emv"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/models/storage"
)

// Service takes and returns money.
type Service struct {
	*models.Store
	Ingest     *ingest.Pipeline
	Reconciler reconcile.Service
	PublicURL  string
}

// New rests on the reconciler's store and pipeline.
func New(reconciler reconcile.Service, publicURL string) Service {
	return Service{reconciler.Store, reconciler.Ingest, reconciler, publicURL}
}

// Draft checks a charge without storing it.
func (k Service) Draft(ctx context.Context, input sales.NewCharge) (*sales.Charge, error) {
	dir, err := k.Connections.Directory(ctx)
	if err != nil {
		return nil, err
	}
	if len(dir.Branches) == 0 {
		return input.Draft(dir, k.PublicURL, k.DB.Now())
	}
	// One that is not found is refused later, in its turn.
	screen, screenErr := k.Sales.Screen(ctx, input.Viewer, storage.ParseID[storage.ScreenID](input.ScreenID))
	if code, err := k.Sales.StaticCode(ctx, input.Viewer, storage.ParseID[storage.StaticCodeID](input.StaticCodeID)); err == nil {
		input.Implied = code.Branch()
	} else if screenErr == nil {
		input.Implied = screen.BranchID
	}
	draft, err := input.Draft(dir, k.PublicURL, k.DB.Now())
	if err == nil && input.ScreenID != "" && (screenErr != nil || !screen.MayShow(draft.Branch(dir))) {
		return nil, sales.ErrNoScreen
	}
	return draft, err
}

// Charge makes a charge, or finds the one that the same idempotency key made. Whatever the provider
// answered is in the charge's Phase and Failure; an error means that there is no charge.
func (k Service) Charge(ctx context.Context, input sales.NewCharge) (*sales.Charge, error) {
	ctx, cancel := manage.WithProviderTimeout(ctx)
	defer cancel()
	// Before the checks, which a repeat might no longer pass.
	if earlier, err := k.Sales.RepeatedCharge(ctx, input); err != nil {
		return nil, err
	} else if earlier != nil {
		return k.repeat(ctx, earlier)
	}
	draft, err := k.Draft(ctx, input)
	if err != nil {
		return nil, err
	}
	if err := k.refuseDisabledMerchant(ctx, draft); err != nil {
		return nil, err
	}
	if draft.Kind == providers.ChargeStaticQR {
		code, err := k.staticCodeFor(ctx, draft, input.StaticCodeID)
		if err != nil {
			return nil, err
		}
		draft.Phase, draft.CodeID, draft.Code = sales.Accepted, code.CodeID, code.Code
	}
	charge, err := k.Intake.OpenCharge(ctx, draft)
	switch {
	case err != nil || charge.Phase == sales.Accepted:
		return charge, err
	case charge != draft:
		return k.repeat(ctx, charge)
	}
	return k.send(ctx, charge, charge.SentAt, false)
}

// refuseDisabledMerchant asks again first, since it may have been enabled a moment ago.
func (k Service) refuseDisabledMerchant(ctx context.Context, draft *sales.Charge) error {
	connection, _, err := k.offerFor(ctx, draft)
	if err != nil || !connection.MerchantDisabled() {
		return err
	}
	disabled, err := k.Connections.CheckMerchant(ctx, connection)
	if disabled {
		return errs.InField("connection_id", connection.MerchantFault())
	}
	return err
}

// repeat answers a second request as the first is answered, and finds out an outcome that is unknown where it can.
func (k Service) repeat(ctx context.Context, charge *sales.Charge) (*sales.Charge, error) {
	if charge.Phase == sales.Unknown {
		if resent, err := k.Resend(ctx, charge); !errs.HasCode(err, errs.CodeConflict) {
			return resent, err
		}
	}
	const mostLooks = 100
	for looks := 0; looks < mostLooks && charge.Phase == sales.Sending && ctx.Err() == nil; looks++ {
		<-k.DB.After(250 * time.Millisecond) // the first may be on another replica
		var err error
		if charge, err = k.Sales.ChargeNumbered(context.WithoutCancel(ctx), charge.ID); err != nil {
			return nil, err
		}
	}
	return charge, nil
}

// Resend sends an open charge again under the same id, to which the provider answers with what it made the first time.
func (k Service) Resend(ctx context.Context, charge *sales.Charge) (*sales.Charge, error) {
	ctx, cancel := manage.WithProviderTimeout(ctx)
	defer cancel()
	_, offer, err := k.offerFor(ctx, charge)
	switch {
	case err != nil:
		return nil, err
	case offer.Unrepeatable || charge.Kind == providers.ChargeStaticQR || charge.State != sales.ChargeOpen:
		return nil, errs.Conflict("", "This charge cannot be sent again.")
	case charge.Phase == sales.Sending: // the first call's refusal would be believed, whatever this one did
		return nil, errs.Conflict("", "The provider has not answered yet. Wait a moment.")
	}
	markedAt := calendar.At(k.DB.Now()) // one that was accepted keeps its first SentAt
	if charge, err = k.Intake.MarkSending(ctx, charge); err != nil {
		return nil, err
	}
	return k.send(ctx, charge, markedAt, true)
}

func (k Service) offerFor(ctx context.Context, charge *sales.Charge) (*connections.Connection, providers.Offer, error) {
	dir, err := k.Connections.Directory(ctx)
	if err != nil {
		return nil, providers.Offer{}, err
	}
	connection := dir.AnyConnection(charge.ConnectionID)
	offer, err := connection.Offer(string(charge.Kind))
	return connection, offer, err
}

func (k Service) send(ctx context.Context, charge *sales.Charge, markedAt calendar.Instant, again bool) (*sales.Charge, error) {
	connection, offer, err := k.offerFor(ctx, charge)
	if err != nil {
		return nil, err
	}
	client, err := k.Connections.Client(connection)
	if err != nil {
		return nil, err
	}
	title := connection.Provider.Info().Title
	sending, cancel := k.whileFresh(ctx, markedAt)
	defer cancel()
	answer, err := client.Charge(sending, charge.Request())
	phase, failure := sales.Accepted, phrase.Phrase{}
	switch {
	// A refusal of a repeat says nothing of the first attempt.
	case err != nil && (again || !providers.NothingHappened(err)):
		phase, failure = sales.Unknown, whyNot(err, phrase.Say("{} gave no answer in time.", title))
	case err != nil:
		phase, failure = sales.Declined, phrase.Of(err)
		if disabled, _ := k.Connections.CheckMerchant(ctx, connection); disabled { // the refusal is stored whether or not this is
			failure = connection.MerchantFault()
		}
	case answer.State.FellThrough():
		phase, failure, answer.Code = sales.Declined, phrase.Verbatim(answer.Reason), ""
		if failure.IsZero() {
			failure = phrase.Say("{} rejected it.", title)
		}
	case !answer.OtherMoney.IsZero():
		phase = sales.Declined
		failure = phrase.Say("What {provider} made {fault}, so it is not shown.", "provider", title).With("fault", answer.OtherMoney)
		answer.Code, answer.Link = "", ""
	case charge.Kind == providers.ChargeQR:
		if fault := emv.Check(answer.Code, charge.Currency, charge.Amount, offer.CodeMayLackAmount); fault != nil {
			// Its ids are kept, so that money paid on it somehow would still be found.
			phase, answer.Code = sales.Declined, ""
			failure = phrase.Say("The code that {provider} made {fault}, so it is not shown.", "provider", title).With("fault", phrase.Of(fault))
			_ = withdraw(ctx, client, answer.CodeID) // nobody has seen it, so it is harmless if it stays
		}
	}
	answer.Link = providers.WebLink(answer.Link)
	if charge, err = k.Intake.AnswerCharge(ctx, charge, phase, answer, failure); err != nil {
		return nil, err
	}
	return k.lookOnce(ctx, charge)
}

// AccountHolder names who a request to pay would go to. A failure only warns: it never blocks a charge.
func (k Service) AccountHolder(ctx context.Context, draft *sales.Charge) (name string) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	if connection, _, err := k.offerFor(ctx, draft); err == nil && k.Sales.AllowNameCheck(ctx, draft) == nil {
		client, _ := k.Connections.Client(connection)
		if checker, checks := client.(providers.NameChecker); checks {
			name, _ = checker.AccountHolder(ctx, draft.Terms.IBAN, draft.Terms.RaastID)
		}
	}
	return name
}
