package ui

import (
	"context"

	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/reconciling"
	"tillhook/models/state"
)

// Tone is a colour's meaning. Colour never stands alone: a badge also has an icon and a word.
type Tone string

const (
	Neutral Tone = "neutral"
	Good    Tone = "good"
	Warn    Tone = "warn"
	Bad     Tone = "bad"
	Info    Tone = "info"
)

type Label struct {
	Word phrase.Wording
	Tone Tone
	Icon Icon
}

var SignatureLabels = map[ledger.Signature]Label{
	ledger.SignatureValid:    {"Valid", Good, IconShieldGood},
	ledger.SignatureUnproven: {"Unproven", Warn, iconShieldOpen},
	ledger.SignatureInvalid:  {"Invalid", Bad, IconShieldBad},
	ledger.SignatureMissing:  {"Missing", Bad, IconShieldOff},
	ledger.SignatureStale:    {"Stale", Bad, IconClock},
	ledger.SignatureFetched:  {"Fetched", Info, IconFetched},
}

var OutcomeLabels = map[ledger.Outcome]Label{
	ledger.Applied:    {"Applied", Good, IconCheck},
	ledger.Duplicate:  {"Duplicate", Neutral, IconRepeat},
	ledger.Ignored:    {"Ignored", Neutral, IconMinus},
	ledger.Unreadable: {"Unreadable", Warn, IconAlert},
	ledger.Held:       {"Held", Warn, IconPause},
	ledger.Confirmed:  {"Confirmed", Good, IconSettled},
	ledger.Refuted:    {"Refuted", Bad, IconBan},
	ledger.Rejected:   {"Rejected|delivery", Bad, IconCross},
}

var StateLabels = map[state.State]Label{
	"":                      {"Voided", Neutral, IconBan},
	lists.Received:          {Word: "All received"},
	lists.WithRefunds:       {Word: "All with refunds"},
	lists.Unsuccessful:      {Word: "All unsuccessful"},
	state.Pending:           {"Pending", Neutral, IconClock},
	state.Awaiting:          {"Awaiting approval", Neutral, IconClock},
	state.Authorized:        {"Authorized", Info, IconClock},
	state.Expired:           {"Expired", Neutral, IconMinus},
	state.Cancelled:         {"Cancelled", Neutral, IconBan},
	state.Rejected:          {"Rejected", Bad, IconCross},
	state.Failed:            {"Failed", Bad, IconCross},
	state.Paid:              {"Paid", Good, IconCheck},
	state.Settled:           {"Settled", Good, IconSettled},
	state.PartiallyRefunded: {"Partly refunded", Info, IconRefund},
	state.Refunded:          {"Refunded", Info, IconRefund},
	state.Reversed:          {"Reversed", Bad, IconRefund},
	state.Created:           {"Created", Neutral, IconClock},
	state.Processing:        {"Processing", Info, IconClock},
	state.OnHold:            {"On hold", Warn, IconPause},
	state.Completed:         {"Completed", Good, IconCheck},
}

var RunLabels = map[reconciling.RunState]Label{
	reconciling.RunRunning:   {"Running", Info, IconReplay},
	reconciling.RunDone:      {"Done", Good, IconCheck},
	reconciling.RunFailed:    {"Incomplete", Bad, IconAlert},
	reconciling.RunCancelled: {"Cancelled", Neutral, IconBan},
}

var FlawWords = map[providers.Flaw]phrase.Wording{
	providers.NoFlaw:       "As the provider would",
	providers.WrongSecret:  "Badly: with the wrong secret",
	providers.Unsigned:     "Badly: with no signature",
	providers.AlteredBody:  "Badly: with the body changed afterwards",
	providers.OldTimestamp: "Badly: with a time ten minutes ago",
}

// KindWords is how each kind of record is spoken of.
var KindWords = map[state.Kind]struct {
	Icon                    Icon
	NoMatch, NoneYet, Empty phrase.Wording
}{
	state.Payment: {
		IconPayment, "No payments match", "No payments yet", "A payment appears here as soon as a provider's signed webhook tells of it.",
	},
	state.Refund: {
		IconRefund, "No refunds match", "No refunds yet",
		"A refund appears here when a provider reports it as a record of its own. Others show only on their payment.",
	},
	state.Settlement: {
		IconSettlement, "No settlements match", "No settlements yet",
		"A settlement appears here when a provider reports paying your takings into your bank account.",
	},
	state.Cashout: {
		iconCashout, "No cashouts match", "No cashouts yet", "A cashout appears here when a provider reports a withdrawal from your balance.",
	},
}

var (
	DoubtLabel    = Label{"In doubt", Warn, IconAlert}
	enabledLabel  = Label{"Enabled", Good, IconCheck}
	DisabledLabel = Label{"Disabled", Warn, IconPause}
)

func ReceivingLabel(receiving bool) Label {
	if receiving {
		return enabledLabel
	}
	return DisabledLabel
}

var ModeWords = map[connections.Mode]phrase.Wording{connections.Live: "Live", connections.Test: "Test"}

var RoleWords = map[people.Role]phrase.Wording{
	people.Cashier: "Cashier", people.Support: "Support", people.Bookkeeper: "Bookkeeper", people.Manager: "Manager", people.Admin: "Admin",
}

// KindNames are for titles and labels. A sentence about a kind has a wording for each.
var KindNames = map[state.Kind]struct{ One, Many phrase.Wording }{
	state.Payment:    {"Payment", "Payments"},
	state.Refund:     {"Refund|noun", "Refunds"},
	state.Settlement: {"Settlement", "Settlements"},
	state.Cashout:    {"Cashout", "Cashouts"},
}

func (l Label) Say(ctx context.Context) string { return Tr(ctx, l.Word) }
