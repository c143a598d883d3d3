package sandbox

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
)

// Request is something that a customer could pay now.
type Request struct {
	Provider, ID, Title string
	Amount              int64 // zero for a static code
	Currency            string
	Code                string // the exact string to scan, if there is one
	Reference           string // the shop's, as the provider was given it
}

// Requests lists them, each provider's newest first.
func (s *Sandbox) Requests() (requests []Request) {
	s.Raast.change(func() {
		for _, c := range slices.Backward(s.Raast.codes) {
			if !c.Deleted && !c.answered {
				requests = append(requests, Request{"raast", c.Token, "Raast " + strings.ToLower(c.Type) + " code", c.amount, "PKR", c.Code, c.order})
			}
		}
		for _, p := range slices.Backward(s.Raast.payments) {
			if p.Status == "P_RECEIVED" {
				requests = append(requests, Request{"raast", p.Token, "Raast request to pay", p.Amount, "PKR", "", p.Order})
			}
		}
	})
	s.Safefy.change(func() {
		for _, p := range slices.Backward(s.Safefy.payments) {
			if p.Status == "Pending" {
				requests = append(requests, Request{"safefy", p.ID, "PIX code", p.Amount, "BRL", p.Pix.CopyAndPaste, p.Description})
			}
		}
	})
	s.SafePays.change(func() {
		for _, i := range slices.Backward(s.SafePays.invoices) {
			if i.asked != 0 && i.Status != "Paid" && i.Status != "Unpaid" {
				requests = append(requests, Request{"safepays", i.ID, "Invoice to " + i.Email, i.asked, i.Currency, i.Link, i.firstItem()})
			}
		}
	})
	return requests
}

// Response is what a customer does about a request.
type Response string

const (
	Pay    Response = "pay"
	Reject Response = "reject"
	Leave  Response = "leave"
	// Outwait is Leave, with the provider's time running out at once.
	Outwait Response = "outwait"
)

// Respond acts as the customer. The amount is what they pay, which need not be what was asked.
func (s *Sandbox) Respond(request Request, response Response, amount int64) {
	switch request.Provider {
	case "raast":
		s.Raast.respond(request.ID, response, amount)
	case "safefy":
		s.Safefy.change(func() {
			if p := s.Safefy.payment(request.ID); response == Pay {
				p.Amount, p.NetAmount = amount, amount-p.Fee
			}
		})
		s.Safefy.Move(request.ID, map[Response]string{Pay: "Completed", Reject: "Failed", Leave: "Expired", Outwait: "Expired"}[response])
	default:
		s.SafePays.change(func() {
			invoice := s.SafePays.invoice(request.ID)
			if response == Pay {
				invoice.Amount = json.Number(decimal(amount))
			}
			s.SafePays.move(invoice, map[Response]string{Pay: "Paid", Reject: "Failed", Leave: "Unpaid", Outwait: "Unpaid"}[response])
		})
	}
}

func (r *Raast) respond(id string, response Response, amount int64) {
	r.change(func() {
		p := r.payment(id)
		if code := r.code(id); code != nil {
			if code.answered = code.Type == "DYNAMIC"; response == Leave {
				return // its payment is rejected once it has expired
			}
			p = r.scan(code, cmp.Or(amount, code.amount))
		}
		switch response {
		case Pay:
			p.Amount = amount
			r.move(p, "P_CAPTURED")
		case Reject:
			r.log(p, raastLog{Status: "P_REJECTED", Description: "Payment rejected by the payer's bank.", More: "Declined by the payer"})
		case Leave:
			r.move(p, "P_CANCELLED")
		case Outwait:
			p.ExpiresAt = r.now()
			r.log(p, raastLog{Status: "P_REJECTED", Description: "Payment rejected.", ranOut: true})
		}
	})
}
