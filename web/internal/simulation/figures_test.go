package simulation

import (
	"net/http"
	"strings"
	"time"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/webtest"
)

// readDayClose adds a day's figures as its page shows them, and as that page's first export adds up.
func (s *shop) readDayClose(noon time.Time, statement *books.Statement) {
	date := noon.Format(time.DateOnly)
	p := s.open(s.staff[0], "/day-close?mode=test&day="+date)
	rows := p.Find("#all tbody tr")
	for _, row := range rows.EachIter() {
		cell := func(label string) string { return row.Find("[data-label='" + label + "']").Text() }
		shown, net := books.Figures{MoneyIn: amountIn(cell("Money in")), MoneyOut: amountIn(cell("Money out"))}, signedAmountIn(cell("Net"))
		currency := wordsOf(row.Find("th"))
		if statement.DayCloses.Add(date, currency, shown); net != shown.MoneyIn-shown.MoneyOut {
			s.broke(12, "the close of %s nets %d %s, of %+v", date, net, currency, shown)
		}
		if currency != "BRL" && figure.MatchString(cell("Fees")) {
			s.broke(12, "the close of %s gives fees in %s, which no provider reports", date, currency)
		}
	}
	if rows.Length() == 0 {
		return
	}
	a := s.fetch(s.staff[0], p.Find("#export-menu a").AttrOr("href", ""), nil)
	if a.status != http.StatusOK {
		s.broke(0, "the export of the close of %s was answered %d", date, a.status)
		return
	}
	for _, row := range webtest.ReadCSV(s.t, webtest.Answer{Status: a.status, Body: string(a.body)}, ',') {
		statement.DayExports.Add(date, row["currency"], books.Figures{MoneyIn: amountIn(row["money_in"]), MoneyOut: amountIn(row["money_out"])})
		if row["currency"] != "BRL" && row["fee"] != "" {
			s.broke(12, "the export of %s gives a fee of %s %s, which no provider reports", date, row["fee"], row["currency"])
		}
	}
}

// readMerchants adds each merchant's totals for all time.
func (s *shop) readMerchants(statement *books.Statement) {
	statement.Merchants = map[string]books.Figures{}
	for _, m := range s.books.OwnMerchants() {
		totals, _ := list[books.Figures](s, "/totals?connection_id="+m.ConnectionID)
		for _, figures := range totals { // Raast has one currency
			statement.Merchants[m.ConnectionID] = figures
		}
	}
}

func signedAmountIn(words string) int64 {
	if strings.ContainsAny(words, "-−") {
		return -amountIn(words)
	}
	return amountIn(words)
}
