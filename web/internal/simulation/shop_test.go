// Package simulation runs a whole shop against the real Tillhook, on a real database, with the sandbox's providers and a
// fake clock. Only one thing runs at a time, and every choice comes from the seed, so a seed repeats its history.
package simulation

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"tillhook/web/internal/simulation/books"
	"tillhook/web/sandbox"
	"tillhook/web/webtest"
)

// Days is how long a shop trades.
const Days = 10

const day = 24 * time.Hour

// shop is one run.
type shop struct {
	t    testing.TB
	dice *rand.Rand
	timeline
	history
	books     *books.Books
	providers *sandbox.Sandbox
	weather   weather
	opened    time.Time

	db *webtest.Database
	// running has fewer than the replicas while one is down.
	running        []*process
	replicas       int
	reconcileEvery time.Duration
	client
	accounts map[string]*account
	backup   *backup
	// strays are the webhooks that Safepay had at the last restore, of which the backup may know nothing.
	strays []string
	// errands counts what staff are in the middle of, and restores the times that they have had to drop it.
	errands, restores int
	sales             map[*books.Sale]*counterSale
	// asking has the orders for which a further charge is being made.
	asking map[string]bool
	asks   []*refundAsk
	// posters has the payments on each static code.
	posters map[string][]*books.Record
}

// Outcome is how a run went.
type Outcome struct {
	// Breach is the first rule that was broken, or nil. Story is what led to it.
	Breach *books.Breach
	Story  string
	// History is all that happened, and Counts how often each sort of thing did.
	History []string
	Counts  map[string]int
}

// openings has shops either side of Greenwich, and days whose midnight comes twice or not at all.
var openings = []struct{ zone, day string }{
	{"Asia/Karachi", "2026-01-26"}, {"America/Sao_Paulo", "2026-06-01"}, {"Asia/Amman", "2021-10-24"},
	{"America/Sao_Paulo", "2018-10-30"}, {"Asia/Kathmandu", "2026-12-27"}, {"Pacific/Auckland", "2026-03-31"},
}

// Run trades on an empty database for Days, lets the faults stop, and compares Tillhook with the books.
// Only PostgreSQL takes several replicas.
func Run(t testing.TB, db *webtest.Database, seed uint64, replicas int) Outcome {
	s := &shop{t: t, db: db, replicas: replicas, dice: rand.New(rand.NewPCG(seed, 0)), sales: map[*books.Sale]*counterSale{}}
	s.asking, s.posters = map[string]bool{}, map[string][]*books.Record{}
	opening := oneOf(s, openings...)
	zone, err := time.LoadLocation(opening.zone)
	require.NoError(t, err)
	s.opened, err = time.ParseInLocation(time.DateTime, opening.day+" 12:00:00", zone)
	require.NoError(t, err)
	s.now, s.books, s.reconcileEvery = s.opened, books.Open(zone), oneOf(s, 4*time.Hour, 12*time.Hour, day, day)
	s.providers = sandbox.New(sandbox.Options{Now: s.Now, Later: s.after, Transport: webhooks{s}, Journal: s.happened})
	defer s.providers.Close()
	defer s.stop()
	s.setUp()
	for today := 0; today < Days && s.breach == nil; today++ {
		s.planDay()
		s.runUntil(s.opened.Add(time.Duration(today+1) * day))
	}
	s.drillRefusedRepeat()
	s.calmDown()
	if s.breach == nil {
		s.audit()
	}
	return Outcome{s.breach, s.story(), s.lines, s.counts}
}

// deeds are what can happen in a day, and how often in a hundred days each does.
var deeds = []struct {
	often int
	do    func(*shop)
}{
	{420, (*shop).ringUp}, {70, (*shop).sendLink},
	{190, (*shop).payElsewhere}, {110, (*shop).refund}, {30, (*shop).repeatARefund}, {40, (*shop).forge},
	{200, (*shop).settle}, {70, (*shop).providerRefunds}, {25, (*shop).reverse}, {20, (*shop).cashOut}, {15, (*shop).providerErrs},
	{25, (*shop).importSomeDays}, {100, (*shop).readTheInbox}, {20, (*shop).changeBank},
	{40, (*shop).changeCard}, {20, (*shop).remit}, {8, (*shop).drillEnteredRefund}, {60, (*shop).askForARefund},
	{25, (*shop).reconnect}, {12, (*shop).changeSecret}, {15, (*shop).replay}, {20, (*shop).backUp}, {12, (*shop).restore},
	{4, (*shop).drillHungCharge}, {4, (*shop).drillHungMessage}, {2, (*shop).drillFlood}, {4, (*shop).drillPartialRefunds},
	{10, (*shop).drillShortLink}, {10, (*shop).drillCancelledLink},
	{10, (*shop).drillRejectedSuccess}, {20, (*shop).drillFailedRefund}, {10, (*shop).drillUnnamedSettlement},
}

func (s *shop) planDay() {
	s.changeWeather()
	untilMidnight := 12 * time.Hour // each day runs from noon to noon
	for _, deed := range deeds {
		for left := deed.often; left > 0; left -= 100 {
			if !s.chance(float64(left) / 100) {
				continue
			}
			wait := s.upTo(day)
			if s.chance(0.2) {
				wait = untilMidnight - time.Hour + s.upTo(2*time.Hour)
			}
			s.after(wait, func() {
				deed.do(s)
				s.workSoon()
			})
		}
	}
}

// runUntil lets everything happen that is due by then, unless a rule is broken first.
func (s *shop) runUntil(end time.Time) {
	for s.breach == nil && s.next(end) {
		if s.buryTheDead() {
			s.after(time.Minute+s.upTo(oneOf(s, time.Minute, time.Hour)), s.start)
		}
	}
}

// calmDown ends the faults, and leaves Tillhook to itself, with no button pressed, until the last retry has been made.
func (s *shop) calmDown() {
	s.setWeather(weather{})
	s.say("calm", "the faults stop")
	for s.breach == nil && len(s.due) > 0 {
		s.runUntil(s.now.Add(day))
	}
	for _, wait := range []time.Duration{time.Minute, 16 * time.Minute, day + time.Minute, 16 * time.Minute, day} {
		s.after(wait, s.workFully)
		s.runUntil(s.now.Add(wait + time.Second))
	}
}

func (s *shop) trading() bool { return s.now.Before(s.opened.Add(Days * day)) }

func (s *shop) chance(p float64) bool { return s.dice.Float64() < p }

// upTo is a whole number of seconds, at least one.
func (s *shop) upTo(most time.Duration) time.Duration {
	return time.Duration(1+s.dice.Int64N(int64(most/time.Second))) * time.Second
}

// amount is at least Safefy's least, even when halved.
func (s *shop) amount() int64 { return 400 + s.dice.Int64N(100_000) }

func oneOf[T any](s *shop, choices ...T) T { return choices[s.dice.IntN(len(choices))] }

// anyOf picks one that fits, most often a recent one, or nil.
func anyOf[T any](s *shop, all []*T, fits func(*T) bool) *T {
	var fitting []*T
	for _, one := range all {
		if fits(one) {
			fitting = append(fitting, one)
		}
	}
	if len(fitting) == 0 {
		return nil
	}
	return fitting[max(s.dice.IntN(len(fitting)), s.dice.IntN(len(fitting)))]
}

// happened enters a provider's act in the books.
func (s *shop) happened(h sandbox.Happening) {
	r := s.books.Note(h, s.doing.sale, s.doing.ask)
	words := fmt.Sprintf("%s: %s is %s, %d %s", r.Provider, r.Name, r.State, r.Amount, r.Currency)
	if r.Merchant != nil {
		words += ", at " + r.Merchant.Name
	}
	switch {
	case r.Sale != nil:
		words += ", for " + r.Sale.Name
	case r.Payment != nil:
		words += ", of " + r.Payment.Name
	}
	s.say(r.Kind+" "+r.State, words)
	if r.Ask != nil {
		s.check(r.Ask.Breaches())
	}
	if r.Sale != nil && r.State == "paid" {
		s.checkItWasNotMisled(r.Sale, r)
	}
	s.goOn(r)
	s.mayEnquire(r)
}
