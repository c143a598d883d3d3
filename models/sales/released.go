package sales

// Deprecated: use JSON.
func (c *Charge) Shown(publicURL string) ChargeJSON { return c.JSON(publicURL) }
