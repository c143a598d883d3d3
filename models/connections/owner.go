package connections

import (
	"cmp"
	"slices"

	"gorm.io/gorm"

	"tillhook/models/errs"
	"tillhook/models/internal/collect"
	"tillhook/models/phrase"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Current is the connection whose books a connection's money is in: itself, unless another has taken its history over.
func (d *Directory) Current(id storage.ConnectionID) *Connection {
	c := d.connections[id]
	for c != nil && c.HeirID != 0 {
		c = d.connections[c.HeirID]
	}
	return c
}

// SpeaksFor reports that what one connection hears is as good as heard by the other.
func (d *Directory) SpeaksFor(hearer, other storage.ConnectionID) bool {
	account, current := d.connections[hearer].Account, d.Current(other)
	return account == d.connections[other].Account || account == current.Account || d.Current(hearer) == current
}

// Foremost picks among connections that have the same claim: one in use, then one that can ask the provider, then the oldest.
// It is nil for none. The order in which they heard of anything plays no part.
func (d *Directory) Foremost(candidates []*Connection) (best *Connection) {
	for _, c := range candidates {
		if c == nil {
			continue
		}
		if c = d.Current(c.ID); best == nil || cmp.Or(cmp.Compare(c.use(), best.use()), cmp.Compare(best.ID, c.ID)) > 0 {
			best = c
		}
	}
	return best
}

func (c *Connection) use() int {
	switch {
	case c.Deleted():
		return 0
	case !c.HasCredentials():
		return 1
	}
	return 2
}

// OwnerOf is the connection for a merchant that some connections, all of one provider and mode, have heard of. It may be nil.
func (d *Directory) OwnerOf(merchant string, hearers []*Connection) *Connection {
	// An heir that has since changed its merchant has no claim.
	among := func(candidates []*Connection) *Connection {
		return d.Foremost(slices.DeleteFunc(slices.Clone(candidates), func(c *Connection) bool {
			return c == nil || cmp.Or(d.Current(c.ID).MerchantID, merchant) != merchant
		}))
	}
	named := among(collect.Map(hearers, func(c *Connection) *Connection { return c.Account.byMerchant[merchant] }))
	forAll := among(collect.Map(hearers, func(c *Connection) *Connection { return c.Account.byMerchant[""] }))
	anywhere := among(d.byMerchant[merchantKey{hearers[0].ProviderName, hearers[0].Mode, merchant}])
	for _, c := range []*Connection{named, forAll, anywhere} {
		if c != nil && !c.Deleted() {
			return c
		}
	}
	return cmp.Or(named, anywhere, forAll)
}

// WasAloneAt reports that, when an id was given, its account was not known to have any merchant but its own.
func (c *Connection) WasAloneAt(id int64) bool { return c.SharedFrom == 0 || id < c.SharedFrom }

// IsSameMerchantAs reports that two connections are one merchant's, given that this one has heard of a payment which is the owner's.
func (c *Connection) IsSameMerchantAs(owner *Connection) bool {
	switch {
	case c == owner || owner.Deleted():
		return false
	case !c.Deleted(): // each would otherwise set the same balance against its own part of the money
		return c.HasCredentials() && owner.HasCredentials() && c.MerchantID == owner.MerchantID && !c.Account.Shared()
	}
	ownerIsAll := owner.MerchantID == "" || (c.MerchantID == "" && owner.HasCredentials() && owner.SharedFrom == 0)
	return c.MerchantID == owner.MerchantID || ownerIsAll
}

// Bequeath has another connection take over one's history.
func Bequeath(tx *storage.Tx, from, heir *Connection) error {
	tx.ChangeDirectory()
	tx.Audit("connection.continued", from.ID.String(), phrase.Verbatim(from.Name), phrase.Say("as {}", heir.Name))
	return cmp.Or(
		tx.DB.Exec("UPDATE connections SET heir_id = 0 WHERE id = ?", heir.ID).Error,
		tx.DB.Exec("UPDATE connections SET heir_id = ? WHERE id = ?", heir.ID, from.ID).Error,
		savePlacement(tx, heir.ID, from.Placement, "first_branch_id = 0"),
		askForReview(tx))
}

// forerunners are the deleted connections to the same merchant whose history nothing has taken over, oldest first.
func (d *Directory) forerunners(c *Connection) (found []*Connection) {
	if found = d.byMerchant[merchantKey{c.ProviderName, c.Mode, c.MerchantID}]; c.MerchantID == "" {
		found = slices.DeleteFunc(slices.Clone(found), func(other *Connection) bool { return other.AccountKey != c.AccountKey })
	}
	return slices.DeleteFunc(slices.Clone(found), func(other *Connection) bool {
		return !other.Deleted() || other.HeirID != 0 || other.ID == c.ID
	})
}

// continueHistory has a connection take over from its forerunners.
func (d *Directory) continueHistory(tx *storage.Tx, c *Connection) (err error) {
	earlier := d.forerunners(c)
	if account := d.accounts[c.AccountKey]; account != nil && c.MerchantID == "" { // it is for all of the account's merchants
		earlier = account.everyone
	}
	for _, old := range earlier {
		if old.Deleted() && old.HeirID == 0 && old.ID != c.ID {
			err = cmp.Or(err, Bequeath(tx, old, c))
		}
	}
	return err
}

// heirOf is the connection in use that has the same merchant's money as one that is being deleted, or nil.
func (d *Directory) heirOf(leaving *Connection) *Connection {
	for _, c := range d.Connections {
		sameMerchant := c.MerchantID != "" && c.MerchantID == leaving.MerchantID && c.Like(leaving) && c.HeirID == 0
		if c != leaving && (c.HeirID == leaving.ID || sameMerchant) {
			return c
		}
	}
	if forAll := leaving.Account.Named(""); forAll != leaving {
		return forAll
	}
	return nil
}

// leaveHistory keeps the money of a connection's former merchant apart from its new one's, under a deleted connection.
func (d *Directory) leaveHistory(tx *storage.Tx, c *Connection) error {
	var held []int64
	err := tx.DB.Table("records").Where("connection_id = ? AND merchant_id = ?", c.ID, c.MerchantID).Limit(1).Pluck("id", &held).Error
	if err != nil || len(held) == 0 || d.heirOf(c) != nil {
		return err
	}
	left := *c
	left.ID, left.Name = storage.ConnectionID(tx.NextID()), text.Cut(c.Name, errs.MaxNameLength/2)+" ("+text.Cut(c.MerchantID, 40)+")"
	left.DeletedAt, left.credentials, left.DefaultEndpointID = tx.Now, nil, 0
	return left.save(tx)
}

// ContinueHistories finds, among connections that were each given their merchant, those that another has replaced.
func ContinueHistories(tx *storage.Tx, dir *Directory) (err error) {
	for key, alike := range dir.byMerchant {
		if key.merchant != "" {
			err = cmp.Or(err, dir.continueHistory(tx, dir.Foremost(alike)))
		}
	}
	return err
}

// Reviews counts the changes to connections that may give records other owners, and how many of those have been followed.
type Reviews struct{ ReviewsAsked, ReviewsDone int64 }

// ReadReviews costs one small query.
func ReadReviews(db *gorm.DB) (r Reviews, err error) {
	err = db.Raw("SELECT reviews_asked, reviews_done FROM install").Scan(&r).Error
	return r, err
}

func askForReview(tx *storage.Tx) error {
	return tx.DB.Exec("UPDATE install SET reviews_asked = reviews_asked + 1").Error
}

// Finish notes that the changes which had been made when they were read have been followed.
func (r Reviews) Finish(tx *storage.Tx) error {
	return tx.DB.Exec("UPDATE install SET reviews_done = ? WHERE reviews_done < ?", r.ReviewsAsked, r.ReviewsAsked).Error
}
