package providers

import (
	"context"
	"maps"
	"math"
	"slices"
)

// BalanceReader is a Client whose provider says how much of the shop's money it holds.
type BalanceReader interface {
	Balance(ctx context.Context) (Balance, error)
}

// Balance is a provider's own account of the shop's money.
type Balance struct {
	Currency string `json:"currency"`
	// Held has not yet been sent to the bank.
	Held int64 `json:"held"`
	// Others are its further figures, under names for people.
	Others []NamedAmount `json:"others,omitempty"`
	// Rates are nil unless it gives a rate card.
	Rates *Rates `json:"rates,omitempty"`
	// RatesOf takes their place in the balance of several merchants whose cards differ.
	RatesOf map[string]Rates `json:"rates_of,omitempty"`
	// IBAN is the account to which it is paid out, where that is given.
	IBAN string `json:"-"`
}

// HasRates reports that there is some rate card.
func (b Balance) HasRates() bool { return b.Rates != nil || len(b.RatesOf) > 0 }

// RatesFor is zero for a merchant with no card.
func (b Balance) RatesFor(merchant string) Rates {
	if b.Rates != nil {
		return *b.Rates
	}
	return b.RatesOf[merchant]
}

// SumBalances adds up some merchants'.
func SumBalances(of map[string]Balance) (sum Balance) {
	cards := map[string]Rates{}
	for _, merchant := range slices.Sorted(maps.Keys(of)) {
		b := of[merchant]
		if sum.Currency, sum.Held = b.Currency, sum.Held+b.Held; b.Rates != nil {
			cards[merchant] = *b.Rates
		}
		for _, other := range b.Others {
			if i := slices.IndexFunc(sum.Others, func(o NamedAmount) bool { return o.Name == other.Name }); i >= 0 {
				sum.Others[i].Amount += other.Amount
			} else {
				sum.Others = append(sum.Others, other)
			}
		}
	}
	if distinct := slices.Compact(slices.Collect(maps.Values(cards))); len(distinct) == 1 && len(cards) == len(of) {
		sum.Rates = &distinct[0]
	} else if len(cards) > 0 {
		sum.RatesOf = cards
	}
	return sum
}

// NamedAmount is in its balance's currency.
type NamedAmount struct {
	Name   string `json:"name"`
	Amount int64  `json:"amount"`
}

// Rates are what a provider keeps of each payment, taxes included: so many minor units, and a share from 0 to 1.
type Rates struct {
	Each  float64 `json:"each"`
	Share float64 `json:"share"`
}

// Fee is an estimate, for so many payments that come to the amount.
func (r Rates) Fee(payments, amount int64) int64 {
	return int64(math.Round(r.Each*float64(payments) + r.Share*float64(amount)))
}
