package webtest

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"tillhook/web/sandbox"
)

// Branch is one merchant of the simulated aggregator, and its connection.
type Branch struct {
	*Endpoint
	Merchant string
}

// ConnectMerchants connects the sandbox's own shop, and then a new merchant of each name, which share its keys and its webhook.
func (s *Simulated) ConnectMerchants(api *API, names ...string) []Branch {
	api.T.Helper()
	var merchants []string
	for _, name := range names {
		merchants = append(merchants, s.Raast.AddMerchant(name))
	}
	first := Branch{s.Connect(api, "raast"), sandbox.RaastMerchant}
	return append([]Branch{first}, first.Take(merchants...)...)
}

// WebhookSecret is that of the aggregator's newest webhook.
func (s *Simulated) WebhookSecret(t testing.TB) string {
	t.Helper()
	header := http.Header{"X-Sfpy-Aggregator-Secret-Key": {sandbox.RaastKey}}
	answer := Send(t, http.MethodGet, s.URL+"/raast/v1/aggregators/"+sandbox.RaastAggregator+"/webhooks", header, "")
	return Decode[struct {
		Data struct{ Endpoints []struct{ Secret string } }
	}](t, answer, http.StatusOK).Data.Endpoints[0].Secret
}

// Take connects more merchants of the same account.
func (b Branch) Take(merchants ...string) (taken []Branch) {
	b.api.T.Helper()
	answer := b.api.Call(http.MethodPost, "/connections/"+b.ConnectionID+"/merchants", JSON{"merchant_ids": merchants})
	connections := Decode[Page](b.api.T, answer, http.StatusCreated).Items
	require.Len(b.api.T, connections, len(merchants))
	for _, c := range connections {
		endpoint := *b.Endpoint
		endpoint.ConnectionID = c.ID
		taken = append(taken, Branch{&endpoint, c.MerchantID})
	}
	return taken
}
