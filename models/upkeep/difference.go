package upkeep

import (
	"bytes"
	"slices"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/money"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/text"
)

// recordNames are what a sentence about a record opens with: without an amount, and with one. A translation sets them apart as labels.
var recordNames = map[state.Kind][2]text.Wording{
	state.Payment:    {"The payment {}", "The payment {id} of {amount}"},
	state.Refund:     {"The refund {}", "The refund {id} of {amount}"},
	state.Settlement: {"The settlement {}", "The settlement {id} of {amount}"},
	state.Cashout:    {"The cashout {}", "The cashout {id} of {amount}"},
}

var outflowWords = map[ledger.OutflowCause]text.Wording{
	ledger.ByRefund:   "{record} has a refund of {amount}, which counts on {day}.",
	ledger.ByReversal: "{record} has a reversal of {amount}, which counts on {day}.",
}

func recordName(r *ledger.Record) text.Phrase {
	if r.Amount == nil {
		return recordNames[r.Kind][0].Say(r.PublicID())
	}
	return recordNames[r.Kind][1].Say(r.PublicID()).With(money.Said(*r.Amount, r.Currency))
}

func recordDifferences(c ledger.Change, dir *connections.Directory) (found []reports.Difference) {
	before, after, zone := &c.Before, c.After, dir.Zone
	// Any of an account's connections may stand for it on a record that is nobody's.
	if !before.Owned() && !after.Owned() && dir.AnyConnection(before.ConnectionID).Account == dir.AnyConnection(after.ConnectionID).Account {
		before.ConnectionID = after.ConnectionID
	}
	subject := recordName(after)
	note := func(rule, what text.Wording, values ...text.Phrase) {
		d := reports.Difference{ConnectionID: after.ConnectionID, Kind: after.Kind, Subject: after.PublicID(), Row: after.ID, Rule: rule}
		found = append(found, d.Saying(what.Say().With(subject).With(values...)))
	}
	dayOf := func(at calendar.Instant) text.Phrase { return text.Date(at.Time().In(zone), "2 Jan 2006") }
	if before.State != after.State || before.Side().OtherAmount(after.Side()) {
		rule := reports.RefundIsNoProof
		if after.Kind.Rank(after.State) > after.Kind.Rank(before.State) {
			rule = reports.EveryRefundCounts
		}
		note(rule, "{record} was stored as {was}, and is {is}.", before.Side().Said(), ledger.StateSaid(after.State))
	}
	if was, is := before.RefundedAmount, after.RefundedAmount; was != is {
		note(reports.EveryRefundCounts, "{record} had {was} refunded, and has {is}.",
			money.Said(was, after.Currency), money.Said(is, after.Currency))
	}
	if (after.WasReceived() || after.State.Succeeded()) && c.ChangesDay(zone) {
		note(reports.DatedWhenMoved, "{record} counted on {was}, and counts on {is}.", dayOf(before.OccurredAt), dayOf(after.OccurredAt))
	}
	// A refund is in its payment's figures, and a connection's heir has always shared its card.
	if was := dir.AnyConnection(before.ConnectionID); before.Owned() && (before.WasReceived() || before.State.Succeeded()) &&
		before.Kind != state.Refund && !before.Sample {
		if !after.Owned() {
			note(reports.OneOwner, "{record} counted for “{was}”, and is in nobody's figures.", text.Verbatim(was.Name))
			found[len(found)-1].ConnectionID = was.ID
		} else if is := dir.AnyConnection(after.ConnectionID); is != was && is != dir.Current(was.ID) {
			note(reports.OneOwner, "{record} counted for “{was}”, and counts for “{is}”.", text.Verbatim(was.Name), text.Verbatim(is.Name))
		}
	}
	for _, o := range after.Outflows {
		i := slices.IndexFunc(before.Outflows, func(stored ledger.Outflow) bool { return stored.Name == o.Name })
		if i >= 0 && o.RefundID == 0 && o.Amount != nil && dayOf(before.Outflows[i].MovedAt).Error() != dayOf(o.MovedAt).Error() {
			note(reports.DatedWhenMoved, outflowWords[o.Cause], money.Said(*o.Amount, o.Currency), dayOf(o.MovedAt))
		}
		if len(before.Outflows) == 0 && o.Amount != nil && dayOf(o.MovedAt).Error() != dayOf(after.OccurredAt).Error() {
			note(reports.OutflowHasOwnDay, outflowWords[o.Cause], money.Said(*o.Amount, o.Currency), dayOf(o.MovedAt))
		}
	}
	sameOutflows := slices.EqualFunc(before.Outflows, after.Outflows, ledger.Outflow.Equals)
	if len(found) == 0 && (!bytes.Equal(before.Computed(), after.Computed()) || !sameOutflows) {
		note("", "{record} was stored with other details than its events give.")
	}
	return found
}

var chargeStates = map[sales.ChargeState]text.Wording{
	sales.ChargeOpen: "open|state", sales.ChargePaid: "paid|state", sales.ChargeUnderpaid: "underpaid|state",
	sales.ChargeOverpaid: "overpaid|state", sales.ChargeFailed: "failed|state", sales.ChargeExpired: "expired|state",
	sales.ChargeCancelled: "cancelled|state",
}

func chargeDifferences(c sales.Change, now calendar.Instant) []reports.Difference {
	before, after := c.Before, *c.After
	standing := func(c *sales.Charge) text.Phrase {
		c.AsOf(now)
		c.Announced, c.Told, c.Version, c.Dismissed = "", "", 0, false
		c.Misfit.FiguresPhrase = "" // which older rows lack
		words := text.Say("{state} with {amount} paid")
		if c.Late {
			words = text.Say("{state} with {amount} paid late")
		}
		return words.With(chargeStates[c.State].Say(), money.Said(money.Add(c.PaidAmount, c.RestPaid), c.Currency))
	}
	was, is := standing(&before), standing(&after)
	subject := text.Say("The charge {id} for {amount}", after.ReceiptCode()).With(money.Said(after.Amount, after.Currency))
	d := reports.Difference{ConnectionID: after.ConnectionID, Subject: after.Ref, Row: after.ID}
	switch {
	case before.State == sales.ChargeFailed && after.State == sales.ChargeExpired: // no figure changes, so it is no correction to tell of
		d = d.Saying(text.Say("{record} was stored as failed, and is expired.").With(subject))
	case before.Late && !after.Late && before.State == after.State && before.Overall.Paid == after.Overall.Paid: // nor here
		d = d.Saying(text.Say("{record} was stored as {was}, and is {is}.").With(subject, was, is))
	case was.Error() != is.Error():
		d = d.Saying(text.Say("{record} was stored as {was}, and is {is}.").With(subject, was, is))
		d.Rule = reports.JudgedByMoneyHeld
	case before != after:
		d = d.Saying(text.Say("{record} was stored with other details than its payments give.").With(subject))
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
	what := text.Say("The pay link {id} was stored otherwise than its charges give, and is {state}.", after.Ref).
		With(chargeStates[sales.ChargeState(after.State)].Say()) // a link's states are among a charge's
	return []reports.Difference{reports.Difference{ConnectionID: after.ConnectionID, Subject: after.FirstRef, Row: after.FirstID}.Saying(what)}
}
