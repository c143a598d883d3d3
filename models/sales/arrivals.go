package sales

import (
	"cmp"
	"slices"
	"time"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// A payment on a static code names no sale, so a person says whose it is.

const (
	// ArrivalsLookBack allows for a customer who scans the poster before the sale has been rung up.
	ArrivalsLookBack = 15 * time.Minute
	// arrivalsLookOn allows for one who pays after it has run out.
	arrivalsLookOn = time.Hour
	mostArrivals   = 20
)

// goingBack is true of a payment that has been reversed, or refunded in any part, or whose refund has been asked for.
const goingBack = `(has_outflows
	OR EXISTS (SELECT 1 FROM records AS refund
		WHERE refund.payment_ref = records.provider_ref AND refund.payment_ref <> '' AND refund.state = 'pending' AND refund.ownership = '')
	OR EXISTS (SELECT 1 FROM refund_requests WHERE payment_id = records.id AND phase IN ('sending', 'unknown'))
	OR EXISTS (SELECT 1 FROM handovers WHERE handovers.payment_ref = records.provider_ref AND undone_at = 0))`

func paymentsOnCode(db *gorm.DB, c *Charge) *gorm.DB {
	return db.Model(&ledger.Record{}).
		Where("code_id = ? AND code_id <> '' AND kind = ? AND NOT sample AND "+ledger.IsOwned, c.CodeID, state.Payment).
		Where("connection_id IN (?, (SELECT heir_id FROM connections WHERE id = ?))", c.ConnectionID, c.ConnectionID)
}

// claimable picks the payments on a charge's static code that pay nothing yet and are still held whole.
// They were made around the time of one of its sale's attempts on that code.
func claimable(db *gorm.DB, c *Charge, attempts []*Charge) *gorm.DB {
	inTime := db.Session(&gorm.Session{NewDB: true})
	for _, attempt := range attempts {
		if attempt.CodeID == c.CodeID {
			inTime = inTime.Or("occurred_at BETWEEN ? AND ?", attempt.CreatedAt.Add(-ArrivalsLookBack), attempt.ExpiresAt.Add(arrivalsLookOn))
		}
	}
	const inItsBranch = "(SELECT " + branches.BranchByStamp + " FROM charges WHERE charges.id = ?) = " + branches.BranchByStamp
	return paymentsOnCode(db, c).Where("charge_id = 0 AND state IN ?", []state.State{state.Paid, state.Settled}).Where(inItsBranch, c.ID).
		Where(inTime).Where("NOT " + goingBack)
}

// Arrival is a payment on a static code that nobody has claimed.
type Arrival struct {
	*ledger.Record
	// Repeats is a claimed payment that this one may be the same customer's second try at, or nil.
	Repeats *ledger.Record
}

const (
	repeatsWithin = 15 * time.Minute
	// With no payer to go by, a shop that has one price would otherwise doubt every payment.
	unnamedRepeatsWithin = 5 * time.Minute
)

// mayRepeat reports that two payments are for the same amount, close in time, and not known to be different people's.
func mayRepeat(a, b *ledger.Record) bool {
	if a.Amount == nil || b.Amount == nil || *a.Amount != *b.Amount {
		return false
	}
	known := func(x, y string) bool { return x != "" && y != "" }
	hasNames, hasAccounts := known(a.Details.PayerName, b.Details.PayerName), known(a.Details.PayerAccount, b.Details.PayerAccount)
	apart := a.OccurredAt.Time().Sub(b.OccurredAt.Time()).Abs()
	if !hasNames && !hasAccounts {
		return apart <= unnamedRepeatsWithin
	}
	samePayer := (hasNames && a.Details.PayerName == b.Details.PayerName) || (hasAccounts && a.Details.PayerAccount == b.Details.PayerAccount)
	return samePayer && apart <= repeatsWithin
}

// arrivalsOf lists what could be attached to a sale on a static code, oldest first.
func arrivalsOf(db *gorm.DB, sale Sale) (arrivals []Arrival, err error) {
	var free, claimed []*ledger.Record
	static := sale.OnStaticCode()
	if err := claimable(db, static, sale.Attempts).Order("id DESC").Limit(mostArrivals).Find(&free).Error; err != nil || len(free) == 0 {
		return nil, err
	}
	times := collect.Map(free, func(p *ledger.Record) calendar.Instant { return p.OccurredAt })
	amounts := collect.Map(free, func(p *ledger.Record) *int64 { return p.Amount })
	err = paymentsOnCode(db, static).Where("charge_id <> 0 AND amount IN ?", amounts).
		Where("occurred_at BETWEEN ? AND ?", slices.Min(times).Add(-repeatsWithin), slices.Max(times).Add(repeatsWithin)).
		Order("id DESC").Find(&claimed).Error
	for _, payment := range slices.Backward(free) {
		arrival := Arrival{Record: payment}
		i := slices.IndexFunc(claimed, func(other *ledger.Record) bool {
			isPart := sale.Attempt(other.ChargeID) != nil && sale.Overall.Lacks() > 0 // as of two halves
			return !isPart && mayRepeat(payment, other)
		})
		if i >= 0 {
			arrival.Repeats = claimed[i]
		}
		arrivals = append(arrivals, arrival)
	}
	return arrivals, err
}

// PossibleRepeats are the arrivals that may be this sale's customer paying again.
func (s Sale) PossibleRepeats() []Arrival {
	return slices.DeleteFunc(slices.Clone(s.Arrivals), func(a Arrival) bool {
		return a.Repeats == nil || s.Attempt(a.Repeats.ChargeID) == nil
	})
}

// goneBack picks the ids of those payments that no sale could claim again.
func goneBack(db *gorm.DB, payments []*ledger.Record) (ids []int64, err error) {
	if len(payments) == 0 {
		return nil, nil
	}
	err = db.Model(&ledger.Record{}).Where("id IN ? AND "+goingBack, collect.Map(payments, (*ledger.Record).Cursor)).Pluck("id", &ids).Error
	return ids, err
}

// CanTakeOff reports that a payment that was attached by hand can be taken off the sale, since it could be put back.
func (s Sale) CanTakeOff(payment *ledger.Record) bool {
	return !slices.Contains(s.goneBack, payment.ID)
}

var (
	errNotClaimable = errs.Conflict("payment_id",
		"That payment is not free: it pays another sale, has been refunded, or was not received on this code around the time of this sale.")
	errGoneBack = errs.Conflict("payment_id",
		"That payment has a refund or a reversal, so it stays on this sale: no sale could take it again.")
)

// AttachByHand is a person's word that a payment on the static code is this customer's, or with attached false, that it is not.
// It returns the payments that it has changed.
func AttachByHand(tx *storage.Tx, c *Charge, paymentID string, attached bool) (payments []*ledger.Record, err error) {
	id := storage.ParsePrefixedID(ledger.RecordPrefixes[state.Payment], paymentID)
	if c.Kind != providers.ChargeStaticQR {
		return nil, errs.Conflict("", "Only a charge on a static code has its payments chosen by hand.")
	}
	its := ledger.WithID(tx.DB, id).Where("charge_id = ?", c.ID)
	if err := its.Find(&payments).Error; err != nil || attached == (len(payments) > 0) {
		return nil, err
	}
	action, chargeID := "charge.payment_detached", int64(0)
	if attached {
		action, chargeID = "charge.payment_attached", c.ID
		payments, err = claim(tx, c, id)
	} else {
		err = refuseGoneBack(tx.DB, payments)
	}
	if err != nil {
		return nil, err
	}
	for _, payment := range payments {
		payment.ChargeID = chargeID
	}
	c.Edition = ledger.NewEdition(c.Version, tx.Now)
	tx.Audit(action, c.Ref, phrase.Verbatim(ledger.RecordID(state.Payment, id)))
	return payments, nil
}

func claim(tx *storage.Tx, c *Charge, paymentID int64) (payments []*ledger.Record, err error) {
	attempts, err := attemptsOf(tx.DB, c.SaleID(), tx.Now)
	if err != nil {
		return nil, err
	}
	if err := claimable(tx.DB, c, attempts).Where("id = ?", paymentID).Find(&payments).Error; err != nil || len(payments) == 0 {
		return nil, cmp.Or(err, errNotClaimable)
	}
	return payments, nil
}

func refuseGoneBack(db *gorm.DB, payments []*ledger.Record) error {
	gone, err := goneBack(db, payments)
	if len(gone) > 0 {
		return errGoneBack
	}
	return err
}
