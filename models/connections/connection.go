package connections

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Connection is one merchant at a provider. Most accounts have only one.
type Connection struct {
	ID                storage.ConnectionID
	ProviderName      string `gorm:"column:provider"`
	Name              string
	Mode              Mode
	BaseURL           string // empty for the provider's own
	MerchantID        string
	SealedCredentials []byte
	Enabled           bool
	DefaultEndpointID storage.EndpointID
	// Refusal is what the provider said, for as long as it refuses the credentials.
	Refusal   phrase.Stored `gorm:"embedded;embeddedPrefix:refusal_"`
	RefusedAt calendar.Instant
	// MerchantDisabledAt is since when the provider has been known to have the merchant switched off.
	MerchantDisabledAt calendar.Instant
	CreatedAt          calendar.Instant
	DeletedAt          calendar.Instant

	// AccountKey is the same for every connection of one Account.
	AccountKey string
	// SharedFrom is an id that was given when the account was last seen to have no other merchant. It is zero while it has none.
	SharedFrom int64
	// HeirID is the connection to the same merchant that has taken this one's history over, or zero.
	HeirID storage.ConnectionID
	Placement
	// HiddenWays are those that its till does not offer.
	HiddenWays []providers.ChargeKind `gorm:"serializer:json"`

	// These are filled in a Directory.
	Provider    providers.Provider `gorm:"-"`
	Account     *Account           `gorm:"-"`
	Endpoints   []*Endpoint        `gorm:"-"` // its account's that are not deleted, oldest first
	credentials map[string]string

	// listed are the account's merchants, as a draft has just read them.
	listed []providers.Merchant
}

// Deleted reports that only the connection's history remains.
func (c *Connection) Deleted() bool { return c.DeletedAt != 0 }

// DefaultEndpoint is where new charges call back: the chosen one or else the oldest, of those that are receiving. It may be nil.
func (c *Connection) DefaultEndpoint() *Endpoint {
	var found *Endpoint
	for _, endpoint := range c.Endpoints {
		if endpoint.Enabled && (found == nil || endpoint.ID == c.DefaultEndpointID) {
			found = endpoint
		}
	}
	return found
}

// HasCredentials reports whether the provider's API can be called.
func (c *Connection) HasCredentials() bool { return len(c.credentials) > 0 }

// Like reports that the other is to the same provider in the same mode, where an id names the same record.
func (c *Connection) Like(other *Connection) bool {
	return c.ProviderName == other.ProviderName && c.Mode == other.Mode
}

// AtProvider is whose money the connection stands for.
func (c *Connection) AtProvider() providers.Account {
	return providers.Account{Live: c.Mode == Live, MerchantID: c.MerchantID}
}

// APIURL is where the provider's API is.
func (c *Connection) APIURL() string {
	if c.Mode == Live {
		return cmp.Or(c.BaseURL, c.Provider.Info().LiveURL)
	}
	return cmp.Or(c.BaseURL, c.Provider.Info().TestURL)
}

// AtLiveAddress reports that its API is one that the provider keeps for real money, whatever its mode says.
func (c *Connection) AtLiveAddress() bool {
	info := c.Provider.Info()
	ours, _ := url.Parse(c.APIURL()) // it was checked when it was saved
	live, _ := url.Parse(info.LiveURL)
	return info.LiveURL != info.TestURL && strings.TrimSuffix(ours.Hostname(), ".") == live.Hostname()
}

func (c *Connection) open(db *storage.DB) error {
	var known bool
	if c.Provider, known = ProviderNamed(c.ProviderName); !known {
		return fmt.Errorf("connection %s is to the unknown provider %q", c.ID, c.ProviderName)
	}
	if len(c.SealedCredentials) == 0 {
		return nil
	}
	plain, err := db.Unseal(c.SealedCredentials, c.ID.String())
	if err != nil {
		return err
	}
	return json.Unmarshal(plain, &c.credentials)
}

// save seals its credentials, and stores all of it.
func (c *Connection) save(tx *storage.Tx) error {
	if c.SealedCredentials = nil; c.HasCredentials() {
		c.SealedCredentials = tx.Seal(text.JSON(c.credentials), c.ID.String())
	}
	return tx.DB.Save(c).Error
}

// NewConnection is what a form or the API gives for a connection.
type NewConnection struct {
	Provider    string            `json:"provider"`
	Name        string            `json:"name"`
	Mode        string            `json:"mode"`
	BaseURL     string            `json:"base_url"`
	Credentials map[string]string `json:"credentials"`
}

// Draft checks the input, and returns a connection that can be tried before CreateConnection.
func (n NewConnection) Draft() (*Connection, error) {
	var names []string
	for _, provider := range Providers {
		names = append(names, provider.Info().Name)
	}
	c := &Connection{Enabled: true}
	accountOf(c)
	var err error
	if c.ProviderName, err = errs.OneOf("provider", n.Provider, names); err != nil {
		return nil, err
	}
	c.Provider, _ = ProviderNamed(c.ProviderName)
	if c.Name, err = errs.RequiredName(n.Name); err != nil {
		return nil, err
	}
	if c.Mode, err = errs.OneOf("mode", n.Mode, Modes); err != nil {
		return nil, err
	}
	return c.WithAccess(Access{n.BaseURL, n.Credentials})
}

func cleanBaseURL(typed string) (string, error) {
	typed = strings.TrimRight(text.Address(typed), "/")
	if typed == "" {
		return "", nil
	}
	address, err := url.Parse(typed)
	if err != nil || (address.Scheme != "http" && address.Scheme != "https") || address.Hostname() == "" ||
		address.User != nil || strings.ContainsAny(typed, "?# ") || text.HasStrayQuote(typed) || text.Mend(typed) != typed {
		return "", errs.Invalid("base_url", "The API address must be an http or https URL, with no password or query.")
	}
	address.Host = strings.ToLower(address.Host)
	return address.String(), nil
}

// setCredentials takes all of a provider's keys or none. A merchant may be named either way.
func (c *Connection) setCredentials(given map[string]string) error {
	info := c.Provider.Info()
	keys := map[string]string{}
	for name, typed := range given {
		if !slices.ContainsFunc(info.Credentials, func(field providers.CredentialField) bool { return field.Name == name }) {
			return errs.InField("credentials", phrase.Say("{provider} has no credential called “{name}”.", "provider", info.Title,
				"name", text.Mend(name)))
		}
		value, err := cleanSecret(name, typed)
		if err != nil {
			return err
		}
		if name == providers.MerchantField {
			c.MerchantID = value
		} else if value != "" {
			keys[name] = value
		}
	}
	for _, field := range info.Credentials {
		if len(keys) > 0 && keys[field.Name] == "" && field.Name != providers.MerchantField {
			return errs.InField(field.Name,
				phrase.Say("The credentials lack {label} ({name}).").With("label", field.Words.Say()).With("name", phrase.Verbatim(field.Name)))
		}
	}
	c.credentials = keys
	return nil
}

// ConnectionChange lists what to change; nil leaves a member as it is.
type ConnectionChange struct {
	Name    *string
	Enabled *bool
	// Ways are those that its till is to offer.
	Ways *[]string
}

// Changed returns an unsaved copy of the connection with the change.
func (c *Connection) Changed(change ConnectionChange) (changed *Connection, err error) {
	changed = new(*c)
	changed.Enabled = *cmp.Or(change.Enabled, &c.Enabled)
	if change.Ways != nil {
		changed.HiddenWays = slices.DeleteFunc(c.ways(),
			func(way providers.ChargeKind) bool { return slices.Contains(*change.Ways, string(way)) })
		if len(changed.TillOffers()) == 0 {
			return changed, errs.Invalid("ways", "Choose at least one way to pay.")
		}
	}
	changed.Name, err = errs.RequiredName(*cmp.Or(change.Name, &c.Name))
	return changed, err
}

func (s *Store) UpdateConnection(ctx context.Context, id storage.ConnectionID, change ConnectionChange) error {
	return s.EditDirectory(ctx, func(tx *storage.Tx, dir *Directory) error {
		current, err := dir.Connection(id)
		if err != nil {
			return err
		}
		changed, err := current.Changed(change)
		if err != nil {
			return err
		}
		var changes storage.Edits
		changes.Note("name", current.Name, changed.Name)
		changes.Switch("receiving", current.Enabled, changed.Enabled)
		changes.Note("ways that the till leaves out", joinWays(current.HiddenWays), joinWays(changed.HiddenWays))
		tx.AuditChanges("connection.changed", id.String(), changed.Name, changes)
		return tx.DB.Save(changed).Error
	})
}

// Said is the mode as a word of the audit trail.
func (m Mode) Said() phrase.Phrase {
	if m == Live {
		return phrase.Say("live|mode")
	}
	return phrase.Say("test|mode")
}

// Mode says whether a connection's money is real. It never changes.
type Mode string

const (
	Live Mode = "live"
	Test Mode = "test"
)

var Modes = []Mode{Live, Test}
