package bank_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models"
	"tillhook/models/bank"
	"tillhook/models/bank/statement"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/web/webtest"
)

// longLines is just over what one transaction may write.
const longLines, mostAtOnce = 4100, 4000

// longStatement has all its lines on three days. Its last names the settlement "stl_0123456789", of which it is a part.
func (s *shop) longStatement() string {
	lines := make([]string, longLines)
	for i := range lines {
		lines[i] = fmt.Sprintf("%d|Sale %d|1.00", 3*i/longLines, i)
	}
	lines[longLines-1] = "2|Payout stl_0123456789|900.00"
	return s.file(lines...)
}

func (s *shop) importBy(store *models.Store, file string) (*bank.Import, error) {
	upload := &bank.Upload{AccountID: storage.ParseID[storage.BankAccountID](s.account), Content: []byte(file)}
	made, _, err := store.Bank.Import(s.t.Context(), upload, statement.Answers{Unsigned: "in"})
	return made, err
}

func TestALongStatementComesAndGoesInBatchesAndIsSeenWholeOrNotAtAll(t *testing.T) {
	eachShop(t, func(t *testing.T, s *shop) {
		s.settle(0, "completed", "stl_0123456789", 1000)
		db, commits := s.app.Database, &webtest.Commits{}
		other := s.app.Beside(commits)
		require.NoError(t, other.Bank.Match(t.Context()))
		s.app.Stop() // or its matching would share the work
		var seen []int
		stored := func() int { return db.Count("stored_lines") + db.Count("shared_lines") }
		commits.Around(func(commit func() error) error {
			before := stored()
			err := commit()
			assert.InDelta(t, before, stored(), mostAtOnce, "the rows of one transaction")
			seen = slices.Compact(append(seen, db.Count("bank_lines")))
			return err
		})

		first, err := s.importBy(other, s.longStatement())
		require.NoError(t, err)
		assert.Equal(t, []int{0, longLines}, seen)
		assert.Equal(t, 1, db.Count("matches"), "matching reaches the last line")

		second, err := s.importBy(other, s.longStatement())
		require.NoError(t, err)
		require.NoError(t, other.Bank.Undo(t.Context(), people.Everything, first.ID))
		assert.Equal(t, []int{0, longLines}, seen, "the second has them too")
		assert.Equal(t, 1, db.Count("matches"))

		require.NoError(t, other.Bank.Undo(t.Context(), people.Everything, second.ID))
		assert.Equal(t, []int{0, longLines, 0}, seen)
		assert.Zero(t, stored()+db.Count("matches")+db.Count("mentions")+db.Count("loose_imports"))
	})
}

func TestAPayoutFindsItsLineAmongManyThatCameFirst(t *testing.T) {
	eachShop(t, func(t *testing.T, s *shop) {
		_, err := s.importBy(s.app.Store, s.longStatement())
		require.NoError(t, err)
		payout := s.settle(0, "completed", "stl_0123456789", 1000)
		ours := s.app.List("/bank-accounts/" + s.account + "/lines?show=ours")
		require.Len(t, ours, 1)
		assert.Equal(t, payout, ours[0].MatchedID)
	})
}

// dieAfter lets so many transactions through. It calls last after them, and fails the rest as if the process had been killed.
func dieAfter(commits *webtest.Commits, count int, last func()) {
	commits.Around(func(commit func() error) error {
		if count--; count < 0 {
			return errKilled
		}
		err := commit()
		if count == 0 {
			last()
		}
		return err
	})
}

var errKilled = errors.New("killed")

func TestAnImportOrAnUndoThatIsCutShortIsAllOrNothing(t *testing.T) {
	eachShop(t, func(t *testing.T, s *shop) {
		db, commits := s.app.Database, &webtest.Commits{}
		other, linesPath := s.app.Beside(commits), "/bank-accounts/"+s.account+"/lines"
		dieAfter(commits, 2, func() { s.settle(0, "completed", "stl_0123456789", 1000) }) // a webhook is answered midway
		_, err := s.importBy(other, s.longStatement())
		require.ErrorIs(t, err, errKilled)
		assert.Empty(t, s.lines())
		assert.Equal(t, mostAtOnce, db.Count("stored_lines"), "it could still be under way")
		s.app.Clock.Advance(11 * time.Minute)
		assert.Empty(t, s.lines())
		assert.Zero(t, db.Count("stored_lines"))

		commits.Around(nil)
		made, err := s.importBy(other, s.longStatement())
		require.NoError(t, err)
		assert.Equal(t, longLines, made.Added)
		require.Len(t, s.app.List(linesPath+"?show=ours"), 1)

		dieAfter(commits, 1, func() {})
		require.ErrorIs(t, other.Bank.Undo(t.Context(), people.Everything, made.ID), errKilled)
		assert.Empty(t, s.lines())
		assert.Zero(t, db.Count("stored_lines")+db.Count("matches")+db.Count("payouts WHERE arrived <> 0"))
	})
}

func TestAnImportThatIsOvertakenAddsNothing(t *testing.T) {
	eachShop(t, func(t *testing.T, s *shop) {
		commits, count := &webtest.Commits{}, 0
		other := s.app.Beside(commits)
		commits.Around(func(commit func() error) error {
			if count++; count == 3 { // its lines are staged
				assert.Equal(t, 1, s.app.Database.Count("stored_lines"))
				s.bring("0|Rent|-10.00")
			}
			return commit()
		})
		_, err := s.importBy(other, s.file("0|Rent|-10.00"))
		require.ErrorContains(t, err, "imported or undone meanwhile")
		assert.Len(t, s.lines(), 1)
		assert.Equal(t, 1, s.app.Database.Count("stored_lines"))
	})
}
