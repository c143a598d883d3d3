// Package books is the simulated shop's own account of what really happened at the providers, and of what Tillhook must
// therefore show. It shares no code with the product.
package books

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"tillhook/web/sandbox"
)

// Record is a payment, refund, settlement or cashout as it really stands.
type Record struct {
	// Name is short, and the same in every run of a seed.
	Name                string
	Provider, Kind, Ref string
	State               string
	Amount              int64
	Currency            string
	Foreign             bool
	// Merchant is whose it is, at Raast. PaidInto is the IBAN that received a payment there.
	Merchant *Merchant
	PaidInto string
	// Fee is what Safefy takes of the Amount. Card is the one that was in force when a Raast payment came in.
	Fee  int64
	Card *Card
	// Unnamed says that a settlement does not name its merchant.
	Unnamed bool
	// MovedAt is when its money moved, and WentBackAt when a payment became wholly refunded or was reversed.
	MovedAt, WentBackAt time.Time
	// BegunAt is when the provider made it, and ChangedAt when it came to its state.
	BegunAt, ChangedAt time.Time
	// RanOut says that it was rejected because nobody scanned its code.
	RanOut bool
	// CalledFailed says that the provider has sent a false webhook about a completed refund.
	CalledFailed bool
	// PartlyRefundedAt is Safefy's, which gives no amounts.
	PartlyRefundedAt []time.Time
	// Entered has the amounts that an admin has given for the first of those. EverEntered stays true after a restore.
	Entered     []Entry
	EverEntered bool
	// ReturnedOnAdvice is how much of it staff have refunded in Safefy's dashboard.
	ReturnedOnAdvice int64

	Payment  *Record // that a refund returns
	Refunds  []*Record
	Ask      *Ask    // that made a refund, unless the provider did by itself
	Sale     *Sale   // that a payment was made for, unless it came on a static code or from elsewhere
	Debt     *Debt   // see DebtOf
	PosterAt *Branch // whose static code a payment was made on
	// placedByItsCode says that Tillhook has tied it to the sale that made it, though that had no clear answer.
	placedByItsCode bool

	Settlement *Record   // that paid a payment out
	Batch      []*Record // the payments that a settlement paid out
}

// Sale is one charge.
type Sale struct {
	Name, Provider, Kind, Order string
	// Branch is where it was rung up, or nil.
	Branch *Branch
	// These are known once Tillhook has shown the charge.
	ID, ConnectionID    string
	Amount              int64
	Currency            string
	RungUpAt, ExpiresAt time.Time
	RestOf              *Sale
	// Follows is the charge on which staff asked again, and Link the pay link that made it. Either may be nil.
	Follows *Sale
	Link    *Link
	// AttachedAt is when a cashier last attached a payment to it, or took one off.
	AttachedAt    time.Time
	CancelAskedAt time.Time
	// Unanswered says that a call to make it got no clear answer. One may have if Tillhook stopped meanwhile, or was told of a conflict.
	Unanswered, MayBeUnanswered bool

	// Made is all that the provider has made for it, and Offered every payment that a cashier has tried to attach.
	Made, Offered []*Record
	// Undone says that a restore has taken back something that staff did to it.
	Undone bool
}

// Ask is one refund that an admin asked for, under one idempotency key.
type Ask struct {
	Name    string
	Payment *Record
	Made    []*Record
	// Denied says that Tillhook has answered that nothing was refunded.
	Denied bool
	// Debt is what it is to pay, where it was asked for on Tillhook's advice.
	Debt *Debt
}

// NewAsk names one.
func (b *Books) NewAsk(payment *Record) *Ask {
	b.asks++
	return &Ask{Name: fmt.Sprint("ask", b.asks), Payment: payment}
}

// Memory is what only Tillhook was told, and so what a restore takes back.
type Memory struct {
	// Sales has the charges that exist: true once Tillhook has had the provider's answer, or can find it.
	Sales map[*Sale]bool
	// Cancelled has when Tillhook answered that each was.
	Cancelled map[*Sale]time.Time
	Attached  map[*Record]*Sale
	Asks      map[*Ask]bool
	Links     map[*Link]bool
	// Told has the requests whose approver was told to refund in a dashboard.
	Told map[*Request]bool
	// Heard has the invoices of which a webhook was taken, and Misreported the refunds of which a false one was.
	Heard, Misreported map[*Record]bool
	// Timed has the invoices whose payment a webhook told of. Of the others, Tillhook has only the day.
	Timed map[*Record]bool
	// Sent has all that Tillhook has had word of, believed or not, and Shown what it has itself shown or forwarded.
	Sent, Shown map[Word]bool
	// Recorded is false for cash that has been undone.
	Recorded map[*Cash]bool
	Closed   map[Closing]bool
	// Placed has the settlements whose merchant an admin has given.
	Placed map[*Record]bool
	// CardsRead has the rate cards that Tillhook has surely read, and Marked the lines that an admin has said are from SafePays.
	CardsRead map[*Card]bool
	Marked    map[*Remittance]bool
	// Forged is true for those that were not rejected.
	Forged map[Forgery]bool
	// Rejected is by the endpoint's URL.
	Rejected map[string]Rejections
}

// Books is the whole account.
type Books struct {
	Zone     *time.Location
	Records  []*Record
	Sales    []*Sale
	Links    []*Link
	Requests []*Request
	// Merchants are all of the Raast aggregator's.
	Merchants []*Merchant
	Branches  []*Branch
	Memory
	// Reconnected has the providers whose connection an admin has ever set out to replace.
	Reconnected map[string]bool
	Receiver    Receiver

	// unlisted has the settlements whose webhook at Safepay has since been replaced, with its list of what it sent.
	unlisted map[*Record]bool
	byRef    map[string]*Record
	// named has what each of Tillhook's ids has been given to.
	named map[string]*Record
	debts map[string]*Debt
	asks  int
}

// Open starts empty books.
func Open(zone *time.Location) *Books {
	return &Books{
		Zone: zone, unlisted: map[*Record]bool{}, Reconnected: map[string]bool{}, Memory: Memory{}.Remember(),
		byRef: map[string]*Record{}, named: map[string]*Record{}, debts: map[string]*Debt{},
	}
}

// states turns the providers' statuses into the words of Tillhook's API.
var states = map[string]string{
	"P_INITIATED":          "pending",
	"P_RECEIVED":           "awaiting",
	"P_CAPTURED":           "paid",
	"P_SETTLED":            "settled",
	"P_PARTIALLY_REFUNDED": "partially_refunded",
	"P_REFUNDED":           "refunded",
	"P_REJECTED":           "rejected",
	"P_FAILED":             "failed",
	"P_CANCELLED":          "cancelled",
	"P_REVERSED":           "reversed",
	"R_INITIATED":          "pending",
	"R_COMPLETED":          "completed",
	"R_FAILED":             "failed",
	"R_CANCELED":           "cancelled",
	"Pending":              "pending",
	"Completed":            "paid",
	"Processing":           "paid",
	"PartiallyRefunded":    "partially_refunded",
	"Refunded":             "refunded",
	"Expired":              "expired",
	"Failed":               "failed",
	"Cancelled":            "cancelled",
	"Rejected":             "rejected",
	"Invoice Created":      "pending",
	"Paid":                 "paid",
	"Unpaid":               "expired",
	"completed":            "completed",
	"failed":               "failed",
	"on_hold":              "on_hold",
}

func stateOf(kind, status string) string {
	if kind == "cashout" && status == "Completed" {
		return "completed"
	}
	return states[status]
}

// Note enters what a provider has done. A new record is put down to the sale or the ask that was being sent, if any.
func (b *Books) Note(h sandbox.Happening, sale *Sale, ask *Ask) *Record {
	r := b.byRef[h.Ref]
	if r == nil {
		r = &Record{Name: fmt.Sprint(h.Kind, len(b.Records)+1), Provider: h.Provider, Kind: h.Kind, Ref: h.Ref, Foreign: h.Foreign}
		b.Records, b.byRef[h.Ref], r.BegunAt, r.Amount = append(b.Records, r), r, h.At, h.Amount
		r.Merchant, r.Unnamed, r.Fee = b.merchant(h.Merchant), h.Unnamed, h.Fee
		switch {
		case h.Kind == "refund":
			r.Payment, r.Ask = b.byRef[h.Of], ask
			if r.Payment.Refunds = append(r.Payment.Refunds, r); ask != nil {
				ask.Made = append(ask.Made, r)
			}
			if ask != nil && ask.Debt != nil {
				ask.Debt.Add(r)
			}
		case sale != nil:
			r.Sale, sale.Made = sale, append(sale.Made, r)
		}
	}
	r.State, r.Amount, r.Currency, r.ChangedAt = stateOf(h.Kind, h.Status), h.Amount, h.Currency, h.At
	if r.Merchant != nil && r.State == "paid" {
		r.PaidInto, r.Card = r.Merchant.IBAN, r.Merchant.Card
	}
	if settlement := b.byRef[h.Settlement]; settlement != nil {
		r.Settlement, settlement.Batch = settlement, append(settlement.Batch, r)
	}
	switch {
	case h.RanOut:
		r.RanOut = true
	case r.MovedAt.IsZero() && (r.State == "paid" || r.State == "completed"):
		r.MovedAt = h.At
	case r.State == "partially_refunded" && r.Provider == "safefy":
		r.PartlyRefundedAt = append(r.PartlyRefundedAt, h.At)
	case r.State == "refunded" || r.State == "reversed":
		r.WentBackAt = h.At
	}
	return r
}

// Record finds one by its provider's id, or nil.
func (b *Books) Record(ref string) *Record { return b.byRef[ref] }

// Named finds a record by any id that Tillhook has been seen to give it, or nil.
func (b *Books) Named(id string) *Record { return b.named[id] }

// Sale finds one by its charge's id, or nil.
func (b *Books) Sale(id string) *Sale {
	if i := slices.IndexFunc(b.Sales, func(s *Sale) bool { return s.ID == id }); i >= 0 && id != "" {
		return b.Sales[i]
	}
	return nil
}

// CameIn reports that the payment's money reached the shop, whatever became of it.
func (r *Record) CameIn() bool { return r.Kind == "payment" && !r.MovedAt.IsZero() }

// Remember is the memory as a backup has it.
func (m Memory) Remember() Memory {
	return Memory{
		copyOf(m.Sales), copyOf(m.Cancelled), copyOf(m.Attached), copyOf(m.Asks), copyOf(m.Links), copyOf(m.Told), copyOf(m.Heard),
		copyOf(m.Misreported),
		copyOf(m.Timed), copyOf(m.Sent), copyOf(m.Shown), copyOf(m.Recorded), copyOf(m.Closed), copyOf(m.Placed), copyOf(m.CardsRead),
		copyOf(m.Marked), copyOf(m.Forged), copyOf(m.Rejected),
	}
}

// copyOf is never nil.
func copyOf[K comparable, V any](m map[K]V) map[K]V { return maps.Collect(maps.All(m)) }

// Restore goes back to a backup's memory.
func (b *Books) Restore(backup Memory, takenAt time.Time) {
	for _, sale := range b.Sales {
		answered, existed := backup.Sales[sale]
		if !existed || answered != b.Memory.Sales[sale] || sale.AttachedAt.After(takenAt) {
			for s := sale; s != nil; s = s.RestOf {
				s.Undone = true
			}
		}
	}
	for _, r := range b.Records {
		r.Entered = slices.DeleteFunc(r.Entered, func(e Entry) bool { return e.At.After(takenAt) })
	}
	b.Memory = backup.Remember()
}

// ForgetSettlements excuses those so far: the list from which they could be fetched has gone.
func (b *Books) ForgetSettlements() {
	for _, r := range b.Records {
		if r.Kind == "settlement" {
			b.unlisted[r] = true
		}
	}
}

// unrecoverable is true of a settlement whose list has gone, unless Tillhook has shown that it knows how it ended.
func (b *Books) unrecoverable(r *Record) bool { return b.unlisted[r] && !b.Shown[Word{r, r.State}] }
