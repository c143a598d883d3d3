package sales

import (
	"cmp"
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/storage"
)

// Till is a cashier, and the shared device that they are at, if any. What was rung up on that is theirs to finish too.
type Till struct {
	Cashier storage.Owner
	Device  storage.DeviceID
	// Confined says that it has nothing but what was rung up on that device, not even the cashier's own sales elsewhere.
	Confined bool
	Viewer   people.Viewer
}

// Has reports that the charge is this till's to finish.
func (t Till) Has(c *Charge) bool {
	return (c.Owner.ID == t.Cashier.ID && !t.Confined) || (t.Device != 0 && c.DeviceID == t.Device)
}

const onDevice = "device_id = ? AND device_id <> 0"

func (t Till) own(db *gorm.DB) *gorm.DB {
	if db = t.Viewer.Keep(db, branches.Stamped); t.Confined {
		return db.Where("at_till AND "+onDevice, t.Device)
	}
	if t.Device == 0 {
		return db.Where("at_till AND owner_id = ?", t.Cashier.ID)
	}
	return db.Where("at_till AND (owner_id = ? OR ("+onDevice+"))", t.Cashier.ID, t.Device)
}

// inHand narrows charges to those at a till that nobody has moved on from.
func inHand(charges *gorm.DB, now calendar.Instant) *gorm.DB {
	return charges.Where("at_till AND NOT set_aside AND created_at > ?", now.Add(-keptInView)).Order("created_at DESC")
}

func (t Till) setAllAside(tx *storage.Tx) error {
	// The index by cashier would lead through every sale that they ever made.
	own := tx.DB.Where(storage.Unindexed(tx.DB, onDevice), t.Device)
	if !t.Confined {
		own = own.Or(storage.Unindexed(tx.DB, "owner_id")+" = ?", t.Cashier.ID)
	}
	return tx.DB.Model(&Charge{}).Where("at_till AND NOT set_aside").Where(own).Update("set_aside", true).Error
}

// till is where a draft is being rung up.
func (c *Charge) till() Till { return Till{Cashier: c.Owner, Device: c.DeviceID, Confined: c.confined} }

// LastAtTill is the charge in hand, or else the newest, or nil. It is a shared device's if the cashier is at one.
func (s *Store) LastAtTill(ctx context.Context, t Till) (*Charge, error) {
	now := calendar.At(s.db.Now())
	charges := func() *gorm.DB {
		seen := t.Viewer.Keep(s.db.Read(ctx), branches.Stamped)
		if t.Device == 0 {
			return seen.Where("owner_id = ? AND link_ref = ''", t.Cashier.ID)
		}
		return seen.Where(onDevice, t.Device).Order("created_at DESC")
	}
	var held, newest []*Charge
	hereFirst := charges().Order("device_id <> 0") // the cashier may have another in hand on a phone
	err := s.db.ReadTogether(ctx,
		storage.Into(&held, inHand(hereFirst, now).Order("id DESC").Limit(1)), storage.Into(&newest, charges().Order("id DESC").Limit(1)))
	return cmp.Or(asOf(slices.Concat(held, newest), now)...), err
}

// keptInView is how long a sale that was left unfinished stays before its cashier.
const keptInView = calendar.Day

// chatKeptInView is longer, since such a code may be paid a day later, while the shop is shut.
const chatKeptInView = 7 * calendar.Day

// Unfinished reports that its sale can still be paid, or has been only in part. It is for a sale's last attempt.
func (c *Charge) Unfinished() bool { return isOpen(c) || c.Overall.Short() }

// saleIsShort is Standing.Short, for a query.
const saleIsShort = `(sale_paid < sale_amount AND
	CASE WHEN sale_taken_by_hand = 0 AND sale_handed_back = 0 THEN sale_paid ELSE sale_paid_any_way END BETWEEN 1 AND sale_amount - 1)`

// UnfinishedAmong picks the last attempts of the sales that are Unfinished, oldest first.
func UnfinishedAmong(charges *gorm.DB, now calendar.Instant) ([]*Charge, error) {
	return findCharges(charges.Where("NOT followed AND ((state = ? AND expires_at > ?) OR "+saleIsShort+")", ChargeOpen, now).Order("id"), now)
}

// HasNews reports that money has moved on its sale that its cashier, who has moved on, has not been shown.
func (c *Charge) HasNews() bool { return c.AtTill && c.SetAside && c.Overall.Moves != c.SeenMoves }

// LeftBehind lists the last attempts of the till's sales at the counter that are Unfinished or have news, the latter first.
// A code that was sent by chat is listed only once money has come.
func (s *Store) LeftBehind(ctx context.Context, t Till) ([]*Charge, error) {
	now := calendar.At(s.db.Now())
	return findCharges(t.leftBehind(s.db.Read(ctx), now), now)
}

func (t Till) leftBehind(db *gorm.DB, now calendar.Instant) *gorm.DB {
	const mostInView = 20
	const needsAnEye = "sale_moves <> seen_moves OR " + saleIsShort
	left := func(since time.Duration) *gorm.DB {
		return t.own(db.Model(&Charge{})).Select("id").Where("created_at > ? AND set_aside AND NOT followed", now.Add(-since))
	}
	atTheCounter := left(keptInView).Where("kind NOT IN ?", []providers.ChargeKind{providers.ChargeRTPLater, providers.ChargeInvoice}).
		Where("NOT by_chat AND ("+needsAnEye+" OR (state = ? AND expires_at > ?))", ChargeOpen, now)
	byChat := left(chatKeptInView).Where("by_chat AND (" + needsAnEye + ")")
	return db.Where("id IN (? UNION ALL ?)", atTheCounter, byChat).Order("sale_moves <> seen_moves DESC, id DESC").Limit(mostInView)
}

// HasYetToShow reports that money has moved on its sale in hand since it last showed that.
func (t Till) HasYetToShow(c *Charge) bool {
	return c.AtTill && t.Has(c) && !c.SetAside && c.SeenMoves != c.Overall.Moves
}

// NoteShown stores that the till is showing so many Moves of its sale in hand.
func (s *Store) NoteShown(ctx context.Context, c *Charge, t Till, seenMoves int64) error {
	if !c.AtTill || !t.Has(c) || seenMoves != c.Overall.Moves { // a page that is behind is about to be drawn again
		return nil
	}
	return s.db.Write(ctx, func(tx *storage.Tx) error {
		if c.ScreenID != 0 {
			tx.Changed(ScreenTopic(c.ScreenID))
		}
		return tx.DB.Exec("UPDATE charges SET seen_moves = ? WHERE id = ? AND NOT set_aside", seenMoves, c.ID).Error
	})
}

// MoveOn lets a cashier leave a sale, having seen so many of its Moves. Any more are announced to them.
func (s *Store) MoveOn(ctx context.Context, c *Charge, t Till, seenMoves int64) error {
	return s.connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		tx.Concerns(c.Branch(dir))
		attempts, err := attemptsOf(tx.DB, c.SaleID(), tx.Now)
		if err != nil {
			return err
		}
		for _, attempt := range attempts {
			if !t.Has(attempt) || attempt.LinkRef != "" || (attempt.Followed && attempt.SetAside) {
				continue
			}
			if attempt.SetAside { // its customer has long gone, and money that is now seen must not reach the screen
				if err := tx.DB.Exec("UPDATE screens SET charge_id = 0 WHERE charge_id = ?", attempt.ID).Error; err != nil {
					return err
				}
			}
			attempt.SetAside, attempt.SeenMoves = true, seenMoves
			if err := SaveCharge(tx, attempt); err != nil {
				return err
			}
		}
		return nil
	})
}
