package books

import (
	"fmt"
	"slices"
	"strings"
)

// Debt is one reason to send money out, however many tries that takes.
type Debt struct {
	Amount int64
	Tries  []*Record
	ByHand []*Cash
	grows  bool
}

// DebtNamed is what is to go back of a sale or a payment. It grows with each try that staff are advised to make.
func (b *Books) DebtNamed(name string) *Debt {
	if b.debts[name] == nil {
		b.debts[name] = &Debt{grows: true}
	}
	return b.debts[name]
}

// DebtOf is what a refund or a cashout was meant to pay.
func DebtOf(r *Record) *Debt {
	if r.Debt == nil {
		(&Debt{Amount: r.Amount}).Add(r)
	}
	return r.Debt
}

// Add enters another try.
func (d *Debt) Add(try *Record) {
	d.makeRoomFor(try.Amount)
	d.Tries, try.Debt = append(d.Tries, try), d
}

// AddCash enters some that was handed back.
func (d *Debt) AddCash(cash *Cash) {
	d.makeRoomFor(cash.Amount)
	d.ByHand = append(d.ByHand, cash)
}

func (d *Debt) makeRoomFor(amount int64) {
	if d.grows {
		d.Amount += max(amount-d.Owed(), 0)
	}
}

// Owed is what has really yet to be sent.
func (d *Debt) Owed() int64 {
	owed := d.Amount
	for _, try := range d.Tries {
		if try.Leaves() {
			owed -= try.Amount
		}
	}
	for _, cash := range d.ByHand {
		owed -= cash.Amount
	}
	return owed
}

// tally adds up amounts, and keeps the names that a breach needs.
type tally struct {
	sum   int64
	names []string
}

func (t *tally) add(name string, amount int64) {
	if amount > 0 {
		t.sum, t.names = t.sum+amount, append(t.names, name)
	}
}

func (t tally) String() string { return fmt.Sprintf("%d by %s", t.sum, strings.Join(t.names, " and ")) }

// knownToLeave adds up the tries and the cash of which Tillhook has been sent word.
func (b *Books) knownToLeave(tries []*Record, byHand []*Cash) (t tally) {
	for _, try := range tries {
		if b.knowsItLeaves(try) {
			t.add(try.Name, try.Amount)
		}
	}
	for _, cash := range byHand {
		if b.Recorded[cash] {
			t.add("cash", cash.Amount)
		}
	}
	return t
}

// SentTwice says why Tillhook should know that sending this much pays the debt twice. It is empty if it need not.
func (b *Books) SentTwice(d *Debt, amount int64) string {
	if gone := b.knownToLeave(d.Tries, d.ByHand); gone.sum > 0 && gone.sum+amount > d.Amount {
		return fmt.Sprintf("%d was owed, and Tillhook had been sent word of %v", d.Amount, gone)
	}
	return ""
}

// Purchase is all that Tillhook can know to be for one customer's one purchase.
type Purchase struct {
	// Sale is its first charge, or nil for a payment that has none.
	Sale     *Sale
	Price    int64
	Currency string
	Payments []*Record
}

// PurchaseOf is a charge's.
func (b *Books) PurchaseOf(sale *Sale) (p Purchase) {
	for _, attempt := range b.attemptsOf(sale, false) {
		if p.Sale == nil {
			p.Sale, p.Currency = attempt, attempt.Currency
		}
		p.Price = max(p.Price, attempt.Amount)
		for _, r := range b.Records {
			if (r.Sale == attempt && b.Memory.Sales[attempt]) || b.Attached[r] == attempt {
				p.Payments = append(p.Payments, r)
			}
		}
	}
	return p
}

// PurchaseWith is a payment's.
func (b *Books) PurchaseWith(payment *Record) Purchase {
	for _, sale := range []*Sale{payment.Sale, b.Attached[payment]} {
		if b.Memory.Sales[sale] {
			return b.PurchaseOf(sale)
		}
	}
	return Purchase{Price: payment.Amount, Currency: payment.Currency, Payments: []*Record{payment}}
}

// Records are its payments and their refunds.
func (p Purchase) Records() []*Record {
	all := slices.Clone(p.Payments)
	for _, payment := range p.Payments {
		all = append(all, payment.Refunds...)
	}
	return all
}

// Held is what the shop really has of its payments.
func (p Purchase) Held() (held int64) {
	for _, payment := range p.Payments {
		held += payment.heldAt(endOfTime)
	}
	return held
}

// Holding is what the shop has for a purchase, of the money that Tillhook has been sent word of.
type Holding struct {
	price int64
	held  tally
}

// KnownToHold is a purchase's now. Money in another currency counts as the figure that was paid.
func (b *Books) KnownToHold(p Purchase) Holding {
	h := Holding{price: p.Price}
	for _, payment := range p.Payments {
		if b.knowsOfMoney(payment) {
			h.held.add(payment.Name, payment.heldAt(endOfTime))
		}
	}
	h.held.add("cash", b.madeUp(p.Sale))
	h.held.sum -= b.handedBack(p.Payments...)
	return h
}

// PaidTwice says why Tillhook should know that paying this much more pays twice. It is empty if it need not.
func (h Holding) PaidTwice(amount int64) string {
	if h.held.sum > 0 && h.held.sum+amount > h.price {
		return fmt.Sprintf("the price was %d, and Tillhook had been sent word of %v", h.price, h.held)
	}
	return ""
}

// TriesAtReturning counts a purchase's refunds, and the times that cash was recorded for it.
func (b *Books) TriesAtReturning(p Purchase) int {
	tries := b.CashLike(&Cash{}, p)
	for _, payment := range p.Payments {
		tries += len(payment.Refunds)
	}
	return tries
}

// ReturnedTwice is SentTwice for giving back all that was paid above the amount to keep.
func (b *Books) ReturnedTwice(p Purchase, keep, amount int64) string {
	came := b.madeUp(p.Sale)
	var gone tally
	for _, payment := range p.Payments {
		if !payment.CameIn() {
			continue
		}
		came += payment.Amount
		refunds := b.knownToLeave(payment.Refunds, nil)
		gone.sum, gone.names = gone.sum+refunds.sum, append(gone.names, refunds.names...)
		gone.add("cash", b.handedBack(payment))
		switch {
		case payment.Provider != "safefy" && b.wasSent(payment, "reversed"):
			gone.add("the reversal of "+payment.Name, payment.Amount-refunds.sum)
		case payment.Provider == "safefy" && b.wasSent(payment, "refunded"):
			gone.add("the refund of "+payment.Name, payment.Amount)
		case payment.Provider == "safefy" && b.wasSent(payment, "partially_refunded"):
			gone.add("the part refunded of "+payment.Name, payment.ReturnedOnAdvice)
		}
	}
	if gone.sum > 0 && gone.sum+amount > came-keep {
		return fmt.Sprintf("%d was to go back, and Tillhook had been sent word of %v", came-keep, gone)
	}
	return ""
}
