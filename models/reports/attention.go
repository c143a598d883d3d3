package reports

import (
	"context"
	"maps"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/storage"
)

// The kinds of item that are no record's or charge's own.
const (
	SignaturesFailing    ledger.AttentionKind = "signatures_failing"
	WebhooksMissed       ledger.AttentionKind = "webhooks_missed"
	UnreadableDeliveries ledger.AttentionKind = "deliveries_unreadable"
	RefutedDeliveries    ledger.AttentionKind = "deliveries_refuted"
	HeldDeliveries       ledger.AttentionKind = "deliveries_held"
	BooksCorrected       ledger.AttentionKind = "books_corrected"
	CredentialsRefused   ledger.AttentionKind = "credentials_refused"
	MerchantDisabled     ledger.AttentionKind = "merchant_disabled"
	DestinationGone      ledger.AttentionKind = "destination_gone"
	DestinationFailing   ledger.AttentionKind = "destination_failing"
	ConnectionSilent     ledger.AttentionKind = "connection_silent"
	MailFailing          ledger.AttentionKind = "mail_failing"
	ClockWrong           ledger.AttentionKind = "clock_wrong"
	ChatFailing          ledger.AttentionKind = "chat_failing"
	DiskFilling          ledger.AttentionKind = "disk_filling"
	BackupFailing        ledger.AttentionKind = "backup_failing"
	CopyFailing          ledger.AttentionKind = "backup_copy_failing"
	NoBackupCopy         ledger.AttentionKind = "backup_copy_missing"
	PhraseUsed           ledger.AttentionKind = "recovery_phrase_used"
	SecretsLost          ledger.AttentionKind = "secrets_lost"
)

// Attention is an item of the inbox: everything of one kind that is wrong with one connection, endpoint or destination.
type Attention struct {
	ID storage.AttentionID
	Symptom
	OpenedAt calendar.Instant
	Handling
	Closing
}

// Symptom is the part of an item that is found by looking.
type Symptom struct {
	Kind      ledger.AttentionKind
	SubjectID int64
	// BranchID parts the cases of a connection that several share.
	BranchID storage.BranchID
	Mode     connections.Mode
	Total    int64
	// Mark is the id of the newest evidence, or when an outage began. Once a person has closed the item, only a higher one opens another.
	Mark int64
	// Digest changes when the cases do. It takes the place of Mark, in an item that has them.
	Digest int64
	// Cause is the commonest cause of rejections, or the kind of the records concerned.
	Cause  string
	Title  phrase.Stored `gorm:"embedded;embeddedPrefix:title_"`
	Detail phrase.Stored `gorm:"embedded;embeddedPrefix:detail_"`
}

func (s Symptom) detailed(detail phrase.Phrase) Symptom {
	s.Detail = detail.Stored()
	return s
}

// titled words the symptom for its count, and for the name of what it is about.
func (s Symptom) titled(name string) Symptom {
	count := phrase.Number(s.Total)
	if s.Total == mostExamined && !s.HasCases() {
		count = phrase.Say("{} or more").Of(count)
	}
	wording := titles[s.Kind][0]
	if s.Total > 1 {
		wording = titles[s.Kind][1]
	}
	s.Title = wording.Say("name", name).With("count", count).Stored()
	return s
}

// HasCases reports that it is about money, each piece of which can be closed by itself.
func (s Symptom) HasCases() bool {
	_, has := caseSources[s.Kind]
	return has
}

// isOf reports that both are the same item's. One with no cases follows its subject from branch to branch.
func (s Symptom) isOf(other Symptom) bool {
	return s.Kind == other.Kind && s.SubjectID == other.SubjectID && (s.BranchID == other.BranchID || !s.HasCases())
}

func (a *Attention) Cursor() int64 { return int64(a.ID) }

// Rejection is the commonest cause, where signatures are failing.
func (a *Attention) Rejection() providers.Cause { return providers.Cause(a.Cause) }

func openAttention(db *gorm.DB) *gorm.DB { return db.Model(&Attention{}).Where("closed_at = 0") }

// ItemsFor leaves the plumbing out for someone who only keeps the books.
func ItemsFor(viewer people.Viewer, db *gorm.DB) *gorm.DB {
	if !viewer.Role.Investigates() {
		db = db.Where("kind IN ?", slices.Sorted(maps.Keys(caseSources)))
	}
	return viewer.Keep(db, branches.Named)
}

// Attention lists the open items, or the closed ones.
func (s *Store) Attention(
	ctx context.Context, viewer people.Viewer, closed bool, request storage.PageRequest,
) (storage.Page[Attention], error) {
	seen := ItemsFor(viewer, s.db.Read(ctx))
	if closed {
		return storage.ReadPage[Attention](seen.Where("closed_at <> 0"), request)
	}
	return storage.ReadPage[Attention](openAttention(seen), request)
}

func (s *Store) AttentionItem(ctx context.Context, viewer people.Viewer, id storage.AttentionID) (*Attention, error) {
	return storage.Take[Attention](ItemsFor(viewer, s.db.Read(ctx)).Where("id = ?", id), "There is no such item.")
}

func (s *Store) AttentionCount(ctx context.Context, viewer people.Viewer) (count int64, err error) {
	err = openAttention(ItemsFor(viewer, s.db.Read(ctx))).Where("NOT waiting").Count(&count).Error
	return count, err
}

// DirectoryAndAttention is what frames a page, in one round trip. It counts by their subjects the open items that are not waiting.
func (s *Store) DirectoryAndAttention(
	ctx context.Context, viewer people.Viewer,
) (dir *connections.Directory, open map[int64]int64, err error) {
	var subjects []int64
	var version int64
	err = s.db.ReadTogether(ctx,
		storage.Into(&subjects, openAttention(ItemsFor(viewer, s.db.Read(ctx))).Where("NOT waiting").Select("subject_id")),
		s.db.DirectoryVersionInto(ctx, &version))
	if err != nil {
		return nil, nil, err
	}
	open = map[int64]int64{}
	for _, id := range subjects {
		open[id]++
	}
	dir, err = s.connections.DirectoryAt(ctx, version)
	return dir, open, err
}
