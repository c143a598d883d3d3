package models

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"net/netip"
	"slices"
	"strings"

	"tillhook/models/providers"
)

// Endpoint is a URL at which a connection receives webhooks.
type Endpoint struct {
	ID               EndpointID
	ConnectionID     ConnectionID
	Name             string
	Token            string
	AllowedAddresses string // one range a line; empty allows all
	Enabled          bool
	CreatedAt        Instant
	DeletedAt        Instant

	// These are filled in a Directory.
	Connection *Connection `gorm:"-"`
	Secrets    []*Secret   `gorm:"-"` // newest first
	allowed    []netip.Prefix
}

// Deleted reports that only the endpoint's history remains.
func (e *Endpoint) Deleted() bool { return e.DeletedAt != 0 }

// Receiving reports that neither it nor its connection is disabled or deleted.
func (e *Endpoint) Receiving() bool { return e.Enabled && !e.Deleted() && e.Connection.Enabled }

// URL is where the provider should send webhooks.
func (e *Endpoint) URL(publicURL string) string { return publicURL + "/hooks/" + e.Token }

// Allows reports whether the allow-list, if there is one, has the address.
func (e *Endpoint) Allows(address string) bool {
	if len(e.allowed) == 0 || address == AddressSelf {
		return true
	}
	ip, err := netip.ParseAddr(address)
	return err == nil && slices.ContainsFunc(e.allowed, func(allowed netip.Prefix) bool { return allowed.Contains(ip) })
}

// CurrentSecret is the secret that has no end, or nil.
func (e *Endpoint) CurrentSecret() *Secret {
	if len(e.Secrets) > 0 && e.Secrets[0].Current() {
		return e.Secrets[0]
	}
	return nil
}

// Flaws lists the ways of signing a test event that this endpoint can tell apart.
func (e *Endpoint) Flaws() []providers.Flaw {
	if e.CurrentSecret() == nil {
		return []providers.Flaw{providers.NoFlaw}
	}
	flaws := []providers.Flaw{providers.NoFlaw, providers.WrongSecret, providers.Unsigned, providers.AlteredBody}
	if e.Connection.Provider.Info().Timestamped {
		flaws = append(flaws, providers.OldTimestamp)
	}
	return flaws
}

// NewEndpoint is what a form or the API gives for an endpoint.
type NewEndpoint struct {
	ConnectionID ConnectionID
	Name         string
	Secret       string // optional
}

// CreateEndpoint adds an endpoint with a new URL.
func (s *Store) CreateEndpoint(ctx context.Context, n NewEndpoint) (EndpointID, error) {
	token := make([]byte, 16)
	_, _ = rand.Read(token) // never fails
	e := &Endpoint{ConnectionID: n.ConnectionID, Token: hex.EncodeToString(token), Enabled: true}
	err := s.editDirectory(ctx, func(tx *Tx, dir *Directory) (err error) {
		if e.Connection = dir.AnyConnection(n.ConnectionID); e.Connection == nil || e.Connection.Deleted() {
			return Invalid("connection_id", "There is no such connection.")
		}
		if e.Name, err = requiredName(n.Name); err != nil {
			return err
		}
		e.ID, e.CreatedAt = EndpointID(tx.nextID()), tx.Now
		if err := tx.db.Create(e).Error; err != nil || n.Secret == "" {
			return err
		}
		return tx.changeSecret(dir, e, n.Secret, false)
	})
	return e.ID, err
}

// EndpointChange lists what to change; nil leaves a member as it is.
type EndpointChange struct {
	Name             *string   `json:"name"`
	Enabled          *bool     `json:"enabled"`
	AllowedAddresses *[]string `json:"allowed_addresses"`
	Secret           *string   `json:"secret"`
	// SecretLeaked says that the secret being replaced is known to others.
	SecretLeaked bool `json:"secret_leaked"`
}

// UpdateEndpoint makes all of the change or none of it.
func (s *Store) UpdateEndpoint(ctx context.Context, id EndpointID, change EndpointChange) error {
	return s.editDirectory(ctx, func(tx *Tx, dir *Directory) error {
		current, err := dir.Endpoint(id)
		if err != nil {
			return err
		}
		e := *current
		if change.Name != nil {
			if e.Name, err = requiredName(*change.Name); err != nil {
				return err
			}
		}
		if change.Enabled != nil {
			e.Enabled = *change.Enabled
		}
		if change.AllowedAddresses != nil {
			allowed, err := ParseAddresses(strings.Join(*change.AllowedAddresses, "\n"))
			if err != nil {
				return Invalid("allowed_addresses", err.Error()+".")
			}
			e.AllowedAddresses = formatAddresses(allowed)
		}
		if change.Secret != nil {
			if err := tx.changeSecret(dir, current, *change.Secret, change.SecretLeaked); err != nil {
				return err
			}
		} else if change.SecretLeaked {
			return Invalid("secret", "Give the new secret that replaces the leaked one.")
		}
		return tx.db.Save(&e).Error
	})
}

// DeleteEndpoint ends an endpoint's URL. Its history stays.
func (s *Store) DeleteEndpoint(ctx context.Context, id EndpointID) error {
	return s.editDirectory(ctx, func(tx *Tx, dir *Directory) error {
		if _, err := dir.Endpoint(id); err != nil {
			return err
		}
		return tx.db.Model(&Endpoint{ID: id}).Update("deleted_at", tx.Now).Error
	})
}
