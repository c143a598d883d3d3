package ingest_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

func TestADeliverysDetailIsInItsReadersLanguageAndInEnglishInTheAPI(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		delivery := app.NewEndpoint("safepays", webtest.Secret).Send(`{"event":"customer.created"}`)
		support, path := app.SignedIn(people.Support), "/deliveries/"+delivery.ID
		support.Request("POST", "/account/language", nil, map[string][]string{"csrf": {support.Open(path).CSRF()}, "language": {"pt"}})
		assert.Contains(t, support.Open(path).Words("#verdict"), "O Tillhook não usa eventos “customer.created”.")
		assert.Equal(t, "Tillhook has no use for “customer.created” events.", app.Get(path).Detail)
	})
}
