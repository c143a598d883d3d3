package demo

import (
	"context"
	"time"

	"tillhook/web/sandbox"
)

// faults are what there is to investigate, by how long ago each happened.
func (d *Demo) faults(ctx context.Context) map[time.Duration]func() {
	raast, safefy, safepays := d.sandbox.Raast, d.sandbox.Safefy, d.sandbox.SafePays
	during := func(company *sandbox.Company, mischief sandbox.Mischief, act func()) func() {
		return func() {
			company.SetMischief(mischief)
			act()
			company.SetMischief(sandbox.Behave)
		}
	}
	return map[time.Duration]func(){
		50 * time.Hour: func() { raast.Move(raast.Pay(raastSale()), "P_REVERSED") },
		40 * time.Hour: func() { safefy.Move(safefy.Pay(d.pixSale()), "Refunded") },
		30 * time.Hour: func() { safefy.Forge(d.shop.pixUnsigned, 250000) },
		26 * time.Hour: func() { d.sellAtTheTill(ctx, 4000) },
		20 * time.Hour: func() { raast.Pay(sandbox.Sale{Amount: 55000, Merchant: sandbox.RaastOtherMerchant}) },
		9 * time.Hour:  func() { raast.Move(raast.Pay(raastSale()), "P_FAILED") },
		5 * time.Hour:  during(raast.Company, sandbox.Missign, func() { raast.Pay(raastSale()) }),
		3 * time.Hour:  during(safefy.Company, sandbox.Drop, func() { safefy.Pay(d.pixSale()) }),
		2 * time.Hour:  during(raast.Company, sandbox.Repeat, func() { raast.Pay(raastSale()) }),
		70 * time.Minute: func() {
			sale := d.pixSale()
			sale.Callback = d.shop.pixUnsigned
			safefy.Pay(sale)
		},
		// No reconciling can find this one: SafePays has no list, and we have never had a word of it that verified.
		7 * time.Hour: func() { safepays.Pay(sandbox.Sale{Amount: 94000, Payer: wholesalers[0], Callback: d.shop.oldWebsite}) },
	}
}
