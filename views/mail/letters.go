package mail

import (
	"cmp"
	"context"

	"tillhook/models/alerts"
	"tillhook/models/connections"
	"tillhook/models/people"
	"tillhook/models/phrase"
	"tillhook/models/reports"
	"tillhook/models/storage"
	"tillhook/views/locale"
	"tillhook/views/story"
	"tillhook/views/ui"
)

func shopName(ctx context.Context) string {
	return asWritten(cmp.Or(ui.Directory(ctx).Shop.Name, "Tillhook"))
}

// placeName is the shop's own for what has no branch.
func placeName(ctx context.Context, branch storage.BranchID) string {
	return asWritten(cmp.Or(ui.ShopName(ctx, branch), "Tillhook"))
}

// newLetter starts its subject with the shop's name.
func newLetter(ctx context.Context, subject, footer string, parts ...LetterPart) Letter {
	return Letter{Language: ui.FrameOf(ctx).Language, Subject: fromTheShop(ctx, subject), Parts: parts, Footer: footer}
}

func fromTheShop(ctx context.Context, words string) string {
	return ui.Reader(ctx).Isolated(shopName(ctx)) + ": " + words
}

// sayInertly is say for a phrase with values that others wrote.
func sayInertly(ctx context.Context, phrase phrase.Phrase) string {
	return ui.Say(ctx, phrase.Cleaned(inert))
}

func staffFooter(ctx context.Context) string {
	return ui.Tr(ctx, "Sent by Tillhook for {}. You choose what it mails you under Your account.", shopName(ctx))
}

func markedIfTest(ctx context.Context, mode connections.Mode, heading string) string {
	if mode == connections.Test {
		return ui.Tr(ctx, "Test: {}", heading)
	}
	return heading
}

// DayCloseLetter has the figures of the day close's first table.
func DayCloseLetter(ctx context.Context, report reports.DayClose, openItems int64) Letter {
	day := ui.FormatTime(ctx, report.From, locale.LongDay)
	var parts []LetterPart
	for _, t := range report.Totals {
		parts = append(parts, takingsPart(ctx, report.Mode, t))
	}
	for _, t := range report.HandoverTotals {
		parts = append(parts, LetterPart{
			Heading: markedIfTest(ctx, report.Mode, ui.Tr(ctx, story.SettledAnotherWay)),
			Lines:   []string{story.HandoverTotalWords(ctx, t), ui.Tr(ctx, story.ApartFromProviders)},
		})
	}
	last := LetterPart{
		Lines:     []string{ui.Tr(ctx, "{}, midnight to midnight, as it stands now.", day)},
		LinkLabel: ui.Tr(ctx, "Open the day close"), Link: ui.FrameOf(ctx).PublicURL + ui.DayPath(report.Span, 0),
	}
	if report.Viewer.Limited() {
		last.Lines = append(last.Lines, asWritten(ui.ShownShopName(ctx, report.Viewer.Set)))
	}
	if len(parts) == 0 {
		last.Heading = markedIfTest(ctx, report.Mode, ui.Tr(ctx, "No money moved"))
	}
	if report.InDoubt > 0 {
		last.Lines = append(last.Lines, ui.Say(ctx, story.PaymentsInDoubt.Counting(report.InDoubt)))
	}
	if openItems > 0 {
		last.Lines = append(last.Lines, ui.Say(ctx, story.NeedingAttention.Counting(openItems)))
	}
	return newLetter(ctx, markedIfTest(ctx, report.Mode, ui.Tr(ctx, "day close for {}", day)), staffFooter(ctx), append(parts, last)...)
}

func takingsPart(ctx context.Context, mode connections.Mode, t *reports.Total) LetterPart {
	cells, answer := story.LedgerCells(t)
	line := func(column int) string {
		return ui.Tr(ctx, story.LedgerColumns[column]) + ": " + cmp.Or(ui.AmountIfKnown(ctx, cells[column], t.Currency), ui.Tr(ctx, "not known"))
	}
	part := LetterPart{Heading: markedIfTest(ctx, mode, line(answer))}
	for i, amount := range cells {
		if i != answer && (amount != nil || i == story.FeesColumn) {
			part.Lines = append(part.Lines, line(i))
		}
	}
	if part.Lines = append(part.Lines, ui.Tr(ctx, "Payments")+": "+ui.LocalNumber(ctx, t.PaymentsIn)); t.InexactMoves > 0 {
		part.Lines = append(part.Lines, ui.Tr(ctx, "The provider has not given every amount, so these figures are not exact."))
	}
	return part
}

// CustomerLetter is a receipt, or a note that an attempt has failed.
func CustomerLetter(ctx context.Context, kind alerts.Kind, invoice *alerts.Invoice) Letter {
	shop := placeName(ctx, invoice.Branch(ui.Directory(ctx)))
	amount, charge := ui.AmountIfKnown(ctx, invoice.Amount, invoice.Currency), &invoice.Charge
	part := LetterPart{
		Heading: ui.Tr(ctx, "Your payment of {} did not go through", amount),
		Lines: []string{
			ui.Tr(ctx, "An attempt to pay this invoice from {} has failed. You can try again, with the same card or another.", shop),
		},
		LinkLabel: ui.Tr(ctx, "Pay the invoice"), Link: invoice.PayLink(),
	}
	if kind == alerts.Receipt {
		thanks := ui.Tr(ctx, "{shop} received your payment on {day}. Thank you.", "shop", shop,
			"day", ui.ShopTime(ctx, invoice.OccurredAt, locale.LongDate))
		part = LetterPart{Heading: ui.Tr(ctx, "Receipt for {}", amount), Lines: []string{thanks}}
	}
	if kind == alerts.Receipt && charge.ID != 0 && ui.FrameOf(ctx).CustomersCanOpen {
		part.LinkLabel, part.Link = ui.Tr(ctx, "See the receipt"), ui.FrameOf(ctx).PublicURL+charge.ReceiptPath()
	}
	if reference := charge.Reference(); reference != "" {
		part.Lines = append(part.Lines, ui.Tr(ctx, "Reference: {}", asWritten(reference)))
	}
	part.Lines = append(part.Lines, ui.Tr(ctx, "Invoice: {}", inert(invoice.ProviderRef)))
	return newLetter(ctx, part.Heading, ui.Tr(ctx, "You have this because {} sent an invoice to this address.", shop), part)
}

var invitedAs = map[people.Role]phrase.Wording{
	people.Cashier:    "{name} has invited you to {shop}, in the cashier role.",
	people.Support:    "{name} has invited you to {shop}, in the support role.",
	people.Bookkeeper: "{name} has invited you to {shop}, in the bookkeeper role.",
	people.Manager:    "{name} has invited you to {shop}, in the manager role.",
	people.Admin:      "{name} has invited you to {shop}, in the admin role.",
}

func AccessLetter(ctx context.Context, n *alerts.Notice, path string) Letter {
	shop, from := shopName(ctx), cmp.Or(inert(n.About.From), ui.Tr(ctx, "An admin"))
	part := LetterPart{Heading: ui.Tr(ctx, "Choose a new password"), LinkLabel: ui.Tr(ctx, "Choose a password"),
		Link: ui.FrameOf(ctx).PublicURL + path}
	var why string
	switch n.Kind {
	case alerts.Invitation:
		part.Heading, part.LinkLabel = ui.Tr(ctx, "You are invited"), ui.Tr(ctx, "Join")
		why = ui.Tr(ctx, invitedAs[n.About.Role], "name", from, "shop", shop)
	case alerts.Reset:
		why = ui.Tr(ctx, "{name} has made you a link to choose a new password for {shop}.", "name", from, "shop", shop)
	default:
		why = ui.Tr(ctx, "Someone has asked for a new password for your account at {}. If it was not you, nothing has changed.", shop)
	}
	part.Lines = []string{why, ui.Tr(ctx, "The link works once, until {}. Do not pass it on.", ui.ExactTime(ctx, n.EndsAt))}
	return newLetter(ctx, part.Heading, ui.Tr(ctx, "Sent by Tillhook for {}.", shop), part)
}

func TestLetter(ctx context.Context) Letter {
	return newLetter(ctx, ui.Tr(ctx, "a test from Tillhook"), staffFooter(ctx), LetterPart{
		Heading:   ui.Tr(ctx, "This is a test, and it got through"),
		Lines:     []string{ui.Tr(ctx, "When something at {} needs attention, it will be told here.", shopName(ctx))},
		LinkLabel: ui.Tr(ctx, "See what needs attention"), Link: ui.FrameOf(ctx).PublicURL + "/attention",
	})
}

func RecoveredLetter(ctx context.Context, n *alerts.Notice) Letter {
	part := LetterPart{Heading: ui.Tr(ctx, "The recovery phrase has been used"), Lines: []string{
		ui.Tr(ctx, "It reset the password of {name} on {time}.", "name", inert(n.About.From), "time", ui.ExactTime(ctx, n.CreatedAt)),
		ui.Tr(ctx, story.IfPhraseWasStolen),
	}}
	return newLetter(ctx, part.Heading, ui.Tr(ctx, "Sent by Tillhook for {}.", shopName(ctx)), part)
}
