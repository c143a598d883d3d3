package sandbox

// Quirk is a way in which a real account might differ from the sandbox, where its provider's docs leave room.
type Quirk string

// Safepay Raast's quirks.
const (
	AnyRequestID        Quirk = "takes a request_id that is no UUID"
	WebhooksWithoutLogs Quirk = "leaves txn_logs out of webhooks"
	ConflictOnRepeat    Quirk = "answers a repeated request_id with 409"
)

// SetQuirk gives the provider a quirk from now on, or takes it away.
func (c *Company) SetQuirk(quirk Quirk, has bool) { c.change(func() { c.has[quirk] = has }) }

// Safefy's quirks.
const (
	TransactionEvents Quirk = "names its events transaction.…, under event, with no id"
	NoV2Signature     Quirk = "sends only the first signature, though it has a secret"
)

// Unsigned is a quirk of Safefy or SafePays.
const Unsigned Quirk = "sends no signature, though it has a secret"
