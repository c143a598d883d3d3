package models

import (
	"context"
	"net/url"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/search"
	"tillhook/models/storage"
)

// Programs that were written against a release use these names. Our own code does not, and nothing is added here.

// Deprecated: use the area's own name.
type (
	APIToken               = people.APIToken
	Act                    = storage.Act
	Actor                  = people.Actor
	AttentionID            = storage.AttentionID
	Changes                = storage.Changes
	ConnectionID           = storage.ConnectionID
	DeliveryID             = storage.DeliveryID
	DestinationID          = storage.DestinationID
	EndpointID             = storage.EndpointID
	Error                  = errs.Error
	ErrorCode              = errs.ErrorCode
	EventID                = storage.EventID
	ID[P storage.Prefixer] = storage.ID[P]
	Instant                = calendar.Instant
	KeyError               = storage.KeyError
	Language               = people.Language
	Link                   = people.Link
	NewUser                = people.NewUser
	Options                = storage.Options
	Owner                  = storage.Owner
	Page[T any]            = storage.Page[T]
	PageRequest            = storage.PageRequest
	Position               = storage.Position
	ReconciliationID       = storage.ReconciliationID
	ReplayRunID            = storage.ReplayRunID
	Role                   = people.Role
	ScreenID               = storage.ScreenID
	Searchable             = search.Searchable
	SecretID               = storage.SecretID
	Session                = people.Session
	Shop                   = people.Shop
	ShownAttention         = AttentionJSON
	ShownCharge            = ChargeJSON
	ShownRecord            = RecordJSON
	SignInAttempt          = people.SignInAttempt
	StaticCodeID           = storage.StaticCodeID
	TokenID                = storage.TokenID
	Topic                  = storage.Topic
	Use                    = storage.Use
	User                   = people.User
	UserID                 = storage.UserID
	Watcher                = storage.Watcher
)

// Deprecated: use the area's own name.
const (
	Admin              = people.Admin
	Alone              = storage.Alone
	Briefly            = storage.Briefly
	Cashier            = people.Cashier
	CodeConflict       = errs.CodeConflict
	CodeForbidden      = errs.CodeForbidden
	CodeGone           = errs.CodeGone
	CodeInvalid        = errs.CodeInvalid
	CodeNotFound       = errs.CodeNotFound
	CodeProvider       = errs.CodeProvider
	CodeTooLarge       = errs.CodeTooLarge
	CodeTooMany        = errs.CodeTooMany
	CodeUnauthorized   = errs.CodeUnauthorized
	CodeUnavailable    = errs.CodeUnavailable
	English            = people.English
	Inspecting         = storage.Inspecting
	KeyFile            = storage.KeyFile
	MaxNewer           = storage.MaxNewer
	MinPasswordLength  = people.MinPasswordLength
	Portuguese         = people.Portuguese
	SQLiteFile         = storage.SQLiteFile
	Serving            = storage.Serving
	SessionIdle        = people.SessionIdle
	SessionLifetime    = people.SessionLifetime
	Support            = people.Support
	TopicAccess        = storage.TopicAccess
	TopicAttention     = storage.TopicAttention
	TopicAudit         = storage.TopicAudit
	TopicCharges       = storage.TopicCharges
	TopicConfirmations = storage.TopicConfirmations
	TopicDeliveries    = storage.TopicDeliveries
	TopicDirectory     = storage.TopicDirectory
	TopicForwards      = storage.TopicForwards
	TopicRecords       = storage.TopicRecords
	TopicRuns          = storage.TopicRuns
	TopicScreens       = storage.TopicScreens
	Urdu               = people.Urdu
)

// Deprecated: use the area's own name.
var (
	ActAreas         = storage.ActAreas
	ErrNoTransaction = storage.ErrNoTransaction
	Languages        = people.Languages
	PageTopics       = storage.PageTopics
	Roles            = people.Roles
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

// Deprecated: use errs.Conflict.
func Conflict(field, message string) error {
	return errs.Conflict(field, message)
}

// Deprecated: use errs.Faulty.
func Faulty(field string, err error) error {
	return errs.Faulty(field, err)
}

// Deprecated: use errs.HasCode.
func HasCode(err error, code errs.ErrorCode) bool {
	return errs.HasCode(err, code)
}

// Deprecated: use errs.Invalid.
func Invalid(field, message string) error {
	return errs.Invalid(field, message)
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
	return errs.NotFound(thing)
}

// Deprecated: use errs.OneOf.
func OneOf[T ~string](field, typed string, choices []T) (T, error) {
	return errs.OneOf(field, typed, choices)
}

// Deprecated: use storage.OrNull.
func OrNull[T comparable](value T) *T {
	return storage.OrNull(value)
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

// Deprecated: use calendar.StartOfDay.
func StartOfDay(t time.Time, days int) time.Time {
	return calendar.StartOfDay(t, days)
}

// Deprecated: use people.WithActor.
func WithActor(ctx context.Context, actor people.Actor) context.Context {
	return people.WithActor(ctx, actor)
}
