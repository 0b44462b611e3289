// Package operate tests the command line as an operator uses it.
package operate

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"io/fs"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

func wantRefused(t *testing.T, url, code string) {
	t.Helper()
	if _, err := pgx.Connect(harness.Context(t), url); harness.Code(err) != code {
		t.Errorf("login: got %v, want SQLSTATE %s", err, code)
	}
}

func TestBadSettingsStopTheStartBeforeAnyFileIsMade(t *testing.T) {
	dir := t.TempDir()
	config := filepath.Join(dir, "providers.toml")
	harness.Must(t, os.WriteFile(config, []byte("[providers.osm]\nkind = \"nominatim\"\nulr = \"x\"\n"), 0o600))
	data := filepath.Join(dir, "data")
	for flags, words := range map[string]string{
		"--listen 0.0.0.0:0": "--allow-plaintext",
		"--listen :0":        "--allow-plaintext",
		"--listen 0.0.0.0:0 --allow-plaintext --demo": "loopback",
		"--listen 127.0.0.1":                          "--listen",
		"--tls-cert a.pem":                            "go together",
		"--tls-cert a.pem --tls-key a.key":            "a.pem",
		"--metrics 9455":                              "--metrics",
		"--data=":                                     "--data is empty",
		"--max-memory lots":                           "not a size",
		"--max-connections 0":                         "--max-connections must be more than zero",
		"--max-depth 5000":                            "at most 1000",
		"--config " + config:                          "ulr",
	} {
		harness.Subcommand(t, append([]string{"serve", "--data", data}, strings.Fields(flags)...)...).WantFailure(t, words)
	}
	if _, err := os.Stat(data); err == nil {
		t.Error("a refused start made the data folder")
	}
}

func TestEveryFlagHasAnEnvironmentTwin(t *testing.T) {
	help := strings.Join(strings.Fields(harness.Subcommand(t, "serve", "--help").Output(t)), " ")
	for _, flag := range regexp.MustCompile(`--([a-z0-9-]+)`).FindAllStringSubmatch(help, -1) {
		if twin := "$CDBQUOTA_" + strings.ToUpper(strings.ReplaceAll(flag[1], "-", "_")); flag[1] != "help" && !strings.Contains(help, twin) {
			t.Errorf("%s has no %s", flag[0], twin)
		}
	}
	s := harness.NewServer(t)
	s.Env = append(s.Env, "CDBQUOTA_DEMO=true", "CDBQUOTA_MAX_STATEMENT=1kB", "CDBQUOTA_MAX_MEMORY=")
	s.Start()
	s.Demo().Connect(t).WantError("54000", "SELECT '"+strings.Repeat("x", 1000)+"'")
}

func TestHelpAndVersion(t *testing.T) {
	for args, words := range map[string]string{
		"": "reset-password", "help": "reset-password", "help backup": "backup <file>", "version": "cdbquota ", "--version": "cdbquota ",
	} {
		if output := harness.Subcommand(t, strings.Fields(args)...).Output(t); !strings.Contains(output, words) {
			t.Errorf("cdbquota %s printed %s", args, output)
		}
	}
}

func TestAMisplacedURLIsQuotedWithoutItsPassword(t *testing.T) {
	for url, shown := range map[string]string{
		"postgres://ann:sec@ret@127.0.0.1/db":              "postgres://ann:***@127.0.0.1/db\n",
		"postgres://127.0.0.1/db?password=secret&user=ann": "postgres://127.0.0.1/db?password=***&user=ann\n",
	} {
		harness.Subcommand(t, "migrate-ledger", url).WantFailure(t, shown)
	}
}

func wantPrivate(t *testing.T, folder string) {
	t.Helper()
	harness.Must(t, filepath.Walk(folder, func(path string, info fs.FileInfo, err error) error {
		if err == nil && info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s has mode %v", path, info.Mode())
		}
		return err
	}))
}

func TestDataFolderIsPrivateAndServesOneServer(t *testing.T) {
	s := harness.Start(t)
	wantPrivate(t, s.Data)
	s.Kill()
	for _, name := range []string{".", "ledger.db", "tables.db"} {
		harness.Must(t, os.Chmod(filepath.Join(s.Data, name), 0o755))
	}
	s.Start()
	wantPrivate(t, s.Data)
	for _, args := range [][]string{{"serve", "--listen", harness.FreeAddr(t)}, {"check"}, {"reset-password"}} {
		harness.Subcommand(t, append(args, "--data", s.Data)...).WantFailure(t, "already running")
	}
	s.Demo().Connect(t).Want("1", "SELECT 1")
}

func TestOperatorPasswordIsShownOnceAndCanBeReset(t *testing.T) {
	t.Parallel()
	lastWord := regexp.MustCompile(`(?m)password of .* (\S+)$`)
	s := harness.NewServer(t, "--failed-login-delay", "1ms")
	s.Env = nil
	s.Start()
	harness.Eventually(t, "the password is shown", func() bool { return lastWord.MatchString(s.Log()) })
	first := s.Login("admin", lastWord.FindStringSubmatch(s.Log())[1], "admin")
	first.Connect(t).Close()
	s.Restart()
	first.Connect(t).Close()
	s.Stop()
	if lastWord.MatchString(s.Log()) {
		t.Errorf("the second start showed a password:\n%s", s.Log())
	}

	reset := harness.Subcommand(t, "reset-password", "--data", s.Data)
	random := lastWord.FindStringSubmatch(reset.Output(t))[1]
	s.Start()
	s.Login("admin", random, "admin").Connect(t).Close()
	wantRefused(t, first.URL(), "28P01")
	s.Stop()

	reset.Env = []string{"CDBQUOTA_ADMIN_PASSWORD=chosen by me"}
	if output := reset.Output(t); strings.Contains(output, "chosen by me") {
		t.Errorf("a chosen password was shown: %s", output)
	}
	harness.Subcommand(t, "reset-password", "--data", s.Data, "nobody").WantFailure(t, "nobody")
	harness.Subcommand(t, "reset-password", "--data", t.TempDir()).WantFailure(t, "not a data folder")
	s.Start()
	s.Login("admin", "chosen by me", "admin").Connect(t)
}

func TestDemoUserNeedsTheFlag(t *testing.T) {
	t.Parallel()
	s := harness.Start(t)
	s.Demo().Connect(t).Exec("SELECT cdb_geocode_street_point('1 Quay Street')")
	s.Stop()
	s.Flags = []string{"--failed-login-delay", "1ms"}
	s.Start()
	wantRefused(t, s.Demo().URL(), "28P01")
	if used := s.Admin("demo").Connect(t).Used("hires_geocoder"); used != 1 {
		t.Errorf("used = %d, want 1", used)
	}
}

func TestCertificateMakesTLSRequired(t *testing.T) {
	t.Parallel()
	public, private, err := ed25519.GenerateKey(rand.Reader)
	harness.Must(t, err)
	template := &x509.Certificate{IPAddresses: []net.IP{{127, 0, 0, 1}}, NotAfter: time.Now().Add(time.Hour)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	harness.Must(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	harness.Must(t, err)
	save := func(kind string, der []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		harness.Must(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
		return path
	}
	certificatePath := save("CERTIFICATE", certificate)
	s := harness.Start(t, "--tls-cert", certificatePath, "--tls-key", save("PRIVATE KEY", key))

	wantRefused(t, s.Demo().URL()+"?sslmode=disable", "28000")
	conn, err := pgx.Connect(harness.Context(t), s.Demo().URL()+"?sslmode=verify-full&sslrootcert="+certificatePath)
	harness.Must(t, err)
	defer conn.Close(harness.Context(t))
	harness.Must(t, conn.Ping(harness.Context(t)))
}

func TestMetricsAndLogs(t *testing.T) {
	t.Parallel()
	addr := harness.FreeAddr(t)
	s := harness.NewServer(t, "--metrics", addr, "--log-level", "debug", "--log-format", "json", "--failed-login-delay", "1ms")
	s.Start()
	conn := s.NewOrg(t, "acme", 3).Connect(t)
	conn.WantError("53400", "SELECT cdb_geocode_street_point(i || ' Hidden Lane') FROM generate_series(1, 4) i")
	conn.WantError("22P02", "SELECT '9 Hidden Lane'::integer")
	conn.Exec("SELECT cdb_create_user('bob', 'acme', 'Hidden password')")
	wantRefused(t, s.Login("bob", "Hidden guess", "acme").URL(), "28P01")

	if status, body := harness.Get(t, addr, "/healthz"); status != http.StatusOK || body != "ok\n" {
		t.Errorf("/healthz: %d %s", status, body)
	}
	for _, series := range []string{
		`cdbquota_quota_used{org="acme",quota="hires_geocoder"} 3`, `cdbquota_quota_limit{org="acme",quota="hires_geocoder"} 3`,
		`cdbquota_charged_credits_total{quota="hires_geocoder"} 3`, `cdbquota_refusals_total{name="hires_geocoder",reason="quota"} 1`,
		`cdbquota_provider_call_seconds_count{operation="geocode",provider="stub"} 3`,
		`cdbquota_provider_errors_total{operation="geocode",provider="stub"} 0`, `cdbquota_quota_used{org="acme",quota="routing"} 0`,
		`cdbquota_ledger_commit_failures_total 0`, `cdbquota_connections 1`, `cdbquota_healthy 1`, `cdbquota_organizations 1`,
	} {
		harness.Eventually(t, "/metrics shows "+series, func() bool {
			_, body := harness.Get(t, addr, "/metrics")
			return strings.Contains(body, "\n"+series+"\n")
		})
	}
	s.Stop()
	if !strings.Contains(s.Log(), `"msg":"listening"`) {
		t.Error("the start was not logged")
	}
	for line := range strings.Lines(s.Log()) {
		if !json.Valid([]byte(line)) || strings.Contains(line, "Hidden") || strings.Contains(line, harness.AdminPassword) {
			t.Errorf("a log line is not JSON, or gives something away: %s", line)
		}
	}
}
