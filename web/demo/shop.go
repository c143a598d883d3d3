package demo

import (
	"context"
	"net/url"

	"tillhook/models/connections"
	"tillhook/models/people"
	"tillhook/web/sandbox"
)

// OwnerEmail is that of the demo shop's admin.
const OwnerEmail = "owner@example.com"

type shop struct {
	branches []branch
	// The URLs of the endpoints that are there to go wrong.
	pixUnsigned, oldWebsite string
}

// accounts are the simulated providers' credentials, API addresses and signing secrets, as the forms name them.
func (d *Demo) accounts() map[string]url.Values {
	accounts := map[string]url.Values{
		"raast":    {"aggregator_id": {sandbox.RaastAggregator}, "secret_key": {sandbox.RaastKey}, "merchant_id": {sandbox.RaastMerchant}},
		"safefy":   {"public_key": {sandbox.SafefyPublicKey}, "secret_key": {sandbox.SafefySecretKey}, "secret": {sandbox.SafefyWebhookSecret}},
		"safepays": {"api_key": {sandbox.SafePaysKey}, "secret": {sandbox.SafePaysWebhookSecret}},
	}
	for provider, account := range accounts {
		account.Set("base_url", d.apiURL+"/"+provider)
		account.Set("mode", string(connections.Test))
	}
	return accounts
}

// callback is where the shop's own software would have the provider send its webhooks, or empty while there is no endpoint.
func (d *Demo) callback(provider string) string {
	dir, err := d.site.Connections.Directory(context.Background())
	if err != nil {
		return ""
	}
	for _, c := range dir.Connections {
		if endpoint := c.DefaultEndpoint(); c.ProviderName == provider && endpoint != nil {
			return endpoint.URL(d.site.PublicURL)
		}
	}
	return ""
}

// setUp does what an owner would, through the same operations as the pages.
func (d *Demo) setUp(ctx context.Context) error {
	store := d.site.Store
	token, err := store.People.SetupToken(ctx)
	if err != nil {
		return err
	}
	owner, err := store.People.Claim(ctx, token, people.Shop{Name: "Demo Tea House", TimeZone: "Asia/Karachi"},
		people.NewUser{Name: "Demo owner", Email: OwnerEmail, Password: d.OwnerPassword})
	if err != nil {
		return err
	}
	d.owner.Store(owner)

	ctx = people.WithActor(ctx, owner.Actor(""))
	shops := [][3]string{{"raast", flagship, "Counter"}, {"safefy", "Brazil online", "PIX"}, {"safepays", "Wholesale", "Invoices"}}
	for _, c := range shops {
		connection, err := d.connect(ctx, c[0], c[1])
		if err != nil {
			return err
		}
		endpoint := connections.NewEndpoint{Name: c[2], Secret: d.accounts()[c[0]].Get("secret")}
		_, err = d.site.Manager.CreateEndpoint(ctx, connection, endpoint, connection.ManagesWebhooks())
		switch {
		case err != nil:
		case c[0] == "raast":
			err = d.openBranches(ctx, connection)
		case c[0] == "safefy":
			d.shop.pixUnsigned, err = d.addEndpoint(ctx, connection, "Kiosk", "")
		case c[0] == "safepays":
			d.shop.oldWebsite, err = d.addEndpoint(ctx, connection, "Old website", "a secret that was pasted wrongly")
		}
		if err != nil {
			return err
		}
	}
	return d.hireStaff(ctx)
}

func (d *Demo) connect(ctx context.Context, provider, name string) (*connections.Connection, error) {
	account := d.accounts()[provider]
	input := connections.NewConnection{
		Provider:    provider,
		Name:        name,
		Mode:        string(connections.Test),
		BaseURL:     account.Get("base_url"),
		Credentials: map[string]string{},
	}
	for field := range account {
		if field != "base_url" && field != "secret" && field != "mode" {
			input.Credentials[field] = account.Get(field)
		}
	}
	id, err := d.site.Manager.CreateConnection(ctx, input)
	if err != nil {
		return nil, err
	}
	dir, err := d.site.Connections.Directory(ctx)
	if err != nil {
		return nil, err
	}
	return dir.Connection(id)
}

// addEndpoint returns its URL.
func (d *Demo) addEndpoint(ctx context.Context, connection *connections.Connection, name, secret string) (string, error) {
	wanted := connections.NewEndpoint{ConnectionID: connection.ID, Name: name, Secret: secret}
	endpoint, err := d.site.Connections.CreateEndpoint(ctx, wanted)
	if err != nil {
		return "", err
	}
	return endpoint.URL(d.site.PublicURL), nil
}
