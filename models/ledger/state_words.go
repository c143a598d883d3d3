package ledger

import (
	"tillhook/models/state"
	"tillhook/models/text"
)

// StateSaid is State.Words in a form that can be translated. A translation sets it apart as a label, so that it need agree with nothing.
func StateSaid(s state.State) text.Phrase { return stateWords[s].Say() }

var stateWords = map[state.State]text.Wording{
	state.Pending:           "pending|state",
	state.Awaiting:          "awaiting|state",
	state.Authorized:        "authorized|state",
	state.Expired:           "expired|state",
	state.Cancelled:         "cancelled|state",
	state.Rejected:          "rejected|state",
	state.Failed:            "failed|state",
	state.Paid:              "paid|state",
	state.Settled:           "settled|state",
	state.PartiallyRefunded: "partially refunded|state",
	state.Refunded:          "refunded|state",
	state.Reversed:          "reversed|state",
	state.Created:           "created|state",
	state.Processing:        "processing|state",
	state.OnHold:            "on hold|state",
	state.Completed:         "completed|state",
}

// Said is the outcome as a word of the audit trail.
func (o Outcome) Said() text.Phrase { return outcomeWords[o].Say() }

var outcomeWords = map[Outcome]text.Wording{
	Applied: "applied|outcome", Duplicate: "duplicate|outcome", Ignored: "ignored|outcome", Unreadable: "unreadable|outcome",
	Held: "held|outcome", Confirmed: "confirmed|outcome", Refuted: "refuted|outcome", Rejected: "rejected|outcome",
}
