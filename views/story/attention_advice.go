package story

import (
	"context"
	"net/url"
	"slices"

	"tillhook/models/bank"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/phrase"
	"tillhook/models/refunds"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/views/ui"
)

// Advice is what an item means, where its evidence is, and what would mend it.
type Advice struct {
	Words    phrase.Phrase
	Evidence ui.Crumb
	Cures    []ui.Crumb
}

func (a Advice) or(allowed bool, label, path string) Advice {
	if allowed {
		a.Cures = append(a.Cures, ui.Crumb{Label: label, Path: path})
	}
	return a
}

// TroubleAdvice is for the kinds whose advice is the same for every case. The others have their stories.
var TroubleAdvice = map[ledger.AttentionKind]phrase.Wording{
	ledger.Disagreement:         "They report less than we hold, another amount, or both success and failure. Press “Check with provider” on each; if an event is false, an admin can void it.",
	ledger.PaymentReversed:      "The money is no longer yours, and counts as money out on the day that it went. Ask the provider why, and follow it up with the customer.",
	ledger.SettlementOnHold:     "The provider is holding these takings back. Ask them what they need, and give them its reference.",
	ledger.SettlementReversed:   "The money was taken back out of your bank account. Ask the provider why, and give them its reference.",
	sales.ChargeUnknown:         "The provider gave no clear answer, so the customer may have it. Tillhook keeps looking for a request to pay; look for an invoice in the provider's dashboard.",
	ledger.RefundsExceedPayment: "Both figures are in the totals as the provider gave them. Ask the provider which refunds really left; if an event is false, an admin can void it.",
	ledger.RefundOfUnpaid:       "The refund counts as money out, and nothing as paid. Press “Check with provider” on the payment, and ask them if it stays so.",
	ledger.OwnerUnknown:         "It is in nobody's figures, since the provider has not tied it to one merchant. Ask them whose it is, and an admin can count it there from its page. If it is not yours, close its case.",
	ledger.ReturnedTwice:        askForItBack,
	sales.PaidInOtherCurrency:   "The payment counts in its own currency, and pays nothing of the charge. Settle the difference with the customer, or refund it.",
	sales.PaidAmountUnknown:     "It pays nothing until its amount is known. Open the charge, then its payment, and press “Check with provider”.",
	bank.PayoutMissing:          "Three working days have passed, and no line of your statements is matched to it. If it came under another amount, a bookkeeper or an admin can match it; otherwise give the provider its reference.",
	bank.KeptBackDiffers:        "Reconcile, in case there is a new rate card. If the difference stays, ask the provider for the settlement's report. It is unexplained, and is not counted as a fee.",
	bank.PayoutShort:            "If the rest came on another line, add that to the match. Otherwise ask the bank and the provider who kept it.",
	bank.PayoutReturned:         "A later debit on your statement has its reference. Ask the bank and the provider why.",
}

const IfPhraseWasStolen phrase.Wording = "It was typed at the computer that runs Tillhook. If that was not them, an admin must give them a new password and replace the phrase."

// seeThem is by the kind of an item's records. An item about charges has none.
var seeThem = map[state.Kind]phrase.Wording{
	"": "See the charges", state.Payment: "See the payments", state.Refund: "See the refunds",
	state.Settlement: "See the settlements", state.Cashout: "See the cashouts",
}

func AdviseOn(ctx context.Context, item *reports.Attention) Advice {
	dir, admin := ui.Directory(ctx), ui.IsAdmin(ctx)
	switch item.Kind {
	case reports.SignaturesFailing:
		return adviseOnSignatures(ctx, dir.AnyEndpoint(storage.EndpointID(item.SubjectID)), item, admin)
	case reports.ClaimKept:
		return adviseOnClaim(ctx, item.FittingPayments())
	case refunds.Asked:
		return Advice{Words: phrase.Say("A manager or an admin approves or declines each on its payment's page. One that is approved stays here until it has been refunded.")}
	case reports.MailFailing, reports.ChatFailing:
		a := Advice{Words: phrase.Say("An admin can see whom each was for, and whether it is still being tried.")}
		return a.or(admin, ui.Tr(ctx, "See mail and chat"), ui.AlertsPath)
	case reports.DiskFilling:
		return Advice{Words: phrase.Say("Once it is full, no payment is recorded and nobody can sign in. Ask whoever runs the server to make the disk larger, or to move old backups and logs off it. No file whose name begins with “tillhook.db” or “secret.key” may be deleted.")}
	case reports.BackupFailing, reports.CopyFailing:
		a := Advice{Words: phrase.Say("Tillhook tries again every 15 minutes. Until it succeeds, a restore would lose more than a day.")}
		return a.or(admin, ui.Tr(ctx, "See the backups"), ui.BackupsPath)
	case reports.NoBackupCopy:
		a := Advice{Words: phrase.Say("If this computer is stolen or breaks, the shop's records go with it. An admin can download a copy, or have one kept elsewhere each day.")}
		return a.or(admin, ui.Tr(ctx, "See the backups"), ui.BackupsPath)
	case reports.PhraseUsed:
		return Advice{Words: IfPhraseWasStolen.Say()}.or(admin, ui.Tr(ctx, "See the backups"), ui.BackupsPath)
	case reports.SecretsLost:
		a := Advice{Words: phrase.Say("The secret key was lost, and has been reset. The books are whole, but selling, webhooks or alerts may not work until an admin has entered these.")}
		return a.or(admin, ui.Tr(ctx, "See which"), ui.MissingSecretsPath)
	case reports.DestinationGone:
		a := Advice{Words: phrase.Say("It answered 410, so Tillhook has disabled it. Its messages are kept, and go once an admin has corrected its URL and enabled it.")}
		return a.or(admin, ui.Tr(ctx, "See the destination"), ui.DestinationPath(storage.DestinationID(item.SubjectID)))
	case reports.ClockWrong:
		return Advice{Words: phrase.Say("Genuine webhooks may be rejected as too old or too new, and payments may be put on the wrong day. Ask whoever runs the server to have it set its time automatically. Tillhook then notices by itself, and reconciling finds what was missed.")}
	case reports.DestinationFailing:
		a := Advice{Words: phrase.Say("They are tried again for three days, and can be resent after that. An admin can see each answer on the destination's page.")}
		return a.or(admin, ui.Tr(ctx, "See the attempts and resend"), ui.DestinationPath(storage.DestinationID(item.SubjectID)))
	}
	c := dir.AnyConnection(storage.ConnectionID(item.SubjectID))
	admin = admin && !c.Deleted()
	its := func(label, path string, pairs ...string) ui.Crumb {
		query := url.Values{"connection_id": {c.ID.String()}}
		if len(pairs) > 0 {
			query.Set(pairs[0], pairs[1])
		}
		return ui.Crumb{Label: label, Path: ui.WithQuery(path, query)}
	}
	deliveries := func(words phrase.Phrase, outcome ledger.Outcome) Advice {
		return Advice{Words: words, Evidence: its(ui.Tr(ctx, "See the deliveries"), "/deliveries", "outcome", string(outcome))}
	}
	switch item.Kind {
	case reports.WebhooksMissed, reports.ConnectionSilent:
		words := phrase.Say("Nothing is lost, but payments show late. Check that the provider has the right URL, and can reach it.")
		if item.Kind == reports.ConnectionSilent {
			words = phrase.Say("Payments may show late. Check that the provider is working, has the right URL, and can reach it.")
		}
		return Advice{Words: words, Evidence: its(ui.Tr(ctx, "See the runs"), "/reconciliations")}.
			or(admin && c.ManagesWebhooks(), ui.Tr(ctx, "Compare with the provider"), ui.ConnectionPath(c.ID)+"/webhooks").
			or(admin && !c.ManagesWebhooks(), ui.Tr(ctx, "Check its endpoints"), ui.ConnectionPath(c.ID))
	case reports.UnreadableDeliveries:
		return deliveries(phrase.Say("A payment may be missing. Each delivery's page says what could not be read."), ledger.Unreadable).
			or(c.Reconciles(), ui.Tr(ctx, "Reconcile"), ui.ReconcilePath(c.ID))
	case reports.RefutedDeliveries:
		words := phrase.Say("Nothing was counted. Someone may be forging webhooks; a signing secret on the endpoint stops that.")
		return deliveries(words, ledger.Refuted).
			or(admin, ui.Tr(ctx, "Check its endpoints"), ui.ConnectionPath(c.ID))
	case reports.HeldDeliveries:
		return deliveries(phrase.Say("Nothing counts until the provider's API confirms it, or a secret proves it."), ledger.Held).
			or(admin && !c.HasCredentials(), ui.Tr(ctx, "Add credentials"), ui.ConnectionPath(c.ID)+"/credentials").
			or(true, ui.Tr(ctx, "Replay them"), its("", "/replays/new", "outcome", "held").Path)
	case sales.RefundUnknown:
		words := phrase.Say("The provider gave no clear answer, and Tillhook keeps looking. Do not refund it another way meanwhile: the customer could get it twice.")
		return Advice{Words: words, Evidence: its(ui.Tr(ctx, "See the payments"), "/payments", "attention", string(item.Kind))}
	case bank.PayoutMissing, bank.PayoutShort, bank.PayoutReturned, bank.KeptBackDiffers:
		payouts := ui.Crumb{Label: ui.Tr(ctx, "See the payouts"), Path: ui.TrailPath(c.ID, ui.ShowUnexplained)}
		if !ui.FrameOf(ctx).SeesEveryBranch { // the trail may have another branch's money in it
			payouts = its(payouts.Label, "/"+c.Provider.Info().PayoutKind().Plural())
		}
		return Advice{Words: TroubleAdvice[item.Kind].Say(), Evidence: payouts}
	case reports.BooksCorrected:
		words := phrase.Say("Your other systems may still have the old figures. Print any day close that they touch again, and tell whoever keeps the books.")
		return Advice{Words: words, Evidence: its(ui.Tr(ctx, "See every correction"), "/corrections")}
	case reports.MerchantDisabled:
		words := phrase.Say("No charge can be made. Ask {} to enable it; Tillhook notices by itself when they have.", c.Provider.Info().Title)
		return Advice{Words: words, Evidence: its(ui.Tr(ctx, "See the charges"), "/charges")}.
			or(admin, ui.Tr(ctx, "Choose another merchant"), ui.ConnectionPath(c.ID)+"/merchant")
	case reports.CredentialsRefused:
		words := phrase.Say("Until an admin replaces them, no charge can be made and no lost webhook is found.")
		return Advice{Words: words, Evidence: its(ui.Tr(ctx, "See the runs"), "/reconciliations")}.
			or(admin, ui.Tr(ctx, "Replace the credentials"), ui.ConnectionPath(c.ID)+"/credentials")
	}
	list := "charges"
	if item.Cause != "" {
		list = state.Kind(item.Cause).Plural()
	}
	evidence := its(ui.Tr(ctx, seeThem[state.Kind(item.Cause)]), "/"+list, "attention", string(item.Kind))
	return Advice{Words: TroubleAdvice[item.Kind].Say(), Evidence: evidence}.
		or(item.Kind == ledger.Disagreement && c.Reconciles(), ui.Tr(ctx, "Reconcile"), ui.ReconcilePath(c.ID))
}

func adviseOnSignatures(ctx context.Context, e *connections.Endpoint, item *reports.Attention, admin bool) Advice {
	a := Advice{
		Words: phrase.Say("The commonest cause: {}").Of(ExplainRejection(e, item.Rejection())),
		Evidence: ui.Crumb{Label: ui.Tr(ctx, "See the deliveries"),
			Path: ui.LogPath(lists.DeliveryFilter{EndpointID: e.ID, Outcome: ledger.Rejected})},
	}
	isSecret := WrongSecret(item.Rejection())
	secret := admin && isSecret
	return a.or(secret && !e.Managed(), ui.Tr(ctx, "Change the secret"), ui.EndpointPath(e.ID)+"/secret").
		or(secret && e.Managed(), ui.Tr(ctx, "Compare with the provider"), ui.ConnectionPath(e.ConnectionID)+"/webhooks").
		or(isSecret && e.Managed(), ui.Tr(ctx, "Reconcile"), ui.ReconcilePath(e.ConnectionID)).
		or(admin && !secret, ui.Tr(ctx, "Open the endpoint"), ui.EndpointPath(e.ID)).
		or(true, ui.Tr(ctx, "Replay the rejected"), ui.ReplayRejectedPath(e.ID))
}

func adviseOnClaim(ctx context.Context, fitting []string) Advice {
	if len(fitting) == 0 {
		return Advice{Words: phrase.Say("If a payment that fits turns up, whoever kept this is told. Until then, ask the customer for their bank's receipt, and put that to the provider.")}
	}
	a := Advice{Words: phrase.Say("Compare the payment with their receipt before you answer: it may be another customer's.")}
	for _, id := range slices.Backward(fitting) {
		label := ui.Tr(ctx, "See the payment")
		if len(a.Cures) > 0 {
			label = ui.Tr(ctx, "See an earlier one")
		}
		a = a.or(true, label, "/payments/"+id)
	}
	return a
}
