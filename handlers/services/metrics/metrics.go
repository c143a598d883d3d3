// Package metrics is what Prometheus is told. Counters are this process's own; gauges about the database are the same on every replica.
package metrics

import (
	"context"
	"net/http"
	"net/http/pprof"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"tillhook/models"
	"tillhook/models/connections"
	"tillhook/models/ledger"
	"tillhook/models/people"
	"tillhook/models/reports"
	"tillhook/models/storage"
)

// Metrics are one server's.
type Metrics struct {
	// Waiting is how many deliveries are waiting to be stored.
	Waiting prometheus.Gauge

	registry                         *prometheus.Registry
	deliveries, refused, jobFailures *prometheus.CounterVec
	commits                          prometheus.Histogram
	stalled                          *prometheus.GaugeVec
}

func New(store *models.Store) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	registry.MustRegister(stored{db: store.DB, connections: store.Connections, reports: store.Reports})
	add := promauto.With(registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return add.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	m := &Metrics{
		registry:    registry,
		deliveries:  counter("tillhook_deliveries_total", "Deliveries stored, by their first verdict.", "signature", "outcome"),
		refused:     counter("tillhook_webhooks_not_stored_total", "Webhooks answered without being stored.", "status"),
		jobFailures: counter("tillhook_job_failures_total", "Failed attempts at background work.", "job"),
		Waiting:     add.NewGauge(prometheus.GaugeOpts{Name: "tillhook_ingest_queue_depth", Help: "Deliveries waiting to be stored."}),
		stalled: add.NewGaugeVec(prometheus.GaugeOpts{
			Name: "tillhook_job_stalled", Help: "1 while background work has finished no pass for a minute.",
		}, []string{"job"}),
		commits: add.NewHistogram(prometheus.HistogramOpts{
			Name: "tillhook_commit_seconds", Help: "Time to store a batch of deliveries.", Buckets: prometheus.ExponentialBuckets(0.001, 2, 14),
		}),
	}
	// A series that first appears at 1 shows no increase.
	for _, job := range []string{"confirm", "forward", "index", "prune", "reconcile", "reindex", "replay", "review"} {
		m.jobFailures.WithLabelValues(job)
	}
	m.refused.WithLabelValues(strconv.Itoa(http.StatusServiceUnavailable))
	return m
}

// Stored counts a commit.
func (m *Metrics) Stored(deliveries []*ledger.Delivery, took time.Duration) {
	m.commits.Observe(took.Seconds())
	for _, d := range deliveries {
		if d.Origin != ledger.OriginReconcile || d.Outcome != ledger.Duplicate { // which is not logged
			m.deliveries.WithLabelValues(string(d.Signature), string(d.Outcome)).Inc()
		}
	}
}

// NotStored counts a webhook that was turned away.
func (m *Metrics) NotStored(status int) { m.refused.WithLabelValues(strconv.Itoa(status)).Inc() }

// JobFailed counts a failed attempt.
func (m *Metrics) JobFailed(job string) { m.jobFailures.WithLabelValues(job).Inc() }

// JobStalled says how a routine stands.
func (m *Metrics) JobStalled(job string, stalled bool) {
	if gauge := m.stalled.WithLabelValues(job); stalled {
		gauge.Set(1)
	} else {
		gauge.Set(0)
	}
}

// Handler serves /metrics, and profiles. It leaves out pprof's command line, which may hold a key.
func (m *Metrics) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError}))
	mux.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
	mux.Handle("GET /debug/pprof/heap", pprof.Handler("heap"))
	return mux
}

// stored reads the gauges that live in the database.
type stored struct {
	db          *storage.DB
	connections *connections.Store
	reports     *reports.Store
}

var (
	queueDepth   = prometheus.NewDesc("tillhook_job_queue_depth", "Background work still to be done.", []string{"queue"}, nil)
	openItems    = prometheus.NewDesc("tillhook_attention_items", "Open items under Needs attention.", nil, nil)
	reconcileAge = prometheus.NewDesc("tillhook_last_good_reconcile_age_seconds",
		"Time since a run last read everything, or else since the connection was added.", []string{"connection", "provider", "mode"}, nil)
)

func (stored) Describe(to chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{queueDepth, openItems, reconcileAge} {
		to <- desc
	}
}

// Collect leaves out what it cannot read, so that the counters still show while the database is down.
func (s stored) Collect(to chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	if waiting, err := s.reports.Waiting(ctx); err == nil {
		for queue, count := range waiting {
			to <- prometheus.MustNewConstMetric(queueDepth, prometheus.GaugeValue, float64(count), queue)
		}
	}
	if count, err := s.reports.AttentionCount(ctx, people.Everything); err == nil {
		to <- prometheus.MustNewConstMetric(openItems, prometheus.GaugeValue, float64(count))
	}
	dir, err := s.connections.Directory(ctx)
	if err != nil {
		return
	}
	for _, mode := range connections.Modes {
		all, err := s.reports.Health(ctx, dir, mode)
		for _, h := range all {
			since := h.CreatedAt
			if h.LastGoodRun != nil {
				since = h.LastGoodRun.FinishedAt
			}
			for _, c := range h.Account.Members {
				if age := s.db.Now().Sub(since.Time()).Seconds(); err == nil && c.Reconciles() {
					to <- prometheus.MustNewConstMetric(reconcileAge, prometheus.GaugeValue, age, c.ID.String(), c.ProviderName, string(mode))
				}
			}
		}
	}
}
