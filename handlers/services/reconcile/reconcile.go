// Package reconcile compares our records with a provider's, and sends whatever differs down the ingest path.
package reconcile

import (
	"context"
	"slices"

	"tillhook/handlers/ingest"
	"tillhook/models"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/reconciling"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// Service asks providers and applies their answers.
type Service struct {
	*models.Store
	Ingest *ingest.Pipeline
}

// inquiry is a conversation with one account's provider.
type inquiry struct {
	Service
	connection *connections.Connection
	client     providers.Client
	run        *reconciling.Reconciliation // nil outside a run

	// What has been learnt, and is not yet saved.
	news     []ingest.Fetched
	findings []*reconciling.Finding
	// checked is the record that a person asked about, if any.
	checked *ledger.Record
}

// inquire is about all of the connection's account in a run, and otherwise about its own merchant.
func (r Service) inquire(connection *connections.Connection, run *reconciling.Reconciliation) (q *inquiry, err error) {
	q = &inquiry{Service: r, connection: connection, run: run}
	if run != nil {
		q.client, err = r.Connections.AccountClient(connection)
	} else {
		q.client, err = r.Connections.Client(connection)
	}
	return q, err
}

// recordsNamed finds those that the facts are about, in their order. One that we lack is nil.
func (q *inquiry) recordsNamed(ctx context.Context, facts ...providers.Fact) ([]*ledger.Record, error) {
	dir, err := q.Connections.Directory(ctx)
	if err != nil {
		return nil, err
	}
	return q.History.RecordsNamed(ctx, dir, q.connection, facts...)
}

var cannotAsk = map[state.Kind]phrase.Wording{
	state.Payment:    "{} cannot be asked about this payment.",
	state.Refund:     "{} cannot be asked about this refund.",
	state.Settlement: "{} cannot be asked about this settlement.",
	state.Cashout:    "{} cannot be asked about this cashout.",
}

// Check asks about one record now, for a person who is waiting.
func (r Service) Check(ctx context.Context, connection *connections.Connection, record *ledger.Record) (*reconciling.Finding, error) {
	if record.Sample || !connection.CanRead(record.Kind) {
		return nil, errs.Refusal(cannotAsk[record.Kind].Say(connection.Provider.Info().Title))
	}
	q, err := r.inquire(connection, nil)
	if err != nil {
		return nil, err
	}
	if err := q.askAbout(ctx, record); err != nil {
		return nil, err
	}
	finding := q.findings[0]
	q.checked = record
	return finding, q.save(ctx)
}

// save applies the news, and stores the findings and the run's progress with it.
func (q *inquiry) save(ctx context.Context) error {
	news, findings := q.news, q.findings
	q.news, q.findings = nil, nil
	return q.Ingest.TakeFetched(ctx, news, func(tx *storage.Tx, deliveries []*ledger.Delivery) error {
		if q.checked != nil {
			tx.Audit("reconcile.checked", q.checked.PublicID(), phrase.Verbatim(string(findings[0].Result)))
		}
		// An old delivery that was voided here changes nothing, whatever it says.
		findings = slices.DeleteFunc(findings, func(f *reconciling.Finding) bool {
			return f.Historic && f.Result != ledger.CannotRead &&
				!slices.ContainsFunc(deliveries, func(d *ledger.Delivery) bool { return d.ProviderRef == f.ProviderRef && d.Outcome == ledger.Applied })
		})
		dir, err := q.Connections.DirectoryIn(tx)
		if err != nil {
			return err
		}
		if err := reconciling.SaveFindings(tx, dir, q.connection, q.run, findings); err != nil || q.run == nil {
			return err
		}
		return reconciling.SaveReconciliation(tx, q.run)
	})
}

// Ask reads one record from the API. It is nil if the provider does not know the id.
func Ask(
	ctx context.Context, client providers.Client, connection *connections.Connection, kind state.Kind, ref string,
) (*ingest.Fetched, error) {
	resource, err := client.Get(ctx, kind, ref)
	if fault := providers.FaultOf(err); fault == providers.NotKnown || fault == providers.BadRequest {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	fetched := ingest.FromResource(connection, resource)
	if fetched.Reading.Fact.Ref != ref { // an odd id has found something else
		return nil, nil
	}
	return &fetched, nil
}

// askAbout compares one of our records, which was read before the provider is: a webhook that
// comes in between then cannot make the provider seem to say less.
func (q *inquiry) askAbout(ctx context.Context, ours *ledger.Record) error {
	theirs, err := Ask(providers.ExpectingCurrency(ctx, ours.Currency), q.client, q.connection, ours.Kind, ours.ProviderRef)
	switch {
	case err != nil:
		return err
	case theirs == nil:
		q.findings = append(q.findings, &reconciling.Finding{
			Kind:        ours.Kind,
			ProviderRef: ours.ProviderRef,
			Result:      ledger.NotKnown,
			Ours:        ours.Side(),
		})
	default:
		q.note(ours, *theirs)
	}
	return nil
}

// compare is nil for what is not our business.
func (q *inquiry) compare(ours *ledger.Record, reading providers.Reading) *reconciling.Finding {
	fact := reading.Fact
	finding := &reconciling.Finding{
		Kind:        fact.Kind,
		ProviderRef: fact.Ref,
		Detail:      reading.Reason.Stored(),
		Ours:        ours.Side(),
		Theirs:      ledger.SideOf(fact),
	}
	switch {
	case reading.Use == providers.Apply:
		finding.Result = ledger.Compare(q.connection.Provider.Info(), fact.Kind, finding.Ours, finding.Theirs)
	case reading.Use == providers.Unreadable:
		finding.Result = ledger.CannotRead
	case ours != nil:
		finding.Result = ledger.NotKnown
	default:
		return nil
	}
	return finding
}

// note records a comparison, and keeps what differs to be applied.
func (q *inquiry) note(ours *ledger.Record, theirs ingest.Fetched) {
	finding := q.compare(ours, theirs.Reading)
	if finding != nil {
		q.findings = append(q.findings, finding)
	}
	if finding == nil || finding.Result != ledger.Right || q.learnsFrom(ours, theirs.Reading.Fact) || q.isAnothers(ours) {
		q.news = append(q.news, theirs)
	}
}

// isAnothers reports that no connection of this account has a record which its provider knows. Its word may give the record a better
// owner, or show that two connections are one merchant's.
func (q *inquiry) isAnothers(ours *ledger.Record) bool {
	return !slices.ContainsFunc(q.connection.Account.Members, func(c *connections.Connection) bool {
		return ours.Owned() && (c.ID == ours.ConnectionID || c.HeirID == ours.ConnectionID)
	})
}

// learnsFrom reports that reading a record in full may add to it, though it agrees with the provider.
func (q *inquiry) learnsFrom(ours *ledger.Record, fact providers.Fact) bool {
	lacksSomething := ours.LacksSettlement() || ours.LacksReason() || ours.LacksCode()
	return ours.LearnsFrom(fact) || (q.connection.Provider.Info().LogsPayments && lacksSomething)
}
