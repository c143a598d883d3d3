package main

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"time"

	"tillhook/models"
	"tillhook/models/connections"
	"tillhook/models/lists"
	"tillhook/models/people"
	"tillhook/models/reconciling"
	"tillhook/models/state"
	"tillhook/models/storage"
	"tillhook/web/sandbox"
)

const (
	manyMerchants = 200
	// turnsPerBurst makes each turn shorter than the machine's changes of speed.
	turnsPerBurst = 8
)

// chain is a running install with one Raast account, whose one webhook has the payments of all its merchants.
type chain struct {
	*install
	merchants []string
	server    *process
	answered  int
	seconds   float64
}

func (c *chain) rate() float64 { return float64(c.answered) / c.seconds }

func (b *bench) compareMerchants(ctx context.Context) error {
	for _, engine := range b.Engines {
		if engine == away {
			continue
		}
		err := b.withChain(ctx, engine, 1, func(one *chain) error {
			return b.withChain(ctx, engine, manyMerchants, func(many *chain) error { return b.takeTurns(ctx, engine, one, many) })
		})
		if err != nil {
			return fmt.Errorf("with merchants, on %s: %w", engine, err)
		}
	}
	return nil
}

func (b *bench) takeTurns(ctx context.Context, engine string, one, many *chain) error {
	for round := range b.Rounds {
		for turn := range 2 * turnsPerBurst {
			c := []*chain{one, many, many, one}[turn%4]
			result, err := load(ctx, raastPayments(c.merchants), b.Burst/turnsPerBurst, crowd, c.busy.URL(c.server.url))
			if err != nil {
				return err
			}
			c.answered, c.seconds = c.answered+result.answered, c.seconds+float64(result.answered)/result.rate
		}
		progress(fmt.Sprintf("up to round %d, %s: one merchant %.0f/s, many %s", round+1, engine, one.rate(), share(many.rate(), one.rate())))
	}
	b.table.set(fmt.Sprintf("Ingest for %d merchants, beside one's", manyMerchants), "80%", engine,
		share(many.rate(), one.rate()), many.rate() >= 0.8*one.rate())
	return nil
}

// withChain makes a new one for a use and then, once it has been killed, makes sure that it kept every payment.
func (b *bench) withChain(ctx context.Context, engine string, size int, use func(*chain) error) (err error) {
	simulated := sandbox.New(sandbox.Options{Now: time.Now, After: time.After})
	defer simulated.Close()
	provider := httptest.NewServer(simulated)
	defer provider.Close()
	c := &chain{}
	for i := range size {
		c.merchants = append(c.merchants, simulated.Raast.AddMerchant(fmt.Sprint("Branch ", i+1)))
	}
	if c.install, err = b.newInstall(ctx, engine); err != nil {
		return err
	}
	if err := b.connectMerchants(ctx, c.install, provider.URL+"/raast", c.merchants); err != nil {
		return err
	}
	if c.server, err = b.serve(ctx, c.install); err != nil {
		return err
	}
	if err = c.awaitFirstRuns(ctx); err == nil {
		err = use(c)
	}
	if c.server.kill(); err != nil {
		return err
	}
	return errors.Join(c.requireKept(ctx, burst{answered: c.answered}), c.requireSpread(ctx, size))
}

func raastMerchant(name, api, merchant string) connections.NewConnection {
	keys := map[string]string{"aggregator_id": sandbox.RaastAggregator, "secret_key": sandbox.RaastKey, "merchant_id": merchant}
	return connections.NewConnection{Provider: "raast", Name: name, Mode: "live", BaseURL: api, Credentials: keys}
}

// connectMerchants makes their account's endpoint the install's busy one. Several get a branch each.
func (b *bench) connectMerchants(ctx context.Context, in *install, api string, merchants []string) error {
	err := in.with(ctx, time.Now, func(store *models.Store) (err error) {
		first := raastMerchant("Branch 1", api, merchants[0])
		in.busy, err = addEndpoint(ctx, store, first, base64.StdEncoding.EncodeToString([]byte(secret)))
		return err
	})
	if err != nil || len(merchants) == 1 {
		return err
	}
	server, err := b.serve(ctx, in)
	if err != nil {
		return err
	}
	defer server.kill()
	rest, err := json.Marshal(map[string][]string{"merchant_ids": merchants[1:]})
	if err != nil {
		return err
	}
	_, err = client{server.url, in.token}.call(ctx, http.MethodPost, "/connections/"+in.busy.ConnectionID.String()+"/merchants", rest)
	if err != nil {
		return err
	}
	return in.with(ctx, time.Now, func(store *models.Store) error { return branchForEachMerchant(ctx, store) })
}

// awaitFirstRuns lets a server finish what it does once, at its start, such as reading every merchant's balance.
func (in *install) awaitFirstRuns(ctx context.Context) error {
	running := func(run *reconciling.Reconciliation) bool { return run.State == reconciling.RunRunning }
	return in.with(ctx, time.Now, func(store *models.Store) error {
		for {
			time.Sleep(500 * time.Millisecond) // they are queued just after it is ready
			runs, err := store.Reconciling.Reconciliations(ctx, people.Everything, 0, true, storage.PageRequest{Limit: storage.MaxPageSize})
			if err != nil || (len(runs.Items) > 0 && !slices.ContainsFunc(runs.Items, running)) {
				return err
			}
		}
	})
}

// requireSpread makes sure that the payments were given to their merchants, and not all to the endpoint's.
func (in *install) requireSpread(ctx context.Context, merchants int) error {
	return in.with(ctx, time.Now, func(store *models.Store) error {
		dir, err := store.Connections.Directory(ctx)
		if err != nil {
			return err
		}
		paid := 0
		for _, c := range dir.Connections {
			filter := lists.RecordFilter{Scope: lists.Scope{Viewer: people.Everything, ConnectionID: c.ID}, Kind: state.Payment}
			page, err := store.Lists.Records(ctx, filter, storage.PageRequest{Limit: 1})
			if err != nil {
				return err
			}
			paid += len(page.Items)
		}
		if paid < merchants*9/10 { // a short run may miss a few by chance
			return fmt.Errorf("only %d of %d merchants have a payment", paid, merchants)
		}
		return nil
	})
}
