// Package demo is Tillhook with simulated providers, a week of invented trade, and a panel to cause trouble.
// Only `tillhook demo` uses it, so none of it is reachable under `serve`.
package demo

import (
	"context"
	"crypto/rand"
	"errors"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"tillhook/handlers/page"
	"tillhook/models/alerts"
	"tillhook/models/branches"
	"tillhook/models/people"
	"tillhook/web/mailbox"
	"tillhook/web/sandbox"
)

// Demo is the simulated world around one server.
type Demo struct {
	// OwnerPassword is new for each run.
	OwnerPassword string

	site     *page.Site
	sandbox  *sandbox.Sandbox
	mailbox  *mailbox.Mailbox
	api      *http.Server
	apiURL   string
	entryKey string
	owner    atomic.Pointer[people.User]
	shop     shop

	// past is the time while the week is being acted out, and zero afterwards.
	past      atomic.Int64
	trickling atomic.Bool
	stop      context.CancelFunc
	customers sync.WaitGroup
}

// Start runs the simulated providers on a loopback port of their own.
func Start(ctx context.Context) (*Demo, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	d := &Demo{apiURL: "http://" + listener.Addr().String(), entryKey: rand.Text(), OwnerPassword: strings.ToLower(rand.Text()[:16])}
	if d.mailbox, err = mailbox.Open(ctx, mailbox.Options{}); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	d.sandbox = sandbox.New(sandbox.Options{Now: d.Now, After: d.after})
	d.sandbox.Raast.SetQuirk(sandbox.NetSettlements, true)
	d.sandbox.Raast.SetQuirk(sandbox.NamedSettlements, true)
	d.api = &http.Server{Handler: d.sandbox, ReadTimeout: 10 * time.Second}
	go func() { _ = d.api.Serve(listener) }() // it ends with Close
	ctx, d.stop = context.WithCancel(ctx)
	d.customers.Go(func() { d.trickle(ctx) })
	return d, nil
}

// Now is the clock that the server and the providers share.
func (d *Demo) Now() time.Time {
	if past := d.past.Load(); past != 0 {
		return time.UnixMilli(past)
	}
	return time.Now()
}

// after skips the waits of the past.
func (d *Demo) after(wait time.Duration) <-chan time.Time {
	if d.past.Load() != 0 {
		wait = 0
	}
	return time.After(wait)
}

// Open sets the shop up, acts out the week before end through real webhooks, and lets customers in.
// The server must be answering. It returns the URL that opens signed in.
func (d *Demo) Open(ctx context.Context, end time.Time) (string, error) {
	start := end.AddDate(0, 0, -8) // so that it has the whole of this day last week
	d.past.Store(start.UnixMilli())
	if err := d.setUp(ctx); err != nil {
		return "", err
	}
	d.actOutWeek(ctx, start, end)
	d.past.Store(0)
	if err := d.importStatements(people.WithActor(ctx, d.owner.Load().Actor("")), start, end); err != nil {
		return "", err
	}
	d.trickling.Store(true)
	// Only now, or the week's alerts would all come at once. The demo's money is test money.
	if err := d.site.People.ChooseMail(ctx, d.owner.Load().ID, string(people.AllAlerts), true); err != nil {
		return "", err
	}
	return d.site.PublicURL + entryPath + d.entryKey, d.site.Reports.ReviewAttention(ctx) // or its first page would say that all is well
}

// OpenToTests stops the invented customers, so that all that happens is a test's own doing. It returns an admin's token.
func (d *Demo) OpenToTests(ctx context.Context) (string, error) {
	d.trickling.Store(false)
	return d.site.People.CreateAPIToken(ctx, "Tests", people.Grant{Role: string(people.Admin), Branches: branches.All}, "")
}

// Close stops the customers and the providers.
func (d *Demo) Close() error {
	d.stop()
	d.customers.Wait()
	err := errors.Join(d.api.Close(), d.mailbox.Close())
	d.sandbox.Close()
	return err
}

// MailServer is the demo's own, for web.Config, so that no mail leaves it.
func (d *Demo) MailServer() (*alerts.MailServer, error) {
	return alerts.ReadMailServer(d.mailbox.Address, "Demo Tea House <shop@example.com>")
}
