package books

import (
	"maps"
	"slices"
)

// Item is an open one under Needs attention.
type Item struct {
	ID, Kind string
	Count    int
	// Cases has the ids of the records or charges that its page shows as open.
	Cases []string
}

// Forgery is a stranger's webhook that reached Tillhook.
type Forgery struct{ Ref, Endpoint string }

// Rejections are the last webhooks to an endpoint, since one got through.
type Rejections struct {
	// Count were answered as rejected. Unanswered met a stop, and may have been stored or not.
	Count, Unanswered int
	// Replayed says that somebody has since replayed some deliveries, which may have let one through.
	Replayed bool
}

// NoteReplay enters that some deliveries have been replayed.
func (b *Books) NoteReplay() {
	for endpoint, r := range b.Rejected {
		r.Replayed = true
		b.Rejected[endpoint] = r
	}
}

// bounds are the least and the most that the items of a kind may count together.
type bounds struct{ least, most int }

const anyNumber = 1 << 30

// compareItems checks each item's count: against its cases or, for one that is about no money, against what was sent to Tillhook.
func (b *Books) compareItems(s Statement) (breaches []Breach) {
	counts := map[string]int{}
	for _, item := range s.Items {
		if len(item.Cases) == 0 {
			counts[item.Kind] += item.Count
		} else if len(item.Cases) != item.Count {
			breaches = append(breaches, breach(12, "an item (%s) counts %d, and shows %d cases", item.Kind, item.Count, len(item.Cases))...)
		}
	}
	want := map[string]bounds{
		"signatures_failing": b.rejectionsToTell(s.Endpoints),
		"deliveries_refuted": b.refutalsToTell(s),
	}
	if b.Reconnected["safefy"] || b.Reconnected["safepays"] { // a deleted connection cannot ask about what it held
		want["deliveries_held"] = bounds{0, anyNumber}
	}
	kinds := slices.Concat(slices.Collect(maps.Keys(counts)), slices.Collect(maps.Keys(want)))
	slices.Sort(kinds)
	for _, kind := range slices.Compact(kinds) {
		if counts[kind] < want[kind].least {
			breaches = append(breaches, breach(6, "people are told (%s) of %d, and not of %d", kind, counts[kind], want[kind].least)...)
		} else if counts[kind] > want[kind].most {
			breaches = append(breaches, breach(11, "a false alarm (%s) tells of %d, and not of %d", kind, counts[kind], want[kind].most)...)
		}
	}
	return slices.Concat(breaches, b.compareRefuted(s))
}

// rejectionsToTell must have those of an endpoint that has rejected three in a row. Fewer count only if none ever got through.
func (b *Books) rejectionsToTell(endpoints []string) (want bounds) {
	for _, endpoint := range endpoints {
		r := b.Rejected[endpoint]
		if want.most += r.Count + r.Unanswered; r.Count >= 3 && !r.Replayed && r.Unanswered == 0 {
			want.least += r.Count
		}
	}
	return want
}

// stillFalse is true unless the payment that it names has since been made.
func (b *Books) stillFalse(f Forgery) bool { return b.byRef[f.Ref] == nil || !b.byRef[f.Ref].CameIn() }

// refutalsToTell has no upper bound while a forgery stands, since each replay of it is another delivery.
func (b *Books) refutalsToTell(s Statement) (want bounds) {
	for f, taken := range b.Forged {
		if b.stillFalse(f) || b.Reconnected["safefy"] || b.Reconnected["safepays"] {
			want.most = anyNumber
		}
		if taken && b.stillFalse(f) && slices.Contains(s.Endpoints, f.Endpoint) {
			want.least++
		}
	}
	return want
}

// compareRefuted checks that only forgeries are said to be.
func (b *Books) compareRefuted(s Statement) []Breach {
	forged := map[string]bool{}
	for f := range b.Forged {
		forged[f.Ref] = true
	}
	for _, d := range s.Refuted {
		if !forged[d.ProviderRef] && b.byRef[d.ProviderRef] != nil {
			return breach(11, "a genuine webhook about %s is said to be refuted", b.byRef[d.ProviderRef].Name)
		}
	}
	return nil
}
