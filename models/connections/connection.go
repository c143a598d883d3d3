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
	"tillhook/models/providers"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Connection is one account at a provider.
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
	Refusal       string
	RefusalPhrase text.Stored
	RefusedAt     calendar.Instant
	// MerchantDisabledAt is since when the provider has been known to have the merchant switched off.
	MerchantDisabledAt calendar.Instant
	CreatedAt          calendar.Instant
	DeletedAt          calendar.Instant

	// These are filled in a Directory.
	Provider    providers.Provider `gorm:"-"`
	Endpoints   []*Endpoint        `gorm:"-"` // not deleted, oldest first
	credentials map[string]string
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

// Account is whose money the connection stands for.
func (c *Connection) Account() providers.Account {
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

func (c *Connection) seal(tx *storage.Tx) error {
	if !c.HasCredentials() {
		c.SealedCredentials = nil
		return nil
	}
	plain, err := json.Marshal(c.credentials)
	c.SealedCredentials = tx.Seal(plain, c.ID.String())
	return err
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
			return errs.Faulty("credentials", text.Say("{provider} has no credential called “{name}”.", info.Title, text.Mend(name)))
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
			return errs.Faulty(field.Name, text.Say("The credentials lack {label} ({name}).").With(field.Words.Say(), text.Verbatim(field.Name)))
		}
	}
	c.credentials = keys
	return nil
}

// refuseTwin keeps one account from being connected twice, where its credentials show that.
func (d *Directory) refuseTwin(c *Connection) error {
	for _, field := range c.Provider.Info().Credentials {
		if !field.NamesAccount || !c.HasCredentials() {
			continue
		}
		for _, other := range d.Connections {
			if other.ID != c.ID && other.ProviderName == c.ProviderName && other.APIURL() == c.APIURL() &&
				other.MerchantID == c.MerchantID && other.credentials[field.Name] == c.credentials[field.Name] {
				return errs.New(errs.CodeConflict, field.Name,
					text.Say("“{}” is already connected to this account, and a second connection would list its payments twice.", other.Name))
			}
		}
	}
	return nil
}

// CreateConnection saves a draft.
func (s *Store) CreateConnection(ctx context.Context, c *Connection) (storage.ConnectionID, error) {
	err := s.EditDirectory(ctx, func(tx *storage.Tx, dir *Directory) error { return addConnection(tx, dir, c) })
	return c.ID, err
}

func addConnection(tx *storage.Tx, dir *Directory, c *Connection) error {
	c.ID, c.CreatedAt = storage.ConnectionID(tx.NextID()), tx.Now
	if err := dir.refuseTwin(c); err != nil {
		return err
	}
	if err := c.seal(tx); err != nil {
		return err
	}
	tx.AuditInWords("connection.added", c.ID.String(),
		text.Verbatim(c.Name), text.Verbatim(c.ProviderName), c.Mode.Said(), c.credentialsNote())
	return tx.DB.Create(c).Error
}

// credentialsNote is for the audit trail.
func (c *Connection) credentialsNote() text.Phrase {
	if c.HasCredentials() {
		return text.Say("credentials on")
	}
	return text.Say("credentials off")
}

// CreateWithEndpoint saves a draft and its first endpoint, or neither. A name that is in use is given a number. The secret may be empty.
func (s *Store) CreateWithEndpoint(ctx context.Context, c *Connection, secret string) (e *Endpoint, err error) {
	err = s.EditDirectory(ctx, func(tx *storage.Tx, dir *Directory) error {
		c.Name = dir.unusedName(c.Name)
		if err := addConnection(tx, dir, c); err != nil {
			return err
		}
		e, err = addEndpoint(tx, dir, c, NewEndpoint{Name: c.Name, Secret: secret})
		return err
	})
	return e, err
}

func (d *Directory) unusedName(wanted string) string {
	name := wanted
	for n := 2; slices.ContainsFunc(d.Connections, func(c *Connection) bool { return strings.EqualFold(c.Name, name) }); n++ {
		name = fmt.Sprintf("%s %d", string([]rune(wanted)[:min(len([]rune(wanted)), errs.MaxNameLength-5)]), n)
	}
	return name
}

// ConnectionChange lists what to change; nil leaves a member as it is.
type ConnectionChange struct {
	Name    *string
	Enabled *bool
}

// Changed returns an unsaved copy of the connection with the change.
func (c *Connection) Changed(change ConnectionChange) (changed *Connection, err error) {
	changed = new(*c)
	changed.Enabled = *cmp.Or(change.Enabled, &c.Enabled)
	changed.Name, err = errs.RequiredName(*cmp.Or(change.Name, &c.Name))
	return changed, err
}

// UpdateConnection renames, disables or enables a connection.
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
		tx.AuditChanges("connection.changed", id.String(), changed.Name, changes)
		return tx.DB.Save(changed).Error
	})
}

// DeleteConnection removes a connection, its credentials and its endpoints. Their history stays.
func DeleteConnection(tx *storage.Tx, dir *Directory, id storage.ConnectionID) error {
	if _, err := dir.Connection(id); err != nil {
		return err
	}
	tx.Audit("connection.deleted", id.String(), dir.AnyConnection(id).Name)
	if err := tx.DB.Exec("UPDATE endpoints SET deleted_at = ? WHERE connection_id = ? AND deleted_at = 0", tx.Now, id).Error; err != nil {
		return err
	}
	return tx.DB.Exec("UPDATE connections SET deleted_at = ?, sealed_credentials = NULL WHERE id = ?", tx.Now, id).Error
}

// Said is the mode as a word of the audit trail.
func (m Mode) Said() text.Phrase {
	if m == Live {
		return text.Say("live|mode")
	}
	return text.Say("test|mode")
}
