package demo

import (
	"github.com/labstack/echo/v4"

	"tillhook/models/money"
	"tillhook/models/phrase"
)

func (d *Demo) settleRaast() phrase.Phrase {
	d.sandbox.Raast.ReleaseHeld()
	d.sandbox.Raast.PayOut("completed")
	d.settleOthers()
	return phrase.Say("Safepay Raast has settled its payments, so they can be refunded.")
}

func (d *Demo) cashOutSafefy() phrase.Phrase {
	return paidOut("Safefy", d.sandbox.Safefy.CashOutAll(d.callback("safefy")), "BRL")
}

func (d *Demo) remitSafePays() phrase.Phrase {
	amount := d.sandbox.SafePays.Remit(d.sandbox.Bank, "USD")
	if amount == 0 {
		return paidOut("SafePays", 0, "USD")
	}
	return phrase.Sentences(paidOut("SafePays", amount, "USD"),
		phrase.Say("It reports no payouts, so import the USD statement under Bank, and mark the line."))
}

func paidOut(provider string, amount int64, currency string) phrase.Phrase {
	if amount <= 0 {
		return phrase.Say("{} has nothing to pay out.", provider)
	}
	return phrase.Say("{provider} has paid out {amount}.", "provider", provider).With("amount", money.Said(amount, currency))
}

func payOut(_ echo.Context, p provider) (phrase.Phrase, error) { return p.payOut(), nil }
