package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"
)

// measureAged measures an install that has been busy for five years.
func (b *bench) measureAged(ctx context.Context) error {
	original, err := keptOrNew(b.Keep, func() (*install, error) {
		progress(fmt.Sprintf("ageing an install with %d payments", b.Deliveries))
		return b.makeAged(ctx, time.Since(time.Now().AddDate(-agedYears, 0, 0)), (*ageing).live)
	})
	if err != nil {
		return err
	}
	for _, engine := range b.Engines {
		if engine == away {
			continue
		}
		if err := b.withAged(ctx, engine, original, func(in *install) error { return b.useAged(ctx, engine, in) }); err != nil {
			return fmt.Errorf("aged, on %s: %w", engine, err)
		}
		if b.Serve {
			break
		}
	}
	return nil
}

func (b *bench) useAged(ctx context.Context, engine string, in *install) error {
	server, size, err := b.weighAndServe(ctx, in)
	if err != nil {
		return err
	}
	defer server.kill()
	b.table.set(fmt.Sprintf("After five years, with %d payments: disk", in.stored), "", engine, fmt.Sprint(size>>20, " MiB"), true)
	if b.Serve {
		fmt.Printf("Serving %s as process %d, from %s %s\nSign in as %s with %q, or use the token %s\n",
			server.url, server.Process.Pid, in.options.DataDir, in.options.DatabaseURL, ownerEmail, ownerPassword, in.token)
		<-ctx.Done()
		return nil
	}
	if err := b.measureIdling(ctx, engine, in, server); err != nil {
		return err
	}
	if err := b.measureEveryPage(ctx, engine, server); err != nil {
		return err
	}
	return b.measureChores(ctx, engine, in, server)
}

// measureIdling watches, at the full size, for as long as it takes each account to be reconciled once.
func (b *bench) measureIdling(ctx context.Context, engine string, in *install, server *process) error {
	progress("idling on", engine)
	if err := in.awaitFirstRuns(ctx); err != nil {
		return err
	}
	length := time.Duration(agedSize(b.Deliveries).of(310)) * time.Second
	before, beforeErr := server.processorTime()
	var sizes []int
	var memoryErr error
	for end := time.Now().Add(length); ctx.Err() == nil && memoryErr == nil && (sizes == nil || time.Now().Before(end)); {
		time.Sleep(min(length, time.Second))
		size, err := server.memory("VmRSS")
		sizes, memoryErr = append(sizes, size), err
	}
	if err := cmp.Or(ctx.Err(), memoryErr); err != nil {
		return err
	}
	after, afterErr := server.processorTime()
	share := 100 * (after - before).Seconds() / length.Seconds()
	b.table.set("… idling, of a core", "3%", engine, fmt.Sprintf("%.1f%%", share), share < 3)
	memory := fmt.Sprintf("%d MiB; %d at its most", median(sizes), slices.Max(sizes))
	b.table.set("… idling, memory", "80 MiB", engine, memory, median(sizes) < 80)
	return cmp.Or(beforeErr, afterErr)
}
