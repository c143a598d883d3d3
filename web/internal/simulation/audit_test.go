package simulation

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"tillhook/models/reports"
	"tillhook/web/internal/simulation/books"
	"tillhook/web/webtest"
)

var recordLists = []string{"/payments", "/refunds", "/settlements", "/cashouts"}

// audit reads all that Tillhook shows, and compares it with the books.
func (s *shop) audit() {
	statement := books.Statement{Exports: books.Totals{}, ExportedOrders: map[string][2]string{}}
	statement.DayCloses, statement.DayExports = books.Totals{}, books.Totals{}
	for _, path := range recordLists {
		records, _ := list[books.Reported](s, path+"?")
		statement.Records = append(statement.Records, records...)
	}
	statement.Charges, _ = s.look("/charges?")
	statement.Links, _ = s.look("/links?")
	entries := s.importEverything()
	statement.Bank = s.readBankPages()
	statement.Items = s.readAttention()
	statement.Refuted, _ = list[books.Reported](s, "/deliveries?outcome=refuted")
	for _, provider := range webtest.Providers {
		statement.Endpoints = append(statement.Endpoints, s.accounts[provider].url)
	}
	connections, _ := list[connection](s, "/connections?")
	for _, c := range connections {
		statement.Connections = append(statement.Connections, c.ID)
	}
	s.checkThereIsOneWebhook()
	s.readMerchants(&statement)
	s.readBranches(&statement)
	s.readTotals(&statement)
	s.readExports(&statement)
	s.check(s.books.Compare(statement, entries, s.now))
	s.searchForAnOrder()
	if err := s.anyReplica().store.Upkeep.CheckBooks(s.t.Context(), false, func(d reports.Difference) {
		s.broke(0, "the doctor finds: %s", d.What)
	}); err != nil {
		s.broke(0, "the doctor failed: %v", err)
	}
}

func (s *shop) readTotals(statement *books.Statement) {
	statement.API = s.dailyTotals("")
	for noon := s.opened.AddDate(0, 0, -1); noon.Before(s.now); noon = noon.AddDate(0, 0, 1) {
		s.readDayClose(noon, statement)
	}
}

// dailyTotals takes a filter that starts with "&", or none.
func (s *shop) dailyTotals(filter string) books.Totals {
	type total struct {
		Currency string
		books.Figures
	}
	totals := books.Totals{}
	for noon := s.opened.AddDate(0, 0, -1); noon.Before(s.now.Add(day)); noon = noon.AddDate(0, 0, 1) {
		date := noon.Format(time.DateOnly)
		figures, _ := list[total](s, "/totals?from="+date+"&to="+date+filter)
		for _, f := range figures {
			totals.Add(date, f.Currency, f.Figures)
		}
	}
	return totals
}

func (s *shop) readExports(statement *books.Statement) {
	minor := func(cell string) int64 {
		amount, _ := strconv.ParseInt(strings.Replace(cell, ".", "", 1), 10, 64) // an empty cell is none
		return amount
	}
	date := func(row map[string]string) string {
		return row["time ("+s.books.Zone.String()+")"][:len(time.DateOnly)]
	}
	for _, row := range s.export("payments.csv") {
		statement.Exports.Add(date(row), row["currency"], books.Figures{Received: minor(row["received"]), Refunded: minor(row["refunded"])})
		statement.ExportedOrders[row["id"]] = [2]string{row["order_id"], row["charge_id"]}
	}
	for _, row := range s.export("money.csv") {
		statement.Exports.Add(date(row), row["currency"], books.Figures{MoneyIn: minor(row["money_in"]), MoneyOut: minor(row["money_out"])})
	}
}

func (s *shop) searchForAnOrder() {
	p := anyOf(s, s.books.Records, func(r *books.Record) bool { return r.CameIn() && r.Provider != "raast" && s.books.Memory.Sales[r.Sale] })
	if p == nil {
		return
	}
	found, _ := s.look("/payments?q=" + p.Sale.Order)
	if !slices.ContainsFunc(found, func(reported books.Reported) bool { return reported.ProviderRef == p.Ref }) {
		s.broke(8, "searching for the reference of %s does not find %s", p.Sale.Name, p.Name)
	}
}
