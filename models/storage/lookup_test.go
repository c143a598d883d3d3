package storage_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/storage"
	"tillhook/web/webtest"
)

type pet struct {
	ID    int64
	Owner string
	Age   *int64
	Tame  bool
	Tags  []string `gorm:"serializer:json"`
}

var (
	pets        = storage.NewTable[pet]("pets", nil)
	petsByOwner = storage.NewLookup[string](pets, "owner", "")
	petsByID    = storage.NewLookup[int64](pets, "id", "")
)

func withPets(t *testing.T, test func(*testing.T, *storage.DB, *webtest.Database)) {
	webtest.EachDatabase(t, func(t *testing.T, database *webtest.Database) {
		db := connect(t, database, &webtest.Clock{})
		database.Exec("CREATE TABLE pets (id BIGINT PRIMARY KEY, owner TEXT, age BIGINT, tame BOOLEAN, tags TEXT)")
		test(t, db, database)
	})
}

func TestReadingAheadNeverChangesWhatIsFound(t *testing.T) {
	withPets(t, func(t *testing.T, db *storage.DB, _ *webtest.Database) {
		cat, fox := &pet{1, "Zoë", new(int64(3)), true, []string{"cat"}}, &pet{ID: 2, Owner: "Ali"}
		require.NoError(t, db.Write(t.Context(), func(tx *storage.Tx) error { return pets.Write(tx, []*pet{cat, fox}) }))
		expect := func(tx *storage.Tx) {
			petsByOwner.Expect(tx, []string{"Zoë", "Ali", "Sam"})
			petsByID.ExpectSelected(tx, "SELECT id FROM pets WHERE owner = ANY($1)", []string{"Ali"})
		}
		require.NoError(t, db.WriteExpecting(t.Context(), expect, func(tx *storage.Tx) error {
			of := func(owners ...string) []*pet {
				found, err := petsByOwner.Find(tx.DB, owners)
				require.NoError(t, err)
				return found
			}
			assert.Equal(t, []*pet{cat}, of("Zoë", "Zoë", "Sam"))
			of("Zoë")[0].Tags[0] = "changed by its caller"
			assert.Equal(t, []*pet{cat}, of("Zoë"))
			both, err := petsByID.Find(tx.DB, []int64{1, 2})
			assert.ElementsMatch(t, []*pet{cat, fox}, both, "one of them was not expected")

			petsByOwner.Expect(tx, []string{"Lia"}) // which has not been sent when the write comes
			dog := &pet{ID: 3, Owner: "Lia"}
			require.NoError(t, pets.Write(tx, []*pet{dog}))
			assert.Equal(t, []*pet{dog}, of("Lia"))
			require.NoError(t, tx.DB.Exec("UPDATE pets SET owner = 'Sam' WHERE id = 3").Error)
			assert.Empty(t, of("Lia"))
			return err
		}))
		found, err := petsByOwner.Find(db.Read(t.Context()), []string{"Sam"})
		require.NoError(t, err)
		assert.Equal(t, []*pet{{ID: 3, Owner: "Sam"}}, found)
	})
}

func TestAWriteThatFailsLaterStillUndoesEverything(t *testing.T) {
	withPets(t, func(t *testing.T, db *storage.DB, database *webtest.Database) {
		for _, readsAfterwards := range []bool{false, true} {
			require.Error(t, db.Write(t.Context(), func(tx *storage.Tx) error {
				err := errors.Join(pets.Write(tx, []*pet{{ID: 1}}), pets.Write(tx, []*pet{{ID: 1}}))
				if readsAfterwards {
					_, _ = petsByID.Find(tx.DB, []int64{1}) // even if nobody looks at its error
				}
				return err
			}))
			assert.Zero(t, database.Count("pets"))
		}
		if database.URL != "" { // only PostgreSQL reads ahead, and refuses a NUL
			unreadable := func(tx *storage.Tx) { petsByOwner.Expect(tx, []string{"\x00"}) }
			err := db.WriteExpecting(t.Context(), unreadable, func(*storage.Tx) error { return nil })
			require.Error(t, err)
			require.NotErrorIs(t, err, storage.ErrNoTransaction, "the rest of a batch is worth trying")
		}
		require.NoError(t, db.CanWrite(t.Context()))
	})
}
