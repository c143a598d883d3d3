package checkout

import (
	"context"
	"time"

	"tillhook/handlers/services/manage"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/sales"
)

func withdraw(ctx context.Context, client providers.Client, codeID string) error {
	keeper, keeps := client.(providers.CodeKeeper)
	if !keeps || codeID == "" {
		return nil
	}
	if err := keeper.DeleteCode(ctx, codeID); providers.FaultOf(err) != providers.NotKnown {
		return err
	}
	return nil
}

// Withdraw takes back an unwanted code where the provider allows that. One that fails is tried again while the code can be paid.
func (k Service) Withdraw(ctx context.Context, charge *sales.Charge) error {
	if !charge.ToWithdraw() {
		return nil
	}
	connection, _, err := k.offerFor(ctx, charge)
	if err != nil {
		return err
	}
	client, err := k.Connections.Client(connection)
	if err != nil {
		return err
	}
	if err := withdraw(ctx, client, charge.CodeID); err != nil {
		return err
	}
	charge.Withdrawn = true
	return k.Sales.NoteWithdrawn(ctx, charge)
}

// lastLook asks whether a charge that is about to be cancelled has been paid, with its webhook lost.
// A provider that is slow or down must not keep anyone from cancelling: the payment's own time then shows that it came first.
func (k Service) lastLook(ctx context.Context, charge *sales.Charge) {
	if charge == nil || !charge.Waiting() || charge.Kind == providers.ChargeStaticQR {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	if connection, _, err := k.offerFor(ctx, charge); err == nil && connection.HasCredentials() {
		_ = k.Reconciler.CheckCharge(ctx, connection, charge)
	}
}

// Cancel ends an unpaid charge, and withdraws its code where the provider allows that.
func (k Service) Cancel(ctx context.Context, charge *sales.Charge) (cancelled *sales.Charge, withdrawn bool, err error) {
	ctx, cancel := manage.WithProviderTimeout(ctx)
	defer cancel()
	k.lastLook(ctx, charge)
	if cancelled, err = k.Intake.CancelCharge(ctx, charge); err != nil {
		return nil, false, err
	}
	cancelled.Unwanted = true // also if it had already ended
	_ = k.Withdraw(ctx, cancelled)
	return cancelled, cancelled.Withdrawn, nil
}

// Attach attaches a payment on the static code, or takes it off. A code for the rest is then for the wrong amount, so it is cancelled.
func (k Service) Attach(ctx context.Context, charge *sales.Charge, paymentID string, attached bool) (*sales.Charge, error) {
	changed, err := k.Intake.Attach(ctx, charge, paymentID, attached)
	if err != nil || changed.PaidAmount == charge.PaidAmount {
		return changed, err
	}
	sale, err := k.Sales.Sale(ctx, changed, people.Cashier)
	if err == nil && sale.Rest != nil && sale.Rest.State == sales.ChargeOpen {
		if _, _, err = k.Cancel(ctx, sale.Rest); errs.HasCode(err, errs.CodeConflict) { // it has just been paid
			return k.Sales.ChargeNumbered(ctx, changed.ID)
		}
	}
	return changed, err
}

// Again asks for what a charge's sale still lacks: the whole, or the rest.
func (k Service) Again(ctx context.Context, earlier *sales.Charge, input sales.NewCharge) (*sales.Charge, error) {
	sale, err := k.Sales.Sale(ctx, earlier, people.Cashier)
	if err != nil {
		return nil, err
	}
	if made := sale.MadeWith(input); made != nil { // a double tap
		return k.repeat(ctx, made)
	}
	if input, err = sale.NextAttempt(input); err != nil {
		return nil, err
	}
	last := sale.Current()
	if input.Kind == string(providers.ChargeStaticQR) {
		code, err := k.Sales.StaticCodeOf(ctx, last)
		if err != nil {
			return nil, err
		}
		if code.RetiredAt != 0 {
			return nil, sales.ErrCodeRetired
		}
		input.StaticCodeID = code.ID.String()
	}
	dir, err := k.Connections.RecentDirectory(ctx)
	if err != nil {
		return nil, err
	}
	if screen, err := k.Sales.Screen(ctx, input.Viewer, last.ScreenID); err == nil && screen.MayShow(last.Branch(dir)) {
		input.ScreenID = screen.ID.String()
	}
	charge, err := k.Charge(ctx, input)
	if err == nil { // or the customer could pay both
		ctx, cancel := manage.WithProviderTimeout(ctx)
		defer cancel()
		last.Unwanted = true
		_ = k.Withdraw(ctx, last)
	}
	return charge, err
}

// whileFresh ends a call well before anyone can conclude that what was marked as sent never arrived. Otherwise a server that
// froze just after marking it could wake and send it, when another refund or request had long since taken its place.
func (k Service) whileFresh(ctx context.Context, sentAt calendar.Instant) (context.Context, context.CancelFunc) {
	from := time.Now() // first, so that freezing here only shortens it
	return context.WithDeadline(ctx, from.Add(sentAt.Add(sales.TellAfter).Time().Sub(k.DB.Now())))
}
