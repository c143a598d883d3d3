package main

import (
	"context"
	"fmt"
	"time"
)

var timesThePeer = map[string]float64{"sqlite": 7, "postgres": 5}

// compareIngest takes the references and each engine in turn, round after round, so that all meet the same machine.
func (b *bench) compareIngest(ctx context.Context) error {
	rates, p99s := map[string][]float64{}, map[string][]time.Duration{}
	for round := range b.Rounds {
		for _, name := range append([]string{"peer", "syncing peer", "ceiling"}, b.Engines...) {
			result, err := b.burstNamed(ctx, name)
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			rates[name], p99s[name] = append(rates[name], result.rate), append(p99s[name], result.p99)
			progress(fmt.Sprintf("round %d, %s: %.0f/s, %s", round+1, name, result.rate, ms(result.p99)))
		}
	}
	peer, syncing, ceiling := median(rates["peer"]), median(rates["syncing peer"]), median(rates["ceiling"])
	for _, engine := range b.Engines {
		rate, p99 := median(rates[engine]), median(p99s[engine])
		b.table.set("Ingest", "", engine, fmt.Sprintf("%.0f/s", rate), true)
		b.table.set(fmt.Sprintf("… beside the peer's %.0f/s", peer), "7 and 5 times",
			engine, fmt.Sprintf("%.1f times", rate/peer), rate >= timesThePeer[engine]*peer)
		b.table.set(fmt.Sprintf("… beside the peer's %.0f/s when it syncs too", syncing),
			"", engine, fmt.Sprintf("%.1f times", rate/syncing), true)
		b.table.set(fmt.Sprintf("… beside the ceiling's %.0f/s", ceiling), "", engine, fmt.Sprintf("%.0f%%", 100*rate/ceiling), true)
		b.table.set("… 99th-percentile answer", "100 ms", engine, ms(p99), p99 <= 100*time.Millisecond)
	}
	return nil
}

func (b *bench) burstNamed(ctx context.Context, name string) (burst, error) {
	switch name {
	case "peer":
		return b.burstOfPeer(ctx, "")
	case "syncing peer":
		return b.burstOfPeer(ctx, ` && exec sync -d \"$0\"`)
	case "ceiling":
		return b.burstOfCeiling(ctx)
	}
	return b.burstOfEmpty(ctx, name)
}
