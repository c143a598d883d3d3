package books

import (
	"cmp"
	"slices"
)

// Receiver is the shop's own software. It follows the docs: it drops a webhook-id that it has seen,
// and keeps the highest version of each id.
type Receiver struct {
	seen map[string]string
	kept map[string]Reported
	// paidUnder has the webhook-id of each payment's payment.paid, and told every version of every id.
	paidUnder map[*Record]string
	told      map[string][]Reported
	// partialRefunds counts each payment's payment.partially_refunded.
	partialRefunds map[*Record]int
}

var ladder = []string{
	"pending", "created", "awaiting", "expired", "cancelled", "rejected", "on_hold", "failed", "completed",
	"paid", "settled", "partially_refunded", "refunded", "reversed",
}

func furtherOn(a, b Reported) int {
	return cmp.Or(cmp.Compare(slices.Index(ladder, a.State), slices.Index(ladder, b.State)), cmp.Compare(a.Refunded, b.Refunded))
}

// Receive takes a forwarded message.
func (b *Books) Receive(webhookID, kind string, data Reported) []Breach {
	r := &b.Receiver
	if r.seen == nil {
		*r = Receiver{map[string]string{}, map[string]Reported{}, map[*Record]string{}, map[string][]Reported{}, map[*Record]int{}}
	}
	if breaches := b.See(data); breaches != nil {
		return breaches
	}
	record, about := b.byRef[data.ProviderRef], kind+" "+cmp.Or(data.ProviderRef, data.ID)
	if first, repeated := r.seen[webhookID]; repeated && first != about {
		return breach(4, "a %s came under the webhook-id of another message", kind)
	} else if repeated {
		return nil
	}
	r.seen[webhookID] = about
	if data.Version > r.kept[data.ID].Version {
		r.kept[data.ID] = data
	}
	if record == nil {
		return nil
	}
	if kind == "payment.partially_refunded" {
		r.partialRefunds[record]++
	}
	if kind == "payment.paid" {
		if r.paidUnder[record] != "" {
			return breach(3, "payment.paid came for %s under two webhook-ids", record.Name)
		}
		r.paidUnder[record] = webhookID
	}
	if kind == "payment.paid" && data.State != "paid" { // it carries a later state than its version stands for
		return nil
	}
	for _, earlier := range r.told[data.ID] {
		if order := furtherOn(data, earlier); order != 0 && order != cmp.Compare(data.Version, earlier.Version) {
			return breach(4, "%s was told as %s at version %d, and as %s at %d",
				record.Name, earlier.State, earlier.Version, data.State, data.Version)
		}
	}
	r.told[data.ID] = append(r.told[data.ID], data)
	return nil
}

// believes is what the receiver holds of a record: of the ids that it has had, the one that is furthest on.
func (r *Receiver) believes(record *Record) (belief Reported) {
	for _, reported := range r.kept {
		if reported.ProviderRef == record.Ref && (belief.ID == "" || furtherOn(reported, belief) > 0) {
			belief = reported
		}
	}
	return belief
}

// ToldPaid reports that payment.paid has come for the payment.
func (r *Receiver) ToldPaid(payment *Record) bool { return r.paidUnder[payment] != "" }

// PartialRefunds is how many of the payment's it has been told of.
func (r *Receiver) PartialRefunds(payment *Record) int { return r.partialRefunds[payment] }
