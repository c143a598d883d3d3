package books

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Reported is a record or a charge as Tillhook's JSON has it.
type Reported struct {
	ID, Provider, State, Kind, Phase, Currency, QR string
	Version, Amount                                int64
	Superseded, Disputed, Late                     bool

	ConnectionID string    `json:"connection_id"`
	BranchID     string    `json:"branch_id"`
	ProviderRef  string    `json:"provider_ref"`
	OrderID      string    `json:"order_id"`
	ChargeID     string    `json:"charge_id"`
	RestOf       string    `json:"rest_of"`
	Paid         int64     `json:"paid_amount"`
	RestPaid     int64     `json:"rest_paid_amount"`
	SalePaid     int64     `json:"sale_paid_amount"`
	SaleDue      int64     `json:"sale_due_amount"`
	Due          int64     `json:"due_amount"`
	Refunded     int64     `json:"refunded_amount"`
	OccurredAt   time.Time `json:"occurred_at"`
	CreatedAt    time.Time `json:"created_at"`
	ExpiresAt    time.Time `json:"expires_at"`
}

// Breach is one of the rules for money, broken.
type Breach struct {
	Rule int
	What string
}

func breach(rule int, format string, values ...any) []Breach {
	return []Breach{{rule, fmt.Sprintf(format, values...)}}
}

var received = []string{"paid", "settled", "partially_refunded", "refunded"}

// See checks anything that Tillhook shows against the rules that hold at every moment, however little it has heard.
func (b *Books) See(reported Reported) []Breach {
	if strings.HasPrefix(reported.ID, "ch_") {
		return b.seeCharge(reported)
	}
	if isLink(reported.ID) {
		return b.seeLink(reported)
	}
	r := b.byRef[reported.ProviderRef]
	if r == nil {
		return breach(2, "Tillhook has a %s record that no provider made", reported.State)
	}
	if first, given := b.named[reported.ID]; given && first != r {
		return breach(4, "one id has been given to both %s and %s", first.Name, r.Name)
	}
	word := Word{r, reported.State}
	b.named[reported.ID], b.Sent[word], b.Shown[word] = r, true, true
	moved := slices.Contains(received, reported.State) || reported.State == "completed"
	if moved && (r.MovedAt.IsZero() || reported.Amount != r.Amount) {
		return breach(2, "%s is shown as %s for %d, and is %s for %d", r.Name, reported.State, reported.Amount, r.State, r.Amount)
	}
	return b.seeOwner(r, reported)
}

// seeCharge allows for a refund or a reversal that Tillhook has yet to hear of, but not for money that never came.
func (b *Books) seeCharge(reported Reported) []Breach {
	sale := b.Sale(reported.ID)
	if sale == nil {
		return nil
	}
	if came := cameFor(b.attemptsOf(sale, true), sale.Currency); reported.SalePaid > came {
		return breach(2, "the sale of %s is shown with %d paid, and only %d ever came", sale.Name, reported.SalePaid, came)
	}
	if came := cameFor(b.withRests(sale, true), sale.Currency); reported.Paid+reported.RestPaid > came {
		return breach(2, "%s is shown as %s with %d paid, and only %d ever came",
			sale.Name, reported.State, reported.Paid+reported.RestPaid, came)
	}
	return nil
}

// Breaches checks what the provider has done for an ask.
func (a *Ask) Breaches() []Breach {
	switch {
	case len(a.Made) > 1:
		return breach(1, "%s of %s made both %s and %s", a.Name, a.Payment.Name, a.Made[0].Name, a.Made[1].Name)
	case a.Denied && len(a.Made) > 0:
		return breach(1, "Tillhook said that %s of %s refunded nothing, and it made %s", a.Name, a.Payment.Name, a.Made[0].Name)
	}
	return nil
}
