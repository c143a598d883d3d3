package mail

import (
	"context"
	"slices"

	"tillhook/models/money"
	"tillhook/models/phrase"
	"tillhook/models/reports"
	"tillhook/models/text"
	"tillhook/views/locale"
	"tillhook/views/story"
	"tillhook/views/ui"
)

// Alert tells of items that are open, the most money first, and then of those that have closed.
type Alert struct {
	Open, Over []reports.Stake
	// Most is how many of them it has room for.
	Most int
	// OwnReferences are those that the shop wrote itself, which are given as they are.
	OwnReferences []string
}

// References has those of the cases that it shows.
func (a Alert) References() (all []string) {
	for _, stake := range slices.Concat(a.Open, a.Over) {
		for _, c := range stake.Shown {
			all = append(all, c.Reference)
		}
	}
	return all
}

// Digest changes when what is said of an open item does.
func (a Alert) Digest(ctx context.Context, stake reports.Stake) string {
	return text.Digest(text.JSON(a.openItemPart(ctx, stake)))[:16]
}

func (a Alert) Letter(ctx context.Context) Letter {
	var parts []LetterPart
	for _, stake := range a.Open {
		parts = append(parts, a.openItemPart(ctx, stake))
	}
	for _, stake := range a.Over {
		parts = append(parts, a.closedItemPart(ctx, stake))
	}
	subject := parts[0].Heading
	if others := int64(len(parts) - 1); others > 0 {
		subject = ui.Trn(ctx, others, "{heading}, and {n} more", "{heading}, and {n} more", subject)
	}
	if left := len(parts) - a.Most; left > 0 {
		more := LetterPart{LinkLabel: ui.Trn(ctx, int64(left), "See {n} more", "See {n} more"), Link: ui.FrameOf(ctx).PublicURL + "/attention"}
		if ended := min(left, len(a.Over)); ended > 0 {
			more.Lines = []string{ui.Trn(ctx, int64(ended), "{n} more has closed.", "{n} more have closed.")}
		}
		parts = append(parts[:a.Most], more)
	}
	return newLetter(ctx, subject, staffFooter(ctx), parts...)
}

func (a Alert) openItemPart(ctx context.Context, stake reports.Stake) LetterPart {
	shop := placeName(ctx, stake.BranchID)
	lines := []string{ui.Tr(ctx, "At {shop}, since {time}.", "shop", shop, "time", ui.ClockTime(ctx, stake.OpenedAt))}
	if story.LeadsWithMoney(stake) {
		lines[0] = fromTheShop(ctx, sayInertly(ctx, story.WithFullStop(stake.Title.Said())))
	}
	if name := ui.BranchName(ctx, stake.BranchID); name != "" && story.LeadsWithMoney(stake) {
		lines = append(lines, ui.Tr(ctx, "Branch: {}", asWritten(name)))
	}
	if stake.WaitsUntil != 0 && !stake.Waiting {
		lines = append(lines, ui.Tr(ctx, "It was waiting until {}.", ui.ShopTime(ctx, stake.WaitsUntil, locale.Date)))
	}
	if taker := stake.TakenBy.Name; taker != "" {
		lines = append(lines, ui.Tr(ctx, "Taken by {}", asWritten(taker)))
	}
	advice := sayInertly(ctx, phrase.Sentences(story.DetailOf(stake.Attention), story.AdviseOn(ctx, stake.Attention).Words))
	if lines = append(lines, a.caseLines(ctx, stake)...); advice != "" {
		lines = append(lines, advice)
	}
	if reports.AdvisedByCase(stake.Kind) {
		lines = append(lines, ui.Tr(ctx, "Open it before you act: someone may have dealt with it since this was sent."))
	}
	return LetterPart{
		Heading: markedIfTest(ctx, stake.Mode, sayInertly(ctx, story.StakeHeadline(stake))), Lines: lines,
		LinkLabel: ui.Tr(ctx, "Deal with it"), Link: ui.FrameOf(ctx).PublicURL + "/attention#" + stake.ID.String(),
	}
}

func (a Alert) caseLines(ctx context.Context, stake reports.Stake) (lines []string) {
	for _, c := range stake.Shown {
		reference := inert(c.Reference)
		if slices.Contains(a.OwnReferences, c.Reference) {
			reference = asWritten(c.Reference)
		}
		facts := []string{"", inert(c.Who), reference, ui.ClockTime(ctx, c.HappenedAt)}
		if c.Amount > 0 {
			facts[0] = sayInertly(ctx, money.Said(c.Amount, c.Currency))
		}
		lines = append(lines, "• "+ui.Listed(ctx, slices.DeleteFunc(facts, func(fact string) bool { return fact == "" })...))
		if c.Situation != nil {
			lines = append(lines, story.OfCase(ctx, c).Todo)
		}
	}
	if others := stake.Total - reports.CasesShown; others > 0 && stake.Cases > 0 {
		lines = append(lines, "• "+ui.Trn(ctx, others, "and {n} more", "and {n} more"))
	}
	return lines
}

func (a Alert) closedItemPart(ctx context.Context, stake reports.Stake) LetterPart {
	how := story.HowItClosed(stake.Kind, stake.Closing, ui.ClockTime(ctx, stake.ClosedAt), stake.ClosedBy)
	lead := ui.Say(ctx, story.WithFullStop(phrase.Verbatim(shopName(ctx)))) + " " + sayInertly(ctx,
		phrase.Sentences(story.ItsAmount(stake), how))
	return LetterPart{
		Heading:   markedIfTest(ctx, stake.Mode, sayInertly(ctx, stake.Ending.Heading().Of(stake.Title.Said()))),
		Lines:     append([]string{lead}, a.caseLines(ctx, stake)...),
		LinkLabel: ui.Tr(ctx, "See what it was about"), Link: ui.FrameOf(ctx).PublicURL + story.AttentionPath(stake.ID),
	}
}
