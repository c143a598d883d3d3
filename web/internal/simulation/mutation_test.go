package simulation_test

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var mutate = flag.Bool("mutate", false, "take out each rule's fixes in turn, and see that some seed catches it")

// mutation takes one fix out of the product, by putting `with` in place of `code`. There, OUT is true while the fix is out.
type mutation struct{ name, file, code, with string }

func unless(name, file, condition string) mutation {
	return mutation{name, file, condition, "(!OUT && " + condition + ")"}
}

func always(name, file, condition string) mutation {
	return mutation{name, file, condition, "(OUT || " + condition + ")"}
}

func after(name, file, statement, undoing string) mutation {
	return mutation{name, file, statement, statement + "\nif OUT { " + undoing + " }\n"}
}

// Each name starts with its rule. A fix that is in two places has two lines.
var mutations = []mutation{
	unless("1 a retry's refusal is believed", "models/providers/caller.go", "last != nil && Uncertain(last)"),
	unless("1 a repeat's refusal is believed", "models/refunds/reserve.go", "stored.Sends > 1"),
	always("1 a lagging list is believed", "models/sales/unknown.go", "now >= a.AbsentSince.Add(AbsentFor)"),
	unless("1 a refund starts beside an unknown one", "models/refunds/request.go", "request.Phase != sales.Accepted"),
	after("1 a second person approves a request", "models/refunds/ask_answer.go",
		"func approve(a *RefundAsk, _ *connections.Connection) (string, error) {", "a.State = AskOpen"),
	after("1 a second person approves a request", "handlers/selling/ask.go",
		"Approve(c echo.Context, view views.RefundPage, ask *refunds.RefundAsk) error {", "ask.State = refunds.AskOpen"),
	after("11 a request never lapses", "models/refunds/ask_standing.go", "now standing) (overtaken bool, err error) {", "return false, nil"),
	after("1 an unknown request to pay is declined", "handlers/services/checkout/charge.go",
		`sales.Unknown, whyNot(err, phrase.Say("{} gave no answer in time.", title))`, "phase = sales.Declined"),

	{"2 a refund raises a failed payment", "models/ledger/record_fold.go", "if r.State.Succeeded() {", "if OUT || r.State.Succeeded() {"},
	after("2 a returned part adds up", "models/sales/charge_fold.go", "left -= amount", "continue"),
	{
		"2 a reversed payment pays", "models/sales/charge_fold.go",
		"return p.State.Succeeded() &&", "return (p.State.Succeeded() || OUT && p.WasReceived()) &&",
	},
	{"2 a sale forgets its other attempts", "models/sales/sale_fold.go", "all.addRest(in)", "if !OUT || c.FirstID == 0 { all.addRest(in) }"},
	always("2 a link that has ended makes a code", "models/sales/link_code.go", "l.State == LinkOpen"),
	after("2 a sale hides its refund", "models/sales/charge_fold.go", "c.RefundedAmount = in.refunded", "c.RefundedAmount = 0"),
	{
		"2 a refunded payment is attached", "models/sales/arrivals.go",
		`"charge_id = 0 AND state IN ?",`, `"charge_id = 0 AND (? OR state IN ?)", OUT,`,
	},
	{"2 a refunded payment is attached", "models/sales/arrivals.go", `"NOT " + goingBack)`, `"(? OR NOT " + goingBack + ")", OUT)`},
	{
		"2 an old payment is attached", "models/sales/arrivals.go",
		`inTime.Or("occurred_at BETWEEN ? AND ?",`, `inTime.Or("(? OR occurred_at BETWEEN ? AND ?)", OUT,`,
	},

	unless("3 partial refunds are one message", "models/ledger/news.go", "len(parts) > 0"),

	after("4 ids come from a counter", "models/storage/tx.go", "before := tx.counters", "tx.firstID = 0"),
	after("4 webhook-ids are random", "models/forwarding/announce.go", "m.Timestamp = tx.Now.Time()", `fact = []string{storage.NewRef("")}`),
	after("4 a record's versions are counted", "models/ledger/news.go", "reached := int64(r.Kind.Rank(r.State)+1) * perState", "return 0"),
	always("3 a link leaves its last code live", "handlers/services/checkout/attempts.go", "!charge.ToWithdraw()"),
	unless("3 a link leaves its last code live", "models/sales/link_code.go", "!c.Withdrawn"),
	after("4 a charge's versions are counted", "models/sales/charge_news.go",
		"int64(slices.Index(unpaidStates, c.State)) + 1", "progress = 0"),

	unless("5 an invoice is dated when found", "models/ledger/record_date.go", `dates.PaidOn != ""`),
	after("5 a payment is dated when it last changed", "models/ledger/record_date.go", `r.Dating = ""`,
		`if dates.PaidOn == "" && len(events) > 0 { r.OccurredAt = events[0].At(); return }`),
	after("5 a refund counts on the sale's day", "models/ledger/outflow.go", "amount *int64) {", "at = r.OccurredAt"),
	after("5 a day starts at any midnight", "models/calendar/calendar.go", "days int) time.Time {",
		"return time.Date(t.Year(), t.Month(), t.Day()+days, 0, 0, 0, 0, t.Location())"),

	unless("6 completed outranks failed", "models/ledger/misfit.go", "e.State.FellThrough()"),
	unless("6 refunds above the payment pass", "models/ledger/misfit.go", "refunded > *r.Amount"),
	unless("6 a failed payment's refund passes", "models/ledger/misfit.go", "!r.WasReceived()"),
	unless("6 a sale that is paid twice passes", "models/sales/charge_trouble.go", "forSale && s.Surplus() > 0"),
	unless("6 another currency passes", "models/sales/charge_trouble.go", "p.Currency != c.Currency"),

	after("7 cancelling ends the asking", "models/sales/charge_payable.go", "which ChargesToAsk) ([]*Charge, error) {",
		`db, now := s.db.Read(ctx), calendar.At(s.db.Now())
		open := db.Where("connection_id IN ? AND state = 'open' AND phase = 'accepted'", account.IDs())
		return findCharges(storage.WhereSet(open, "id < ?", which.Below).Order("id DESC").Limit(which.Limit), now)`),
	after("7 cancelling ends the asking", "models/sales/charge_payable.go", "lookedAt []int64) ([]*Charge, error) {",
		`db, now := s.db.Read(ctx), calendar.At(s.db.Now())
		open := db.Where("state = 'open' AND phase = 'accepted' AND created_at >= ?", calendar.At(madeSince))
		return findCharges(open.Order("id DESC"), now)`),
	unless("7 an unsigned webhook's money is not looked for",
		"models/ledger/delivery.go", "d.Cause.Unsigned() && c.Provider.Info().MayNotSign"),
	{
		"7 a cancelled link takes no money", "models/sales/link_fold.go",
		"case overall.Covered():", "case overall.Covered() && (!OUT || l.CancelledAt == 0):",
	},
	unless("7 an unscanned code fails", "models/sales/charge_fold.go", "p.RanOutBy(c.ExpiresAt)"),
	unless("7 deleting ends the asking", "handlers/services/reconcile/run.go", "len(q.connection.Provider.Info().Listed) == 0"),

	after("8 a payment has the provider's reference", "models/sales/charge_attach.go",
		"charges[i].Reference(), charges[i].ConnectionID", `p.ChargeOrder = ""`),

	always("9 a key may change its iban", "models/refunds/reserve.go", "r.IBAN == iban"),
	unless("9 a key may change its charge", "models/sales/charge_query.go", "charge.RequestDigest != draft.RequestDigest"),
	always("9 a restore forgets a refund's key", "models/refunds/reserve.go", `key == ""`),
	unless("9 a restore forgets a charge's key", "models/sales/charge_create.go", "!offer.Unrepeatable"),

	after("10 charges are asked about in turn", "handlers/services/jobs/watch.go", "(started bool) {",
		"_ = w.reconciler.CheckCharge(ctx, connection, charge); return true"),
	unless("7 a payout that came short is not noticed", "models/bank/matching.go", "p.Arrived < p.Net"),
	after("7 a payout that never came is not noticed", "models/bank/missing.go", "findMissing(db *gorm.DB) (err error) {", "return nil"),
	after("10 messages go one at a time", "handlers/services/jobs/forward.go", "room = forwarding.ForwardsAtOnce", "room = 1"),
	after("10 forgeries use up the questions", "handlers/services/jobs/confirm.go",
		"func strangersPerSecond(info providers.Info) float64 {", "return fruitlessPerSecond"),
	after("10 forgeries use up the questions", "handlers/services/jobs/confirm.go", "l.newestNext = !l.newestNext", "l.newestNext = true"),

	after("11 a failed refund is always to be made again", "models/ledger/failure.go",
		"Transfer: failed, Next: SendAgain}", "failures = append(failures, f); continue"),
	unless("11 a failure that was made good stays an item", "models/ledger/trouble.go", "r.Replaced"),
	{
		"11 a rejected success is not minded", "models/reports/situation_evidence.go",
		"return &s.UnbelievedPayment", "if OUT { return nil }; return &s.UnbelievedPayment",
	},
	unless("11 two admins both refund", "models/refunds/request.go", "request.SeenProgress != nil"),

	{
		"12 a day close exports the day's payments", "views/overview/day_close_templ.go",
		`ExportMenu("money",`, `ExportMenu(map[bool]string{true: "payments", false: "money"}[OUT],`,
	},
	unless("12 an unknown fee is exported as 0", "views/sheet/columns.go", "t.FeesMissing > 0"),

	after("12 a cashout's fee is sent to the bank", "models/bank/payout.go", "p.Net = *net", "p.Net = p.Amount"),
	after("12 a payout is due a day late", "models/bank/payout.go", "Due() calendar.Date {", "return p.Day.AfterWorkingDays(4)"),
	after("5 a rate card is dated when read", "models/connections/rate_card.go",
		"since := min(calendar.At(read.RatesSince), tx.Now)", "if last.ID != 0 { since = tx.Now }"),
	always("5 today's rate card prices the past", "models/connections/rate_card.go", "card.Since <= at"),
	after("12 a month opens at nothing", "models/trails/month.go", "m.Opening != 0 || !m.isEmpty() {", "m.Opening = 0"),
	always("6 any overcharge passes as rounding", "models/bank/batch.go", "max(difference, -difference) <= b.rounding"),
	unless("12 a reversed payment keeps its allowance", "models/trails/flows.go", "at != 0 && when.Covers(at)"),
	after("12 a marked line counts as the bank has it", "models/bank/mark.go",
		"err := rows.Scan(&m.ConnectionID, &m.Currency, &m.Amount, &m.Day)", "m.Amount *= 279"),
	after("12 the journal has withheld tax as a fee", "models/trails/journal.go",
		"f Flows) (lines []*JournalLine) {", "f.CardFees, f.Withheld = f.Allowance(), 0"),

	after("13 a payment is whose endpoint heard it", "models/ledger/owner.go",
		"r, hearers := one.After, f.fetchers(one)", "return f.dir.Foremost(f.hearers(one))"),
	unless("13 another merchant's payment is taken", "handlers/ingest/judge.go", "!connection.Account.Takes(fact.Merchant)"),
	after("13 a refund is whose endpoint heard it", "models/ledger/owner.go", "func (f *Folding) placeRefund(refund *folded) {",
		"refund.give(f.dir.Foremost(f.hearers(refund))); return"),
	unless("13 what names nobody is whose endpoint heard it", "models/ledger/owner.go", "!c.WasAloneAt(first)"),
	unless("13 a settlement's own word is not read", "models/ledger/owner.go", "!slices.Contains(merchants, r.MerchantID)"),
	after("13 a settlement is its first payment's", "models/ledger/owner.go", "owners := map[*connections.Connection]bool{}",
		"merchants = merchants[:min(len(merchants), 1)]"),
	after("13 another merchant's settlement is an item", "models/ledger/owner.go", "f.leave(one, Foreign)", "f.leave(one, Unplaced)"),
	after("13 nothing reads the logs at once", "models/reconciling/owner_search.go", "SeekOwners(ctx context.Context) error {", "return nil"),
	always("13 a stranger's part of a settlement is not looked for", "models/history/owner.go", "account.Lead().SharedFrom == 0"),
	after("13 nobody is told of what has no owner", "models/ledger/owner.go", "NeedsAnOwner() bool {", "return false"),
	after("13 a merchant comes back as a new connection", "models/connections/owner.go",
		"forerunners(c *Connection) (found []*Connection) {", "return nil"),
	after("13 a deleted connection keeps its records", "models/connections/owner.go", "use() int {", "return 0"),
	unless("13 a merchant takes the webhook with it", "models/connections/account.go", "!slices.ContainsFunc(a.Endpoints(), standsIn)"),
	after("13 a refund names today's IBAN", "handlers/services/checkout/refund.go",
		"merchant, err := reader.Merchant(ctx, id)", "return merchant.IBAN, err"),

	unless("13 a payment does not take its charge's branch", "models/ledger/branch.go", "r.ChargedIn != branches.None"),
	after("13 a static code has no branch", "models/connections/placement.go",
		"codeID string) storage.BranchID {", "return branches.None"),
	after("13 a branch's totals have only its own connections", "models/reports/totals.go",
		"takingsFor(viewer people.Viewer, table *gorm.DB) *gorm.DB {", "return viewer.Keep(table, branches.OfConnection)"),
}

const root = "../../.."

func source(t *testing.T, file string) string {
	code, err := os.ReadFile(filepath.Join(root, file))
	require.NoError(t, err)
	return string(code)
}

// buildMutant compiles these tests against a product whose environment says which fix is out. The working tree stays as it is.
func buildMutant(t *testing.T) (binary string) {
	files := map[string]string{}
	for _, m := range mutations {
		if files[m.file] == "" {
			files[m.file] = source(t, m.file)
		}
		require.Equal(t, 1, strings.Count(files[m.file], m.code), "%s: %s must have its code once", m.name, m.file)
		files[m.file] = strings.Replace(files[m.file], m.code, strings.ReplaceAll(m.with, "OUT", fmt.Sprintf("(takenOut == %q)", m.name)), 1)
		dir := filepath.Dir(m.file)
		files[dir+"/taken_out.go"] = "package " + filepath.Base(dir) + "\nimport \"os\"\nvar takenOut = os.Getenv(\"TAKEN_OUT\")\n"
	}
	scratch, replaced := t.TempDir(), map[string]string{}
	for file, code := range files {
		path, err := filepath.Abs(filepath.Join(root, file))
		require.NoError(t, err)
		replaced[path] = filepath.Join(scratch, fmt.Sprint(len(replaced), ".go"))
		require.NoError(t, os.WriteFile(replaced[path], []byte(code), 0o600))
	}
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": replaced})
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(scratch+"/overlay.json", overlay, 0o600))
	out, err := exec.CommandContext(t.Context(), "go", "test", "-c", "-vet=off", "-overlay", scratch+"/overlay.json", "-o", scratch+"/mutant").
		CombinedOutput()
	require.NoError(t, err, string(out))
	return scratch + "/mutant"
}

var breachLine = regexp.MustCompile(`seed \d+ breaks rule .*`)

func TestMutationsAreCaught(t *testing.T) {
	if !*mutate {
		t.Skip("give -mutate to run it")
	}
	mutant := buildMutant(t)
	for _, m := range slices.CompactFunc(slices.Clone(mutations), func(a, b mutation) bool { return a.name == b.name }) {
		t.Run(m.name, func(t *testing.T) {
			t.Parallel()
			shops := exec.CommandContext(t.Context(), mutant, "-test.run", "TestSeeds", "-test.failfast", "-seeds", cmp.Or(*seeds, "1-100"))
			shops.Env = append(os.Environ(), "TAKEN_OUT="+m.name, "GOMAXPROCS=1")
			out, _ := shops.CombinedOutput() // it is meant to fail
			require.True(t, breachLine.Match(out), "no seed caught it")
			fmt.Printf("%s: %s\n", m.name, breachLine.Find(out))
		})
	}
}
