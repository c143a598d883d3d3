package simulation

import (
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/PuerkitoBio/goquery"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/webtest"
)

// readBankPages reads all that is under Bank, for every month that the shop has touched.
func (s *shop) readBankPages() books.BankPages {
	owners := s.ownersOfConnections()
	pages := books.BankPages{Payouts: s.readPayouts(), Cards: s.readCards(owners), Months: map[string]books.MonthPages{}}
	for noon := s.opened.AddDate(0, 0, -1); noon.Before(s.now.Add(day)); noon = noon.AddDate(0, 0, 1) {
		month := noon.Format("2006-01")
		if _, isRead := pages.Months[month]; !isRead {
			query := "?mode=test&month=" + month
			pages.Months[month] = books.MonthPages{
				Page: s.readMonthPage(query, owners), Export: s.readMonthExport(query, owners), Journal: s.readJournal(query, owners),
			}
		}
	}
	return pages
}

var dueBy = regexp.MustCompile(`due by (\d+ \w+ \d+)`)

// readPayouts opens the page of each payout that the providers have made, if Tillhook lists it.
func (s *shop) readPayouts() map[*books.Record]books.PayoutPage {
	pages := map[*books.Record]books.PayoutPage{}
	for _, r := range s.books.Payouts() {
		listed, _ := s.find(r)
		if listed.ID == "" {
			continue
		}
		p := s.open(s.staff[0], "/"+r.Kind+"s/"+listed.ID)
		arrival := p.within(p.Find("#arrival"))
		shown := books.PayoutPage{
			Standing: wordsOf(arrival.Find(".card-head .badge")), Net: amountIn(wordsOf(arrival.labelled("p", "Sent to the bank: {}"))),
		}
		if found := dueBy.FindStringSubmatch(wordsOf(p.Find("#story"))); found != nil {
			due, _ := time.Parse("2 Jan 2006", found[1]) // a day that cannot be read is a wrong one
			shown.Due = due.Format(time.DateOnly)
		}
		pages[r] = shown
		s.counts["payout "+strings.ToLower(shown.Standing)]++
	}
	return pages
}

// owners has the books' name for each of Raast's connections, by the connection's name.
type owners map[string]string

func (s *shop) ownersOfConnections() owners {
	found := owners{}
	for _, c := range s.connectionsTo("raast") {
		for _, m := range s.books.OwnMerchants() {
			if m.ID == c.Merchant {
				found[c.Name] = m.Name
			}
		}
	}
	return found
}

func (o owners) account(provider, connection, currency string) books.Account {
	if provider == "raast" {
		return books.Account{Provider: provider, Merchant: o[connection], Currency: currency}
	}
	return books.Account{Provider: provider, Currency: currency}
}

// accountOfCard reads a heading such as "Shop Safefy, in BRL". One with no provider adds up a currency.
func (o owners) accountOfCard(card *goquery.Selection) books.Account {
	aside := wordsOf(card.Find("h2 > span").First())
	for provider, title := range books.Titles {
		if currency, found := strings.CutPrefix(aside, title+", in "); found {
			return o.account(provider, wordsOf(card.Find("h2 bdi")), currency)
		}
	}
	return books.Account{Currency: aside}
}

// figureIn takes a cell or words with no amount as not known.
func figureIn(words string) int64 {
	if !figure.MatchString(words) {
		return books.NotKnown
	}
	return signedAmountIn(words)
}

func (s *shop) readCards(o owners) books.Sheet {
	sheet := books.Sheet{}
	for _, card := range s.open(s.staff[0], "/bank?mode=test").Find("[data-trail]").EachIter() {
		row := books.Row{}
		for _, stop := range card.Find("ol a").EachIter() {
			name := wordsOf(stop.Find(".sub"))
			if row[name] = figureIn(wordsOf(stop.Find("strong"))); name != "Fees" {
				continue
			}
			for i, part := range signedFigure.FindAllString(wordsOf(stop.Find("small")), 2) {
				row[books.PartsOfFees[i]] = signedAmountIn(part)
			}
		}
		sheet.Add(o.accountOfCard(card), row)
	}
	return sheet
}

var signedFigure = regexp.MustCompile(`−?` + figure.String())

func (s *shop) readMonthPage(query string, o owners) books.Sheet {
	sheet := books.Sheet{}
	for _, card := range s.open(s.staff[0], "/month"+query).Find("section.month").EachIter() {
		row := books.Row{}
		for _, term := range card.Find("dt").EachIter() {
			name := wordsOf(term)
			row[name[:strings.IndexAny(name+":", ":,")]] = figureIn(wordsOf(term.Next()))
		}
		sheet.Add(o.accountOfCard(card), row)
	}
	return sheet
}

func (s *shop) export(path string) []map[string]string {
	a := s.call(http.MethodGet, "/exports/"+path, "", nil)
	return webtest.ReadCSV(s.t, webtest.Answer{Status: a.status, Body: string(a.body)}, ',')
}

func (s *shop) readMonthExport(query string, o owners) books.Sheet {
	sheet := books.Sheet{}
	for _, cells := range s.export("month.csv" + query) {
		row := books.Row{}
		for heading, cell := range cells {
			if !slices.Contains([]string{"month", "branch", "connection", "provider", "mode", "currency", "fees_are"}, heading) {
				row[heading] = figureIn(cell)
			}
		}
		sheet.Add(o.account(cells["provider"], cells["connection"], cells["currency"]), row)
	}
	return sheet
}

// readJournal has a row for each account, with the net debit of each day and ledger account. Each journal in it must balance.
func (s *shop) readJournal(query string, o owners) books.Sheet {
	rows, balances := map[books.Account]books.Row{}, map[[2]string]int64{}
	for _, cells := range s.export("journal.csv" + query) {
		account := o.account(cells["provider"], cells["connection"], cells["currency"])
		debit := signedAmountIn(cells["debit"]) - signedAmountIn(cells["credit"])
		if rows[account] == nil {
			rows[account] = books.Row{}
		}
		rows[account][cells["date"]+" "+cells["account"]] += debit
		balances[[2]string{cells["date"], cells["journal"]}] += debit
	}
	if slices.ContainsFunc(slices.Collect(maps.Values(balances)), func(balance int64) bool { return balance != 0 }) {
		s.broke(12, "a day's debits and credits differ, in the journal of %s", query)
	}
	sheet := books.Sheet{}
	for account, row := range rows {
		sheet.Add(account, row)
	}
	return sheet
}
