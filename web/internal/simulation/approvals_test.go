package simulation

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/webtest"
)

// askForARefund has someone ask for one on a payment's page, for others to approve or decline.
func (s *shop) askForARefund() {
	payment := anyOf(s, s.books.Records, func(r *books.Record) bool {
		byAPI := r.Provider == "raast" && !r.Foreign && (r.State == "settled" || r.State == "partially_refunded")
		return r.Kind == "payment" && (byAPI || (r.Provider == "safefy" && r.State == "paid"))
	})
	if payment == nil {
		return
	}
	s.attendTo(func(v *visit) {
		listed, _ := v.find(payment)
		if listed.ID == "" {
			return
		}
		p := v.open(v.who, "/payments/"+listed.ID+"/ask")
		if _, stops := v.heeds(p, repayment{purchase: v.books.PurchaseWith(payment)}); stops || !p.offers("Send the request") || !v.pause() {
			return
		}
		most := amountIn(wordsOf(p.labelled("p", "At most {}.")))
		request := v.books.NewRequest(payment, oneOf(v.shop, most, most/3+1))
		v.submit(p.form("Send the request", webtest.Fields{"amount": typedAmount(request.Amount), "reason": request.Name}))
		request.AskedAt, request.RefundsBefore = v.now, len(payment.Refunds)
		v.say("refund asked for", fmt.Sprintf("%s: makes %s, for %d of %s", v.who.name, request.Name, request.Amount, payment.Name))
		v.afterAsking(payment)
	})
}

// afterAsking lets other money overtake a request at times, before anyone has looked at it.
func (s *shop) afterAsking(payment *books.Record) {
	if payment.Provider == "raast" && s.chance(0.2) {
		s.after(s.upTo(5*time.Minute), func() { s.askBack(payment, payment.Amount/10+1, 0) })
	}
	s.after(s.upTo(oneOf(s, time.Minute, time.Minute, day)), func() { s.attendTo(func(v *visit) { v.answerRequest(payment) }) })
}

func (v *visit) answerRequestsOn(about subject) {
	for _, payment := range v.purchaseOf(about).Payments {
		v.answerRequest(payment)
	}
}

// answerRequest approves or declines the payment's open request, if its page has one.
func (v *visit) answerRequest(payment *books.Record) {
	listed, _ := v.find(payment)
	if listed.ID == "" {
		return
	}
	p := v.open(v.who, "/payments/"+listed.ID)
	card := p.within(p.labelled("#asks a", "Approve").Closest("li"))
	i := slices.IndexFunc(v.books.Requests, func(r *books.Request) bool {
		return r.Payment == payment && strings.HasSuffix(wordsOf(card.Find("p").First()), ": "+r.Name)
	})
	if i < 0 {
		return
	}
	request, label := v.books.Requests[i], oneOf(v.shop, "Approve", "Approve", "Approve", "Approve", "Decline")
	if label == "Decline" {
		v.say("request declined", v.who.name+": declines "+request.Name)
		if form := v.load(v.who, card.labelled("a", label).AttrOr("href", ""), nil); form.offers(label) && v.pause() {
			v.submit(form.form(label, webtest.Fields{"reason": "No"}))
		}
		return
	}
	review := v.load(v.who, card.labelled("a", label).AttrOr("href", ""), nil)
	if review.status != http.StatusOK || !v.pause() {
		return
	}
	form := review.form("Refund {}", nil)
	if payment.Provider != "raast" {
		form = review.form("Approve", nil)
	}
	v.errand(task{ask: request.Ask}, func() bool { return v.approve(request, form) })
}

// approve presses the last button, and reports that there was an answer.
func (v *visit) approve(request *books.Request, form form) bool {
	payment, made := request.Payment, len(request.Made)
	v.noteWhatItKnows(append([]*books.Record{payment}, payment.Refunds...))
	lapsed := v.books.WhyLapsed(request)
	next := v.submit(form)
	v.say(fmt.Sprint("approval ", next.status), fmt.Sprintf("%s's approval of %s is answered %d", v.who.name, request.Name, next.status))
	words := wordsOf(next.Find("main"))
	isTold := next.moved && next.labelled("#asks p", "Refund {} in the Safefy dashboard, once.").Length() > 0
	if payment.Provider == "raast" && (next.moved || strings.Contains(words, "It is not known whether this refund was made")) {
		v.books.Asks[request.Ask] = true
	}
	if lapsed != "" && (isTold || (len(request.Made) > made && !request.WasPressed)) {
		v.broke(11, "%s is approved, though it had lapsed: %s", request.Name, lapsed)
	}
	if request.WasPressed = true; isTold {
		v.refundAsTold(request)
	}
	v.check(request.Breaches())
	return next.status != 0
}

// refundAsTold looks in Safefy's dashboard first, as the page says to. Only a restore may have made Tillhook tell someone before.
func (v *visit) refundAsTold(request *books.Request) {
	if v.books.Told[request] {
		v.broke(1, "two people are told to refund %s", request.Name)
	}
	v.books.Told[request] = true
	if request.Payment.State == "paid" {
		v.refundInDashboard(request.Payment, repayment{
			purchase: v.books.PurchaseWith(request.Payment), amount: request.Amount, twice: func(int64) string { return "" },
		})
	}
}
