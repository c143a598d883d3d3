package web_test

import (
	"fmt"
	"math"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tillhook/handlers/services/jobs"
	"tillhook/models/people"
	"tillhook/web"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// steppedJobs runs background work only when asked, so that both twins have done the same when they are compared.
type steppedJobs struct {
	webtest.Clock
	routines []jobs.Routine
	tasks    sync.WaitGroup
}

func (s *steppedJobs) Repeat(routine jobs.Routine) { s.routines = append(s.routines, routine) }

func (s *steppedJobs) Go(task func()) { s.tasks.Go(task) }

func (s *steppedJobs) step(t *testing.T) {
	s.Advance(time.Minute)
	for _, routine := range s.routines {
		require.NoError(t, routine.Pass(t.Context()), routine.Name)
		s.tasks.Wait()
	}
}

// twin is one install. Its branches are North, whose people look, and South.
type twin struct {
	*webtest.App
	t     *testing.T
	jobs  *steppedJobs
	admin *webtest.Visitor

	aggregator    *webtest.Simulated
	shared        webtest.Branch
	sharedAccount string
	north, south  *twinBranch
	// northsShop is a destination that has only that branch.
	northsShop *webtest.Receiver
	// receiptNumbers hides those of North, which are the ends of ids.
	receiptNumbers *strings.Replacer
}

type twinBranch struct {
	id, name string
	// merchant is of the aggregator's account, which the shared connection is on too. The other two are accounts of its own.
	merchant    webtest.Branch
	pix, byHand *webtest.Endpoint
	pixProvider *webtest.Simulated
	account     string

	people map[people.Role]*webtest.Visitor
	tokens map[people.Role]*webtest.API
	// ids are the values that routes take, by their first part. words would find its trade in a search.
	ids   map[string][]string
	words []string
}

// limitedRoles are those that can be kept to a branch.
func limitedRoles() (roles []people.Role) {
	for _, role := range people.Roles {
		if role != people.Admin {
			roles = append(roles, role)
		}
	}
	return roles
}

// newTwin has North trade. If southTrades, South does so before and after, so that it has both the oldest rows and the newest.
func newTwin(t *testing.T, db *webtest.Database, southTrades bool) *twin {
	w := &twin{t: t, jobs: &steppedJobs{}}
	stepped := webtest.WithConfig(func(c *web.Config) { c.Jobs.Scheduler = w.jobs })
	w.App = webtest.Start(t, db, &webtest.Clock{}, webtest.ForwardingToLoopback, stepped)
	w.admin, w.aggregator = w.SignedIn(people.Admin), webtest.Simulate(t, w.Clock.Now)
	w.aggregator.Raast.SetQuirk(sandbox.NamedSettlements, true)
	merchants := w.aggregator.ConnectMerchants(w.API, "North Raast", "South Raast")
	w.shared, w.sharedAccount = merchants[0], w.newAccount("Head office", "")
	w.north, w.south = w.newBranch("North", merchants[1]), w.newBranch("South", merchants[2])
	w.northsShop = w.NewReceiver(webtest.JSON{"branch_id": w.north.id})
	w.hire(w.north, limitedRoles()...)
	if southTrades {
		w.hire(w.south, people.Cashier, people.Manager, people.Support)
	}
	for i, b := range []*twinBranch{w.south, w.north, w.south} {
		end := w.Clock.Now().Add(time.Minute)
		if b == w.north || southTrades {
			w.trade(&tradingSpell{twinBranch: b, tag: fmt.Sprint(b.name, i), amount: int64(i+1) * 1_000_000})
		}
		w.Elapse(end.Sub(w.Clock.Now()))
		w.catchUp()
	}
	var pairs []string
	for i, charge := range w.List("/charges?branch_id=" + w.north.id) {
		pairs = append(pairs, strings.ToUpper(charge.ID[len(charge.ID)-6:]), fmt.Sprint("receipt #", i))
	}
	w.receiptNumbers = strings.NewReplacer(pairs...)
	return w
}

func (w *twin) catchUp() {
	w.jobs.step(w.t)
	webtest.WaitFor(w.t, "messages to be forwarded", func() bool {
		w.jobs.step(w.t)
		return w.Database.Count("forwards WHERE state = 'pending'") == 0
	})
	require.NoError(w.t, w.Store.Bank.Match(w.t.Context()))
	require.NoError(w.t, w.Store.Reports.ReviewAttention(w.t.Context()))
}

func (w *twin) newAccount(name, branchID string) string {
	return w.Expect(201, "POST", "/bank-accounts", webtest.JSON{"name": name, "currency": "PKR", "mode": "test", "branch_id": branchID}).ID
}

func (w *twin) newBranch(name string, merchant webtest.Branch) *twinBranch {
	b := &twinBranch{id: w.NewBranch(name), name: name, merchant: merchant, ids: map[string][]string{}}
	b.pixProvider = webtest.Simulate(w.t, w.Clock.Now)
	b.pix = b.pixProvider.Connect(w.API, "safefy")
	w.Expect(200, "PATCH", "/connections/"+b.pix.ConnectionID, webtest.JSON{"name": name + " PIX"})
	b.byHand = w.Connect(webtest.JSON{"provider": "raast", "name": name + " by hand", "mode": "test"}, webtest.Secret)
	for _, e := range []*webtest.Endpoint{merchant.Endpoint, b.pix, b.byHand} {
		w.Place(e.ConnectionID, b.id)
		b.has("bank", e.ConnectionID)
	}
	b.account = w.newAccount(name+" current", b.id)
	b.has("bank-accounts", b.account)
	b.has("sent", b.pix.ID, b.byHand.ID)
	return b
}

func (b *twinBranch) has(area string, ids ...string) { b.ids[area] = append(b.ids[area], ids...) }

func (w *twin) hire(b *twinBranch, roles ...people.Role) {
	b.people, b.tokens = map[people.Role]*webtest.Visitor{}, map[people.Role]*webtest.API{}
	for _, role := range roles {
		email := strings.ToLower(fmt.Sprint(b.name, ".", role, "@example.com"))
		link, err := w.Store.People.Invite(w.t.Context(), people.Everything, email, webtest.Grant(role, b.id))
		require.NoError(w.t, err)
		b.people[role], b.tokens[role] = webtest.NewVisitor(w.t, w.URL), w.As(role, b.id)
		b.people[role].Open(link.Path).Submit("Join", webtest.Fields{"name": fmt.Sprint(b.name, " ", role), "password": webtest.Password})
		user, err := w.Store.People.UserByEmail(w.t.Context(), email)
		require.NoError(w.t, err)
		b.has("people", user.ID.String())
	}
}

// tradingSpell gives each sale an amount and an order of its own.
type tradingSpell struct {
	*twinBranch
	tag      string
	amount   int64
	toRefund []string
}

func (s *tradingSpell) nextSale() sandbox.Sale {
	s.amount += 11_300
	return sandbox.Sale{Amount: s.amount, Order: fmt.Sprint(s.tag, "-order-", s.amount), Payer: s.tag + " Payer"}
}

func rupees(paisa int64) string { return fmt.Sprintf("%d.%02d", paisa/100, paisa%100) }

func (w *twin) trade(s *tradingSpell) {
	w.sellAtTheTill(s)
	w.sellAlike(s)
	w.sellByLink(s)
	w.takeWithoutCharges(s)
	w.payOut(s)
	w.investigate(s)
}

func (w *twin) sellAtTheTill(s *tradingSpell) {
	cashier, manager := s.people[people.Cashier], s.people[people.Manager]
	pairing := webtest.NewVisitor(w.t, w.URL).Open("/pos").Words("#pairing-code")
	cashier.Open("/screens/new").Submit("Pair it", webtest.Fields{"code": pairing, "name": s.tag + " screen"})
	s.has("screens", s.tokens[people.Cashier].List("/screens")[0].ID)
	for _, connection := range []string{s.merchant.ConnectionID, w.shared.ConnectionID} {
		ringUp := func(lacking int64) (webtest.Document, webtest.Item) {
			sale := s.nextSale()
			page := cashier.Open("/till")
			if page.Find("[name=amount]").Length() == 0 {
				page = page.Submit("Next sale", nil)
			}
			page = page.Submit("Charge", webtest.Fields{"way": connection + " qr", "amount": rupees(sale.Amount), "order_id": sale.Order})
			require.Equal(w.t, "charges", area(page.URL.Path), page.Words("main"))
			s.has("charges", path.Base(page.URL.Path))
			if lacking < sale.Amount {
				w.aggregator.Respond(w.aggregator.Newest(w.t, "dynamic"), sandbox.Pay, sale.Amount-lacking)
			}
			return cashier.Open(page.URL.Path), w.Get(page.URL.Path)
		}
		_, paid := ringUp(0)
		payment := w.List("/payments?q=" + paid.OrderID)[0]
		s.toRefund = append(s.toRefund, payment.ID)
		manager.Open("/payments/"+payment.ID+"/hand-back").Submit("Record it", webtest.Fields{"amount": "3", "note": s.tag + " change"})
		s.has("payments", payment.ID)
		s.has("receipts", path.Base(paid.ReceiptURL))
		s.words = append(s.words, payment.ID, payment.ProviderRef, paid.ID, paid.OrderID, rupees(paid.Amount))

		short, _ := ringUp(5000)
		madeUp := short.Follow("Settled another way").Submit("Record it", webtest.Fields{"amount": "20", "note": s.tag + " cash"})
		s.has("handovers", path.Base(path.Dir(madeUp.Find("form[action$='/undo']").AttrOr("action", ""))))
		ringUp(math.MaxInt64)
	}
	s.has("shifts", path.Base(cashier.Open("/till/shift").Submit("End the shift", nil).URL.Path))
}

// sellAlike makes sales whose key, order and amount are the same in both branches. The one on a static code is paid, but not attached.
func (w *twin) sellAlike(s *tradingSpell) {
	body := fmt.Sprintf(`{"connection_id":%q,"kind":"qr","amount":50000,"order_id":"Table 4"}`, w.shared.ConnectionID)
	cashier := w.As(people.Cashier, s.id)
	header := http.Header{"Authorization": {"Bearer " + cashier.Token}, "Idempotency-Key": {"1"}}
	s.has("charges", webtest.Decode[webtest.Item](w.t, webtest.Send(w.t, "POST", w.URL+"/api/v1/charges", header, body), 201).ID)
	w.aggregator.Respond(w.aggregator.Newest(w.t, "dynamic"), sandbox.Pay, 50000)
	s.has("payments", cashier.List("/payments")[0].ID)

	onPoster := cashier.Expect(201, "POST", "/charges", webtest.JSON{
		"connection_id": w.shared.ConnectionID, "kind": "static_qr", "amount": 50000,
	})
	for _, code := range w.aggregator.Sandbox.Requests() {
		if code.Code == onPoster.QR {
			w.aggregator.Raast.Scan(code.ID, 50000)
		}
	}
	s.has("charges", onPoster.ID)
}

func (w *twin) sellByLink(s *tradingSpell) {
	for _, isPaid := range []bool{true, false} {
		sale := s.nextSale()
		link := s.tokens[people.Cashier].Expect(201, "POST", "/links", webtest.JSON{
			"connection_id": w.shared.ConnectionID, "amount": sale.Amount, "order_id": sale.Order, "description": s.tag + " cake",
		})
		if isPaid {
			webtest.Send(w.t, "POST", link.URL, nil, "")
			w.aggregator.Respond(w.aggregator.Newest(w.t, "dynamic"), sandbox.Pay, sale.Amount)
		}
		s.has("links", link.ID)
		s.has("pay", path.Base(link.URL))
		s.words = append(s.words, sale.Order)
	}
}

func (w *twin) takeWithoutCharges(s *tradingSpell) {
	for _, connection := range []string{s.merchant.ConnectionID, w.shared.ConnectionID} {
		code := w.admin.Open("/codes/new").Submit("Make the code", webtest.Fields{
			"name": s.tag + " poster", "connection_id": connection, "branch_id": s.id,
		})
		require.Equal(w.t, 200, code.Status, code.Words("main"))
		s.has("codes", path.Base(code.URL.Path))
		ref := w.aggregator.Raast.Scan(w.aggregator.Newest(w.t, "static").ID, s.nextSale().Amount)
		s.has("payments", w.List("/payments?provider_ref=" + ref)[0].ID)
		s.words = append(s.words, ref)
	}
	sale := s.nextSale()
	sale.Merchant = s.merchant.Merchant
	s.words = append(s.words, w.aggregator.Raast.Pay(sale), sale.Payer, rupees(sale.Amount))
	if s.twinBranch == w.south { // what has no branch is not North's either
		w.aggregator.Raast.Pay(s.nextSale())
		w.shared.Deliver(401, http.Header{}, webtest.Paid("raast", s.tag+"-forged"))
	}

	sale = s.nextSale()
	sale.Callback = s.pix.URL
	s.pixProvider.Safefy.Pay(sale)
	s.pixProvider.Safefy.Cashout(sandbox.Sale{Amount: sale.Amount / 2, Callback: s.pix.URL}, "Completed")
	s.pixProvider.Safefy.Cashout(sandbox.Sale{Amount: sale.Amount / 4, Callback: s.pix.URL}, "Failed")
	s.has("cashouts", s.pix.Records("cashouts")[0].ID)

	paid := s.byHand.Send(webtest.Paid("raast", s.tag+"-paid"))
	failed := s.byHand.Send(webtest.Raast("refund.failed", "refund", webtest.RaastRefund(s.tag+"-refund", s.tag+"-paid", 500)))
	rejected := s.byHand.SendSigned(401, webtest.OtherSecret, webtest.Paid("raast", s.tag+"-rejected"))
	s.has("payments", paid.RecordID)
	s.has("refunds", failed.RecordID)
	s.has("deliveries", paid.ID, rejected.ID, w.List("/deliveries?q=" + w.Get("/payments/"+s.toRefund[1]).ProviderRef)[0].ID)
}

// awaitedAmount is of a payout that each branch is still waiting for. South has a credit of nearly that.
const awaitedAmount = 777_700

// payOut settles into the shared bank account: in full, short, and not at all.
func (w *twin) payOut(s *tradingSpell) {
	ref := w.aggregator.Raast.PayOutTo("completed", s.merchant.Merchant)
	settled, amount := w.List("/settlements?provider_ref=" + ref)[0], s.nextSale().Amount
	settle := func(event, name string, amount int64) string {
		return s.byHand.Send(webtest.Raast(event, "settlement", webtest.RaastPayment("stl_"+s.tag+name, int(amount)))).RecordID
	}
	short, awaited := settle("settlement.completed", "_short_0001", amount), settle("settlement.completed", "_late_0002", awaitedAmount)
	s.has("settlements", awaited, settled.ID, short, settle("settlement.failed", "_failed_0003", amount+1))
	s.has("payouts", settled.ID, short)
	s.words = append(s.words, ref, rupees(settled.Amount))

	w.aggregator.Raast.PayOutTo("completed", w.shared.Merchant) // which has no branch
	for _, payment := range s.toRefund {
		w.Elapse(time.Second)
		refund := webtest.JSON{"amount": 700, "reason": "TechnicalProblem"}
		s.tokens[people.Manager].Expect(201, "POST", "/payments/"+payment+"/refund", refund)
		s.has("refunds", w.List("/refunds")[0].ID)
	}

	const heading, line = "Date,Details,Amount\n", "15-Jan-2026,%s,%s\n"
	wages := fmt.Sprintf(line, s.tag+" wages", "-"+rupees(s.nextSale().Amount))
	credits := fmt.Sprintf(line+line, "Credit "+ref, rupees(settled.Amount), "Credit stl_"+s.tag+"_short_0001", rupees(amount-90_000))
	if s.twinBranch == w.south {
		credits += fmt.Sprintf(line, s.tag+" takings", rupees(awaitedAmount-1100))
	}
	for _, file := range [][2]string{{w.sharedAccount, heading + credits + wages}, {s.account, heading + wages}} {
		imported := w.CallRaw("POST", "/bank-accounts/"+file[0]+"/statements?unsigned=in", file[1])
		s.has("statements", webtest.Decode[webtest.Item](w.t, imported, 201).ID)
		s.has("bank-lines", w.List("/bank-accounts/" + file[0] + "/lines")[0].ID)
	}
	upload := s.people[people.Support].Open("/bank-accounts/"+s.account).Upload("file", []byte(heading+wages))
	s.has("uploads", path.Base(upload.URL.Path))
}

func (w *twin) investigate(s *tradingSpell) {
	support := s.tokens[people.Support]
	s.pixProvider.Safefy.Pay(s.nextSale()) // with no webhook, for the run to find
	w.reconcile(s.twinBranch, s.pix.ConnectionID)
	replay := support.Expect(202, "POST", "/replays?q="+url.QueryEscape(s.tag+"-paid"), nil)
	w.awaitRun("/replays/" + replay.ID)
	s.has("replays", replay.ID)
	desk := s.people[people.Support]
	desk.Open("/payments/"+s.toRefund[1]+"/ask").Submit("Send the request", webtest.Fields{"amount": "2", "reason": s.tag + " was cold"})
	desk.Open("/search?q=31337").Submit("Keep the claim", nil)
	w.catchUp()
	items := support.List("/attention")
	require.Greater(w.t, len(items), 1)
	support.Expect(200, "POST", "/attention/"+items[len(items)-1].ID+"/close", webtest.JSON{"note": s.tag + " looked into it"})
	s.has("attention", webtest.Column(items, func(i webtest.Item) string { return i.ID })...)
	for _, area := range []string{"payments", "charges", "links", "deliveries", "settlements", "attention"} {
		id := s.ids[area][len(s.ids[area])-1]
		support.Expect(201, "POST", "/notes", webtest.JSON{"subject_id": id, "text": s.tag + " whispered", "asked_provider": true})
		s.has("evidence", id)
	}
	s.words = append(s.words, "whispered")
}

func (w *twin) reconcile(b *twinBranch, connectionID string) {
	run := b.people[people.Support].Open("/reconciliations/new").Submit("Reconcile", webtest.Fields{"connection_id": connectionID})
	w.awaitRun(run.URL.Path)
	b.ids["reconciliations"] = slices.Insert(b.ids["reconciliations"], 0, path.Base(run.URL.Path))
}

func (w *twin) awaitRun(path string) {
	webtest.WaitFor(w.t, "the run to end", func() bool {
		w.jobs.step(w.t)
		return w.Get(path).State != "running"
	})
}
