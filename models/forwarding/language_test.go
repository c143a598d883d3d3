package forwarding_test

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

func TestAnswersAndErrorsAreInTheReadersLanguageAndInEnglishInTheAPI(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		shop, admin := app.NewReceiver(nil), app.SignedIn(people.Admin)
		path := "/destinations/" + shop.ID
		csrf := admin.Open(path).CSRF()
		admin.Request("POST", "/account/language", nil, url.Values{"csrf": {csrf}, "language": {"pt"}})

		app.Expect(202, "POST", path+"/test", nil)
		assert.Contains(t, shop.Attempts(1)[0].Answer, "No answer: its address is not a public one")
		assert.Contains(t, admin.Open(path).Words("table"), "Sem resposta: o endereço não é público")

		refused := admin.Request("POST", path+"/edit", nil, url.Values{"csrf": {csrf}, "url": {shop.URL}, "event_types": {"payment.payed"}})
		assert.Contains(t, refused.Body, "O tipo de evento “payment.payed” não existe.")
		assert.Contains(t, app.Expect(400, "PATCH", path, webtest.JSON{"event_types": []string{"payment.payed"}}).Error.Message,
			"There is no event type “payment.payed”.")
	})
}
