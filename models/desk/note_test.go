package desk_test

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

func TestANoteGoesOnAnythingAndIsOnlyForThoseWhoReadTheBooks(t *testing.T) {
	webtest.EachSimulated(t, func(t *testing.T, app *webtest.App, sim *webtest.Simulated) {
		raast := sim.Connect(app.API, "raast")
		link := app.Expect(201, "POST", "/links", webtest.JSON{"connection_id": raast.ConnectionID, "amount": 5000})
		webtest.Send(t, "POST", link.URL, nil, "")
		sim.Respond(sim.Newest(t, "dynamic"), sandbox.Pay, 6000)
		sim.Raast.PayOut("completed")
		require.NotEmpty(t, webtest.AttentionKinds(app))
		support, cashier, customer := app.SignedIn(people.Support), app.SignedIn(people.Cashier), webtest.NewVisitor(t, app.URL)
		for _, list := range []string{"payments", "charges", "links", "deliveries", "settlements", "attention"} {
			id, text := app.List("/" + list)[0].ID, "Confidential about "+list
			saved := support.Open("/"+list+"/"+id).Submit("Save the note", webtest.Fields{"text": text})
			assert.Equal(t, "/"+list+"/"+id, saved.URL.Path)
			assert.Contains(t, saved.Words(".timeline"), "Test support "+text)
			notes := app.List("/notes?subject_id=" + id)
			require.Len(t, notes, 1)
			assert.Equal(t, []string{"Test support", text}, []string{notes[0].Author, notes[0].Text})
			found := support.Open("/search?q=" + url.QueryEscape("CONFIDENT "+list)).Find("#notes a")
			assert.Equal(t, saved.URL.Path+"#"+notes[0].ID, found.AttrOr("href", ""))
		}
		payment, charge := "/payments/"+raast.Payment().ID, app.List("/charges")[0]
		assert.Regexp(t, "attention.*links.*charges.*payments", support.Open(payment).Words(".timeline"), "the same customer's, newest first")
		for _, page := range []webtest.Document{
			cashier.Open(payment), cashier.Open("/charges/" + charge.ID), cashier.Open("/links/" + link.ID), cashier.Open("/search?q=about"),
			customer.Open(strings.TrimPrefix(link.URL, app.URL)), customer.Open(strings.TrimPrefix(charge.ReceiptURL, app.URL)),
		} {
			require.Equal(t, 200, page.Status)
			assert.NotRegexp(t, "Confidential|Add a note|for the provider", page.Body, page.URL.Path)
		}
		assert.NotContains(t, app.SignedIn(people.Bookkeeper).Open("/search?q=about").Words("#notes"), "deliveries")
	})
}

func TestANoteIsKeptAsItWasTypedOrRefusedWithNothingLost(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		id, support := app.NewEndpoint("raast", webtest.Secret).Send(webtest.Paid("raast", "pm_1")).RecordID, app.SignedIn(people.Support)
		made := app.Expect(201, "POST", "/notes", webtest.JSON{"subject_id": " " + strings.ToUpper(id), "text": " São 50%\r\nرسید\x00 \n"})
		assert.Equal(t, "São 50%\nرسید", made.Text)
		for typed, count := range map[string]int{"sao": 1, "رسید": 1, "sao paulo": 0} {
			assert.Equal(t, count, support.Open("/search?q="+url.QueryEscape(typed)).Find("#notes li").Length(), typed)
		}
		assert.Equal(t, "text", app.Expect(400, "POST", "/notes", webtest.JSON{"subject_id": id, "text": " \n"}).Error.Field)
		assert.Equal(t, "subject_id", app.Expect(400, "GET", "/notes", nil).Error.Field)
		app.Expect(404, "POST", "/notes", webtest.JSON{"subject_id": "pay_1", "text": "Lost"})

		long := strings.Repeat("é", 2001)
		refused := support.Open("/payments/"+id).Submit("Save the note", webtest.Fields{"text": long})
		assert.Contains(t, refused.Words("[role=alert]"), "at most 2000 characters; this has 2001")
		assert.Equal(t, long, refused.Find("#text").Text())
		assert.Contains(t, refused.Submit("Save the note", webtest.Fields{"text": long[2:]}).Words(".timeline"), long[2:])
	})
}

func TestAColleagueSeesThatTheProviderHasBeenAsked(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		failed := app.NewEndpoint("raast", webtest.Secret).
			Send(webtest.Raast("settlement.failed", "settlement", webtest.RaastPayment("stl_1", 900)))
		require.NotEmpty(t, webtest.AttentionKinds(app))
		app.Elapse(time.Minute)
		app.SignedIn(people.Support).Open("/settlements/"+failed.RecordID).Submit("Save the note", webtest.Fields{"asked_provider": "true"})
		manager := app.SignedIn(people.Manager)
		for _, path := range []string{"/settlements/" + failed.RecordID, "/attention", "/deliveries/" + failed.ID} {
			assert.Equal(t, "Test support asked the provider about this on 15 Jan, 15:31.", manager.Open(path).Words(".provider-asked"), path)
		}
	})
}

func TestANoteIsItsBranchs(t *testing.T) {
	webtest.Each(t, func(t *testing.T, app *webtest.App) {
		north, south, endpoint := app.NewBranch("North"), app.NewBranch("South"), app.NewEndpoint("raast", webtest.Secret)
		app.Place(endpoint.ConnectionID, south)
		note := webtest.JSON{"subject_id": endpoint.Send(webtest.Paid("raast", "pm_1")).RecordID, "text": "Whisper"}
		app.As(people.Support, south).Expect(201, "POST", "/notes", note)
		app.As(people.Support, north).Expect(404, "POST", "/notes", note)
		app.As(people.Support, north).Expect(404, "GET", "/notes?subject_id="+endpoint.Payment().ID, nil)
		assert.Zero(t, app.SignedIn(people.Support, north).Open("/search?q=whisper").Find("#notes").Length())
		assert.Contains(t, app.SignedIn(people.Support, south).Open("/search?q=whisper").Words("#notes"), "Whisper")
	})
}
