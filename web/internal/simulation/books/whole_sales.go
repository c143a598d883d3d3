package books

import (
	"slices"
	"strings"
	"time"
)

// Link is a pay link.
type Link struct {
	Name, Provider string
	Branch         *Branch
	// These are known once Tillhook has made it.
	ID, Path string
	// MayEndAt is when it runs out, or when staff first tried to cancel it.
	MayEndAt time.Time
	// Codes are by the id that the provider knows each by.
	Codes map[string]*Sale
}

// sameSale reports that two charges were made for one customer's one purchase.
func sameSale(a, b *Sale) bool {
	first := func(s *Sale) *Sale {
		for s.Follows != nil {
			s = s.Follows
		}
		return s
	}
	return (a.Link != nil && a.Link == b.Link) || first(a) == first(b)
}

// attemptsOf lists the charges of a charge's sale that Tillhook has or, with lostToo, has ever had.
func (b *Books) attemptsOf(sale *Sale, lostToo bool) (attempts []*Sale) {
	for _, other := range b.Sales {
		if _, exists := b.Memory.Sales[other]; sameSale(sale, other) && (exists || lostToo) {
			attempts = append(attempts, other)
		}
	}
	return attempts
}

// PaidAround reports that a payment came within two hours of any attempt at a charge's sale.
func (b *Books) PaidAround(sale *Sale, payment *Record) bool {
	return slices.ContainsFunc(b.attemptsOf(sale, false), func(a *Sale) bool { return payment.MovedAt.Sub(a.RungUpAt).Abs() <= 2*time.Hour })
}

// cameFor is all the money that has ever come for the charges.
func cameFor(sales []*Sale, currency string) (came int64) {
	for _, sale := range sales {
		for _, p := range slices.Concat(sale.Made, sale.Offered) {
			if p.CameIn() && p.Currency == currency {
				came += p.Amount
			}
		}
	}
	return came
}

// seeLink allows for what Tillhook has yet to hear of, but not for money that never came.
func (b *Books) seeLink(reported Reported) []Breach {
	var codes []*Sale
	name := "a link"
	for _, sale := range b.Sales {
		if sale.Link != nil && sale.Link.ID == reported.ID {
			codes, name = append(codes, sale), sale.Link.Name
		}
	}
	if came := cameFor(codes, reported.Currency); reported.Paid > came || (reported.State == "paid" && came < reported.Amount) {
		return breach(2, "%s is shown as %s with %d paid, and only %d ever came", name, reported.State, reported.Paid, came)
	}
	return nil
}

// wholeOf is what a charge's sale asked for, and what pays it. It is not known if Tillhook may lack some of it.
func (b *Books) wholeOf(sale *Sale) (amount, paid int64, known bool) {
	attempts := b.attemptsOf(sale, false)
	var payments []*Record
	for _, attempt := range attempts {
		amount, payments = max(amount, attempt.Amount), append(payments, b.paymentsOf(attempt)...)
	}
	whole := &Sale{Amount: amount, RungUpAt: attempts[0].RungUpAt}
	return amount, towards(whole, payments), !slices.ContainsFunc(attempts, b.mayLackItsMoney)
}

// compareSales checks each charge's word on its whole sale.
func (b *Books) compareSales(s Statement) (breaches []Breach) {
	for _, reported := range s.Charges {
		sale := b.Sale(reported.ID)
		if sale == nil {
			continue // which compareCharges reports
		}
		if amount, paid, known := b.wholeOf(sale); known && (reported.SalePaid != paid || reported.SaleDue != max(amount-paid, 0)) {
			breaches = append(breaches, breach(2, "the sale of %s has %d of %d, and is shown with %d paid and %d due",
				sale.Name, paid, amount, reported.SalePaid, reported.SaleDue)...)
		}
	}
	return breaches
}

func (b *Books) compareLinks(links []Reported) (breaches []Breach) {
	if len(links) != len(b.Memory.Links) {
		return breach(9, "staff made %d links, and Tillhook has %d", len(b.Memory.Links), len(links))
	}
	for _, reported := range links {
		i := slices.IndexFunc(b.Links, func(l *Link) bool { return l.ID == reported.ID })
		if i < 0 {
			return breach(9, "Tillhook has a link that nobody made")
		}
		link, paid, known, undone := b.Links[i], int64(0), true, false
		for _, code := range link.Codes {
			if _, exists := b.Memory.Sales[code]; exists {
				_, paid, known = b.wholeOf(code)
			}
			undone = undone || code.Undone
		}
		switch belief := b.Receiver.kept[link.ID]; {
		case !known:
		case reported.Paid != paid || (reported.State == "paid") != (paid >= reported.Amount) || reported.State == "open":
			breaches = append(breaches, breach(2, "%s has %d of %d and is past its day, and is shown as %s with %d",
				link.Name, paid, reported.Amount, reported.State, reported.Paid)...)
		case !undone && (belief.Paid != paid || (belief.State == "paid") != (reported.State == "paid") || belief.State == "open"):
			breaches = append(breaches, breach(4, "%s is %s with %d, and the receiver believes %q with %d",
				link.Name, reported.State, paid, belief.State, belief.Paid)...)
		}
	}
	return breaches
}

func isLink(id string) bool { return strings.HasPrefix(id, "lnk_") }
