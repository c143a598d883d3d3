package sales

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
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
// A new sale is then refused, so that its cashier can choose. A later attempt goes ahead on the till, and Resume shows it when it can.
func putOnScreen(tx *storage.Tx, c *Charge) error {
	if c.ScreenID == 0 {
		return nil
	}
	screen, err := storage.Take[Screen](tx.DB.Where("id = ?", c.ScreenID), "There is no such screen.")
	if errs.HasCode(err, errs.CodeNotFound) {
		return ErrNoScreen
	} else if err != nil {
		return err
	}
	current, err := newestCharge(tx.DB.Where("id = ?", screen.ChargeID), tx.Now)
	if err != nil {
		return err
	}
	c.ScreenName = screen.Name
	switch {
	case current == nil || !current.beingPaid() || c.till().Has(current):
		return showOnScreen(tx, c)
	case c.FirstID != 0:
		return nil
	}
	return errs.InField("screen_id", phrase.Say("That screen is showing a sale by {}. Choose another, or wait.", current.Owner.Name))
}

func showOnScreen(tx *storage.Tx, c *Charge) error {
	tx.Changed(ScreenTopic(c.ScreenID))
	return tx.DB.Exec("UPDATE screens SET charge_id = ?, shown = '' WHERE id = ?", c.ID, c.ScreenID).Error
}

// beingPaid reports that a customer is at the counter with its code.
func (c *Charge) beingPaid() bool { return isOpen(c) && !c.SetAside && c.AtTheCounter() }

// Shows reports that the screen, which may be nil, has the charge and not another's.
func (s *Screen) Shows(c *Charge) bool {
	return s != nil && s.ChargeID == c.ID && c.concernsTheCustomer()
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
		return seen && c.Overall.Lacks() == 0
	} else if c.OnlyLate() {
		return seen
	}
	return isOpen(c) || c.Overall.HasHadMoney() || (c.State != ChargeCancelled && c.AtTheCounter())
}

// resultAt is when the charge came to stand as it does.
func (c *Charge) resultAt() calendar.Instant {
	if c.State == ChargeExpired {
		return max(c.ChangedAt, c.ExpiresAt)
	}
	return max(c.ChangedAt, c.CreatedAt)
}

func (c *Charge) resultStays() time.Duration {
	if c.Unfinished() {
		return showLongerFor
	}
	return showResultFor
}

// resultIsNews reports that a screen which has not yet shown the result may still have that customer before it.
func (c *Charge) resultIsNews(now calendar.Instant) bool {
	switch {
	case c.SetAside:
		return now < c.resultAt().Add(showResultFor)
	case c.AtTill && c.AtTheCounter() && c.Overall.Short(): // the till is still asking for the rest
		return true
	}
	return now < c.resultAt().Add(showLongerFor)
}

// Display decides what a screen shows. A result's time counts from when the screen first gets it, so one that was offline
// for a moment still shows a payment that was made meanwhile. One that has slept shows a stranger neither that nor its receipt.
func (s *Store) Display(ctx context.Context, screen *Screen) (Display, error) {
	charge, err := s.ChargeNumbered(ctx, screen.ChargeID)
	if err != nil || charge == nil || !charge.concernsTheCustomer() {
		return Display{}, err
	}
	if isOpen(charge) && charge.AtTheCounter() {
		return Display{Charge: charge}, nil
	}
	now := calendar.At(s.db.Now())
	if result := fmt.Sprint(charge.State, " ", charge.Overall.Received()); screen.Shown != result {
		if !charge.resultIsNews(now) {
			return Display{}, nil
		}
		screen.ShownAt = now
		err = s.db.Write(ctx, func(tx *storage.Tx) error {
			return tx.DB.Exec("UPDATE screens SET shown = ?, shown_at = ? WHERE id = ? AND charge_id = ?", result, now, screen.ID, charge.ID).Error
		})
	}
	if left := screen.ShownAt.Add(charge.resultStays()).Time().Sub(now.Time()); left > 0 {
		return Display{charge, left}, err
	}
	return Display{}, err
}
