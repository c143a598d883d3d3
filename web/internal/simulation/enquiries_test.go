package simulation

import (
	"fmt"
	"net/http"
	"slices"
	"time"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/sandbox"
)

// mayEnquire lets a customer ask about a payment or a refund that has just changed, often before Tillhook can have heard.
func (s *shop) mayEnquire(r *books.Record) {
	odds := map[string]float64{
		"payment paid": 0.15, "payment failed": 0.5, "payment rejected": 0.3, "payment expired": 0.15, "payment cancelled": 0.15,
		"payment reversed": 0.3, "refund failed": 0.8, "refund cancelled": 0.3, "refund completed": 0.1,
	}[r.Kind+" "+r.State]
	if odds == 0 || r.Foreign || !s.trading() || !s.chance(odds) {
		return
	}
	s.after(s.upTo(oneOf(s, 10*time.Second, 5*time.Minute, 3*time.Hour)), func() { s.enquire(r) })
}

// enquire has staff answer a customer from the page of the record, of its payment, or of its sale.
func (s *shop) enquire(r *books.Record) {
	s.say("enquiry", "customer: asks about "+r.Name)
	if r.Payment != nil && s.chance(0.5) {
		r = r.Payment
	}
	bySale := r.Sale != nil && s.exists(r.Sale) && s.chance(0.5)
	s.attendTo(func(v *visit) {
		if bySale && s.exists(r.Sale) {
			v.readThePage(v.open(v.who, "/charges/"+r.Sale.ID))
		} else {
			v.readThePageOf(r)
		}
	})
}

// letThemPayAgain is a customer who has been told to. They do so at the counter if the sale's page offers that, and else on the website.
func (v *visit) letThemPayAgain(p page, about subject, asked meaning) {
	purchase := v.purchaseOf(about)
	v.noteWhatItKnows(purchase.Payments)
	misled := v.books.KnownToHold(purchase).PaidTwice(purchase.Price)
	switch {
	case asked == payIfUnpaid && purchase.Held() > 0:
		v.say("says it is paid", "customer: says that they have paid "+about.name())
	case p.offers("Try again"):
		v.askAgainBy(p, about, "Try again")
	case about.sale != nil && about.sale.Link != nil:
		v.pressPay(about.sale.Link)
	case v.pause():
		again := v.payOnTheWebsite(purchase)
		if v.say("paid again", fmt.Sprintf("customer: pays for %s again, by %s", about.name(), again.Name)); misled != "" {
			v.broke(11, "%s pays for %s twice, on Tillhook's advice: %s", again.Name, about.name(), misled)
		}
	}
}

func (s *shop) payOnTheWebsite(purchase books.Purchase) *books.Record {
	return s.books.Record(s.providers.Raast.Pay(sandbox.Sale{Amount: purchase.Price, Merchant: s.anyMerchant().ID}))
}

func (v *visit) askForTheRest(p page, about subject) {
	if p.offers("Ask for the rest") {
		v.askAgainBy(p, about, "Ask for the rest")
	} else if about.sale.Link != nil {
		v.pressPay(about.sale.Link)
	}
}

// askAgainBy presses the sale's button, and the customer pays just what they are then asked for.
func (v *visit) askAgainBy(p page, about subject, label string) {
	form := p.form(label, nil)
	if !v.pause() || v.asking[about.sale.Order] || !v.dueIsKnown(about.sale) {
		return
	}
	purchase := v.purchaseOf(about)
	v.noteWhatItKnows(purchase.Payments)
	held := v.books.KnownToHold(purchase)
	v.say("ask again on advice", fmt.Sprintf("%s: presses %s on %s", v.who.name, label, about.name()))
	v.askAnew(about.sale, func() { v.submit(form) }, func(sale *books.Sale) {
		v.sales[sale].misled = held.PaidTwice(sale.Amount)
		v.after(v.upTo(30*time.Second), func() { v.pay(sale, sale.Amount) })
	})
}

// paidAnotherWay asks a customer whose money came late. Each gives the same answer every time.
func (s *shop) paidAnotherWay(about subject) bool {
	sale := s.purchaseOf(about).Sale
	return sale != nil && sale.Amount%2 == 0
}

// askAboutRepeat adds to the sale a payment that its customer did make, and that nobody has claimed.
func (v *visit) askAboutRepeat(sale *books.Sale) {
	theirs := v.sales[sale].paidOnPoster
	if i := slices.IndexFunc(theirs, func(p *books.Record) bool { return v.books.Attached[p] == nil }); i >= 0 && v.pause() {
		v.attach(sale, theirs[i], http.MethodPost)
	}
}

// drillRejectedSuccess has a customer ask about an invoice that failed and was then paid, whose webhook was signed with another secret.
func (s *shop) drillRejectedSuccess() {
	if s.accounts["safepays"].secret == "" {
		return
	}
	s.drill("a success is rejected", func() {
		s.putInOrder()
		sale := s.draftSale("safepays", "invoice")
		s.run(task{sale: sale}, func() {
			s.send(sale)
			s.findCharge(sale)
		})
		if len(sale.Made) == 0 {
			return
		}
		invoice := sale.Made[0]
		s.providers.SafePays.Move(invoice.Ref, "Failed")
		s.now = s.now.Add(time.Minute)
		s.providers.SafePays.SetMischief(sandbox.Missign)
		s.providers.SafePays.Move(invoice.Ref, "Paid")
		s.providers.SafePays.SetMischief(sandbox.Behave)
		s.attendTo(func(v *visit) { v.readThePageOf(invoice) })
	})
}

// drillFailedRefund has staff come to a refund that has failed, more than once.
func (s *shop) drillFailedRefund() {
	s.drill("a refund fails", func() {
		s.putInOrder()
		p := s.payAndTell()
		s.payOut("completed", s.chance(0.5), p.Merchant)
		s.providers.Raast.SetSlowRefunds(true)
		refund := s.books.Record(s.providers.Raast.Refund(p.Ref, p.Amount/3))
		s.providers.Raast.SetSlowRefunds(false)
		s.now = s.now.Add(time.Minute)
		s.providers.Raast.FinishRefund(refund.Ref, "R_FAILED")
		for _, later := range []time.Duration{time.Minute, time.Hour} {
			s.after(later, func() { s.attendTo(func(v *visit) { v.readThePageOf(refund) }) })
		}
	})
}

func (s *shop) checkItWasNotMisled(sale *books.Sale, payment *books.Record) {
	if misled := s.sales[sale].misled; misled != "" {
		s.broke(11, "%s pays for %s twice, on Tillhook's advice: %s", payment.Name, sale.Name, misled)
	}
}
