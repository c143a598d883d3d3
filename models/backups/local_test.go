package backups_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models"
	"tillhook/models/calendar"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/web/webtest"
)

// shop is on SQLite, since only that has backups. Its job runs when the test says.
type shop struct {
	*webtest.App
	admin *webtest.Visitor
	used  *atomic.Int64
}

func newShop(t *testing.T) shop {
	t.Parallel()
	used := new(atomic.Int64)
	app := webtest.Start(t, webtest.SQLite(t), &webtest.Clock{}, webtest.OnDisk(used), webtest.ForwardingToLoopback)
	return shop{app, app.SignedIn(people.Admin), used}
}

// after lets time pass, and runs the job.
func (s shop) after(d time.Duration) {
	s.Elapse(d)
	_ = s.Store.Backups.Run(s.T.Context(), nil, false) // the pages tell of a failure
	if !webtest.IsSignedIn(s.admin) {
		webtest.SignIn(s.admin, s.admin.Email, webtest.Password)
	}
}

func (s shop) localDir() string { return filepath.Join(s.Database.DataDir, "backups") }

func namesIn(t testing.TB, dir, pattern string) (names []string) {
	paths, err := filepath.Glob(filepath.Join(dir, pattern))
	require.NoError(t, err)
	for _, path := range paths {
		names = append(names, filepath.Base(path))
	}
	return names
}

// restored starts a server on what a file brings back, in a new directory.
func restored(t *testing.T, from *webtest.App, file, phrase string, options ...webtest.Option) *webtest.App {
	db := webtest.SQLite(t)
	ask := func() (string, error) { return phrase, nil }
	_, err := models.Restore(t.Context(), storage.Options{DataDir: db.DataDir, Now: from.Clock.Now}, file, false, ask)
	require.NoError(t, err)
	return webtest.Start(t, db, from.Clock, options...)
}

func TestABackupIsMadeEachDayAndComesBack(t *testing.T) {
	s := newShop(t)
	s.NewEndpoint("safepays", webtest.Secret).Send(webtest.Paid("safepays", "kept"))
	assert.Contains(t, s.admin.Open("/backups").Words("#here"), "None has been made yet.")
	s.after(0)
	s.after(23 * time.Hour)
	assert.Equal(t, []string{"20260115-103000.db"}, namesIn(t, s.localDir(), "*"))
	s.after(time.Hour)
	assert.Contains(t, s.admin.Open("/backups").Words("#here"), "2 are kept")

	require.NoError(t, os.RemoveAll(s.localDir()))
	s.after(time.Minute)
	require.Equal(t, []string{"20260116-103100.db"}, namesIn(t, s.localDir(), "*"), "it goes by the files that are there")
	again := restored(t, s.App, filepath.Join(s.localDir(), "20260116-103100.db"), "")
	assert.Equal(t, []string{"kept"}, webtest.Refs(again.List("/payments")), "its key is found beside it")
	assert.NotContains(t, again.SignedIn(people.Admin).Open("/").Words("main"), "restored copy")
}

// plant leaves a backup of that size, which takes no room, for each of so many days before the clock's.
func (s shop) plant(days int, size int64) {
	require.NoError(s.T, os.MkdirAll(s.localDir(), 0o700))
	for ago := 1; ago <= days; ago++ {
		path := filepath.Join(s.localDir(), s.Clock.Now().AddDate(0, 0, -ago).Format("20060102-150405.db"))
		require.NoError(s.T, os.WriteFile(path, nil, 0o600))
		require.NoError(s.T, os.Truncate(path, size))
	}
}

func TestOlderBackupsThinOut(t *testing.T) {
	s := newShop(t)
	s.plant(500, 0)
	require.NoError(t, os.WriteFile(filepath.Join(s.localDir(), "mine.db"), nil, 0o600))
	want := []string{"20240101-000000-before-key-reset.db", "20240101-000100-before-key-reset.db"}
	for _, name := range want {
		require.NoError(t, os.WriteFile(filepath.Join(s.localDir(), name), nil, 0o600))
	}
	s.after(0)
	for _, day := range []string{
		"20250228", "20250331", "20250430", "20250531", "20250630", "20250731", "20250831", "20250930", "20251031", "20251130",
		"20251228", "20251231", "20260104", "20260109", "20260110", "20260111", "20260112", "20260113", "20260114", "20260115",
	} {
		want = append(want, day+"-103000.db")
	}
	assert.Equal(t, append(want, "mine.db"), namesIn(t, s.localDir(), "*"))
	s.after(5 * 365 * calendar.Day)
	assert.Contains(t, namesIn(t, s.localDir(), "*"), "20260110-103000.db", "a long stop, or a jump of the clock, empties nothing")
}

func TestADaysFirstBackupOutlastsItsLaterOnes(t *testing.T) {
	s := newShop(t)
	for range 3 {
		require.NoError(t, s.Store.Backups.Run(t.Context(), nil, true))
		s.Elapse(time.Minute)
	}
	assert.Equal(t, []string{"20260115-103000.db", "20260115-103200.db"}, namesIn(t, s.localDir(), "*"))
}

func TestARestoreBringsNoRetiredKeyBack(t *testing.T) {
	s := newShop(t)
	s.after(0)
	s.Stop()
	options := storage.Options{DataDir: s.Database.DataDir, Use: storage.Alone, Now: s.Clock.Now}
	store, err := models.Open(t.Context(), options)
	require.NoError(t, err)
	require.NoError(t, errors.Join(store.Upkeep.RotateKey(t.Context(), options, ""), store.Close()))
	key := func() string {
		content, err := os.ReadFile(filepath.Join(options.DataDir, storage.KeyFile))
		require.NoError(t, err)
		return string(content)
	}
	rotated := key()
	_, err = models.Restore(t.Context(), options, filepath.Join(s.localDir(), "20260115-103000.db"), true, nil)
	require.NoError(t, err)
	assert.False(t, webtest.IsSignedIn(s.admin.At(webtest.Start(t, s.Database, s.Clock).URL)))
	assert.Equal(t, rotated, key())
}

func TestBackupsNeverFillTheDisk(t *testing.T) {
	s := newShop(t)
	s.after(0)
	s.plant(5, 1e9)
	s.used.Store(webtest.DiskSize - 2e9)
	s.after(time.Minute)
	assert.Len(t, namesIn(t, s.localDir(), "*"), 4, "they take no more than is left free")

	s.used.Store(webtest.DiskSize - 1e5)
	require.NoError(t, os.RemoveAll(s.localDir()))
	s.plant(2, 0)
	s.after(calendar.Day)
	assert.Len(t, namesIn(t, s.localDir(), "*"), 2, "none goes for one that would not fit anyway")
	assert.Contains(t, webtest.AttentionKinds(s.App), "backup_failing")
	assert.Contains(t, s.admin.Open("/attention").Follow("See the backups").Words("#here"), "There is too little room at")

	s.used.Store(0)
	s.after(15 * time.Minute)
	assert.Empty(t, webtest.AttentionKinds(s.App))
	assert.Equal(t, 1, s.Database.Count("attentions WHERE kind = 'backup_failing' AND ending = 'mended'"))
}

func TestTheDatabasesFileAloneIsWholeSoonAfterAWrite(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	store, err := models.Open(t.Context(), storage.Options{DataDir: dir, Use: storage.Serving, Now: time.Now})
	require.NoError(t, err)
	copied := filepath.Join(t.TempDir(), "copy.db")
	tokensInACopy := func() string {
		content, err := os.ReadFile(filepath.Join(dir, storage.SQLiteFile))
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(copied, content, 0o600))
		counts, _ := storage.QuerySQLite(t.Context(), copied, "SELECT COUNT(*) FROM api_tokens")
		return fmt.Sprint(counts)
	}
	_, err = store.People.CreateAPIToken(t.Context(), "first", webtest.Grant(people.Admin), "")
	require.NoError(t, err)
	webtest.WaitFor(t, "the file to have it", func() bool { return tokensInACopy() == "[1]" })
	_, err = store.People.CreateAPIToken(t.Context(), "second", webtest.Grant(people.Admin), "")
	require.NoError(t, err)
	require.NoError(t, store.Close())
	assert.Equal(t, "[2]", tokensInACopy())
}

func TestABackupComesBeforeAnUpgrade(t *testing.T) {
	s := newShop(t)
	s.Stop()
	s.Database.Exec("DELETE FROM goose_db_version WHERE version_id >= 48") // a step that fails if it is taken twice
	open := func(free int64) error {
		_, err := models.Open(t.Context(), storage.Options{
			DataDir: s.Database.DataDir, Now: s.Clock.Now, DiskSpace: func(string) (int64, int64, error) { return free, 20e9, nil },
		})
		return err
	}
	refusal := open(1e5)
	assert.ErrorContains(t, refusal, "a backup must come first, so nothing was changed: There is too little room")
	assert.ErrorIs(t, refusal, storage.ErrDiskFull, "for which a server waits")
	const earlier = "20260101-000000-before-upgrade-from-26.db"
	require.NoError(t, os.WriteFile(filepath.Join(s.localDir(), earlier), nil, 0o600))
	for range 6 {
		s.Clock.Advance(time.Second)
		assert.ErrorContains(t, open(5e6), "cannot bring the database up to date", "since that step has really been taken")
	}
	assert.Regexp(t, `^\[`+earlier+` 20260115-103006-before-upgrade-from-\d+\.db]$`, fmt.Sprint(namesIn(t, s.localDir(), "*")))
}

func TestOnPostgresThePageSaysWhoseTheBackupsAre(t *testing.T) {
	t.Parallel()
	admin := webtest.Start(t, webtest.Postgres(t), &webtest.Clock{}).SignedIn(people.Admin)
	webtest.MakePhrase(admin)
	assert.Regexp(t, "up to whoever runs the server.*pg_dump", admin.Open("/backups").Words("main"))
	refused := admin.Open("/backups/download").Submit("Download", webtest.Fields{"current": webtest.Password})
	assert.Contains(t, refused.Words("[role=alert]"), "its own tools")
}
