package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"cdbquota/store/ledger"
)

// maxOrgs bounds the organizations that get series of their own.
const maxOrgs = 1000

var (
	quotaLabels = []string{"org", "quota"}
	orgsDesc    = prometheus.NewDesc("cdbquota_organizations", "Organizations in the ledger.", nil, nil)
	usedDesc    = prometheus.NewDesc("cdbquota_quota_used", "Use in the present period.", quotaLabels, nil)
	limitDesc   = prometheus.NewDesc("cdbquota_quota_limit", "The quota with its grants; absent if unlimited.", quotaLabels, nil)
)

// quotaCollector reports where each quota that is in use, or has been set, stands.
type quotaCollector struct{ ledger *ledger.Ledger }

func (quotaCollector) Describe(descs chan<- *prometheus.Desc) {
	descs <- orgsDesc
	descs <- usedDesc
	descs <- limitDesc
}

func (c quotaCollector) Collect(metrics chan<- prometheus.Metric) {
	orgs := c.ledger.Orgs()
	metrics <- prometheus.MustNewConstMetric(orgsDesc, prometheus.GaugeValue, float64(len(orgs)))
	for _, org := range orgs[:min(len(orgs), maxOrgs)] {
		// A shared ledger that is out of reach has no figures, which cdbquota_healthy shows.
		quotas, _ := org.Quotas()
		for _, q := range quotas {
			if q.Used.IsZero() && (q.Unlimited || q.Limit.IsZero()) {
				continue
			}
			metrics <- prometheus.MustNewConstMetric(usedDesc, prometheus.GaugeValue, q.Used.Float(), org.Name(), q.Name)
			if !q.Unlimited {
				metrics <- prometheus.MustNewConstMetric(limitDesc, prometheus.GaugeValue, q.Limit.Float(), org.Name(), q.Name)
			}
		}
	}
}
