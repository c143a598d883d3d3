package models

import (
	"context"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/intake"
	"tillhook/models/ledger"
	"tillhook/models/reconciling"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Tx is a write transaction, with the methods that it was released with.
//
// Deprecated: use storage.Tx, with the areas' functions.
type Tx struct {
	Now calendar.Instant

	tx    *storage.Tx
	store *Store
}

// Deprecated: use the storage.Tx itself.
func (s *Store) ReleasedTx(tx *storage.Tx) *Tx { return &Tx{Now: tx.Now, tx: tx, store: s} }

// Deprecated: use DB.Write.
func (s *Store) Write(ctx context.Context, work func(*Tx) error) error {
	return s.DB.Write(ctx, func(tx *storage.Tx) error { return work(s.ReleasedTx(tx)) })
}

// Deprecated: use storage.Tx.Audit.
func (t *Tx) Audit(action, subject string, details ...string) {
	t.tx.Audit(action, subject, details...)
}

// Deprecated: use Connections.DirectoryIn.
func (t *Tx) Directory() (*connections.Directory, error) {
	return t.store.Connections.DirectoryIn(t.tx)
}

// Deprecated: use Intake.Apply.
func (t *Tx) Enter(entries []*ledger.Entry) error {
	dir, err := t.Directory()
	if err == nil {
		_, err = t.store.Intake.Apply(t.tx, dir, intake.Work{Entries: entries})
	}
	return err
}

// Deprecated: use sales.AnswerRefund.
func (t *Tx) AnswerRefund(request *sales.RefundRequest) error {
	return sales.AnswerRefund(t.tx, request)
}

// Deprecated: use reconciling.AnswerConfirmation.
func (t *Tx) AnswerConfirmation(c *reconciling.Confirmation, answer reconciling.Answer) error {
	dir, err := t.Directory()
	if err != nil {
		return err
	}
	return reconciling.AnswerConfirmation(t.tx, c, dir.AnyConnection(c.ConnectionID).Provider.Info(), answer)
}

// Deprecated: use reconciling.PostponeConfirmation.
func (t *Tx) PostponeConfirmation(c *reconciling.Confirmation, why string) error {
	return reconciling.PostponeConfirmation(t.tx, c, text.Verbatim(why))
}

// Deprecated: use reconciling.SaveFindings.
func (t *Tx) SaveFindings(connection storage.ConnectionID, run *reconciling.Reconciliation, findings []*reconciling.Finding) error {
	return reconciling.SaveFindings(t.tx, connection, run, findings)
}

// Deprecated: use reconciling.SaveReconciliation.
func (t *Tx) SaveReconciliation(run *reconciling.Reconciliation) error {
	return reconciling.SaveReconciliation(t.tx, run)
}

// Deprecated: use reconciling.AdvanceReplayRun.
func (t *Tx) AdvanceReplayRun(run *reconciling.ReplayRun, originals, replays []*ledger.Delivery) error {
	return reconciling.AdvanceReplayRun(t.tx, run, originals, replays)
}
