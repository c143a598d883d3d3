package story

import (
	"cmp"
	"context"
	"slices"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/views/locale"
	"tillhook/views/ui"
)

var ChargeLabels = map[sales.ChargeState]ui.Label{
	sales.ChargeOpen:      {Word: "Open", Tone: ui.Info, Icon: ui.IconClock},
	sales.ChargePaid:      {Word: "Paid", Tone: ui.Good, Icon: ui.IconCheck},
	sales.ChargeUnderpaid: {Word: "Underpaid", Tone: ui.Warn, Icon: ui.IconAlert},
	sales.ChargeOverpaid:  {Word: "Overpaid", Tone: ui.Warn, Icon: ui.IconAlert},
	sales.ChargeFailed:    {Word: "Failed", Tone: ui.Bad, Icon: ui.IconCross},
	sales.ChargeExpired:   {Word: "Expired", Tone: ui.Neutral, Icon: ui.IconClock},
	sales.ChargeCancelled: {Word: "Cancelled", Tone: ui.Neutral, Icon: ui.IconBan},
}

var ChargeKindWords = map[providers.ChargeKind]phrase.Wording{
	providers.ChargeQR:       "QR code",
	providers.ChargeStaticQR: "Static code",
	providers.ChargeRTPNow:   "Request to pay",
	providers.ChargeRTPLater: "Request to pay later",
	providers.ChargeInvoice:  "Invoice",
}

func WayToPay(c *sales.Charge) phrase.Wording {
	if c.LinkRef != "" {
		return "Pay link"
	} else if c.ByChat {
		return "By chat"
	}
	return ChargeKindWords[c.Kind]
}

// Instruction tells the customer what is awaited.
func Instruction(ctx context.Context, c *sales.Charge) string {
	switch {
	case c.Phase == sales.Sending:
		return ui.Tr(ctx, "One moment…")
	case c.Phase == sales.Unknown:
		return ui.Tr(ctx, "The provider has not answered")
	case c.ByChat:
		return ui.Tr(ctx, "Send this code to the customer, who opens it in their bank's app")
	case c.AsksAPayer():
		return ui.Tr(ctx, "Waiting for approval in the bank app")
	case c.Kind == providers.ChargeStaticQR:
		return ui.Tr(ctx, "Scan, and enter this amount")
	}
	return ui.Tr(ctx, "Scan to pay")
}

// Scannable is the string to draw, while there is one.
func Scannable(c *sales.Charge) string {
	if !c.Waiting() {
		return ""
	}
	return cmp.Or(c.Code, c.Link)
}

func IsTest(ctx context.Context, connection storage.ConnectionID) bool {
	return ui.Directory(ctx).AnyConnection(connection).Mode == connections.Test
}

func LocalTime(ctx context.Context, at calendar.Instant) string {
	return ui.ShopTime(ctx, at, locale.DateAndClock)
}

// SaleLabel is a whole sale's, given its current attempt. It is never a plain "Paid" once money has gone back.
func SaleLabel(c *sales.Charge) ui.Label {
	switch s := c.Overall; {
	case c.State == sales.ChargeOpen:
		return ChargeLabels[c.State]
	case s.HasRefunds() && s.Kept() == 0:
		return ui.StateLabels[state.Refunded]
	case s.Surplus() == s.Amount && s.PaidTimes == 2:
		return ui.Label{Word: "Paid twice", Tone: ui.Warn, Icon: ui.IconAlert}
	case s.Surplus() > 0:
		return ChargeLabels[sales.ChargeOverpaid]
	case s.GivenBack(), s.Lacks() == 0 && (s.Kept() < s.Amount || s.RefundInexact):
		return ui.StateLabels[state.PartiallyRefunded]
	case s.Short():
		return ChargeLabels[sales.ChargeUnderpaid]
	case s.MadeUpByHand():
		return ui.Label{Word: SettledAnotherWay, Tone: ui.Info, Icon: ui.IconSettled}
	case s.Covered() && s.HasRefunds(): // only what was too much
		return ui.Label{Word: "Paid", Tone: ui.Info, Icon: ui.IconRefund}
	case s.Covered():
		return ChargeLabels[sales.ChargePaid]
	}
	return ChargeLabels[c.State]
}

// ChargeLabel is one attempt's. One that has had money looks as its sale does, so that no part reads as the whole.
func ChargeLabel(c *sales.Charge) ui.Label {
	switch look := SaleLabel(c); {
	case c.PaidTimes == 0:
		return ChargeLabels[c.State]
	case look.Tone == ui.Good && c.State == sales.ChargeUnderpaid:
		return ui.Label{Word: "Paid in parts", Tone: ui.Good, Icon: ui.IconSettled}
	default:
		return look
	}
}

// StageName is what scripts know a result by. Only "paid" and "overpaid" chime.
func StageName(c *sales.Charge) string {
	switch s := c.Overall; {
	case s.GivenBack(), s.Lacks() == 0 && s.HasRefunds():
		return "refunded"
	case s.Surplus() > 0:
		return string(sales.ChargeOverpaid)
	case s.MadeUpByHand():
		return "settled"
	case s.Short():
		return string(sales.ChargeUnderpaid)
	case s.Covered():
		return string(sales.ChargePaid)
	}
	return string(c.State)
}

// SaleResult is what is said of a sale that is not waiting to be paid, at the till, on a screen and on paper.
type SaleResult struct {
	ui.Label
	Title, Figure string
	Notes         []string
}

func ResultOf(ctx context.Context, c *sales.Charge) SaleResult {
	s := c.Overall
	amount := func(minor int64) string { return ui.LocalAmount(ctx, minor, c.Currency) }
	r := SaleResult{Label: SaleLabel(c), Figure: amount(s.Amount), Notes: Oddities(ctx, c)}
	switch {
	case s.Short():
		r.Label, r.Title = ChargeLabels[sales.ChargeUnderpaid], ui.Tr(ctx, "Received {}", amount(s.Received()))
		r.Figure, r.Notes = r.Notes[0], r.Notes[1:]
	case s.HasRefunds() && s.Kept() == 0:
		r.Label, r.Figure = ui.StateLabels[state.Refunded], amount(s.Returned())
	case s.GivenBack(): // the provider has not said how much
		r.Label, r.Figure = ui.StateLabels[state.PartiallyRefunded], amount(s.Held)
	case s.Lacks() == 0 && s.Kept() >= s.Amount:
		r.Figure = amount(s.Amount + s.Surplus())
	case s.Lacks() == 0:
		r.Figure = amount(s.Received())
	}
	r.Title = cmp.Or(r.Title, r.Say(ctx))
	return r
}

// Oddities say how a sale's money differs from what was asked for. What is left to pay comes first.
func Oddities(ctx context.Context, c *sales.Charge) (sentences []string) {
	s := c.Overall
	if s.Short() {
		sentences = append(sentences, ui.Tr(ctx, "{} left to pay", ui.LocalAmount(ctx, s.Lacks(), c.Currency)))
	} else if s.Surplus() > 0 {
		sentences = append(sentences, ui.Tr(ctx, "{} too much", ui.LocalAmount(ctx, s.Surplus(), c.Currency)))
	}
	if s.RefundInexact {
		sentences = append(sentences, ui.Tr(ctx, "Some was refunded"))
	} else if s.Refunded > 0 && s.Kept() > 0 {
		sentences = append(sentences, ui.Tr(ctx, "{} refunded", ui.LocalAmount(ctx, s.Refunded, c.Currency)))
	}
	if s.TakenByHand > 0 {
		sentences = append(sentences, ui.Tr(ctx, "{} paid another way", ui.LocalAmount(ctx, s.TakenByHand, c.Currency)))
	}
	if s.HandedBack > 0 {
		sentences = append(sentences, ui.Tr(ctx, "{} handed back", ui.LocalAmount(ctx, s.HandedBack, c.Currency)))
	}
	if s.Surplus() >= s.Amount && s.PaidTimes > 2 {
		sentences = append(sentences, ui.Tr(ctx, "Paid {} times", ui.LocalNumber(ctx, int64(s.PaidTimes))))
	}
	// A customer who pays the first code while the next is up has simply paid.
	if c.OnlyLate() || (s.Late && c.HasNews()) {
		sentences = append(sentences, ui.Tr(ctx, "Paid late"))
	}
	return sentences
}

func PartlyPaidSentence(ctx context.Context, c *sales.Charge) string {
	return ui.Tr(ctx, "Received {paid}, {due} left to pay",
		"paid", ui.LocalAmount(ctx, c.Overall.Received(), c.Currency), "due", ui.LocalAmount(ctx, c.Overall.Lacks(), c.Currency))
}

// LeftBehindSentence is for a sale that its cashier has moved on from.
func LeftBehindSentence(ctx context.Context, c *sales.Charge) string {
	switch s := c.Overall; {
	case s.Misfit:
		return ui.Tr(ctx, "A payment came that does not fit an earlier sale of {}", ui.LocalAmount(ctx, s.Amount, c.Currency))
	case s.Short():
		return ui.Tr(ctx, "Earlier sale: {}", PartlyPaidSentence(ctx, c))
	case s.MadeUpByHand() && s.Surplus() == 0:
		return ui.Tr(ctx, "An earlier sale of {} was settled another way", ui.LocalAmount(ctx, s.Amount, c.Currency))
	case !c.HasNews():
		return ui.Tr(ctx, "Still unpaid: {}", ui.LocalAmount(ctx, s.Amount, c.Currency))
	case s.Lacks() > 0:
		return ui.Tr(ctx, "A payment for an earlier sale of {} has gone back", ui.LocalAmount(ctx, s.Amount, c.Currency))
	case s.Surplus() > 0:
		return ui.Tr(ctx, "An earlier sale was paid {} too much", ui.LocalAmount(ctx, s.Surplus(), c.Currency))
	case s.HasRefunds():
		return ui.Tr(ctx, "An earlier sale of {} was paid, and has a refund", ui.LocalAmount(ctx, s.Amount, c.Currency))
	}
	return ui.Tr(ctx, "An earlier sale has now been paid: {}", ui.LocalAmount(ctx, c.Overall.Amount, c.Currency))
}

func SaleInDoubt(sale sales.Sale, situation reports.Situation) bool {
	return slices.ContainsFunc(sale.AllPayments, (*ledger.Record).InDoubt) || (situation.LeakedProof != nil && sale.Overall.Paid > 0)
}

const SettledAnotherWay phrase.Wording = "Settled another way"

func HandoverTotalWords(ctx context.Context, t reports.HandoverTotal) string {
	return ui.Tr(ctx, "Taken: {taken}. Handed back: {back}. Net: {net}.",
		"taken", ui.LocalAmount(ctx, t.Taken, t.Currency), "back", ui.LocalAmount(ctx, t.HandedBack, t.Currency),
		"net", ui.LocalAmount(ctx, t.Net(), t.Currency))
}

const ApartFromProviders phrase.Wording = "This went through no provider, so it is in none of their figures, and not in the export."
