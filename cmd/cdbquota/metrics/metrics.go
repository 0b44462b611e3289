// Package metrics serves /metrics and /healthz.
package metrics

import (
	"fmt"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"cdbquota/sqlfuncs/provider"
	"cdbquota/store/ledger"
)

// Metrics gathers what the ledger and the providers report.
type Metrics struct {
	registry *prometheus.Registry
	factory  promauto.Factory
}

// New returns metrics that hold only those of the process.
func New() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return &Metrics{registry: registry, factory: promauto.With(registry)}
}

func (m *Metrics) counter(name, help string, labels ...string) *prometheus.CounterVec {
	return m.factory.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
}

// timer has buckets that double from the shortest time.
func (m *Metrics) timer(name, help string, shortest time.Duration, labels ...string) *prometheus.HistogramVec {
	const buckets = 15
	return m.factory.NewHistogramVec(prometheus.HistogramOpts{
		Name: name, Help: help, Buckets: prometheus.ExponentialBuckets(shortest.Seconds(), 2, buckets),
	}, labels)
}

// ObserveLedger adds the ledger's metrics. It may be called once.
func (m *Metrics) ObserveLedger() ledger.Observer {
	commits := m.timer("cdbquota_ledger_commit_seconds", "Time to commit one group of changes.", 125*time.Microsecond).WithLabelValues()
	changes := m.counter("cdbquota_ledger_changes_total", "Changes in the groups that were committed.").WithLabelValues()
	failures := m.counter("cdbquota_ledger_commit_failures_total", "Commits that failed.").WithLabelValues()
	charged := m.counter("cdbquota_charged_credits_total", "Credits charged, in all organizations.", "quota")
	refusals := m.counter("cdbquota_refusals_total", "Calls refused by a quota or a rate limit.", "name", "reason")
	return ledger.Observer{
		Committed: func(took time.Duration, count int, err error) {
			if commits.Observe(took.Seconds()); err != nil {
				failures.Inc()
			} else {
				changes.Add(float64(count))
			}
		},
		Charged: func(quota string, credits float64) { charged.WithLabelValues(quota).Add(credits) },
		Refused: func(name string, rateLimited bool) {
			reason := "quota"
			if rateLimited {
				reason = "rate_limit"
			}
			refusals.WithLabelValues(name, reason).Inc()
		},
	}
}

// ObserveProviders adds the providers' metrics. It may be called once.
func (m *Metrics) ObserveProviders() provider.Observer {
	calls := m.timer("cdbquota_provider_call_seconds", "Time of a call, with its retries.", 2*time.Millisecond, "provider", "operation")
	failures := m.counter("cdbquota_provider_errors_total", "Calls that failed after their retries.", "provider", "operation")
	return func(name string, operation provider.Operation, took time.Duration, err error) {
		calls.WithLabelValues(name, string(operation)).Observe(took.Seconds())
		// A series that began at 1 would hide the first failure from rate().
		if failed := failures.WithLabelValues(name, string(operation)); err != nil {
			failed.Inc()
		}
	}
}

// Sources is what is read at each request.
type Sources struct {
	Ledger      *ledger.Ledger
	Health      func() error
	Connections func() int
}

// Handler serves both paths. It may be called once.
func (m *Metrics) Handler(s Sources) http.Handler {
	m.registry.MustRegister(quotaCollector{s.Ledger})
	m.factory.NewGaugeFunc(prometheus.GaugeOpts{Name: "cdbquota_connections", Help: "Clients that are logged in."},
		func() float64 { return float64(s.Connections()) })
	m.factory.NewGaugeFunc(prometheus.GaugeOpts{Name: "cdbquota_healthy", Help: "1 while /healthz answers 200."},
		func() float64 {
			if s.Health() != nil {
				return 0
			}
			return 1
		})
	const maxScrapes = 4
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{MaxRequestsInFlight: maxScrapes}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if err := s.Health(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	return mux
}
