package records

import (
	"context"
	"slices"

	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/phrase"
	"tillhook/models/reconciling"
	"tillhook/models/storage"
	"tillhook/views/locale"
	"tillhook/views/ui"
)

// Section is one part of a reconciliation's report.
type Section struct {
	Results []ledger.Result

	name string // in the URL
	ui.Label
}

var sections = []Section{
	{[]ledger.Result{ledger.Recovered}, "recovered", ui.Label{Word: "Recovered", Tone: ui.Info, Icon: ui.IconFetched}},
	{[]ledger.Result{ledger.MovedForward}, "moved", ui.Label{Word: "Moved forward", Tone: ui.Info, Icon: ui.IconUp}},
	{ledger.NeedAPerson, "person", ui.Label{Word: "Need a person", Tone: ui.Warn, Icon: ui.IconAlert}},
}

// ReportSection picks the named part of a report, or else the most pressing one that has anything in it.
func ReportSection(run *reconciling.Reconciliation, name string) Section {
	if named := slices.IndexFunc(sections, func(s Section) bool { return s.name == name }); named >= 0 {
		return sections[named]
	}
	for _, i := range []int{2, 0, 1} {
		if run.Count(sections[i].Results...) > 0 {
			return sections[i]
		}
	}
	return sections[0]
}

var reasonWords = map[reconciling.Reason]phrase.Wording{
	reconciling.ReasonStart:      "Automatic, at start-up",
	reconciling.ReasonPeriodic:   "Automatic",
	reconciling.ReasonFlood:      "Automatic, after a flood",
	reconciling.ReasonDaily:      "Automatic, daily",
	reconciling.ReasonSettlement: "Automatic, to find whose a settlement is",
	reconciling.ReasonSilence:    "Automatic, after an unusual silence",
}

func startedBy(ctx context.Context, run *reconciling.Reconciliation) string {
	if run.Reason == reconciling.ReasonManual {
		return ui.ActorName(ctx, run.StartedBy)
	}
	return ui.Tr(ctx, reasonWords[run.Reason])
}

func describeRange(ctx context.Context, run *reconciling.Reconciliation) string {
	return ui.Tr(ctx, "{from} to {to}", "from", ui.ShopTime(ctx, run.RangeFrom, locale.DayAndClock),
		"to", ui.ShopTime(ctx, run.RangeTo, locale.DayAndClock))
}

func describeSide(ctx context.Context, side ledger.Side) string {
	if side.Amount == nil {
		return ui.StateLabels[side.State].Say(ctx)
	}
	return ui.Listed(ctx, ui.StateLabels[side.State].Say(ctx), ui.AmountIfKnown(ctx, side.Amount, side.Currency))
}

// resultWords has each result with the provider's name, and as the answer to "Check with provider".
var resultWords = map[ledger.Result]struct{ named, checked phrase.Wording }{
	ledger.Right:        {"{} agrees.", "Checked. The provider agrees."},
	ledger.Recovered:    {"{} had it, and we did not.", "Checked. The provider had it, and we did not."},
	ledger.MovedForward: {"{} had newer news.", "Checked. The provider had newer news."},
	ledger.SaysLess:     {"{} says less than we hold.", "Checked. The provider says less than we hold."},
	ledger.OtherAmount:  {"{} has another amount.", "Checked. The provider has another amount."},
	ledger.NotKnown:     {"{} does not know it.", "Checked. The provider does not know it."},
	ledger.CannotRead:   {"{} gave a record that cannot be read.", "Checked. The provider gave a record that cannot be read."},
}

func resultSentence(ctx context.Context, result ledger.Result, provider string) string {
	return ui.Tr(ctx, resultWords[result].named, provider)
}

// CheckedPhrase says how "Check with provider" ended.
func CheckedPhrase(result ledger.Result) phrase.Phrase { return resultWords[result].checked.Say() }

// findingPath leads to the record, or to the deliveries that name it if there is none.
func findingPath(run *reconciling.Reconciliation, f *reconciling.Finding) string {
	if f.RecordID != 0 {
		return ui.RecordPath(&ledger.Record{ID: f.RecordID, Kind: f.Kind})
	}
	return ui.LogPath(lists.DeliveryFilter{Scope: lists.Scope{ConnectionID: run.ConnectionID, Search: f.ProviderRef},
		Outcome: ledger.Unreadable})
}

var reconcilableWords = map[connections.Mode]phrase.Wording{
	connections.Live: "{name} ({provider}, live)",
	connections.Test: "{name} ({provider}, test)",
}

// reconcilableOptions has one for each account, since a run reads for all its members. The chosen connection stands for its own.
func reconcilableOptions(ctx context.Context, chosen string) []ui.OptionGroup {
	var options []ui.Option
	for _, c := range ui.Directory(ctx).OnePerAccount() {
		account := c.Account
		if member, err := ui.Directory(ctx).Connection(storage.ParseID[storage.ConnectionID](chosen)); err == nil &&
			member.Account == account && member.HasCredentials() {
			c = member
		}
		if account.Lead().Reconciles() {
			name := ui.Tr(ctx, reconcilableWords[c.Mode], "name", c.Name, "provider", c.Provider.Info().Title)
			if account.Shared() {
				name = ui.NameWithMode(ctx, account.Name(), c.Mode)
			}
			options = append(options, ui.Option{Value: c.ID.String(), Label: name})
		}
	}
	return ui.Ungrouped(options...)
}
