package alerts

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

const (
	// freshFor is how long after it happened a customer is still told.
	freshFor = calendar.Day
	// clockSlack is how far a provider's clock may be behind ours.
	clockSlack = time.Minute
)

// MailCustomers turns it on from now, or off.
func (s *Store) MailCustomers(ctx context.Context, on bool) error {
	return s.connections.EditDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		server, err := s.mailServer(tx.DB)
		if err != nil || on == (dir.MailsCustomersSince != 0) {
			return err
		}
		var since calendar.Instant
		if on && server == nil {
			return errs.Conflict("", "Set mail up first.")
		} else if on {
			since = tx.Now
		}
		tx.Audit("settings.customer_mail", "", storage.Switched(on))
		return cmp.Or(dropCustomerMail(tx), tx.DB.Exec("UPDATE install SET mails_customers_since = ?", since).Error)
	})
}

func dropCustomerMail(tx *storage.Tx) error {
	unsent := tx.DB.Model(&Notice{}).Where("kind IN ? AND state IN ?", customerKinds, unsentStates)
	return unsent.Update("state", Dropped).Error
}

// Invoice is a payment whose customer can be mailed.
type Invoice struct {
	*ledger.Record
	// Charge is empty if the invoice was made elsewhere.
	Charge sales.Charge
}

func invoiceOf(db *gorm.DB, payment *ledger.Record) (invoice Invoice, err error) {
	if invoice.Record = payment; payment.ChargeID != 0 {
		err = db.Where("id = ?", payment.ChargeID).Find(&invoice.Charge).Error
	}
	return invoice, err
}

// PayLink is where it can be paid, or empty.
func (i Invoice) PayLink() string { return cmp.Or(i.Charge.Link, i.Details.PayLink) }

// bearsOut reports that a notice of the kind would tell the truth now.
func (i Invoice) bearsOut(kind Kind) bool {
	if i.Amount == nil || i.Disputed || i.AmountsDiffer {
		return false
	}
	if kind == Receipt {
		return i.State == state.Paid
	}
	wanted := i.Charge.CancelledAt == 0 && !i.Charge.Unwanted && !i.Charge.Overall.Covered() && i.Charge.Phase != sales.Declined
	return i.State == state.Failed && wanted && i.PayLink() != ""
}

// InvoiceOf reads what a customer's notice is about. It gives nil if that no longer holds.
func (s *Store) InvoiceOf(ctx context.Context, n *Notice) (*Invoice, error) {
	payment, err := storage.Take[ledger.Record](ledger.WithID(s.db.Read(ctx), n.About.PaymentID), "There is no such payment.")
	if err != nil {
		return nil, err
	}
	invoice, err := invoiceOf(s.db.Read(ctx), payment)
	if err != nil || !invoice.bearsOut(n.Kind) {
		return nil, err
	}
	return &invoice, nil
}

// QueueCustomerMail tells the customers of live invoices what the entries have proven. changes are those that the entries made.
func (s *Store) QueueCustomerMail(tx *storage.Tx, dir *connections.Directory, entries []*ledger.Entry, changes []ledger.Change) error {
	if dir.MailsCustomersSince == 0 {
		return nil
	}
	for _, entry := range entries {
		c, kind := dir.AnyConnection(entry.Delivery.ConnectionID), customerKindOf[entry.Reading.Fact.State]
		if kind == "" || entry.Delivery.Outcome != ledger.Applied || c.Mode != connections.Live ||
			!c.Provider.Info().Makes(providers.ChargeInvoice) {
			continue
		}
		i := slices.IndexFunc(changes, func(c ledger.Change) bool { return c.After.ID == entry.Record.ID })
		if i < 0 || changes[i].After.Sample || changes[i].Before.State.Succeeded() {
			continue
		}
		if err := s.queueForCustomer(tx, dir, kind, entry, changes[i].After); err != nil {
			return err
		}
	}
	return nil
}

var customerKindOf = map[state.State]Kind{state.Paid: Receipt, state.Failed: FailedAttempt}

// queueForCustomer sends one receipt for an invoice, and at most one note a day.
func (s *Store) queueForCustomer(tx *storage.Tx, dir *connections.Directory, kind Kind, entry *ledger.Entry, payment *ledger.Record) error {
	invoice, err := invoiceOf(tx.DB, payment)
	at, timeErr := invoice.earliestTime(tx.DB, entry, dir.Zone)
	server, serverErr := s.mailServer(tx.DB)
	if err := cmp.Or(err, timeErr, serverErr); err != nil {
		return err
	}
	address, unusable := people.CleanEmail(cmp.Or(invoice.Charge.Terms.Email, payment.Details.PayerEmail))
	// A webhook of today may be about an invoice that was paid long ago. Where only the day is known, the time is its noon.
	if kind == Receipt && payment.Dating == ledger.DatedByDay {
		at = min(at, payment.OccurredAt.Add(calendar.Day))
	} else if kind == Receipt {
		at = min(at, payment.OccurredAt)
	}
	isOld := at < max(tx.Now.Add(-freshFor), dir.MailsCustomersSince.Add(-clockSlack))
	if server == nil || unusable != nil || isOld || !invoice.bearsOut(kind) {
		return nil //nolint:nilerr // an invoice with no usable address has nobody to tell
	}
	cause := strings.Join([]string{string(kind), dir.AnyConnection(payment.ConnectionID).ProviderName, payment.ProviderRef}, " ")
	n := &Notice{Kind: kind, Once: cause, Address: address, About: About{PaymentID: payment.ID}}
	if kind == FailedAttempt {
		// A webhook and a reconcile can each tell of one attempt, under different times.
		on := func(at calendar.Instant) string { return cause + " " + at.Time().Format(time.DateOnly) }
		var lately int64
		yesterdays := tx.DB.Model(&Notice{}).Where("once = ? AND once <> '' AND created_at > ?", on(tx.Now.Add(-freshFor)), tx.Now.Add(-freshFor))
		if err := yesterdays.Count(&lately).Error; err != nil || lately > 0 {
			return err
		}
		n.Once, n.EndsAt = on(tx.Now), tx.Now.Add(freshFor)
	}
	return enqueue(tx, n, "")
}

// earliestTime is the earliest that what the entry reports can have happened. A webhook with no time is taken as sent at once.
func (i Invoice) earliestTime(db *gorm.DB, entry *ledger.Entry, zone *time.Location) (calendar.Instant, error) {
	fact, d := entry.Reading.Fact, entry.Delivery
	if !fact.At.IsZero() {
		return calendar.At(fact.At), nil
	}
	if d.Origin == ledger.OriginWebhook {
		return d.ReceivedAt, nil
	}
	var heard []calendar.Instant
	err := db.Model(&ledger.Delivery{}).Where("outcome = 'held' AND provider_ref = ?", i.ProviderRef).
		Where("connection_id = ? AND origin = ? AND claimed_state = ?", d.ConnectionID, ledger.OriginWebhook, fact.State).
		Order("id").Limit(1).Pluck("received_at", &heard).Error
	day, _ := time.ParseInLocation(time.DateOnly, fact.PaidOn, zone) // without one it is zero
	return slices.Max(append(heard, i.Charge.CreatedAt, calendar.At(day), calendar.At(fact.CompletedAt))), err
}
