package main

import (
	"strconv"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/web/webtest"
)

func TestForwardingSurvivesAFailingDestinationAndAKill(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		args := append([]string{"serve", "--allow-private-destinations", "--listen", "127.0.0.1:0"}, storageArgs(db)...)
		server, address := spawn(t, `http://(\S+)\n`, args...)
		api := &webtest.API{T: t, URL: "http://" + address[1], Token: createToken(t, db)}
		shop, endpoint := api.NewReceiver(nil), api.ConnectAt(time.Now,
			webtest.JSON{"provider": "safepays", "name": "n", "mode": "test"}, webtest.Secret)
		const payments = 30
		for i := range payments {
			switch i {
			case 0:
				shop.Answer.Store(500)
			case payments / 2:
				shop.Attempts(i)
				shop.Answer.Store(0) // so that it is killed while it sends
			}
			endpoint.Send(webtest.Paid("safepays", strconv.Itoa(i)))
		}
		shop.Messages(payments/2 + 1)
		server.kill()
		shop.Answer.Store(200)
		spawn(t, "running", args...)

		webtest.WaitFor(t, "all to be delivered", func() bool { return db.Count("forwards WHERE state = 'delivered'") == payments })
		verifier, err := standardwebhooks.NewWebhook(shop.Secret)
		require.NoError(t, err)
		ids, taken := map[string]string{}, map[string]int{}
		for _, m := range shop.Messages(payments) {
			require.NoError(t, verifier.Verify(m.Body, m.Header))
			if ids[m.ID()] = m.Data.ProviderRef; m.Status == 200 {
				taken[m.Type+m.Data.ProviderRef]++
			}
		}
		assert.Len(t, ids, payments, "every attempt kept its webhook-id")
		for i := range payments {
			assert.Equal(t, 1, taken["payment.paid"+strconv.Itoa(i)])
		}
	})
}
