package simulation

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"time"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// customerComes is the customer's turn: they pay, pay short, pay twice, pay late, refuse or walk away.
func (s *shop) customerComes(sale *books.Sale) {
	if !s.chance(0.1) {
		s.pay(sale, oneOf(s, sale.Amount, sale.Amount, sale.Amount, sale.Amount, max(sale.Amount*3/5, 1), sale.Amount+100))
	}
}

// pay is a customer's try at a charge, in whichever way it takes money.
func (s *shop) pay(sale *books.Sale, amount int64) {
	switch {
	case sale.Kind == "static_qr":
		s.payPoster(sale, amount)
	case sale.Provider == "raast" && sale.Kind == "qr":
		s.scan(sale, amount)
	case len(sale.Made) == 0 || (sale.Kind == "qr" && s.sales[sale].code == ""): // they have nothing to pay with
	case sale.Kind == "invoice" || sale.Kind == "rtp_later":
		s.after(s.upTo(oneOf(s, time.Minute, day, 4*day)), func() { s.answer(sale.Made[0], amount) })
	default:
		s.answer(sale.Made[0], amount)
	}
	s.workSoon()
}

// codeOf finds the code that a customer was shown, if the provider has not withdrawn it.
func (s *shop) codeOf(sale *books.Sale) (sandbox.Request, bool) {
	requests := s.providers.Requests()
	i := slices.IndexFunc(requests, func(r sandbox.Request) bool { return r.Code != "" && r.Code == s.sales[sale].code })
	if i < 0 {
		return sandbox.Request{}, false
	}
	return requests[i], true
}

// scan pays a dynamic Raast code, which takes money until a little after it has expired here.
func (s *shop) scan(sale *books.Sale, amount int64) {
	code, live := s.codeOf(sale)
	if !live || s.now.After(sale.ExpiresAt.Add(2*time.Minute)) {
		return
	}
	s.run(task{sale: sale}, func() {
		if s.chance(0.12) {
			s.providers.Respond(code, sandbox.Reject, amount)
			return
		}
		first := s.providers.Raast.Scan(code.ID, amount)
		if amount < sale.Amount && s.chance(0.4) {
			s.after(s.upTo(2*time.Minute), func() { s.providers.Raast.Refund(first, amount) })
		}
		if amount < sale.Amount && s.chance(0.7) {
			s.after(s.upTo(4*time.Minute), func() { s.scan(sale, sale.Amount-amount) })
		} else if s.chance(0.1) {
			s.after(s.upTo(time.Minute), func() { s.scan(sale, sale.Amount) })
		}
	})
}

func (s *shop) payPoster(sale *books.Sale, amount int64) {
	code, live := s.codeOf(sale)
	if !live {
		return
	}
	scan := func() *books.Record {
		payment := s.books.Record(s.providers.Raast.Scan(code.ID, amount))
		payment.PosterAt, s.sales[sale].paidOnPoster = sale.Branch, append(s.sales[sale].paidOnPoster, payment)
		return payment
	}
	payment := scan()
	earlier := anyOf(s, s.posters[code.ID], func(*books.Record) bool { return true })
	s.posters[code.ID] = append(s.posters[code.ID], payment)
	s.checkItWasNotMisled(sale, payment)
	if s.chance(0.15) {
		s.after(s.upTo(30*time.Second), func() { s.providers.Raast.Refund(payment.Ref, max(amount*99/100, 1)) })
	}
	attach := func(wait time.Duration, payment *books.Record, method string) {
		s.afterIfItExists(wait, sale, func(sale *books.Sale) { s.attach(sale, payment, method) })
	}
	if earlier != nil && s.chance(0.5) {
		attach(time.Second, earlier, http.MethodPost)
	}
	if attach(s.upTo(2*time.Minute), payment, http.MethodPost); s.chance(0.25) {
		attach(3*time.Minute, payment, http.MethodDelete)
		attach(s.upTo(10*time.Minute), payment, http.MethodPost)
	}
	if amount < sale.Amount && s.chance(0.5) {
		s.after(s.upTo(3*time.Minute), func() { s.payPoster(sale, sale.Amount-amount) })
	} else if s.chance(0.15) { // a second time, which nobody attaches unless they are told to
		s.after(s.upTo(time.Minute), func() { scan() })
	}
}

// answer deals with a request to pay, a PIX code or an invoice, if its provider will still take the money.
func (s *shop) answer(p *books.Record, amount int64) {
	request, invoice := sandbox.Request{Provider: p.Provider, ID: p.Ref}, p.Provider == "safepays"
	switch {
	case p.CameIn() || (!invoice && p.State != "pending" && p.State != "awaiting"):
	case s.chance(0.15):
		if s.providers.Respond(request, sandbox.Reject, 0); invoice {
			s.after(s.upTo(day), func() { s.answer(p, amount) })
		}
	case invoice && s.chance(0.05):
		s.providers.SafePays.PayIn(p.Ref, "INR")
	default:
		s.providers.Respond(request, sandbox.Pay, amount)
	}
	s.workSoon()
}

// payElsewhere is money that no charge asked for: the shop's website, another merchant's, or a payout.
func (s *shop) payElsewhere() {
	provider := oneOf(s, "raast", "raast", "raast", "raast", "safefy", "safepays")
	sale := sandbox.Sale{Amount: s.amount(), Callback: s.accounts[provider].url}
	switch {
	case provider == "safefy":
		s.providers.Safefy.Pay(sale)
	case provider == "safepays":
		open := s.providers.SafePays.Open
		if sale.Amount%2 == 0 { // the website's older pages
			open = s.providers.SafePays.OpenInFirstEdition
		}
		invoice := s.books.Record(open(sale))
		s.after(s.upTo(2*day), func() { s.answer(invoice, sale.Amount) })
	case s.chance(0.1):
		s.providers.Raast.Payout(sale.Amount)
	default:
		sale.Merchant = oneOf(s, s.anyMerchant().ID, s.anyMerchant().ID, sandbox.RaastOtherMerchant)
		s.providers.Raast.Pay(sale)
	}
}

// forge is a stranger's word that an invented payment, or a real one that is unpaid, has been paid.
func (s *shop) forge() {
	provider := oneOf(s, "raast", "safefy", "safepays")
	ref := fmt.Sprint("forged-", len(s.lines))
	unpaid := anyOf(s, s.books.Records, func(r *books.Record) bool { return r.Provider == provider && r.Kind == "payment" && !r.CameIn() })
	if unpaid != nil && s.chance(0.6) {
		ref = unpaid.Ref
	}
	s.say("webhook forged", "a stranger forges a payment at "+provider)
	s.postForged(provider, ref)
}

// postForged signs as anyone could.
func (s *shop) postForged(provider, ref string) {
	to := s.accounts[provider]
	body := webtest.Paid(provider, ref)
	r := httptest.NewRequestWithContext(s.t.Context(), http.MethodPost, to.url, nil)
	switch provider {
	case "raast":
		r.Header = webtest.Sign(provider, webtest.OtherSecret, body, s.now)
	case "safefy":
		r.Header.Set("X-Safefy-Signature", webtest.HMAC(ref, body))
	}
	if response, err := s.deliver(r, []byte(body)); err == nil {
		forgery := books.Forgery{Ref: ref, Endpoint: to.url}
		s.books.Forged[forgery] = s.books.Forged[forgery] || response.StatusCode == http.StatusOK
		_ = response.Body.Close()
	}
}
