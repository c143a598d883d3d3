package pieces

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"tillhook/models/calendar"
	"tillhook/models/desk"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/models/text"
	"tillhook/views/story"
	"tillhook/views/ui"
)

// report is plain text, with a fact to a line. Ids and figures are in no sentence, so that they can be pasted into a provider's search.
type report struct {
	ctx context.Context //nolint:containedctx // it lives for one call
	strings.Builder
}

func (r *report) section(title string) { r.WriteString("\n" + title + "\n") }

func (r *report) fact(name phrase.Wording, value string) {
	if value != "" {
		r.WriteString(ui.Tr(r.ctx, name) + ": " + text.Line(value) + "\n")
	}
}

func (r *report) amount(minor *int64, currency string) {
	if minor != nil {
		r.fact("Amount", currency+" "+money.Decimal(*minor, currency))
	}
}

func (r *report) time(name phrase.Wording, at calendar.Instant) {
	if local := ui.Local(r.ctx, at); at != 0 {
		r.fact(name, local.Format("2006-01-02 15:04:05 -07:00")+" ("+local.Location().String()+")")
	}
}

// ForTheProvider is what their support will ask for.
func ForTheProvider(ctx context.Context, e *desk.Evidence) string {
	r := &report{ctx: ctx}
	r.fact("Provider", e.Connection.Provider.Info().Title)
	r.fact("Mode", ui.Tr(ctx, ui.ModeWords[e.Connection.Mode]))
	r.fact("Merchant", e.Connection.MerchantID)
	for _, record := range e.Records {
		r.record(record)
	}
	for _, c := range e.Charges {
		r.charge(c)
	}
	if len(e.Deliveries) == 0 {
		r.section(ui.Tr(ctx, "We hold no webhook about this."))
	}
	for _, d := range e.Deliveries {
		r.delivery(d)
	}
	return e.WithoutSecrets(r.String())
}

func (r *report) record(record *ledger.Record) {
	r.section(ui.Tr(r.ctx, ui.KindNames[record.Kind].One))
	r.fact("Your id", record.ProviderRef)
	r.fact("End-to-end id", record.Details.EndToEndID)
	r.fact("Request id", record.Details.RequestID)
	r.fact("Order|purchase", record.Details.OrderID)
	r.fact("Payment", record.PaymentRef)
	r.fact("Settlement", record.Details.SettlementRef)
	r.amount(record.Amount, record.Currency)
	r.fact("State in our books", ui.StateLabels[record.State].Say(r.ctx))
	if record.Dating == ledger.DatedByDay {
		r.fact("Day", ui.Local(r.ctx, record.OccurredAt).Format("2006-01-02"))
	} else {
		r.time("Time", record.OccurredAt)
	}
}

func (r *report) charge(c *sales.Charge) {
	r.section(ui.Tr(r.ctx, "Charge|noun"))
	r.fact("Our id", c.Ref)
	r.fact("Your id", c.PaymentRef)
	r.fact("QR code", c.CodeID)
	if c.Kind != providers.ChargeStaticQR { // which was never sent to them
		r.fact("Request id", c.RequestID)
	}
	r.amount(&c.Amount, c.Currency)
	r.time("Time", c.CreatedAt)
	r.time("Expiry", c.ExpiresAt)
}

func (r *report) delivery(d *ledger.Delivery) {
	switch {
	case d.Signature == ledger.SignatureFetched:
		r.section(ui.Tr(r.ctx, "Read from your API"))
	case d.ReplayOf != 0:
		r.section(ui.Tr(r.ctx, "Webhook, judged again by us"))
	default:
		r.section(ui.Tr(r.ctx, "Webhook that we received"))
	}
	r.fact("Our id", d.ID.String())
	r.time("Time", d.ReceivedAt)
	r.fact("Event", d.EventType)
	r.fact("Your id", cmp.Or(d.ProviderRef, d.EventKey))
	r.amount(d.Amount, d.Currency)
	r.fact("Signature", ui.SignatureLabels[d.Signature].Say(r.ctx))
	r.fact("Outcome", ui.OutcomeLabels[d.Outcome].Say(r.ctx))
	if slices.Contains([]ledger.Outcome{ledger.Rejected, ledger.Held, ledger.Refuted, ledger.Unreadable}, d.Outcome) {
		var why phrase.Phrase
		if d.Outcome == ledger.Rejected {
			why, _ = story.Rejection(ui.Directory(r.ctx).AnyEndpoint(d.EndpointID), d.Cause)
		}
		r.fact("Why we did not count it", ui.Say(r.ctx, phrase.Sentences(why, d.Detail.Said())))
	}
}
