package connections

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"tillhook/models/errs"
	"tillhook/models/phrase"
	"tillhook/models/storage"
)

// refuseTwin keeps one merchant from being connected twice, where its credentials show that.
func (d *Directory) refuseTwin(c *Connection) error {
	for _, other := range d.Connections {
		sameKeys := c.HasCredentials() && other.ProviderName == c.ProviderName && other.APIURL() == c.APIURL() &&
			other.accountName() == c.accountName()
		if other.ID != c.ID && other.MerchantID == c.MerchantID && (sameKeys || other.AccountKey == c.AccountKey) {
			field := c.Provider.Info().AccountField().Name
			return errs.New(errs.CodeConflict, field, phrase.Say("“{}” is already connected to this account.", other.Name))
		}
	}
	return nil
}

func (s *Store) CreateConnection(ctx context.Context, c *Connection) (storage.ConnectionID, error) {
	err := s.EditDirectory(ctx, func(tx *storage.Tx, dir *Directory) error {
		if err := addConnection(tx, dir, c); err != nil {
			return err
		}
		return joinAccount(tx, dir, c)
	})
	return c.ID, err
}

// addConnection brings back one that was deleted, if it is the same merchant's, so that its history goes on.
func addConnection(tx *storage.Tx, dir *Directory, c *Connection) error {
	c.ID, c.CreatedAt, c.AccountKey = storage.ConnectionID(tx.NextID()), tx.Now, c.keyOfAccount()
	if earlier := dir.forerunners(c); len(earlier) > 0 {
		last := earlier[len(earlier)-1]
		c.ID, c.SharedFrom, c.Placement = last.ID, last.SharedFrom, last.Placement
	}
	c.AccountKey = cmp.Or(c.AccountKey, strconv.FormatInt(tx.NextID(), 10))
	if err := dir.refuseTwin(c); err != nil {
		return err
	}
	tx.Audit("connection.added", c.ID.String(),
		phrase.Verbatim(c.Name), phrase.Verbatim(c.ProviderName), c.Mode.Said(), c.credentialsNote())
	return cmp.Or(c.save(tx), dir.continueHistory(tx, c))
}

// joinAccount gives any other members the keys that have just been proven.
func joinAccount(tx *storage.Tx, dir *Directory, c *Connection) error {
	if account := dir.accounts[c.AccountKey]; account != nil {
		if err := shareAccess(tx, c, account.Members); err != nil {
			return err
		}
	}
	return saveMerchants(tx, dir, c.AccountKey, c.listed)
}

// addMerchants saves drafts for one account. A name that is in use is given a number, and a merchant that has a connection keeps it.
func addMerchants(tx *storage.Tx, dir *Directory, drafts []*Connection) error {
	names := map[string]bool{}
	for _, c := range dir.Connections {
		names[strings.ToLower(c.Name)] = true
	}
	var added *Connection
	for _, c := range drafts {
		if account := dir.accounts[c.keyOfAccount()]; account != nil && account.Named(c.MerchantID) != nil {
			*c = *account.Named(c.MerchantID)
			continue
		}
		added, c.Name = c, takeName(names, c.Name)
		if err := addConnection(tx, dir, c); err != nil {
			return err
		}
	}
	if added == nil {
		return nil
	}
	return joinAccount(tx, dir, added)
}

func takeName(taken map[string]bool, wanted string) string {
	name := wanted
	for n := 2; taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s %d", string([]rune(wanted)[:min(len([]rune(wanted)), errs.MaxNameLength-5)]), n)
	}
	taken[strings.ToLower(name)] = true
	return name
}

// credentialsNote is for the audit trail.
func (c *Connection) credentialsNote() phrase.Phrase {
	if c.HasCredentials() {
		return phrase.Say("credentials on")
	}
	return phrase.Say("credentials off")
}

// CreateWithEndpoint saves drafts for one account and its first endpoint, or nothing. The secret may be empty.
// The endpoint is nil if the account has one already.
func (s *Store) CreateWithEndpoint(ctx context.Context, drafts []*Connection, secret string) (e *Endpoint, err error) {
	err = s.EditDirectory(ctx, func(tx *storage.Tx, dir *Directory) error {
		first, account := drafts[0], dir.accounts[drafts[0].keyOfAccount()]
		isNew := func(c *Connection) bool { return account == nil || account.Named(c.MerchantID) == nil }
		if !slices.ContainsFunc(drafts, isNew) {
			first.AccountKey = first.keyOfAccount()
			return dir.refuseTwin(first)
		}
		if err := addMerchants(tx, dir, drafts); err != nil || (account != nil && len(account.Endpoints()) > 0) {
			return err
		}
		name := first.Name
		if len(drafts) > 1 {
			name = first.Provider.Info().Title
		}
		e, err = addEndpoint(tx, dir, first, NewEndpoint{Name: name, Secret: secret})
		return err
	})
	return e, err
}

// SaveAccess stores a draft's address and credentials, for its whole account.
func SaveAccess(tx *storage.Tx, dir *Directory, draft *Connection) error {
	current, err := dir.Connection(draft.ID)
	if err != nil {
		return err
	}
	changed := *current
	changed.BaseURL, changed.MerchantID, changed.credentials, changed.listed = draft.BaseURL, draft.MerchantID, draft.credentials, draft.listed
	changed.AccountKey, changed.Refusal = changed.keyOfAccount(), phrase.Stored{}
	if current.Account.Shared() && changed.AccountKey != current.AccountKey && changed.HasCredentials() && current.HasCredentials() &&
		changed.accountName() != current.accountName() {
		return errs.Conflict("", "These are another account's keys, and this one has several merchants. Add them as a new connection.")
	}
	if changed.MerchantID != current.MerchantID || changed.AccountKey != current.AccountKey {
		changed.MerchantDisabledAt, changed.HeirID = 0, 0
		err = tx.DB.Exec("UPDATE connections SET heir_id = 0 WHERE heir_id = ? AND deleted_at = 0", current.ID).Error
	}
	if changed.MerchantID != current.MerchantID && changed.MerchantID != "" && current.MerchantID != "" {
		err = cmp.Or(err, dir.leaveHistory(tx, current))
	}
	if err := cmp.Or(err, dir.refuseTwin(&changed)); err != nil {
		return err
	}
	merchant := phrase.Say("merchant any")
	if changed.MerchantID != "" {
		merchant = phrase.Say("merchant {}", changed.MerchantID)
	}
	tx.Audit("connection.credentials_saved", changed.ID.String(),
		phrase.Verbatim(changed.Name), changed.credentialsNote(), phrase.Verbatim(changed.APIURL()), merchant)

	if changed.AccountKey == current.AccountKey || changed.accountName() == current.accountName() || current.Account.Shared() {
		err = shareAccess(tx, &changed, current.Account.everyone)
	}
	if err := cmp.Or(err, changed.save(tx), joinAccount(tx, dir, &changed)); err != nil || changed.HeirID != 0 {
		return err
	}
	return dir.continueHistory(tx, &changed)
}

// DeleteConnection removes a connection and its credentials, and the endpoints that its account does not need. Their history stays.
func DeleteConnection(tx *storage.Tx, dir *Directory, id storage.ConnectionID) error {
	c, err := dir.Connection(id)
	if err != nil {
		return err
	}
	tx.Audit("connection.deleted", id.String(), phrase.Verbatim(c.Name))
	if heir := dir.heirOf(c); heir != nil && c.HeirID == 0 {
		err = Bequeath(tx, c, heir)
	}
	return cmp.Or(err, handOverEndpoints(tx, c), askForReview(tx),
		tx.DB.Exec("UPDATE endpoints SET deleted_at = ? WHERE connection_id = ? AND deleted_at = 0", tx.Now, id).Error,
		tx.DB.Exec("UPDATE connections SET deleted_at = ?, sealed_credentials = NULL WHERE id = ?", tx.Now, id).Error)
}
