package jobs

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"tillhook/handlers/ingest"
	"tillhook/handlers/reconcile"
	"tillhook/models"
	"tillhook/models/money"
	"tillhook/models/providers"
	"tillhook/models/state"
)

// Anyone who knows an endpoint's URL can have a delivery held, so answers that bring no news are rationed.
// Known and unknown records each have this ration, and together they stay well below any provider's limit.
const (
	fruitlessPerSecond = 0.4
	fruitlessBurst     = 20
	// While the ration for unknown records is spent, one read of the list this often finds the real ones.
	sieveEvery = 10 * time.Second
	sieveRange = time.Hour
)

// confirmer asks one connection's provider about its held deliveries.
type confirmer struct {
	*Runner
	busy      atomic.Bool
	rations   map[bool]*rate.Limiter // by whether the record is known
	nextSieve time.Time
}

// confirmHeld keeps one confirmer going for each connection, so that a slow provider delays no other.
func (r *Runner) confirmHeld() {
	watcher := r.store.Changes.Watch(models.TopicConfirmations)
	defer watcher.Close()
	confirmers := map[models.ConnectionID]*confirmer{}
	for r.sleep(500*time.Millisecond, watcher.Ready) {
		watcher.Take()
		dir, err := r.store.Directory(r.running)
		if err != nil {
			continue // ingest and /readyz report a database that is down
		}
		for _, connection := range dir.Connections {
			if !connection.HasCredentials() {
				continue
			}
			if confirmers[connection.ID] == nil {
				ration := func() *rate.Limiter { return rate.NewLimiter(fruitlessPerSecond, fruitlessBurst) }
				confirmers[connection.ID] = &confirmer{Runner: r, rations: map[bool]*rate.Limiter{true: ration(), false: ration()}}
			}
			confirmers[connection.ID].start(connection.ID)
		}
	}
}

func (c *confirmer) start(id models.ConnectionID) {
	if !c.busy.CompareAndSwap(false, true) {
		return
	}
	c.background.Go(func() {
		defer c.busy.Store(false)
		for more := true; more; {
			var err error
			if more, err = c.next(c.running, id); err != nil && c.running.Err() == nil {
				c.log.Error("could not confirm a held delivery", "connection", id.String(), "error", err)
			}
		}
	})
}

// next asks one question, if one is due and may be asked.
func (c *confirmer) next(ctx context.Context, id models.ConnectionID) (asked bool, err error) {
	dir, err := c.store.RecentDirectory(ctx)
	if err != nil || !dir.AnyConnection(id).HasCredentials() {
		return false, err
	}
	connection := dir.AnyConnection(id)
	for _, known := range []bool{true, false} {
		if c.rations[known].TokensAt(c.store.Now()) < 1 {
			continue
		}
		question, err := c.store.ClaimConfirmation(ctx, id, known)
		if err != nil {
			return false, err
		}
		if question != nil {
			news, err := c.ask(ctx, connection, question)
			if !news {
				c.rations[known].AllowN(c.store.Now(), 1)
			}
			return err == nil, err
		}
	}
	return false, c.sieve(ctx, connection)
}

func (c *confirmer) ask(ctx context.Context, connection *models.Connection, question *models.Confirmation) (news bool, err error) {
	client, err := c.store.Client(connection)
	if err != nil {
		return false, err
	}
	theirs, err := reconcile.Ask(ctx, client, connection, question.Kind, question.ProviderRef)
	if err != nil {
		c.metrics.JobFailed("confirm")
		why := err.Error()
		if ctx.Err() != nil {
			why = "Tillhook was stopped while it was asking."
		}
		return false, c.store.Write(ctx, func(tx *models.Tx) error { return tx.PostponeConfirmation(question, why) })
	}
	title := connection.Provider.Info().Title
	answer := models.Answer{Said: title + " does not know this " + string(question.Kind) + "."}
	var fetched []ingest.Fetched
	if theirs != nil {
		fetched, answer = []ingest.Fetched{*theirs}, interpret(title, theirs.Reading)
	}
	err = c.pipeline.Apply(ctx, fetched, func(tx *models.Tx, deliveries []*models.Delivery) error {
		news = len(deliveries) > 0 && deliveries[0].Outcome == models.Applied
		if theirs != nil && theirs.Reading.Use == providers.Unreadable { // which neither confirms nor refutes
			return tx.PostponeConfirmation(question, answer.Said)
		}
		return tx.AnswerConfirmation(question, answer)
	})
	return news, err
}

func interpret(title string, reading providers.Reading) models.Answer {
	fact := reading.Fact
	switch reading.Use {
	case providers.Ignore:
		return models.Answer{Said: title + " knows it, but it does not count here. " + reading.Reason, Final: true}
	case providers.Unreadable:
		return models.Answer{Said: title + "'s answer could not be read. " + reading.Reason}
	}
	said := fmt.Sprintf("%s says that it is %s", title, fact.State.Words())
	if fact.Amount != nil {
		said += ", for " + money.Format(*fact.Amount, fact.Currency)
	}
	return models.Answer{State: fact.State, Said: said + "."}
}

// sieve keeps a flood of invented ids from starving the real ones among them.
func (c *confirmer) sieve(ctx context.Context, connection *models.Connection) error {
	now := c.store.Now()
	if len(connection.Provider.Info().Listed) == 0 || c.rations[false].TokensAt(now) >= 1 || now.Before(c.nextSieve) {
		return nil
	}
	if waiting, err := c.store.HasDueConfirmations(ctx, connection.ID, false); err != nil || !waiting {
		return err
	}
	c.nextSieve = now.Add(sieveEvery)
	client, err := c.store.Client(connection)
	if err != nil {
		return err
	}
	for page, err := range client.List(ctx, state.Payment, providers.Span{From: now.Add(-sieveRange), To: now.Add(sieveRange)}) {
		if err != nil {
			return err
		}
		refs := make([]string, len(page))
		for i, resource := range page {
			refs[i] = ingest.FromResource(connection, resource).Reading.Fact.Ref
		}
		if err := c.store.MarkKnown(ctx, connection.ID, refs); err != nil {
			return err
		}
	}
	return nil
}
