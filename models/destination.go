package models

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"tillhook/models/providers"
	"tillhook/models/text"
)

// Destination is a URL of the shop's own system, to which changes of state are forwarded.
type Destination struct {
	ID         DestinationID
	Mode       Mode
	EventTypes []string `gorm:"serializer:json"`
	// Enabled says that messages are sent. They are queued either way.
	Enabled bool
	// GoneAt is when it was disabled for answering 410, until a person enables it.
	GoneAt    Instant
	Sealed    []byte
	CreatedAt Instant

	keys destinationKeys // filled in a Directory
}

// destinationKeys is what is stored encrypted. The URL is among it, since a chat's is itself the key.
type destinationKeys struct {
	URL             string  `json:"url"`
	Secret          string  `json:"secret"`
	OldSecret       string  `json:"old_secret"`
	OldSecretEndsAt Instant `json:"old_secret_ends_at"`
}

// URL is where to send. It may hold a key, so it goes in no log or error.
func (d *Destination) URL() string { return d.keys.URL }

// ShownURL is the URL as an admin sees it, without any password.
func (d *Destination) ShownURL() string { return d.parsed().Redacted() }

// Host is as much of the URL as anyone may see.
func (d *Destination) Host() string { return d.parsed().Host }

func (d *Destination) parsed() *url.URL {
	address, _ := url.Parse(d.keys.URL) // it was checked when it was saved
	return address
}

// Secrets are those to sign with at that time, the current one first.
func (d *Destination) Secrets(now Instant) []string {
	if now < d.keys.OldSecretEndsAt {
		return []string{d.keys.Secret, d.keys.OldSecret}
	}
	return []string{d.keys.Secret}
}

// OldSecretEndsAt is when the secret before the current one stops signing.
func (d *Destination) OldSecretEndsAt() Instant { return d.keys.OldSecretEndsAt }

func (d *Destination) open(v *vault) error {
	plain, err := v.open(d.Sealed, d.ID.String())
	if err != nil {
		return err
	}
	return json.Unmarshal(plain, &d.keys)
}

func (tx *Tx) saveDestination(d *Destination) error {
	d.Sealed = tx.store.vault.seal(providers.JSON(d.keys), d.ID.String())
	tx.changed(TopicForwards)
	return tx.db.Save(d).Error
}

// Destination finds one.
func (d *Directory) Destination(id DestinationID) (*Destination, error) {
	if i := slices.IndexFunc(d.Destinations, func(d *Destination) bool { return d.ID == id }); i >= 0 {
		return d.Destinations[i], nil
	}
	return nil, NotFound("destination")
}

func (d *Directory) hearing(mode Mode) []*Destination {
	return slices.DeleteFunc(slices.Clone(d.Destinations), func(d *Destination) bool { return d.Mode != mode })
}

// DestinationChange lists what to set; nil leaves a member as it is, or at its default.
type DestinationChange struct {
	URL        *string   `json:"url"`
	Mode       *string   `json:"mode"`
	EventTypes *[]string `json:"event_types"`
	Enabled    *bool     `json:"enabled"`
}

const maxURLLength = 2000

func (d *Destination) apply(change DestinationChange) (err error) {
	if change.URL != nil && (d.keys.URL == "" || text.Address(*change.URL) != d.ShownURL()) {
		d.keys.URL = text.Address(*change.URL)
	}
	if change.URL != nil && text.HasStrayQuote(d.keys.URL) {
		return Invalid("url", "The URL has a quote at only one end. Take it off, or write it as %22 or %27.")
	}
	if address, err := url.Parse(d.keys.URL); err != nil || (address.Scheme != "http" && address.Scheme != "https") || address.Hostname() == "" ||
		len(d.keys.URL) > maxURLLength || text.Line(d.keys.URL) != d.keys.URL || strings.ContainsFunc(d.keys.URL, unicode.IsSpace) {
		return Invalid("url", "Enter a whole http or https URL with no spaces, such as https://shop.example/webhooks.")
	}
	if d.Mode, err = OneOf("mode", *cmp.Or(change.Mode, new(string(d.Mode))), Modes); err != nil {
		return err
	}
	if d.Enabled = *cmp.Or(change.Enabled, &d.Enabled); change.EventTypes != nil {
		d.EventTypes, err = expandEventTypes(*change.EventTypes)
	}
	return err
}

// DefaultEventTypes is every type but attention's.
func DefaultEventTypes() []string {
	return slices.Concat(mapped(EventGroups[:len(EventGroups)-1], func(g EventGroup) []string { return g.Types })...)
}

// expandEventTypes reads types, and groups written as "payment.*".
func expandEventTypes(typed []string) (types []string, err error) {
	if len(typed) == 0 {
		return nil, Invalid("event_types", "Choose at least one event type.")
	}
	for _, name := range mapped(typed, text.Fold) {
		i := slices.IndexFunc(EventGroups, func(g EventGroup) bool { return name == g.Name+".*" || slices.Contains(g.Types, name) })
		switch {
		case i < 0:
			return nil, Invalid("event_types", "There is no event type “"+text.Mend(name)+"”. Write one as payment.paid, or a group as payment.*.")
		case strings.HasSuffix(name, "*"):
			types = append(types, EventGroups[i].Types...)
		default:
			types = append(types, name)
		}
	}
	slices.Sort(types)
	return slices.Compact(types), nil
}

func newDestinationSecret() string {
	return "whsec_" + base64.StdEncoding.EncodeToString(randomBytes(32))
}

// CreateDestination adds one, with a new secret.
func (s *Store) CreateDestination(ctx context.Context, settings DestinationChange) (*Destination, error) {
	d := &Destination{Mode: Live, EventTypes: DefaultEventTypes(), Enabled: true, keys: destinationKeys{Secret: newDestinationSecret()}}
	if err := d.apply(settings); err != nil {
		return nil, err
	}
	return d, s.editDirectory(ctx, func(tx *Tx, _ *Directory) error {
		d.ID, d.CreatedAt = DestinationID(tx.nextID()), tx.Now
		tx.Audit("destination.added", d.ID.String(), d.Host(), string(d.Mode))
		return tx.saveDestination(d)
	})
}

func (s *Store) editDestination(ctx context.Context, id DestinationID, edit func(*Tx, *Destination) error) (changed *Destination, err error) {
	err = s.editDirectory(ctx, func(tx *Tx, dir *Directory) error {
		current, err := dir.Destination(id)
		if err != nil {
			return err
		}
		changed = new(*current)
		if err := edit(tx, changed); err != nil {
			return err
		}
		return tx.saveDestination(changed)
	})
	return changed, err
}

// UpdateDestination changes anything but its mode: messages of the old one may still be waiting.
func (s *Store) UpdateDestination(ctx context.Context, id DestinationID, change DestinationChange) (*Destination, error) {
	return s.editDestination(ctx, id, func(tx *Tx, d *Destination) error {
		if change.Mode != nil && text.Fold(*change.Mode) != string(d.Mode) {
			return Invalid("mode", "A destination's mode cannot be changed. Add another.")
		}
		before := *d
		if err := d.apply(change); err != nil {
			return err
		}
		var changes differences
		if d.URL() != before.URL() {
			changes = append(changes, "a new URL, in place of one at "+before.Host())
		}
		changes.note("sending", onOff(before.Enabled), onOff(d.Enabled))
		if !slices.Equal(slices.Sorted(slices.Values(before.EventTypes)), slices.Sorted(slices.Values(d.EventTypes))) {
			changes = append(changes, "event types: "+strings.Join(d.EventTypes, " "))
		}
		tx.auditChanges("destination.changed", id.String(), d.Host(), changes)
		if d.Enabled {
			d.GoneAt = 0
		}
		if d.URL() == before.URL() && (before.Enabled || !d.Enabled) {
			return nil
		}
		return tx.savePace(id, DestinationPace{}) // a new address, or one that a person has enabled, starts afresh
	})
}

// RotateDestination makes a new secret. The old one signs beside it for a day, unless it has leaked.
func (s *Store) RotateDestination(ctx context.Context, id DestinationID, leaked bool) (*Destination, error) {
	return s.editDestination(ctx, id, func(tx *Tx, d *Destination) error {
		tx.Audit("destination.rotated", id.String(), d.Host(), "overlap "+onOff(!leaked))
		old := d.keys.Secret
		if d.keys = (destinationKeys{URL: d.keys.URL, Secret: newDestinationSecret()}); !leaked {
			d.keys.OldSecret, d.keys.OldSecretEndsAt = old, tx.Now.Add(SecretOverlap)
		}
		return nil
	})
}

// DeleteDestination removes one, with its messages, sent or not.
func (s *Store) DeleteDestination(ctx context.Context, id DestinationID) error {
	return s.editDirectory(ctx, func(tx *Tx, dir *Directory) error {
		d, err := dir.Destination(id)
		if err != nil {
			return err
		}
		tx.Audit("destination.deleted", id.String(), d.Host())
		its := "destination_id = ?"
		return cmp.Or(tx.db.Where(its, id).Delete(&Attempt{}).Error, tx.db.Where(its, id).Delete(&Forward{}).Error, tx.db.Delete(new(*d)).Error)
	})
}
