package connections

import (
	"context"

	"tillhook/models/calendar"
	"tillhook/models/providers"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// MerchantDisabled reports that the provider, when last asked, had switched the connection's merchant off.
func (c *Connection) MerchantDisabled() bool { return c.MerchantDisabledAt != 0 }

// MerchantFault is why no charge can be made, where the merchant is disabled.
func (c *Connection) MerchantFault() text.Phrase {
	return text.Say("{provider} has disabled the merchant of “{name}”, so it can take no payments. Ask them to enable it.",
		c.Provider.Info().Title, c.Name)
}

// LearnMerchant notes on a draft how its merchant stands in the provider's list.
func (c *Connection) LearnMerchant(merchants []providers.Merchant, now calendar.Instant) {
	c.MerchantDisabledAt = 0
	for _, merchant := range merchants {
		if merchant.ID == c.MerchantID && merchant.Disabled {
			c.MerchantDisabledAt = now
		}
	}
}

// CheckMerchant asks whether the connection's merchant is disabled, and saves the answer. With no answer, it reports that it is not.
func (s *Store) CheckMerchant(ctx context.Context, c *Connection) (disabled bool, err error) {
	client, _ := s.Client(c) // without credentials there is none
	reader, reads := client.(providers.MerchantReader)
	if !reads || c.MerchantID == "" {
		return false, nil
	}
	merchant, failure := reader.Merchant(ctx, c.MerchantID)
	if answered := failure == nil; !answered || merchant.Disabled == c.MerchantDisabled() {
		return merchant.Disabled, nil
	}
	return merchant.Disabled, s.EditDirectory(ctx, func(tx *storage.Tx, _ *Directory) error {
		var since calendar.Instant
		if merchant.Disabled {
			since = tx.Now
		}
		return tx.DB.Exec("UPDATE connections SET merchant_disabled_at = ? WHERE id = ? AND merchant_id = ?", since, c.ID, c.MerchantID).Error
	})
}
