package story

import (
	"context"
	"net/url"
	"strconv"

	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/reports"
	"tillhook/models/state"
	"tillhook/views/ui"
)

// failureAdvice is by what has been sent since. Only a failure with nothing after it is to be sent again without a question.
var failureAdvice = map[ledger.NextStep]phrase.Wording{
	ledger.WaitForOther: "More money is on its way out, and may be in its place. Wait for that, and send nothing meanwhile.",
	ledger.MadeAgain:    "The money has been sent again, and that went through. Do not send it again.",
	ledger.TakenOver:    "It was tried again, and that failed too. Deal with the later one, and not with this.",
	ledger.NothingLeft:  "All of the payment has since gone back. Do not send it again.",
	ledger.DealtWith:    "Someone has closed this as dealt with. Read their note before anything more is sent.",
}

// openFailureAdvice is by kind, since the shop makes a refund here, makes a cashout elsewhere, and cannot make a settlement.
var openFailureAdvice = map[state.Kind]struct{ sendAgain, ask phrase.Wording }{
	state.Refund: {
		"The customer has not had this money back. A manager or an admin should refund it again, once.",
		"Other money has gone back to this customer. Does it replace the refund that failed? If so, close the case. Send more only if they are still owed it.",
	},
	state.Cashout: {
		"The money is still in your balance. Check the payout details, and cash out again in the provider's dashboard.",
		"Another cashout has gone through. Does it replace the one that failed? If so, close the case. Send more only if it is still owed.",
	},
	state.Settlement: {
		"These takings have not reached your bank. Check your bank details with the provider, and give them its reference.",
		"Another settlement has gone through since. Does it replace the one that failed? If so, close the case. If you cannot tell, ask the provider, and give them its reference.",
	},
}

// failureStory is the one place that says what to do about a refund, cashout or settlement that failed. Its reply suits only a refund.
func failureStory(ctx context.Context, f ledger.Failure, situation reports.Situation) Story {
	s := Story{
		Tone: ui.Bad, others: f.Others, Todo: ui.Tr(ctx, failureAdvice[f.Next]),
		Happened: ui.Tr(ctx, transferWords[f.Kind].failed, AmountOrUnknown(ctx, f.Amount, f.Currency)),
		Reply: toThePayer(ctx, f.Record, "Your refund of {} did not go through. We are looking into it.",
			"Your refund did not go through. We are looking into it."),
	}
	if f.Open() && f.Kind == state.Settlement {
		s.Quote = f.ProviderRef
	}
	c, canRefund := situation.Cases[f.ID], ui.Refunds(ctx) && f.Payment != nil
	switch f.Next {
	case ledger.SendAgain:
		s.Todo = ui.Tr(ctx, openFailureAdvice[f.Kind].sendAgain)
		if f.Kind == state.Refund && f.Payment == nil {
			s.Todo = ui.Tr(ctx, "Its payment has not been seen, so it may be another merchant's. Reconcile, or ask the provider.")
			s.Quote = f.ProviderRef
		}
		return s.leadingTo(canRefund, ui.Tr(ctx, "Refund it again"), refundAgainPath(f, 0))
	case ledger.AskAPerson:
		s.Tone, s.Todo, s.Reply = ui.Warn, ui.Tr(ctx, openFailureAdvice[f.Kind].ask), ui.Tr(ctx, checkingRefund)
		if f.PaidSince {
			s.Todo = ui.Tr(ctx, "The customer has paid more since, and this refund would leave their sale short. Have they chosen to keep what they bought? If so, close the case. Send more only if they are still owed it.")
		}
		if c != nil && c.ClosedAt == 0 {
			s = s.leadingTo(ui.SeesDeliveries(ctx), ui.Tr(ctx, "Yes, close the case"), CloseCasePath(c))
		}
		return s.leadingTo(canRefund, ui.Tr(ctx, "No, it is still owed"), refundAgainPath(f, len(situation.Refunding.Returns)))
	case ledger.WaitForOther:
		s.Tone, s.Reply = ui.Info, ui.Tr(ctx, "Our first refund did not go through. We have asked for another, which is not yet complete.")
	case ledger.MadeAgain, ledger.NothingLeft:
		s.Tone, s.Reply = ui.Info, ui.Tr(ctx, "Our first refund did not go through, but the money has since been returned.")
	case ledger.DealtWith:
		s.isDealtWith = true
		s.Tone, s.Reply = ui.Neutral, ""
	default:
		s.Reply = ""
	}
	return s
}

// refundAgainPath names the failure, and how many returns its reader has compared it with, so that a stale link offers no amount.
func refundAgainPath(f ledger.Failure, compared int) string {
	if f.Payment == nil {
		return ""
	}
	return ui.WithQuery(ui.RecordPath(f.Payment)+"/refund", url.Values{"again": {f.ProviderRef}, "compared": {strconv.Itoa(compared)}})
}

// withTheFailure shows the failed refund beside what it is compared with, on a page that is not its own.
func (s Story) withTheFailure(f ledger.Failure) Story {
	s.others = append([]ledger.Transfer{f.Transfer}, s.others...)
	return s
}
