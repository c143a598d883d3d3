package sandbox

import (
	"slices"
	"strconv"
)

// PayOut settles the shop's captured payments, ending the settlement with the given word, such as "completed".
func (r *Raast) PayOut(ending string) (token string) { return r.PayOutTo(ending, RaastMerchant) }

// PayOutTo is PayOut for any merchant. Given several, one settlement has the payments of them all, and goes to the first.
func (r *Raast) PayOutTo(ending string, merchants ...string) (token string) {
	token = "stl_" + newID()
	r.change(func() {
		captured, total := r.batch(merchants...)
		if r.settle(token, ending, merchants, captured, total); ending == "on_hold" {
			r.held = append(r.held, func() { r.settle(token, "completed", merchants, captured, total) })
		}
	})
	return token
}

// ReleaseHeld completes the settlements that are on hold. Otherwise their payments go into the next.
func (r *Raast) ReleaseHeld() {
	r.change(func() {
		for _, release := range r.held {
			release()
		}
		r.held = nil
	})
}

func (r *Raast) settle(token, ending string, merchants []string, captured []*raastPayment, total int64) {
	payee := r.merchant(merchants[0])
	total, r.surcharge = max(total-chargedFor(captured)-r.surcharge, 0), 0
	settlement := members{"token": encode(token), "amount": encode(strconv.FormatInt(total, 10)), "updated_at": encode(r.now())}
	named := r.has[NamedSettlements] && len(merchants) == 1
	if named {
		settlement["aggregator_merchant_id"] = encode(payee.Token)
	}
	foreign := payee.Token == RaastOtherMerchant
	r.note(Happening{
		Provider: "raast", Kind: "settlement", Ref: token, Status: ending, Amount: total, Currency: "PKR",
		Merchant: payee.Token, Unnamed: !named, Foreign: foreign,
	})
	if ending == "completed" {
		payee.settled += total
	}
	if ending == "completed" && !foreign {
		credit := BankEntry{At: r.now(), Currency: "PKR", Amount: total, Text: "Raast credit from Safepay", Payouts: []string{token}}
		r.bank.receive(credit, token)
	}
	r.announce("settlement.created", encode(settlement))
	r.announce("settlement."+ending, encode(settlement))
	for _, p := range captured {
		if ending == "completed" && p.Status == "P_CAPTURED" {
			p.settlement = token
			r.move(p, "P_SETTLED")
		}
	}
}

// batch is the merchants' payments that the next settlement will have.
func (r *Raast) batch(merchants ...string) (captured []*raastPayment, total int64) {
	for _, p := range r.payments {
		if p.Status == "P_CAPTURED" && p.Type != "PAYOUT" && slices.Contains(merchants, p.Merchant) {
			captured, total = append(captured, p), total+p.Amount
		}
	}
	return captured, total
}
