package demo

import (
	"context"
	"math/rand/v2"

	"tillhook/models/connections"
	"tillhook/models/storage"
	"tillhook/web/sandbox"
)

// branch is one of the shop's three, and where it takes its rupees.
type branch struct {
	id         storage.BranchID
	connection storage.ConnectionID
	merchant   string
	// shares says that the connection is everyone's, so that only its till can tell whose a payment is.
	shares bool
	seller storage.Owner
}

// flagship is the busiest branch. It has the account's first merchant, the manager and the cashier.
const flagship = "Clifton"

// openBranches gives two of them a Raast merchant of their own. The third sells on the head office's.
func (d *Demo) openBranches(ctx context.Context, first *connections.Connection) error {
	merchants := []string{sandbox.RaastMerchant, d.sandbox.Raast.AddMerchant("Saddar"), d.sandbox.Raast.AddMerchant("Head office")}
	ids, err := d.site.Manager.TakeMerchants(ctx, first, merchants)
	if err != nil {
		return err
	}
	for i, name := range []string{flagship, "Saddar", "Airport"} {
		made, err := d.site.Connections.CreateBranch(ctx, name)
		if err != nil {
			return err
		}
		b := branch{id: made.ID, connection: ids[i], merchant: merchants[i], shares: i == 2, seller: d.owner.Load().Actor("").Owner}
		if !b.shares {
			if err := d.site.Intake.PlaceConnection(ctx, b.connection, b.id); err != nil {
				return err
			}
		}
		d.shop.branches = append(d.shop.branches, b)
	}
	return nil
}

// anyBranch picks the first half the time, and the last least often.
func (d *Demo) anyBranch() branch { return d.shop.branches[pick(0, 0, 0, 1, 1, 2)] }

// sellIn makes a paid sale: at the till, or on a code that the shop's own software asked for.
func (d *Demo) sellIn(ctx context.Context, b branch) {
	if b.shares || rand.N(3) == 0 {
		d.sellAtTheTill(ctx, b, 0)
		return
	}
	sale := raastSale()
	sale.Merchant = b.merchant
	d.sandbox.Raast.Pay(sale)
}

// settleOthers pays out every merchant but the first, which is all that an empty demo has.
func (d *Demo) settleOthers() {
	for _, b := range d.shop.branches {
		if b.merchant != sandbox.RaastMerchant {
			d.sandbox.Raast.PayOutTo("completed", b.merchant)
		}
	}
}
