package reports

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"tillhook/models/connections"
	"tillhook/models/history"
	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/sales"
	"tillhook/models/search"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/models/text"
)

// Matches are the newest few of everything that a search finds.
type Matches struct {
	Records    map[state.Kind]storage.Page[ledger.Record]
	Charges    storage.Page[sales.Charge]
	Links      storage.Page[sales.PayLink]
	Deliveries storage.Page[ledger.Delivery]
	// Answer has no clues unless what was typed has been read as a customer's claim. No row is both in it and in a list.
	Answer lists.Answer
	// Payments are those of the refunds, and Sequels those of the deliveries.
	Payments map[int64]*ledger.Record
	Sequels  map[storage.DeliveryID]history.Sequel
}

// Empty reports that nothing was found.
func (m Matches) Empty() bool {
	found := len(m.Charges.Items) + len(m.Links.Items) + len(m.Deliveries.Items)
	for _, page := range m.Records {
		found += len(page.Items)
	}
	return found == 0 && m.Answer.Empty()
}

// ListedPayments parts the list of payments, which has the newest first, into the recent and the older.
func (m Matches) ListedPayments() (recent, older []*ledger.Record) {
	listed := m.Records[state.Payment].Items
	if i := slices.IndexFunc(listed, func(r *ledger.Record) bool { return r.OccurredAt < m.Answer.RecentFrom }); i >= 0 {
		return listed[:i], listed[i:]
	}
	return listed, nil
}

// Search takes what was typed as one thing to find in each list that its viewer may see, and as a claim about a payment.
func (s *Store) Search(ctx context.Context, scope lists.Scope) (m Matches, err error) {
	dir, err := s.connections.RecentDirectory(ctx)
	if err != nil {
		return m, err
	}
	now := s.db.Now().In(dir.Zone)
	claim := search.ReadClaim(scope.Search, now)
	// "12 May" could still be an order's reference, but a whole sentence could not.
	const longestReference = 3
	mayBeAReference := claim.Clues() < longestReference && strings.ContainsAny(scope.Search, "0123456789")
	// A name such as Domingo or Kal is a day too.
	if ctx = lists.SharingLookups(ctx); !claim.NamesAnAccountOrTime() || (!claim.Spoken && (mayBeAReference || claim.Clues() == 1)) {
		if m, err = s.searchLists(ctx, dir, scope); err != nil {
			return m, err
		}
	}
	m.Answer.RecentFrom = lists.RecentFrom(claim, scope, now)
	answer := lists.Answer{Claim: claim}
	// The lists have looked for an id that stands alone, and a claim would find no more.
	isLookedFor := claim.Clues() == 1 && len(claim.References) == 1 &&
		(!m.Empty() || (claim.References[0].Ending() == "" && claim.References[0].Typed == text.Fold(scope.Search)))
	if claim.Clues() > 0 && !isLookedFor {
		if answer, err = s.lists.AnswerClaim(ctx, claim, scope, dir); err != nil {
			return m, err
		}
	}
	if m.Empty() {
		m.Answer = answer
	} else {
		m.addToLists(answer)
	}
	if deliveries := slices.Concat(m.Deliveries.Items, m.Answer.Uncounted); len(deliveries) > 0 {
		m.Sequels, err = s.history.Sequels(ctx, deliveries)
	}
	return m, err
}

// addToLists keeps of the answer what the lists have missed, and what their old payments would push down the page.
func (m *Matches) addToLists(a lists.Answer) {
	payments := m.Records[state.Payment]
	// The list has the newest payments of an amount or a name, and leads to the rest.
	isListed := func(r *ledger.Record) bool {
		sameAmount := len(a.Numbers) == 1 && r.Amount != nil && *r.Amount == a.Numbers[0].Amounts[r.Currency]
		isOfTheList := a.Clues() == 1 && len(payments.Items) > 0 && (sameAmount || len(a.Words) > 0)
		return isOfTheList || slices.ContainsFunc(payments.Items, func(shown *ledger.Record) bool { return shown.ID == r.ID })
	}
	fitting := slices.Concat(a.Matches, a.Older)
	if len(slices.DeleteFunc(slices.Clone(fitting), isListed)) == 0 {
		a.Matches, a.Older, a.More = nil, nil, false
	} else {
		payments.Items = without(payments.Items, fitting...)
	}
	a.Near, a.Further = without(a.Near, payments.Items...), without(a.Further, payments.Items...)
	m.Records[state.Payment] = payments
	if _, older := m.ListedPayments(); len(older)+len(a.Older) > 0 {
		m.Deliveries.Items, m.Charges.Items = without(m.Deliveries.Items, a.Uncounted...), without(m.Charges.Items, a.Unpaid...)
	} else {
		a.Uncounted, a.Unpaid = without(a.Uncounted, m.Deliveries.Items...), without(a.Unpaid, m.Charges.Items...)
	}
	if !a.Empty() {
		m.Answer = a
	}
}

func without[T any, P storage.Listed[T]](rows []*T, others ...*T) []*T {
	return slices.DeleteFunc(slices.Clone(rows), func(row *T) bool {
		return slices.ContainsFunc(others, func(other *T) bool { return P(other).Cursor() == P(row).Cursor() })
	})
}

func (s *Store) searchLists(ctx context.Context, dir *connections.Directory, scope lists.Scope) (m Matches, err error) {
	few, kinds := storage.PageRequest{Limit: 6}, state.Kinds
	if !scope.Viewer.Role.ReadsTheBooks() {
		kinds = []state.Kind{state.Payment}
	}
	m.Records = map[state.Kind]storage.Page[ledger.Record]{}
	for _, kind := range kinds {
		if m.Records[kind], err = s.lists.RecordsByTime(ctx, lists.RecordFilter{Scope: scope, Kind: kind}, few); err != nil {
			return m, err
		}
	}
	if m.Links, err = s.lists.Links(ctx, lists.LinkFilter{Scope: scope}, few); err != nil {
		return m, err
	}
	if m.Charges, err = s.lists.Charges(ctx, lists.ChargeFilter{Scope: scope}, few); err != nil {
		return m, err
	}
	var deliveryErr, paymentErr error
	if scope.Viewer.Role.Investigates() {
		m.Deliveries, deliveryErr = s.lists.Deliveries(ctx, lists.DeliveryFilter{Scope: scope}, few)
	}
	m.Payments, paymentErr = s.history.PaymentsOf(ctx, dir, m.Records[state.Refund].Items...)
	return m, cmp.Or(deliveryErr, paymentErr)
}
