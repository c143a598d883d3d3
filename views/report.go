package views

import (
	"context"
	"slices"

	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/reconciling"
)

// Section is one part of a reconciliation's report.
type Section struct {
	Results []ledger.Result

	name string // in the URL
	label
}

var sections = []Section{
	{[]ledger.Result{ledger.Recovered}, "recovered", label{"Recovered", info, iconFetched}},
	{[]ledger.Result{ledger.MovedForward}, "moved", label{"Moved forward", info, iconUp}},
	{ledger.NeedAPerson, "person", label{"Need a person", warn, iconAlert}},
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

func reconciliationLabel(run *reconciling.Reconciliation) label {
	switch {
	case run.State == reconciling.RunRunning && run.Steps == 0:
		return label{"Waiting", neutral, iconClock}
	case run.State == reconciling.RunDone && run.Count(ledger.NeedAPerson...) > 0:
		return label{"Needs a person", warn, iconAlert}
	}
	return runLabels[run.State]
}

var reasonWords = map[reconciling.Reason]string{
	reconciling.ReasonStart:    "Automatic, at start-up",
	reconciling.ReasonPeriodic: "Automatic",
	reconciling.ReasonFlood:    "Automatic, after a flood",
	reconciling.ReasonDaily:    "Automatic, daily",
	reconciling.ReasonSilence:  "Automatic, after an unusual silence",
}

func startedBy(run *reconciling.Reconciliation) string {
	if run.Reason == reconciling.ReasonManual {
		return run.StartedBy
	}
	return reasonWords[run.Reason]
}

func describeRange(ctx context.Context, run *reconciling.Reconciliation) string {
	const layout = "2 Jan 15:04"
	return local(ctx, run.RangeFrom).Format(layout) + " to " + local(ctx, run.RangeTo).Format(layout)
}

func describeSide(ctx context.Context, side ledger.Side) string {
	if side.Amount == nil {
		return stateLabels[side.State].say(ctx)
	}
	return stateLabels[side.State].say(ctx) + ", " + formatAmount(side.Amount, side.Currency)
}

var resultWords = map[ledger.Result]string{
	ledger.Right:        "agrees",
	ledger.Recovered:    "had it, and we did not",
	ledger.MovedForward: "had newer news",
	ledger.SaysLess:     "says less than we hold",
	ledger.OtherAmount:  "has another amount",
	ledger.NotKnown:     "does not know it",
	ledger.CannotRead:   "gave a record that cannot be read",
}

func resultSentence(ctx context.Context, result ledger.Result, provider string) string {
	return provider + " " + resultWords[result] + "."
}

// CheckedSentence says how "Check with provider" ended.
func CheckedSentence(result ledger.Result) string {
	return "Checked. " + "The provider " + resultWords[result] + "."
}

// findingPath leads to the record, or to the deliveries that name it if there is none.
func findingPath(run *reconciling.Reconciliation, f *reconciling.Finding) string {
	if f.RecordID != 0 {
		return RecordPath(&ledger.Record{ID: f.RecordID, Kind: f.Kind})
	}
	return logPath(lists.DeliveryFilter{Scope: lists.Scope{ConnectionID: run.ConnectionID, Search: f.ProviderRef}, Outcome: ledger.Unreadable})
}

func reconcilableOptions(ctx context.Context) []optionGroup {
	var options []option
	for _, c := range directory(ctx).Connections {
		if c.Reconciles() {
			options = append(options, option{value: c.ID.String(), label: c.Name + " (" + c.Provider.Info().Title + ", " + string(c.Mode) + ")"})
		}
	}
	return ungrouped(options...)
}
