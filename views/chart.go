package views

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"tillhook/models/ledger"
	"tillhook/models/lists"
	"tillhook/models/money"
	"tillhook/models/reports"
)

// chart is stacked bars over a span.
type chart struct {
	title  string
	series []string // from the bottom up
	bars   []chartBar
	// exact writes a value in full, and unit is how many of it make one on the axis.
	exact func(int64) string
	unit  int64
}

type chartBar struct {
	name, tick, path string
	values           []int64
}

func (b chartBar) total() (sum int64) {
	for _, value := range b.values {
		sum += value
	}
	return sum
}

func newBar(span reports.Span, path string, values ...int64) chartBar {
	bar := chartBar{name: spanName(span), tick: span.From.Format("2 Jan"), path: path, values: values}
	if span.Days() == 0 {
		bar.tick = span.From.Format("15:04")
	}
	return bar
}

func spanName(span reports.Span) string {
	switch span.Days() {
	case 0:
		return span.From.Format("15:04") + " to " + span.Before.Format("15:04")
	case 1:
		return span.From.Format("Mon 2 Jan 2006")
	}
	return span.From.Format("2 Jan") + " to " + span.LastDay().Format("2 Jan 2006")
}

// chartedCurrency is the one that the URL names, or else the busiest.
func (p OverviewPage) chartedCurrency(ctx context.Context) (currency string) {
	for _, total := range p.moved() {
		if currency == "" || total.Currency == filterValue(ctx, "currency") {
			currency = total.Currency
		}
	}
	return currency
}

func (p OverviewPage) takingsChart(currency string) chart {
	unit, _ := money.ParseMajor("1", currency) // which cannot fail
	c := chart{
		title:  "Money in",
		series: []string{"received"},
		unit:   unit,
		exact:  func(minor int64) string { return money.Format(minor, currency) },
	}
	for _, bar := range p.Bars {
		c.bars = append(c.bars, newBar(bar.Span, movedPath(bar.Span, lists.MovedIn, currency), bar.MoneyIn[currency]))
	}
	return c
}

func (p OverviewPage) deliveriesChart(ctx context.Context) chart {
	c := chart{title: "Deliveries by signature", unit: 1, exact: number}
	for _, signature := range ledger.Signatures {
		c.series = append(c.series, string(signature))
	}
	for _, bar := range p.Bars {
		var values []int64
		for _, signature := range ledger.Signatures {
			values = append(values, bar.Deliveries[signature])
		}
		c.bars = append(c.bars, newBar(bar.Span, withQuery("/deliveries", spanQuery(bar.Span)), values...))
	}
	return c
}

func (c chart) seriesTotal(i int) (sum int64) {
	for _, bar := range c.bars {
		sum += bar.values[i]
	}
	return sum
}

// gridLines is how many steps the axis has.
const gridLines = 4

// step is a round number, of which gridLines reach the tallest bar.
func (c chart) step() int64 {
	var tallest int64
	for _, bar := range c.bars {
		tallest = max(tallest, bar.total())
	}
	for power := c.unit; ; power *= 10 {
		for _, times := range []int64{1, 2, 3, 5} {
			if times*power >= (tallest+gridLines-1)/gridLines {
				return times * power
			}
		}
	}
}

func (c chart) axisLabel(value int64) string {
	whole := float64(value / c.unit)
	for _, suffix := range []string{"", "k", "M", "B"} {
		if whole < 1000 {
			return strconv.FormatFloat(whole, 'f', -1, 64) + suffix
		}
		whole /= 1000
	}
	return strconv.FormatFloat(whole, 'f', -1, 64) + "T"
}

func percent(fraction float64) string {
	return strconv.FormatFloat(math.Round(fraction*1e4)/100, 'f', -1, 64) + "%"
}

// across is a position or a width, counted in bars.
func (c chart) across(bars float64) string { return percent(bars / float64(len(c.bars))) }

type segment struct{ series, top, height string }

func (c chart) segments(bar chartBar, step int64) (segments []segment) {
	top := 1.0
	for i, value := range bar.values {
		if value > 0 {
			height := max(float64(value)/float64(step*gridLines), 0.01) // one bad delivery among thousands must show
			top -= height
			segments = append(segments, segment{c.series[i], percent(top), percent(height)})
		}
	}
	return segments
}

// hasTick keeps to four labels, which fit on a phone.
func (c chart) hasTick(i int) bool { return i%((len(c.bars)+3)/4) == 0 }

// reading is a bar's values in words.
func (c chart) reading(bar chartBar) string {
	if len(c.series) == 1 {
		return c.exact(bar.values[0])
	}
	var parts []string
	for i, value := range bar.values {
		if value > 0 {
			parts = append(parts, fmt.Sprint(c.exact(value), " ", c.series[i]))
		}
	}
	if len(parts) == 0 {
		return "None"
	}
	return strings.Join(parts, ", ")
}
