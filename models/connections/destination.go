package connections

import (
	"encoding/base64"
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Destination is a URL of the shop's own system, to which changes of state are forwarded.
type Destination struct {
	ID         storage.DestinationID
	Mode       Mode
	EventTypes []string `gorm:"serializer:json"`
	Branches   branches.Set
	// Enabled says that messages are sent. They are queued either way.
	Enabled bool
	// GoneAt is when it was disabled for answering 410, until a person enables it.
	GoneAt    calendar.Instant
	Sealed    []byte
	CreatedAt calendar.Instant

	keys destinationKeys // filled in a Directory
}

// destinationKeys is what is stored encrypted. The URL is among it, since a chat's is itself the key.
type destinationKeys struct {
	URL             string           `json:"url"`
	Secret          string           `json:"secret"`
	OldSecret       string           `json:"old_secret"`
	OldSecretEndsAt calendar.Instant `json:"old_secret_ends_at"`
}

// URL is where to send. It may hold a key, so it goes in no log or error.
func (d *Destination) URL() string { return d.keys.URL }

const maxURLLength = 2000

// SetURL takes a URL as it was typed. ShownURL stands for the one that it has, with its password.
func (d *Destination) SetURL(typed string) error {
	cleaned := text.Address(typed)
	if d.keys.URL != "" && cleaned == d.ShownURL() {
		cleaned = d.keys.URL
	}
	advice := phrase.Say("Enter a whole http or https URL with no spaces, such as {}.", "https://shop.example/webhooks")
	if err := CheckURL(cleaned, advice); err != nil {
		return err
	}
	d.keys.URL = cleaned
	return nil
}

// CheckURL refuses, for the field "url", what is no whole web address, with the caller's advice.
func CheckURL(cleaned string, advice phrase.Phrase) error {
	if text.HasStrayQuote(cleaned) {
		return errs.Invalid("url", "The URL has a quote at only one end. Take it off, or write it as %22 or %27.")
	}
	address, err := url.Parse(cleaned)
	isWeb := err == nil && (address.Scheme == "http" || address.Scheme == "https") && address.Hostname() != ""
	if !isWeb || len(cleaned) > maxURLLength || text.Line(cleaned) != cleaned || strings.ContainsFunc(cleaned, unicode.IsSpace) {
		return errs.InField("url", advice)
	}
	return nil
}

// ReplaceSecret makes a new one. The old one signs beside it until oldEndsAt, unless that is none.
func (d *Destination) ReplaceSecret(oldEndsAt calendar.Instant) {
	old := d.keys.Secret
	d.keys = destinationKeys{URL: d.keys.URL, Secret: "whsec_" + base64.StdEncoding.EncodeToString(storage.RandomBytes(32))}
	if oldEndsAt != 0 {
		d.keys.OldSecret, d.keys.OldSecretEndsAt = old, oldEndsAt
	}
}

// ShownURL is the URL as an admin sees it, without any password.
func (d *Destination) ShownURL() string { return d.parsed().Redacted() }

// Host is as much of the URL as anyone may see.
func (d *Destination) Host() string { return d.parsed().Host }

func (d *Destination) parsed() *url.URL {
	address, _ := url.Parse(d.keys.URL) // it was checked when it was saved
	return address
}

// Secrets are those to sign with at that time, the current one first.
func (d *Destination) Secrets(now calendar.Instant) []string {
	if now < d.keys.OldSecretEndsAt {
		return []string{d.keys.Secret, d.keys.OldSecret}
	}
	return []string{d.keys.Secret}
}

// OldSecretEndsAt is when the secret before the current one stops signing.
func (d *Destination) OldSecretEndsAt() calendar.Instant { return d.keys.OldSecretEndsAt }

func (d *Destination) open(db *storage.DB) error {
	plain, err := db.Unseal(d.Sealed, d.ID.String())
	if err != nil {
		return err
	}
	return json.Unmarshal(plain, &d.keys)
}

// SaveDestination seals its keys, and stores it.
func SaveDestination(tx *storage.Tx, d *Destination) error {
	d.Sealed = tx.Seal(text.JSON(d.keys), d.ID.String())
	tx.Changed(storage.TopicForwards)
	return tx.DB.Save(d).Error
}

func (d *Directory) Destination(id storage.DestinationID) (*Destination, error) {
	if i := slices.IndexFunc(d.Destinations, func(d *Destination) bool { return d.ID == id }); i >= 0 {
		return d.Destinations[i], nil
	}
	return nil, errs.NotFound("There is no such destination.")
}

// DestinationsOf lists those that are told of one mode's money in a branch.
func (d *Directory) DestinationsOf(mode Mode, branch storage.BranchID) []*Destination {
	return slices.DeleteFunc(slices.Clone(d.Destinations), func(d *Destination) bool { return d.Mode != mode || !d.Branches.Has(branch) })
}
