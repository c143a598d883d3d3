package simulation_test

import (
	"flag"
	"fmt"
	"maps"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"tillhook/web/internal/simulation"
	"tillhook/web/webtest"
)

var (
	seeds    = flag.String("seeds", "", "run this seed, or these (1-1000), in place of the fixed ones")
	postgres = flag.Bool("postgres", false, "run the -seeds on PostgreSQL")
	replicas = flag.Int("replicas", 1, "run the -seeds with this many, on PostgreSQL")
	history  = flag.Bool("history", false, "print all that happened")
)

func TestMain(m *testing.M) {
	debug.SetGCPercent(600) // a shop's heap is small, and would be collected all the time
	m.Run()
}

// run fails with the seed and what led to the breach.
func run(t *testing.T, db *webtest.Database, seed uint64, replicas int) simulation.Outcome {
	outcome := simulation.Run(t, db, seed, replicas)
	if *history {
		t.Log("\n" + strings.Join(outcome.History, "\n"))
	}
	if b := outcome.Breach; b != nil {
		t.Errorf("seed %d breaks rule %d: %s\nRepeat it with -seeds %[1]d -replicas %[5]d, and add -history for more than this:\n%[4]s",
			seed, b.Rule, b.What, outcome.Story, replicas)
	}
	return outcome
}

// fixedSeeds say what each has found.
var fixedSeeds = map[uint64]string{
	8:   "a settlement that also had a stranger's payments counted wholly as one merchant's",
	24:  "a rest that was only pending when cash was handed back was taken to have come first",
	26:  "the doctor found fault with a refund that was nobody's, after the oldest merchant had been deleted",
	40:  "a surplus was to be given back while a rejected webhook said that its payment was reversed",
	49:  "a failed cashout was to be sent again while a rejected webhook said that it had been",
	58:  "a restore takes back the update that gave a payment its sale",
	60:  "a second try that failed beside one that went through was to be sent again",
	80:  "a part that came and went while a backup aged left the charge's version lower",
	83:  "an attempt that other money had ended ran out after a restore, at a lower version",
	86:  "a failed attempt said to try again, though its sale had money in another currency",
	104: "a bill that only a list had shown was dated when it was issued",
	108: "learning a refund's amount raised a charge's version by a step that a restore lost",
	118: "a payment in another currency, learnt again, left the charge's version lower",
	127: "far to the east, a failed attempt before an invoice was paid was taken for a disagreement",
	157: "as 108, on a sale with a rest",
	162: "two refunds of a failed payment came under one version",
	191: "a charge's last message was dropped as a repeat, after an earlier standing had overtaken it",
	206: "after a restore, a charge that had been paid and reversed was not told of again",
	643: "the update that gave an invoice its time was a step that a restore lost",
	803: "as 643, after a failed attempt",
}

func skipIfOthersAreAskedFor(t *testing.T) {
	if *seeds != "" || *mutate {
		t.Skip("other seeds were asked for")
	}
	t.Parallel()
}

func TestFixedSeeds(t *testing.T) {
	skipIfOthersAreAskedFor(t)
	chosen := slices.Sorted(maps.Keys(fixedSeeds))
	if !webtest.Thorough() {
		chosen = chosen[:1]
	}
	for _, seed := range chosen {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			run(t, webtest.SQLite(t), seed, 1)
		})
	}
}

// PostgreSQL takes several times as long, so it gets few seeds.
func TestASeedHasTheSameHistoryOnEitherDatabase(t *testing.T) {
	skipIfOthersAreAskedFor(t)
	for _, seed := range []uint64{1, 2} {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			other := webtest.Postgres(t)
			first := run(t, webtest.SQLite(t), seed, 1).History
			assert.Greater(t, len(first), 500)
			assert.Equal(t, first, run(t, other, seed, 1).History)
		})
	}
}

func TestTwoReplicas(t *testing.T) {
	skipIfOthersAreAskedFor(t)
	for _, seed := range []uint64{3, 4} {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			run(t, webtest.Postgres(t), seed, 2)
		})
	}
}

func TestSeeds(t *testing.T) {
	if *seeds == "" || *mutate {
		t.Skip("give -seeds 1-1000 to run that many shops")
	}
	var from, to uint64
	read, _ := fmt.Sscanf(*seeds, "%d-%d", &from, &to)
	require.NotZero(t, read, "write -seeds as 7, or as 1-1000")
	var mu sync.Mutex
	counts, shops := map[string]int{}, 0
	t.Cleanup(func() {
		fmt.Printf("%d shop-days:", shops*simulation.Days)
		for _, sort := range slices.Sorted(maps.Keys(counts)) {
			fmt.Printf(" %s %d;", sort, counts[sort])
		}
		fmt.Println()
	})
	newDatabase := webtest.SQLite
	if *postgres || *replicas > 1 {
		newDatabase = webtest.Postgres
	}
	// Parallel subtests would start in no order, and report only once all had ended.
	var running errgroup.Group
	running.SetLimit(runtime.GOMAXPROCS(0))
	for seed := from; seed <= max(from, to); seed++ {
		running.Go(func() error {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				outcome := run(t, newDatabase(t), seed, *replicas)
				mu.Lock()
				defer mu.Unlock()
				shops++
				for sort, count := range outcome.Counts {
					counts[sort] += count
				}
			})
			return nil
		})
	}
	require.NoError(t, running.Wait())
}
