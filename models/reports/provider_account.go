package reports

import (
	"cmp"
	"context"
	"slices"

	"tillhook/models/bank"
	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/lists"
	"tillhook/models/storage"
)

// ProviderAccount is the connections that are one account at a provider, as when it was deleted and connected again.
// Each of its records counts on only one of them, so its figures are right only for all together. The one in use comes first.
type ProviderAccount []*connections.Connection

// IDs narrows a list to the account.
func (a ProviderAccount) IDs() lists.ConnectionIDs {
	return lists.JoinConnectionIDs(collect.Map(a, func(c *connections.Connection) storage.ConnectionID { return c.ID }))
}

// Has reports that the connection is one of the account's.
func (a ProviderAccount) Has(id storage.ConnectionID) bool {
	return slices.ContainsFunc(a, func(c *connections.Connection) bool { return c.ID == id })
}

// providerAccounts has every connection there has been in exactly one.
type providerAccounts []ProviderAccount

func (all providerAccounts) indexOf(id storage.ConnectionID) int {
	return slices.IndexFunc(all, func(a ProviderAccount) bool { return a.Has(id) })
}

func (all providerAccounts) of(id storage.ConnectionID) ProviderAccount { return all[all.indexOf(id)] }

// joining makes one account of those that have the two connections, if they are to one provider in one mode.
func (all providerAccounts) joining(a, b storage.ConnectionID) providerAccounts {
	i, j := min(all.indexOf(a), all.indexOf(b)), max(all.indexOf(a), all.indexOf(b))
	if i < 0 || i == j || all[i][0].ProviderName != all[j][0].ProviderName || all[i][0].Mode != all[j][0].Mode {
		return all
	}
	all[i] = append(all[i], all[j]...)
	return slices.Delete(all, j, j+1)
}

// providerAccounts joins the connections that name the same merchant, or have the same records. The oldest account comes first.
func (s *Store) providerAccounts(ctx context.Context, dir *connections.Directory) (all providerAccounts, err error) {
	shared, err := s.sharingRecords(ctx, dir)
	var joined providerAccounts
	for _, id := range dir.EveryConnectionID() {
		c := dir.AnyConnection(id)
		joined = append(joined, ProviderAccount{c})
		for _, other := range dir.EveryConnectionID() {
			if c.MerchantID != "" && other < id && dir.AnyConnection(other).MerchantID == c.MerchantID {
				joined = joined.joining(other, id)
			}
		}
	}
	for _, pair := range shared {
		joined = joined.joining(pair.Earlier, pair.Later)
	}
	for _, account := range joined {
		all = append(all, account.byMerchant()...)
	}
	slices.SortFunc(all, func(a, b ProviderAccount) int { return cmp.Compare(a.oldest(), b.oldest()) })
	for _, account := range all {
		slices.SortFunc(account, func(a, b *connections.Connection) int {
			return cmp.Or(cmp.Compare(useOf(b), useOf(a)), cmp.Compare(b.ID, a.ID))
		})
	}
	return all, err
}

// byMerchant keeps an aggregator's merchants apart, though each hears of whatever names no merchant.
func (a ProviderAccount) byMerchant() (parts []ProviderAccount) {
	merchants := collect.Group(a, func(c *connections.Connection) string { return c.MerchantID })
	for _, part := range merchants {
		parts = append(parts, part)
	}
	if delete(merchants, ""); len(merchants) <= 1 {
		return []ProviderAccount{a}
	}
	return parts
}

func (a ProviderAccount) oldest() storage.ConnectionID {
	return slices.MinFunc(a, func(x, y *connections.Connection) int { return cmp.Compare(x.ID, y.ID) }).ID
}

// useOf is highest for a connection that can read the balance.
func useOf(c *connections.Connection) int {
	switch {
	case c.Deleted():
		return 0
	case !c.HasCredentials():
		return 1
	}
	return 2
}

type connectionPair struct{ Earlier, Later storage.ConnectionID }

// sharingRecords looks at each connection's first and last copies only, so that its cost does not grow with their number.
func (s *Store) sharingRecords(ctx context.Context, dir *connections.Directory) (pairs []connectionPair, err error) {
	const sampled = 100
	db := s.db.Read(ctx)
	for _, id := range dir.EveryConnectionID() {
		if !dir.HasAnotherLike(id) {
			continue
		}
		for _, order := range []string{"id", "id DESC"} {
			var found []connectionPair
			copies := db.Table("records").Select("connection_id, provider_ref").
				Where("later_copy AND NOT sample AND connection_id = ?", id).Order(order).Limit(sampled)
			err = cmp.Or(err, db.Table("(?) AS copies", copies).Joins("JOIN records ON records.provider_ref = copies.provider_ref").
				Select("DISTINCT records.connection_id AS earlier, copies.connection_id AS later").Scan(&found).Error)
			pairs = append(pairs, found...)
		}
	}
	return pairs, err
}

// providerAccountOf is the account that a stored connection is part of.
func (s *Store) providerAccountOf(ctx context.Context, id storage.ConnectionID) (ProviderAccount, error) {
	dir, err := s.connections.Directory(ctx)
	if err != nil {
		return nil, err
	}
	all, err := s.providerAccounts(ctx, dir)
	return all.of(id), err
}

// balanceOf is the latest that any of the account's connections has read, with the failure of the one in use.
func (s *Store) balanceOf(ctx context.Context, account ProviderAccount) (bank.Balance, error) {
	balance, err := s.bank.BalanceOf(ctx, account[0].ID)
	for _, c := range account[1:] {
		its, itsErr := s.bank.BalanceOf(ctx, c.ID)
		if err = cmp.Or(err, itsErr); its.ReadAt > balance.ReadAt {
			balance.Reported, balance.ReadAt = its.Reported, its.ReadAt
		}
	}
	return balance, err
}
