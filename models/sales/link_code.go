package sales

import (
	"context"
	"fmt"
	"slices"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// LinkCodesPerHour bounds what someone with a link can have the provider make. Codes that merely run out make six.
const LinkCodesPerHour = 10

// LinkSale is a link with the charges that it has made, oldest first.
type LinkSale struct {
	*PayLink
	Attempts []*Charge
}

// LinkSale reads a link's charges. They are read after it, so the link takes its standing from them.
func (s *Store) LinkSale(ctx context.Context, link *PayLink) (LinkSale, error) {
	now := calendar.At(s.db.Now())
	attempts, err := findCharges(s.db.Read(ctx).Where(ofLink, link.Ref).Order("id"), now)
	if len(attempts) > 0 {
		link.fold(attempts[0].Overall, now)
	}
	return LinkSale{link, attempts}, err
}

const ofLink = "link_ref = ? AND link_ref <> ''"

// Last is its newest charge, or nil.
func (l LinkSale) Last() *Charge { return newest(l.Attempts, func(*Charge) bool { return true }) }

// Live is the one charge that it offers to be paid, or nil.
func (l LinkSale) Live() *Charge {
	if !l.Payable() {
		return nil
	}
	return newest(l.Attempts, isOpen)
}

// LastShown is the newest charge whose code a customer may have, or nil.
func (l LinkSale) LastShown() *Charge {
	return newest(l.Attempts, func(c *Charge) bool { return c.Phase == Accepted })
}

// LiveLinkCodes lists the charges of a connection's links that can be paid now.
func (s *Store) LiveLinkCodes(ctx context.Context, connection storage.ConnectionID) ([]*Charge, error) {
	now := calendar.At(s.db.Now())
	live := s.db.Read(ctx).Where("state = ? AND expires_at > ? AND connection_id = ? AND link_ref <> ''", ChargeOpen, now, connection)
	return findCharges(live.Order("id"), now)
}

// StillTakesMoney reports that the provider may yet take money on a code that has ended here. Its time there starts from the last sending.
func (s *Store) StillTakesMoney(ctx context.Context, c *Charge) (bool, error) {
	sale, err := s.Sale(ctx, c, people.Cashier)
	underWay := slices.ContainsFunc(sale.Payments, func(p *ledger.Record) bool {
		return p.State == state.Awaiting || p.State == state.Authorized
	})
	// A code that has an id of its own can be paid again after a payment has ended.
	spent := c.CodeID == "" && slices.ContainsFunc(sale.Payments, func(p *ledger.Record) bool { return p.State != state.Pending })
	inTime := calendar.At(s.db.Now()) < c.ExpiresAt+c.SentAt-c.CreatedAt
	return underWay || (inTime && !c.Withdrawn && !spent), err
}

// Payable is false too while money that does not fit may be the customer's, and once the rest has been paid another way.
func (l *PayLink) Payable() bool {
	return l.State == LinkOpen && !l.Overall.Misfit && !l.Overall.MadeUpByHand()
}

// Stranded reports that it is open, on a connection that takes no payments: one that is disabled, deleted or without credentials.
func (l *PayLink) Stranded(dir *connections.Directory) bool {
	return l.Payable() && !dir.AnyConnection(l.ConnectionID).Charges()
}

// RestsUntil is when it can make its next code, or zero if it can now.
func (l LinkSale) RestsUntil(now calendar.Instant) calendar.Instant {
	if n := len(l.Attempts) - LinkCodesPerHour; n >= 0 && now < l.Attempts[n].CreatedAt.Add(time.Hour) {
		return l.Attempts[n].CreatedAt.Add(time.Hour)
	}
	return 0
}

// RefuseCode says why it makes no code now, if it does not.
func (l LinkSale) RefuseCode(now calendar.Instant) error {
	switch {
	case !l.Payable():
		return errs.Conflict("", "This link can no longer be paid.")
	case l.RestsUntil(now) != 0:
		return errs.New(errs.CodeTooMany, "", phrase.Say("This link has made too many codes in the last hour."))
	}
	return nil
}

// NextCode asks for what the link still lacks. Its key is the same for everyone who presses at once, and after a restore.
func (l LinkSale) NextCode() (NewCharge, error) {
	n := NewCharge{
		ConnectionID: l.ConnectionID.String(), Kind: string(providers.ChargeQR), Amount: l.Amount, Currency: l.Currency, OrderID: l.OrderID,
		Owner: l.Owner, Language: l.Language, LinkRef: l.Ref, IdempotencyKey: fmt.Sprint(l.Ref, " code ", len(l.Attempts)+1),
		Viewer: people.Everything, inherited: &l.BranchStamp,
		Metadata: l.Metadata.Pairs(), linkLasts: l.lasts(),
	}
	if len(l.Attempts) == 0 {
		return n, nil
	}
	return Sale{Charge: l.Attempts[0], Attempts: l.Attempts}.NextAttempt(n)
}

// joinLink checks under the lock that the link can make the draft, and makes a first one its sale.
func joinLink(tx *storage.Tx, draft *Charge) error {
	link, err := LinkIn(tx, draft.LinkRef)
	if err != nil {
		return err
	}
	attempts, err := findCharges(tx.DB.Where(ofLink, link.Ref).Order("id"), tx.Now)
	if err != nil {
		return err
	}
	if err := (LinkSale{link, attempts}).RefuseCode(tx.Now); err != nil {
		return err
	}
	if draft.FirstID = link.FirstID; link.FirstID == 0 {
		link.FirstID, link.FirstRef, link.ReceiptToken = draft.ID, draft.Ref, draft.ReceiptToken
	}
	return saveLink(tx, link)
}
