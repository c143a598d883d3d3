package demo_test

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/people"
	"tillhook/web/webtest"
)

// sums are money in, money out, net and fees, by currency.
type sums map[string][4]int64

func (s sums) add(currency string, received, refunded, net, fees int64) {
	was := s[currency]
	s[currency] = [4]int64{was[0] + received, was[1] + refunded, was[2] + net, was[3] + fees}
}

var notDigits = regexp.MustCompile(`[^\d-]`)

func minor(shown string) int64 {
	amount, _ := strconv.ParseInt(notDigits.ReplaceAllString(shown, ""), 10, 64)
	return amount
}

func TestOverviewDayCloseCSVAndAPIAgree(t *testing.T) {
	webtest.EachDatabase(t, func(t *testing.T, db *webtest.Database) {
		world, app := startDemo(t, db)
		entry, err := world.Open(t.Context(), time.Date(2025, time.November, 5, 12, 0, 0, 0, time.UTC))
		require.NoError(t, err)
		owner := webtest.NewVisitor(t, app.URL)
		owner.Open(strings.TrimPrefix(entry, app.URL))
		assert.Equal(t, 1, strings.Count(owner.Open("/bank").Words("main"), "Not arrived"), "one payout never came")

		// New York's 2 November has 25 hours. Kathmandu's days begin at a quarter past.
		zones := []string{"Asia/Karachi", "America/Sao_Paulo", "America/New_York", "Asia/Kathmandu"}
		edges := app.NewEndpoint("safefy", webtest.Secret)
		for z, name := range zones {
			zone, _ := time.LoadLocation(name)
			for i, at := range []time.Time{time.Date(2025, 11, 2, 0, 0, 0, 0, zone), time.Date(2025, 11, 3, 0, 0, 0, 0, zone)} {
				for j, nudge := range []time.Duration{-time.Microsecond, 0} {
					id, amount := fmt.Sprint(name, i, j), 100<<(4*z+2*i+j)
					edges.Send(webtest.Safefy(id, "payment.completed",
						fmt.Sprintf(`"id":%q,"amount":%d,"fee":7,"completedAt":%q`, id, amount, at.Add(nudge).Format(time.RFC3339Nano))))
				}
			}
		}
		payments := app.List("/payments")

		for _, name := range zones {
			zone, _ := time.LoadLocation(name)
			require.NoError(t, app.Store.Intake.SaveShop(t.Context(), people.Shop{Name: "Shop", TimeZone: name}))
			for _, days := range [][2]string{
				{"2025-11-01", "2025-11-01"}, {"2025-11-02", "2025-11-02"}, {"2025-11-03", "2025-11-03"}, {"2025-10-29", "2025-11-05"},
			} {
				what, query := name+" "+days[0], "?mode=test&from="+days[0]+"&to="+days[1]
				standing, cameIn := sums{}, map[string]int64{}
				for _, p := range payments {
					day := p.OccurredAt.In(zone).Format(time.DateOnly)
					if day < days[0] || day > days[1] {
						continue
					}
					if slices.Contains([]string{"paid", "settled", "partially_refunded", "refunded"}, p.State) {
						standing.add(p.Currency, p.Amount, p.RefundedAmount, p.Amount-p.RefundedAmount, p.Fee)
						cameIn[p.Currency] += p.Amount
					} else if p.State == "reversed" {
						cameIn[p.Currency] += p.Amount
					}
				}
				expected := sums{}
				for _, line := range webtest.ReadCSV(t, owner.Request("GET", "/exports/money.csv"+query, nil, nil), ',') {
					in, out := minor(line["money_in"]), minor(line["money_out"])
					expected.add(line["currency"], in, out, in-out, 0)
				}
				for currency := range expected {
					expected.add(currency, 0, 0, 0, standing[currency][3])
					assert.Equal(t, cameIn[currency], expected[currency][0], what)
				}
				require.Subset(t, slices.Collect(maps.Keys(expected)), []string{"PKR", "BRL"})

				api, moved, file, shown := sums{}, sums{}, sums{}, sums{}
				for _, total := range app.List("/totals" + query + "&state=received") {
					moved.add(total.Currency, total.MoneyIn, total.MoneyOut, total.MoneyIn-total.MoneyOut, total.Fees)
					if total.Received > 0 {
						api.add(total.Currency, total.Received, total.Refunded, total.Net, total.Fees)
					}
				}
				for _, row := range webtest.ReadCSV(t, owner.Request("GET", "/exports/payments.csv"+query, nil, nil), ',') {
					if row["received"] != "" {
						file.add(row["currency"], minor(row["received"]), minor(row["refunded"]), minor(row["net"]), minor(row["fee"]))
					}
				}
				overview := owner.Open("/" + query)
				for _, row := range overview.Find(".figures").EachIter() {
					figure := func(name string) int64 { return minor(row.Find("[data-figure='" + name + "'] strong").Text()) }
					net := figure("Net") + figure("You keep") + figure("Fees") // it has the first, or the other two
					shown.add(strings.TrimPrefix(row.AttrOr("id", ""), "total-"), figure("Money in"), figure("Money out"), net, figure("Fees"))
					for _, link := range row.Find("a").EachIter() {
						if amount := link.Find("strong").Text(); minor(amount) > 0 {
							assert.Regexp(t, regexp.QuoteMeta(amount)+" (in )?"+strings.ToLower(link.AttrOr("data-figure", "")),
								owner.Open(link.AttrOr("href", "")).Words("#sums"), what)
						}
					}
				}
				assert.Equal(t, standing, api, what)
				assert.Equal(t, standing, file, what)
				assert.Equal(t, expected, moved, what)
				assert.Equal(t, expected, shown, what)
				checkCharts(t, app, overview, owner.Open("/status"+query), expected, what)

				if days[0] != days[1] {
					continue
				}
				hours := map[bool]int{true: 25, false: 24}[what == "America/New_York 2025-11-02"]
				assert.Equal(t, hours, overview.Find(".sr-only tbody").First().Find("tr").Length(), what)
				report := owner.Open("/day-close?day=" + days[0])
				for _, table := range []string{"#all", "#providers", "#screens", "#cashiers"} {
					if table == "#screens" && report.Find(table).Length() == 0 {
						assert.Zero(t, app.Database.Count("screens"), "it is left out only if no screen was used")
						continue
					}
					closed := sums{}
					for _, row := range report.Find(table + " tbody tr").EachIter() {
						cell := func(i int) int64 { return minor(row.Find("td").Eq(i).Text()) }
						closed.add(row.AttrOr("data-currency", ""), cell(0), cell(1), cell(2), cell(3))
					}
					assert.Equal(t, expected, closed, what+table)
				}
			}
		}
	})
}

func checkCharts(t *testing.T, app *webtest.App, overview, status webtest.Document, expected sums, what string) {
	var charted int64
	cells := overview.Find(".sr-only tbody").First().Find("td")
	for _, cell := range cells.EachIter() {
		charted += minor(cell.Text())
	}
	assert.Equal(t, expected[cells.First().Text()[:3]][0], charted, what)
	for _, link := range status.Find(".legend a").EachIter() {
		assert.Len(t, app.List(link.AttrOr("href", "")), int(minor(link.Text())), what)
	}
	bar := overview.Find(".chart a").First()
	_, amount, _ := strings.Cut(bar.AttrOr("aria-label", ""), ": ")
	assert.Equal(t, minor(amount), app.List(strings.Replace(bar.AttrOr("href", ""), "payments", "totals", 1))[0].MoneyIn, what)
}
