package raast

import (
	"context"
	"strconv"
	"strings"

	"tillhook/models/providers"
)

// Balance implements providers.BalanceReader.
func (c *Client) Balance(ctx context.Context) (b providers.Balance, err error) {
	path := "/merchants" + providers.Segment(c.merchant)
	data, err := c.do(ctx, providers.Call{Path: path + "/ledger/accounts"})
	if err != nil {
		return b, err
	}
	running, runningErr := strconv.ParseInt(data.Get("running_balance").String(), 10, 48)
	settled, settledErr := strconv.ParseInt(data.Get("balance").String(), 10, 48)
	if runningErr != nil || settledErr != nil {
		return b, c.caller.Unusable("{}'s answer has no balance in it.")
	}
	b = providers.Balance{Currency: currency, Held: running, Others: []providers.NamedAmount{{Name: "settled", Amount: settled}}}
	merchant, err := c.do(ctx, providers.Call{Path: path})
	b.IBAN = readMerchant(merchant).IBAN
	b.Rates = readRates(providers.Object(merchant.Get("rate_card").Map()))
	return b, err
}

// readRates is nil for a card of no known kind, or with a figure that cannot be meant. Its rates are fractions: 0.0215 is 2.15%.
func readRates(card providers.Object) *providers.Rates {
	var fixed, share float64
	switch kind := strings.ToLower(card.Text("ratecard_kind")); {
	case strings.HasSuffix(kind, "_fixed") && card["fixed_rate"].Exists():
		fixed = card["fixed_rate"].Float()
	case strings.HasSuffix(kind, "_variable") && card["variable_rate"].Exists():
		share = card["variable_rate"].Float()
	case strings.HasSuffix(kind, "_blend"):
		fixed, share = card["fixed_rate"].Float(), card["variable_rate"].Float()
	default:
		return nil
	}
	tax, withheld := card["tax_rate"].Float(), card["sales_tax_withholding"].Float()+card["income_tax_withholding"].Float()
	rates := providers.Rates{Each: fixed * (1 + tax), Share: share + withheld}
	if !(tax >= 0 && tax < 1 && rates.Each >= 0 && rates.Each < 1e9 && rates.Share >= 0 && rates.Share < 1) {
		return nil
	}
	return &rates
}
