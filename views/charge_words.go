package views

import (
	"cmp"
	"context"
	"strconv"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/errs"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
)

// word marks English that is translated where it is shown.
func word(english string) string { return english }

var chargeLabels = map[sales.ChargeState]label{
	sales.ChargeOpen:      {word("Open"), info, iconClock},
	sales.ChargePaid:      {word("Paid"), good, iconCheck},
	sales.ChargeUnderpaid: {word("Underpaid"), warn, iconAlert},
	sales.ChargeOverpaid:  {word("Overpaid"), warn, iconAlert},
	sales.ChargeFailed:    {word("Failed"), bad, iconCross},
	sales.ChargeExpired:   {word("Expired"), neutral, iconClock},
	sales.ChargeCancelled: {word("Cancelled"), neutral, iconBan},
}

var chargeKindWords = map[providers.ChargeKind]string{
	providers.ChargeQR:       word("QR code"),
	providers.ChargeStaticQR: word("Static code"),
	providers.ChargeRTPNow:   word("Request to pay"),
	providers.ChargeRTPLater: word("Request to pay later"),
	providers.ChargeInvoice:  word("Invoice"),
}

// chargeLook is never a plain "Paid" for money that has gone back.
func chargeLook(c *sales.Charge) label {
	switch {
	case c.HasRefunds() && c.Held() == 0:
		return stateLabels[state.Refunded]
	case c.WholeDue > 0:
		return chargeLabels[sales.ChargeUnderpaid]
	case c.Excess() > 0 && c.Held() > c.Amount:
		return chargeLabels[sales.ChargeOverpaid]
	case c.HasRefunds() && c.Due() == 0:
		return stateLabels[state.PartiallyRefunded]
	case c.MadeUp():
		return label{word("Paid in parts"), good, iconSettled}
	}
	return chargeLabels[c.State]
}

func chargeLabel(ctx context.Context, c *sales.Charge) label {
	look := chargeLook(c)
	look.word = tr(ctx, look.word)
	return look
}

// stageName is what scripts know a result by. Only "paid" and "overpaid" chime.
func stageName(c *sales.Charge) string {
	if c.HasRefunds() && c.Covered() {
		return "refunded"
	}
	if c.WholeDue > 0 {
		return string(sales.ChargeUnderpaid)
	}
	return string(c.State)
}

// headlineAmount is what stands under a result's word.
func headlineAmount(c *sales.Charge) int64 {
	if c.HasRefunds() && c.Held() == 0 {
		return c.Refunded()
	}
	return cmp.Or(c.PaidAmount, c.Amount)
}

// oddities say how the money differs from what was asked for.
func oddities(ctx context.Context, c *sales.Charge) (sentences []string) {
	if c.RestPaid > 0 {
		sentences = append(sentences, tr(ctx, "The other {} was paid separately", localAmount(ctx, c.RestPaid, c.Currency)))
	}
	if c.WholeDue > 0 || (c.State == sales.ChargeUnderpaid && c.Due() > 0) {
		sentences = append(sentences, tr(ctx, "{} short", localAmount(ctx, cmp.Or(c.WholeDue, c.Due()), c.Currency)))
	} else if c.Excess() > 0 && c.Held() > c.Amount {
		sentences = append(sentences, tr(ctx, "{} too much", localAmount(ctx, c.Held()-c.Amount, c.Currency)))
	}
	if c.RefundInexact {
		sentences = append(sentences, tr(ctx, "Some was refunded"))
	} else if c.Refunded() > 0 && c.Held() > 0 {
		sentences = append(sentences, tr(ctx, "{} refunded", localAmount(ctx, c.Refunded(), c.Currency)))
	}
	if c.State == sales.ChargeOverpaid && c.PaidTimes > 1 {
		sentences = append(sentences, tr(ctx, "Paid {} times", strconv.Itoa(c.PaidTimes)))
	}
	if c.Late {
		sentences = append(sentences, tr(ctx, "Paid late"))
	}
	return sentences
}

// instruction tells the customer what is awaited.
func instruction(ctx context.Context, c *sales.Charge) string {
	switch {
	case c.Phase == sales.Sending:
		return tr(ctx, "One moment…")
	case c.Phase == sales.Unknown:
		return tr(ctx, "The provider has not answered")
	case c.AsksAPayer():
		return tr(ctx, "Waiting for approval in the bank app")
	case c.Kind == providers.ChargeStaticQR:
		return tr(ctx, "Scan, and enter this amount")
	}
	return tr(ctx, "Scan to pay")
}

// scannable is the string to draw, while there is one.
func scannable(c *sales.Charge) string {
	if !c.Waiting() {
		return ""
	}
	return cmp.Or(c.Code, c.Link)
}

func isTest(ctx context.Context, connection storage.ConnectionID) bool {
	return directory(ctx).AnyConnection(connection).Mode == connections.Test
}

func localTime(ctx context.Context, at calendar.Instant) string {
	if frame(ctx).Language == people.English {
		return local(ctx, at).Format("2 Jan 2006, 15:04")
	}
	return local(ctx, at).Format("02/01/2006 15:04")
}

// way is one choice of connection and kind at the till.
type way struct {
	option
	kind   providers.ChargeKind
	isLast bool
}

func (p TillPage) ways(ctx context.Context) (ways []way) {
	for _, c := range directory(ctx).Connections {
		name := c.Name
		if c.Mode == connections.Test {
			name += " (" + tr(ctx, "Test") + ")"
		}
		for _, offer := range c.Provider.Info().Offers {
			value, words := c.ID.String()+" "+string(offer.Kind), tr(ctx, chargeKindWords[offer.Kind])
			wasLast := p.Last != nil && p.Last.ConnectionID == c.ID && p.Last.Kind == offer.Kind
			if c.Charges() && offer.Kind != providers.ChargeStaticQR {
				ways = append(ways, way{option{value: value, label: words + " · " + name}, offer.Kind, wasLast})
			}
			for _, code := range p.Codes {
				if c.Charges() && offer.Kind == providers.ChargeStaticQR && code.ConnectionID == c.ID {
					choice := option{value: value + " " + code.ID.String(), label: words + " “" + code.Name + "” · " + name}
					ways = append(ways, way{choice, offer.Kind, wasLast && p.Last.CodeID == code.CodeID})
				}
			}
		}
	}
	return ways
}

func (p TillPage) screenOptions(ctx context.Context) []optionGroup {
	options := []option{{label: tr(ctx, "This device")}}
	for _, screen := range p.Screens {
		name := screen.Name
		if !screen.Online(frame(ctx).Now) {
			name = tr(ctx, "{} (offline)", name)
		}
		options = append(options, option{value: screen.ID.String(), label: name})
	}
	return ungrouped(options...)
}

func (p TillPage) currencyOptions(ctx context.Context) []optionGroup {
	for _, c := range directory(ctx).Connections {
		if offer, err := c.Offer(string(providers.ChargeInvoice)); err == nil {
			return optionsOf(offer.Currencies, func(code string) string { return code })
		}
	}
	return nil
}

// form is the till's form with its error translated, and moved to a field that the till has.
func (p TillPage) form(ctx context.Context) Form {
	form := p.Form
	if fault := form.Error; fault != nil {
		field := map[string]string{"raast_id": "iban", "connection_id": "", "kind": "", "static_code_id": ""}
		form.Error = &errs.Error{Field: fault.Field, Message: trError(ctx, fault)}
		if moved, has := field[fault.Field]; has {
			form.Error.Field = moved
		}
	}
	return form
}
