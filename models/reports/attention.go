package reports

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/alerts"
	"tillhook/models/bank"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/models/text"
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
	ChatFailing          ledger.AttentionKind = "chat_failing"
)

// Attention is an item of the inbox: everything of one kind that is wrong with one connection, endpoint or destination.
type Attention struct {
	ID storage.AttentionID
	Symptom
	OpenedAt, ClosedAt calendar.Instant
	// ClosedBy is empty if it closed by itself.
	ClosedBy, Note string

	// grew is set by a review that has found more in it.
	grew bool
}

// Symptom is the part of an item that is found by looking.
type Symptom struct {
	Kind      ledger.AttentionKind
	SubjectID int64
	Mode      connections.Mode
	Total     int64
	// Mark is the id of the newest evidence, or when an outage began. Once a person has closed the item, only a higher one opens another.
	Mark int64
	// Cause is the commonest cause of rejections, or the kind of the records concerned.
	Cause         string
	Title, Detail string

	TitlePhrase, DetailPhrase text.Stored `json:"-"`
}

// SaidTitle is Title for any language.
func (s Symptom) SaidTitle() text.Phrase { return s.TitlePhrase.Or(s.Title) }

// SaidDetail is Detail for any language.
func (s Symptom) SaidDetail() text.Phrase { return s.DetailPhrase.Or(s.Detail) }

func (s Symptom) detailed(detail text.Phrase) Symptom {
	s.Detail, s.DetailPhrase = detail.Error(), detail.Stored()
	return s
}

// Cursor is its place in a list.
func (a *Attention) Cursor() int64 { return int64(a.ID) }

// Rejection is the commonest cause, where signatures are failing.
func (a *Attention) Rejection() providers.Cause { return providers.Cause(a.Cause) }

func openAttention(db *gorm.DB) *gorm.DB { return db.Model(&Attention{}).Where("closed_at = 0") }

// Attention lists the open items, or the closed ones.
func (s *Store) Attention(ctx context.Context, closed bool, request storage.PageRequest) (storage.Page[Attention], error) {
	if closed {
		return storage.ReadPage[Attention](s.db.Read(ctx).Where("closed_at <> 0"), request)
	}
	return storage.ReadPage[Attention](openAttention(s.db.Read(ctx)), request)
}

// AttentionItem finds one.
func (s *Store) AttentionItem(ctx context.Context, id storage.AttentionID) (*Attention, error) {
	return storage.Take[Attention](s.db.Read(ctx).Where("id = ?", id), "There is no such item.")
}

// AttentionCount is how many items are open.
func (s *Store) AttentionCount(ctx context.Context) (count int64, err error) {
	err = openAttention(s.db.Read(ctx)).Count(&count).Error
	return count, err
}

// AttentionBySubject counts the open items by what they are about.
func (s *Store) AttentionBySubject(ctx context.Context) (map[int64]int64, error) {
	var subjects []int64
	err := openAttention(s.db.Read(ctx)).Pluck("subject_id", &subjects).Error
	open := map[int64]int64{}
	for _, id := range subjects {
		open[id]++
	}
	return open, err
}

// ReviewAttention opens, updates and closes items to match what is wrong now. While nothing has changed it only reads.
func (s *Store) ReviewAttention(ctx context.Context) error {
	dir, err := s.connections.Directory(ctx)
	if err := cmp.Or(err, s.bank.Match(ctx)); err != nil {
		return err
	}
	if changed, err := changedAttention(s.db.Read(ctx), dir, calendar.At(s.db.Now())); err != nil || len(changed) == 0 {
		return err
	}
	return s.connections.WriteWithDirectory(ctx, s.review)
}

func (s *Store) review(tx *storage.Tx, dir *connections.Directory) error {
	var news []alerts.News
	changed, err := changedAttention(tx.DB, dir, tx.Now)
	for _, item := range changed {
		isNew := item.ID == 0
		if isNew {
			item.ID = storage.AttentionID(tx.NextID())
		}
		if isNew || item.ClosedAt != 0 {
			err = cmp.Or(err, s.announce(tx, dir, item))
		}
		if isNew || item.ClosedAt != 0 || item.grew {
			news = append(news, item.news())
		}
		tx.Changed(storage.TopicAttention)
		err = cmp.Or(err, tx.DB.Save(item).Error)
	}
	return cmp.Or(err, s.alerts.Tell(tx, news))
}

func (a *Attention) news() alerts.News {
	mention := alerts.Mention{Item: a.ID, Trouble: fmt.Sprint(a.Kind, " ", a.SubjectID)}
	news := alerts.News{Mention: mention, Mode: a.Mode, OpenedAt: a.OpenedAt, Closed: a.ClosedAt != 0}
	if a.Kind == MailFailing || a.Kind == ChatFailing {
		news.NotBy = new(storage.ChannelID(a.SubjectID))
	}
	return news
}

// changedAttention returns the items that need saving. A new one has no id.
func changedAttention(db *gorm.DB, dir *connections.Directory, now calendar.Instant) (changed []*Attention, err error) {
	symptoms, err := examine(db, dir, now)
	var open []*Attention
	if err := cmp.Or(err, openAttention(db).Find(&open).Error); err != nil {
		return nil, err
	}
	for _, item := range open {
		i := slices.IndexFunc(symptoms, func(s Symptom) bool { return s.Kind == item.Kind && s.SubjectID == item.SubjectID })
		if i < 0 {
			item.ClosedAt, changed = now, append(changed, item)
			continue
		}
		if item.Symptom != symptoms[i] {
			item.grew = symptoms[i].Total > item.Total || symptoms[i].Mark > item.Mark
			item.Symptom, changed = symptoms[i], append(changed, item)
		}
		symptoms = slices.Delete(symptoms, i, i+1)
	}
	for _, symptom := range symptoms {
		changed = append(changed, &Attention{Symptom: symptom, OpenedAt: now})
	}
	return changed, nil
}

// CloseAttention is a person's word that an item has been dealt with. If they saw how many it held,
// it is refused when there are more by now, so that nothing is closed unseen.
func (s *Store) CloseAttention(ctx context.Context, id storage.AttentionID, seen int64, note, by string) (item *Attention, err error) {
	note, err = errs.Required{
		Field: "note", Limit: errs.MaxReasonLength,
		Missing: "Enter a note.", TooLong: "Enter a note of at most {limit} characters; this has {length}.",
	}.Clean(note)
	if err != nil {
		return nil, err
	}
	if err := s.ReviewAttention(ctx); err != nil {
		return nil, err
	}
	err = s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		if err := s.review(tx, dir); err != nil {
			return err
		}
		if item, err = storage.Take[Attention](tx.DB.Where("id = ?", id), "There is no such item."); err != nil {
			return err
		}
		table := ""
		switch {
		case slices.Contains(ledger.RecordTroubles, item.Kind):
			table = "records"
		case slices.Contains(sales.ChargeTroubles, item.Kind):
			table = "charges"
		case slices.Contains(bank.Troubles, item.Kind):
			table = "payouts"
		}
		switch {
		case item.ClosedAt != 0:
			return errs.Conflict("", "That item has already been closed.")
		case table != "" && seen != 0 && item.Total > seen:
			return errs.Conflict("", "More has been added to this item meanwhile. Look at it again before you close it.")
		case table != "":
			troubled := tx.DB.Table(table).Where(ledger.HasTrouble+" AND connection_id = ?", item.Kind, item.SubjectID)
			if err := troubled.Update("dismissed", true).Error; err != nil {
				return err
			}
		}
		tx.AuditInWords("attention.closed", id.String(), item.SaidTitle(), text.Verbatim(note))
		item.ClosedAt, item.ClosedBy, item.Note = tx.Now, by, note
		if err := cmp.Or(s.announce(tx, dir, item), s.alerts.Tell(tx, []alerts.News{item.news()})); err != nil {
			return err
		}
		tx.Changed(storage.TopicAttention)
		return tx.DB.Save(item).Error
	})
	return item, err
}
