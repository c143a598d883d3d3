package models

import (
	"context"
	"net/netip"
	"net/url"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/forwarding"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/reconciling"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/search"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/upkeep"
)

// Programs that were written against a release use these names. Our own code does not, and nothing is added here.

// Deprecated: use the area's own name.
type (
	APIToken               = people.APIToken
	Access                 = connections.Access
	Act                    = storage.Act
	ActFilter              = lists.ActFilter
	Actor                  = people.Actor
	Adoption               = connections.Adoption
	Answer                 = reconciling.Answer
	Attempt                = forwarding.Attempt
	Attention              = reports.Attention
	AttentionID            = storage.AttentionID
	AttentionKind          = ledger.AttentionKind
	Backlog                = forwarding.Backlog
	Bar                    = reports.Bar
	Changes                = storage.Changes
	Charge                 = sales.Charge
	ChargeFilter           = lists.ChargeFilter
	ChargeState            = sales.ChargeState
	Check                  = ledger.Check
	Concern                = ledger.Concern
	Confirmation           = reconciling.Confirmation
	Connection             = connections.Connection
	ConnectionChange       = connections.ConnectionChange
	ConnectionID           = storage.ConnectionID
	CopyProgress           = upkeep.CopyProgress
	DayClose               = reports.DayClose
	Delivery               = ledger.Delivery
	DeliveryFilter         = lists.DeliveryFilter
	DeliveryID             = storage.DeliveryID
	Destination            = connections.Destination
	DestinationChange      = forwarding.DestinationChange
	DestinationID          = storage.DestinationID
	Directory              = connections.Directory
	Display                = sales.Display
	Endpoint               = connections.Endpoint
	EndpointChange         = connections.EndpointChange
	EndpointID             = storage.EndpointID
	Entry                  = ledger.Entry
	Error                  = errs.Error
	ErrorCode              = errs.ErrorCode
	Event                  = ledger.Event
	EventGroup             = forwarding.EventGroup
	EventID                = storage.EventID
	Finding                = reconciling.Finding
	Forward                = forwarding.Forward
	ForwardState           = forwarding.ForwardState
	Health                 = reports.Health
	ID[P storage.Prefixer] = storage.ID[P]
	Instant                = calendar.Instant
	KeyError               = storage.KeyError
	Language               = people.Language
	Link                   = people.Link
	Matches                = reports.Matches
	Mode                   = connections.Mode
	NewCharge              = sales.NewCharge
	NewConnection          = connections.NewConnection
	NewEndpoint            = connections.NewEndpoint
	NewUser                = people.NewUser
	Options                = storage.Options
	Origin                 = ledger.Origin
	Outcome                = ledger.Outcome
	Overflow               = ledger.Overflow
	Overview               = reports.Overview
	Owner                  = storage.Owner
	Page[T any]            = storage.Page[T]
	PageRequest            = storage.PageRequest
	Period                 = lists.Period
	Phase                  = sales.Phase
	Position               = storage.Position
	QuietRuns              = reconciling.QuietRuns
	Reason                 = reconciling.Reason
	ReconcileArgs          = reconciling.ReconcileArgs
	Reconciliation         = reconciling.Reconciliation
	ReconciliationID       = storage.ReconciliationID
	Record                 = ledger.Record
	RecordFilter           = lists.RecordFilter
	RefundRequest          = sales.RefundRequest
	Refundable             = sales.Refundable
	ReplayArgs             = reconciling.ReplayArgs
	ReplayRun              = reconciling.ReplayRun
	ReplayRunID            = storage.ReplayRunID
	Result                 = ledger.Result
	Retention              = upkeep.Retention
	Role                   = people.Role
	RunState               = reconciling.RunState
	Sale                   = sales.Sale
	Scope                  = lists.Scope
	Screen                 = sales.Screen
	ScreenID               = storage.ScreenID
	ScreenSettings         = sales.ScreenSettings
	Searchable             = search.Searchable
	Secret                 = connections.Secret
	SecretID               = storage.SecretID
	Sequel                 = ledger.Sequel
	Session                = people.Session
	Share                  = reports.Share
	Shop                   = people.Shop
	ShownAttention         = reports.AttentionJSON
	ShownCharge            = sales.ChargeJSON
	ShownRecord            = ledger.RecordJSON
	Side                   = ledger.Side
	SignInAttempt          = people.SignInAttempt
	Signature              = ledger.Signature
	Span                   = reports.Span
	Standing               = connections.Standing
	StaticCode             = sales.StaticCode
	StaticCodeID           = storage.StaticCodeID
	Symptom                = reports.Symptom
	Takings                = ledger.Takings
	Tally                  = lists.Tally
	Terms                  = sales.Terms
	TimelineEntry          = ledger.TimelineEntry
	TokenID                = storage.TokenID
	Topic                  = storage.Topic
	Total                  = reports.Total
	Totals                 = reports.Totals
	Use                    = storage.Use
	User                   = people.User
	UserID                 = storage.UserID
	Watcher                = storage.Watcher
	WebhookPair            = connections.WebhookPair
)

// Deprecated: use the area's own name.
const (
	Accepted             = sales.Accepted
	AddressSelf          = connections.AddressSelf
	Admin                = people.Admin
	Alone                = storage.Alone
	Applied              = ledger.Applied
	ArrivalsLookBack     = sales.ArrivalsLookBack
	Briefly              = storage.Briefly
	CannotRead           = ledger.CannotRead
	Cashier              = people.Cashier
	CashoutFailed        = ledger.CashoutFailed
	ChargeCancelled      = sales.ChargeCancelled
	ChargeExpired        = sales.ChargeExpired
	ChargeFailed         = sales.ChargeFailed
	ChargeOpen           = sales.ChargeOpen
	ChargeOverpaid       = sales.ChargeOverpaid
	ChargePaid           = sales.ChargePaid
	ChargeUnderpaid      = sales.ChargeUnderpaid
	CodeConflict         = errs.CodeConflict
	CodeForbidden        = errs.CodeForbidden
	CodeGone             = errs.CodeGone
	CodeInvalid          = errs.CodeInvalid
	CodeNotFound         = errs.CodeNotFound
	CodeProvider         = errs.CodeProvider
	CodeTooLarge         = errs.CodeTooLarge
	CodeTooMany          = errs.CodeTooMany
	CodeUnauthorized     = errs.CodeUnauthorized
	CodeUnavailable      = errs.CodeUnavailable
	Confirmed            = ledger.Confirmed
	CredentialsRefused   = reports.CredentialsRefused
	Declined             = sales.Declined
	DestinationFailing   = reports.DestinationFailing
	Disagreement         = ledger.Disagreement
	Duplicate            = ledger.Duplicate
	English              = people.English
	ForwardDelivered     = forwarding.ForwardDelivered
	ForwardFailed        = forwarding.ForwardFailed
	ForwardPending       = forwarding.ForwardPending
	ForwardTimeout       = forwarding.ForwardTimeout
	Held                 = ledger.Held
	HeldDeliveries       = reports.HeldDeliveries
	Ignored              = ledger.Ignored
	InStep               = connections.InStep
	Inspecting           = storage.Inspecting
	KeyFile              = storage.KeyFile
	LeaseLength          = reconciling.LeaseLength
	Leftover             = connections.Leftover
	Live                 = connections.Live
	MadeByHand           = connections.MadeByHand
	MaskedHeader         = ledger.MaskedHeader
	MaxNewer             = storage.MaxNewer
	MinPasswordLength    = people.MinPasswordLength
	MovedForward         = ledger.MovedForward
	NotKnown             = ledger.NotKnown
	OnlyHere             = connections.OnlyHere
	OriginReconcile      = ledger.OriginReconcile
	OriginReplay         = ledger.OriginReplay
	OriginWebhook        = ledger.OriginWebhook
	OtherAmount          = ledger.OtherAmount
	Overpaid             = sales.Overpaid
	PaidLate             = sales.PaidLate
	PairingLasts         = sales.PairingLasts
	PaymentReversed      = ledger.PaymentReversed
	Portuguese           = people.Portuguese
	QueueReconcile       = reconciling.QueueReconcile
	QueueReplay          = reconciling.QueueReplay
	ReasonDaily          = reconciling.ReasonDaily
	ReasonFlood          = reconciling.ReasonFlood
	ReasonManual         = reconciling.ReasonManual
	ReasonPeriodic       = reconciling.ReasonPeriodic
	ReasonStart          = reconciling.ReasonStart
	Received             = lists.Received
	Recovered            = ledger.Recovered
	RefundFailed         = ledger.RefundFailed
	RefuteAfter          = reconciling.RefuteAfter
	Refuted              = ledger.Refuted
	RefutedDeliveries    = reports.RefutedDeliveries
	Rejected             = ledger.Rejected
	Right                = ledger.Right
	RunCancelled         = reconciling.RunCancelled
	RunDone              = reconciling.RunDone
	RunFailed            = reconciling.RunFailed
	RunRunning           = reconciling.RunRunning
	SQLiteFile           = storage.SQLiteFile
	SaysLess             = ledger.SaysLess
	SearchBlockSize      = lists.SearchBlockSize
	SecretOverlap        = connections.SecretOverlap
	Sending              = sales.Sending
	Serving              = storage.Serving
	SessionIdle          = people.SessionIdle
	SessionLifetime      = people.SessionLifetime
	SettlementFailed     = ledger.SettlementFailed
	SettlementOnHold     = ledger.SettlementOnHold
	SettlementReversed   = ledger.SettlementReversed
	SignatureFetched     = ledger.SignatureFetched
	SignatureInvalid     = ledger.SignatureInvalid
	SignatureMissing     = ledger.SignatureMissing
	SignatureStale       = ledger.SignatureStale
	SignatureUnproven    = ledger.SignatureUnproven
	SignatureValid       = ledger.SignatureValid
	SignaturesFailing    = reports.SignaturesFailing
	SinceMended          = ledger.SinceMended
	SinceVoided          = ledger.SinceVoided
	SomeoneElses         = connections.SomeoneElses
	Support              = people.Support
	Test                 = connections.Test
	TopicAccess          = storage.TopicAccess
	TopicAttention       = storage.TopicAttention
	TopicAudit           = storage.TopicAudit
	TopicCharges         = storage.TopicCharges
	TopicConfirmations   = storage.TopicConfirmations
	TopicDeliveries      = storage.TopicDeliveries
	TopicDirectory       = storage.TopicDirectory
	TopicForwards        = storage.TopicForwards
	TopicRecords         = storage.TopicRecords
	TopicRuns            = storage.TopicRuns
	TopicScreens         = storage.TopicScreens
	Underpaid            = sales.Underpaid
	Unknown              = sales.Unknown
	Unreadable           = ledger.Unreadable
	UnreadableDeliveries = reports.UnreadableDeliveries
	Unsuccessful         = lists.Unsuccessful
	Urdu                 = people.Urdu
	WebhooksMissed       = reports.WebhooksMissed
	WithRefunds          = lists.WithRefunds
	WrongEvents          = connections.WrongEvents
	WrongSecret          = connections.WrongSecret
	WrongSwitch          = connections.WrongSwitch
	WrongURL             = connections.WrongURL
)

// Deprecated: use the area's own name.
var (
	ActAreas         = storage.ActAreas
	ChargeStates     = sales.ChargeStates
	ChargeTroubles   = sales.ChargeTroubles
	ErrBodyPruned    = ledger.ErrBodyPruned
	ErrNoTransaction = storage.ErrNoTransaction
	ErrRunMoved      = reconciling.ErrRunMoved
	EventGroups      = forwarding.EventGroups
	Languages        = people.Languages
	Modes            = connections.Modes
	NeedAPerson      = ledger.NeedAPerson
	Origins          = ledger.Origins
	Outcomes         = ledger.Outcomes
	PageTopics       = storage.PageTopics
	Periods          = lists.Periods
	Providers        = connections.Providers
	RecordTroubles   = ledger.RecordTroubles
	Roles            = people.Roles
	Signatures       = ledger.Signatures
	SpanPeriods      = reports.SpanPeriods
)

// Deprecated: use people.ActorIn.
func ActorIn(ctx context.Context) people.Actor {
	return people.ActorIn(ctx)
}

// Deprecated: use errs.AsError.
func AsError(err error) *errs.Error {
	return errs.AsError(err)
}

// Deprecated: use calendar.At.
func At(t time.Time) calendar.Instant {
	return calendar.At(t)
}

// Deprecated: use upkeep.Backup.
func Backup(ctx context.Context, dataDir, file string, overwrite bool) error {
	return upkeep.Backup(ctx, dataDir, file, overwrite)
}

// Deprecated: use ledger.Compare.
func Compare(info providers.Info, kind state.Kind, ours, theirs ledger.Side) ledger.Result {
	return ledger.Compare(info, kind, ours, theirs)
}

// Deprecated: use errs.Conflict.
func Conflict(field, message string) error {
	return &errs.Error{Code: errs.CodeConflict, Field: field, Message: message}
}

// Deprecated: use forwarding.DefaultEventTypes.
func DefaultEventTypes() []string {
	return forwarding.DefaultEventTypes()
}

// Deprecated: use sales.DraftStaticCode.
func DraftStaticCode(connection storage.ConnectionID, name string) (*sales.StaticCode, string, error) {
	return sales.DraftStaticCode(connection, name)
}

// Deprecated: use errs.Faulty.
func Faulty(field string, err error) error {
	return errs.Faulty(field, err)
}

// Deprecated: use lists.FilterStates.
func FilterStates(kind state.Kind) []state.State {
	return lists.FilterStates(kind)
}

// Deprecated: use errs.HasCode.
func HasCode(err error, code errs.ErrorCode) bool {
	return errs.HasCode(err, code)
}

// Deprecated: use errs.Invalid.
func Invalid(field, message string) error {
	return &errs.Error{Code: errs.CodeInvalid, Field: field, Message: message}
}

// Deprecated: use connections.IsPublicHTTPS.
func IsPublicHTTPS(publicURL string) bool {
	return connections.IsPublicHTTPS(publicURL)
}

// Deprecated: use storage.JoinTopics.
func JoinTopics(topics ...storage.Topic) string {
	return storage.JoinTopics(topics...)
}

// Deprecated: use people.NewTOTPSecret.
func NewTOTPSecret() string {
	return people.NewTOTPSecret()
}

// Deprecated: use errs.NotFound.
func NotFound(thing string) error {
	return &errs.Error{Code: errs.CodeNotFound, Message: "There is no such " + thing + "."}
}

// Deprecated: use errs.OneOf.
func OneOf[T ~string](field, typed string, choices []T) (T, error) {
	return errs.OneOf(field, typed, choices)
}

// Deprecated: use storage.OrNull.
func OrNull[T comparable](value T) *T {
	return storage.OrNull(value)
}

// Deprecated: use lists.ParseActFilter.
func ParseActFilter(query url.Values, now time.Time) (lists.ActFilter, error) {
	return lists.ParseActFilter(query, now)
}

// Deprecated: use connections.ParseAddresses.
func ParseAddresses(list string) ([]netip.Prefix, error) {
	return connections.ParseAddresses(list)
}

// Deprecated: use lists.ParseChargeFilter.
func ParseChargeFilter(query url.Values, now time.Time) (lists.ChargeFilter, error) {
	return lists.ParseChargeFilter(query, now)
}

// Deprecated: use lists.ParseDeliveryFilter.
func ParseDeliveryFilter(query url.Values, now time.Time) (lists.DeliveryFilter, error) {
	return lists.ParseDeliveryFilter(query, now)
}

// Deprecated: use storage.ParseID.
func ParseID[T interface{ Parse(string) T }](public string) T {
	return storage.ParseID[T](public)
}

// Deprecated: use calendar.ParseMoment.
func ParseMoment(field, typed string, zone *time.Location) (time.Time, time.Time, error) {
	return calendar.ParseMoment(field, typed, zone)
}

// Deprecated: use storage.ParsePage.
func ParsePage(query url.Values) (storage.PageRequest, error) {
	return storage.ParsePage(query)
}

// Deprecated: use lists.ParseRecordFilter.
func ParseRecordFilter(kind state.Kind, role people.Role, query url.Values, now time.Time) (lists.RecordFilter, error) {
	return lists.ParseRecordFilter(kind, role, query, now)
}

// Deprecated: use lists.ParseScope.
func ParseScope(query url.Values, now time.Time) (lists.Scope, error) {
	return lists.ParseScope(query, now)
}

// Deprecated: use reports.ParseSpan.
func ParseSpan(query url.Values, dir *connections.Directory, now time.Time) (reports.Span, error) {
	return reports.ParseSpan(query, dir, now)
}

// Deprecated: use connections.ProviderNamed.
func ProviderNamed(name string) (providers.Provider, bool) {
	return connections.ProviderNamed(name)
}

// Deprecated: use ledger.RecordID.
func RecordID(kind state.Kind, id int64) string {
	return ledger.RecordID(kind, id)
}

// Deprecated: use sales.ScreenTopic.
func ScreenTopic(id storage.ScreenID) storage.Topic {
	return sales.ScreenTopic(id)
}

// Deprecated: use ledger.SideOf.
func SideOf(fact providers.Fact) ledger.Side {
	return ledger.SideOf(fact)
}

// Deprecated: use calendar.StartOfDay.
func StartOfDay(t time.Time, days int) time.Time {
	return calendar.StartOfDay(t, days)
}

// Deprecated: use people.WithActor.
func WithActor(ctx context.Context, actor people.Actor) context.Context {
	return people.WithActor(ctx, actor)
}
