package simulation

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/PuerkitoBio/goquery"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/webtest"
)

// visit is one person's reading of some advice, and their doing it. They give up if Tillhook stops.
type visit struct {
	*shop
	who *person
	// hops is how many pages have sent them on to another.
	hops int
}

// subject is what a page or a case is about: a record or a charge.
type subject struct {
	id     string
	record *books.Record
	sale   *books.Sale
}

func (about subject) name() string {
	if about.sale != nil {
		return about.sale.Name
	}
	return about.record.Name
}

// attendTo has somebody deal with something. Sometimes a colleague does at the same time, or they come back to it.
func (s *shop) attendTo(deal func(*visit)) {
	first := s.dice.IntN(len(s.staff))
	start := func(who *person) {
		s.errand(task{}, func() bool {
			deal(&visit{shop: s, who: who})
			return true
		})
	}
	start(s.staff[first])
	if s.chance(0.3) {
		s.counts["two people at once"]++
		start(s.staff[1-first])
	}
	if s.chance(0.25) {
		s.counts["a second look"]++
		s.after(s.upTo(oneOf(s, time.Minute, time.Hour)), func() { start(oneOf(s, s.staff...)) })
	}
}

// pause is the time that a person takes over a page, in which anything may happen. It is false if they must give up.
func (v *visit) pause() bool {
	p := v.anyReplica()
	if p != nil {
		p.wait(v.upTo(oneOf(v.shop, 5*time.Second, 5*time.Second, time.Minute, 5*time.Minute)))
	}
	return p != nil && !p.dead && v.breach == nil
}

func (v *visit) visitLink(link *goquery.Selection) page {
	return v.open(v.who, link.AttrOr("href", ""))
}

// follow opens a link that the advice needs. It is not ok if Tillhook has stopped.
func (v *visit) follow(p page, label string) (next page, ok bool) {
	link := p.labelled("a", label)
	if link.Length() == 0 {
		v.broke(11, "the advice on %s needs %q, which is not there", routeOf(p.path), label)
		return p, false
	}
	next = v.visitLink(link)
	return next, next.status != 0
}

func (v *visit) submit(f form) page { return v.load(v.who, f.action, f.values) }

// subjectAt says what a path is about. It is not ok for a charge that its cashier has yet to see.
func (s *shop) subjectAt(address string) (about subject, ok bool) {
	about.id = path.Base(address)
	if strings.HasPrefix(address, "/charges/") {
		about.sale = s.books.Sale(about.id)
		return about, about.sale != nil
	}
	if s.books.Named(about.id) == nil {
		if reported, ok := read[books.Reported](s, address); ok {
			s.check(s.books.See(reported))
		}
	}
	about.record = s.books.Named(about.id)
	return about, about.record != nil
}

func (s *shop) purchaseOf(about subject) books.Purchase {
	switch {
	case about.sale != nil:
		return s.books.PurchaseOf(about.sale)
	case about.record.Payment != nil:
		return s.books.PurchaseWith(about.record.Payment)
	}
	return s.books.PurchaseWith(about.record)
}

// noteWhatItKnows has Tillhook show the records, which it may have learnt of from the provider's API.
func (s *shop) noteWhatItKnows(records []*books.Record) {
	for _, r := range records {
		if (r.CameIn() || r.Kind != "payment") && !s.books.Shown[books.Word{Record: r, State: r.State}] {
			s.find(r)
		}
	}
}

const casesOfAnItem = "ul.cases > li"

// caseLink leads to what a case is about.
func caseLink(c *goquery.Selection) *goquery.Selection { return c.Find("a").First() }

// readTheInbox is a round of Needs attention: all of its advice is read, and a few of its items and cases are dealt with.
func (s *shop) readTheInbox() {
	picks := []float64{s.dice.Float64(), s.dice.Float64(), s.dice.Float64()} // which two people at once both make
	for _, pick := range picks[:1+s.dice.IntN(len(picks))] {
		s.attendTo(func(v *visit) {
			if jobs := v.jobsInTheInbox(); len(jobs) > 0 {
				jobs[int(pick*float64(len(jobs)))]()
			}
		})
	}
}

// jobsInTheInbox has one for each item or case that asks for something.
func (v *visit) jobsInTheInbox() (jobs []func()) {
	v.work("review")
	inbox := v.open(v.who, "/attention")
	for _, item := range inbox.Find("#items > li").EachIter() {
		forAll := v.understand(item.Find("h2").Parent().SiblingsFiltered("p.text-muted"))
		if slices.Contains(forAll, replayThem) {
			jobs = append(jobs, func() { v.replayThem(inbox.within(item)) })
		}
		for _, c := range item.Find(casesOfAnItem).EachIter() {
			asked := slices.Concat(forAll, v.understand(c.Find("p.advice")))
			if about, ok := v.subjectAt(caseLink(c).AttrOr("href", "")); ok && len(asked) > 0 {
				jobs = append(jobs, func() { v.obey(inbox.within(c), about, asked) })
			}
		}
	}
	return jobs
}

// readThePage does what the page of a payment, a refund or a sale advises, and gives its reply to the customer.
func (v *visit) readThePage(p page) {
	if v.hops++; p.status == 0 || v.hops > 4 {
		return
	}
	about, ok := v.subjectAt(p.path)
	if !ok {
		return
	}
	asked := slices.Concat(v.understand(p.Find("#story p.advice")), v.understand(p.Find("#reply")))
	if p.Find("#story").Length() == 0 { // the till, which has only its buttons to say it with
		switch {
		case p.offers("Try again"):
			asked = []meaning{payAgain}
		case p.offers("Ask for the rest"):
			asked = []meaning{restOrRefund}
		case p.labelled("p", "The customer is owed {}.").Length() > 0:
			asked = []meaning{giveBack}
		}
	}
	if slices.Contains(asked, doNotPay) && slices.ContainsFunc(asked, meaning.asksForMoney) {
		v.broke(11, "the page of %s says both to pay and not to", about.name())
	}
	v.obey(p, about, asked)
}

// obey does the first thing that is asked, on a page or in a case.
func (v *visit) obey(p page, about subject, asked []meaning) {
	if len(asked) == 0 {
		return
	}
	v.say("told to "+string(asked[0]), fmt.Sprintf("%s: is told on %s to %s, for %s", v.who.name, routeOf(p.path), asked[0], about.name()))
	if i := slices.IndexFunc(asked, func(m meaning) bool { return m != doNotPay && m != sendNothing }); i >= 0 {
		v.do(asked[i], p, about)
	}
}

func (v *visit) do(asked meaning, p page, about subject) {
	switch asked {
	case refundAgain:
		v.refundAgain(p, about, "Refund it again")
	case cashOutAgain:
		v.cashOutAgain(about.record)
	case compareTries, askIfKept:
		v.answerQuestion(p, about, asked == askIfKept && v.chance(0.7))
	case askAndClose:
		if v.chance(0.3) {
			v.closeCase(p, about)
		}
	case askWhose:
		v.sayWhose(p, about)
	case answerRequest:
		v.answerRequestsOn(about)
	case checkProvider:
		v.checkWithProvider(p)
	case payAgain, payIfUnpaid:
		v.letThemPayAgain(p, about, asked)
	case openThePayment:
		v.readThePage(v.visitLink(p.Find(`main a[href^="/payments/"]`)))
	case refundIfPaid:
		if !v.paidAnotherWay(about) {
			v.closeCase(p, about)
			return
		}
		fallthrough
	default:
		v.doOnTheSale(asked, p, about)
	}
}

// doOnTheSale is for advice that only a sale's own page has the buttons for. Whoever is sent there reads it afresh.
func (v *visit) doOnTheSale(asked meaning, p page, about subject) {
	if !strings.HasPrefix(p.path, "/charges/") {
		if link := p.Find(`a[href^="/charges/"]`); link.Length() == 0 {
			v.broke(11, "staff are told to %s for %s, and no link leads to its sale", asked, about.name())
		} else if v.pause() {
			v.readThePage(v.visitLink(link))
		}
		return
	}
	switch asked {
	case giveBack:
		v.giveBackSurplus(p, about)
	case refundIfPaid:
		v.giveBackAll(p, about)
	case restOrRefund, payTheRest:
		oneOf(v.shop, v.askForTheRest, v.askForTheRest, v.takeTheRestInCash, v.giveBackAll)(p, about)
	case askAboutRepeat:
		v.askAboutRepeat(about.sale)
	default:
		v.broke(11, "the page of %s says to %s", about.name(), asked)
	}
}

func (v *visit) readThePageOf(r *books.Record) {
	if listed, _ := v.find(r); listed.ID != "" {
		v.readThePage(v.open(v.who, "/"+r.Kind+"s/"+listed.ID))
	}
}

// checkWithProvider presses that button, where there is one, and reads what the page then says.
func (v *visit) checkWithProvider(p page) {
	if v.hops > 1 || !p.offers("Check with provider") || !v.pause() {
		return
	}
	if next := v.submit(p.form("Check with provider", nil)); next.moved {
		v.hops = 1
		v.readThePage(next)
	}
}

func (v *visit) replayThem(item page) {
	v.say("told to replay", v.who.name+": is told to replay")
	if p, ok := v.follow(item, "Replay the{}"); ok && p.offers("Replay {}") && v.pause() {
		v.books.NoteReplay()
		v.submit(p.form("Replay {}", nil))
	}
}

// failureIn is the failed transfer that some advice is about: its subject, or else the first that it shows.
func (v *visit) failureIn(p page, about subject) (subject, bool) {
	if about.record != nil && about.record.Kind != "payment" {
		return about, true
	}
	return v.subjectAt(p.Find(".transfers a").AttrOr("href", ""))
}

// answerQuestion goes by what the shop's people know: whether later money was sent for the same reason, or the customer has waived it.
func (v *visit) answerQuestion(p page, about subject, waived bool) {
	failed, ok := v.failureIn(p, about)
	switch {
	case !ok:
	case waived || failed.record.Kind == "settlement" || books.DebtOf(failed.record).Owed() <= 0:
		if p.offers("Yes, close the case") {
			v.closeBy(p.labelled("a", "Yes, close the case"), failed)
		}
	case failed.record.Kind == "cashout":
		v.cashOutAgain(failed.record)
	case p.offers("No, it is still owed"):
		v.refundAgain(p, about, "No, it is still owed")
	}
}

// closeCase can be done only in the inbox, where an item's only case has no button of its own.
func (v *visit) closeCase(c page, about subject) {
	if c.path != "/attention" {
		return
	}
	link := c.labelled("a", "Close this case")
	if link.Length() == 0 {
		link = c.within(c.Closest("#items > li")).labelled("a", "Close with a note")
	}
	v.closeBy(link, about)
}

func (v *visit) closeBy(link *goquery.Selection, about subject) {
	v.noteWhatItKnows(v.purchaseOf(about).Records())
	closing, p := v.books.ClosingOf(about.id), v.visitLink(link)
	if !p.offers("Close the {}") || !v.pause() {
		return
	}
	next := v.submit(p.form("Close the {}", webtest.Fields{"note": "Dealt with"}))
	if next.status == 0 || closing != v.books.ClosingOf(about.id) {
		closing.Story = "" // so the case may be open or not
	}
	if next.moved || next.status == 0 {
		v.say("case closed", v.who.name+": closes the case of "+about.name())
		v.books.Closed[closing] = true
	} else if !next.refused() {
		v.broke(0, "closing the case of %s was answered %d", about.name(), next.status)
	}
}
