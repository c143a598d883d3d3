package books

import (
	"fmt"
	"slices"
	"time"
)

// Cash is money that changed hands outside the providers, and was recorded as "Settled another way".
type Cash struct {
	// Amount is negative for the return of cash that had made up a sale.
	Amount int64
	At     time.Time
	// Sale is the one that it made up, and Payment the one that it went back from. Only one is set.
	Sale    *Sale
	Payment *Record
}

func (c *Cash) String() string {
	if c.Sale != nil {
		return fmt.Sprintf("%d taken in cash", c.Amount)
	}
	return fmt.Sprintf("%d of %s handed back", c.Amount, c.Payment.Name)
}

// signed is negative for what went back.
func (c *Cash) signed() int64 {
	if c.Sale == nil {
		return -c.Amount
	}
	return c.Amount
}

func (p Purchase) has(cash *Cash) bool {
	return slices.Contains(p.Payments, cash.Payment) || (p.Sale != nil && cash.Sale != nil && sameSale(p.Sale, cash.Sale))
}

// CashLike counts what stands recorded for a purchase, and went the same way as this.
func (b *Books) CashLike(like *Cash, p Purchase) (count int) {
	for cash, stands := range b.Recorded {
		if stands && p.has(cash) && (cash.Sale == nil) == (like.Sale == nil) {
			count++
		}
	}
	return count
}

func (b *Books) everHadCash(p Purchase) bool {
	for cash := range b.Recorded {
		if p.has(cash) {
			return true
		}
	}
	return false
}

func (b *Books) cashFor(p Purchase) (sum int64) {
	for cash, stands := range b.Recorded {
		if stands && p.has(cash) {
			sum += cash.Amount
		}
	}
	return sum
}

// madeUp is the cash that stands recorded as taken for a charge's sale, which may be nil.
func (b *Books) madeUp(sale *Sale) int64 { return b.cashFor(Purchase{Sale: sale}) }

// handedBack is the cash that stands recorded as going back from the payments.
func (b *Books) handedBack(payments ...*Record) int64 { return b.cashFor(Purchase{Payments: payments}) }
