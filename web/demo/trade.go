package demo

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"

	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/sales"
	"tillhook/web/sandbox"
)

// Everyone here is invented.
var (
	karachiPayers = []string{
		"Ayesha Khan", "Bilal Ahmed", "Fatima Noor", "Hamza Sheikh", "Sana Malik", "Usman Tariq", "عائشہ صدیقی", "زینب علی",
	}
	brazilPayers = []string{"Ana Souza", "João Pereira", "Mariana Conceição", "Luís Araújo", "Beatriz Lima", "Caio Gonçalves"}
	wholesalers  = []string{"orders@cafe.example", "accounts@hotel.example", "buyer@deli.example", "office@studio.example"}
)

func pick[T any](choices ...T) T { return choices[rand.N(len(choices))] }

var orders atomic.Int64

func nextOrder(prefix string) string { return fmt.Sprintf("%s-%d", prefix, 1000+orders.Add(1)) }

func raastSale() sandbox.Sale {
	return sandbox.Sale{Amount: (18 + rand.Int64N(30)*rand.Int64N(14)) * 1000, Order: nextOrder("KHI"), Payer: pick(karachiPayers...)}
}

func (d *Demo) pixSale() sandbox.Sale {
	return sandbox.Sale{
		Amount:   890 + rand.Int64N(6)*rand.Int64N(4)*100,
		Order:    nextOrder("pedido"),
		Payer:    pick(brazilPayers...),
		Callback: d.callback("safefy"),
	}
}

func (d *Demo) invoiceSale() sandbox.Sale {
	return sandbox.Sale{
		Amount:   (8 + rand.Int64N(12)) * 100,
		Payer:    pick(wholesalers...),
		Currency: "USD",
		Callback: d.callback("safepays"),
	}
}

// sellAtTheTill rings up a QR code, and has the customer pay it, less what they are short by.
func (d *Demo) sellAtTheTill(ctx context.Context, b branch, short int64) {
	sale := raastSale()
	charge, err := d.site.Checkout.Charge(ctx, sales.NewCharge{
		Viewer:       people.Everything,
		ConnectionID: b.connection.String(), Kind: string(providers.ChargeQR), Amount: sale.Amount, OrderID: sale.Order,
		BranchID: b.id.String(), Owner: b.seller, Language: people.English,
	})
	if err == nil && charge.CodeID != "" { // without a code, the customer leaves
		d.sandbox.Respond(sandbox.Request{Provider: "raast", ID: charge.CodeID}, sandbox.Pay, sale.Amount-short)
	}
}

// serveCustomer is one visit, most often a paid one.
func (d *Demo) serveCustomer(ctx context.Context) {
	raast, safefy, safepays := d.sandbox.Raast, d.sandbox.Safefy, d.sandbox.SafePays
	switch luck := rand.N(200); {
	case luck < 176:
		d.sellIn(ctx, d.anyBranch())
	case luck < 183:
		raast.Move(raast.Open(raastSale()), pick("P_REJECTED", "P_FAILED", "P_CANCELLED"))
	case luck < 194:
		safefy.Pay(d.pixSale())
	case luck < 195:
		safefy.Move(safefy.Open(d.pixSale()), "Expired")
	case luck < 198:
		safepays.Pay(d.invoiceSale())
	case luck < 199:
		invoice := safepays.Open(d.invoiceSale())
		safepays.Move(invoice, "Failed")
		safepays.Move(invoice, "Paid")
	default:
		safepays.Open(d.invoiceSale())
	}
}

func (d *Demo) trickle(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(6*time.Second + rand.N(10*time.Second)):
			switch {
			case !d.trickling.Load():
			case d.owner.Load() == nil: // an empty demo has no branches
				_ = pick(d.providers()...).pay()
			default:
				d.serveCustomer(ctx)
			}
		}
	}
}

type scene struct {
	at  time.Time
	act func()
}

func (d *Demo) actOutWeek(ctx context.Context, start, end time.Time) {
	var scenes []scene
	weekAgo := end.AddDate(0, 0, -7)
	for at := start.Add(time.Minute); at.Before(end); at = at.Add(5*time.Minute + rand.N(20*time.Minute)) {
		// It is open from 08:00 to 23:00 in Karachi. The last hours are never empty, nor the same hours a week ago.
		isLate := end.Sub(at) < 3*time.Hour || (at.Before(weekAgo) && weekAgo.Sub(at) < 3*time.Hour)
		if hour := at.UTC().Hour(); (hour >= 3 && hour < 18) || isLate {
			scenes = append(scenes, scene{at, func() { d.serveCustomer(ctx) }})
		}
	}
	// So each branch has a today and a last week to compare, even just after midnight.
	for i, b := range d.shop.branches {
		for _, at := range []time.Time{weekAgo, end} {
			scenes = append(scenes, scene{at.Add(-time.Duration(i+1) * time.Second), func() { d.sellIn(ctx, b) }})
		}
	}
	for day := 6; day >= 1; day-- {
		scenes = append(scenes, scene{end.AddDate(0, 0, -day), func() { d.closeDay(day) }},
			scene{end.AddDate(0, 0, -day).Add(20 * time.Hour), func() { d.sendLink(ctx, day%3 != 1) }})
	}
	for ago, fault := range d.faults(ctx) {
		scenes = append(scenes, scene{end.Add(-ago), fault})
	}
	slices.SortFunc(scenes, func(a, b scene) int { return a.at.Compare(b.at) })
	for _, s := range scenes {
		if ctx.Err() == nil {
			d.past.Store(s.at.UnixMilli())
			s.act()
			d.sandbox.Settle()
		}
	}
}

func (d *Demo) closeDay(daysAgo int) {
	raast, safefy := d.sandbox.Raast, d.sandbox.Safefy
	returned := raast.Pay(sandbox.Sale{Amount: 240000, Order: nextOrder("KHI"), Payer: pick(karachiPayers...)})
	ending, cashout := "completed", "Completed"
	if daysAgo == 1 {
		ending, cashout = "on_hold", "Failed"
	}
	// The first is lost, since even across a weekend it has then had its three working days.
	d.sandbox.Bank.SetFate(sandbox.Fate{Lost: daysAgo == 6, NoReference: daysAgo%2 == 1, InTwoParts: daysAgo == 2})
	raast.PayOut(ending)
	d.sandbox.Bank.SetFate(sandbox.Fate{})
	d.settleOthers()
	d.bankDay(daysAgo)
	safefy.Pay(d.pixSale())
	safefy.Cashout(sandbox.Sale{Amount: 2000, Callback: d.callback("safefy")}, cashout)
	if daysAgo%2 == 0 {
		raast.Refund(returned, pick[int64](60000, 240000))
	}
}

// sendLink makes a pay link, and has its customer pay it at once or leave it for later.
func (d *Demo) sendLink(ctx context.Context, pays bool) {
	store, sale, b := d.site.Store, raastSale(), d.shop.branches[0]
	link, err := store.Intake.OpenLink(ctx, sales.NewLink{
		Viewer:       people.Everything,
		ConnectionID: b.connection.String(), Amount: sale.Amount, OrderID: nextOrder("WA"), Owner: b.seller,
		Description: pick("Two boxes of Kashmiri chai", "Tea for the office, delivered", "A gift hamper"), ExpiryDays: new(int64(2)),
	})
	if err != nil || !pays || d.site.Checkout.PayLink(ctx, link) != nil {
		return
	}
	if made, err := store.Sales.LinkSale(ctx, link); err == nil && made.Live() != nil {
		d.sandbox.Respond(sandbox.Request{Provider: "raast", ID: made.Live().CodeID}, sandbox.Pay, sale.Amount)
	}
}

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
		26 * time.Hour: func() { d.sellAtTheTill(ctx, d.shop.branches[0], 4000) },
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
