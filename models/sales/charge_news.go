package sales

import (
	"fmt"
	"slices"
	"strings"

	"tillhook/models/ledger"
	"tillhook/models/state"
	"tillhook/models/text"
)

// moneySteps counts what has happened to the money of a charge and its rests. No count ever falls by itself.
type moneySteps struct {
	received, reversed, progress int64
	rejected                     bool
}

// add counts a payment. Its progress leaves out refunds of unknown amount but for the first, as a provider may show only the latest.
func (s *moneySteps) add(p *ledger.Record) {
	if s.rejected = s.rejected || p.State == state.Rejected; !p.WasReceived() {
		return
	}
	s.received, s.progress = s.received+1, s.progress+10+10*ledger.RefundRecordsIn(p.Outflows)
	switch {
	case p.State == state.Reversed:
		s.reversed, s.progress = s.reversed+1, s.progress+30
	case p.State == state.Refunded:
		s.progress += 20
	case len(p.Outflows) > 0:
		s.progress += 10
	}
}

// advance raises the charge's version if its standing is news, and says which news it is.
// A charge that the provider may not have is not yet news.
func (c *Charge) advance(steps moneySteps) (which string, isNews bool) {
	standing := fmt.Sprint(c.State, " ", c.PaidAmount, " ", c.RestPaid)
	progress := steps.progress + int64(slices.Index(unpaidStates, c.State)) + 1
	least := c.Edition + progress
	if c.State == ChargeExpired && steps.rejected { // it may have been told of as failed, before the time of that was known
		least += int64(len(unpaidStates))
	}
	// Money on another attempt would have ended it, and may have been heard of in time before a restore.
	if c.State == ChargeExpired && c.Overall.Moves > steps.received+steps.reversed {
		least = max(least, c.Edition+steps.progress+int64(slices.Index(unpaidStates, ChargeCancelled))+1)
	}
	// After a restore, money may be learnt of that came and went again. A receiver may have been told only that it came.
	isUnchanged := standing == c.Announced && (c.Told == "" || least <= c.Version || steps.reversed == 0 || c.State == ChargePaid)
	if isUnchanged && c.Told != "" {
		c.Version = max(c.Version, least)
	}
	if isUnchanged || (c.State == ChargeOpen && c.Phase != Accepted) {
		return "", false
	}
	c.Announced, c.Version = standing, max(c.Version+1, least)
	// Being paid by one payment is the same fact whatever has since been refunded. Any other standing can be left and reached again.
	if c.State == ChargePaid && steps.received == 1 {
		progress = 0
	}
	return tell(&c.Told, fmt.Append(nil, standing, " ", steps.received, steps.reversed, progress, c.Edition)), true
}

// tell adds a fact to those that have been told, and names it by its digest and how often it has been.
func tell(told *string, fact []byte) string {
	digest := text.Digest(fact)[:8]
	*told += digest + " "
	return fmt.Sprint(digest, " ", strings.Count(*told, digest))
}

// ChargeMessage is what destinations are to be told of a charge.
type ChargeMessage struct {
	Charge *Charge
	// Fact, with the charge's state, is the same whenever the same thing is learnt again.
	Fact []string
}

// messages has one if the charge's standing is news. It comes before the charge is saved, since it raises its version.
func (c *Charge) messages(steps moneySteps) []ChargeMessage {
	if which, isNews := c.advance(steps); isNews {
		return []ChargeMessage{{c, []string{c.Ref, which}}}
	}
	return nil
}
