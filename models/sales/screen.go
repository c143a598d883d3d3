package sales

import (
	"context"
	"time"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// Screen is a display that faces customers. Its cookie lets it read its own current charge, and nothing else.
type Screen struct {
	ID           storage.ScreenID
	TokenHash    string
	PairingCode  string // kept so that it pairs only once
	Name         string
	BranchID     storage.BranchID
	Language     people.Language
	StaticCodeID storage.StaticCodeID // shown while idle
	ChargeID     int64
	// Shown is the result that it last displayed, and ShownAt when it first did.
	Shown     string
	ShownAt   calendar.Instant
	SeenAt    calendar.Instant
	CreatedAt calendar.Instant
	// PairedMark is an id that was taken when PairedBy paired it, and so says which sales came before.
	PairedBy, PairedMark int64
}

const seenEvery = 20 * time.Second

var ErrNoScreen = errs.InField("screen_id", phrase.Say("There is no such screen."))

// ScreenTopic is what one screen watches, so that a sale wakes no other.
func ScreenTopic(id storage.ScreenID) storage.Topic { return storage.Topic(id.String()) }

// MayShow is false of another branch's sale.
func (s *Screen) MayShow(branch storage.BranchID) bool {
	return s.BranchID == branches.None || s.BranchID == branch
}

// Online reports that it has been heard from lately.
func (s *Screen) Online(now time.Time) bool { return calendar.At(now) < s.SeenAt.Add(2*seenEvery) }

// ScreenSettings are what staff choose for a screen.
type ScreenSettings struct {
	Name, Language string
	StaticCodeID   storage.StaticCodeID
	BranchID       storage.BranchID
}

func configureScreen(tx *storage.Tx, screen *Screen, settings ScreenSettings, action string) (err error) {
	if screen.Name, err = errs.RequiredName(settings.Name); err != nil {
		return err
	}
	if screen.Language, err = errs.OneOf("language", settings.Language, people.Languages); err != nil {
		return err
	}
	tx.Audit(action, screen.ID.String(), phrase.Verbatim(screen.Name))
	if settings.StaticCodeID != 0 && settings.BranchID != branches.None {
		own := branches.Only(settings.BranchID).Keep(tx.DB.Where("id = ?", settings.StaticCodeID), branches.Stamped)
		if _, err := storage.Take[StaticCode](own, "That code is another branch's."); err != nil {
			return errs.InField("static_code_id", err)
		}
	}
	if screen.BranchID != settings.BranchID { // it must not go on showing the old one's sale
		screen.ChargeID = 0
	}
	screen.StaticCodeID, screen.BranchID = settings.StaticCodeID, settings.BranchID
	tx.Changed(storage.TopicScreens)
	tx.Changed(ScreenTopic(screen.ID))
	return tx.DB.Save(screen).Error
}

func screens(db *gorm.DB, viewer people.Viewer) *gorm.DB { return viewer.Keep(db, branches.Named) }

// Screen finds a paired screen.
func (s *Store) Screen(ctx context.Context, viewer people.Viewer, id storage.ScreenID) (*Screen, error) {
	return storage.Take[Screen](screens(s.db.Read(ctx), viewer).Where("id = ?", id), "There is no such screen.")
}

// Screens lists the paired screens, oldest first.
func (s *Store) Screens(ctx context.Context, viewer people.Viewer) (all []*Screen, err error) {
	err = screens(s.db.Read(ctx), viewer).Order("id").Find(&all).Error
	return all, err
}

// UpdateScreen changes a screen's settings.
func (s *Store) UpdateScreen(ctx context.Context, id storage.ScreenID, settings ScreenSettings) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		screen, err := storage.Take[Screen](tx.DB.Where("id = ?", id), "There is no such screen.")
		if err != nil {
			return err
		}
		return configureScreen(tx, screen, settings, "screen.changed")
	})
}

// RevokeScreen ends a screen's cookie.
func (s *Store) RevokeScreen(ctx context.Context, viewer people.Viewer, id storage.ScreenID) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		screen, err := storage.Take[Screen](screens(tx.DB, viewer).Where("id = ?", id), "There is no such screen.")
		if err != nil {
			return err
		}
		tx.Audit("screen.unpaired", id.String(), phrase.Verbatim(screen.Name))
		tx.Changed(storage.TopicScreens)
		tx.Changed(ScreenTopic(id))
		tx.Changed(storage.TopicAccess)
		return tx.DB.Where("id = ?", id).Delete(&Screen{}).Error
	})
}
