package raast

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"tillhook/models/providers"
	"tillhook/models/text"
)

// logs are a payment's txn_logs, oldest first. Only they say why it failed, when it was captured and which settlement has it.
type logs []providers.Object

func logsOf(payment providers.Object) logs {
	entries := payment.Objects("txn_logs")
	slices.SortStableFunc(entries, func(a, b providers.Object) int { return a.Time("timestamp").Compare(b.Time("timestamp")) })
	return entries
}

func (l logs) with(status string) logs {
	return slices.DeleteFunc(slices.Clone(l), func(entry providers.Object) bool { return !strings.EqualFold(entry.Text("status"), status) })
}

// began is the first entry's time, or zero.
func (l logs) began() (at time.Time) {
	for _, entry := range l {
		at = cmp.Or(at, entry.Time("timestamp"))
	}
	return at
}

// words is what the last entry that says anything says.
func (l logs) words() string {
	for _, entry := range slices.Backward(l) {
		what, more := entry.Text("txn_desc"), entry.Text("addtl_info")
		switch {
		case what == "" && more == "":
		case what == "" || more == "" || strings.EqualFold(what, more):
			return cmp.Or(what, more)
		default:
			return text.Mend(strings.TrimSuffix(what, ".") + ". " + more)
		}
	}
	return ""
}

// settlement is the last that is named, since a payment whose settlement failed goes into another.
func (l logs) settlement() (id string) {
	for _, entry := range l {
		id = cmp.Or(entry.ID("settlement_id"), id)
	}
	return id
}

func (l logs) settlements() (ids []string) {
	for _, entry := range l {
		if id := entry.ID("settlement_id"); id != "" && !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	return ids
}
