package simulation

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// openMerchants gives the aggregator three merchants that are the shop's, beside one that is not.
func (s *shop) openMerchants() {
	s.books.Merchants = []*books.Merchant{
		{Name: "merchant1", ID: sandbox.RaastMerchant, IBAN: sandbox.RaastMerchantIBAN},
		{Name: "neighbour", ID: sandbox.RaastOtherMerchant, IBAN: sandbox.RaastOtherIBAN, Foreign: true},
	}
	for _, name := range []string{"merchant2", "merchant3"} {
		id := s.providers.Raast.AddMerchant(name)
		s.books.Merchants = append(s.books.Merchants, &books.Merchant{Name: name, ID: id, IBAN: s.providers.Raast.ChangeBank(id)})
	}
	for _, m := range s.books.Merchants {
		card := s.anyCard()
		card.Hidden = s.chance(0.15) // only a first one, since nothing would say when a later one began
		s.setCard(m, card)
	}
}

func (s *shop) anyMerchant() *books.Merchant { return oneOf(s, s.books.OwnMerchants()...) }

func (s *shop) changeBank() {
	m := s.anyMerchant()
	m.IBAN = s.providers.Raast.ChangeBank(m.ID)
	s.say("bank changed", "admin: gives "+m.Name+" another bank account")
}

// checkRefundRequest is for each call that Tillhook makes, since the provider's refusal would look like any other.
func (s *shop) checkRefundRequest(r *http.Request, body []byte) {
	if r.Method != http.MethodPost || !strings.HasSuffix(r.URL.Path, "/refunds") {
		return
	}
	p := s.books.Record(gjson.GetBytes(body, "payment_id").Str)
	if gjson.GetBytes(body, "debitor_iban").Str != p.PaidInto {
		s.broke(13, "a refund of %s names another account than the one that received it", p.Name)
	} else if p.PaidInto != p.Merchant.IBAN {
		s.counts["refund from a former bank"]++
	}
}

// settle pays out a merchant that has takings, or now and then several at once, or one that has none.
func (s *shop) settle() {
	payees := slices.DeleteFunc(slices.Clone(s.books.Merchants), func(m *books.Merchant) bool { return !s.books.AwaitsSettlement(m) })
	s.dice.Shuffle(len(payees), func(i, j int) { payees[i], payees[j] = payees[j], payees[i] })
	switch {
	case s.chance(0.05):
		payees = []*books.Merchant{oneOf(s, s.books.Merchants...)}
	case len(payees) == 0:
		return
	case s.chance(0.85):
		payees = payees[:1]
	}
	s.chooseFate()
	s.maybeKeepBackMore()
	s.payOut(oneOf(s, "completed", "completed", "completed", "completed", "failed", "on_hold"), s.chance(0.5), payees...)
	s.providers.Raast.SetSlowRefunds(s.chance(0.3))
}

func (s *shop) payOut(ending string, named bool, payees ...*books.Merchant) *books.Record {
	var ids []string
	for _, m := range payees {
		ids = append(ids, m.ID)
	}
	s.providers.Raast.SetQuirk(sandbox.NamedSettlements, named)
	settlement := s.books.Record(s.providers.Raast.PayOutTo(ending, ids...))
	s.say(fmt.Sprint("settlement ", settlement.Evidence()), fmt.Sprintf("raast: %s is %s", settlement.Name, settlement.Evidence()))
	return settlement
}

// drillUnnamedSettlement has only the API's logs say whose two settlements are. Ours must be placed long before the next periodic run.
func (s *shop) drillUnnamedSettlement() {
	s.drill("settlements name nobody", func() {
		s.putInOrder()
		s.setWeather(weather{terse: true})
		neighbours := s.books.Record(s.providers.Raast.Pay(sandbox.Sale{Amount: s.amount(), Merchant: sandbox.RaastOtherMerchant}))
		s.payOut("completed", false, neighbours.Merchant)
		ours := s.payOut("completed", false, s.payAndTell().Merchant)
		if !s.within(2*time.Minute, "seek", 5*time.Second, func() bool {
			s.work("replay", "reconcile")
			listed, _ := s.find(ours)
			return listed.ID != ""
		}) {
			s.broke(13, "%s is still nobody's after two minutes, though its payments' logs name it", ours.Name)
		}
	})
}

// sayWhose goes by what the provider answers when it is asked: the merchant whose bank account the settlement was for.
func (v *visit) sayWhose(c page, about subject) {
	settlement := about.record
	if settlement.Kind != "settlement" {
		v.broke(13, "staff are asked whose %s is, which its provider has said", settlement.Name)
		return
	}
	if settlement.Foreign {
		v.closeCase(c, about)
		return
	}
	p := v.open(v.who, "/settlements/"+about.id)
	if p = p.within(p.Find("#owner")); !p.offers("Save") || !v.pause() {
		return
	}
	if !slices.ContainsFunc(v.connectionsTo("raast"), func(c connection) bool { return c.Merchant == settlement.Merchant.ID }) {
		return
	}
	if v.surely(p.form("Save", webtest.Fields{"connection_id": settlement.Merchant.ConnectionID})).moved {
		v.say("owner chosen", fmt.Sprintf("%s: counts %s under %s", v.who.name, settlement.Name, settlement.Merchant.Name))
		v.books.Placed[settlement] = true
	}
}
