package web_test

import (
	"net"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// stall has an admin at its computer, who has a PIN.
func stall(t *testing.T, test func(t *testing.T, app *webtest.App, sim *webtest.Simulated, admin *webtest.Visitor)) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		sim.Connect(app.API, "raast")
		admin := app.SignedIn(people.Admin)
		webtest.SetPIN(admin)
		test(t, app, sim, admin)
	})
}

func answers(t *testing.T, base string) bool {
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(base, "http://"))
	return err == nil && conn.Close() == nil
}

func TestTheWiFiWayInIsOpenOnlyWhileItIsOn(t *testing.T) {
	stall(t, func(t *testing.T, app *webtest.App, _ *webtest.Simulated, admin *webtest.Visitor) {
		assert.Contains(t, admin.Open("/devices").Words("#wifi"), "It is plain HTTP")
		assert.NotContains(t, admin.Open("/devices").Words("#wifi"), "http://")
		tooSoon := url.Values{"csrf": {admin.Open("/devices").CSRF()}, "name": {"Phone"}}
		assert.Equal(t, 422, admin.Request("POST", "/devices/code", nil, tooSoon).Status)
		phone := webtest.WiFiDevice(admin, "Phone")
		require.Equal(t, "/till", webtest.EnterPIN(phone, "Test admin").URL.Path)
		_, unused := webtest.DeviceCode(admin, "Tablet")
		reopened := func(admin *webtest.Visitor) *webtest.Visitor {
			return phone.At(regexp.MustCompile(`http://[\d.]+:\d+`).FindString(admin.Open("/devices").Words("#wifi")))
		}

		app.Stop()
		app = webtest.Start(t, app.Database, app.Clock, webtest.InPlaceOf(app))
		phone = reopened(admin)
		assert.Equal(t, "/till", phone.Open("/").URL.Path, "it is open after a restart")

		replica := webtest.Start(t, app.Database, app.Clock)
		admin.At(replica.URL).Open("/devices").Submit("Turn it off", nil)
		assert.Equal(t, 403, phone.Open("/till").Status, "a server that has not heard lets nobody in")
		admin.Open("/devices").Submit("Turn it on", nil).Submit("Turn it off", nil)
		assert.False(t, answers(t, phone.Base()))

		admin.Open("/devices").Submit("Turn it on", nil)
		phone = reopened(admin)
		assert.Equal(t, "/sign-in/pin", phone.Open("/till").URL.Path, "it is still enrolled, and was signed out")
		assert.Equal(t, 404, webtest.NewVisitor(t, phone.Base()).Open(unused).Status)
		assert.Len(t, app.List("/audit?q=settings.wifi"), 5)
	})
}

func TestADevicesCodeWorksOnceAndForTenMinutes(t *testing.T) {
	stall(t, func(t *testing.T, app *webtest.App, _ *webtest.Simulated, admin *webtest.Visitor) {
		base, path := webtest.DeviceCode(admin, "Late")
		form := webtest.NewVisitor(t, base).Open(path)
		app.Elapse(10 * time.Minute)
		assert.Contains(t, form.Submit("Enrol this device", nil).Words("main"), "over ten minutes old")

		_, path = webtest.DeviceCode(admin, "Phone")
		app.Elapse(10*time.Minute - time.Second)
		assert.Equal(t, 404, webtest.NewVisitor(t, app.URL).Open(path).Status, "the main way in has no such page")
		var racing sync.WaitGroup
		var winners atomic.Int32
		var phones []*webtest.Visitor
		var forms []webtest.Document
		for range 4 {
			phones = append(phones, webtest.NewVisitor(t, base))
			forms = append(forms, phones[len(phones)-1].Open(path))
		}
		for i, form := range forms {
			racing.Go(func() {
				if form.Submit("Enrol this device", nil).Status == 200 {
					winners.Add(1)
					assert.Equal(t, "/sign-in/pin", phones[i].Open(path).URL.Path, "scanning it again leads back in")
				}
			})
		}
		racing.Wait()
		assert.EqualValues(t, 1, winners.Load())
		assert.Equal(t, 1, app.Database.Count("devices"))
	})
}

// What that way in serves, stated apart from its table.
var overWiFi = regexp.MustCompile(
	`^/(|sign-in|sign-in/pin|sign-out|stream|account/(language|theme)|till.*|pos.*|charges/none.*|receipts/none|handovers/none/undo|logo/none|static.*)$`)

func TestOverTheWiFiThereIsOnlyTheTillAndTheScreen(t *testing.T) {
	stall(t, func(t *testing.T, app *webtest.App, _ *webtest.Simulated, admin *webtest.Visitor) {
		phone, idle := webtest.WiFiDevice(admin, "Phone"), webtest.WiFiDevice(admin, "Idle")
		stranger := webtest.NewVisitor(t, phone.Base())
		form := url.Values{"csrf": {webtest.EnterPIN(phone, "Test admin").CSRF()}, "email": {admin.Email}, "password": {webtest.Password}}
		served := map[string]bool{}
		for _, route := range app.Server.WiFiRoutes() {
			served[route.Method+" "+route.Path] = true
			path := parameter.ReplaceAllString(route.Path, "none")
			if area(path) != "static" && area(path) != "enrol" {
				assert.Equal(t, 403, stranger.Request(route.Method, path, nil, nil).Status, "%s, from a device that is not enrolled", path)
			}
			if !route.Access.Public {
				assert.Equal(t, 303, idle.Request(route.Method, path, nil, nil).Status, "%s, with no PIN entered", path)
			}
		}
		for _, route := range app.Server.Routes() {
			path, name := parameter.ReplaceAllString(route.Path, "none"), route.Method+" "+route.Path
			require.Equal(t, overWiFi.MatchString(path) && name != "POST /sign-in" && path != "/till/shift", served[name], name)
			if !served[name] {
				answer := phone.Request(route.Method, path, http.Header{"Authorization": {"Bearer " + app.Token}}, form)
				assert.Contains(t, []int{404, 405}, answer.Status, name)
			}
		}
		for _, header := range []string{"X-Forwarded-For", "Forwarded", "X-Real-Ip"} {
			assert.Equal(t, 404, phone.Request("GET", "/till", http.Header{header: {"203.0.113.9"}}, nil).Status, "through a tunnel")
		}
		byName := webtest.NewVisitor(t, strings.Replace(phone.Base(), "127.0.0.1", "localhost", 1))
		assert.Equal(t, 404, byName.Open("/till").Status)
	})
}

func TestCookiesThatCrossTheWiFiWorkNowhereElse(t *testing.T) {
	stall(t, func(t *testing.T, app *webtest.App, _ *webtest.Simulated, admin *webtest.Visitor) {
		phone, tablet := webtest.WiFiDevice(admin, "Phone"), sharedTablet(app)
		// cookiesOf gives each value under its name, and under the name that the other way in would look for.
		cookiesOf := func(device *webtest.Visitor) http.Header {
			webtest.EnterPIN(device, "Test admin")
			webtest.Pair(admin, device, "en")
			require.Contains(t, device.Open("/pos").Words("main"), "Welcome")
			var pairs []string
			for _, cookie := range device.At(device.Base() + "/pos").Cookies() {
				name := strings.TrimSuffix(cookie.Name, "_wifi")
				pairs = append(pairs, name+"="+cookie.Value, name+"_wifi="+cookie.Value)
			}
			return http.Header{"Cookie": {strings.Join(pairs, "; ")}}
		}
		overheard, fromMain := cookiesOf(phone), cookiesOf(tablet)
		get := func(address string, cookies http.Header) webtest.Answer {
			return webtest.Send(t, "GET", address, cookies, "")
		}
		for _, path := range []string{"/till", "/sign-in/pin"} {
			assert.Equal(t, 200, get(phone.Base()+path, overheard).Status, path)
			assert.Equal(t, 200, get(app.URL+path, fromMain).Status, path)
			assert.Contains(t, get(app.URL+path, overheard).Header.Get("Location"), "/sign-in?next=", path)
			assert.Equal(t, 403, get(phone.Base()+path, fromMain).Status, path)
		}
		assert.Contains(t, get(phone.Base()+"/pos", overheard).Body, "Welcome")
		assert.Contains(t, get(app.URL+"/pos", overheard).Body, "Pair this screen")

		admin.Open("/devices").Follow("Revoke").Submit("Revoke", nil)
		for _, path := range []string{"/till", "/pos", "/pos/stream", "/sign-in/pin"} {
			assert.Equal(t, 403, get(phone.Base()+path, overheard).Status, path)
		}
	})
}

func TestATillOnTheWiFiHasOnlyItsOwnSales(t *testing.T) {
	stall(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated, admin *webtest.Visitor) {
		sellShort := func(till *webtest.Visitor, amount, reference string) webtest.Document {
			sale := till.Open("/till").Submit("Charge", webtest.Fields{"amount": amount, "order_id": reference})
			sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, 10000)
			webtest.WaitFor(t, "the payment", func() bool { return app.Get(sale.URL.Path).State == "underpaid" })
			return till.Open(sale.URL.Path).Follow("Settled another way").Submit("Record it", webtest.Fields{"amount": "1", "note": "Cash"})
		}
		phone, other := webtest.WiFiDevice(admin, "Phone"), webtest.WiFiDevice(admin, "Other")
		webtest.EnterPIN(phone, "Test admin")
		webtest.EnterPIN(other, "Test admin")
		elsewhere := []webtest.Document{sellShort(admin, "701", "At the computer"), sellShort(other, "702", "On the other phone")}
		own := sellShort(phone, "480", "Own")

		for _, sale := range elsewhere {
			paths := map[string]string{
				"/charges/:id": sale.URL.Path, "/receipts/:token": strings.TrimPrefix(app.Get(sale.URL.Path).ReceiptURL, app.URL),
				"/handovers/:id/undo": sale.Find(`form[action$="/undo"]`).AttrOr("action", ""),
			}
			tried := 0
			for _, route := range app.Server.WiFiRoutes() {
				for pattern, path := range paths {
					if rest, names := strings.CutPrefix(route.Path, pattern); names {
						assert.Equal(t, 404, phone.Request(route.Method, path+rest, nil, url.Values{"csrf": {own.CSRF()}}).Status, path+rest)
						tried++
					}
				}
			}
			assert.Equal(t, 13, tried)
		}
		assert.Contains(t, own.Follow("Receipt").Words("main"), "Own")
		assert.Contains(t, own.Submit("Undo", nil).Words("#handovers"), "Undone by")
		till := own.Submit("Next sale", nil)
		assert.Equal(t, "PKR 100.00", till.Words("#todays-total dd"))
		assert.Equal(t, "PKR 100.00", till.Words("[data-taken]"))

		// It is a cashier, though the PIN is an admin's. Every link and form that it is offered is served.
		served := map[string]bool{}
		for _, route := range app.Server.WiFiRoutes() {
			served[route.Path] = true
		}
		anID := regexp.MustCompile(`^/(charges|handovers)/[^/]+`)
		chat := till.Follow("By chat")
		for _, page := range []webtest.Document{
			till, own, own.Follow("Settled another way"), own.Follow("Receipt"), chat, chat.Submit("Make the code", webtest.Fields{"amount": "5"}),
			phone.Open("/sign-in/pin"), phone.Open("/till/connections"), phone.Open("/payments"),
		} {
			assert.NotRegexp(t, `At the computer|other phone|70[12]\.00|type="password"`, page.Body, page.URL.Path)
			for _, link := range page.Find("a[href]").EachIter() {
				target, err := page.URL.Parse(link.AttrOr("href", ""))
				require.NoError(t, err)
				if target.Fragment == "" && target.Path != "/payments" {
					assert.Equal(t, 200, phone.Open(target.RequestURI()).Status, "%s on %s", target, page.URL.Path)
				}
			}
			for _, form := range page.Find("form[action]").EachIter() {
				assert.True(t, served[anID.ReplaceAllString(form.AttrOr("action", ""), "/$1/:id")], form.AttrOr("action", ""))
			}
		}
	})
}

func TestATillOnTheWiFiLeavesItsCashiersOtherSaleAlone(t *testing.T) {
	stall(t, func(t *testing.T, app *webtest.App, _ *webtest.Simulated, admin *webtest.Visitor) {
		phone, screen := webtest.WiFiDevice(admin, "Phone"), webtest.NewVisitor(t, app.URL)
		webtest.Pair(admin, screen, "en")
		screen.Open("/pos")
		sale := admin.Open("/till").Submit("Charge", webtest.Fields{"amount": "480"})
		till := webtest.EnterPIN(phone, "Test admin")
		assert.Contains(t, till.Submit("Charge", webtest.Fields{"amount": "5", "screen_id": app.List("/screens")[0].ID}).Words("main"),
			"That screen is showing a sale")
		assert.Equal(t, 200, till.Submit("Charge", webtest.Fields{"amount": "5", "screen_id": ""}).Status)
		assert.Equal(t, sale.URL.Path, admin.Open("/till").URL.Path)
		assert.Contains(t, screen.Open("/pos").Words(".stage-amount"), "480.00")
	})
}
