package sales

import (
	"cmp"
	"crypto/rand"
	"slices"
	"strconv"
	"strings"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// NewLink is what staff or the API ask for. Its JSON is the API's body.
type NewLink struct {
	ConnectionID string `json:"connection_id"`
	Amount       int64  `json:"amount"`
	Currency     string `json:"currency"`
	OrderID      string `json:"order_id"`
	Description  string `json:"description"`
	ExpiryDays   *int64 `json:"expiry_in_days"`
	// These are left out where they are empty, so that a stored request has the digest that it had.
	BranchID      string            `json:"branch_id,omitempty"`
	ExpiryMinutes *int64            `json:"expiry_in_minutes,omitempty"`
	Metadata      map[string]string `json:"metadata,omitempty"`
	// ReturnURL is for tokens alone: no form takes one.
	ReturnURL string `json:"return_url,omitempty"`

	Viewer         people.Viewer   `json:"-"`
	Owner          storage.Owner   `json:"-"`
	Language       people.Language `json:"-"`
	IdempotencyKey string          `json:"-"`
}

// A link's limits.
const (
	LinkDays             = 7
	LongestLinkDays      = 90
	maxDescriptionLength = 300
)

// MakesLinks reports that the connection has the codes that a link is paid by.
func MakesLinks(c *connections.Connection) bool {
	return slices.ContainsFunc(c.Provider.Info().Offers, func(o providers.Offer) bool { return o.Kind == providers.ChargeQR })
}

// draft checks the link as its first code will be checked.
func (n NewLink) draft(dir *connections.Directory, now calendar.Instant) (*PayLink, error) {
	connection, err := dir.For(n.Viewer.Set).ChargingConnection(storage.ParseID[storage.ConnectionID](n.ConnectionID))
	if err != nil {
		return nil, err
	}
	if !MakesLinks(connection) {
		return nil, errs.InField("connection_id", phrase.Say(
			"{} has no codes for a pay link. Make an invoice there: it comes with a link of its own.", connection.Provider.Info().Title))
	}
	code, err := NewCharge{
		ConnectionID: n.ConnectionID, Kind: string(providers.ChargeQR), Amount: n.Amount, Currency: n.Currency, OrderID: n.OrderID,
		BranchID: n.BranchID, Metadata: n.Metadata, Viewer: n.Viewer,
	}.Draft(dir, "", now.Time())
	lasts, expiryErr := n.readExpiry()
	returnURL, returnErr := readReturnURL(n.ReturnURL)
	if err := cmp.Or(err, expiryErr, returnErr); err != nil {
		return nil, err
	}
	description := text.Trim(text.Line(n.Description))
	if len([]rune(description)) > maxDescriptionLength {
		return nil, errs.InField("description", phrase.Say("A description has at most {} characters.", strconv.Itoa(maxDescriptionLength)))
	}
	return &PayLink{
		Ref:            storage.NewRef("lnk_"),
		Token:          strings.ToLower(rand.Text()),
		ConnectionID:   connection.ID,
		BranchStamp:    code.BranchStamp,
		Amount:         code.Amount,
		Currency:       code.Currency,
		OrderID:        code.Reference(),
		OrderKey:       text.FoldID(code.Reference()),
		OrderBare:      text.Bare(code.Reference()),
		Description:    description,
		DescriptionKey: text.Fold(description),
		Metadata:       code.Metadata,
		ReturnURL:      returnURL,
		Owner:          n.Owner,
		Language:       cmp.Or(n.Language, dir.Shop.Language, people.English),
		State:          LinkOpen,
		Overall:        Standing{Amount: code.Amount},
		CreatedAt:      now,
		ExpiresAt:      now.Add(lasts),
	}, nil
}

func (n NewLink) readExpiry() (time.Duration, error) {
	field, given, unit := "expiry_in_days", *cmp.Or(n.ExpiryDays, new(int64(LinkDays))), calendar.Day
	limits := phrase.Wording("The expiry must be from {least} to {most} days.")
	if n.ExpiryMinutes != nil {
		field, given, unit, limits = "expiry_in_minutes", *n.ExpiryMinutes, time.Minute, "The expiry must be from {least} to {most} minutes."
	}
	switch most := int64(LongestLinkDays * calendar.Day / unit); {
	case n.ExpiryMinutes != nil && n.ExpiryDays != nil:
		return 0, errs.InField(field, phrase.Verbatim("Give expiry_in_minutes or expiry_in_days, and not both."))
	case given < 1 || given > most:
		return 0, errs.InField(field, limits.Say("least", "1", "most", strconv.FormatInt(most, 10)))
	}
	return time.Duration(given) * unit, nil
}

// OpenLink stores a link, or finds the one that the same idempotency key made. It calls no provider.
func OpenLink(tx *storage.Tx, dir *connections.Directory, n NewLink) (link *PayLink, messages []LinkMessage, err error) {
	key, digest := text.Identifier(n.IdempotencyKey), text.Digest(text.JSON(n))
	link, err = takeLink(tx.DB.Where("owner_id = ? AND idempotency_key = ? AND idempotency_key <> ''", n.Owner.ID, key), tx.Now)
	if err == nil && link.RequestDigest != digest {
		return nil, nil, errs.Conflict("", "That idempotency key has already been used for a different link.")
	} else if !errs.HasCode(err, errs.CodeNotFound) {
		return link, nil, err
	}
	if link, err = n.draft(dir, tx.Now); err != nil {
		return nil, nil, err
	}
	link.ID, link.IdempotencyKey, link.RequestDigest = tx.NextID(), key, digest
	messages = link.messages(moneySteps{})
	tx.Changed(storage.TopicCharges)
	return link, messages, tx.DB.Create(link).Error
}
