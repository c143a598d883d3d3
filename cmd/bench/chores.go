package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"tillhook/models"
	"tillhook/models/calendar"
	"tillhook/models/lists"
	"tillhook/models/people"
)

const (
	longestWait    = 500 * time.Millisecond
	statementLines = 200_000
	// choreSample is how long replaying and pruning are watched for. Their batches are all alike.
	choreSample = 10 * time.Second
)

// measureChores times the webhooks that arrive beside each chore. It comes last: it adds to the install, prunes it, and stops its server.
func (b *bench) measureChores(ctx context.Context, engine string, in *install, server *process) error {
	api := client{server.url, in.token}
	account, err := api.call(ctx, http.MethodPost, "/bank-accounts", []byte(`{"name": "Chores", "currency": "PKR"}`))
	if err != nil {
		return err
	}
	beside := func(name string, chore func() error) error {
		progress("sending webhooks beside", name, "on", engine)
		began := time.Now()
		longest, err := longestWaitBeside(ctx, in.busy.URL(server.url), chore)
		result := fmt.Sprintf("%s, in %.0f s", ms(longest), time.Since(began).Seconds())
		b.table.set("A webhook's longest wait beside "+name, ms(longestWait), engine, result, longest <= longestWait)
		return err
	}
	var imported item
	statement, backup := longStatement(time.Now()), filepath.Join(b.dir, "chores-backup.db")
	defer func() { _ = os.Remove(backup) }() // there is none on PostgreSQL
	for _, chore := range []struct {
		name string
		run  func() error
	}{
		{"no chore", func() error { time.Sleep(choreSample); return nil }},
		{"`doctor`", func() error { return b.runCommand(ctx, in, "ok    Books", "doctor") }},
		{"`backup`", func() error { return b.runCommand(ctx, in, backup, "backup", backup) }},
		{"importing 200,000 lines", func() (err error) {
			imported, err = api.call(ctx, http.MethodPost, "/bank-accounts/"+account.ID+"/statements", statement)
			return err
		}},
		{"undoing that", func() error {
			if _, err := api.call(ctx, http.MethodDelete, "/statements/"+imported.ID, nil); !errors.Is(err, io.EOF) { // it has no body
				return err
			}
			return nil
		}},
		{"a bulk replay", func() error { return replayAWhile(ctx, api) }},
	} {
		if chore.name == "`backup`" && engine != sqlite {
			continue
		}
		if err := beside(chore.name, chore.run); err != nil {
			return fmt.Errorf("%s: %w", chore.name, err)
		}
	}

	server.kill()
	beforeToday := lists.Scope{Viewer: people.Everything, Before: calendar.At(time.Now().Add(-calendar.Day))}
	oldest := lists.DeliveryFilter{Scope: beforeToday, WithBody: true}
	before, err := in.count(ctx, oldest)
	if err != nil {
		return err
	}
	if server, err = b.serve(ctx, in, "--keep-bodies-days", "1"); err != nil {
		return err
	}
	defer server.kill()
	err = beside("pruning", func() error { time.Sleep(2 * choreSample); return nil }) // it begins after the first
	after, countErr := in.count(ctx, oldest)
	if err := cmp.Or(err, countErr); err != nil || after < before {
		return err
	}
	return errors.New("nothing was pruned")
}

func (in *install) count(ctx context.Context, filter lists.DeliveryFilter) (total int64, err error) {
	err = in.with(ctx, time.Now, func(store *models.Store) error {
		tally, err := store.Lists.TallyDeliveries(ctx, filter)
		total = tally.Total
		return err
	})
	return total, err
}

// longestWaitBeside sends one webhook after another, with a short pause between, until the chore has ended.
func longestWaitBeside(ctx context.Context, hook string, chore func() error) (time.Duration, error) {
	ended := make(chan error, 1)
	go func() { ended <- chore() }()
	for longest := time.Duration(0); ; {
		times, err := send(ctx, signedPayment, hook, time.Now().Add(2*time.Millisecond))
		if err != nil {
			return 0, errors.Join(err, <-ended)
		}
		longest = slices.Max(append(times, longest))
		select {
		case err := <-ended:
			return longest, err
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// runCommand goes by what the command says, since the doctor also fails for a provider that does not answer.
func (b *bench) runCommand(ctx context.Context, in *install, mustSay string, args ...string) error {
	command := exec.CommandContext(ctx, b.binary, append(args, "--data-dir", in.options.DataDir, "--database-url", in.options.DatabaseURL)...)
	command.Env = []string{"PATH=" + os.Getenv("PATH")}
	if said, err := command.CombinedOutput(); !bytes.Contains(said, []byte(mustSay)) {
		return errors.Join(err, fmt.Errorf("it said: %s", said))
	}
	return nil
}

func replayAWhile(ctx context.Context, api client) error {
	run, err := api.call(ctx, http.MethodPost, "/replays?origin=webhook", nil)
	if err != nil {
		return err
	}
	time.Sleep(choreSample)
	if run, err = api.call(ctx, http.MethodPost, "/replays/"+run.ID+"/cancel", nil); err == nil && run.Done == 0 {
		return errors.New("nothing was replayed")
	}
	return err
}

// longStatement has all its lines within the last four weeks, which is the hardest for matching.
func longStatement(today time.Time) []byte {
	const days = 28
	file := []byte("Date,Description,Amount\n")
	for i := range statementLines {
		day, amount := today.AddDate(0, 0, i*days/statementLines-days), rand.N(50_000)-10_000
		file = fmt.Appendf(file, "%s,Transfer %s %d,%d.50\n", day.Format("02-Jan-2006"), randomName(), i, amount)
	}
	return file
}
