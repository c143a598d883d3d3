package intake

import (
	"tillhook/models/bank"
	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/ledger"
	"tillhook/models/reconciling"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/storage"
)

// Work is what has happened. Any of its lists may be empty.
type Work struct {
	Entries []*ledger.Entry
	// Records and ChargeIDs are to be computed again, besides those that the entries touch.
	Records   []*ledger.Record
	ChargeIDs []int64
	// Voided says that an event of the records has been taken back.
	Voided bool
	// Mending says that nothing has happened: what differs was stored wrongly, and is not forwarded.
	Mending bool
	// Reviewing says that the connections have changed, and with them perhaps the records' owners.
	Reviewing bool
	// Placed says that the records have just come to their first branch, with their connection.
	Placed bool
	// ChargesLater leaves the records' charges to a later pass.
	ChargesLater bool
}

// Done is what the work has changed.
type Done struct {
	Records []ledger.Change
	Charges []sales.Change
	Links   []sales.LinkChange
}

// branches are those whose pages it may have changed.
func (d Done) branches(dir *connections.Directory, deliveries []*ledger.Delivery) (ids []storage.BranchID) {
	if len(dir.Branches) == 0 {
		return nil
	}
	for _, c := range d.Records {
		ids = append(ids, c.After.Branch(dir))
		if c.Before.State != "" {
			ids = append(ids, c.Before.Branch(dir))
		}
	}
	for _, c := range d.Charges {
		ids = append(ids, c.After.Branch(dir))
	}
	for _, delivery := range deliveries {
		ids = append(ids, dir.AnyConnection(delivery.ConnectionID).AccountsBranch())
	}
	return ids
}

// Apply is the one path: every change to the books goes through it, in the caller's transaction.
// Each area returns what it changed, and this hands that to the next.
func (s *Store) Apply(tx *storage.Tx, dir *connections.Directory, work Work) (done Done, err error) {
	// Make the deliveries' events.
	touched, err := ledger.MakeEvents(tx, dir, work.Entries)
	if err != nil {
		return done, err
	}

	// Fold the records. A payment is saved with the charge that it pays, and each record and delivery under its owner.
	cause := ledger.Cause{Entries: work.Entries, Voided: work.Voided, Mending: work.Mending, Reviewing: work.Reviewing, Placed: work.Placed}
	records, err := ledger.FoldRecords(tx, dir, append(touched, work.Records...), cause)
	if err != nil {
		return done, err
	}
	if err := sales.AttachPayments(tx, dir, records, work.Voided); err != nil {
		return done, err
	}
	if err := records.Save(); err != nil {
		return done, err
	}
	deliveries, err := records.StoreDeliveries()
	if err != nil {
		return done, err
	}

	// Settle the charges.
	var charges sales.Settled
	if !work.ChargesLater {
		if charges, err = sales.SettleCharges(tx, append(records.ChargeIDs(), work.ChargeIDs...), work.Mending); err != nil {
			return done, err
		}
	}

	// Add to the totals, and have payouts matched to the bank's lines again.
	if err := bank.NoteChanges(tx, records.Changes()); err != nil {
		return done, err
	}
	if err := reports.CountTakings(tx, dir, records.PaymentChanges()); err != nil {
		return done, err
	}
	if err := reports.CountTraffic(tx, deliveries, 1); err != nil {
		return done, err
	}

	// Queue the confirmations for providers, and the messages for destinations and customers.
	done = Done{records.Changes(), charges.Changes, charges.Links}
	if tx.Concerns(done.branches(dir, deliveries)...); work.Mending {
		return done, nil
	}
	if err := reconciling.QueueConfirmations(tx, dir, deliveries, touched); err != nil {
		return done, err
	}
	if err := s.alerts.QueueCustomerMail(tx, dir, work.Entries, done.Records); err != nil {
		return done, err
	}
	if err := forwarding.QueueRecordMessages(tx, dir, records); err != nil {
		return done, err
	}
	if err := forwarding.QueueChargeMessages(tx, dir, s.db.PublicURL(), charges.Messages); err != nil {
		return done, err
	}
	return done, forwarding.QueueLinkMessages(tx, dir, s.db.PublicURL(), charges.LinkMessages)
}

// Expect reads ahead for an Apply of the entries, which saves it round trips and changes nothing else.
func Expect(tx *storage.Tx, entries []*ledger.Entry) {
	ledger.Expect(tx, entries)
	sales.Expect(tx, ledger.Believed(entries))
}

// follow is Apply for a caller that needs only to know that it worked.
func (s *Store) follow(tx *storage.Tx, dir *connections.Directory, work Work) error {
	_, err := s.Apply(tx, dir, work)
	return err
}
