package simulation

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/tidwall/gjson"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

const payerIBAN = sandbox.RaastPayerIBAN

// counterSale is what staff and the customer know of a sale.
type counterSale struct {
	// request is what was sent to the API, or nil for a sale that was made by a button.
	request webtest.JSON
	// code is the string that the customer was shown.
	code string
	// followed says that staff have asked again, or for the rest.
	followed bool
	// misled says why Tillhook should have known better than to ask for it, or is empty.
	misled string
	// paidOnPoster is what its customer has paid on a static code.
	paidOnPoster []*books.Record
}

var ways = [][2]string{
	{"raast", "qr"}, {"raast", "qr"}, {"raast", "static_qr"}, {"raast", "rtp_now"}, {"raast", "rtp_later"},
	{"safefy", "qr"}, {"safefy", "qr"}, {"safepays", "invoice"}, {"safepays", "invoice"},
}

var longestCodeMinutes = map[string]int{"raast": 180, "safefy": 1440}

// lifeOf is how long the sale's code was asked to last.
func (s *shop) lifeOf(sale *books.Sale) time.Duration {
	if known := s.sales[sale]; known != nil && known.request["expiry_in_minutes"] != nil {
		return time.Duration(longestCodeMinutes[sale.Provider]) * time.Minute
	}
	return 10 * time.Minute
}

func (s *shop) newSale(provider, kind, order string) *books.Sale {
	sale := &books.Sale{Name: fmt.Sprint("sale", len(s.books.Sales)+1), Provider: provider, Kind: kind, Order: order}
	if order == "" {
		sale.Order = fmt.Sprint(oneOf(s, "ORDER-", "ORDER-", "Encomenda-de-aniversário-nº"), len(s.books.Sales)+1)
	}
	s.books.Sales, s.sales[sale] = append(s.books.Sales, sale), &counterSale{}
	return sale
}

func (s *shop) draftSale(provider, kind string) *books.Sale {
	sale := s.newSale(provider, kind, "")
	request := webtest.JSON{"kind": kind, "amount": s.amount(), "order_id": sale.Order}
	sale.Branch = s.sellSomewhere(provider, request)
	maps.Copy(request, map[string]webtest.JSON{
		"rtp_now":   {"iban": payerIBAN},
		"rtp_later": {"iban": payerIBAN, "expiry_in_days": 3},
		"invoice":   {"email": "payer@example.com", "expiry_in_days": 2},
	}[kind])
	if kind == "invoice" {
		request["currency"] = oneOf(s, "USD", "USD", "EUR")
	}
	if kind == "qr" && len(s.books.Sales)%4 == 0 { // as one that is sent by chat is made
		request["expiry_in_minutes"] = longestCodeMinutes[provider]
	}
	s.sales[sale].request = request
	s.say("charge "+kind,
		fmt.Sprintf("cashier: rings up %s in %s, %s at %s for %d", sale.Name, sale.Branch, kind, provider, request["amount"]))
	return sale
}

func (s *shop) send(sale *books.Sale) answer {
	return s.call(http.MethodPost, "/charges", sale.Name, s.sales[sale].request)
}

func (s *shop) ringUp() {
	way := oneOf(s, ways...)
	sale := s.draftSale(way[0], way[1])
	s.errand(task{sale: sale}, func() bool {
		if s.send(sale).status == http.StatusBadGateway && s.chance(0.5) {
			s.say("charge repeated", "cashier: repeats "+sale.Name+" with the same key")
			s.send(sale)
		}
		found := s.findCharge(sale)
		if found && sale.ID != "" {
			s.attend(sale)
		}
		return found
	})
}

// findCharge looks up what became of a sale, as a cashier would by its reference. It is false if Tillhook has stopped.
func (s *shop) findCharge(sale *books.Sale) bool {
	charges, ok := s.look("/charges?q=" + url.QueryEscape(sale.Order))
	for _, c := range charges {
		if known := s.books.Sale(c.ID); known != sale && (known != nil || sale.ID != "") {
			continue
		}
		s.noteCharge(sale, c)
	}
	return ok
}

func (s *shop) noteCharge(sale *books.Sale, c books.Reported) {
	sale.Kind, sale.ID, sale.ConnectionID, sale.Amount, sale.Currency = c.Kind, c.ID, c.ConnectionID, c.Amount, c.Currency
	sale.RungUpAt, sale.ExpiresAt, sale.RestOf = c.CreatedAt, c.ExpiresAt, s.books.Sale(c.RestOf)
	// A request to pay can be looked for, so no lost answer excuses it.
	s.books.Memory.Sales[sale] = c.Phase == "accepted" || c.Kind == "rtp_now" || c.Kind == "rtp_later"
	s.sales[sale].code = cmp.Or(c.QR, s.sales[sale].code) // the customer still has it once Tillhook no longer shows it
	s.say("charge "+c.Phase, fmt.Sprintf("cashier: sees %s as %s and %s, for %d", sale.Name, c.State, c.Phase, c.Amount))
	if c.Phase == "declined" && slices.ContainsFunc(sale.Made, func(p *books.Record) bool { return p.State == "awaiting" }) {
		s.broke(1, "%s is shown as declined, and its payer has it", sale.Name)
	}
}

// attend lets the customer and the cashier do what they will about a sale that has been rung up.
func (s *shop) attend(sale *books.Sale) {
	s.after(s.upTo(oneOf(s, 30*time.Second, 30*time.Second, s.lifeOf(sale)+time.Minute)), func() { s.customerComes(sale) })
	if s.chance(0.2) || (sale.Kind == "invoice" && s.chance(0.2)) { // SafePays cannot be told, so these stay payable
		s.afterIfItExists(s.upTo(oneOf(s, time.Second, 5*time.Minute)), sale, s.cancel)
	}
	if s.chance(0.5) {
		s.afterIfItExists(s.upTo(oneOf(s, 2*time.Minute, 20*time.Minute, day)), sale, s.askAgain)
	}
	if s.chance(0.1) && s.sales[sale].request != nil {
		s.afterIfItExists(s.upTo(time.Hour), sale, s.reuseKey)
	}
}

func (s *shop) exists(sale *books.Sale) bool {
	_, exists := s.books.Memory.Sales[sale]
	return exists
}

func (s *shop) afterIfItExists(wait time.Duration, sale *books.Sale, do func(*books.Sale)) {
	s.after(wait, func() {
		if s.exists(sale) {
			do(sale)
		}
	})
}

func (s *shop) cancel(sale *books.Sale) {
	s.say("cancel", "cashier: cancels "+sale.Name)
	sale.CancelAskedAt = s.now
	s.errand(task{}, func() bool {
		a := s.call(http.MethodPost, "/charges/"+sale.ID+"/cancel", "", nil)
		if a.status == http.StatusOK && gjson.GetBytes(a.body, "state").Str == "cancelled" {
			s.books.Cancelled[sale] = s.now
		}
		return a.status != 0
	})
}

// dueIsKnown is false after a refund at Safefy, which gives no amount.
func (s *shop) dueIsKnown(sale *books.Sale) bool {
	return !slices.ContainsFunc(s.books.PurchaseOf(sale).Payments, func(p *books.Record) bool { return len(p.PartlyRefundedAt) > 0 })
}

// askAgain is a cashier who reads nothing, and presses "Try again" or "Ask for the rest" on a page that may be behind.
func (s *shop) askAgain(earlier *books.Sale) {
	s.errand(task{}, func() bool {
		reported, ok := read[books.Reported](s, "/charges/"+earlier.ID)
		taken := s.asking[earlier.Order] || s.sales[earlier].followed
		if !ok || reported.Due == 0 || reported.State == "open" || taken || !s.dueIsKnown(earlier) {
			return ok
		}
		s.say("ask again", fmt.Sprintf("cashier: asks again for %d of %s", reported.Due, earlier.Name))
		s.askAnew(earlier, func() {
			csrf := s.open(s.staff[0], "/charges/"+earlier.ID).Find("input[name=csrf]").AttrOr("value", "")
			if csrf != "" {
				s.fetch(s.staff[0], "/charges/"+earlier.ID+"/again", url.Values{"csrf": {csrf}, "key": {s.doing.sale.Name}})
			}
		}, s.attend)
		return true
	})
}

// askAnew has a button make a sale's next charge, and goes on with that if it was made.
func (s *shop) askAnew(earlier *books.Sale, press func(), then func(*books.Sale)) {
	sale, pressed := s.newSale(earlier.Provider, earlier.Kind, earlier.Order), false
	sale.Follows, sale.Branch, s.sales[earlier].followed, s.asking[earlier.Order] = earlier, earlier.Branch, true, true
	s.errand(task{sale: sale}, func() bool {
		if !pressed {
			pressed = true
			press()
		}
		if !s.findCharge(sale) {
			return false
		}
		if delete(s.asking, earlier.Order); sale.ID != "" {
			then(sale)
		}
		return true
	})
}

// reuseKey sends another request under a sale's key.
func (s *shop) reuseKey(sale *books.Sale) {
	other := maps.Clone(s.sales[sale].request)
	maps.Copy(other, oneOf(s, webtest.JSON{"amount": sale.Amount + 1}, webtest.JSON{"order_id": "another"}))
	s.errand(task{}, func() bool {
		a := s.call(http.MethodPost, "/charges", sale.Name, other)
		if s.say("key reused", "cashier: reuses the key of "+sale.Name); a.status != 0 && a.status != http.StatusConflict {
			s.broke(9, "another request under the key of %s was answered %d", sale.Name, a.status)
		}
		return a.status != 0
	})
}

// attach says that a payment on the static code is this customer's or, with DELETE, that it is not.
func (s *shop) attach(sale *books.Sale, payment *books.Record, method string) {
	sale.Offered = append(sale.Offered, payment)
	s.errand(task{}, func() bool {
		listed, ok := s.find(payment)
		if listed.ID == "" {
			return ok
		}
		sale.AttachedAt = s.now
		a := s.call(method, "/charges/"+sale.ID+"/payments/"+listed.ID, "", nil)
		s.say(fmt.Sprint("attach ", a.status), fmt.Sprintf("cashier: %s %s on %s is answered %d", method, payment.Name, sale.Name, a.status))
		switch {
		case a.status != http.StatusOK:
		case method == http.MethodDelete && s.books.Attached[payment] == sale:
			delete(s.books.Attached, payment)
		case method == http.MethodDelete:
		case listed.ChargeID == "" && (listed.Refunded > 0 || !s.books.PaidAround(sale, payment)):
			s.broke(2, "%s could be attached to %s, though it had gone back or was not paid around then", payment.Name, sale.Name)
		default:
			s.books.Attached[payment] = sale
		}
		return a.status != 0
	})
}
