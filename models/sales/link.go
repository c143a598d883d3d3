package sales

import (
	"context"
	"encoding/json"
	"regexp"
	"strings"
	"time"
	"unicode"

	"gorm.io/gorm"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// LinkState is how a pay link stands.
type LinkState string

const (
	LinkOpen      LinkState = "open"
	LinkPaid      LinkState = "paid"
	LinkExpired   LinkState = "expired"
	LinkCancelled LinkState = "cancelled"
)

var LinkStates = []LinkState{LinkOpen, LinkPaid, LinkExpired, LinkCancelled}

// PayLink is a sale that the customer pays when they like. Each code that it makes is a charge, and an attempt of that sale.
type PayLink struct {
	ID int64
	// Ref is its id for staff and programs, and Token the secret in its address.
	Ref, Token                          string
	ConnectionID                        storage.ConnectionID
	BranchStamp                         branches.Stamp
	Amount                              int64
	Currency, OrderID, Description      string
	Metadata                            ledger.Metadata
	ReturnURL                           string
	OrderKey, OrderBare, DescriptionKey string        // for search
	Owner                               storage.Owner `gorm:"embedded;embeddedPrefix:owner_"`
	Language                            people.Language
	IdempotencyKey, RequestDigest       string

	// Computed from its charges. FirstID is zero until it has one.
	State                  LinkState
	FirstID                int64
	FirstRef, ReceiptToken string
	Overall                Standing `gorm:"embedded;embeddedPrefix:sale_"`

	// These are as a charge's.
	Announced, Told string
	Version         int64

	CreatedAt, ExpiresAt, CancelledAt calendar.Instant
}

func (l *PayLink) Branch(dir *connections.Directory) storage.BranchID {
	return dir.BranchOf(l.ConnectionID, l.BranchStamp)
}

func (l *PayLink) lasts() time.Duration { return l.ExpiresAt.Time().Sub(l.CreatedAt.Time()) }

// Path is its public page.
func (l *PayLink) Path() string { return "/pay/" + l.Token }

// Topic is what its public page watches.
func (l *PayLink) Topic() storage.Topic { return linkTopic(l.Ref) }

func linkTopic(ref string) storage.Topic { return storage.Topic(ref) }

func (l *PayLink) Cursor() int64 { return l.ID }

// AsOf brings in what time alone changes.
func (l *PayLink) AsOf(now calendar.Instant) *PayLink {
	if l.State == LinkOpen && now >= l.ExpiresAt {
		l.State = LinkExpired
	}
	return l
}

func takeLink(query *gorm.DB, now calendar.Instant) (*PayLink, error) {
	link, err := storage.Take[PayLink](query, "There is no such link.")
	if err != nil {
		return nil, err
	}
	return link.AsOf(now), nil
}

func (s *Store) Link(ctx context.Context, viewer people.Viewer, ref string) (*PayLink, error) {
	return takeLink(viewer.Keep(s.db.Read(ctx), branches.Stamped).Where("ref = ?", text.FoldID(ref)), calendar.At(s.db.Now()))
}

var tokenLetters = regexp.MustCompile(`[a-z0-9]+`)

// tokenIn takes a token from the end of an address, without whatever a chat has joined to it: punctuation in any script, or an emoji.
func tokenIn(end string) string {
	return tokenLetters.FindString(text.FoldID(strings.Map(markToDot, end)))
}

// markToDot keeps a sign such as ™ from being folded into letters.
func markToDot(r rune) rune {
	if unicode.IsSymbol(r) {
		return '.'
	}
	return r
}

func (s *Store) LinkByToken(ctx context.Context, token string) (*PayLink, error) {
	return takeLink(s.db.Read(ctx).Where("token = ?", tokenIn(token)), calendar.At(s.db.Now()))
}

// LinkIn reads one as it is under the lock.
func LinkIn(tx *storage.Tx, ref string) (*PayLink, error) {
	return takeLink(tx.DB.Where("ref = ?", ref), tx.Now)
}

// CountOpenLinks counts those of a connection that could still be paid.
func (s *Store) CountOpenLinks(ctx context.Context, connection storage.ConnectionID) (count int64, err error) {
	err = s.db.Read(ctx).Model(&PayLink{}).
		Where("state = ? AND expires_at > ? AND connection_id = ?", LinkOpen, calendar.At(s.db.Now()), connection).
		Where("sale_paid_any_way < amount").Count(&count).Error
	return count, err
}

// OverdueLinks lists a few whose expiry is not yet stored.
func OverdueLinks(db *gorm.DB, now calendar.Instant) (refs []string, err error) {
	err = db.Model(&PayLink{}).Where("state = ? AND expires_at <= ?", LinkOpen, now).
		Order("expires_at, id").Limit(100).Pluck("ref", &refs).Error
	return refs, err
}

// LinkJSON is a link in the JSON API and in what is forwarded.
type LinkJSON struct {
	ID                  string          `json:"id"`
	Version             int64           `json:"version"`
	URL                 string          `json:"url"`
	State               LinkState       `json:"state"`
	ConnectionID        string          `json:"connection_id"`
	BranchID            *string         `json:"branch_id"`
	Amount              int64           `json:"amount"`
	Currency            string          `json:"currency"`
	PaidAmount          int64           `json:"paid_amount"`
	Due                 int64           `json:"due_amount"`
	RefundedAmount      int64           `json:"refunded_amount"`
	RefundedAmountKnown bool            `json:"refunded_amount_known"`
	Late                bool            `json:"late"`
	OrderID             *string         `json:"order_id"`
	Description         *string         `json:"description"`
	Metadata            json.RawMessage `json:"metadata"`
	ReturnURL           *string         `json:"return_url"`
	ExpiryMinutes       int64           `json:"expiry_in_minutes"`
	SaleID              *string         `json:"sale_id"`
	ReceiptURL          *string         `json:"receipt_url"`
	CreatedAt           time.Time       `json:"created_at"`
	ExpiresAt           time.Time       `json:"expires_at"`
}

// JSON is the link as JSON has it.
func (l *PayLink) JSON(dir *connections.Directory, publicURL string) LinkJSON {
	var receipt string
	if l.Overall.HasHadMoney() {
		receipt = publicURL + receiptPath(l.ReceiptToken)
	}
	return LinkJSON{
		ID:                  l.Ref,
		Version:             l.Version,
		URL:                 publicURL + l.Path(),
		State:               l.State,
		ConnectionID:        l.ConnectionID.String(),
		BranchID:            storage.OrNull(l.Branch(dir).String()),
		Amount:              l.Amount,
		Currency:            l.Currency,
		PaidAmount:          l.Overall.Paid,
		Due:                 l.Overall.Due(),
		RefundedAmount:      l.Overall.Refunded,
		RefundedAmountKnown: !l.Overall.RefundInexact,
		Late:                l.Overall.Late,
		OrderID:             storage.OrNull(l.OrderID),
		Description:         storage.OrNull(l.Description),
		Metadata:            l.Metadata.JSON(),
		ReturnURL:           storage.OrNull(l.ReturnURL),
		ExpiryMinutes:       int64(l.lasts() / time.Minute),
		SaleID:              storage.OrNull(l.FirstRef),
		ReceiptURL:          storage.OrNull(receipt),
		CreatedAt:           l.CreatedAt.Time(),
		ExpiresAt:           l.ExpiresAt.Time(),
	}
}
