package web_test

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

func TestABusyBranchDoesNotCrowdAQuietOneOutOfSearch(t *testing.T) {
	eachBranchedShop(t, func(t *testing.T, c branchedShop) {
		c.sell(t, c.shared, 25000, "branch_id", c.north)
		own := c.List("/payments")[0].ID
		c.Elapse(time.Hour)
		c.shared.Secret = c.sim.WebhookSecret(t)
		for i := range 620 {
			body := webtest.RaastAt(0.9, "payment.completed",
				fmt.Sprintf(`"aggregator_merchant_id":%q,`, c.sharedMerchant)+webtest.RaastPayment(fmt.Sprint("p", i), 25000))
			require.Equal(t, 200, c.shared.Post(c.shared.Sign(body), body).Status)
		}
		support := c.SignedIn(people.Support, c.north)
		for range 2 {
			page := support.Open("/search?q=" + url.QueryEscape("I paid 250 today"))
			assert.Equal(t, 1, page.Find("#fitting tbody tr").Length())
			assert.Contains(t, page.Body, own)
			require.NoError(t, c.Store.Lists.IndexForSearch(t.Context(), 100, nil))
		}
		assert.Equal(t, 1, support.Open("/payments").Find("tbody tr").Length())
	})
}

func TestAFalseClaimOnAnotherBranchsPaymentStaysWithTheBranchThatHeardIt(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		north, south := app.NewBranch("North"), app.NewBranch("South")
		norths, souths := app.NewEndpoint("safepays", webtest.Secret), app.NewEndpoint("safepays", webtest.Secret)
		app.Place(norths.ConnectionID, north)
		app.Place(souths.ConnectionID, south)
		paid := souths.Send(webtest.Paid("safepays", "inv"))
		forged := norths.SendSigned(401, webtest.OtherSecret, webtest.Paid("safepays", "inv"))
		for branch, want := range map[string]string{north: forged.ID, south: paid.ID} {
			seen := app.As(people.Support, branch).List("/deliveries")
			assert.Equal(t, []string{want}, webtest.Column(seen, func(d webtest.Item) string { return d.ID }))
		}
		assert.NotContains(t, app.SignedIn(people.Support, north).Open("/deliveries/"+forged.ID).Body, paid.RecordID)
	})
}
