package sales

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// NextScreen is where a cashier's next sale goes: to a screen that has just been paired, or else where the till's last went.
// One that someone else paired is taken only by a till that has none, and only until it has been used. last may be nil.
func NextScreen(screens []*Screen, cashier storage.Owner, last *Charge) (next storage.ScreenID) {
	last = cmp.Or(last, &Charge{})
	if slices.ContainsFunc(screens, func(s *Screen) bool { return s.ID == last.ScreenID }) {
		next = last.ScreenID
	}
	since := last.ID
	hasNone := next == 0
	for _, s := range screens {
		if s.PairedMark > since && (s.PairedBy == cashier.ID || (hasNone && s.ChargeID == 0)) {
			next, since = s.ID, s.PairedMark
		}
	}
	return next
}

// putOnScreen shows a charge, unless another person's customer is paying there.
func putOnScreen(tx *storage.Tx, c *Charge) error {
	if c.ScreenID == 0 {
		return nil
	}
	screen, err := storage.Take[Screen](tx.DB.Where(isPaired, c.ScreenID), "There is no such screen.")
	if errs.HasCode(err, errs.CodeNotFound) {
		return errNoScreen
	} else if err != nil {
		return err
	}
	current, err := newestCharge(tx.DB.Where("id = ?", screen.ChargeID), tx.Now)
	if err != nil {
		return err
	}
	if current != nil && !(Till{c.Owner, c.DeviceID}).Has(current) &&
		current.State == ChargeOpen && !current.SetAside && current.AtTheCounter() {
		return errs.Faulty("screen_id", text.Say("That screen is showing a sale by {}. Choose another, or wait.", current.Owner.Name))
	}
	c.ScreenName = screen.Name
	tx.Changed(ScreenTopic(screen.ID))
	return tx.DB.Exec("UPDATE screens SET charge_id = ?, shown = '' WHERE id = ?", c.ID, screen.ID).Error
}

// Display is what a screen should show now.
type Display struct {
	Charge *Charge // nil when idle
	// For is how much longer a result stays up, or zero while the charge is open.
	For time.Duration
}

const (
	showResultFor = 12 * time.Second
	// A shortfall, or a bill that is not paid on the spot, takes longer to deal with.
	showLongerFor = 2 * time.Minute
)

// concernsTheCustomer is false once whoever stands at the screen may be someone else.
func (c *Charge) concernsTheCustomer() bool {
	// A quick cashier must not take away the verdict that they have just seen themselves.
	if seen := c.Overall.Moves == c.SeenMoves; c.SetAside {
		return seen && c.Overall.Covered()
	} else if c.OnlyLate() {
		return seen
	}
	return isOpen(c) || c.Overall.Paid > 0 || (c.State != ChargeCancelled && c.AtTheCounter())
}

// Display decides what a screen shows. A result's time counts from when the screen first gets it,
// so one that was offline still shows a payment that was made meanwhile.
func (s *Store) Display(ctx context.Context, screen *Screen) (Display, error) {
	charge, err := s.ChargeNumbered(ctx, screen.ChargeID)
	if err != nil || charge == nil || !charge.concernsTheCustomer() {
		return Display{}, err
	}
	if isOpen(charge) && charge.AtTheCounter() {
		return Display{Charge: charge}, nil
	}
	now, stays := calendar.At(s.db.Now()), showResultFor
	if charge.Unfinished() {
		stays = showLongerFor
	}
	if result := fmt.Sprint(charge.State, " ", charge.Overall.Paid); screen.Shown != result {
		screen.ShownAt = now
		err = s.db.Write(ctx, func(tx *storage.Tx) error {
			return tx.DB.Exec("UPDATE screens SET shown = ?, shown_at = ? WHERE id = ? AND charge_id = ?", result, now, screen.ID, charge.ID).Error
		})
	}
	if left := screen.ShownAt.Add(stays).Time().Sub(now.Time()); left > 0 {
		return Display{charge, left}, err
	}
	return Display{}, err
}
