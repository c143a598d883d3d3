package books

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// Account is the shop's money in one currency at a provider and, at Raast, one merchant. With no Provider, it is all of a currency.
type Account struct{ Provider, Merchant, Currency string }

func (a Account) String() string {
	return cmp.Or(a.Merchant, a.Provider, "all together") + " in " + a.Currency
}

func byName(a, b Account) int { return cmp.Compare(a.String(), b.String()) }

func accountOf(r *Record) Account {
	account := Account{Provider: r.Provider, Currency: r.Currency}
	if r.Merchant != nil {
		account.Merchant = r.Merchant.Name
	}
	return account
}

// flow is a way in which money moves, or a part of one.
type flow int

const (
	taken flow = iota
	refunded
	refundedFromBank // the part of refunded that the provider no longer had
	paymentFees
	payoutFees
	cardFees
	withheld
	sent
	came    // the part of sent that is in the bank
	awaited // and the part that may still come
	overcharged
	unsure // counts the payouts of which it is not known whether they came
	kindsOfFlow
)

type flows [kindsOfFlow]int64

func (f flows) plus(g flows) flows {
	for i := range f {
		f[i] += g[i]
	}
	return f
}

func (f flows) fees() int64 { return f[paymentFees] + f[payoutFees] }

// kept is how much more the provider should hold.
func (f flows) kept() int64 {
	return f[taken] - f[refunded] + f[refundedFromBank] - f.fees() - f[cardFees] - f[withheld] - f[sent]
}

func (f flows) astray() int64 { return f[sent] - f[came] - f[awaited] }

// ledger is where all the money went, from the providers' and the bank's own doings.
type ledger struct {
	days map[Account]map[string]flows
	// held is what the provider really has. At Raast that is the payments in no settlement, less their allowance.
	held map[Account]int64
}

func (l ledger) post(a Account, day string, f flows) {
	if l.days[a] == nil {
		l.days[a] = map[string]flows{}
	}
	l.days[a][day] = l.days[a][day].plus(f)
}

// ledgerOf takes the day of each payment that Tillhook can know of.
func (b *Books) ledgerOf(paidOn map[*Record]string, payouts []payout) ledger {
	l := ledger{days: map[Account]map[string]flows{{Provider: "safefy", Currency: "BRL"}: {}}, held: map[Account]int64{}}
	for _, m := range b.OwnMerchants() {
		l.days[Account{"raast", m.Name, "PKR"}] = map[string]flows{}
	}
	for p, day := range paidOn {
		b.postPayment(l, p, day)
	}
	for _, p := range payouts {
		f := flows{sent: p.net(), payoutFees: p.Fee, came: p.came, awaited: p.awaited, cardFees: p.rounding, overcharged: p.overcharge}
		if p.standing == "" {
			f[unsure] = 1
		}
		if l.post(accountOf(p.Record), b.dayOf(p.MovedAt), f); p.Provider == "safefy" {
			l.held[accountOf(p.Record)] -= p.Amount
		}
	}
	for r := range b.Marked {
		l.post(Account{Provider: "safepays", Currency: r.Currency}, b.dayOf(r.At), flows{sent: r.Amount, came: r.Amount})
	}
	return l
}

func (b *Books) postPayment(l ledger, p *Record, day string) {
	account, a := accountOf(p), p.allowance()
	isWaiting := p.Provider == "raast" && p.CameIn() && p.Settlement == nil
	var wentBack int64
	for _, out := range p.outflows() {
		f := flows{refunded: out.amount}
		if wentBack += out.amount; p.Provider == "raast" && !isWaiting {
			f[refundedFromBank] = out.amount
		}
		l.post(account, b.dayOf(out.at), f)
	}
	if !p.CameIn() {
		return
	}
	l.post(account, day, flows{taken: p.Amount, paymentFees: p.Fee, cardFees: a.fees, withheld: a.withheld})
	switch {
	case isWaiting && p.State == "reversed": // so it is never charged for
		l.post(account, b.dayOf(p.WentBackAt), flows{cardFees: -a.fees, withheld: -a.withheld})
		l.held[account] += p.Amount - wentBack
	case isWaiting:
		l.held[account] += p.Amount - wentBack - a.fees - a.withheld
	case p.Provider == "safefy" && p.State == "partially_refunded": // by half, whatever Tillhook has been told
		l.held[account] += p.net() - p.Amount/2
	case p.Provider == "safefy":
		l.held[account] += p.net() - wentBack
	}
}

func (l ledger) accounts() []Account { return slices.SortedFunc(maps.Keys(l.days), byName) }

// sum adds up the days that start with a month or, if that is empty, all. earlier is the days before those.
func (l ledger) sum(a Account, month string) (during, earlier flows) {
	for day, f := range l.days[a] {
		if strings.HasPrefix(day, month) {
			during = during.plus(f)
		} else if day < month {
			earlier = earlier.plus(f)
		}
	}
	return during, earlier
}

// unexplained is for all time.
func (l ledger) unexplained(a Account) int64 {
	f, _ := l.sum(a, "")
	return f.kept() - l.held[a] + f.astray()
}
