package views

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"tillhook/models/alerts"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/reports"
	"tillhook/views/locale"
)

func shopName(ctx context.Context) string { return inert(cmp.Or(directory(ctx).Shop.Name, "Tillhook")) }

func staffFooter(ctx context.Context) string {
	return "Sent by Tillhook for " + shopName(ctx) + ". You choose what it mails you under Your account."
}

func testMark(mode connections.Mode) string {
	if mode == connections.Test {
		return "Test: "
	}
	return ""
}

// AlertLetter tells of items that are open, the most money first, and then of those that are over. It has at most so many.
func AlertLetter(ctx context.Context, open, over []reports.Stake, most int) Letter {
	letter := Letter{Footer: staffFooter(ctx)}
	for _, stake := range open {
		letter.Parts = append(letter.Parts, openItemPart(ctx, stake))
	}
	for _, stake := range over {
		letter.Parts = append(letter.Parts, closedItemPart(ctx, stake.Attention))
	}
	letter.Subject = shopName(ctx) + ": " + letter.Parts[0].Heading
	if others := len(letter.Parts) - 1; others > 0 {
		letter.Subject += fmt.Sprintf(", and %d more", others)
	}
	if left := len(letter.Parts) - most; left > 0 {
		more := LetterPart{LinkLabel: fmt.Sprintf("See %d more", left), Link: frame(ctx).PublicURL + "/attention"}
		if ended := min(left, len(over)); ended > 0 {
			more.Lines = []string{counted(int64(ended), "more is over.", "more are over.")}
		}
		letter.Parts = append(letter.Parts[:most], more)
	}
	return letter
}

func openItemPart(ctx context.Context, stake reports.Stake) LetterPart {
	headline, lines := stakeHeadline(stake), []string{"At " + shopName(ctx) + ", since " + clockTime(ctx, stake.OpenedAt) + "."}
	if headline != stake.Title {
		lines[0] = shopName(ctx) + ": " + stake.Title + "."
	}
	for _, c := range stake.Cases[:min(len(stake.Cases), casesShown)] {
		facts := []string{"", c.Who, c.Reference, clockTime(ctx, c.At)}
		if c.Amount > 0 {
			facts[0] = money.Format(c.Amount, c.Currency)
		}
		lines = append(lines, "• "+strings.Join(slices.DeleteFunc(facts, func(fact string) bool { return fact == "" }), ", "))
	}
	if others := stake.Total - casesShown; others > 0 && len(stake.Cases) > 0 {
		lines = append(lines, fmt.Sprintf("• and %d more", others))
	}
	lines = append(lines, strings.TrimSpace(stake.Detail+" "+adviseOn(ctx, stake.Attention).words))
	for i := range lines {
		lines[i] = inert(lines[i])
	}
	return LetterPart{testMark(stake.Mode) + inert(headline), lines, "Deal with it", frame(ctx).PublicURL + "/attention#" + stake.ID.String()}
}

// stillToDo is for items that close by themselves though something may be left.
var stillToDo = map[ledger.AttentionKind]string{
	reports.SignaturesFailing: "A webhook has got through, or the endpoint is off. Those that were rejected still count for nothing: replay them, or reconcile.",
	reports.WebhooksMissed:    "Reconciling has stopped finding such payments, which does not prove that webhooks arrive: see Health.",
	reports.ConnectionSilent:  "That does not prove that webhooks arrive: see Health.",
}

func closedItemPart(ctx context.Context, item *reports.Attention) LetterPart {
	how := strings.TrimSpace("It has not needed attention since " + clockTime(ctx, item.ClosedAt) + ". " + stillToDo[item.Kind])
	if item.ClosedBy != "" {
		how = "Closed by " + item.ClosedBy + " on " + clockTime(ctx, item.ClosedAt) + ": " + item.Note
	}
	return LetterPart{Heading: testMark(item.Mode) + "It is over: " + inert(item.Title), Lines: []string{shopName(ctx) + ". " + inert(how)}}
}

// DayCloseLetter has the figures of the day close's first table.
func DayCloseLetter(ctx context.Context, report reports.DayClose, openItems int64) Letter {
	day := report.From.Format("Monday 2 January")
	letter := Letter{Subject: shopName(ctx) + ": " + testMark(report.Mode) + "day close for " + day, Footer: staffFooter(ctx)}
	for _, t := range report.Totals {
		cells, answer := ledgerCells(t)
		part := LetterPart{Heading: testMark(report.Mode) + ledgerColumns[answer] + ": " + formatAmount(cells[answer], t.Currency)}
		for i, amount := range cells {
			if i != answer && (amount != nil || ledgerColumns[i] == "Fees") {
				part.Lines = append(part.Lines, ledgerColumns[i]+": "+cmp.Or(formatAmount(amount, t.Currency), "not known"))
			}
		}
		if part.Lines = append(part.Lines, "Payments: "+number(t.PaymentsIn)); t.InexactMoves > 0 {
			part.Lines = append(part.Lines, "The provider has not given every amount, so these figures are not exact.")
		}
		letter.Parts = append(letter.Parts, part)
	}
	last := LetterPart{LinkLabel: "Open the day close", Link: frame(ctx).PublicURL + dayPath(report.Span, 0)}
	if last.Lines = []string{day + ", midnight to midnight, as it stands now."}; len(report.Totals) == 0 {
		last.Heading = testMark(report.Mode) + "No money moved"
	}
	if openItems > 0 {
		last.Lines = append(last.Lines, counted(openItems, "thing needs", "things need")+" attention.")
	}
	letter.Parts = append(letter.Parts, last)
	return letter
}

// CustomerLetter is a receipt, or a note that an attempt has failed.
func CustomerLetter(ctx context.Context, kind alerts.Kind, invoice *alerts.Invoice) Letter {
	shop, amount, charge := shopName(ctx), formatAmount(invoice.Amount, invoice.Currency), &invoice.Charge
	part := LetterPart{
		Heading:   "Your payment of " + amount + " did not go through",
		Lines:     []string{"An attempt to pay this invoice from " + shop + " has failed. You can try again, with the same card or another."},
		LinkLabel: "Pay the invoice", Link: invoice.PayLink(),
	}
	if kind == alerts.Receipt {
		paidOn := shopTime(ctx, invoice.OccurredAt, locale.LongDate)
		part = LetterPart{Heading: "Receipt for " + amount, Lines: []string{shop + " received your payment on " + paidOn + ". Thank you."}}
	}
	if kind == alerts.Receipt && charge.ID != 0 {
		part.LinkLabel, part.Link = "See the receipt", frame(ctx).PublicURL+charge.ReceiptPath()
	}
	if reference := charge.Reference(); reference != "" {
		part.Lines = append(part.Lines, "Reference: "+inert(reference))
	}
	part.Lines = append(part.Lines, "Invoice: "+inert(invoice.ProviderRef))
	return Letter{shop + ": " + part.Heading, []LetterPart{part}, "You have this because " + shop + " sent an invoice to this address."}
}

// AccessLetter carries an invitation or a reset link.
func AccessLetter(ctx context.Context, n *alerts.Notice, path string) Letter {
	shop, from := shopName(ctx), inert(cmp.Or(n.About.From, "An admin"))
	part := LetterPart{Heading: "Choose a new password", LinkLabel: "Choose a password", Link: frame(ctx).PublicURL + path}
	switch n.Kind {
	case alerts.Invitation:
		part.Heading, part.LinkLabel = "You are invited", "Join"
		part.Lines = []string{from + " has invited you to " + shop + ", in the " + string(n.About.Role) + " role."}
	case alerts.Reset:
		part.Lines = []string{from + " has made you a link to choose a new password for " + shop + "."}
	default:
		part.Lines = []string{"Someone has asked for a new password for your account at " + shop + ". If it was not you, nothing has changed."}
	}
	part.Lines = append(part.Lines, "The link works once, until "+exactTime(ctx, n.EndsAt)+". Do not pass it on.")
	return Letter{shop + ": " + part.Heading, []LetterPart{part}, "Sent by Tillhook for " + shop + "."}
}

// TestLetter is what a test button sends.
func TestLetter(ctx context.Context) Letter {
	lines := []string{"When something at " + shopName(ctx) + " needs attention, it will be told here."}
	part := LetterPart{"This is a test, and it got through", lines, "See what needs attention", frame(ctx).PublicURL + "/attention"}
	return Letter{shopName(ctx) + ": a test from Tillhook", []LetterPart{part}, staffFooter(ctx)}
}
