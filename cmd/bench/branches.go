package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path"
	"slices"
	"time"

	"tillhook/models"
	"tillhook/models/branches"
	"tillhook/models/connections"
	"tillhook/models/people"
	"tillhook/models/storage"
	"tillhook/web/sandbox"
)

// managerEmails are of those who each have one branch: the busiest, and the quietest.
var managerEmails = []string{"busiest@example.com", "quietest@example.com"}

// measureBranches times the pages of a shop whose many merchants are a branch each.
func (b *bench) measureBranches(ctx context.Context, keep string) error {
	original, err := keptOrNew(keep, func() (*install, error) {
		progress(fmt.Sprintf("giving %d branches %d payments", manyMerchants, b.Deliveries))
		return b.makeAged(ctx, history, (*ageing).tradeInBranches)
	})
	if err != nil {
		return err
	}
	for _, engine := range b.Engines {
		if engine == away {
			continue
		}
		if err := b.withAged(ctx, engine, original, func(in *install) error { return b.timeBranches(ctx, engine, in) }); err != nil {
			return fmt.Errorf("with branches, on %s: %w", engine, err)
		}
	}
	return nil
}

// tradeInBranches is the aged install's trade, crowded into a few weeks, which is hardest on the overview.
func (a *ageing) tradeInBranches(ctx context.Context, _ *install, began, end time.Time) error {
	traders, err := a.openBranches(ctx)
	if err != nil {
		return err
	}
	trades := planTrades(a.size, traders, began, end)
	a.size /= 12 * agedYears // for a month's share of the other bank lines
	if err := a.openBankAccounts(ctx, trades, began, end); err != nil {
		return err
	}
	const weeks = 4
	for week := range weeks {
		if err := a.tradeAndCatchUp(ctx, trades[len(trades)*week/weeks:len(trades)*(week+1)/weeks]); err != nil {
			return err
		}
		progress(fmt.Sprintf("traded for %d of %d weeks", week+1, weeks))
	}
	return nil
}

// openBranches connects the merchants of one Raast account, with a branch each, and appoints the managers.
func (a *ageing) openBranches(ctx context.Context) (traders []*trader, err error) {
	simulated := sandbox.New(sandbox.Options{Now: time.Now, After: time.After})
	defer simulated.Close()
	for i := range manyMerchants {
		name, t := fmt.Sprint("Branch ", i+1), &trader{}
		if t.Connection, err = raastMerchant(name, "http://"+noProviders+"/0/raast", simulated.Raast.AddMerchant(name)).Draft(); err != nil {
			return nil, err
		}
		if _, err := a.Connections.CreateConnection(ctx, t.Connection); err != nil {
			return nil, err
		}
		traders = append(traders, t)
	}
	hook, err := a.Connections.CreateEndpoint(ctx, connections.NewEndpoint{ConnectionID: traders[0].ID, Name: "All", Secret: agedSecret})
	err = cmp.Or(err, branchForEachMerchant(ctx, a.Store))
	dir, dirErr := a.Connections.Directory(ctx)
	if err := cmp.Or(err, dirErr); err != nil {
		return nil, err
	}
	for _, t := range traders {
		t.Connection, t.hook = dir.AnyConnection(t.ID), hook
	}
	return traders, cmp.Or(a.appoint(ctx, managerEmails[0], traders[0]), a.appoint(ctx, managerEmails[1], traders[len(traders)-1]))
}

func branchForEachMerchant(ctx context.Context, store *models.Store) error {
	dir, err := store.Connections.Directory(ctx)
	if err != nil {
		return err
	}
	var ids []storage.ConnectionID
	for _, c := range dir.Connections {
		if c.MerchantID != "" {
			ids = append(ids, c.ID)
		}
	}
	return store.Intake.BranchForEach(ctx, ids)
}

func (a *ageing) appoint(ctx context.Context, email string, to *trader) error {
	grant := people.Grant{Role: string(people.Manager), Branches: branches.Only(to.BranchID)}
	link, err := a.People.Invite(ctx, people.Everything, email, grant)
	if err == nil {
		_, err = a.People.UseLink(ctx, path.Base(link.Path), "Manager of "+to.Name, ownerPassword, "")
	}
	return err
}

func managersPages(now time.Time) []pageGroup {
	day, lastMonth := now.AddDate(0, 0, -2).Format(time.DateOnly), now.AddDate(0, 0, -now.Day()).Format("2006-01")
	return []pageGroup{
		{name: "overview", paths: []string{"/", "/?period=7d", "/?period=30d"}},
		{name: "payments", paths: []string{"/payments", "/payments?period=30d", "/payments?state=reversed"}},
		{name: "charges", paths: []string{"/charges"}},
		{name: "deliveries", paths: []string{"/deliveries", "/deliveries?period=30d", "/deliveries?outcome=rejected"}},
		{name: "day close", paths: []string{"/day-close", "/day-close?day=" + day}},
		{name: "Bank", paths: []string{"/bank"}},
		{name: "Month", paths: []string{"/month", "/month?month=" + lastMonth}},
		{name: "search", paths: []string{"/search?q=I+paid+250+yesterday", "/search?q=kharisa", "/search?q=" + oldestID}},
	}
}

func (b *bench) timeBranches(ctx context.Context, engine string, in *install) error {
	server, size, err := b.weighAndServe(ctx, in)
	if err != nil {
		return err
	}
	defer server.kill()
	title := fmt.Sprintf("With %d branches and %d payments: disk", manyMerchants, in.stored)
	b.table.set(title, "", engine, fmt.Sprint(size>>20, " MiB"), true)
	err = in.awaitFirstRuns(ctx)
	progress("timing branches' pages on", engine)
	var browsers []browser
	for _, email := range slices.Concat([]string{ownerEmail}, managerEmails) {
		browsers = append(browsers, newBrowser(server.url))
		err = cmp.Or(err, browsers[len(browsers)-1].submit(ctx, "/sign-in", url.Values{"email": {email}, "password": {ownerPassword}}))
	}
	if err != nil {
		return err
	}
	for _, period := range []string{"today", "7d", "30d"} {
		err = cmp.Or(err, b.timeRow(ctx, engine, "… the owner's overview, "+period, browsers[:1], []string{"/?period=" + period}))
	}
	for _, group := range managersPages(time.Now()) {
		err = cmp.Or(err, b.timeRow(ctx, engine, "… a branch's "+group.name, browsers[1:], group.paths))
	}
	return err
}

// timeRow reports the slowest of the pages for any of the browsers, and names each that misses.
func (b *bench) timeRow(ctx context.Context, engine, row string, browsers []browser, paths []string) error {
	const limit, patience = 100 * time.Millisecond, 5 * time.Second
	var slowest time.Duration
	for n, who := range browsers {
		for _, page := range paths {
			var times []time.Duration
			for i := range timesEachPage * b.Rounds / 5 {
				waiting, cancel := context.WithTimeout(ctx, patience)
				took, err := fetch(waiting, who.Client, who.url+page, nil, io.Discard)
				if cancel(); errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
					progress(fmt.Sprintf("%s: gave up on %s for viewer %d", row, page, n+1))
					b.table.set(row, ms(limit), engine, "over "+ms(patience), false)
					return nil
				} else if err != nil {
					return err
				}
				if times = append(times, took); i > 0 && min(took, times[i-1]) > 5*limit { // no more are needed to show a miss
					break
				}
			}
			slow := percentile(times, 95)
			if slowest = max(slowest, slow); slow > limit {
				progress(fmt.Sprintf("%s: %s took %s for viewer %d, and %s at the median", row, page, ms(slow), n+1, ms(median(times))))
			}
		}
	}
	b.table.set(row, ms(limit), engine, ms(slowest), slowest <= limit)
	return nil
}
