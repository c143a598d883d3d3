package bank_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

// shop has a Raast connection and a PKR account. Its day 0 is a Monday some weeks ago.
type shop struct {
	t       testing.TB
	app     *webtest.App
	raast   *webtest.Endpoint
	staff   *webtest.Visitor
	account string
	monday  time.Time
}

func eachShop(t *testing.T, test func(t *testing.T, s *shop)) {
	t.Helper()
	webtest.Each(t, func(t *testing.T, app *webtest.App) { test(t, newShop(t, app)) })
}

func newShop(t testing.TB, app *webtest.App) *shop {
	s := &shop{t: t, app: app, raast: app.NewEndpoint("raast", webtest.Secret), staff: app.SignedIn(people.Bookkeeper)}
	s.account = s.open("PKR")
	s.monday = app.Clock.Now().UTC().Truncate(24*time.Hour).AddDate(0, 0, -28).Add(9 * time.Hour)
	for s.monday.Weekday() != time.Monday {
		s.monday = s.monday.AddDate(0, 0, -1)
	}
	return s
}

func (s *shop) open(currency string) string {
	mode := s.app.List("/connections")[0].Mode
	return s.app.Expect(http.StatusCreated, "POST", "/bank-accounts", webtest.JSON{
		"name": fmt.Sprint("Account ", len(s.app.List("/bank-accounts"))), "currency": currency, "mode": mode,
	}).ID
}

// settle returns the settlement's id.
func (s *shop) settle(day int, event, token string, rupees int) string {
	at := s.monday.AddDate(0, 0, day).Format(time.RFC3339)
	members := fmt.Sprintf(`"token":%q,"amount":"%d","updated_at":%q`, token, rupees*100, at)
	return s.raast.Send(webtest.Raast("settlement."+event, "settlement", members)).RecordID
}

// file takes lines as "day|text|amount".
func (s *shop) file(lines ...string) string {
	file := "Date,Description,Amount\n"
	for _, line := range lines {
		var day int
		parts := strings.Split(line, "|")
		_, _ = fmt.Sscan(parts[0], &day)
		file += fmt.Sprintf("%s,%s,%s\n", s.monday.AddDate(0, 0, day).Format("02-Jan-2006"), parts[1], parts[2])
	}
	return file
}

func (s *shop) send(account, file string) webtest.Answer {
	return s.app.CallRaw("POST", "/bank-accounts/"+account+"/statements?unsigned=in", file)
}

func (s *shop) bring(lines ...string) webtest.Item {
	s.t.Helper()
	return webtest.Decode[webtest.Item](s.t, s.send(s.account, s.file(lines...)), http.StatusCreated)
}

// week is a statement from day 0 to day 7, with these lines among its own.
func (s *shop) week(lines ...string) {
	s.t.Helper()
	s.bring(append(append([]string{"0|Rent|-10.00"}, lines...), "7|Milk|-20.00")...)
}

func (s *shop) lines() []webtest.Item { return s.app.List("/bank-accounts/" + s.account + "/lines") }

// matched has each matched line's payout, by the line's text.
func (s *shop) matched() map[string]string {
	matched := map[string]string{}
	for _, line := range s.lines() {
		if line.MatchedID != "" {
			matched[line.Text] = line.MatchedID
		}
	}
	return matched
}

func (s *shop) troubles() (kinds []string) {
	for _, kind := range webtest.AttentionKinds(s.app) {
		if strings.HasPrefix(kind, "payout_") || strings.HasPrefix(kind, "settlement_re") {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}
