package simulation

import (
	"net/http"
	"slices"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"tillhook/models/people"
	"tillhook/web/internal/simulation/books"
	"tillhook/web/webtest"
)

// openBranches gives two branches a Raast merchant each. The kiosk has only what all share: the third merchant, Safefy and SafePays.
// It comes before any backup, so that no restore loses a branch, its token or its poster.
func (s *shop) openBranches() {
	s.branchTokens = map[*books.Branch]string{}
	for _, name := range []string{"north", "south", "kiosk"} {
		a := s.call(http.MethodPost, "/branches", "", webtest.JSON{"name": name})
		s.must(a)
		branch := &books.Branch{Name: name, ID: gjson.GetBytes(a.body, "id").Str}
		token, err := s.anyReplica().store.People.CreateAPIToken(s.t.Context(), name, webtest.Grant(people.Bookkeeper, branch.ID), "")
		require.NoError(s.t, err)
		s.books.Branches, s.branchTokens[branch] = append(s.books.Branches, branch), token
	}
	merchants := s.books.OwnMerchants()
	for i, m := range merchants[:2] {
		m.Branch = s.books.Branches[i]
		s.must(s.call(http.MethodPatch, "/connections/"+m.ConnectionID, "", webtest.JSON{"branch_id": m.Branch.ID}))
	}
	for _, branch := range s.books.Branches {
		s.printPoster(merchants[2], branch)
	}
}

func (s *shop) printPoster(m *books.Merchant, branch *books.Branch) {
	typed := webtest.Fields{"connection_id": m.ConnectionID, "branch_id": branch.ID, "name": branch.Name}
	form := s.open(s.staff[0], "/codes/new").form("Make the code", typed)
	if a := s.fetch(s.staff[0], form.action, form.values); a.status != http.StatusSeeOther {
		s.broke(0, "making the static code of %s was answered %d", branch, a.status)
	}
}

// sellSomewhere gives a request its connection and, if that is shared, most often a branch. It returns where the sale is made.
func (s *shop) sellSomewhere(provider string, request webtest.JSON) *books.Branch {
	id := s.anyConnection(provider)
	request["connection_id"] = id
	if i := slices.IndexFunc(s.books.Merchants, func(m *books.Merchant) bool { return m.ConnectionID == id && m.Branch != nil }); i >= 0 {
		return s.books.Merchants[i].Branch
	}
	if s.chance(0.1) {
		return nil
	}
	branch := oneOf(s, s.books.Branches...)
	request["branch_id"] = branch.ID
	return branch
}

func (s *shop) readBranches(statement *books.Statement) {
	statement.Filtered = map[*books.Branch]books.Totals{nil: s.dailyTotals("&branch_id=none")}
	statement.Limited = map[*books.Branch]books.Totals{}
	admins := s.token
	for _, branch := range s.books.Branches {
		statement.Filtered[branch] = s.dailyTotals("&branch_id=" + branch.ID)
		s.token = s.branchTokens[branch]
		statement.Limited[branch] = s.dailyTotals("")
		s.token = admins
	}
}
