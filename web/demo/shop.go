package demo

import (
	"context"
	"crypto/rand"

	"tillhook/models"
	"tillhook/web/sandbox"
)

// shop has the URLs to which the shop's own software would have Safefy and SafePays call back.
type shop struct {
	pix, pixUnsigned, invoices, oldWebsite string
}

// setUp does what an owner would, through the same operations as the pages.
func (d *Demo) setUp(ctx context.Context) error {
	store := d.app.Store
	token, err := store.SetupToken(ctx)
	if err != nil {
		return err
	}
	owner, err := store.Claim(ctx, token, models.Shop{Name: "Demo Tea House", TimeZone: "Asia/Karachi"},
		models.NewUser{Name: "Demo owner", Email: "owner@example.com", Password: rand.Text()})
	if err != nil {
		return err
	}
	d.owner.Store(owner)

	type endpoint struct {
		name, secret string
		url          *string // nil for one that is registered at the provider
	}
	for _, account := range []struct {
		provider, name string
		credentials    map[string]string
		endpoints      []endpoint
	}{
		{"raast", "Karachi shop",
			map[string]string{"aggregator_id": sandbox.RaastAggregator, "secret_key": sandbox.RaastKey, "merchant_id": sandbox.RaastMerchant},
			[]endpoint{{name: "Counter"}}},
		{"safefy", "São Paulo shop",
			map[string]string{"public_key": sandbox.SafefyPublicKey, "secret_key": sandbox.SafefySecretKey},
			[]endpoint{{"PIX", sandbox.SafefyWebhookSecret, &d.shop.pix}, {"Kiosk", "", &d.shop.pixUnsigned}}},
		{"safepays", "Wholesale",
			map[string]string{"api_key": sandbox.SafePaysKey},
			[]endpoint{{"Invoices", sandbox.SafePaysWebhookSecret, &d.shop.invoices}, {"Old website", "a secret that was pasted wrongly", &d.shop.oldWebsite}}},
	} {
		id, err := d.app.Manager.CreateConnection(ctx, models.NewConnection{
			Provider: account.provider, Name: account.name, Mode: string(models.Test), BaseURL: d.apiURL + "/" + account.provider, Credentials: account.credentials,
		})
		if err != nil {
			return err
		}
		for _, e := range account.endpoints {
			if err := d.addEndpoint(ctx, id, models.NewEndpoint{Name: e.name, Secret: e.secret}, e.url); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *Demo) addEndpoint(ctx context.Context, connection models.ConnectionID, input models.NewEndpoint, url *string) error {
	dir, err := d.app.Store.Directory(ctx)
	if err != nil {
		return err
	}
	id, err := d.app.Manager.CreateEndpoint(ctx, dir.AnyConnection(connection), input, url == nil)
	if err != nil || url == nil {
		return err
	}
	if dir, err = d.app.Store.Directory(ctx); err == nil {
		*url = dir.AnyEndpoint(id).URL(d.app.PublicURL)
	}
	return err
}
