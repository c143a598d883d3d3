package models

// Programs that were written against a release use these names. Our own code does not, and nothing is added here.

// Deprecated: use the area's own name.
type (
	ShownAttention = AttentionJSON
	ShownCharge    = ChargeJSON
	ShownRecord    = RecordJSON
)
