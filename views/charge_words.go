package views

import (
	"cmp"
	"context"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/sales"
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

func wayWords(c *sales.Charge) string {
	if c.LinkRef != "" {
		return word("Pay link")
	}
	return chargeKindWords[c.Kind]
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
