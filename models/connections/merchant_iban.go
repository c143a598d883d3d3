package connections

import (
	"context"
	"slices"

	"tillhook/models/calendar"
	"tillhook/models/storage"
)

// MerchantIBAN is a bank account that a merchant was first seen to have at some time. A refund must name the one that was paid.
type MerchantIBAN struct {
	ID         int64
	MerchantID string
	IBAN       string
	SeenAt     calendar.Instant
}

// TableName keeps gorm from splitting the initials.
func (MerchantIBAN) TableName() string { return "merchant_ibans" }

// NoteIBAN remembers a merchant's account, if it has changed.
func NoteIBAN(tx *storage.Tx, merchant, iban string) error {
	var last MerchantIBAN
	err := tx.DB.Where("merchant_id = ?", merchant).Order("id DESC").Limit(1).Find(&last).Error
	if err != nil || iban == "" || iban == last.IBAN {
		return err
	}
	return tx.DB.Create(&MerchantIBAN{tx.NextID(), merchant, iban, tx.Now}).Error
}

// IBANAt picks the merchant's account that was in use at a time, of those that fit what a payment shows of it. current is today's.
// It is empty if none fits.
func (s *Store) IBANAt(ctx context.Context, merchant, current string, at calendar.Instant, fits func(iban string) bool) (string, error) {
	var known []MerchantIBAN
	err := s.db.Read(ctx).Where("merchant_id = ?", merchant).Order("id").Find(&known).Error
	known = append(known, MerchantIBAN{IBAN: current, SeenAt: at + 1})
	var found string
	for _, account := range slices.DeleteFunc(known, func(a MerchantIBAN) bool { return a.IBAN == "" || !fits(a.IBAN) }) {
		if found == "" || account.SeenAt <= at {
			found = account.IBAN
		}
	}
	return found, err
}
