package lists

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"tillhook/models/branches"
	"tillhook/models/calendar"
	"tillhook/models/history"
	"tillhook/models/internal/collect"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/sales"
	"tillhook/models/search"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// A claim is judged against a bounded number of candidates, so that it takes as long with a million stored as with a few thousand.
const (
	mostProposed      = 600
	mostNearby        = 100
	mostWordsLookedUp = 6
	// olderOfAll are the payments from before yesterday that are looked at whatever was said. The connections share them.
	olderOfAll = 1000
	// mostScanned are the latest rows among which those of a near amount are looked for, since no index has amounts that are near.
	mostScanned = 1000
	// latestOfABranch are looked through for the clues, however old they are. Its connections share them.
	latestOfABranch = 2000
	// daysWithoutADay is how far back a clock time alone looks. With any other clue there is no limit.
	daysWithoutADay = 7
)

// claimSearch gathers what a claim may be about. Its first error is kept in the index.
type claimSearch struct {
	search.Claim
	index *searchIndex
	scope Scope
	now   time.Time
	role  people.Role
}

func (s claimSearch) db() *gorm.DB { return s.index.db.Session(&gorm.Session{NewDB: true}) }

// candidates are the payments that the claim may be about and, for those who read them, the deliveries that were not believed.
func (s claimSearch) candidates() (payments, uncounted []judged) {
	clues := s.clues()
	db, proposed, ofSales := s.db(), s.deliveries(clues), s.paymentsOfSales()
	var told []int64
	s.index.fail(db.Model(&ledger.Delivery{}).Where(storage.Among(db, "id", proposed)).Pluck("record_id", &told).Error)
	ids := slices.Concat(s.nearby(clues), told, slices.Collect(maps.Keys(ofSales)))
	records := db.Model(&ledger.Record{}).Where(storage.Among(db, "id", ids)).Where(ledger.IsNoCopy).
		Where(storage.Unindexed(db, "kind") + " = 'payment' AND state <> ''")
	payments = s.read(s.scope.Viewer.Keep(records, branches.Records), "occurred_at", "dating = 'day'")
	for i, payment := range payments {
		payments[i].OfItsSale = ofSales[payment.id]
	}
	if !s.role.Investigates() {
		return payments, nil
	}
	named := db.Model(&ledger.Delivery{}).Where(storage.Among(db, "id", append(s.nearbyUncounted(), proposed...)))
	deliveries := db.Table("(?) AS d", s.scope.Viewer.Keep(named, branches.Deliveries)).
		Where("NOT " + history.BorneOut) // its money was counted, by a replay or by reconciling
	return payments, s.read(deliveries.Where(storage.Unindexed(db, "outcome")+" IN ?", notBelieved), "received_at", "FALSE")
}

var notBelieved = []ledger.Outcome{ledger.Rejected, ledger.Held, ledger.Refuted, ledger.Unreadable}

// paymentsOfSales gives, for each payment, the references and numbers that its sale has. A provider need not repeat those.
func (s claimSearch) paymentsOfSales() map[int64][]string {
	typed := collect.Map(s.References, func(r search.Reference) string { return r.Typed })
	if s.Clues() > 1 {
		typed = append(typed, collect.Map(s.Numbers, func(n search.Number) string { return n.Typed })...)
	}
	ofSales := map[int64][]string{}
	for _, reference := range typed {
		named := matcher{Query: search.ReadQuery(reference, s.role.SeesPayers()), db: s.db(), index: s.index}.withSales()
		for _, id := range first(named.paymentIDs, mostNearby) {
			ofSales[id] = append(ofSales[id], reference)
		}
	}
	for _, code := range slices.Concat(typed, first(s.Words, mostWordsLookedUp)) {
		for _, id := range s.paymentsOfReceipt(code) {
			ofSales[id] = append(ofSales[id], code)
		}
	}
	return ofSales
}

// paymentsOfReceipt finds those of the sale with that code.
func (s claimSearch) paymentsOfReceipt(code string) (ids []int64) {
	if !search.MayBeReceiptCode(code) {
		return nil
	}
	var firsts []int64
	if s.index.fail(s.db().Model(&sales.Charge{}).Where(refEndsIn(code)).Limit(othersShown).Pluck("id", &firsts).Error); len(firsts) == 0 {
		return nil
	}
	attempts := s.db().Model(&sales.Charge{}).Select("id").Where("id IN ? OR (first_id IN ? AND first_id <> 0)", firsts, firsts)
	payments := s.db().Model(&ledger.Record{}).Where("charge_id <> 0 AND charge_id IN (?)", attempts)
	s.index.fail(payments.Limit(mostNearby).Pluck("id", &ids).Error)
	return ids
}

// clue is one of the claim's that the index can look up: who has it by the blocks, and the same as a condition.
type clue struct {
	holders []int64
	matches clause.Expr
}

func (s claimSearch) clues() (clues []clue) {
	add := func(terms []term, named []int64, matches clause.Expr) {
		slices.Sort(terms)
		holders := slices.Concat(append(collect.Map(slices.Compact(terms), s.index.holders), named)...)
		slices.Sort(holders)
		clues = append(clues, clue{slices.Compact(holders), matches})
	}
	for _, n := range s.Numbers {
		amounts := slices.Compact(slices.Sorted(maps.Values(n.Amounts)))
		terms, matches := collect.Map(amounts, amountTerm), gorm.Expr("amount IN ?", amounts)
		if last := n.Ending[max(len(n.Ending)-search.EndingLength, 0):]; s.role.SeesPayers() && last != "" {
			if matches = gorm.Expr("? OR "+hasKey, matches, storage.Containing(last+" ")); len(last) == search.EndingLength {
				terms = append(terms, endingTerm(last))
			}
		}
		if len(s.Numbers) > 1 || len(s.Words) > 0 { // it may be the order's number
			terms, matches = append(terms, idTerm(n.Typed)), gorm.Expr("? OR "+hasKey, matches, storage.Containing(" "+n.Typed+" "))
		}
		add(terms, nil, matches)
	}
	for _, r := range s.References {
		keys := search.ReadQuery(r.Typed, s.role.SeesPayers()).WholeKeys()
		terms, matches := collect.Map(keys, idTerm), gorm.Expr("FALSE")
		for _, key := range keys {
			matches = gorm.Expr("? OR "+hasKey, matches, storage.Containing(" "+key+" "))
		}
		if last := r.Ending(); last != "" && s.role.SeesPayers() {
			terms, matches = append(terms, endingTerm(last)), gorm.Expr("? OR "+hasKey, matches, storage.Containing(last+" "))
		}
		add(terms, nil, matches)
	}
	for _, word := range first(s.Words, mostWordsLookedUp) {
		var named []int64
		bare := cmp.Or(text.Bare(word), word)
		matches := gorm.Expr(hasKey, storage.Containing(" "+bare+" "))
		if s.role.SeesPayers() {
			named = s.index.named([]string{word})
			matches = gorm.Expr(hasKey+` OR search_name LIKE ? ESCAPE '\'`, storage.Containing(bare+" "), storage.Containing(word))
		}
		add([]term{idTerm(bare)}, named, matches)
	}
	return clues
}

// withMostClues picks from some records or deliveries. Those with every clue come first, so that a common amount cannot crowd them out.
func (s claimSearch) withMostClues(rows *gorm.DB, clues []clue, most int) *gorm.DB {
	has := collect.Map(clues, func(c clue) any { return c.matches }) // gorm takes expressions as any
	counted := strings.Join(slices.Repeat([]string{"CASE WHEN ? THEN 1 ELSE 0 END"}, len(clues)), " + ")
	return s.db().Table("(?) AS counted", rows.Select("id, "+counted+" AS clues", has...)).Select("id").
		Where("clues > 0").Order("clues DESC, id DESC").Limit(most)
}

// deliveries picks those that have the most of the clues, and of those the nearest in time.
func (s claimSearch) deliveries(clues []clue) []int64 {
	if len(clues) == 0 {
		return nil
	}
	var newer []int64
	unindexed := s.db().Model(&ledger.Delivery{}).Where("id > ?", s.index.covered())
	s.index.fail(s.withMostClues(unindexed, clues, mostProposed).Pluck("id", &newer).Error)

	proposed := slices.Concat(collect.Map(clues, func(c clue) []int64 { return c.holders })...)
	slices.Sort(proposed)
	byWorth, timely := make([][]int64, 2*len(clues)+2), s.timelyBlocks()
	for block, end := len(timely)-1, len(proposed); end > 0; {
		id, start := proposed[end-1], end-1
		for start > 0 && proposed[start-1] == id {
			start--
		}
		for s.index.blocks[block].FirstID > id {
			block--
		}
		worth := 2*(end-start) + timely[block]
		if end = start; len(byWorth[worth]) < mostProposed {
			byWorth[worth] = append(byWorth[worth], id)
		}
	}
	slices.Reverse(byWorth)
	best := slices.Concat(byWorth...)
	return append(newer, best[:min(len(best), mostProposed)]...)
}

// timelyBlocks has 1 for each block in whose time the claim's may fall, and 0 for the others.
func (s claimSearch) timelyBlocks() []int {
	end := s.latest()
	return collect.Map(s.index.blocks, func(b searchBlock) int {
		from, to := b.Earliest.Time().In(s.now.Location()).Add(-s.Within), b.Latest.Time().Add(s.Within)
		onTheDay := s.Day.IsZero() || (to.After(s.Day) && from.Before(end))
		atTheHour := len(s.Clocks) == 0 || slices.ContainsFunc(s.Clocks, func(clock time.Duration) bool {
			return (clock-search.ClockOf(from)+calendar.Day)%calendar.Day <= to.Sub(from)
		})
		if onTheDay && atTheHour && b.Latest >= s.scope.From && (s.scope.Before == 0 || b.Earliest < s.scope.Before) {
			return 1
		}
		return 0
	})
}

// ofNearAmount picks the rows whose amount is within the leeway of one that was said.
func (s claimSearch) ofNearAmount() clause.Expr {
	near := gorm.Expr("FALSE")
	for _, n := range s.Numbers {
		for _, said := range slices.Compact(slices.Sorted(maps.Values(n.Amounts))) {
			near = gorm.Expr("? OR amount BETWEEN ? AND ?", near, said-n.Leeway(said), said+n.Leeway(said))
		}
	}
	return gorm.Expr("(?)", near)
}

// sameAmountFirst keeps many near amounts from crowding out the very one. The latest come next.
func (s claimSearch) sameAmountFirst(column string) clause.OrderBy {
	var amounts []int64
	for _, n := range s.Numbers {
		amounts = slices.AppendSeq(amounts, maps.Values(n.Amounts))
	}
	return clause.OrderBy{Expression: gorm.Expr("CASE WHEN amount IN ? THEN 0 ELSE 1 END, "+column+" DESC", amounts)}
}

// moments are the claim's clock times on each of the days that are looked at, the latest day first.
func (s claimSearch) moments() (byDay [][]time.Time) {
	for ago := range daysWithoutADay {
		day := calendar.StartOfDay(cmp.Or(s.LastDay, s.now), -ago)
		if len(s.Clocks) == 0 || day.Before(s.Day) {
			break
		}
		byDay = append(byDay, collect.Map(s.Clocks, day.Add))
	}
	return byDay
}

// latest is the last moment that the claim and the scope can be about.
func (s claimSearch) latest() time.Time {
	latest := s.now.Add(calendar.Day)
	if !s.Day.IsZero() {
		latest = s.End()
	}
	if s.scope.Covers(calendar.At(latest)) || s.scope.Before == 0 {
		return latest
	}
	return s.scope.Before.Time()
}

// nearby picks the payments around the claim's time, the latest, and the latest of a near amount, whatever else is said of them.
func (s claimSearch) nearby(clues []clue) []int64 {
	q := &listQuery{db: s.db(), query: s.db()}
	var looks []*gorm.DB
	for _, w := range q.walks(s.scope.Viewer, q.connections(s.scope)) {
		for _, look := range s.looksAlong(w, clues) {
			looks = append(looks, storage.ForEachConnection(q.db, w.connections, look))
		}
	}
	s.index.fail(q.query.Error)
	return s.idsOf(looks)
}

func (s claimSearch) looksAlong(w walk, clues []clue) []*gorm.DB {
	latest, sharing := s.latest(), max(len(w.connections), 1)
	between := func(from, to time.Time, order string, limit int) *gorm.DB {
		return w.records().Select("id").Order("occurred_at "+order).Limit(limit).
			Where("occurred_at BETWEEN ? AND ?", calendar.At(from), calendar.At(to))
	}
	yesterday := calendar.StartOfDay(latest.In(s.now.Location()), -2)
	looks := []*gorm.DB{
		between(yesterday, latest, "DESC", 2*mostNearby),
		between(latest.AddDate(-1, 0, 0), yesterday, "DESC", min(olderOfAll/sharing+1, 2*mostNearby)),
	}
	if s.HasAmount() {
		scanned := between(latest.AddDate(0, 0, -daysWithoutADay), latest, "DESC", mostScanned).Select("id, amount")
		looks = append(looks, s.db().Table("(?) AS scanned", scanned).Select("id").Where(s.ofNearAmount()).Order("id DESC").Limit(mostNearby))
	}
	if s.scope.Viewer.Set != branches.All && len(clues) > 0 { // what the index proposes may all be other branches'
		looks = append(looks, s.withMostClues(between(time.Unix(0, 0), latest, "DESC", latestOfABranch/sharing+1), clues, mostNearby))
	}
	for ago, moments := range s.moments() {
		for _, then := range moments {
			reach, limit := s.Within+search.NearInTime, mostNearby/(1+2*ago)
			looks = append(looks, between(then.Add(-reach), then, "DESC", limit), between(then, then.Add(reach), "ASC", limit))
		}
	}
	return looks
}

// nearbyUncounted is nearby, for the deliveries that were not believed. Those lie far apart on disk, so it reads only the
// claim's days, or else the last two.
func (s claimSearch) nearbyUncounted() []int64 {
	span, from := &listQuery{db: s.db(), query: s.db()}, cmp.Or(s.Day, calendar.StartOfDay(s.latest(), -2))
	s.index.during(span, Scope{From: calendar.At(from), Before: calendar.At(s.latest())})
	atTheTime, scanning := gorm.Expr("FALSE"), mostNearby
	for _, then := range slices.Concat(s.moments()...) {
		atTheTime = gorm.Expr("? OR received_at BETWEEN ? AND ?", atTheTime, calendar.At(then.Add(-s.Within)), calendar.At(then.Add(s.Within)))
	}
	if s.HasAmount() || len(s.Clocks) > 0 {
		scanning = mostScanned
	}
	likeliest := gorm.Expr("CASE WHEN ? THEN 0 ELSE 2 END + CASE WHEN ? THEN 0 ELSE 1 END, id DESC", s.ofNearAmount(), atTheTime)
	return s.idsOf(collect.Map(notBelieved, func(outcome ledger.Outcome) *gorm.DB {
		scanned := storage.IDsBetween(s.db().Model(&ledger.Delivery{}), span.first, span.last).
			Select("id, amount, received_at, connection_id, record_id, kind, provider_ref").
			Where("outcome = ? AND outcome <> 'applied'", outcome).Order("id DESC").Limit(scanning)
		return s.scope.Viewer.Keep(s.db().Table("(?) AS deliveries", scanned), branches.Deliveries).Select("id").
			Where("received_at <= ?", calendar.At(s.latest().Add(s.Within))).Order(clause.OrderBy{Expression: likeliest}).Limit(mostNearby)
	}))
}

// idsOf reads subqueries in one go.
func (s claimSearch) idsOf(looks []*gorm.DB) (ids []int64) {
	s.index.fail(s.db().Raw("?", unionOfIDs(looks)).Scan(&ids).Error)
	return ids
}
