package web_test

import (
	"crypto/rand"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"tillhook/handlers/services/jobs"
	"tillhook/models/people"
	"tillhook/web"
	"tillhook/web/webtest"
)

// noJobs keeps background work off the relay.
type noJobs struct{}

func (noJobs) Repeat(jobs.Routine) {}
func (noJobs) Go(func())           {}
func (noJobs) Now() time.Time      { return time.Now() }

func TestRoundTripsToTheDatabase(t *testing.T) {
	t.Parallel()
	far, network := webtest.Postgres(t).Through(0)
	app := webtest.Start(t, far, &webtest.Clock{}, webtest.WithConfig(func(c *web.Config) { c.Jobs.Scheduler = noJobs{} }))
	takes := func(want int64, what string, prepare func() (act func())) {
		t.Helper()
		prepare()() // a statement's first use also prepares it
		act := prepare()
		before := network.RoundTrips()
		act()
		assert.Equal(t, want, network.RoundTrips()-before, what)
	}
	sim := webtest.Simulate(t, app.Clock.Now)
	pix := sim.Connect(app.API, "safefy")
	posting := func(event, ref string) func() {
		body := webtest.Safefy(rand.Text(), "payment."+strings.ToLower(event), `"id":"`+ref+`","amount":94000,"status":"`+event+`"`)
		return func() { assert.Equal(t, 200, pix.Post(pix.Sign(body), body).Status) }
	}
	var sale webtest.Item
	ringUp := func() (ref string) {
		sale = app.Expect(201, "POST", "/charges", webtest.JSON{"connection_id": pix.ConnectionID, "kind": "qr", "amount": 94000})
		return sim.Newest(t, "PIX").ID
	}
	after := func(earlier, event, ref string) func() {
		posting(earlier, ref)()
		return posting(event, ref)
	}

	takes(2, "a new payment", func() func() { return posting("Completed", rand.Text()) })
	takes(2, "a later state", func() func() { return after("Expired", "Completed", rand.Text()) })
	takes(2, "a repeat", func() func() {
		post := posting("Completed", rand.Text())
		post()
		return post
	})
	takes(3, "paying a charge", func() func() { return posting("Completed", ringUp()) })
	takes(3, "a later state of a charge's payment", func() func() { return after("Expired", "Completed", ringUp()) })

	admin := app.SignedIn(people.Admin)
	for path, want := range map[string]int64{"/till": 7, "/charges/" + sale.ID: 23, "/": 8, "/deliveries": 6} {
		takes(want, path, func() func() { return func() { admin.Open(path) } })
	}
	cashier := app.SignedIn(people.Cashier)
	takes(17, "a sale, for a cashier", func() func() { return func() { cashier.Open("/charges/" + sale.ID) } })
}
