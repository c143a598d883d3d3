// Package safefy is Safefy: PIX payments in Brazil.
package safefy

import (
	"time"

	"tillhook/models/phrase"
	"tillhook/models/providers"
	"tillhook/models/state"
)

type Provider struct{}

const (
	currency = "BRL"
	apiURL   = "https://api-payment.safefypay.com.br"
)

func (Provider) Info() providers.Info { return info }

var info = providers.Info{
	Name:         "safefy",
	Title:        "Safefy",
	Currency:     currency,
	HeaderPrefix: "X-Safefy-",
	Timestamped:  true,
	MayNotSign:   true,
	LiveURL:      apiURL,
	TestURL:      apiURL,
	KeysTellMode: true,
	ReportsFees:  true,
	Words: providers.Words{
		Market: phrase.Say("PIX payments in Brazil"),
		Scheme: phrase.Say("X-Safefy-Signature-V2 holds a time and the HMAC-SHA256 of that time, a full stop and the body, keyed with the secret."),
		Steps: []phrase.Phrase{
			phrase.Say("Send this URL as callbackUrl with each payment or cashout that you create at Safefy."),
			phrase.Say("Copy the webhook secret from Safefy's panel, and save it here as the signing secret."),
		},
		Retries:      phrase.Say("Safefy retries a failed webhook twice, and gives up after 6 seconds."),
		WhereKeysAre: phrase.Say("The keys are in Safefy's panel. Allow this server's IP address there too."),
	},
	Credentials: []providers.CredentialField{
		{Name: "public_key", Words: "Public key", NamesAccount: true},
		{Name: "secret_key", Words: "Secret key", Secret: true},
	},
	Offers: []providers.Offer{{
		Kind: providers.ChargeQR, Currencies: []string{currency}, Minimum: 100,
		Expiry: 10 * time.Minute, Shortest: 5 * time.Minute, Longest: 24 * time.Hour, CodeMayLackAmount: true, CodeIsPasted: true,
	}},
	Listed:   []state.Kind{state.Payment, state.Cashout},
	Readable: []state.Kind{state.Payment, state.Cashout},
	Rate:     providers.Rate{PerSecond: 20, Burst: 300}, // its limit is not published, and is told by a 429
	Events: []providers.EventType{
		{Name: "payment.completed", Kind: state.Payment, State: state.Paid, Status: "Completed"},
		{Name: "payment.refund_requested", Kind: state.Payment, State: state.Paid, Status: "Processing", BeginsRefund: true},
		{Name: "payment.partially_refunded", Kind: state.Payment, State: state.PartiallyRefunded, Status: "PartiallyRefunded"},
		{Name: "payment.refunded", Kind: state.Payment, State: state.Refunded, Status: "Refunded"},
		{Name: "payment.expired", Kind: state.Payment, State: state.Expired, Status: "Expired"},
		{Name: "payment.failed", Kind: state.Payment, State: state.Failed, Status: "Failed"},
		{Name: "payment.cancelled", Kind: state.Payment, State: state.Cancelled, Status: "Cancelled"},
		{Name: "cashout.completed", Kind: state.Cashout, State: state.Completed, Status: "Completed"},
		{Name: "cashout.failed", Kind: state.Cashout, State: state.Failed, Status: "Failed"},
		{Name: "cashout.rejected", Kind: state.Cashout, State: state.Rejected, Status: "Rejected"},
		{Name: "cashout.cancelled", Kind: state.Cashout, State: state.Cancelled, Status: "Cancelled"},
	},
}
