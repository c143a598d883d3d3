package reports

import (
	"tillhook/models/bank"
	"tillhook/models/ledger"
	"tillhook/models/phrase"
	"tillhook/models/refunds"
	"tillhook/models/sales"
)

// titles say what happened, for one and for several. {count} is how many, which may be "500 or more".
var titles = map[ledger.AttentionKind][2]phrase.Wording{
	SignaturesFailing: {
		"A webhook to “{name}” was rejected",
		"The last {count} webhooks to “{name}” were rejected",
	},
	WebhooksMissed: {
		"",
		"Reconciling found {count} payments on “{name}” that no webhook had told of",
	},
	UnreadableDeliveries: {
		"A genuine delivery to “{name}” could not be read",
		"{count} genuine deliveries to “{name}” could not be read",
	},
	RefutedDeliveries: {
		"The provider refuted a delivery to “{name}”",
		"The provider refuted {count} deliveries to “{name}”",
	},
	HeldDeliveries: {
		"A delivery to “{name}” has been held for over 20 minutes",
		"{count} deliveries to “{name}” have been held for over 20 minutes",
	},
	ledger.Disagreement: {
		"The provider disagrees with a record on “{name}”",
		"The provider disagrees with {count} records on “{name}”",
	},
	ledger.PaymentReversed: {
		"A payment on “{name}” was reversed",
		"{count} payments on “{name}” were reversed",
	},
	ledger.SettlementFailed: {
		"A settlement on “{name}” failed",
		"{count} settlements on “{name}” failed",
	},
	ledger.SettlementOnHold: {
		"A settlement on “{name}” is on hold",
		"{count} settlements on “{name}” are on hold",
	},
	ledger.SettlementReversed: {
		"A settlement on “{name}” was reversed",
		"{count} settlements on “{name}” were reversed",
	},
	ledger.CashoutFailed: {
		"A cashout on “{name}” failed",
		"{count} cashouts on “{name}” failed",
	},
	ledger.RefundFailed: {
		"A refund on “{name}” failed",
		"{count} refunds on “{name}” failed",
	},
	sales.RefundUnknown: {
		"It is not known whether a refund on “{name}” was made",
		"It is not known whether {count} refunds on “{name}” were made",
	},
	sales.ChargeUnknown: {
		"It is not known whether a charge on “{name}” reached its payer",
		"It is not known whether {count} charges on “{name}” reached their payers",
	},
	ledger.RefundsExceedPayment: {
		"More was refunded than was paid, on “{name}”",
		"More was refunded than was paid, for {count} payments on “{name}”",
	},
	ledger.RefundOfUnpaid: {
		"A payment on “{name}” was refunded, though it was never received",
		"{count} payments on “{name}” were refunded, though they were never received",
	},
	ledger.ReturnedTwice: {
		"A payment on “{name}” was handed back, and refunded too",
		"{count} payments on “{name}” were handed back, and refunded too",
	},
	sales.PaidInOtherCurrency: {
		"A charge on “{name}” was paid in another currency",
		"{count} charges on “{name}” were paid in another currency",
	},
	sales.PaidAmountUnknown: {
		"A charge on “{name}” was paid an unknown amount",
		"{count} charges on “{name}” were paid an unknown amount",
	},
	BooksCorrected: {
		"A past figure on “{name}” has been corrected",
		"{count} past figures on “{name}” have been corrected",
	},
	ledger.OwnerUnknown: {
		"Some money on “{name}” has no known owner",
		"{count} sums of money on “{name}” have no known owner",
	},
	sales.Underpaid: {
		"A charge on “{name}” was underpaid",
		"{count} charges on “{name}” were underpaid",
	},
	sales.Overpaid: {
		"A charge on “{name}” was overpaid",
		"{count} charges on “{name}” were overpaid",
	},
	sales.PaidLate: {
		"A charge on “{name}” was paid late",
		"{count} charges on “{name}” were paid late",
	},
	sales.PaidBeforeCancel: {
		"A charge on “{name}” had been paid when it was cancelled",
		"{count} charges on “{name}” had been paid when they were cancelled",
	},
	CredentialsRefused: {
		"The credentials of “{name}” have stopped working",
		"",
	},
	MerchantDisabled: {
		"The provider has disabled the merchant of “{name}”",
		"",
	},
	bank.PayoutMissing: {
		"A payout from “{name}” has not reached the bank",
		"{count} payouts from “{name}” have not reached the bank",
	},
	bank.PayoutShort: {
		"A payout from “{name}” reached the bank short",
		"{count} payouts from “{name}” reached the bank short",
	},
	bank.PayoutReturned: {
		"A payout from “{name}” was taken back out of the bank",
		"{count} payouts from “{name}” were taken back out of the bank",
	},
	bank.KeptBackDiffers: {
		"A settlement from “{name}” does not fit the rate card",
		"{count} settlements from “{name}” do not fit the rate card",
	},
	ConnectionSilent: {
		"“{name}” has gone quiet at an hour when it always trades",
		"",
	},
	DiskFilling: {
		"The server's disk is nearly full",
		"",
	},
	BackupFailing: {
		"The daily backup could not be made",
		"",
	},
	CopyFailing: {
		"The daily copy of the shop could not be saved",
		"",
	},
	NoBackupCopy: {
		"No copy of the shop has left this computer for a week",
		"",
	},
	ClaimKept:     {"A customer says they have paid, and no payment fits", ""},
	refunds.Asked: {"A refund on “{name}” has been asked for", "{count} refunds on “{name}” have been asked for"},
	PhraseUsed: {
		"The recovery phrase has reset the password of {name}",
		"",
	},
	SecretsLost: {
		"A secret must be entered again",
		"{count} secrets must be entered again",
	},
	MailFailing: {
		"A mail could not be sent",
		"{count} mails could not be sent",
	},
	ChatFailing: {
		"An alert has not reached {name}",
		"{count} alerts have not reached {name}",
	},
	ClockWrong: {
		"The server's clock is wrong",
		"",
	},
	DestinationGone: {
		"{name} says that it is gone, so nothing is forwarded to it",
		"",
	},
	DestinationFailing: {
		"A message has not reached {name}",
		"{count} messages have not reached {name}",
	},
}
