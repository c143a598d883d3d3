package upkeep

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"tillhook/models/calendar"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/text"
)

func recordDifferences(c ledger.Change, zone *time.Location) (found []reports.Difference) {
	before, after := &c.Before, c.After
	note := func(what string, rule text.Wording) {
		subject := fmt.Sprintf("The %s %s", after.Kind, after.PublicID())
		if after.Amount != nil {
			subject += " of " + money.Format(*after.Amount, after.Currency)
		}
		found = append(found, reports.Difference{
			ConnectionID: after.ConnectionID,
			Kind:         after.Kind,
			Subject:      after.PublicID(),
			What:         subject + " " + what + ".",
			Row:          after.ID,
			Rule:         rule,
		})
	}
	dayOf := func(at calendar.Instant) string { return at.Time().In(zone).Format("2 Jan 2006") }
	if before.State != after.State || before.Side().OtherAmount(after.Side()) {
		note(fmt.Sprintf("was stored as %s, and is %s", before.Side().Words(), after.State.Words()), reports.RefundIsNoProof)
	}
	if was, is := before.RefundedAmount+before.RefundedElsewhere, after.RefundedAmount+after.RefundedElsewhere; was != is {
		note(fmt.Sprintf("had %s refunded, and has %s", money.Format(was, after.Currency), money.Format(is, after.Currency)),
			reports.EveryRefundCounts)
	}
	if after.WasReceived() && c.ChangesDay(zone) {
		note(fmt.Sprintf("counted on %s, and counts on %s", dayOf(before.OccurredAt), dayOf(after.OccurredAt)), reports.DatedWhenMoved)
	}
	if after.WasReceived() && after.Superseded && !before.Superseded {
		note("no longer counts on this connection", reports.PaymentCountsOnce)
	}
	for _, o := range after.Outflows {
		if len(before.Outflows) == 0 && o.Amount != nil && dayOf(o.MovedAt) != dayOf(after.OccurredAt) {
			note(fmt.Sprintf("has a %s of %s, which counts on %s", o.Cause, money.Format(*o.Amount, o.Currency), dayOf(o.MovedAt)),
				reports.OutflowHasOwnDay)
		}
	}
	sameOutflows := slices.EqualFunc(before.Outflows, after.Outflows, ledger.Outflow.Equals)
	if len(found) == 0 && (!bytes.Equal(before.Computed(), after.Computed()) || !sameOutflows) {
		note("was stored with other details than its events give", "")
	}
	return found
}

func chargeDifferences(c sales.Change, now calendar.Instant) []reports.Difference {
	before, after := c.Before, *c.After
	standing := func(c *sales.Charge) string {
		c.AsOf(now)
		c.Announced, c.Told, c.Version, c.Dismissed = "", "", 0, false
		words := fmt.Sprintf("%s with %s paid", c.State, money.Format(money.Add(c.PaidAmount, c.RestPaid), c.Currency))
		if c.Late {
			words += " late"
		}
		return words
	}
	was, is := standing(&before), standing(&after)
	subject := fmt.Sprintf("The charge %s for %s", after.ReceiptCode(), money.Format(after.Amount, after.Currency))
	d := reports.Difference{ConnectionID: after.ConnectionID, Subject: after.Ref, Row: after.ID}
	switch {
	case before.State == sales.ChargeFailed && after.State == sales.ChargeExpired: // no figure changes, so it is no correction to tell of
		d.What = fmt.Sprintf("%s was stored as failed, and is expired.", subject)
	case was != is:
		d.What = fmt.Sprintf("%s was stored as %s, and is %s.", subject, was, is)
		d.Rule = reports.JudgedByMoneyHeld
	case before != after:
		d.What = subject + " was stored with other details than its payments give."
	default:
		return nil
	}
	return []reports.Difference{d}
}

func linkDifferences(c sales.LinkChange, now calendar.Instant) []reports.Difference {
	before, after := c.Before.AsOf(now), new(*c.After).AsOf(now)
	if before.State == after.State && before.Overall == after.Overall {
		return nil
	}
	what := fmt.Sprintf("The pay link %s was stored otherwise than its charges give, and is %s.", after.Ref, after.State)
	return []reports.Difference{{ConnectionID: after.ConnectionID, Subject: after.FirstRef, Row: after.FirstID, What: what}}
}
