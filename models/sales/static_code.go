package sales

import (
	"cmp"
	"context"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/storage"
)

// StaticCode is a QR code with no amount, for a poster or an idle screen.
type StaticCode struct {
	ID           storage.StaticCodeID
	ConnectionID storage.ConnectionID
	// BranchStamp always names its branch outright, so that the Directory can tell where its payments belong.
	BranchStamp  branches.Stamp
	Name         string
	CodeID, Code string
	CreatedAt    calendar.Instant
	RetiredAt    calendar.Instant
}

func (c *StaticCode) Branch() storage.BranchID { return storage.BranchID(c.BranchStamp) }

// DraftStaticCode checks a code's name, and gives the id under which to ask the provider for it.
func DraftStaticCode(
	connection storage.ConnectionID, branch storage.BranchID, name string,
) (code *StaticCode, requestID string, err error) {
	name, err = errs.RequiredName(name)
	return &StaticCode{ConnectionID: connection, BranchStamp: branches.Stamp(branch), Name: name}, uuid.NewString(), err
}

// SaveStaticCode stores a code that the provider has made.
func (s *Store) SaveStaticCode(ctx context.Context, code *StaticCode) error {
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		code.ID, code.CreatedAt = storage.StaticCodeID(tx.NextID()), tx.Now
		if code.Branch() != branches.None {
			tx.ChangeDirectory()
		}
		tx.Audit("code.made", code.ID.String(), phrase.Verbatim(code.Name))
		return tx.DB.Create(code).Error
	})
}

// StaticCode finds one, retired or not.
func (s *Store) StaticCode(ctx context.Context, viewer people.Viewer, id storage.StaticCodeID) (*StaticCode, error) {
	return storage.Take[StaticCode](viewer.Keep(s.db.Read(ctx), branches.Stamped).Where("id = ?", id), "There is no such static code.")
}

// StaticCodes lists those of connections that are not deleted, oldest first.
func (s *Store) StaticCodes(ctx context.Context, viewer people.Viewer, retiredToo bool) (codes []*StaticCode, err error) {
	err = staticCodes(s.db.Read(ctx), viewer, retiredToo).Find(&codes).Error
	return codes, err
}

func staticCodes(db *gorm.DB, viewer people.Viewer, retiredToo bool) *gorm.DB {
	query := viewer.Keep(db, branches.Stamped).Where("connection_id IN (SELECT id FROM connections WHERE deleted_at = 0)")
	if !retiredToo {
		query = query.Where("retired_at = 0")
	}
	return query.Order("id")
}

// MoveStaticCodes takes a connection's to its branch, and off other branches' screens. If it is now shared, they stay where they are.
func MoveStaticCodes(tx *storage.Tx, c *connections.Connection) error {
	if c.BranchID == branches.None {
		return nil
	}
	return cmp.Or(tx.DB.Exec("UPDATE static_codes SET branch_stamp = ? WHERE connection_id = ?", c.BranchID, c.ID).Error,
		tx.DB.Exec(`UPDATE screens SET static_code_id = 0
			WHERE branch_id NOT IN (0, ?) AND static_code_id IN (SELECT id FROM static_codes WHERE connection_id = ?)`, c.BranchID, c.ID).Error)
}

// ErrCodeRetired stops a sale on a static code that can no longer be paid.
var ErrCodeRetired = errs.Conflict("", "This sale's static code has been retired. Press Next sale, and ring it up with another way to pay.")

// StaticCodeOf finds the one that a charge was made on, retired or not.
func (s *Store) StaticCodeOf(ctx context.Context, c *Charge) (*StaticCode, error) {
	return storage.Take[StaticCode](s.db.Read(ctx).Where(onCode, c.ConnectionID, c.CodeID), "There is no such static code.")
}

const onCode = "connection_id = ? AND code_id = ?"

// refuseRetiredCode checks under the lock, since a code may be retired as a sale is rung up on it.
func refuseRetiredCode(tx *storage.Tx, draft *Charge) error {
	if draft.Kind != providers.ChargeStaticQR {
		return nil
	}
	var retired int64
	err := tx.DB.Model(&StaticCode{}).Where(onCode+" AND retired_at <> 0", draft.ConnectionID, draft.CodeID).Count(&retired).Error
	if retired > 0 {
		return ErrCodeRetired
	}
	return err
}

// RetireStaticCode takes a code off the till and every screen, and cancels the charges that are waiting on it, which it returns.
// Its payments stay, and can still be attached.
func RetireStaticCode(tx *storage.Tx, code *StaticCode) (chargeIDs []int64, err error) {
	tx.Audit("code.retired", code.ID.String())
	tx.Changed(storage.TopicDirectory)
	tx.Changed(storage.TopicCharges)
	waiting := tx.DB.Where(onCode+" AND state = ? AND expires_at > ?", code.ConnectionID, code.CodeID, ChargeOpen, tx.Now)
	charges, err := findCharges(waiting.Order("id"), tx.Now)
	if err != nil {
		return nil, err
	}
	for _, c := range charges {
		c.end(tx)
		c.Withdrawn, chargeIDs = true, append(chargeIDs, c.ID)
		if err := SaveCharge(tx, c); err != nil {
			return nil, err
		}
	}
	return chargeIDs, tx.DB.Exec("UPDATE static_codes SET retired_at = ? WHERE id = ? AND retired_at = 0", tx.Now, code.ID).Error
}
