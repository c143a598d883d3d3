package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
)

// table is the results, in Markdown.
type table []*row

type row struct {
	measure, target string
	cells           map[string]string // by engine
}

// set records a result, and marks one that misses its target.
func (t *table) set(measure, target, engine, result string, reached bool) {
	i := slices.IndexFunc(*t, func(r *row) bool { return r.measure == measure })
	if i < 0 {
		i, *t = len(*t), append(*t, &row{measure, target, map[string]string{}})
	}
	if !reached {
		result += " **missed**"
	}
	(*t)[i].cells[engine] = result
}

func (t table) print(w io.Writer, engines []string) {
	titles := strings.NewReplacer(sqlite, "SQLite", postgres, "PostgreSQL", away, "PostgreSQL away").Replace(strings.Join(engines, " | "))
	lines := []string{"| Measure | " + titles + " | Target |", strings.Repeat("|---", len(engines)+2) + "|"}
	for _, r := range t {
		cells := []string{r.measure}
		for _, engine := range engines {
			cells = append(cells, r.cells[engine])
		}
		lines = append(lines, "| "+strings.Join(append(cells, r.target), " | ")+" |")
	}
	_, _ = fmt.Fprintln(w, strings.Join(lines, "\n"))
}

func percentile[T cmp.Ordered](values []T, p int) T {
	return slices.Sorted(slices.Values(values))[min(len(values)*p/100, len(values)-1)]
}

func median[T cmp.Ordered](values []T) T { return percentile(values, 50) }

func ms(d time.Duration) string {
	if d < 10*time.Millisecond {
		return fmt.Sprintf("%.1f ms", d.Seconds()*1000)
	}
	return fmt.Sprintf("%d ms", d.Milliseconds())
}

func share(part, whole float64) string { return fmt.Sprintf("%.0f/s, %.0f%%", part, 100*part/whole) }
