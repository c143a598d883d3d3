package lists

import (
	"cmp"
	"context"
	"database/sql"
	"slices"
	"time"

	"gorm.io/gorm"

	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/sales"
	"tillhook/models/search"
	"tillhook/models/storage"
)

// Answer is what may be behind a customer's claim. Its lists are in the order in which to look at them.
type Answer struct {
	search.Claim
	// RecentFrom parts today from what is older. It is zero if the search names a day.
	RecentFrom calendar.Instant
	// Matches are recent payments that fit all of it.
	Matches []*ledger.Record
	// Uncounted are deliveries that fit or come close, and were not believed.
	Uncounted []*ledger.Delivery
	// Near are recent payments that nothing rules out, and Unpaid the sales of that amount and time that are not paid.
	Near   []*ledger.Record
	Unpaid []*sales.Charge
	// Older payments fit all of it too. More says that there are others that do.
	Older []*ledger.Record
	More  bool
	// Further payments come close and are older, or differ in one clue.
	Further []*ledger.Record
	Fits    map[int64]search.Fit // by the ids of the payments and the deliveries
}

// Empty reports that nothing fits or comes close.
func (a Answer) Empty() bool {
	return len(a.Matches)+len(a.Uncounted)+len(a.Near)+len(a.Unpaid)+len(a.Older)+len(a.Further) == 0
}

const (
	matchesShown = 10
	othersShown  = 5
	// lastEvening is how long the day before still counts as recent.
	lastEvening = 6 * time.Hour
)

// RecentFrom is the start of today, or of last evening in the small hours. It is zero where the claim or the scope names a day.
func RecentFrom(claim search.Claim, scope Scope, now time.Time) calendar.Instant {
	if !claim.Day.IsZero() || scope.Before != 0 {
		return 0
	}
	return min(calendar.At(calendar.StartOfDay(now, 0)), calendar.At(now.Add(-lastEvening)))
}

// judged is a row, and how it fits.
type judged struct {
	id int64
	search.Candidate
	search.Fit
}

func (j judged) fits() bool { return len(j.Mismatches) == 0 }

// likeliestFirst puts a later day before a nearer minute, since a claim with no day is most often about today.
func likeliestFirst(a, b judged) int {
	return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(calendar.DateAt(b.At), calendar.DateAt(a.At)), cmp.Compare(a.Off, b.Off),
		b.At.Compare(a.At), cmp.Compare(b.id, a.id))
}

// AnswerClaim looks within the scope, as its viewer may.
func (s *Store) AnswerClaim(ctx context.Context, claim search.Claim, scope Scope, dir *connections.Directory) (Answer, error) {
	role := scope.Viewer.Role
	look := claimSearch{claim, openSearchIndex(s.db.Read(ctx)), scope, s.db.Now().In(dir.Zone), role}
	known, uncounted := look.candidates()
	look.Claim = claim.Among(collect.Map(slices.Concat(known, uncounted), func(j judged) search.Candidate { return j.Candidate }))
	answer := Answer{Claim: look.Claim, RecentFrom: RecentFrom(look.Claim, scope, look.now), Fits: map[int64]search.Fit{}}
	if look.Clues() == 0 {
		return answer, look.index.err
	}
	payments := func(chosen []judged) []*ledger.Record {
		return collect.Map(rowsOf[ledger.Record](look, answer.note(chosen)), func(r *ledger.Record) *ledger.Record { return r.For(role) })
	}
	known = judge(look.Claim, known)
	recent, older := parted(those(known, judged.fits), answer.isRecent)
	answer.More = len(recent)+len(older) > matchesShown
	recent = first(recent, matchesShown)
	answer.Matches, answer.Older = payments(recent), payments(first(older, matchesShown-len(recent)))

	shown := answer.besideItsMatches()
	recent, older = parted(those(known, func(j judged) bool { return !j.fits() && j.IsClose() && shown.has(j) }), answer.isRecent)
	differing := those(known, func(j judged) bool { return !j.IsClose() && shown.has(j) })
	answer.Near = payments(first(recent, matchesShown))
	answer.Further = payments(slices.Concat(first(older, matchesShown), answer.fewOfEachAge(differing)))
	uncounted = those(judge(look.Claim, uncounted), func(j judged) bool { return shown.has(j) && shown.isNews(j.At) })
	answer.Uncounted = rowsOf[ledger.Delivery](look, answer.note(answer.fewOfEachAge(uncounted)))
	answer.Unpaid = look.unpaidSales(shown)
	return answer, look.index.err
}

func (a Answer) isRecent(j judged) bool { return calendar.At(j.At) >= a.RecentFrom }

// note keeps how each fits, for the page.
func (a Answer) note(chosen []judged) []judged {
	for _, j := range chosen {
		a.Fits[j.id] = j.Fit
	}
	return chosen
}

// fewOfEachAge has the likeliest of the recent, and then the older ones that are among the likeliest of all.
func (a Answer) fewOfEachAge(sorted []judged) []judged {
	_, older := parted(first(sorted, othersShown), a.isRecent)
	return slices.Concat(first(those(sorted, a.isRecent), othersShown), older)
}

// worthShowing says what to show beside the payments that fit. Without one that was received, that is all that comes near.
type worthShowing struct {
	recentFrom calendar.Instant
	// newestReceived is of the payments that fit, or zero.
	newestReceived calendar.Instant
}

func (a Answer) besideItsMatches() worthShowing {
	w := worthShowing{recentFrom: a.RecentFrom}
	for _, r := range slices.Concat(a.Matches, a.Older) {
		if r.WasReceived() {
			w.newestReceived = max(w.newestReceived, r.OccurredAt)
		}
	}
	return w
}

// isNews reports what no payment that fits can have put right, since it is recent, or newer than they are.
func (w worthShowing) isNews(at time.Time) bool {
	return calendar.At(at) >= min(w.recentFrom, w.newestReceived)
}

func (w worthShowing) has(j judged) bool {
	isOffInTime := slices.ContainsFunc(j.Mismatches, func(m search.Mismatch) bool {
		return m.Closeness == search.Near && (m.Aspect == search.ByDay || m.Aspect == search.ByClock)
	})
	switch {
	case w.newestReceived == 0:
		return true
	case !j.IsClose(): // it is ruled out, unless all that fits is old
		return w.newestReceived < w.recentFrom && w.isNews(j.At) && j.SharesMoreThanATime()
	case w.recentFrom == 0:
		return !isOffInTime
	}
	// An older one must have something that was said, and not only resemble it.
	return w.isNews(j.At) || (j.Holds() && !isOffInTime)
}

func those(all []judged, are func(judged) bool) []judged {
	kept, _ := parted(all, are)
	return kept
}

func parted(all []judged, are func(judged) bool) (these, others []judged) {
	groups := collect.Group(all, are)
	return groups[true], groups[false]
}

func first[T any](all []T, most int) []T { return all[:min(len(all), most)] }

// read takes records or deliveries, and keeps those within the scope.
func (s claimSearch) read(rows *gorm.DB, timeColumn, onlyDay string) (found []judged) {
	rows = Scope{Mode: s.scope.Mode}.Where(rows, "").
		Select("id, connection_id, amount, currency, search_ids, search_name, " + timeColumn + ", " + onlyDay)
	s.index.fail(storage.EachRow(rows, func(row *sql.Rows) error {
		var id, connection, at int64
		var c search.Candidate
		err := row.Scan(&id, &connection, &c.Amount, &c.Currency, &c.SearchIDs, &c.SearchName, &at, &c.OnlyDay)
		c.At = calendar.Instant(at).Time().In(s.now.Location())
		if s.scope.Covers(calendar.Instant(at)) && cmp.Or(int64(s.scope.ConnectionID), connection) == connection {
			found = append(found, judged{id: id, Candidate: c.AsSeenBy(s.role.SeesPayers())})
		}
		return err
	}))
	return found
}

// judge keeps those that match or come near, the likeliest first.
func judge(claim search.Claim, candidates []judged) (kept []judged) {
	for _, j := range candidates {
		if j.Fit = claim.Fit(j.Candidate); j.IsNear() {
			kept = append(kept, j)
		}
	}
	slices.SortFunc(kept, likeliestFirst)
	return kept
}

// rowsOf reads the whole of each, in order.
func rowsOf[T any, P storage.Listed[T]](s claimSearch, chosen []judged) (rows []*T) {
	ids := collect.Map(chosen, func(j judged) int64 { return j.id })
	if len(ids) > 0 {
		s.index.fail(s.index.db.Where(storage.IDIn(slices.Clip(ids))).Find(&rows).Error)
	}
	slices.SortFunc(rows, func(a, b *T) int {
		return cmp.Compare(slices.Index(ids, P(a).Cursor()), slices.Index(ids, P(b).Cursor()))
	})
	return rows
}

// unpaidSales looks among the latest few thousand for those of the amount and the time. They know nothing of who would pay.
func (s claimSearch) unpaidSales(shown worthShowing) (unpaid []*sales.Charge) {
	if !s.HasAmount() {
		return nil
	}
	latest := s.db().Model(&sales.Charge{}).Order("id DESC").Limit(fewRows)
	if s.scope.Viewer.Limited() {
		own := chargeIDsOf(s.db(), s.scope.Viewer).Select("id").Order("id + 0 DESC")
		latest = s.db().Model(&sales.Charge{}).Where(storage.FewFirst(s.db(), "id", own.Limit(latestOfABranch)))
	}
	open := s.scope.Where(s.db().Table("(?) AS charges", latest), "created_at").
		Where("sale_paid < sale_amount AND sale_paid_any_way < sale_amount AND NOT followed").Where(s.ofNearAmount())
	if !s.Day.IsZero() {
		open = open.Where("created_at BETWEEN ? AND ?", calendar.At(s.Day.Add(-s.Within)), calendar.At(s.End().Add(s.Within)))
	}
	s.index.fail(open.Order(s.sameAmountFirst("id")).Limit(mostNearby).Find(&unpaid).Error)
	slices.SortFunc(unpaid, func(a, b *sales.Charge) int { return cmp.Compare(b.ID, a.ID) })
	unpaid = slices.DeleteFunc(unpaid, func(c *sales.Charge) bool {
		c.AsOf(calendar.At(s.now))
		at := c.CreatedAt.Time().In(s.now.Location())
		return !shown.isNews(at) || !s.FitsSale(c.Amount, c.Currency, at)
	})
	return first(unpaid, othersShown)
}

// Days are the starts of a first and a last day, in the shop's time zone.
type Days struct{ First, Last time.Time }

// DaysToReconcile covers the days that the search names in its words, or else in its filters. It is zero if it names no past day.
// Providers list a payment by when it was begun, and a customer may be a day off, so it reaches three days back and one on.
func (s Scope) DaysToReconcile(now time.Time) Days {
	const daysBefore, mostDays = 3, 730 // one run covers two years
	named := search.ReadClaim(s.Search, now).When
	first, last := named.Day, named.LastDay
	if first.IsZero() && s.From+s.Before != 0 {
		last = cmp.Or(s.Before, calendar.At(now)).Time().In(now.Location()).Add(-time.Microsecond)
		first = cmp.Or(s.From, calendar.At(last)).Time().In(now.Location())
	}
	if first.IsZero() || first.After(now) {
		return Days{}
	}
	last = slices.MinFunc([]time.Time{calendar.StartOfDay(last, 1), calendar.StartOfDay(now, 0)}, time.Time.Compare)
	first = slices.MaxFunc([]time.Time{calendar.StartOfDay(first, -daysBefore), calendar.StartOfDay(last, -mostDays)}, time.Time.Compare)
	return Days{first, last}
}
