package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tillhook/models/storage"
	"tillhook/web/webtest"
)

// killedAt runs a command that is killed just before its first such system call on the path, or on any if that is empty.
func killedAt(t *testing.T, db *webtest.Database, call, path string, args ...string) {
	t.Helper()
	if _, err := exec.LookPath("strace"); err != nil {
		webtest.Skip(t, "strace is not installed")
	}
	flags := []string{"-f", "-o", os.DevNull, "-e", fmt.Sprintf("inject=/^%s:signal=KILL", call)}
	if path != "" {
		flags = append(flags, "-P", path)
	}
	command := exec.CommandContext(t.Context(), "strace", slices.Concat(flags, os.Args[:1], args, storageArgs(db))...)
	command.Env = append(os.Environ(), beTillhook+"=1")
	said, err := command.CombinedOutput()
	require.ErrorContains(t, err, "killed", "at %s %s: %s", call, path, said)
}

func namesIn(t *testing.T, dir, pattern string) []string {
	names, err := filepath.Glob(filepath.Join(dir, pattern))
	require.NoError(t, err)
	return names
}

func TestAKilledRestoreLeavesTheOldInstallOrTheNew(t *testing.T) {
	t.Parallel()
	in, file := serving(t, webtest.SQLite(t)), filepath.Join(t.TempDir(), "backup.db")
	live, paid := filepath.Join(in.db.DataDir, storage.SQLiteFile), []string{"backed up"}
	in.endpoint.Send(webtest.Paid("safepays", paid[0]))
	succeeds(t, in.db, "backup", file)
	for i, at := range [][2]string{{"fsync", ""}, {"unlink", live + "-wal"}, {"link", live}, {"rename", live}} {
		paid = slices.Insert(paid, 0, fmt.Sprint("since", i))
		in.endpoint.Send(webtest.Paid("safepays", paid[0]))
		in.kill() // which leaves that payment in the write-ahead log
		killedAt(t, in.db, at[0], at[1], "restore", file, "--overwrite")
		require.NotEmpty(t, namesIn(t, in.db.DataDir, "*partial*"), at)
		in.restart()
		assert.Equal(t, paid, webtest.Refs(in.List("/payments")), at)
		assert.Empty(t, append(namesIn(t, in.db.DataDir, "*partial*"), namesIn(t, in.db.DataDir, "replaced-*")...), at)
	}

	in.kill()
	killedAt(t, in.db, "unlink", "partial.lock", "restore", file, "--overwrite") // while it clears up
	in.restart()
	assert.Equal(t, []string{"backed up"}, webtest.Refs(in.List("/payments")))
	assert.Empty(t, namesIn(t, in.db.DataDir, "*partial*"))
	kept := namesIn(t, in.db.DataDir, "replaced-*")
	require.Len(t, kept, 1)
	in.kill()
	succeeds(t, in.db, "restore", kept[0], "--overwrite")
	in.restart()
	assert.Equal(t, paid, webtest.Refs(in.List("/payments")))
}

func TestWhatAKilledBackupLeavesIsClearedByTheNext(t *testing.T) {
	t.Parallel()
	db, dir := webtest.SQLite(t), t.TempDir()
	createToken(t, db)
	monday, tuesday := filepath.Join(dir, "monday.db"), filepath.Join(dir, "tuesday.db")
	succeeds(t, db, "backup", monday)
	before := contentOf(t, monday)
	inUse, err := storage.NewPartial(dir)
	require.NoError(t, err)
	killedAt(t, db, "rename", "", "backup", monday, "--overwrite")
	require.Len(t, namesIn(t, dir, "*"), 3)
	succeeds(t, db, "backup", tuesday)
	assert.Equal(t, []string{monday, inUse.Dir, tuesday}, namesIn(t, dir, "*"))
	assert.Equal(t, before, contentOf(t, monday))
	assert.NoError(t, inUse.Remove())
}

func TestAKilledKeyRotationLosesNoKey(t *testing.T) {
	t.Parallel()
	db, file := webtest.SQLite(t), filepath.Join(t.TempDir(), "backup.db")
	createToken(t, db)
	succeeds(t, db, "backup", file)
	key := filepath.Join(db.DataDir, storage.KeyFile)
	killedAt(t, db, "rename", "", "key", "rotate")
	require.NotEmpty(t, namesIn(t, db.DataDir, "*partial*"))
	killedAt(t, db, "rename", key, "key", "rotate") // after its commit
	assert.Empty(t, namesIn(t, db.DataDir, "*partial*"))

	onlyKey := contentOf(t, key+".next")
	succeeds(t, db, "restore", file, "--overwrite")
	succeeds(t, db, "key", "rotate")
	assert.True(t, slices.ContainsFunc(namesIn(t, db.DataDir, "secret.key.old-*"), func(old string) bool {
		return slices.Equal(onlyKey, contentOf(t, old))
	}), "the database that was set aside can still be opened")
}

func TestAKilledRestoreOfAnEncryptedCopyLeavesAShopWithItsKey(t *testing.T) {
	t.Parallel()
	file, phrase, _ := downloadedShop(t)
	db := webtest.SQLite(t)
	createToken(t, db)
	live, key := filepath.Join(db.DataDir, storage.SQLiteFile), filepath.Join(db.DataDir, storage.KeyFile)
	for i, at := range [][2]string{{"fsync", ""}, {"rename", key + ".next"}, {"rename", live}, {"rename", key}} {
		killedAt(t, db, at[0], at[1], "restore", file, "--overwrite", "--phrase", phrase)
		createToken(t, db) // which needs the database and the key to be of one shop
		assert.Equal(t, i/3, db.Count("records"), at)
	}
}

func TestAKilledKeyResetCanBeFinished(t *testing.T) {
	t.Parallel()
	in := serving(t, webtest.SQLite(t))
	in.endpoint.Send(webtest.Paid("safepays", "kept"))
	in.kill()
	key := filepath.Join(in.db.DataDir, storage.KeyFile)
	require.NoError(t, os.Remove(key))
	for _, at := range [][2]string{{"fsync", ""}, {"rename", key + ".next"}, {"rename", key}} {
		killedAt(t, in.db, at[0], at[1], "key", "reset")
	}
	in.restart()
	assert.Equal(t, []string{"kept"}, webtest.Refs(in.List("/payments")))
	assert.Equal(t, 1, in.db.Count("acts WHERE action = 'key.reset'"))
}
