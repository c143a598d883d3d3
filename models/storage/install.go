package storage

import (
	"context"
	"errors"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/errs"
)

// Install is the one row that every write locks. It holds the counters and the shop's settings.
type Install struct {
	KeyCheck         []byte
	SetupNonce       string
	ShopName         string
	TimeZone         string
	Language         string
	LogoDigest       string
	DirectoryVersion int64
	PrunedThrough    DeliveryID // the newest that has been deleted
	TwoStepRequired  bool
	PublicURL        string // as last served, for commands that print a link
	WebhookMove      WebhookMove
	// MailsCustomersSince is zero while invoices' customers are not mailed.
	MailsCustomersSince calendar.Instant

	// OnlyACopy says that it was restored from a file that may have been taken for a test, while the shop goes on elsewhere.
	OnlyACopy bool

	WiFiOn bool `gorm:"column:wifi_on"`

	LatestID int64
	// ClockShown is the latest time that a server's clock has shown, and ClockSure the latest that is known to have come.
	ClockShown, ClockSure calendar.Instant

	UpgradeStepsLeft int
	UpgradeReached   int64

	// Deliveries below this id, and the first so many blocks of the index, are still to get the newer search keys.
	SearchRedoBelow, SearchStaleBlocks int64
}

// TableName tells gorm that it is singular.
func (Install) TableName() string { return "install" }

// ReadInstall takes no lock.
func ReadInstall(db *gorm.DB) (*Install, error) {
	return Take[Install](db, "There is no such install.")
}

// CheckKey fails if the key has been rotated since this process opened the database.
func (s *DB) CheckKey(row *Install) error {
	if !s.vault.matches(row.KeyCheck) {
		return errors.New("the secret key has been rotated: restart Tillhook with the new one")
	}
	return nil
}

// ErrOnlyACopy refuses what would disturb the shop that it is a copy of.
var ErrOnlyACopy = errs.Conflict("", "This is a restored copy. An admin must first confirm that the old shop has stopped.")

// RefuseOnACopy fails with that error, on one.
func (s *DB) RefuseOnACopy(ctx context.Context) error {
	row, err := ReadInstall(s.Read(ctx))
	if err == nil && row.OnlyACopy {
		return ErrOnlyACopy
	}
	return err
}
