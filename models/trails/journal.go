package trails

import (
	"context"
	"slices"
	"strconv"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/lists"
	"tillhook/models/reports"
	"tillhook/models/storage"
)

// JournalLine is a debit or, where Amount is negative, a credit. Those of one Journal add up to nothing.
type JournalLine struct {
	Day                           calendar.Date
	Journal, Account, Description string
	Amount                        int64
	Trail                         *Trail
}

// bankClearing stands for the bank, whose own statement an accounting package will also import.
const bankClearing = "Bank clearing"

// Journal has a page for each connection, with its month's figures day by day.
func (s *Store) Journal(
	ctx context.Context, dir *connections.Directory, span reports.Span, request storage.PageRequest,
) (page storage.Page[JournalLine], err error) {
	followed, err := s.Followed(ctx, dir, span)
	followed = slices.DeleteFunc(followed, func(c *connections.Connection) bool { return int64(c.ID) < request.Cursor })
	if err != nil || len(followed) == 0 {
		return page, err
	}
	if len(followed) > 1 {
		page.Next = int64(followed[1].ID)
	}
	trails, err := s.gather(ctx, followed[:1], lists.Scope{From: calendar.At(span.From), Before: calendar.At(span.Before)})
	if err != nil {
		return page, err
	}
	for day := span.From; day.Before(span.Before); day = calendar.StartOfDay(day, 1) {
		when := lists.Scope{From: calendar.At(day), Before: calendar.At(calendar.StartOfDay(day, 1))}
		moved, err := s.moved(ctx, followed[:1], when)
		if err != nil {
			return page, err
		}
		for _, t := range trails {
			page.Items = append(page.Items, t.journalOf(day, t.flows(when, moved[key{t.Connection.ID, t.Currency}]))...)
		}
	}
	return page, nil
}

// journalOf sets each figure against what the provider holds, so that account moves from the month's opening to its closing.
func (t *Trail) journalOf(day time.Time, f Flows) (lines []*JournalLine) {
	held, date := "Held at "+t.Connection.Provider.Info().Title, calendar.DateAt(day)
	number := day.Format("060102") + t.Currency + "-" + strconv.FormatInt(int64(t.Connection.ID), 36) // some packages take only 21 characters
	post := func(description, debited, credited string, amount int64) {
		if amount != 0 {
			lines = append(lines, &JournalLine{date, number, debited, description, amount, t},
				&JournalLine{date, number, credited, description, -amount, t})
		}
	}
	post("Takings", held, "Sales", f.Taken)
	post("Refunds and reversals", "Refunds", held, f.Refunded-f.RefundedFromBank)
	post("Refunds paid from the bank", "Refunds", bankClearing, f.RefundedFromBank)
	post("Fees on payments", "Payment fees", held, f.PaymentFees)
	post("Fees on payouts", "Payment fees", held, f.PayoutFees)
	post("Fees, estimated by the rate card", "Payment fees", held, f.CardFees)
	post("Tax withheld, estimated by the rate card", "Tax withheld", held, f.Withheld)
	post("Payouts", bankClearing, held, f.Sent)
	return lines
}
