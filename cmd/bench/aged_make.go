package main

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"tillhook/handlers/ingest"
	"tillhook/handlers/services/metrics"
	"tillhook/models"
	"tillhook/models/calendar"
	"tillhook/models/connections"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/providers"
	"tillhook/models/reports"
	"tillhook/models/sales"
	"tillhook/models/storage"
	"tillhook/models/upkeep"
	"tillhook/web/sandbox"
)

// ageing takes a new install through its years, in this process and under a clock of its own.
type ageing struct {
	*models.Store
	size     agedSize
	clock    atomic.Int64
	pipeline *ingest.Pipeline
	owner    people.Actor
	books    []*bankBook
}

func (a *ageing) now() time.Time { return calendar.Instant(a.clock.Load()).Time() }

func (a *ageing) setClock(to time.Time) { a.clock.Store(int64(calendar.At(to))) }

// life is what happens to an install between two times.
type life func(a *ageing, ctx context.Context, in *install, began, end time.Time) error

// makeAged makes it on SQLite.
func (b *bench) makeAged(ctx context.Context, age time.Duration, live life) (*install, error) {
	// It ends before the time that a server's first reconciliation asks about, since the simulated providers never had its payments.
	end := time.Now().Add(-time.Hour)
	a, began := &ageing{size: agedSize(b.Deliveries)}, end.Add(-age)
	a.setClock(began)
	in, err := b.newInstallAt(ctx, sqlite, a.now)
	if err != nil {
		return nil, err
	}
	return in, in.with(ctx, a.now, func(store *models.Store) error {
		a.Store, a.pipeline = store, ingest.Start(store, slog.Default(), metrics.New(store))
		defer a.pipeline.Close()
		owner, err := store.People.UserByEmail(ctx, ownerEmail)
		if err != nil {
			return err
		}
		a.owner = owner.Actor("127.0.0.1")
		return live(a, people.WithActor(ctx, a.owner), in, began, end)
	})
}

func (a *ageing) live(ctx context.Context, in *install, began, end time.Time) error {
	traders, err := a.connect(ctx, in)
	oldest := invoiceEvent("payment_success", "Paid", oldestID, oldestPayer, began)
	if err := cmp.Or(err, a.deliver(ctx, in.busy, oldest, secret)); err != nil {
		return err
	}
	trades := planTrades(a.size, traders, began, end)
	if err := a.openBankAccounts(ctx, trades, began, end); err != nil {
		return err
	}
	const months = 12 * agedYears
	for month := range months {
		if err := a.tradeAndCatchUp(ctx, trades[len(trades)*month/months:len(trades)*(month+1)/months]); err != nil {
			return err
		}
		if (month+1)%6 == 0 {
			progress(fmt.Sprintf("aged by %d months", month+1))
		}
	}
	return a.noteLastWeeksRuns(ctx)
}

func (a *ageing) tradeAndCatchUp(ctx context.Context, trades []*trade) error {
	for some := range slices.Chunk(trades, 256) {
		a.setClock(some[len(some)-1].at)
		if err := cmp.Or(a.ringUp(ctx, some), a.deliverAll(ctx, some)); err != nil {
			return err
		}
	}
	return cmp.Or(a.importStatements(ctx), a.noteOldRuns(ctx), a.closeAttention(ctx), a.tidy(ctx))
}

// connect gives half of them to one Raast account, as its merchants. The rest have an account each, at Safefy or SafePays.
func (a *ageing) connect(ctx context.Context, in *install) (traders []*trader, err error) {
	simulated := sandbox.New(sandbox.Options{Now: time.Now, After: time.After})
	defer simulated.Close()
	var raast *connections.Endpoint
	for i := range a.size.connections() - 2 { // it has two already
		n := connections.NewConnection{Name: fmt.Sprint("Branch ", i+1), Mode: "live"}
		switch {
		case i%2 == 0:
			n = raastMerchant(n.Name, "http://"+noProviders+"/0/raast", simulated.Raast.AddMerchant(n.Name))
		case i%10 == 3 || i%10 == 7:
			n.Provider, n.BaseURL = "safepays", fmt.Sprintf("http://%s/%d/safepays", noProviders, i)
			n.Credentials = map[string]string{"api_key": sandbox.SafePaysKey}
		default:
			n.Provider, n.BaseURL = "safefy", fmt.Sprintf("http://%s/%d/safefy", noProviders, i)
			n.Credentials = map[string]string{"public_key": liveSafefyKey, "secret_key": sandbox.SafefySecretKey}
		}
		t := &trader{hook: raast}
		if t.Connection, err = n.Draft(); err != nil {
			return nil, err
		}
		if _, err = a.Connections.CreateConnection(ctx, t.Connection); err == nil && (i == 0 || n.Provider != "raast") {
			t.hook, err = a.Connections.CreateEndpoint(ctx, connections.NewEndpoint{ConnectionID: t.ID, Name: n.Name, Secret: agedSecret})
		}
		if err != nil {
			return nil, err
		}
		raast, traders = cmp.Or(raast, t.hook), append(traders, t)
	}
	return append(traders, &trader{Connection: in.busy.Connection, hook: in.busy}), nil
}

// agedSecret is in base64, as Raast's are.
var agedSecret = base64.StdEncoding.EncodeToString([]byte(secret))

// ringUp stores the sales of those that were made at the till, as they stand once the provider has answered.
func (a *ageing) ringUp(ctx context.Context, trades []*trade) error {
	return a.Connections.WriteWithDirectory(ctx, func(tx *storage.Tx, dir *connections.Directory) error {
		for _, t := range trades {
			if !t.atTill || !t.of.HasCredentials() || t.fate == failed {
				continue
			}
			tx.Now = calendar.At(t.at.Add(-time.Minute))
			draft, err := sales.NewCharge{
				Viewer:       people.Everything,
				ConnectionID: t.of.ID.String(), Kind: string(t.of.Provider.Info().Offers[0].Kind), Amount: t.amount,
				Email: randomName() + "@example.com", Owner: a.owner.Owner, Till: &sales.Till{Cashier: a.owner.Owner}, IdempotencyKey: randomID(),
			}.Draft(dir, "http://127.0.0.1", tx.Now.Time())
			if err != nil {
				return err
			}
			draft.Phase, draft.PaymentRef = sales.Accepted, t.ref
			if _, _, err := sales.OpenCharge(tx, draft); err != nil {
				return err
			}
		}
		return nil
	})
}

func (a *ageing) deliverAll(ctx context.Context, trades []*trade) error {
	failures := make([]error, len(trades))
	var all sync.WaitGroup
	for i, t := range trades {
		key := agedSecret
		if !t.of.HasCredentials() {
			key = secret
		}
		all.Go(func() {
			for _, body := range t.webhooks() {
				if failures[i] = cmp.Or(failures[i], a.deliver(ctx, t.of.hook, body, key)); t.fate == forged {
					failures[i] = cmp.Or(failures[i], a.deliver(ctx, t.of.hook, body, ""))
				}
			}
		})
	}
	all.Wait()
	return cmp.Or(failures...)
}

// deliver sends a forgery if it has no key.
func (a *ageing) deliver(ctx context.Context, to *connections.Endpoint, body []byte, key string) error {
	message := providers.Message{Header: http.Header{"Content-Type": {"application/json"}}, Body: body}
	to.Connection.Provider.Sign(message, cmp.Or(key, "Zm9yZ2Vk"), a.now())
	delivery, err := a.pipeline.Receive(ctx, to.ID, ingest.Webhook{Message: message, Address: "127.0.0.1", Size: int64(len(body))})
	if err == nil && delivery.Believed() != (key != "") {
		return fmt.Errorf("a webhook was %s: %s", delivery.Outcome, body)
	}
	return err
}

// closeAttention has the owner deal with all that the month has brought.
func (a *ageing) closeAttention(ctx context.Context) error {
	if err := a.Reports.ReviewAttention(ctx); err != nil {
		return err
	}
	open, err := a.Reports.Attention(ctx, people.Everything, false, storage.PageRequest{Limit: storage.MaxPageSize})
	for _, item := range open.Items {
		_, closeErr := a.Reports.CloseAttention(ctx, reports.Dismissal{Item: item.ID, Note: "Looked into it.", By: a.owner.Name})
		err = errors.Join(err, closeErr)
	}
	return err
}

// tidy does what a server's background work would have, at its default settings.
func (a *ageing) tidy(ctx context.Context) error {
	a.Connections.Time.HasCome(a.now()) // as the providers would have said
	keep := upkeep.Retention{Rejected: 30 * calendar.Day, Bodies: 400 * calendar.Day}
	return cmp.Or(a.Lists.IndexForSearch(ctx, lists.SearchBlockSize, nil), a.Upkeep.Prune(ctx, keep, func() bool { return true }))
}
