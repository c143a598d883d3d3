package sales

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strconv"
	"strings"
	"time"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// NewCharge is what the till or the API asks for. Its JSON is the API's body.
type NewCharge struct {
	ConnectionID  string `json:"connection_id"`
	Kind          string `json:"kind"`
	Amount        int64  `json:"amount"`
	Currency      string `json:"currency"`
	OrderID       string `json:"order_id"`
	ScreenID      string `json:"screen_id"`
	StaticCodeID  string `json:"static_code_id"`
	IBAN          string `json:"iban"`
	RaastID       string `json:"raast_id"`
	ExpiryMinutes *int64 `json:"expiry_in_minutes"`
	ExpiryDays    *int64 `json:"expiry_in_days"`
	Email         string `json:"email"`
	DueDate       string `json:"due_date"`
	// These are left out where they are empty, so that a stored request has the digest that it had.
	BranchID  string            `json:"branch_id,omitempty"`
	Metadata  map[string]string `json:"metadata,omitempty"`
	ReturnURL string            `json:"return_url,omitempty"`

	Viewer         people.Viewer   `json:"-"`
	Owner          storage.Owner   `json:"-"`
	Language       people.Language `json:"-"`
	IdempotencyKey string          `json:"-"`
	RestOf         int64           `json:"-"`
	RestOfRef      string          `json:"-"`
	// Follows is an earlier charge of the same sale.
	Follows int64  `json:"-"`
	LinkRef string `json:"-"`
	// Till is where a person rings it up, or nil.
	Till   *Till `json:"-"`
	ByChat bool  `json:"-"`
	// Implied is the branch of its screen or its static code, which counts where nothing else says.
	Implied storage.BranchID `json:"-"`
	// inherited is its sale's or its link's. They stay in their branch, wherever the connection has gone since.
	inherited *branches.Stamp
	// linkLasts is how long its link does, or zero.
	linkLasts time.Duration
}

const maxOrderLength = 100

func (n NewCharge) stamp(dir *connections.Directory, c *connections.Connection) (branches.Stamp, error) {
	if n.inherited != nil {
		return *n.inherited, nil
	}
	wanted, err := dir.ReadBranch(n.BranchID)
	if err != nil {
		return 0, err
	}
	branch, err := dir.BranchToSellIn(c, cmp.Or(wanted, c.BranchID, n.Implied))
	return c.Stamp(branch), err
}

// Draft checks a charge against the provider's own limits, before anything is stored or sent.
func (n NewCharge) Draft(dir *connections.Directory, publicURL string, now time.Time) (*Charge, error) {
	dir = dir.For(n.Viewer.Set)
	connection, err := dir.ChargingConnection(storage.ParseID[storage.ConnectionID](n.ConnectionID))
	if err != nil {
		return nil, err
	}
	offer, err := connection.Offer(n.Kind)
	stamp, stampErr := n.stamp(dir, connection)
	if err := cmp.Or(err, stampErr); err != nil {
		return nil, err
	}
	if n.Till != nil && n.inherited == nil && !n.ByChat && slices.Contains(connection.HiddenWays, offer.Kind) {
		return nil, errs.Invalid("kind", "The till no longer offers that way to pay.")
	}
	c := &Charge{
		Ref:          storage.NewRef("ch_"),
		ConnectionID: connection.ID,
		BranchStamp:  stamp,
		Kind:         offer.Kind,
		Amount:       n.Amount,
		Terms:        Terms{RestOfRef: n.RestOfRef},
		ReceiptToken: strings.ToLower(rand.Text()),
		Keys:         n.keys(),
		Call:         Call{Phase: Sending},
		Outcome:      Outcome{State: ChargeOpen},
		// Until it is stored, FirstID is any charge of its sale.
		PlaceInSale: PlaceInSale{RestOf: n.RestOf, FirstID: cmp.Or(n.Follows, n.RestOf), LinkRef: n.LinkRef, Overall: Standing{Amount: n.Amount}},
		PlaceAtTill: PlaceAtTill{
			Owner: n.Owner, Language: cmp.Or(n.Language, dir.Shop.Language, people.English), ScreenID: storage.ParseID[storage.ScreenID](n.ScreenID),
		},
	}
	if n.Till != nil {
		c.AtTill, c.DeviceID, c.confined, c.ByChat = true, n.Till.Device, n.Till.Confined, n.ByChat
	}
	if c.IdempotencyKey != "" && !offer.Unrepeatable && c.Kind != providers.ChargeStaticQR {
		// A retry then has the same id even if a restore has lost the first, so the payer is not asked twice.
		c.Ref = storage.DerivedRef("ch_", dir.InstallID, strconv.FormatInt(c.Owner.ID, 10), c.IdempotencyKey, c.RequestDigest)
	}
	c.RequestID = storage.DerivedUUID("tillhook charge", c.Ref)
	c.OrderID = cmp.Or(text.Trim(text.Line(n.OrderID)), c.Ref)
	c.fitReference(offer.PlainReference)
	c.Currency, _ = money.Currency(cmp.Or(n.Currency, offer.Currencies[0]))
	switch title := connection.Provider.Info().Title; {
	case !slices.Contains(offer.Currencies, c.Currency):
		return nil, errs.InField("currency", phrase.Say("{provider} takes only {currencies}.", "provider", title,
			"currencies", strings.Join(offer.Currencies, ", ")))
	case c.Amount < offer.Minimum:
		return nil, errs.InField("amount", phrase.Say("{provider} takes no less than {amount}.", "provider", title).
			With("amount", money.Said(offer.Minimum, c.Currency)))
	case c.Amount > ledger.LargestCharge:
		return nil, errs.InField("amount", phrase.Say("That amount is too large."))
	case len([]rune(c.OrderID)) > maxOrderLength:
		return nil, errs.InField("order_id", phrase.Say("A reference has at most {} characters.", strconv.Itoa(maxOrderLength)))
	case c.OrderID != c.Ref && chargeRefPattern.MatchString(c.OrderID):
		return nil, errs.InField("order_id", phrase.Say("A reference cannot be another charge's id."))
	case n.ScreenID != "" && c.ScreenID == 0:
		return nil, ErrNoScreen
	}
	if endpoint := connection.DefaultEndpoint(); endpoint != nil {
		c.Terms.CallbackURL = endpoint.URL(publicURL)
	}
	return c, cmp.Or(n.readPayer(c), n.readForWebShop(c), n.readExpiry(c, offer, now.In(dir.Zone)))
}

// fitReference keeps what a provider has room for. If that is nothing, or reads as another charge's id, the charge's own id is sent.
// What has lost more than its accents ends in the receipt's code, or it might be another order's whole reference.
func (c *Charge) fitReference(room int) {
	switch short := text.Plain(c.OrderID, room); {
	case room == 0 || short == c.OrderID:
	case short == "" || chargeRefPattern.MatchString(short):
		c.Terms.ShortReference = c.Ref
	case text.Fold(short) == text.Fold(c.OrderID):
		c.Terms.ShortReference = short
	default:
		c.Terms.ShortReference = text.Plain(short, room-len(c.ReceiptCode())-1) + " " + c.ReceiptCode()
	}
}

func (n NewCharge) readForWebShop(c *Charge) (err error) {
	if n.ReturnURL != "" && c.Kind != providers.ChargeInvoice {
		return errs.InField("return_url", phrase.Verbatim("Only an invoice has a page to return from. For a code, make a pay link."))
	}
	if c.Terms.ReturnURL, err = readReturnURL(n.ReturnURL); err != nil {
		return err
	}
	c.Metadata, err = ledger.ReadMetadata(n.Metadata)
	return err
}

func (n NewCharge) readPayer(c *Charge) (err error) {
	switch asksAPayer := c.AsksAPayer(); {
	case c.Kind == providers.ChargeInvoice:
		c.Terms.Email, err = people.CleanEmail(n.Email)
	case asksAPayer && (n.IBAN == "") == (n.RaastID == ""):
		err = errs.InField("iban", phrase.Say("Enter the payer's IBAN or Raast ID."))
	case asksAPayer && n.IBAN != "":
		c.Terms.IBAN, err = money.ParseIBAN(n.IBAN)
		err = errs.InField("iban", err)
	case asksAPayer:
		c.Terms.RaastID, err = money.ParseRaastID(n.RaastID)
		err = errs.InField("raast_id", err)
	}
	return err
}

func (n NewCharge) readExpiry(c *Charge, offer providers.Offer, now time.Time) error {
	c.Terms.Expiry = offer.Expiry
	field, given, other, unit := "expiry_in_minutes", n.ExpiryMinutes, n.ExpiryDays, time.Minute
	limits := phrase.Say("The expiry must be from {least} to {most} minutes.")
	if offer.Expiry >= calendar.Day {
		field, given, other, unit = "expiry_in_days", n.ExpiryDays, n.ExpiryMinutes, calendar.Day
		limits = phrase.Say("The expiry must be from {least} to {most} days.")
	}
	least, most := int64(offer.Shortest/unit), int64(offer.Longest/unit)
	if other != nil || (given != nil && (*given < least || *given > most)) {
		limits.Values = []string{strconv.FormatInt(least, 10), strconv.FormatInt(most, 10)}
		return errs.InField(field, limits)
	}
	switch {
	case given != nil:
		c.Terms.Expiry = time.Duration(*given) * unit
	case c.ByChat:
		c.Terms.Expiry = offer.Longest
	case n.linkLasts > 0:
		c.Terms.Expiry = max(min(offer.Expiry, n.linkLasts), offer.Shortest)
	}
	c.ExpiresAt = calendar.At(now.Add(c.Terms.Expiry))
	if c.Kind != providers.ChargeInvoice {
		return nil
	}
	due, err := calendar.ReadMoment(cmp.Or(text.Trim(n.DueDate), now.Add(c.Terms.Expiry).Format(time.DateOnly)), now.Location())
	c.Terms.DueDate, c.ExpiresAt = due.Format(time.DateOnly), calendar.At(calendar.StartOfDay(due.Time, 1))
	if err != nil || !due.IsDay() || c.ExpiresAt <= calendar.At(now) {
		return errs.InField("due_date", phrase.Say("The due date must be today or later, written as {}.", now.Format(time.DateOnly)))
	}
	return nil
}

// RepeatedCharge finds the charge that an earlier request with the same idempotency key made, or nil.
func (s *Store) RepeatedCharge(ctx context.Context, n NewCharge) (*Charge, error) {
	draft := &Charge{Keys: n.keys(), PlaceAtTill: PlaceAtTill{Owner: n.Owner}, PlaceInSale: PlaceInSale{RestOf: n.RestOf}}
	return repeatedCharge(s.db.Read(ctx), draft, calendar.At(s.db.Now()))
}

func (n NewCharge) keys() Keys {
	return Keys{IdempotencyKey: text.Identifier(n.IdempotencyKey), RequestDigest: text.Digest(text.JSON(n))}
}

// OpenCharge stores a draft, and puts it on its screen. If a twin got there first, it returns that one instead.
func OpenCharge(tx *storage.Tx, draft *Charge) (stored *Charge, messages []ChargeMessage, err error) {
	if stored, err = repeatedCharge(tx.DB, draft, tx.Now); err != nil || stored != nil {
		return stored, nil, err
	}
	draft.ID, draft.CreatedAt, draft.SentAt = tx.NextID(), tx.Now, tx.Now
	if draft.AtTill {
		err = draft.till().setAllAside(tx)
	} else if draft.LinkRef != "" {
		err = joinLink(tx, draft)
	}
	if err != nil {
		return nil, nil, err
	}
	if err := refuseRetiredCode(tx, draft); err != nil {
		return nil, nil, err
	}
	if draft.FirstID != 0 {
		if err := joinSale(tx, draft, draft.FirstID); err != nil {
			return nil, nil, err
		}
	}
	if err := putOnScreen(tx, draft); err != nil {
		return nil, nil, err
	}
	draft.setSearchKeys()
	messages = draft.messages(moneySteps{})
	tx.Changed(storage.TopicCharges)
	return draft, messages, tx.DB.Create(draft).Error
}
