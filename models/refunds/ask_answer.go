package refunds

import (
	"context"
	"math"

	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

var (
	// ErrAskEnded is for whoever comes second.
	ErrAskEnded = errs.Conflict("", "This request has already been answered, or has lapsed, so nothing was done. Look at the payment again.")
	// ErrBeingRefunded refuses another way of giving the same money back.
	ErrBeingRefunded = errs.Conflict("", "A refund of this payment has been approved, and is being made. Do not give the money back another way.")
)

// IsSentByAPI is false where an approver has to use the provider's dashboard.
func IsSentByAPI(c *connections.Connection) bool { return c.Refunds() && c.HasCredentials() }

// Request is the refund that approving it makes, at a provider that takes refunds by API.
func (a *RefundAsk) Request(approver string) *RefundRequest {
	return &RefundRequest{Amount: a.Amount, Reason: a.ProviderReason, IdempotencyKey: a.Ref, OwnerName: approver, approves: a.ID}
}

// answer gives a change the request as it stands under the lock. The change names what it did, for the audit trail.
func answer(
	tx *storage.Tx, dir *connections.Directory, id int64, change func(*RefundAsk, *connections.Connection) (action string, err error),
) error {
	asks, err := caughtUp(tx, dir, tx.DB.Where("id = ?", id))
	if err != nil {
		return err
	}
	a := asks[0]
	payment, err := storage.Take[ledger.Record](ledger.WithID(tx.DB, a.PaymentID), "There is no such payment.")
	if err != nil {
		return err
	}
	action, err := change(a, dir.AnyConnection(payment.ConnectionID))
	if err != nil {
		return err
	}
	if a.State != AskVouched { // which stays its approver's. The audit trail has whose word it was.
		a.Answerer, a.AnsweredAt = tx.By.Owner, tx.Now
	}
	tx.Audit(action, payment.PublicID(), money.Said(a.Amount, payment.Currency), phrase.Verbatim(a.Answer))
	return a.save(tx)
}

func (s *Store) answer(ctx context.Context, id int64, change func(*RefundAsk, *connections.Connection) (string, error)) error {
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if dir.OnlyACopy { // which knows nothing of what the shop itself is refunding
			return storage.ErrOnlyACopy
		}
		return answer(tx, dir, id, change)
	})
}

func approve(a *RefundAsk, _ *connections.Connection) (string, error) {
	if a.State != AskOpen {
		return "", ErrAskEnded
	}
	a.State = AskApproved
	return "refund.approved", nil
}

// ApproveForDashboard succeeds for one person, who is then to make the refund in the provider's own dashboard.
func (s *Store) ApproveForDashboard(ctx context.Context, ask *RefundAsk) error {
	return s.answer(ctx, ask.ID, func(a *RefundAsk, c *connections.Connection) (string, error) {
		a.InDashboard = true
		return approve(a, c)
	})
}

// Decline ends an open request, or takes back an approval for the dashboard. seen is its state on the person's page.
func (s *Store) Decline(ctx context.Context, ask *RefundAsk, seen AskState, why string) error {
	why, err := errs.Required{
		Field: "reason", Limit: errs.MaxReasonLength,
		Missing: "Enter a reason.", TooLong: "Enter a reason of at most {limit} characters; this has {length}.",
	}.Clean(why)
	if err != nil {
		return err
	}
	return s.answer(ctx, ask.ID, func(a *RefundAsk, _ *connections.Connection) (string, error) {
		if a.State != seen || !a.MayBeDeclined() {
			return "", ErrAskEnded
		}
		a.State, a.Answer = AskDeclined, why
		return "refund.declined", nil
	})
}

// MayBeDeclined is false once Tillhook has itself sent the refund.
func (a *RefundAsk) MayBeDeclined() bool { return a.State == AskOpen || a.IsWithItsApprover() }

// IsWithItsApprover reports that one person has been told to refund it in the dashboard, and nothing has been heard of that.
func (a *RefundAsk) IsWithItsApprover() bool { return a.State == AskApproved && a.InDashboard }

// AwaitsAWord reports that only a person can say that it has been refunded.
func (a *RefundAsk) AwaitsAWord(c *connections.Connection) bool {
	return a.IsWithItsApprover() && !c.Provider.Info().ReportsRefunds()
}

// vouch takes that word, as its refund is recorded as a handover.
func vouch(a *RefundAsk, c *connections.Connection) (string, error) {
	if !a.AwaitsAWord(c) {
		return "", ErrAskEnded
	}
	a.State = AskVouched
	return "refund.vouched_for", nil
}

// Handover is the record of a refund that its provider will never report.
func (a *RefundAsk) Handover(by storage.Owner, note string) NewHandover {
	return NewHandover{Amount: a.Amount, Note: note, By: by, Seen: math.MaxInt64, fulfils: a.ID} // the request stops a second press
}
