package storage

import (
	"crypto/rand"
	"crypto/sha256"
	"database/sql/driver"
	"encoding/base32"
	"encoding/hex"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"tillhook/models/text"
)

// ID is a row's key, shown with a prefix that says what it is: dlv_100042. Zero is none.
// All ids come from one counter, taken under the write lock, so their order is the order of commits.
type ID[P Prefixer] int64

// Prefixer says how one type's public ids start.
type Prefixer interface{ prefix() string }

type (
	connectionPrefix     struct{}
	endpointPrefix       struct{}
	secretPrefix         struct{}
	deliveryPrefix       struct{}
	eventPrefix          struct{}
	replayPrefix         struct{}
	userPrefix           struct{}
	screenPrefix         struct{}
	devicePrefix         struct{}
	staticCodePrefix     struct{}
	tokenPrefix          struct{}
	destinationPrefix    struct{}
	attentionPrefix      struct{}
	reconciliationPrefix struct{}
	channelPrefix        struct{}
	bankAccountPrefix    struct{}
	importPrefix         struct{}
	bankLinePrefix       struct{}
	noticePrefix         struct{}
	branchPrefix         struct{}
	shiftPrefix          struct{}
	notePrefix           struct{}
)

func (connectionPrefix) prefix() string     { return "con_" }
func (endpointPrefix) prefix() string       { return "ep_" }
func (secretPrefix) prefix() string         { return "sec_" }
func (deliveryPrefix) prefix() string       { return "dlv_" }
func (eventPrefix) prefix() string          { return "evt_" }
func (replayPrefix) prefix() string         { return "rpl_" }
func (reconciliationPrefix) prefix() string { return "rec_" }
func (screenPrefix) prefix() string         { return "scr_" }
func (devicePrefix) prefix() string         { return "dev_" }
func (staticCodePrefix) prefix() string     { return "sqr_" }
func (destinationPrefix) prefix() string    { return "dst_" }
func (attentionPrefix) prefix() string      { return "att_" }
func (tokenPrefix) prefix() string          { return "tok_" }
func (channelPrefix) prefix() string        { return "chn_" }
func (noticePrefix) prefix() string         { return "ntc_" }
func (bankAccountPrefix) prefix() string    { return "bnk_" }
func (importPrefix) prefix() string         { return "stm_" }
func (bankLinePrefix) prefix() string       { return "lin_" }
func (branchPrefix) prefix() string         { return "brn_" }
func (shiftPrefix) prefix() string          { return "shf_" }
func (notePrefix) prefix() string           { return "nte_" }
func (userPrefix) prefix() string           { return "usr_" }

type (
	// ConnectionID is a connection's.
	ConnectionID = ID[connectionPrefix]
	// EndpointID is an endpoint's.
	EndpointID = ID[endpointPrefix]
	// SecretID is a signing secret's.
	SecretID = ID[secretPrefix]
	// DeliveryID is a delivery's.
	DeliveryID = ID[deliveryPrefix]
	// EventID is an event's.
	EventID = ID[eventPrefix]
	// ReplayRunID is a bulk replay's.
	ReplayRunID = ID[replayPrefix]
	// ReconciliationID is a reconciliation's.
	ReconciliationID = ID[reconciliationPrefix]
	// ScreenID is a screen's.
	ScreenID = ID[screenPrefix]
	// DeviceID is a shared till's.
	DeviceID = ID[devicePrefix]
	// StaticCodeID is a static code's.
	StaticCodeID = ID[staticCodePrefix]
	// DestinationID is a destination's.
	DestinationID = ID[destinationPrefix]
	// AttentionID is an attention item's.
	AttentionID = ID[attentionPrefix]
	// TokenID is an API token's.
	TokenID = ID[tokenPrefix]
	// ChannelID is that of a mail server, a chat or an address to ping.
	ChannelID = ID[channelPrefix]
	// NoticeID is a mail's or a chat message's.
	NoticeID = ID[noticePrefix]
	// BankAccountID is a bank account's.
	BankAccountID = ID[bankAccountPrefix]
	// ImportID is a statement's, from its upload on.
	ImportID = ID[importPrefix]
	// BankLineID is that of a statement's line.
	BankLineID = ID[bankLinePrefix]
	// UserID is a person's.
	UserID   = ID[userPrefix]
	BranchID = ID[branchPrefix]
	ShiftID  = ID[shiftPrefix]
	NoteID   = ID[notePrefix]
)

func (id ID[P]) String() string {
	var p P
	return FormatID(p.prefix(), int64(id))
}

// Parse reads the public form. Anything else gives zero, which no row has.
func (ID[P]) Parse(public string) ID[P] {
	var p P
	return ID[P](ParsePrefixedID(p.prefix(), public))
}

// ParseID reads the public form of an id, or gives zero.
func ParseID[T interface{ Parse(string) T }](public string) T {
	var id T
	return id.Parse(public)
}

// Value keeps drivers from storing the public form.
func (id ID[P]) Value() (driver.Value, error) { return int64(id), nil }

// FormatID gives a public id, or nothing for zero.
func FormatID(prefix string, id int64) string {
	if id == 0 {
		return ""
	}
	return prefix + strconv.FormatInt(id, 10)
}

// ParsePrefixedID gives zero for anything but a public id with that prefix.
func ParsePrefixedID(prefix, public string) int64 {
	digits, ok := strings.CutPrefix(strings.ToLower(text.Trim(public)), prefix)
	id, err := strconv.ParseUint(digits, 10, 63)
	if !ok || err != nil {
		return 0
	}
	return int64(id)
}

const refLength = 20

// NewRef is a public id that cannot be guessed.
func NewRef(prefix string) string { return prefix + strings.ToLower(rand.Text()[:refLength]) }

// DerivedRef looks like a NewRef, and is the same whenever its parts are.
func DerivedRef(prefix string, parts ...string) string {
	sum := sha256.Sum256(text.JSON(parts))
	return prefix + strings.ToLower(base32.StdEncoding.EncodeToString(sum[:])[:refLength])
}

// DerivedUUID is the same whenever its parts are.
func DerivedUUID(parts ...string) string {
	return uuid.NewSHA1(uuid.NameSpaceOID, text.JSON(parts)).String()
}

// HashToken is how a random token is stored. It has too much entropy to need a slow hash.
func HashToken(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}
