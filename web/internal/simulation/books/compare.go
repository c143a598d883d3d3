package books

import (
	"maps"
	"slices"
	"time"

	"tillhook/web/sandbox"
)

// Statement is all that Tillhook shows, once the faults have stopped and it has reconciled.
type Statement struct {
	Records, Charges, Links []Reported
	// API is from /totals, day by day, and Exports from the payments' file and the cash book together.
	API, Exports Totals
	// ExportedOrders has each row's order_id and charge_id, by its id.
	ExportedOrders map[string][2]string
	// DayCloses is from each day's page, and DayExports from that page's first export.
	DayCloses, DayExports Totals
	Items                 []Item
	// Merchants has each one's totals for all time, by connection.
	Merchants map[string]Figures
	// Filtered is from /totals with each branch's id, and under nil with "none". Limited is what each branch's own token is given.
	Filtered, Limited map[*Branch]Totals
	Bank              BankPages
	// Refuted has the deliveries that are said to be.
	Refuted []Reported
	// Connections has the ids of those that are not deleted, and Endpoints their URLs.
	Connections, Endpoints []string
}

// Compare checks that the statement, and what the receiver believes, equal the books.
// It excuses only what docs/books.md says that no provider lets Tillhook recover.
func (b *Books) Compare(s Statement, entries []sandbox.BankEntry, now time.Time) (breaches []Breach) {
	counted := map[*Record][]Reported{}
	for _, reported := range s.Records {
		r := b.byRef[reported.ProviderRef]
		breaches, counted[r] = append(breaches, b.See(reported)...), append(counted[r], reported)
	}
	totals, paidOn := Totals{}, map[*Record]string{}
	for _, r := range b.Records {
		switch reported := counted[r]; {
		case !b.hasOwner(r) && len(reported) > 0:
			breaches = append(breaches, breach(13, "%s is not known to be any one merchant's, and is listed", r.Name)...)
		case !b.hasOwner(r), len(reported) == 0 && b.mayBeMissing(r):
		case len(reported) == 0:
			breaches = append(breaches, breach(7, "%s is %s, and Tillhook does not have it", r.Name, r.State)...)
		case len(reported) > 1:
			breaches = append(breaches, breach(3, "%s is listed %d times", r.Name, len(reported))...)
		default:
			breaches = slices.Concat(breaches, b.compareRecord(r, reported[0]), b.compareOrder(r, reported[0], s.ExportedOrders[reported[0].ID]))
			breaches = slices.Concat(breaches, b.compareConnection(r, reported[0], s.Connections), b.compareBranch(r, reported[0]))
			if r.Kind == "payment" {
				paidOn[r] = b.dayPaid(r, reported[0])
				b.count(totals, r, paidOn[r])
			}
		}
	}
	moved := Totals{}
	for day, f := range totals {
		moved[day] = Figures{MoneyIn: f.MoneyIn, MoneyOut: f.MoneyOut}
	}
	payouts := b.followPayouts(entries, now)
	return slices.Concat(breaches, b.compareCharges(s.Charges, s.Connections), b.compareSales(s), b.compareLinks(s.Links),
		compareTotals(5, "the API", s.API, totals), compareTotals(5, "the exports", s.Exports, totals),
		compareTotals(12, "its day close", s.DayCloses, moved), compareTotals(12, "its day close's export", s.DayExports, moved),
		b.compareMerchants(s), b.compareBranches(s, paidOn), comparePayouts(s.Bank.Payouts, payouts),
		b.ledgerOf(paidOn, payouts).compare(s.Bank), b.compareCases(s, counted, payouts), b.compareItems(s))
}

// dayPaid is the shop's day. Unless a signed webhook gave the time, an invoice has only SafePays' day, so either will do.
func (b *Books) dayPaid(r *Record, reported Reported) string {
	if theirs := r.MovedAt.UTC().Format(time.DateOnly); r.Provider == "safepays" && b.dayOf(reported.OccurredAt) == theirs {
		return theirs
	}
	return b.dayOf(r.MovedAt)
}

// mayBeMissing is true of an invoice that nothing has told Tillhook of, and of a settlement whose list has gone.
func (b *Books) mayBeMissing(r *Record) bool {
	return b.unrecoverable(r) || (r.Provider == "safepays" && !b.Heard[r] && !b.Memory.Sales[r.Sale])
}

func (b *Books) compareRecord(r *Record, reported Reported) []Breach {
	agrees := func(said Reported) bool {
		if r.Provider == "safepays" && !r.CameIn() { // an invoice's failed attempt leaves no trace in the API
			return said.State != "" && !slices.Contains(received, said.State)
		}
		return said.State == r.State && said.Amount == r.Amount && said.Currency == r.Currency && said.Refunded == r.Refunded()
	}
	day := b.dayOf(reported.OccurredAt)
	switch belief := b.Receiver.believes(r); {
	case b.unrecoverable(r):
	case !agrees(reported):
		return breach(7, "%s is %s for %d with %d refunded, and is shown as %s for %d with %d",
			r.Name, r.State, r.Amount, r.Refunded(), reported.State, reported.Amount, reported.Refunded)
	case !r.MovedAt.IsZero() && day != b.dayPaid(r, reported):
		return breach(5, "%s moved on %s, and is dated %s", r.Name, b.dayOf(r.MovedAt), day)
	case reported.Version < b.Receiver.kept[reported.ID].Version && !b.mayHaveLostAnUpdate(r, reported):
		return breach(4, "the version of %s has fallen from %d to %d", r.Name, b.Receiver.kept[reported.ID].Version, reported.Version)
	case !agrees(belief) && (!r.lostItsEntries() || belief.State != r.State):
		return breach(4, "%s is %s with %d refunded, and the receiver believes %q with %d",
			r.Name, r.State, r.Refunded(), belief.State, belief.Refunded)
	case r.CameIn() && r.State != "reversed" && b.Receiver.paidUnder[r] == "":
		return breach(3, "payment.paid never came for %s", r.Name)
	case b.Receiver.partialRefunds[r] > len(r.PartlyRefundedAt) && r.Provider == "safefy":
		return breach(3, "%s had %d partial refunds, and the receiver was told of %d",
			r.Name, len(r.PartlyRefundedAt), b.Receiver.partialRefunds[r])
	}
	return nil
}

// mayHaveLostAnUpdate is true if a restore may have taken back the payment's sale, an entered amount, or an invoice's time.
func (b *Books) mayHaveLostAnUpdate(r *Record, reported Reported) bool {
	lostItsTime := r.Provider == "safepays" && !reported.OccurredAt.Equal(b.Receiver.kept[reported.ID].OccurredAt)
	return lostItsTime || r.lostItsEntries() || slices.ContainsFunc(b.Sales, func(s *Sale) bool {
		return s.Undone && (r.Sale == s || slices.Contains(s.Offered, r))
	})
}

func (b *Books) compareOrder(r *Record, reported Reported, exported [2]string) []Breach {
	sale := r.Sale
	if sale == nil {
		sale = b.Attached[r]
	}
	switch {
	case r.Kind != "payment":
	case sale == nil && reported.ChargeID != "":
		return breach(8, "%s pays no sale, and is shown with one", r.Name)
	case sale == nil || !b.Memory.Sales[sale]:
	case reported.OrderID != sale.Order || reported.ChargeID != sale.ID || exported != [2]string{sale.Order, sale.ID}:
		return breach(8, "%s is shown or exported without the id and reference of %s", r.Name, sale.Name)
	}
	return nil
}

func reportedStanding(c Reported) standing {
	if slices.Contains([]string{"open", "expired", "cancelled", "failed"}, c.State) {
		c.State = "unpaid"
	}
	return standing{c.State, c.Paid + c.RestPaid, c.Due}
}

func (b *Books) compareCharges(charges []Reported, connections []string) (breaches []Breach) {
	if len(charges) != len(b.Memory.Sales) {
		return breach(9, "staff made %d charges, and Tillhook has %d", len(b.Memory.Sales), len(charges))
	}
	for _, reported := range charges {
		sale := b.Sale(reported.ID)
		if sale == nil {
			return breach(9, "Tillhook has a charge that nobody made")
		}
		if slices.ContainsFunc(b.withRests(sale, false), b.mayLackItsMoney) {
			continue
		}
		want, refunded := b.standingOf(sale)
		belief := b.Receiver.kept[sale.ID]
		switch {
		case reportedStanding(reported) != want || reported.Refunded != refunded:
			breaches = append(breaches, breach(2, "%s should be %v with %d refunded, and is %v with %d",
				sale.Name, want, refunded, reportedStanding(reported), reported.Refunded)...)
		case reported.State == "failed" && reported.Phase == "accepted" && len(sale.Made) == 1 && sale.Made[0].RanOut:
			breaches = append(breaches, breach(7, "%s only ran out, and is shown as failed", sale.Name)...)
		case b.paidAfterCancelling(sale) && !reported.Late:
			breaches = append(breaches, breach(7, "%s was cancelled and then paid, and is not marked late", sale.Name)...)
		case reported.Phase == "unknown" && (sale.Kind == "rtp_now" || sale.Kind == "rtp_later") &&
			slices.Contains(connections, reported.ConnectionID):
			breaches = append(breaches, breach(1, "the outcome of %s is still unknown", sale.Name)...)
		case reported.Phase == "declined" && len(sale.Made) > 0 && sale.Made[0].State == "awaiting" && !sale.Undone:
			breaches = append(breaches, breach(1, "%s is shown as declined, and its payer has it", sale.Name)...)
		case !sale.Undone && reported.Version < belief.Version:
			breaches = append(breaches, breach(4, "the version of %s has fallen from %d to %d", sale.Name, belief.Version, reported.Version)...)
		case !sale.Undone && reportedStanding(belief) != want && (belief.ID != "" || want.state != "unpaid"):
			breaches = append(breaches, breach(4, "%s is %v, and the receiver believes %v", sale.Name, want, reportedStanding(belief))...)
		}
	}
	return breaches
}

func (b *Books) paidAfterCancelling(sale *Sale) bool {
	at, cancelled := b.Cancelled[sale]
	return cancelled && slices.ContainsFunc(b.paymentsOf(sale), func(p *Record) bool { return p.MovedAt.After(at) })
}

// mayLackItsMoney is true of a charge that was paid though Tillhook has no answer that names its payment:
// SafePays' was lost, or a restore has taken it back.
func (b *Books) mayLackItsMoney(sale *Sale) bool {
	return !b.Memory.Sales[sale] && slices.ContainsFunc(sale.Made, (*Record).CameIn)
}

func compareTotals(rule int, source string, reported, want Totals) (breaches []Breach) {
	days := slices.Concat(slices.Collect(maps.Keys(reported)), slices.Collect(maps.Keys(want)))
	slices.Sort(days)
	for _, day := range slices.Compact(days) {
		if reported[day] != want[day] {
			breaches = append(breaches, breach(rule, "%s should be %+v, and by %s is %+v", day, want[day], source, reported[day])...)
		}
	}
	return breaches
}
