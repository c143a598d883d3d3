package reports

// Deprecated: use JSON.
func (a *Attention) Shown(publicURL string) AttentionJSON { return a.JSON(publicURL) }
