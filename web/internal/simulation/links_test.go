package simulation

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"tillhook/models/storage"
	"tillhook/web/internal/simulation/books"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// makeLink has a cashier make one, and goes on once Tillhook has answered.
func (s *shop) makeLink(provider string, then func(*books.Link)) {
	link := &books.Link{Name: fmt.Sprint("link", len(s.books.Links)+1), Provider: provider, Codes: map[string]*books.Sale{}}
	s.books.Links = append(s.books.Links, link)
	request := webtest.JSON{"amount": s.amount(), "order_id": "CHAT-" + link.Name, "expiry_in_days": 1}
	link.Branch = s.sellSomewhere(provider, request)
	s.say("link", fmt.Sprintf("cashier: makes %s in %s, at %s for %d", link.Name, link.Branch, link.Provider, request["amount"]))
	s.errand(task{}, func() bool {
		a := s.call(http.MethodPost, "/links", link.Name, request)
		if a.status != http.StatusCreated {
			return a.status != 0
		}
		link.ID, link.Path = gjson.GetBytes(a.body, "id").Str, strings.TrimPrefix(gjson.GetBytes(a.body, "url").Str, publicURL)
		s.books.Memory.Links[link], link.MayEndAt = true, gjson.GetBytes(a.body, "expires_at").Time()
		then(link)
		return true
	})
}

// sendLink is a sale by chat. Its customer presses Pay when they like, often more than once, and from more than one phone.
func (s *shop) sendLink() {
	s.makeLink(oneOf(s, "raast", "safefy"), func(link *books.Link) {
		first := s.upTo(oneOf(s, time.Hour, time.Hour, day))
		if s.chance(0.15) {
			first = day - s.upTo(10*time.Minute)
		}
		for _, later := range []time.Duration{0, 0, s.upTo(12 * time.Minute), 10*time.Minute + s.upTo(time.Minute), s.upTo(day)} {
			s.after(first+later, func() { s.pressPay(link) })
		}
		if s.chance(0.25) {
			s.after(first+s.upTo(5*time.Minute), func() { s.cancelLink(link) })
		}
	})
}

func (s *shop) pressPay(link *books.Link) {
	pressed, held := false, books.Holding{}
	s.errand(task{link: link}, func() bool {
		if !s.books.Memory.Links[link] {
			return true
		}
		if !pressed {
			before, ok := read[books.Reported](s, "/links/"+link.ID)
			if !ok {
				return false
			}
			made := len(link.Codes)
			held = s.knownToHoldOf(link)
			s.say("link pressed "+before.State, "customer: presses Pay on "+link.Name+", which is "+before.State)
			s.request(http.MethodPost, link.Path, http.Header{}, nil)
			if pressed = true; before.State != "open" && len(link.Codes) > made {
				s.broke(2, "%s was %s, and made a code", link.Name, before.State)
			}
		}
		return s.findCodes(link, held)
	})
}

func (s *shop) knownToHoldOf(link *books.Link) (none books.Holding) {
	if i := slices.IndexFunc(s.books.Sales, func(sale *books.Sale) bool { return sale.Link == link && s.exists(sale) }); i >= 0 {
		return s.books.KnownToHold(s.books.PurchaseOf(s.books.Sales[i]))
	}
	return none
}

// codeSentAs finds the sale of a link's code by the id that the provider knows it by, which a restore does not change.
func (s *shop) codeSentAs(link *books.Link, id string) *books.Sale {
	if link.Codes[id] == nil {
		link.Codes[id] = s.newSale(link.Provider, "qr", "CHAT-"+link.Name)
		link.Codes[id].Link, link.Codes[id].Branch, s.sales[link.Codes[id]].followed = link, link.Branch, true
	}
	return link.Codes[id]
}

// noteCodeRequest puts what the provider is about to make down to the right code of the link that is being paid.
func (s *shop) noteCodeRequest(body []byte) {
	id := gjson.GetBytes(body, "request_id").Str + gjson.GetBytes(body, "externalId").Str
	if s.doing.link != nil && id != "" {
		s.doing.sale = s.codeSentAs(s.doing.link, id)
	}
}

// findCodes learns of the link's charges, and has the customer come to each code when it is first shown.
// held is what Tillhook had been sent word of when Pay was pressed.
func (s *shop) findCodes(link *books.Link, held books.Holding) bool {
	charges, ok := s.look("/charges?link_id=" + link.ID)
	open := 0
	for _, c := range slices.Backward(charges) {
		id := c.ID
		if link.Provider == "raast" {
			id = storage.DerivedUUID("tillhook charge", c.ID)
		}
		sale := s.codeSentAs(link, id)
		wasShown, rungUpAt := s.books.Memory.Sales[sale], sale.RungUpAt
		if s.noteCharge(sale, c); !rungUpAt.IsZero() {
			sale.RungUpAt = rungUpAt
		}
		if c.State == "open" {
			open++
		}
		if !wasShown && c.State == "open" && c.Phase == "accepted" {
			s.checkItIsTheOnlyCode(sale)
			s.sales[sale].misled = held.PaidTwice(sale.Amount)
			s.after(s.upTo(oneOf(s, time.Minute, 11*time.Minute)), func() {
				if s.chance(0.6) {
					s.customerComes(sale)
				}
			})
		}
	}
	if open > 1 {
		s.broke(3, "%s has %d open charges", link.Name, open)
	}
	return ok
}

func (s *shop) checkItIsTheOnlyCode(shown *books.Sale) {
	for _, other := range s.books.Sales {
		if other.Link != shown.Link || other == shown || !s.books.Memory.Sales[other] || !s.now.Before(other.ExpiresAt) {
			continue
		}
		if _, live := s.codeOf(other); live {
			s.broke(3, "%s shows %s while %s can still be paid", shown.Link.Name, shown.Name, other.Name)
		}
	}
}

func (s *shop) cancelLink(link *books.Link) {
	s.say("link cancelled", "cashier: cancels "+link.Name)
	link.MayEndAt = slices.MinFunc([]time.Time{link.MayEndAt, s.now}, time.Time.Compare)
	s.errand(task{}, func() bool { return s.call(http.MethodPost, "/links/"+link.ID+"/cancel", "", nil).status != 0 })
}

// openLink makes a link and presses Pay, on a quiet network. Its code is nil if it has none to show.
func (s *shop) openLink(provider string) (link *books.Link, code *books.Sale) {
	s.putInOrder()
	s.makeLink(provider, func(made *books.Link) { link = made })
	if link == nil {
		return nil, nil
	}
	s.pressPay(link)
	return link, anyOf(s, s.books.Sales, func(sale *books.Sale) bool { return sale.Link == link && s.books.Memory.Sales[sale] })
}

// drillShortLink presses Pay for the rest while the first code, which would take the whole again, has minutes left.
func (s *shop) drillShortLink() {
	s.drill("a link is paid short", func() {
		link, first := s.openLink("raast")
		if first == nil {
			return
		}
		code, _ := s.codeOf(first)
		s.run(task{sale: first}, func() { s.providers.Raast.Scan(code.ID, first.Amount/2) })
		s.now = s.now.Add(time.Minute)
		s.pressPay(link)
	})
}

// drillCancelledLink pays a PIX code, which cannot be withdrawn, after its link has been cancelled.
func (s *shop) drillCancelledLink() {
	s.drill("a cancelled link is paid", func() {
		link, code := s.openLink("safefy")
		if code == nil {
			return
		}
		s.cancelLink(link)
		s.now = s.now.Add(time.Minute)
		s.providers.Respond(sandbox.Request{Provider: "safefy", ID: code.Made[0].Ref}, sandbox.Pay, code.Amount)
		if !s.within(time.Minute, "confirm", time.Second, func() bool {
			reported, _ := read[books.Reported](s, "/links/"+link.ID)
			return reported.State == "paid"
		}) {
			s.broke(7, "%s was cancelled and then paid by %s, and is not shown as paid", link.Name, code.Made[0].Name)
		}
	})
}
