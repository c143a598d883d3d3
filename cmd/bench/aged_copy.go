package main

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"time"

	"tillhook/models"
	"tillhook/models/connections"
	"tillhook/models/people"
	"tillhook/models/reconciling"
	"tillhook/models/storage"
	"tillhook/web/sandbox"
)

// noProviders is the address of the aged install's providers until a copy is given simulated ones. Nothing can listen at it.
const noProviders = "127.0.0.1:0"

// liveSafefyKey stands for the simulated account's, which is a test key and so refused on a live connection.
const liveSafefyKey = "pk_production_simulated"

// keptOrNew gives the data directory of the install that was kept, or else of a new one.
func keptOrNew(keep string, create func() (*install, error)) (string, error) {
	if keep != "" {
		if _, err := os.Stat(filepath.Join(keep, storage.SQLiteFile)); !errors.Is(err, fs.ErrNotExist) {
			return keep, err
		}
	}
	in, err := create()
	if err != nil {
		return "", err
	}
	if keep != "" {
		err = copyData(keep, in.options.DataDir)
	}
	return in.options.DataDir, err
}

// copyData gives the database its name last, so that a copy which was cut off is not taken for a whole one.
func copyData(to, from string) error {
	if err := os.MkdirAll(to, 0o700); err != nil {
		return err
	}
	partial, err := os.MkdirTemp(to, "partial-")
	if err != nil {
		return err
	}
	err = os.CopyFS(partial, os.DirFS(from))
	for _, name := range []string{storage.KeyFile, storage.SQLiteFile} {
		if err == nil {
			err = cmp.Or(os.Chmod(filepath.Join(partial, name), 0o600), os.Rename(filepath.Join(partial, name), filepath.Join(to, name)))
		}
	}
	return errors.Join(err, os.RemoveAll(partial))
}

// withAged gives a use a copy of its own, whose providers answer, and have nothing new to say.
func (b *bench) withAged(ctx context.Context, engine, original string, use func(*install) error) (err error) {
	in := &install{}
	if in.options, err = b.newDatabase(ctx, engine); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(in.options.DataDir)) }()
	if err := copyData(in.options.DataDir, original); err != nil {
		return err
	}
	simulated := sandbox.New(sandbox.Options{Now: time.Now, After: time.After})
	defer simulated.Close()
	// Each account has a path of its own, which is what tells it from the others with the same keys.
	providers := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		account, _, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
		if r.Header.Get("X-Api-Key") == liveSafefyKey {
			r.Header.Set("X-Api-Key", sandbox.SafefyPublicKey)
		}
		http.StripPrefix("/"+account, simulated).ServeHTTP(w, r)
	}))
	defer providers.Close()
	onSQLite := install{options: storage.Options{DataDir: in.options.DataDir}}
	err = onSQLite.with(ctx, time.Now, func(store *models.Store) error {
		if err := in.wake(ctx, store, simulated, providers.Listener.Addr().String()); err != nil || engine == sqlite {
			return err
		}
		progress("copying the aged install to", engine)
		return store.Upkeep.CopyTo(ctx, in.options.DatabaseURL, func(string, int64, int64) {})
	})
	if err != nil {
		return err
	}
	return use(in)
}

// wake connects a copy to its providers, and has it reconciled until now, however long it was kept.
func (in *install) wake(ctx context.Context, store *models.Store, simulated *sandbox.Sandbox, address string) (err error) {
	if in.token, err = store.People.CreateAPIToken(ctx, "aged", people.Grant{Role: string(people.Admin)}, ""); err != nil {
		return err
	}
	err = store.Connections.EditDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		in.busy, in.quiet = dir.Endpoints()[0], dir.Endpoints()[1]
		for _, c := range dir.Connections {
			if c.MerchantID != "" {
				merchant := simulated.Raast.AddMerchant(c.Name) // which numbers them as it did before
				// A first rate card would have all five years priced.
				simulated.Raast.SetCard(merchant, sandbox.RateCard{Hidden: true})
			}
		}
		if err := tx.DB.Raw("SELECT COUNT(*) FROM records WHERE kind = 'payment'").Scan(&in.stored).Error; err != nil {
			return err
		}
		return tx.DB.Exec("UPDATE connections SET base_url = REPLACE(base_url, ?, ?)", noProviders, address).Error
	})
	now := time.Now()
	return cmp.Or(err, noteRuns(ctx, store, reconciling.ReasonDaily, false, now), noteRuns(ctx, store, reconciling.ReasonPeriodic, false, now))
}
