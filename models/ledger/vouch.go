package ledger

import (
	"bytes"
	"slices"

	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/providers"
	"tillhook/models/text"
)

// One account's signing secret must not pay another's charge. So the charge's own account has to have heard that the payment
// was received, and that it is for that charge. What it has heard of the amount outranks what the others have.

// Hearings gives, by its id, each payment as each account has heard of it. It leaves out those that one account alone has heard of,
// and those that already pay a charge.
func (f *Folding) Hearings() map[int64][]*Record {
	hearings := map[int64][]*Record{}
	for _, one := range f.payments {
		byAccount := collect.Group(one.events, func(e *Event) *connections.Account { return f.dir.AnyConnection(e.ConnectionID).Account })
		if len(byAccount) < 2 || f.wasVouched(one) {
			continue
		}
		for _, e := range one.events { // in their order, which a map has lost
			if events := byAccount[f.dir.AnyConnection(e.ConnectionID).Account]; events[0] == e {
				heard := &Record{ConnectionID: e.ConnectionID, Kind: one.After.Kind, ProviderRef: one.After.ProviderRef, Sample: one.After.Sample}
				heard.fold(events, nil)
				hearings[one.After.ID] = append(hearings[one.After.ID], heard)
			}
		}
	}
	return hearings
}

// wasVouched reports that it has paid its charge, which no later change to the connections undoes.
func (f *Folding) wasVouched(one *folded) bool {
	before := one.Before
	return before.ChargeID != 0 && before.ChargeID == one.After.ChargeID && before.WasReceived() && !before.Unvouched && !f.voided
}

// vouch follows the attaching of a payment to its charge.
func (f *Folding) vouch(one *folded) error {
	r := one.After
	if r.Unvouched = false; r.ChargedOn == 0 {
		return nil
	}
	own := slices.DeleteFunc(slices.Clone(one.events), func(e *Event) bool { return !f.dir.SpeaksFor(e.ConnectionID, r.ChargedOn) })
	isHeard := slices.ContainsFunc(own, func(e *Event) bool { return wasReceived(e.State) })
	r.Unvouched = r.WasReceived() && !f.wasVouched(one) && (!isHeard || r.ClaimedByOthers)
	if !isHeard || len(own) == len(one.events) || !r.differsInSubstance(own) {
		return nil
	}
	r.outranking = own
	f.fold(r, one.events, one.refunds)
	r.outranking = nil
	return noteReturnedTwice(f.tx.DB, f.dir, r)
}

// differsInSubstance passes over what true reports differ in, such as dates. Otherwise a payment's details would change whenever
// a connection that had heard of it moved to another account.
func (r *Record) differsInSubstance(own []*Event) bool {
	var heard providers.Details
	for _, e := range own {
		FillGaps(&heard, e.Details)
	}
	FillGaps(&heard, r.Details)
	return !bytes.Equal(substanceOf(heard), substanceOf(r.Details))
}

func substanceOf(d providers.Details) []byte {
	return text.JSON(providers.Details{
		Amount: d.Amount, Currency: d.Currency, Fee: d.Fee, OrderID: d.OrderID, RequestID: d.RequestID, QRCodeID: d.QRCodeID,
		Merchant: d.Merchant, PayerName: d.PayerName, SettlementRef: d.SettlementRef,
	})
}
