package models

import (
	"context"
	"database/sql"
	"log/slog"
	"time"

	"github.com/riverqueue/river/riverdriver"

	"tillhook/models/connections"
	"tillhook/models/forwarding"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/reconciling"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/text"
	"tillhook/models/upkeep"
)

// Store's released methods, each of which is now an area's.

// Deprecated: use People.APITokens.
func (s *Store) APITokens(ctx context.Context) ([]*people.APIToken, error) {
	return s.People.APITokens(ctx)
}

// Deprecated: use Lists.Acts.
func (s *Store) Acts(ctx context.Context, f lists.ActFilter, request storage.PageRequest) (storage.Page[storage.Act], error) {
	return s.Lists.Acts(ctx, f, request)
}

// Deprecated: use Intake.AddOverflows.
func (s *Store) AddOverflows(ctx context.Context, overflows []ledger.Overflow) error {
	return s.Intake.AddOverflows(ctx, overflows)
}

// Deprecated: use Intake.Adopt.
func (s *Store) Adopt(ctx context.Context, id storage.EndpointID, a connections.Adoption) error {
	return s.Intake.Adopt(ctx, id, a)
}

// Deprecated: use Sales.AllowNameCheck.
func (s *Store) AllowNameCheck(ctx context.Context, draft *sales.Charge) error {
	return s.Sales.AllowNameCheck(ctx, draft)
}

// Deprecated: use Intake.AnswerCharge.
func (s *Store) AnswerCharge(
	ctx context.Context, c *sales.Charge, phase sales.Phase, answer providers.ChargeAnswer, failure string,
) (*sales.Charge, error) {
	return s.Intake.AnswerCharge(ctx, c, phase, answer, text.Verbatim(failure))
}

// Deprecated: use Lists.Arrivals.
func (s *Store) Arrivals(
	ctx context.Context, connection storage.ConnectionID, sendings []providers.Sending,
) (map[string]*ledger.Delivery, error) {
	return s.Lists.Arrivals(ctx, connection, sendings)
}

// Deprecated: use Intake.Attach.
func (s *Store) Attach(ctx context.Context, c *sales.Charge, paymentID string, attached bool) (*sales.Charge, error) {
	return s.Intake.Attach(ctx, c, paymentID, attached)
}

// Deprecated: use Forwarding.Attempts.
func (s *Store) Attempts(
	ctx context.Context, id storage.DestinationID, request storage.PageRequest,
) (storage.Page[forwarding.Attempt], error) {
	return s.Forwarding.Attempts(ctx, id, request)
}

// Deprecated: use Reports.Attention.
func (s *Store) Attention(ctx context.Context, closed bool, request storage.PageRequest) (storage.Page[reports.Attention], error) {
	return s.Reports.Attention(ctx, closed, request)
}

// Deprecated: use Reports.AttentionCount.
func (s *Store) AttentionCount(ctx context.Context) (int64, error) {
	return s.Reports.AttentionCount(ctx)
}

// Deprecated: use Reports.AttentionItem.
func (s *Store) AttentionItem(ctx context.Context, id storage.AttentionID) (*reports.Attention, error) {
	return s.Reports.AttentionItem(ctx, id)
}

// Deprecated: use DB.Audit.
func (s *Store) Audit(ctx context.Context, action, subject string, details ...string) error {
	return s.DB.Audit(ctx, action, subject, details...)
}

// Deprecated: use People.Authenticate.
func (s *Store) Authenticate(ctx context.Context, attempt people.SignInAttempt) (*people.User, error) {
	return s.People.Authenticate(ctx, attempt)
}

// Deprecated: use Forwarding.Backlog.
func (s *Store) Backlog(ctx context.Context, id storage.DestinationID) (forwarding.Backlog, error) {
	return s.Forwarding.Backlog(ctx, id)
}

// Deprecated: use DB.CanWrite.
func (s *Store) CanWrite(ctx context.Context) error {
	return s.DB.CanWrite(ctx)
}

// Deprecated: use Intake.CancelCharge.
func (s *Store) CancelCharge(ctx context.Context, c *sales.Charge) (*sales.Charge, error) {
	return s.Intake.CancelCharge(ctx, c)
}

// Deprecated: use Reconciling.CancelReplayRun.
func (s *Store) CancelReplayRun(ctx context.Context, id storage.ReplayRunID) error {
	return s.Reconciling.CancelReplayRun(ctx, id)
}

// Deprecated: use People.ChangePassword.
func (s *Store) ChangePassword(ctx context.Context, user *people.User, current, password string) error {
	return s.People.ChangePassword(ctx, user, current, password)
}

// Deprecated: use Sales.Charge.
func (s *Store) Charge(ctx context.Context, ref string) (*sales.Charge, error) {
	return s.Sales.Charge(ctx, ref)
}

// Deprecated: use Sales.ChargeByReceipt.
func (s *Store) ChargeByReceipt(ctx context.Context, token string) (*sales.Charge, error) {
	return s.Sales.ChargeByReceipt(ctx, token)
}

// Deprecated: use Sales.ChargeNumbered.
func (s *Store) ChargeNumbered(ctx context.Context, id int64) (*sales.Charge, error) {
	return s.Sales.ChargeNumbered(ctx, id)
}

// Deprecated: use Lists.Charges.
func (s *Store) Charges(ctx context.Context, f lists.ChargeFilter, request storage.PageRequest) (storage.Page[sales.Charge], error) {
	return s.Lists.Charges(ctx, f, request)
}

// Deprecated: use People.CheckSetupToken.
func (s *Store) CheckSetupToken(ctx context.Context, token string) error {
	return s.People.CheckSetupToken(ctx, token)
}

// Deprecated: use People.Claim.
func (s *Store) Claim(ctx context.Context, token string, shop people.Shop, admin people.NewUser) (*people.User, error) {
	return s.People.Claim(ctx, token, shop, admin)
}

// Deprecated: use Reconciling.ClaimReconciliation.
func (s *Store) ClaimReconciliation(ctx context.Context, connection storage.ConnectionID) (*reconciling.Reconciliation, error) {
	return s.Reconciling.ClaimReconciliation(ctx, connection)
}

// Deprecated: use Connections.Client.
func (s *Store) Client(c *connections.Connection) (providers.Client, error) {
	return s.Connections.Client(c)
}

// Deprecated: use Reports.CloseAttention.
func (s *Store) CloseAttention(ctx context.Context, id storage.AttentionID, seen int64, note, by string) (*reports.Attention, error) {
	return s.Reports.CloseAttention(ctx, id, seen, note, by)
}

// Deprecated: use People.ConfirmPassword.
func (s *Store) ConfirmPassword(ctx context.Context, user *people.User, field, password string) error {
	return s.People.ConfirmPassword(ctx, user, field, password)
}

// Deprecated: use Reconciling.ConfirmationOf.
func (s *Store) ConfirmationOf(ctx context.Context, d *ledger.Delivery) (*reconciling.Confirmation, error) {
	return s.Reconciling.ConfirmationOf(ctx, d)
}

// Deprecated: use Upkeep.CopyTo.
func (s *Store) CopyTo(ctx context.Context, databaseURL string, progress upkeep.CopyProgress) error {
	return s.Upkeep.CopyTo(ctx, databaseURL, progress)
}

// Deprecated: use People.CreateAPIToken.
func (s *Store) CreateAPIToken(ctx context.Context, name string, role people.Role, lastDay string) (string, error) {
	return s.People.CreateAPIToken(ctx, name, role, lastDay)
}

// Deprecated: use Connections.CreateConnection.
func (s *Store) CreateConnection(ctx context.Context, c *connections.Connection) (storage.ConnectionID, error) {
	return s.Connections.CreateConnection(ctx, c)
}

// Deprecated: use Forwarding.CreateDestination.
func (s *Store) CreateDestination(ctx context.Context, settings forwarding.DestinationChange) (*connections.Destination, error) {
	return s.Forwarding.CreateDestination(ctx, settings)
}

// Deprecated: use Connections.CreateEndpoint.
func (s *Store) CreateEndpoint(ctx context.Context, n connections.NewEndpoint) (*connections.Endpoint, error) {
	return s.Connections.CreateEndpoint(ctx, n)
}

// Deprecated: use Reports.DayClose.
func (s *Store) DayClose(ctx context.Context, span reports.Span) (reports.DayClose, error) {
	return s.Reports.DayClose(ctx, span)
}

// Deprecated: use Intake.DeleteConnection.
func (s *Store) DeleteConnection(ctx context.Context, id storage.ConnectionID) error {
	return s.Intake.DeleteConnection(ctx, id)
}

// Deprecated: use Forwarding.DeleteDestination.
func (s *Store) DeleteDestination(ctx context.Context, id storage.DestinationID) error {
	return s.Forwarding.DeleteDestination(ctx, id)
}

// Deprecated: use Connections.DeleteEndpoint.
func (s *Store) DeleteEndpoint(ctx context.Context, id storage.EndpointID) error {
	return s.Connections.DeleteEndpoint(ctx, id)
}

// Deprecated: use Lists.Deliveries.
func (s *Store) Deliveries(
	ctx context.Context, filter lists.DeliveryFilter, request storage.PageRequest,
) (storage.Page[ledger.Delivery], error) {
	return s.Lists.Deliveries(ctx, filter, request)
}

// Deprecated: use Ledger.Delivery.
func (s *Store) Delivery(ctx context.Context, id storage.DeliveryID) (*ledger.Delivery, error) {
	return s.Ledger.Delivery(ctx, id)
}

// Deprecated: use Connections.Directory.
func (s *Store) Directory(ctx context.Context) (*connections.Directory, error) {
	return s.Connections.Directory(ctx)
}

// Deprecated: use People.DisableTwoStep.
func (s *Store) DisableTwoStep(ctx context.Context, id storage.UserID) error {
	return s.People.DisableTwoStep(ctx, id)
}

// Deprecated: use Sales.Display.
func (s *Store) Display(ctx context.Context, screen *sales.Screen) (sales.Display, error) {
	return s.Sales.Display(ctx, screen)
}

// Deprecated: use People.EnableTwoStep.
func (s *Store) EnableTwoStep(ctx context.Context, session *people.Session, secret, code string) ([]string, error) {
	return s.People.EnableTwoStep(ctx, session, secret, code)
}

// Deprecated: use Connections.EndSecret.
func (s *Store) EndSecret(ctx context.Context, id storage.SecretID, leaked bool) error {
	return s.Connections.EndSecret(ctx, id, leaked)
}

// Deprecated: use People.EndSessions.
func (s *Store) EndSessions(ctx context.Context, user *people.User, ids ...int64) error {
	return s.People.EndSessions(ctx, user, ids...)
}

// Deprecated: use Ledger.Event.
func (s *Store) Event(ctx context.Context, id storage.EventID) (*ledger.Event, error) {
	return s.Ledger.Event(ctx, id)
}

// Deprecated: use Ledger.EventsSignedBy.
func (s *Store) EventsSignedBy(
	ctx context.Context, copies []*connections.Secret, request storage.PageRequest,
) (storage.Page[ledger.Event], error) {
	return s.Ledger.EventsSignedBy(ctx, copies, request)
}

// Deprecated: use Intake.ExpireCharges.
func (s *Store) ExpireCharges(ctx context.Context) error {
	return s.Intake.ExpireCharges(ctx)
}

// Deprecated: use Reconciling.Findings.
func (s *Store) Findings(
	ctx context.Context, run storage.ReconciliationID, results []ledger.Result, request storage.PageRequest,
) (storage.Page[reconciling.Finding], error) {
	return s.Reconciling.Findings(ctx, run, results, request)
}

// Deprecated: use DB.FollowReplicas.
func (s *Store) FollowReplicas(ctx context.Context, log *slog.Logger) {
	s.DB.FollowReplicas(ctx, log)
}

// Deprecated: use Reconciling.HasDueConfirmations.
func (s *Store) HasDueConfirmations(ctx context.Context, connection storage.ConnectionID, known bool) (bool, error) {
	return s.Reconciling.HasDueConfirmations(ctx, connection, known)
}

// Deprecated: use Reports.HasTakenMoney.
func (s *Store) HasTakenMoney(ctx context.Context) (bool, error) {
	return s.Reports.HasTakenMoney(ctx)
}

// Deprecated: use Reports.Health.
func (s *Store) Health(ctx context.Context, dir *connections.Directory, mode connections.Mode) ([]reports.Health, error) {
	return s.Reports.Health(ctx, dir, mode)
}

// Deprecated: use Lists.IndexForSearch.
func (s *Store) IndexForSearch(ctx context.Context, blockSize int) error {
	return s.Lists.IndexForSearch(ctx, blockSize, nil)
}

// Deprecated: use DB.Inspect.
func (s *Store) Inspect(ctx context.Context) (bool, error) {
	return s.DB.Inspect(ctx)
}

// Deprecated: use DB.InstallID.
func (s *Store) InstallID() string {
	return s.DB.InstallID()
}

// Deprecated: use People.Invite.
func (s *Store) Invite(ctx context.Context, email, role string) (*people.Link, error) {
	return s.People.Invite(ctx, email, role)
}

// Deprecated: use DB.JobDriver.
func (s *Store) JobDriver() riverdriver.Driver[*sql.Tx] {
	return s.DB.JobDriver()
}

// Deprecated: use People.KeepSession.
func (s *Store) KeepSession(ctx context.Context, session *people.Session, address string) {
	s.People.KeepSession(ctx, session, address)
}

// Deprecated: use DB.KeyFor.
func (s *Store) KeyFor(purpose string) []byte {
	return s.DB.KeyFor(purpose)
}

// Deprecated: use Sales.LastCharge.
func (s *Store) LastCharge(ctx context.Context, owner storage.Owner) (*sales.Charge, error) {
	return s.Sales.LastCharge(ctx, owner)
}

// Deprecated: use Ledger.LastCheck.
func (s *Store) LastCheck(ctx context.Context, record *ledger.Record) (ledger.Check, error) {
	return s.Ledger.LastCheck(ctx, record)
}

// Deprecated: use DB.LastPublicURL.
func (s *Store) LastPublicURL(ctx context.Context) (string, error) {
	return s.DB.LastPublicURL(ctx)
}

// Deprecated: use Ledger.LastWebhooks.
func (s *Store) LastWebhooks(ctx context.Context) (map[storage.EndpointID]*ledger.Delivery, error) {
	return s.Ledger.LastWebhooks(ctx)
}

// Deprecated: use People.Link.
func (s *Store) Link(ctx context.Context, token string) (*people.Link, error) {
	return s.People.Link(ctx, token)
}

// Deprecated: use People.Links.
func (s *Store) Links(ctx context.Context) ([]*people.Link, error) {
	return s.People.Links(ctx)
}

// Deprecated: use Reconciling.MarkKnown.
func (s *Store) MarkKnown(ctx context.Context, connection storage.ConnectionID, refs []string) error {
	return s.Reconciling.MarkKnown(ctx, connection, refs)
}

// Deprecated: use Intake.MarkSending.
func (s *Store) MarkSending(ctx context.Context, c *sales.Charge) (*sales.Charge, error) {
	return s.Intake.MarkSending(ctx, c)
}

// Deprecated: use Ledger.Message.
func (s *Store) Message(ctx context.Context, d *ledger.Delivery) (providers.Message, error) {
	return s.Ledger.Message(ctx, d)
}

// Deprecated: use Reconciling.NextToAsk.
func (s *Store) NextToAsk(
	ctx context.Context, c *connections.Connection, run *reconciling.Reconciliation, limit int,
) ([]*ledger.Record, error) {
	return s.Reconciling.NextToAsk(ctx, c, run, limit)
}

// Deprecated: use Reconciling.NextToReplay.
func (s *Store) NextToReplay(ctx context.Context, run *reconciling.ReplayRun) ([]*ledger.Delivery, error) {
	return s.Reconciling.NextToReplay(ctx, run)
}

// Deprecated: use Connections.NoteRefusal.
func (s *Store) NoteRefusal(ctx context.Context, used *connections.Connection, refusal string) error {
	return s.Connections.NoteRefusal(ctx, used, refusal)
}

// Deprecated: use DB.Now.
func (s *Store) Now() time.Time {
	return s.DB.Now()
}

// Deprecated: use Sales.OfferPairing.
func (s *Store) OfferPairing(ctx context.Context) (*sales.Screen, string, error) {
	return s.Sales.OfferPairing(ctx)
}

// Deprecated: use People.OfferReset.
func (s *Store) OfferReset(ctx context.Context, id storage.UserID, clearsTwoStep bool) (*people.Link, error) {
	return s.People.OfferReset(ctx, id, clearsTwoStep)
}

// Deprecated: use Intake.OpenCharge.
func (s *Store) OpenCharge(ctx context.Context, draft *sales.Charge) (*sales.Charge, error) {
	return s.Intake.OpenCharge(ctx, draft)
}

// Deprecated: use Lists.OtherArrivals.
func (s *Store) OtherArrivals(ctx context.Context, d *ledger.Delivery) (storage.Page[ledger.Delivery], error) {
	return s.Lists.OtherArrivals(ctx, d)
}

// Deprecated: use Reports.Overview.
func (s *Store) Overview(ctx context.Context, span reports.Span) (reports.Overview, error) {
	return s.Reports.Overview(ctx, span)
}

// Deprecated: use Sales.PairScreen.
func (s *Store) PairScreen(ctx context.Context, typedCode string, settings sales.ScreenSettings, by storage.Owner) error {
	return s.Sales.PairScreen(ctx, typedCode, settings, by)
}

// Deprecated: use People.PassSecondStep.
func (s *Store) PassSecondStep(ctx context.Context, id storage.UserID, stamp, typed string) (*people.User, error) {
	return s.People.PassSecondStep(ctx, id, stamp, typed)
}

// Deprecated: use Sales.PayableCharges.
func (s *Store) PayableCharges(ctx context.Context, connection storage.ConnectionID, after int64, limit int) ([]*sales.Charge, error) {
	return s.Sales.PayableCharges(ctx, connection, after, limit)
}

// Deprecated: use Ledger.PaymentsOf.
func (s *Store) PaymentsOf(ctx context.Context, records ...*ledger.Record) (map[int64]*ledger.Record, error) {
	return s.Ledger.PaymentsOf(ctx, records...)
}

// Deprecated: use Upkeep.Prune.
func (s *Store) Prune(ctx context.Context, keep upkeep.Retention, rest func() bool) error {
	return s.Upkeep.Prune(ctx, keep, rest)
}

// Deprecated: use Reconciling.QuietReconciliations.
func (s *Store) QuietReconciliations(ctx context.Context, connection storage.ConnectionID) (reconciling.QuietRuns, error) {
	return s.Reconciling.QuietReconciliations(ctx, connection)
}

// Deprecated: use Connections.RecentDirectory.
func (s *Store) RecentDirectory(ctx context.Context) (*connections.Directory, error) {
	return s.Connections.RecentDirectory(ctx)
}

// Deprecated: use Ledger.RecentOverflows.
func (s *Store) RecentOverflows(ctx context.Context, endpoint storage.EndpointID) ([]ledger.Overflow, error) {
	return s.Ledger.RecentOverflows(ctx, endpoint)
}

// Deprecated: use Reconciling.Reconciliation.
func (s *Store) Reconciliation(ctx context.Context, id storage.ReconciliationID) (*reconciling.Reconciliation, error) {
	return s.Reconciling.Reconciliation(ctx, id)
}

// Deprecated: use Reconciling.Reconciliations.
func (s *Store) Reconciliations(
	ctx context.Context, connection storage.ConnectionID, quietToo bool, request storage.PageRequest,
) (storage.Page[reconciling.Reconciliation], error) {
	return s.Reconciling.Reconciliations(ctx, connection, quietToo, request)
}

// Deprecated: use Ledger.Record.
func (s *Store) Record(ctx context.Context, kind state.Kind, publicID string, role people.Role) (*ledger.Record, error) {
	return s.Ledger.Record(ctx, kind, publicID, role)
}

// Deprecated: use Ledger.RecordNamedBy.
func (s *Store) RecordNamedBy(ctx context.Context, d *ledger.Delivery) (*ledger.Record, error) {
	return s.Ledger.RecordNamedBy(ctx, d)
}

// Deprecated: use Lists.Records.
func (s *Store) Records(ctx context.Context, filter lists.RecordFilter, request storage.PageRequest) (storage.Page[ledger.Record], error) {
	return s.Lists.Records(ctx, filter, request)
}

// Deprecated: use Ledger.RecordsNamed.
func (s *Store) RecordsNamed(ctx context.Context, connection storage.ConnectionID, facts ...providers.Fact) ([]*ledger.Record, error) {
	return s.Ledger.RecordsNamed(ctx, connection, facts...)
}

// Deprecated: use Ledger.RecordsOf.
func (s *Store) RecordsOf(ctx context.Context, events ...*ledger.Event) (map[int64]*ledger.Record, error) {
	return s.Ledger.RecordsOf(ctx, events...)
}

// Deprecated: use Sales.Refundable.
func (s *Store) Refundable(ctx context.Context, payment *ledger.Record) (sales.Refundable, error) {
	return s.Sales.Refundable(ctx, payment)
}

// Deprecated: use Reconciling.ReleaseLease.
func (s *Store) ReleaseLease(ctx context.Context, run *reconciling.Reconciliation) error {
	return s.Reconciling.ReleaseLease(ctx, run)
}

// Deprecated: use Reconciling.RenewLease.
func (s *Store) RenewLease(ctx context.Context, id storage.ReconciliationID, lease string) error {
	return s.Reconciling.RenewLease(ctx, id, lease)
}

// Deprecated: use People.RenewRecoveryCodes.
func (s *Store) RenewRecoveryCodes(ctx context.Context, id storage.UserID) ([]string, error) {
	return s.People.RenewRecoveryCodes(ctx, id)
}

// Deprecated: use Sales.RepeatedCharge.
func (s *Store) RepeatedCharge(ctx context.Context, n sales.NewCharge) (*sales.Charge, error) {
	return s.Sales.RepeatedCharge(ctx, n)
}

// Deprecated: use Reconciling.ReplayRun.
func (s *Store) ReplayRun(ctx context.Context, id storage.ReplayRunID) (*reconciling.ReplayRun, error) {
	return s.Reconciling.ReplayRun(ctx, id)
}

// Deprecated: use Reconciling.ReplayRuns.
func (s *Store) ReplayRuns(ctx context.Context, request storage.PageRequest) (storage.Page[reconciling.ReplayRun], error) {
	return s.Reconciling.ReplayRuns(ctx, request)
}

// Deprecated: use People.RequireTwoStep.
func (s *Store) RequireTwoStep(ctx context.Context, required bool) error {
	return s.People.RequireTwoStep(ctx, required)
}

// Deprecated: use Forwarding.Resend.
func (s *Store) Resend(ctx context.Context, d *connections.Destination, ref string) (int64, error) {
	return s.Forwarding.Resend(ctx, d, ref)
}

// Deprecated: use Sales.ReserveRefund.
func (s *Store) ReserveRefund(ctx context.Context, request *sales.RefundRequest) (*sales.RefundRequest, error) {
	return s.Sales.ReserveRefund(ctx, request)
}

// Deprecated: use Reconciling.ResumeReconciliations.
func (s *Store) ResumeReconciliations(ctx context.Context, atStart bool) error {
	return s.Reconciling.ResumeReconciliations(ctx, atStart)
}

// Deprecated: use Reconciling.ResumeReplayRuns.
func (s *Store) ResumeReplayRuns(ctx context.Context) error {
	return s.Reconciling.ResumeReplayRuns(ctx)
}

// Deprecated: use Sales.RetireStaticCode.
func (s *Store) RetireStaticCode(ctx context.Context, id storage.StaticCodeID) error {
	return s.Sales.RetireStaticCode(ctx, id)
}

// Deprecated: use Reports.ReviewAttention.
func (s *Store) ReviewAttention(ctx context.Context) error {
	return s.Reports.ReviewAttention(ctx)
}

// Deprecated: use People.RevokeAPIToken.
func (s *Store) RevokeAPIToken(ctx context.Context, id storage.TokenID) error {
	return s.People.RevokeAPIToken(ctx, id)
}

// Deprecated: use Sales.RevokeScreen.
func (s *Store) RevokeScreen(ctx context.Context, id storage.ScreenID) error {
	return s.Sales.RevokeScreen(ctx, id)
}

// Deprecated: use Forwarding.RotateDestination.
func (s *Store) RotateDestination(ctx context.Context, id storage.DestinationID, leaked bool) (*connections.Destination, error) {
	return s.Forwarding.RotateDestination(ctx, id, leaked)
}

// Deprecated: use Upkeep.RotateKey.
func (s *Store) RotateKey(ctx context.Context, options storage.Options, newKey string) error {
	return s.Upkeep.RotateKey(ctx, options, newKey)
}

// Deprecated: use Sales.Sale.
func (s *Store) Sale(ctx context.Context, c *sales.Charge, role people.Role) (sales.Sale, error) {
	return s.Sales.Sale(ctx, c, role)
}

// Deprecated: use Intake.SaveAccess.
func (s *Store) SaveAccess(ctx context.Context, draft *connections.Connection) error {
	return s.Intake.SaveAccess(ctx, draft)
}

// Deprecated: use Forwarding.SaveAttempts.
func (s *Store) SaveAttempts(ctx context.Context, id storage.DestinationID, attempts []*forwarding.Attempt) error {
	return s.Forwarding.SaveAttempts(ctx, id, attempts)
}

// Deprecated: use Intake.SaveShop.
func (s *Store) SaveShop(ctx context.Context, shop people.Shop) error {
	return s.Intake.SaveShop(ctx, shop)
}

// Deprecated: use Sales.SaveStaticCode.
func (s *Store) SaveStaticCode(ctx context.Context, code *sales.StaticCode) error {
	return s.Sales.SaveStaticCode(ctx, code)
}

// Deprecated: use Reconciling.ScheduleReconciliations.
func (s *Store) ScheduleReconciliations(ctx context.Context, every time.Duration, atStart bool) error {
	return s.Reconciling.ScheduleReconciliations(ctx, every, atStart)
}

// Deprecated: use Sales.Screen.
func (s *Store) Screen(ctx context.Context, id storage.ScreenID) (*sales.Screen, error) {
	return s.Sales.Screen(ctx, id)
}

// Deprecated: use Sales.ScreenByToken.
func (s *Store) ScreenByToken(ctx context.Context, token string) (*sales.Screen, error) {
	return s.Sales.ScreenByToken(ctx, token)
}

// Deprecated: use Sales.Screens.
func (s *Store) Screens(ctx context.Context) ([]*sales.Screen, error) {
	return s.Sales.Screens(ctx)
}

// Deprecated: use Reports.Search.
func (s *Store) Search(ctx context.Context, scope lists.Scope, role people.Role) (reports.Matches, error) {
	return s.Reports.Search(ctx, scope, role)
}

// Deprecated: use Forwarding.SendTest.
func (s *Store) SendTest(ctx context.Context, d *connections.Destination) error {
	return s.Forwarding.SendTest(ctx, d)
}

// Deprecated: use Ledger.Sequels.
func (s *Store) Sequels(ctx context.Context, deliveries []*ledger.Delivery) (map[storage.DeliveryID]ledger.Sequel, error) {
	return s.Ledger.Sequels(ctx, deliveries)
}

// Deprecated: use DB.ServeAt.
func (s *Store) ServeAt(ctx context.Context, publicURL string) error {
	return s.DB.ServeAt(ctx, publicURL)
}

// Deprecated: use People.Session.
func (s *Store) Session(ctx context.Context, token string) (*people.Session, error) {
	return s.People.Session(ctx, token)
}

// Deprecated: use People.Sessions.
func (s *Store) Sessions(ctx context.Context, user storage.UserID) ([]*people.Session, error) {
	return s.People.Sessions(ctx, user)
}

// Deprecated: use People.SetActive.
func (s *Store) SetActive(ctx context.Context, id storage.UserID, active bool) error {
	return s.People.SetActive(ctx, id, active)
}

// Deprecated: use Sales.MoveOn.
func (s *Store) SetAside(ctx context.Context, c *sales.Charge, by storage.Owner) error {
	return s.Sales.MoveOn(ctx, c, sales.Till{Cashier: by}, c.Overall.Moves)
}

// Deprecated: use People.SetLanguage.
func (s *Store) SetLanguage(ctx context.Context, id storage.UserID, typed string) error {
	return s.People.SetLanguage(ctx, id, typed)
}

// Deprecated: use People.SetRole.
func (s *Store) SetRole(ctx context.Context, id storage.UserID, typed string) error {
	return s.People.SetRole(ctx, id, typed)
}

// Deprecated: use People.SetupToken.
func (s *Store) SetupToken(ctx context.Context) (string, error) {
	return s.People.SetupToken(ctx)
}

// Deprecated: use Reconciling.StartReconciliation.
func (s *Store) StartReconciliation(
	ctx context.Context, id storage.ConnectionID, from, to, by string,
) (*reconciling.Reconciliation, error) {
	return s.Reconciling.StartReconciliation(ctx, id, from, to, by)
}

// Deprecated: use Reconciling.StartReplayRun.
func (s *Store) StartReplayRun(ctx context.Context, filter lists.DeliveryFilter, by string) (*reconciling.ReplayRun, error) {
	return s.Reconciling.StartReplayRun(ctx, filter, by)
}

// Deprecated: use People.StartSession.
func (s *Store) StartSession(ctx context.Context, user *people.User, browser, oldToken string) (string, error) {
	return s.People.StartSession(ctx, user, browser, oldToken, "")
}

// Deprecated: use Sales.StaticCode.
func (s *Store) StaticCode(ctx context.Context, id storage.StaticCodeID) (*sales.StaticCode, error) {
	return s.Sales.StaticCode(ctx, id)
}

// Deprecated: use Sales.StaticCodes.
func (s *Store) StaticCodes(ctx context.Context, retiredToo bool) ([]*sales.StaticCode, error) {
	return s.Sales.StaticCodes(ctx, retiredToo)
}

// Deprecated: use Reports.SumPayments.
func (s *Store) SumPayments(ctx context.Context, f lists.RecordFilter) (reports.Totals, error) {
	return s.Reports.SumPayments(ctx, f)
}

// Deprecated: use Lists.TallyDeliveries.
func (s *Store) TallyDeliveries(ctx context.Context, filter lists.DeliveryFilter) (lists.Tally, error) {
	return s.Lists.TallyDeliveries(ctx, filter)
}

// Deprecated: use Ledger.Timeline.
func (s *Store) Timeline(ctx context.Context, record *ledger.Record, role people.Role) ([]ledger.TimelineEntry, error) {
	return s.Ledger.Timeline(ctx, record, role)
}

// Deprecated: use Connections.UpdateConnection.
func (s *Store) UpdateConnection(ctx context.Context, id storage.ConnectionID, change connections.ConnectionChange) error {
	return s.Connections.UpdateConnection(ctx, id, change)
}

// Deprecated: use Forwarding.UpdateDestination.
func (s *Store) UpdateDestination(
	ctx context.Context, id storage.DestinationID, change forwarding.DestinationChange,
) (*connections.Destination, error) {
	return s.Forwarding.UpdateDestination(ctx, id, change)
}

// Deprecated: use Connections.UpdateEndpoint.
func (s *Store) UpdateEndpoint(ctx context.Context, id storage.EndpointID, change connections.EndpointChange) error {
	return s.Connections.UpdateEndpoint(ctx, id, change)
}

// Deprecated: use Sales.UpdateScreen.
func (s *Store) UpdateScreen(ctx context.Context, id storage.ScreenID, settings sales.ScreenSettings) error {
	return s.Sales.UpdateScreen(ctx, id, settings)
}

// Deprecated: use People.UseAPIToken.
func (s *Store) UseAPIToken(ctx context.Context, presented string) (*people.APIToken, error) {
	return s.People.UseAPIToken(ctx, presented)
}

// Deprecated: use People.UseLink.
func (s *Store) UseLink(ctx context.Context, token, name, password string) (*people.User, error) {
	return s.People.UseLink(ctx, token, name, password)
}

// Deprecated: use People.User.
func (s *Store) User(ctx context.Context, id storage.UserID) (*people.User, error) {
	return s.People.User(ctx, id)
}

// Deprecated: use People.UserByEmail.
func (s *Store) UserByEmail(ctx context.Context, email string) (*people.User, error) {
	return s.People.UserByEmail(ctx, email)
}

// Deprecated: use People.Users.
func (s *Store) Users(ctx context.Context) ([]*people.User, error) {
	return s.People.Users(ctx)
}

// Deprecated: use Intake.VoidEvent.
func (s *Store) VoidEvent(ctx context.Context, id storage.EventID, reason, by string) error {
	return s.Intake.VoidEvent(ctx, id, reason, by)
}

// Deprecated: use Reports.Waiting.
func (s *Store) Waiting(ctx context.Context) (map[string]int64, error) {
	return s.Reports.Waiting(ctx)
}

// Deprecated: use Sales.WatchedCharges.
func (s *Store) WatchedCharges(ctx context.Context, madeSince time.Time, lookedAt []int64) ([]*sales.Charge, error) {
	return s.Sales.WatchedCharges(ctx, madeSince, lookedAt)
}

// Deprecated: use Connections.WebhookManager.
func (s *Store) WebhookManager(c *connections.Connection) (providers.WebhookManager, error) {
	return s.Connections.WebhookManager(c)
}

// Deprecated: use People.WithdrawLink.
func (s *Store) WithdrawLink(ctx context.Context, email string) error {
	return s.People.WithdrawLink(ctx, email)
}
