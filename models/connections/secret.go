package connections

import (
	"context"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// SecretOverlap is how long a replaced secret is still accepted.
const SecretOverlap = 24 * time.Hour

const maxSecretBytes = 1024

// Secret is one signing secret of one endpoint. Old ones are kept, to tell support when one is still in use.
type Secret struct {
	ID         storage.SecretID
	EndpointID storage.EndpointID
	Sealed     []byte
	CreatedAt  calendar.Instant
	EndsAt     calendar.Instant // none while it is the current one
	LeakedAt   calendar.Instant

	// These are filled in a Directory.
	Endpoint *Endpoint `gorm:"-"`
	value    string
}

// Value is the secret itself, for signing and verifying only.
func (s *Secret) Value() string { return s.value }

// Current reports that it has not been replaced.
func (s *Secret) Current() bool { return s.EndsAt == 0 }

// Leaked reports that what it signed proves nothing.
func (s *Secret) Leaked() bool { return s.LeakedAt != 0 }

// AcceptedAt reports whether it makes a signature valid at that time.
func (s *Secret) AcceptedAt(now calendar.Instant) bool {
	return !s.Leaked() && (s.Current() || now < s.EndsAt)
}

// Copies lists every secret with the same value, on any endpoint, this one included.
func (d *Directory) Copies(secret *Secret) []*Secret { return d.secretsWithValue(secret.value) }

func (d *Directory) secretsWithValue(value string) []*Secret {
	var copies []*Secret
	for _, secret := range d.secrets {
		if secret.value == value {
			copies = append(copies, secret)
		}
	}
	return copies
}

// Sharing lists the other endpoints whose current secret is the same as this one.
func (d *Directory) Sharing(secret *Secret) []*Endpoint {
	var endpoints []*Endpoint
	for _, other := range d.Copies(secret) {
		if other.EndpointID != secret.EndpointID && other.Current() && !other.Endpoint.Deleted() {
			endpoints = append(endpoints, other.Endpoint)
		}
	}
	return endpoints
}

// cleanSecret trims a pasted key. Its errors never quote it.
func cleanSecret(field, pasted string) (string, error) {
	value, err := text.Key(pasted)
	if err != nil {
		return "", errs.InField(field, err)
	}
	if len(value) > maxSecretBytes {
		return "", errs.InField(field, phrase.Say("This is longer than {} bytes. Paste only the key itself.", strconv.Itoa(maxSecretBytes)))
	}
	return value, nil
}

func changeSecret(tx *storage.Tx, dir *Directory, e *Endpoint, pasted string, oldOneLeaked bool) error {
	value, err := cleanSecret("secret", pasted)
	if err != nil {
		return err
	}
	if err := dir.checkNewSecret(e, value, tx.Now); err != nil {
		return err
	}
	old, endpoints := e.CurrentSecret(), []*Endpoint{e}
	switch {
	case old != nil && old.value == value && oldOneLeaked:
		return errs.Invalid("secret", "That is the secret that leaked. Make a new one at the provider, and paste that.")
	case old != nil && old.value == value:
		return nil
	case old != nil && oldOneLeaked:
		// They are the same account's secret, and would otherwise reject everything from now on.
		endpoints = append(endpoints, dir.Sharing(old)...)
		if err := markLeaked(tx, dir, old); err != nil {
			return err
		}
		// An older secret is not in use either, and was probably kept in the same place.
		if err := tx.DB.Exec("UPDATE secrets SET ends_at = ? WHERE endpoint_id = ? AND ends_at > ?", tx.Now, e.ID, tx.Now).Error; err != nil {
			return err
		}
	}
	for _, endpoint := range endpoints {
		tx.Audit("secret.saved", endpoint.ID.String(), phrase.Verbatim(endpoint.Name))
		if err := replaceSecret(tx, endpoint.ID, value); err != nil {
			return err
		}
	}
	return nil
}

var acceptedInOtherMode = map[Mode]phrase.Wording{
	Live: "The live endpoint “{}” accepts that secret. Live and test endpoints cannot share one, or a test payment could pass as real.",
	Test: "The test endpoint “{}” accepts that secret. Live and test endpoints cannot share one, or a test payment could pass as real.",
}

func (d *Directory) checkNewSecret(e *Endpoint, value string, now calendar.Instant) error {
	if value == "" {
		return errs.Invalid("secret", "The secret is blank. Paste the one that the provider gave you.")
	}
	for _, other := range d.secretsWithValue(value) {
		if other.Leaked() {
			return errs.Invalid("secret", "That secret was reported as leaked. Make a new one at the provider, and paste that.")
		}
		if mode := other.Endpoint.Connection.Mode; mode != e.Connection.Mode && other.AcceptedAt(now) && !other.Endpoint.Deleted() {
			return errs.New(errs.CodeConflict, "secret", acceptedInOtherMode[mode].Say(other.Endpoint.Name))
		}
	}
	return nil
}

func replaceSecret(tx *storage.Tx, endpoint storage.EndpointID, value string) error {
	retire := tx.DB.Exec("UPDATE secrets SET ends_at = ? WHERE endpoint_id = ? AND ends_at = 0", tx.Now.Add(SecretOverlap), endpoint)
	if retire.Error != nil {
		return retire.Error
	}
	id := storage.SecretID(tx.NextID())
	return tx.DB.Create(&Secret{ID: id, EndpointID: endpoint, Sealed: tx.Seal([]byte(value), id.String()), CreatedAt: tx.Now}).Error
}

func markLeaked(tx *storage.Tx, dir *Directory, secret *Secret) error {
	tx.Audit("secret.leaked", secret.ID.String(), phrase.Say("of {}", secret.Endpoint.Name))
	const update = `UPDATE secrets SET leaked_at = ?, ends_at = CASE WHEN ends_at BETWEEN 1 AND ? THEN ends_at ELSE ? END
		WHERE id IN ? AND leaked_at = 0`
	return tx.DB.Exec(update, tx.Now, tx.Now, tx.Now, SecretIDs(dir.Copies(secret))).Error
}

func SecretIDs(secrets []*Secret) []storage.SecretID {
	return collect.Map(secrets, func(s *Secret) storage.SecretID { return s.ID })
}

// EndSecret stops accepting a replaced secret before its time. If it leaked, it ends on every endpoint that has it.
func (s *Store) EndSecret(ctx context.Context, id storage.SecretID, leaked bool) error {
	return s.EditDirectory(ctx, func(tx *storage.Tx, dir *Directory) error {
		secret := dir.Secret(id)
		if secret == nil {
			return errs.NotFound("There is no such secret.")
		}
		if secret.Current() {
			return errs.Conflict("", "That is the endpoint's current secret. Change it first.")
		}
		if !leaked {
			tx.Audit("secret.ended", id.String(), phrase.Say("of {}", secret.Endpoint.Name))
			return tx.DB.Model(&Secret{ID: id}).Update("ends_at", min(secret.EndsAt, tx.Now)).Error
		}
		copies := dir.Copies(secret)
		if i := slices.IndexFunc(copies, func(c *Secret) bool { return c.Current() && !c.Endpoint.Deleted() }); i >= 0 {
			return errs.Refusal(
				phrase.Say("That secret is still the current one of “{}”. Change it there and say that it leaked: that ends it everywhere.",
					copies[i].Endpoint.Name))
		}
		return markLeaked(tx, dir, secret)
	})
}

// SecretRemover blanks every signing secret, secret credential and endpoint's token in a text that is to leave the shop.
func (d *Directory) SecretRemover() *strings.Replacer {
	secrets := collect.Map(d.secrets, (*Secret).Value)
	for _, e := range d.endpoints {
		secrets = append(secrets, e.Token)
	}
	for _, c := range d.connections {
		for _, field := range c.Provider.Info().Credentials {
			if field.Secret {
				secrets = append(secrets, c.credentials[field.Name])
			}
		}
	}
	slices.SortFunc(secrets, func(a, b string) int { return len(b) - len(a) }) // one may begin with another
	var pairs []string
	for _, secret := range secrets {
		if secret != "" {
			inJSON := strings.Trim(string(text.JSON(secret)), `"`)
			for _, form := range []string{secret, inJSON, strings.ReplaceAll(inJSON, "/", `\/`), url.QueryEscape(secret)} {
				pairs = append(pairs, form, "[removed]")
			}
		}
	}
	return strings.NewReplacer(pairs...)
}
