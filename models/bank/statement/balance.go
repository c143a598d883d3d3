package statement

import (
	"cmp"
	"slices"
	"strconv"

	"tillhook/models/text"
)

// sign settles which way the amounts with no sign went: by the others' signs, by the running balance, or by asking.
func (t *table) sign(entries []entry) error {
	unsigned := func(e entry) bool { return !e.isSigned && !e.isBalance }
	if !slices.ContainsFunc(entries, unsigned) {
		return nil
	}
	answer := cmp.Or(t.options.Given.Unsigned, t.remembered.Unsigned)
	hasMinus := slices.ContainsFunc(entries, func(e entry) bool { return e.Amount < 0 })
	if hasMinus && len(t.columns[SignColumn]) == 0 && t.options.Given.Unsigned == "" {
		return nil
	}
	inDoubt := len(t.columns[SignColumn]) > 0 || slices.ContainsFunc(entries, func(e entry) bool { return e.isSigned })
	for i := range entries {
		e := &entries[i]
		if i > 0 && unsigned(*e) && e.hasBalance && entries[i-1].hasBalance {
			if step := e.balance - entries[i-1].balance; step == e.Amount || step == -e.Amount {
				e.Amount, e.isSigned, inDoubt = step, true, inDoubt || step < 0
			}
		}
	}
	example := slices.IndexFunc(entries, func(e entry) bool {
		if !unsigned(e) || inDoubt {
			return unsigned(e)
		}
		words := text.Words(e.Text)
		return outWords.hasAny(words) && !inWords.hasAny(words)
	})
	switch {
	case !slices.ContainsFunc(entries, unsigned):
	case answer == "out":
		for i := range entries {
			if unsigned(entries[i]) {
				entries[i].Amount *= -1
			}
		}
	case answer == "" && example >= 0:
		e := entries[example]
		return t.ask(AboutSigns, text.Say("Nothing says whether the {amount} in row {row} came in or went out.").
			With(t.amount(e.Amount), rowNumber(e.row)))
	case answer == "" && chain(entries).agree == 0:
		t.note(text.Say("No amount has a minus sign, so every line is read as money in."))
	}
	return nil
}

// links is how the running balances follow from the lines between them.
type links struct {
	agree, differ int
	// first is the first that differs, and expected what it should have been.
	first            entry
	expected         int64
	opening, closing int64
}

// chain takes the entries oldest first.
func chain(entries []entry) (l links) {
	isKnown := false
	for _, e := range entries {
		l.closing += e.Amount
		switch {
		case !e.hasBalance:
			continue
		case !isKnown:
			l.opening = e.balance - l.closing
		case e.balance == l.closing:
			l.agree++
		default:
			if l.differ++; l.differ == 1 {
				l.first, l.expected = e, l.closing
			}
		}
		l.closing, isKnown = e.balance, true
	}
	return l
}

func (t *table) checkBalances(entries []entry) {
	l := chain(entries)
	if t.Checked = l.agree + l.differ; l.differ == 0 && l.agree > 0 {
		t.Opening, t.Closing = &l.opening, &l.closing
	}
	if l.differ > 0 {
		t.note(text.Sentences(
			text.Say("{some} of its {all} running balances do not follow from its lines.", strconv.Itoa(l.differ), strconv.Itoa(t.Checked)),
			text.Say("Row {row} has {stated}, where the lines give {expected}. A line may be missing or misread.").
				With(rowNumber(l.first.row), t.amount(l.first.balance), t.amount(l.expected))))
	}
}

// rowNumber is as a spreadsheet shows it, with its thousands not set apart.
func rowNumber(row int) text.Phrase { return text.Verbatim(strconv.Itoa(row)) }
