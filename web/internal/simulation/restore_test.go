package simulation

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"github.com/stretchr/testify/require"

	"tillhook/models"
	"tillhook/models/backups"
	"tillhook/models/people"
	"tillhook/web/internal/simulation/books"
	"tillhook/web/webtest"
)

// backup is a file that the product wrote, or else a copy of which it knows nothing, as pg_dump's is.
type backup struct {
	file    string
	phrase  people.PhraseSecret
	copied  *webtest.Database
	takenAt time.Time
	memory  books.Memory
}

// backUp waits for a moment when staff are in the middle of nothing, so that the books know what it holds.
func (s *shop) backUp() {
	if s.errands > 0 || s.isDown() {
		return
	}
	b := &backup{takenAt: s.now, memory: s.books.Remember()}
	s.say("backup", "admin: backs up")
	// The choice is made on either database, so that a seed has the same history on both.
	if whileRunning := s.chance(0.5); whileRunning && s.db.URL == "" {
		b.file, b.phrase = s.saveBackup()
	}
	if s.stop(); b.file == "" {
		b.copied = s.db.Copy()
	}
	s.backup = b
	s.start()
}

// beside works on the database outside the shop's own processes, so that a seed has the same history on PostgreSQL.
func (s *shop) beside(work func(*models.Store) error) {
	store, err := models.Open(s.t.Context(), s.options())
	require.NoError(s.t, err)
	require.NoError(s.t, errors.Join(work(store), store.Close()))
}

// saveBackup gives the encrypted copy that an admin downloads or, as often, the automatic backup that it was made of.
func (s *shop) saveBackup() (file string, phrase people.PhraseSecret) {
	var content bytes.Buffer
	ctx, phrase := s.t.Context(), people.NewPhraseSecret()
	s.beside(func(store *models.Store) error {
		owner, err := store.People.UserByEmail(ctx, s.staff[0].email)
		require.NoError(s.t, err)
		require.NoError(s.t, store.Upkeep.SavePhrase(ctx, owner, phrase, string(phrase)))
		return store.Backups.Download(ctx, func(string) io.Writer { return &content })
	})
	s.db.Exec("DELETE FROM backup_jobs") // or a week later it would be asked for another, on this database alone
	file = filepath.Join(s.t.TempDir(), "backup")
	if s.now.Unix()%2 == 0 {
		require.NoError(s.t, os.WriteFile(file, content.Bytes(), 0o600))
	} else {
		require.NoError(s.t, os.Rename(filepath.Join(s.db.DataDir, backups.Dir, s.now.UTC().Format("20060102-150405.db")), file))
	}
	return file, phrase
}

func (s *shop) restore() {
	b := s.backup
	if b == nil || s.isDown() {
		return
	}
	// Every id that is about to be forgotten is noted first.
	for _, kind := range recordLists {
		s.look(kind + "?")
	}
	s.stop()
	s.say("restore", "admin: restores the backup of "+b.takenAt.In(s.books.Zone).Format("2 Jan 15:04:05"))
	if b.file != "" {
		_, err := models.Restore(s.t.Context(), s.options(), b.file, true, func() (string, error) { return string(b.phrase), nil })
		require.NoError(s.t, err)
		s.beside(func(store *models.Store) error { return store.Upkeep.ConfirmOldShopStopped(s.t.Context()) })
	} else {
		s.db = b.copied.Copy()
	}
	s.books.Restore(b.memory, b.takenAt)
	s.strays = s.providers.Raast.WebhookURLs()
	s.errands, s.restores = 0, s.restores+1
	clear(s.asking)
	for _, ask := range s.asks {
		ask.sending, ask.Denied, ask.forgotten = false, false, true
	}
	s.now = s.now.Add(time.Minute)
	s.start()
	s.putInOrder()
	s.calmly(s.retryWhatWasLost)
}

// retryWhatWasLost is the shop's software sending its last requests again, under the keys that they had.
func (s *shop) retryWhatWasLost() {
	if ask := anyOf(s, s.asks, func(a *refundAsk) bool { return len(a.Made) > 0 && !s.books.Asks[a.Ask] }); ask != nil {
		s.after(s.upTo(time.Hour), func() { s.sendAsk(ask, nil) })
	}
	sale := anyOf(s, s.books.Sales, func(sale *books.Sale) bool {
		return !s.exists(sale) && sale.ID != "" && len(sale.Made) > 0 && sale.Kind != "invoice" && s.sales[sale].request != nil
	})
	if sale == nil {
		return
	}
	s.say("charge repeated after a restore", "cashier: repeats "+sale.Name+" with the same key")
	made, rungUpAt := len(sale.Made), sale.RungUpAt
	s.run(task{sale: sale}, func() {
		if s.send(sale).status != http.StatusBadRequest { // as it is if its connection has been lost too
			s.findCharge(sale)
		}
	})
	if sale.RungUpAt = rungUpAt; len(sale.Made) > made {
		s.broke(9, "repeating %s after a restore asked its payer again", sale.Name)
	}
}
