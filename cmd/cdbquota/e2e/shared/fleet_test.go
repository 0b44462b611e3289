//go:build external

package shared

import (
	"log"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/store/pgtest"
)

// unreachable is the SQLSTATE of a ledger that does not answer.
const unreachable = "58000"

// steady is the PostgreSQL of the tests that never stop it.
var steady *pgtest.Cluster

func TestMain(m *testing.M) {
	var err error
	if steady, err = pgtest.Start(); err != nil {
		log.Fatal(err)
	}
	defer steady.Close()
	m.Run()
}

func newLedger(t *testing.T) (url string) { return steady.URL(steady.NewDatabase(t)) }

// fleet is demo servers on one ledger.
type fleet struct {
	t       *testing.T
	url     string
	servers []*harness.Server
	metrics []string
}

// startFleet starts all its servers at the same moment.
func startFleet(t *testing.T, url string, size int, flags ...string) *fleet {
	f := newFleet(t, url, size, flags...)
	f.start()
	return f
}

func newFleet(t *testing.T, url string, size int, flags ...string) *fleet {
	f := &fleet{t: t, url: url}
	for range size {
		metrics := harness.FreeAddr(t)
		f.servers = append(f.servers, harness.NewServer(t, append([]string{"--demo", "--ledger", url, "--metrics", metrics}, flags...)...))
		f.metrics = append(f.metrics, metrics)
	}
	return f
}

func (f *fleet) start() {
	var starts sync.WaitGroup
	errs := make([]error, len(f.servers))
	for i, s := range f.servers {
		starts.Go(func() { errs[i] = s.TryStart() })
	}
	starts.Wait()
	for _, err := range errs {
		harness.Must(f.t, err)
	}
}

func (f *fleet) demo(server int) *harness.Conn { return f.servers[server].Demo().Connect(f.t) }

func (f *fleet) operator(server int) *harness.Conn {
	return f.servers[server].Admin("demo").Connect(f.t)
}

// awaitHealth waits until every server's /healthz has the status and the words.
func (f *fleet) awaitHealth(status int, words string) {
	f.t.Helper()
	for _, addr := range f.metrics {
		harness.Eventually(f.t, "/healthz says "+words, func() bool {
			got, body := harness.Get(f.t, addr, "/healthz")
			return got == status && strings.Contains(body, words)
		})
	}
}

func (f *fleet) awaitRecovery() {
	f.t.Helper()
	f.awaitHealth(http.StatusOK, "ok")
}

// check stops the first server, and has "cdbquota check" verify the ledger.
func (f *fleet) check() (summary string) {
	f.t.Helper()
	f.servers[0].Stop()
	return harness.Subcommand(f.t, "check", "--data", f.servers[0].Data, "--ledger", f.url).Output(f.t)
}

// letASecondPass waits out the promised staleness. What follows it is not a race:
// a server that has fallen further behind must catch up before it answers.
func letASecondPass() { time.Sleep(time.Second) }

func wantWords(t *testing.T, text, words string) {
	t.Helper()
	if !strings.Contains(text, words) {
		t.Errorf("%q lacks %q", text, words)
	}
}
