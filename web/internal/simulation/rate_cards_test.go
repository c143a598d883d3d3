package simulation

import (
	"fmt"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/sandbox"
)

// anyCard is free, fixed, variable or a blend, with or without taxes.
func (s *shop) anyCard() sandbox.RateCard {
	card := sandbox.RateCard{Fixed: oneOf[int64](s, 0, 0, 25, 113), Variable: oneOf[int64](s, 0, 100, 150, 215)}
	if card.Fixed > 0 {
		card.TaxOnFixed = oneOf[int64](s, 0, 1300, 1600)
	}
	if s.chance(0.5) {
		card.SalesTax, card.IncomeTax = oneOf[int64](s, 0, 200), oneOf[int64](s, 25, 100)
	}
	return card
}

func (s *shop) setCard(m *books.Merchant, card sandbox.RateCard) {
	m.Card = &books.Card{RateCard: card}
	s.providers.Raast.SetCard(m.ID, card)
	s.say("rate card set", fmt.Sprintf("raast: gives %s the rate card %+v", m.Name, card))
}

// changeCard leaves Tillhook to find the new one. Safepay shows only the latest, so it waits until the old one is safe from a restore.
func (s *shop) changeCard() {
	m := s.anyMerchant()
	if s.readCard(m) && (s.backup == nil || s.backup.memory.CardsRead[m.Card]) {
		s.setCard(m, s.anyCard())
	}
}

// readCard presses "Read it now" on a quiet network, and reports that it could.
func (s *shop) readCard(m *books.Merchant) (done bool) {
	if s.isDown() || len(s.waiting) > 0 {
		return false
	}
	s.calmly(func() {
		p := s.open(s.staff[0], "/bank?mode=test")
		card := p.within(p.Find("[data-trail^='" + m.ConnectionID + " ']"))
		if !card.offers("Read it now") { // it has been deleted
			return
		}
		form := card.form("Read it now", nil)
		if p = s.load(s.staff[0], form.action, form.values); !p.moved {
			s.broke(0, "reading a balance was answered %d", p.status)
		}
		done = p.Find("[data-trail^='"+m.ConnectionID+" '] .balance .text-warn").Length() == 0 // as after a rate limit
	})
	if done {
		s.books.CardsRead[m.Card] = true
	}
	return done
}

// maybeKeepBackMore alters the next settlement by about as much as rounding could, or by far more.
func (s *shop) maybeKeepBackMore() {
	if s.chance(0.25) {
		paisa := oneOf[int64](s, 1, 1, -1) * (1 + s.dice.Int64N(oneOf[int64](s, 5, 300)))
		s.providers.Raast.KeepBackMore(paisa)
		s.say("more kept back", fmt.Sprintf("raast: will keep back %+d", paisa))
	}
}
