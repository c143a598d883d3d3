package simulation

import (
	"strings"

	"github.com/PuerkitoBio/goquery"
)

// meaning is what a sentence asks of whoever reads it.
type meaning string

const (
	nothing meaning = "do nothing"

	refundAgain    meaning = "refund it again"
	cashOutAgain   meaning = "cash out again"
	compareTries   meaning = "see whether it has been replaced"
	askIfKept      meaning = "ask whether they keep what they bought"
	giveBack       meaning = "give back what is too much"
	restOrRefund   meaning = "ask for the rest or refund"
	refundIfPaid   meaning = "refund it if it was paid another way"
	payAgain       meaning = "pay again"
	payIfUnpaid    meaning = "pay again unless it has been paid"
	payTheRest     meaning = "pay the rest"
	doNotPay       meaning = "not pay again"
	sendNothing    meaning = "send nothing"
	owedBoth       meaning = "go on only if both are owed"
	useDashboard   meaning = "refund in the provider's dashboard"
	checkProvider  meaning = "check with the provider"
	askAndClose    meaning = "take it up outside Tillhook"
	askAboutRepeat meaning = "ask about a second payment"
	repeatRequest  meaning = "send the same request again"
	openTheSale    meaning = "open the sale"
	openThePayment meaning = "open the payment"
	askWhose       meaning = "ask whose it is"
	answerRequest  meaning = "approve or decline it"
	replayThem     meaning = "replay them"
)

func (m meaning) asksForMoney() bool { return m == payAgain || m == payTheRest || m == restOrRefund }

// phrasebook is every sentence of advice or of a reply that the shop's people understand. {} stands for any words.
// A sentence that is not here fails the run, so that no new advice goes untried.
var phrasebook = map[meaning][]string{
	refundAgain:  {"A manager or an admin should refund it again, once."},
	cashOutAgain: {"Check the payout details, and cash out again in the provider's dashboard."},
	compareTries: {"Does it replace the refund that failed?", "Does it replace the one that failed?"},
	askIfKept:    {"Have they chosen to keep what they bought?"},
	giveBack: {"A manager or an admin should give that back, once.", "Give back the {} that is too much.",
		"Open the sale to give that back."},
	restOrRefund: {
		"Ask for the rest, or refund what was paid.",
		"Its link has ended, so take the rest another way and record that on the sale, or refund what was paid.",
	},
	refundIfPaid: {"If so, refund it."},
	payAgain:     {"The customer can try again.", "Your payment of {} did not go through.", "The payment did not go through."},
	payIfUnpaid:  {"Otherwise, try again."},
	payTheRest:   {"{} is still to pay."},
	doNotPay: {
		"Please do not pay again until we have come back to you.", "Please do not pay again meanwhile.",
		"If you have already paid, please do not pay again: send us the receipt.",
		"Do not call it paid, and do not ask the customer to pay again.",
	},
	sendNothing: {
		"Do not send it again.", "Send nothing more until that is cleared up.", "Wait for that, and send nothing meanwhile.",
		"Wait for it to complete before anything more is refunded.", "{} of this sale is already being refunded.",
		"Check with the provider before anything is given back.", "Look in their dashboard, and take that off.",
		"Do not refund it another way meanwhile: the customer could get it twice.", "Give nothing back another way.",
		"Refund nothing more for it.",
		"Refund {} in the Safefy dashboard, once.", // which its approver has already seen to
	},
	answerRequest: {
		"A manager or an admin should approve or decline that before anything is given back.",
		"A manager or an admin approves or declines each on its payment's page.",
	},
	owedBoth:     {"Go on only if the customer is owed both."},
	useDashboard: {"Refund this payment in {}'s own dashboard."},
	checkProvider: {
		"Ask a manager to check with the provider.", "Check with {}, and refund nothing more meanwhile.",
		"Check with them before it is sent again.", "If the customer says that they have paid, check with {}.",
		"Do not call it paid, and do not ask for it again, until you have checked with {}.",
		"Check with {} before the customer pays again.", "Check with them again after {}.",
		"Press “Check with provider” on each; if an event is false, an admin can void it.",
		"Press “Check with provider” on the payment, and ask them if it stays so.",
		"The webhook's page says why it was not accepted, and how to find out.",
	},
	askAndClose: {
		"Ask {} why, and follow it up with the customer.", "Ask them what they need, and give them its reference.",
		"Check your bank details with the provider, and give them its reference.",
		"Ask the provider which refunds really left; if an event is false, an admin can void it.",
		"Settle the difference with the customer, or refund it.", "Ask the customer to return the difference.",
		"If the difference stays, ask the provider for the settlement's report.",
		"Look in their dashboard: give back only what is still too much, and then close its case.",
	},
	askAboutRepeat: {"If it is theirs, add it to the sale, which then says what to give back."},
	repeatRequest:  {"Asking again sends the same request, so it cannot refund twice."},
	openTheSale: {
		"Its sale has had another payment, so open that before you answer the customer.",
		"Its sale has been tried again, so open that before you answer the customer.", "Open the sale, and settle it with the customer.",
	},
	openThePayment: {"Its payment has other refunds, so open that before you answer the customer."},
	askWhose: {
		"Ask {} whose it is.", "Ask {} whose bank account it went to.", "Ask them whose it is, and an admin can count it there from its page.",
	},
	replayThem: {"Nothing counts until the provider's API confirms it, or a secret proves it.", "The commonest cause: {}"},
	nothing: {
		// Advice to staff.
		"There is nothing to do.", "There is nothing more to do.", "Wait.", "Nothing was received.",
		"If the customer says they have paid, do not ask them to pay again.", "The customer may have paid another way too.",
		"A refund does not fit this.", "Ask the customer.", "The provider did not bear it out at {}, but may be behind.",
		"Some has been refunded, and the provider does not say how much.",
		"Look in the provider's dashboard before you ask for more or refund more.",
		"If the money was never handed back, a manager should undo that.",
		"Someone has closed this as dealt with.", "Read their note before anything more is {}.",
		"Forwarding is failing: your own software has not been told of this, and may show it otherwise.",
		"Tillhook keeps trying; an admin can see why it fails.",
		// About what failed.
		"The customer has not had this money back.", "Other money has gone back to this customer.", "If so, close the case.",
		"Send more only if they are still owed it.", "Send more only if it is still owed.",
		"Another settlement has gone through since.", "Another cashout has gone through.",
		"If you cannot tell, ask the provider, and give them its reference.", "More money is on its way out, and may be in its place.",
		"The money has been sent again, and that went through.", "All of the payment has since gone back.",
		"It was tried again, and that failed too.", "Deal with the later one, and not with this.",
		"The money is still in your balance.", "These takings have not reached your bank.", "The provider is holding these takings back.",
		"Its payment has not been seen, so it may be another merchant's.", "Reconcile, or ask the provider.",
		"The customer has paid more since, and this refund would leave their sale short.",
		// About what is in nobody's figures.
		"It is in nobody's figures, since the provider has not tied it to one merchant.", "An admin can then count it there.",
		"If it is not yours, close its case.", "Tillhook finds out by itself.",
		"It is kept, but counts nowhere until that payment comes: it may be another merchant's.",
		// On the way to a refund.
		"What was paid or refunded here is not certain.",
		"Part of this payment has already been refunded, and the provider does not say how much.",
		"The refund that you came to make has been dealt with meanwhile.", "This would send the same amount a second time.",
		"An equal refund of {} was already made, on {}.", "An equal refund of {} is already on its way.",
		"Their API has no way to refund.", "Find it there by this id:", "All of it has been refunded, or is being.",
		"It can be refunded once {} has sent it to the shop's bank{}", "That was due by {}: ask them why it has not.",
		"Once it shows as Settled, this page asks how much to send back.", "Only a settled payment can be refunded.",
		"It is not known whether a refund of {} was made.", "An earlier refund's amount is not known.", "Reconcile first.",
		"Tillhook keeps looking for it, and no other refund of this payment can start meanwhile.",
		"A webhook says that money has been sent out for this, but it was not accepted, so nothing has been counted for it.",
		"This sale is not short, so nothing was recorded.", "Look at it again.",
		"The shop holds none of this payment that is not already going back.",
		// About a refund that has been asked for.
		"A colleague has asked for a refund of {}.", "A refund of {} has been approved, and only whoever approved it is to make it.",
		"One that is approved stays here until it has been refunded.", "A refund of {} has been asked for.",
		"That request lapses when you record this.", "Look there first for a refund that has already been made.",
		"Find the payment by this id:", "This closes when {} reports it.",
		"Money of this sale has moved, or begun to, since this was asked for.",
		"If {} shows no refund on its way, take the approval back, and ask again for whatever is still owed.",
		// Under Needs attention.
		"The money is no longer yours, and counts as money out on the day that it went.",
		"They report less than we hold, another amount, or both success and failure.",
		"Both figures are in the totals as the provider gave them.", "The refund counts as money out, and nothing as paid.",
		"{}Refunds of {} completed on a payment {}.", "{} of it had also been refunded, so only the rest is counted as reversed.",
		"{} was asked for, and {} was paid.",
		"The payment counts in its own currency, and pays nothing of the charge.",
		"The provider gave no clear answer, so the customer may have it.", "The provider gave no clear answer, and Tillhook keeps looking.",
		"Tillhook keeps looking for a request to pay; look for an invoice in the provider's dashboard.",
		"Three working days have passed, and no line of your statements is matched to it.",
		"If it came under another amount, a bookkeeper or an admin can match it; otherwise give the provider its reference.",
		"If the rest came on another line, add that to the match.", "Otherwise ask the bank and the provider who kept it.",
		"Nothing is lost, but payments show late.", "Check that the provider has the right URL, and can reach it.",
		"Nothing was counted.", "Someone may be forging webhooks; a signing secret on the endpoint stops that.",
		"They are tried again for three days, and can be resent after that.", "An admin can see each answer on the destination's page.",
		"Reconcile, in case there is a new rate card.",
		"It is unexplained, and is not counted as a fee.", "{} was kept back from payments of {}, and the rate card gives {}.",
		"{} came, of {}.", "{}With what was handed back, the customer has had {} more than they paid.",
		// Why webhooks are rejected.
		"Some {} accounts send webhooks this way, though they have a secret, and such a webhook proves nothing.",
		"Tillhook asks {}'s API instead, and counts only what that says.", "If others verify, this may be a forgery.",
		"If every webhook is like this, ask {} to sign them, and check that no proxy drops the header.",
		"If {} is the sender, a proxy in front of Tillhook may be dropping headers: let them through.",
		"A replay cannot bring a header back, so reconcile, or check the payment with {}.",
		"Check this server's clock, and that no proxy is holding requests back.",
		"Then replay what was rejected: a replay skips the clock check.",
		"{} may have made a new secret that Tillhook never got, as when a rotation is cut short.",
		"Reconciling takes the new one, and brings the payments in.",
		"Or an admin can open “Compare with the provider”, and press “Take their secret”.",
		"The endpoint's secret is probably not the one that {} signs with.", "An admin should paste it again; then replay what was rejected.",
		"If other deliveries verify, this may be a forgery.",
		"If the two are in step, this may be a forgery.",
		// In replies.
		"This was a test, with test money: no real money moved.", "Thank you.", "Receipt {}.", "Nothing is left to pay.",
		"We received {}.", "After refunds, we hold {}.", "We have not received your payment of {} so far.", "We have not received it.",
		"The time for your payment of {} ran out.", "Your payment of {} was cancelled.", "The reason given was: {}",
		"Declined by the payer.",
		"If your bank shows that the money left your account, please send us the receipt.", "If you paid a second time, please tell us.",
		"Please tell us if you also paid another way.",
		"It came after the sale had ended, so please tell us if you also paid another way.",
		"That is {} more than was due in all, and we are looking into returning it.",
		"Our payment provider reports that your payment {}reversed, so we do not have it.", "Please check with your bank.",
		"We are checking {} with our payment provider.", "We are checking it against your order.",
		"We have refunded {}.", "It has been refunded in full.", "Part of it has been refunded.", "We have handed {} back to you.",
		"Your bank can tell you when {} will show.", "We have asked for a refund of {}, which is not yet complete.",
		"Your refund of {} was sent on {}.", "Your refund of {} is not yet complete.", "Your refund of {} did not go through.",
		"We are looking into it.", "Our first refund did not go through.", "We have asked for another, which is not yet complete.",
		"Our first refund did not go through, but the money has since been returned.",
	},
}

// saysJust reports that the words are the pattern's, with anything in place of each {}.
func saysJust(words, pattern string) bool {
	start, rest, hasGap := strings.Cut(pattern, "{}")
	words, starts := strings.CutPrefix(words, start)
	if !starts || !hasGap {
		return starts && words == ""
	}
	for i := range len(words) + 1 {
		if saysJust(words[i:], rest) {
			return true
		}
	}
	return false
}

// meaningOf goes by the longest pattern that fits. It is empty for a sentence that nobody knows.
func meaningOf(sentence string) (found meaning) {
	longest := 0
	for m, patterns := range phrasebook {
		for _, pattern := range patterns {
			if len(pattern) > longest && saysJust(sentence, pattern) {
				found, longest = m, len(pattern)
			}
		}
	}
	return found
}

var sentenceEnds = strings.NewReplacer(". ", ".\n", "? ", "?\n")

// understand reads some paragraphs, and gives what they ask for, in turn.
func (s *shop) understand(paragraphs *goquery.Selection) (asked []meaning) {
	for _, paragraph := range paragraphs.EachIter() {
		for sentence := range strings.Lines(sentenceEnds.Replace(wordsOf(paragraph))) {
			switch m := meaningOf(strings.TrimSpace(sentence)); m {
			case "":
				s.broke(11, "staff do not know what to make of %q", strings.TrimSpace(sentence))
			case nothing:
			default:
				asked = append(asked, m)
			}
		}
	}
	return asked
}
