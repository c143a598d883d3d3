package web_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"tillhook/web/webtest"
)

func TestNoIDIsGivenTwiceAfterARestore(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		raast := app.NewEndpoint("raast", webtest.Secret)
		app.Stop()
		backup := app.Database.Copy()
		named := map[string]string{}
		for life, db := range []*webtest.Database{app.Database, backup} {
			app = webtest.Start(t, db, app.Clock, webtest.InPlaceOf(app))
			for i := range 40 {
				body := webtest.Paid("raast", fmt.Sprint("pm_", life, "_", i))
				assert.Equal(t, 200, raast.Post(raast.Sign(body), body).Status)
			}
			for _, item := range append(app.List("/payments"), app.List("/deliveries")...) {
				assert.NotContains(t, named, item.ID)
				named[item.ID] = item.ProviderRef
			}
			app.Stop()
		}
		assert.Len(t, named, 160)
	})
}
