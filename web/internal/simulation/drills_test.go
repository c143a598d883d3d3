package simulation

import (
	"bytes"
	"fmt"
	"net/http"
	"strings"
	"time"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/sandbox"
)

// A drill is a stretch in which one thing is wrong and all else is well, so that a wait can be put down to it.
// The routines run at a server's own pace.

// drill takes the steps if Tillhook is up and waiting for nothing. Nothing else happens until it ends.
func (s *shop) drill(name string, steps func()) {
	if s.isDown() || len(s.waiting) > 0 {
		return
	}
	s.say(name, "drill: "+name)
	was, due := s.weather, s.due
	s.due = nil
	s.setWeather(weather{})
	s.now = s.now.Add(time.Minute) // for claims and rate limits to end
	s.work("forward")
	steps()
	s.setWeather(was)
	for _, e := range due {
		s.after(e.at.Sub(s.now), e.do)
	}
}

// within runs the routine at its interval until the condition holds, and reports whether it did in time.
func (s *shop) within(limit time.Duration, routine string, every time.Duration, condition func() bool) bool {
	for end := s.now.Add(limit); !s.now.After(end) && s.breach == nil; s.runUntil(s.now.Add(every)) {
		if s.work(routine); condition() {
			return !s.now.After(end)
		}
	}
	return false
}

// openPIX rings up a sale that its customer can pay at once.
func (s *shop) openPIX() (sale *books.Sale, ok bool) {
	sale = s.draftSale("safefy", "qr")
	s.run(task{sale: sale}, func() {
		s.send(sale)
		s.findCharge(sale)
	})
	return sale, len(sale.Made) > 0
}

func (s *shop) drillHungCharge() {
	s.drill("a charge hangs", func() {
		s.putInOrder()
		stuck, ok := s.openPIX()
		if !ok {
			return
		}
		s.weather.hangs = func(r *http.Request, _ []byte) bool { return strings.Contains(r.URL.Path, stuck.Made[0].Ref) }
		s.work("watch")
		next, _ := s.openPIX()
		s.providers.Safefy.SetMischief(sandbox.Drop)
		s.providers.Safefy.Move(next.Made[0].Ref, "Completed")
		s.providers.Safefy.SetMischief(sandbox.Behave)
		if !s.within(4*time.Second, "watch", 3*time.Second, func() bool {
			reported, _ := read[books.Reported](s, "/charges/"+next.ID)
			return reported.State == "paid"
		}) {
			s.broke(10, "%s was not seen to be paid, while the provider hung on %s", next.Name, stuck.Name)
		}
	})
}

// payAndTell makes a Raast payment, which Tillhook takes from its webhook.
func (s *shop) payAndTell() *books.Record {
	return s.books.Record(s.providers.Raast.Pay(sandbox.Sale{Amount: s.amount(), Merchant: s.anyMerchant().ID}))
}

func (s *shop) drillHungMessage() {
	s.drill("a message hangs", func() {
		s.putInOrder()
		stuck := s.payAndTell()
		s.weather.hangs = func(_ *http.Request, body []byte) bool { return bytes.Contains(body, []byte(stuck.Ref)) }
		began := s.now
		s.work("forward")
		next := s.payAndTell()
		if !s.within(2*time.Second-s.now.Sub(began), "forward", time.Second/2, func() bool { return s.books.Receiver.ToldPaid(next) }) {
			s.broke(10, "the message about %s waited, while the receiver hung on %s", next.Name, stuck.Name)
		}
	})
}

// drillFlood hides one real invoice, which Tillhook did not make, among a forgery each second.
func (s *shop) drillFlood() {
	if s.accounts["safepays"].secret != "" {
		return
	}
	s.drill("a flood of forgeries", func() {
		s.putInOrder()
		forge := func() bool {
			s.postForged("safepays", fmt.Sprint("flood-", s.now.UnixMilli()))
			return false
		}
		s.within(45*time.Second, "confirm", time.Second, forge)
		invoice := s.books.Record(s.providers.SafePays.Pay(sandbox.Sale{Amount: s.amount(), Callback: s.accounts["safepays"].url}))
		s.runUntil(s.now.Add(time.Second / 2)) // for its webhook to come, and not be the newest
		forge()
		if !s.within(time.Minute, "confirm", time.Second, func() bool {
			reported, _ := s.look("/payments?state=paid&provider_ref=" + invoice.Ref)
			return forge() || len(reported) > 0
		}) {
			s.broke(10, "%s was not confirmed within a minute, among forgeries", invoice.Name)
		}
	})
}

func (s *shop) drillPartialRefunds() {
	s.drill("two partial refunds", func() {
		s.putInOrder()
		p := s.books.Record(s.providers.Safefy.Pay(sandbox.Sale{Amount: s.amount(), Callback: s.accounts["safefy"].url}))
		for want := 1; want <= 2; want++ {
			s.now = s.now.Add(5 * time.Minute)
			s.providers.Safefy.Move(p.Ref, "PartiallyRefunded")
			if !s.within(time.Minute, "confirm", time.Second, func() bool {
				s.work("forward")
				return s.books.Receiver.PartialRefunds(p) == want
			}) {
				s.broke(3, "the receiver was not told of each partial refund of %s", p.Name)
			}
		}
	})
}

// drillRefusedRepeat lines up more faults than chance often does: a lost answer, a refused repeat, no webhook and a list that lags.
func (s *shop) drillRefusedRepeat() {
	s.drill("a repeat is refused", func() {
		s.putInOrder()
		p := s.payAndTell()
		s.payOut("completed", s.chance(0.5), p.Merchant)
		s.runUntil(s.now.Add(time.Minute))
		ask := s.newAsk(p, p.Amount/2)
		for _, status := range []int{http.StatusGatewayTimeout, oneOf(s, http.StatusBadRequest, http.StatusTooManyRequests)} {
			s.setWeather(weather{deaf: true, listLag: 10 * time.Minute, refundsGet: status})
			s.sendAsk(ask, nil)
			s.runUntil(s.now.Add(time.Minute))
		}
	})
}
