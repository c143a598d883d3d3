package upkeep_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/handlers/services/doctor"
	"tillhook/models/calendar"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/models/upkeep"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

const year = 365 * calendar.Day

// skewedShop has providers that keep the right time, and a machine whose clock can be set apart from theirs.
type skewedShop struct {
	*webtest.App
	sim    *webtest.Simulated
	right  webtest.Clock
	fastBy atomic.Int64
}

func eachSkewed(t *testing.T, test func(t *testing.T, s *skewedShop)) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		s := &skewedShop{}
		machine := &webtest.Clock{Follow: func() time.Time { return s.right.Now().Add(time.Duration(s.fastBy.Load())) }}
		s.App, s.sim = webtest.Start(t, db, machine, webtest.ForwardingToLoopback), webtest.Simulate(t, s.right.Now)
		test(t, s)
	})
}

// setClock returns once the server has noticed.
func (s *skewedShop) setClock(fastBy time.Duration) {
	s.fastBy.Store(int64(fastBy))
	now := calendar.At(s.Clock.Now())
	webtest.WaitFor(s.T, "the clock to be noted",
		func() bool { return s.Database.Count(fmt.Sprint("install WHERE clock_shown = ", now)) == 1 })
}

// reconcile lets five minutes pass, and gives the reasons of the runs that they bring.
func (s *skewedShop) reconcile() string {
	before := webtest.Column(s.List("/reconciliations"), func(r webtest.Item) string { return r.ID })
	s.right.Advance(5 * time.Minute)
	if s.fastBy.Load() != 0 { // to the server, these minutes are another jump
		webtest.WaitFor(s.T, "a provider's word", s.Store.Connections.Time.IsWrong)
	}
	require.NoError(s.T, s.Store.Reconciling.ScheduleReconciliations(s.T.Context(), 5*time.Minute, false))
	webtest.WaitFor(s.T, "the runs", func() bool { return s.Database.Count("reconciliations WHERE state = 'running'") == 0 })
	runs := slices.DeleteFunc(s.List("/reconciliations"), func(r webtest.Item) bool { return slices.Contains(before, r.ID) })
	return strings.Join(webtest.Column(runs, func(r webtest.Item) string { return r.Reason }), " ")
}

func (s *skewedShop) prune() {
	keep := upkeep.Retention{Rejected: time.Hour, Bodies: time.Hour}
	require.NoError(s.T, s.Store.Upkeep.Prune(s.T.Context(), keep, func() bool { return true }))
}

func (s *skewedShop) doctorOnTheClock() (said string) {
	require.NoError(s.T, doctor.Examine(s.T.Context(), s.Store, "", func(f doctor.Finding) {
		if f.Subject == "Clock" {
			said += string(f.Level) + " " + f.Words
		}
	}))
	return said
}

func TestAWrongClockIsNoticedAndLosesNoPayment(t *testing.T) {
	for _, fastBy := range []time.Duration{3 * time.Hour, year, -year} {
		t.Run(fastBy.String(), func(t *testing.T) {
			eachSkewed(t, func(t *testing.T, s *skewedShop) {
				raast := s.sim.Connect(s.API, "raast")
				require.Equal(t, "daily periodic", s.reconcile())

				s.setClock(fastBy)
				s.sim.Raast.Pay(sandbox.Sale{Amount: 100})
				require.Empty(t, raast.Records("payments"), "its webhooks seem stale")
				assert.NotEmpty(t, s.reconcile())
				require.Len(t, raast.Records("payments"), 1, "runs go by the provider's time")
				webtest.WaitFor(t, "the item", func() bool { return slices.Contains(webtest.AttentionKinds(s.App), "clock_wrong") })
				right := s.right.Now()
				assert.Contains(t, s.doctorOnTheClock(), fmt.Sprintf("showed %s, when by the provider's it was %s.",
					right.Add(fastBy).Format("2 Jan 2006, 15:04"), right.Format("2 Jan 2006, 15:04")))

				s.sim.Raast.Pay(sandbox.Sale{Amount: 200})
				s.setClock(0)
				assert.Contains(t, s.reconcile(), "periodic")
				assert.Len(t, raast.Records("payments"), 2)
				webtest.WaitFor(t, "its end", func() bool {
					return s.Database.Count("attentions WHERE kind = 'clock_wrong' AND ending = 'mended'") == 1
				})
				assert.Equal(t, "ok it agrees with the provider's.", s.doctorOnTheClock())
				s.right.Advance(calendar.Day)
				assert.Equal(t, "daily periodic", s.reconcile())
			})
		})
	}
}

func TestAJumpOfTheClockDeletesAndEndsNothing(t *testing.T) {
	eachSkewed(t, func(t *testing.T, s *skewedShop) {
		shop, safefy := s.NewReceiver(nil), s.sim.Connect(s.API, "safefy")
		safefy.Deliver(401, nil, "{}")
		safefy.Send(webtest.Paid("safefy", "before"))
		link := s.Expect(201, "POST", "/links", webtest.JSON{"connection_id": safefy.ConnectionID, "amount": 1000})
		webtest.Forwarded(s.App, shop)
		s.reconcile()
		s.reconcile()
		kept := func() []int {
			return []int{s.Database.Count("contents"), s.Database.Count("forwards WHERE type LIKE 'payment.%'"), s.Database.Count("reconciliations")}
		}
		before := kept()

		s.fastBy.Store(int64(year))
		s.prune()
		assert.Equal(t, before, kept(), "before any provider has spoken")
		webtest.WaitFor(t, "the item", func() bool { return slices.Contains(webtest.AttentionKinds(s.App), "clock_wrong") })
		s.Stop()
		s.sim.Safefy.SetDown(true)
		s.App = webtest.Start(t, s.Database, s.Clock, webtest.InPlaceOf(s.App), webtest.ForwardingToLoopback)
		s.prune()
		assert.Equal(t, before, kept(), "after a restart")

		safefy.Deliver(401, nil, "dated a year ahead")
		s.setClock(0)
		assert.Equal(t, "open", s.Get("/links/"+link.ID).State)
		safefy.Deliver(401, nil, "after")
		s.right.Advance(2 * time.Hour)
		s.sim.Safefy.SetDown(false)
		s.reconcile()
		s.prune()
		assert.Empty(t, s.List("/deliveries?outcome=rejected"), "what is dated in the future holds up no pruning")
	})
}

func TestWithoutCredentialsADatedWebhookShowsThatTimeHasPassed(t *testing.T) {
	eachSkewed(t, func(t *testing.T, s *skewedShop) {
		endpoint := s.NewEndpoint("raast", webtest.Secret)
		endpoint.Send(webtest.RaastAt(0, "payment.completed", webtest.RaastPayment("pm_old", 100)))
		s.right.Advance(48 * time.Hour)
		s.setClock(0)
		s.prune()
		require.Equal(t, 1, s.Database.Count("contents"))

		endpoint.Send(webtest.RaastAt(48, "payment.completed", webtest.RaastPayment("pm_new", 100)))
		s.right.Advance(2 * time.Hour)
		s.setClock(0)
		s.prune()
		assert.Equal(t, 1, s.Database.Count(fmt.Sprint("contents WHERE id = ", storage.ParsePrefixedID("dlv_", s.List("/deliveries")[0].ID))))
		assert.Equal(t, 1, s.Database.Count("contents"))
	})
}

func TestNothingWaitsForTheTimeThatAFastClockShowed(t *testing.T) {
	eachSkewed(t, func(t *testing.T, s *skewedShop) {
		s.setClock(year)
		shop, endpoint := s.NewReceiver(nil), s.NewEndpoint("safepays", webtest.Secret)
		shop.Answer.Store(http.StatusTooManyRequests)
		endpoint.Send(webtest.Paid("safepays", "p"))
		shop.Attempts(1)
		staff := s.SignedIn(people.Support)
		for range 6 {
			webtest.SignIn(webtest.NewVisitor(t, s.URL), staff.Email, "not the password")
		}
		require.NotZero(t, s.Database.Count("strikes"))

		s.setClock(0)
		ahead := fmt.Sprint(" > ", calendar.At(s.right.Now().Add(time.Minute)))
		for _, column := range []string{
			"strikes WHERE last_at", "sessions WHERE seen_at", "connections WHERE created_at", "destinations WHERE not_before",
		} {
			assert.Zero(t, s.Database.Count(column+ahead), column)
		}
		assert.True(t, webtest.IsSignedIn(staff))
		s.right.Advance(5 * time.Second)
		shop.Attempts(2)
	})
}

func TestASaleMadeUnderASlowClockIsPaidInTime(t *testing.T) {
	eachSkewed(t, func(t *testing.T, s *skewedShop) {
		raast := s.sim.Connect(s.API, "raast")
		s.setClock(-calendar.Day)
		s.reconcile()
		sale := webtest.OpenQRSale(t, s.App, s.sim, raast)
		s.sim.Raast.Scan(sale.Code, 100000)
		s.reconcile()
		assert.Equal(t, "paid, 100000 paid, 0 due, 0 refunded", sale.Standing())
		assert.Zero(t, s.Database.Count("charges WHERE trouble <> ''"))
	})
}

func TestWhatWasOpenedUnderAFastClockLastsNoLongerForIt(t *testing.T) {
	eachSkewed(t, func(t *testing.T, s *skewedShop) {
		raast := s.sim.Connect(s.API, "raast")
		s.setClock(year)
		sale := webtest.OpenQRSale(t, s.App, s.sim, raast)
		link := s.Expect(201, "POST", "/links", webtest.JSON{"connection_id": raast.ConnectionID, "amount": 100, "expiry_in_days": 1})
		s.right.Advance(time.Hour)
		s.setClock(year)
		s.setClock(0)
		states := func() string { return s.Get("/charges/"+sale.ID).State + " " + s.Get("/links/"+link.ID).State }
		s.right.Advance(119 * time.Minute)
		assert.Equal(t, "open open", states())
		s.right.Advance(2 * time.Minute)
		assert.Equal(t, "expired open", states())
		s.right.Advance(calendar.Day)
		assert.Equal(t, "expired expired", states())
	})
}

func TestASlowReplicaRewindsOnlyOnce(t *testing.T) {
	right, slow := &webtest.Clock{}, &webtest.Clock{}
	slow.Advance(-48 * time.Hour)
	db := webtest.Postgres(t)
	app := webtest.Start(t, db, right, webtest.ForwardingToLoopback)
	replica := webtest.Start(t, db, slow, webtest.ForwardingToLoopback)
	app.NewReceiver(nil)
	pause := calendar.At(right.Now().Add(time.Minute))
	db.Exec(fmt.Sprint("UPDATE destinations SET not_before = ", pause))
	for _, server := range []*webtest.App{app, replica, app, replica} {
		require.NoError(t, server.Store.Upkeep.KeepTime(t.Context()))
	}
	assert.Equal(t, 1, db.Count(fmt.Sprint("destinations WHERE not_before = ", pause)))
}

func TestAJumpOfTheClockRefutesNothing(t *testing.T) {
	eachSkewed(t, func(t *testing.T, s *skewedShop) {
		endpoint := s.Connect(s.sim.Connection("safefy"), "")
		body := webtest.Paid("safefy", "lagging")
		endpoint.Deliver(200, http.Header{"X-Safefy-Signature": {webtest.HMAC("lagging", body)}}, body)
		denied := func(times int) {
			webtest.WaitFor(t, "a denial", func() bool {
				return s.Database.Count(fmt.Sprint("confirmations WHERE denials < ", times)) == 0
			})
		}
		denied(1)
		s.setClock(time.Hour)
		denied(2)
		assert.Equal(t, "held", s.List("/deliveries")[0].Outcome)
	})
}

func TestIDsThatAFastClockLeftAheadAreNotGivenAgainAfterARestore(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		app := webtest.Start(t, db, &webtest.Clock{})
		endpoint := app.NewEndpoint("safepays", webtest.Secret)
		app.Stop()
		db.Exec(fmt.Sprint("UPDATE install SET latest_id = latest_id + ", year.Microseconds()))
		var last int64
		for _, db := range []*webtest.Database{db, db.Copy()} {
			app.Clock.Advance(time.Second)
			app = webtest.Start(t, db, app.Clock, webtest.InPlaceOf(app))
			body := webtest.Paid("safepays", "p")
			endpoint.Post(endpoint.Sign(body), body)
			id := storage.ParsePrefixedID("dlv_", app.List("/deliveries")[0].ID)
			assert.Greater(t, id, last)
			last = id
			app.Stop()
		}
	})
}

func TestOldRunsThatFoundNothingArePruned(t *testing.T) {
	eachSkewed(t, func(t *testing.T, s *skewedShop) {
		safefy := s.sim.Connect(s.API, "safefy")
		states := func() string {
			s.prune()
			return strings.Join(webtest.Column(s.List("/reconciliations"), func(r webtest.Item) string {
				return fmt.Sprint(r.Reason, " ", r.State, " ", r.Recovered)
			}), ", ")
		}
		s.reconcile()
		s.sim.Safefy.Pay(sandbox.Sale{Amount: 100})
		s.reconcile()
		safefy.Reconcile()
		s.reconcile()
		s.sim.Meddle("", func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			r.Header.Del("X-Api-Key")
			next.ServeHTTP(w, r)
		})
		s.reconcile()
		require.Len(t, s.List("/reconciliations"), 6)
		s.right.Advance(8 * calendar.Day)
		s.reconcile()
		assert.Equal(t, "daily failed 0, periodic failed 0, periodic done 0, manual done 0, periodic done 1", states(),
			"the last good one stays, for the next to follow on from")
	})
}
