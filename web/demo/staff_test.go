package demo_test

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web"
	"tillhook/web/demo"
	"tillhook/web/webtest"
)

func startDemo(t *testing.T, db *webtest.Database) (*demo.Demo, *webtest.App) {
	world, err := demo.Start(t.Context())
	require.NoError(t, err)
	app := webtest.Start(t, db, &webtest.Clock{Follow: world.Now}, webtest.WithConfig(func(c *web.Config) { c.DemoRoutes = world.Routes }))
	t.Cleanup(func() { require.NoError(t, world.Close()) })
	return world, app
}

func TestTheDemoHasThreeBranchesAndSignsInAsEachRole(t *testing.T) {
	world, app := startDemo(t, webtest.SQLite(t))
	entry, err := world.Open(t.Context(), time.Now())
	require.NoError(t, err)
	visitor := webtest.NewVisitor(t, app.URL)
	overview := visitor.Open(strings.TrimPrefix(entry, app.URL)).Words("main")

	shops := app.List("/branches")
	require.Len(t, shops, 3)
	for _, b := range shops {
		assert.Regexp(t, b.Name+`\s*PKR.[\d,.]+\s*PKR`, overview, "today, and a week ago")
		totals := app.List("/totals?mode=test&period=7d&branch_id=" + b.ID)
		require.Len(t, totals, 1)
		assert.Equal(t, "PKR", totals[0].Currency)
	}

	for _, role := range people.Roles {
		landed := visitor.Open("/simulator").Submit("Sign in as "+string(role), nil)
		assert.Contains(t, strings.ToLower(visitor.Open("/simulator").Words(".sidebar-foot")), string(role))
		assert.Equal(t, role != people.Cashier && role != people.Manager, strings.Contains(landed.Words("main"), "Saddar"), role)
	}
	stranger := url.Values{"email": {"nobody@example.com"}, "csrf": {visitor.Open("/simulator").CSRF()}}
	assert.Equal(t, 400, visitor.Request("POST", "/simulator/sign-in", nil, stranger).Status)
}

func TestAnEmptyDemoHasNobodyToSignInAs(t *testing.T) {
	_, app := startDemo(t, webtest.SQLite(t))
	assert.Zero(t, app.SignedIn(people.Cashier).Open("/simulator").Find("#roles").Length())
}

func TestTheSimulatorReleasesWhatIsHeldAndRefundsInSafefysDashboard(t *testing.T) {
	world, app := startDemo(t, webtest.SQLite(t))
	entry, err := world.Open(t.Context(), time.Now())
	require.NoError(t, err)
	owner := webtest.NewVisitor(t, app.URL)
	owner.Open(strings.TrimPrefix(entry, app.URL))
	held := app.List("/settlements?state=on_hold")[0]
	owner.Open("/simulator").Submit("Settle", nil)
	webtest.WaitFor(t, "its release", func() bool { return app.Get("/settlements/"+held.ID).State == "completed" })
	assert.Equal(t, held.Amount, app.Get("/settlements/"+held.ID).Amount)

	paid := app.List("/payments?state=paid&currency=BRL")[0]
	refund := func() webtest.Document {
		return owner.Open("/simulator").Submit("Refund all of it", webtest.Fields{"payment": paid.ProviderRef})
	}
	assert.Equal(t, "Safefy has made the refund.", refund().Words(".toast"))
	webtest.WaitFor(t, "the refund", func() bool { return app.Get("/payments/"+paid.ID).State == "refunded" })
	refused := refund()
	assert.Contains(t, refused.Words(`form[action="/simulator/refund"]`), "Safefy has no such payment to refund.")
	assert.Equal(t, paid.ProviderRef, refused.Find("#payment").AttrOr("value", ""))
}
