package bridge

import (
	"maps"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestParseTarget(t *testing.T) {
	for address, want := range map[string]Target{
		"postgres://ann@127.0.0.1":                           {"ann", "hunter2", map[string]string{"host": "127.0.0.1"}},
		"postgresql://a%40b:p%27w@[::1]:7/acme":              {"a@b", "p'w", map[string]string{"host": "::1", "port": "7", "dbname": "acme"}},
		"postgres:///?host=localhost&user=ann&password=a+b":  {"ann", "a+b", map[string]string{"host": "localhost"}},
		"postgres://ann@localhost?sslmode=require&port=6432": {"ann", "hunter2", map[string]string{"host": "localhost", "sslmode": "require", "port": "6432"}},
	} {
		options := maps.Clone(defaultOptions)
		maps.Copy(options, want.Options)
		want.Options = options
		got, err := ParseTarget(address, "hunter2")
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", address, err, diff)
		}
	}
}

func TestABadTargetIsRefusedWithoutItsPassword(t *testing.T) {
	for address, words := range map[string]string{
		"localhost:5455":                           "of the form",
		"http://ann:hunter2@localhost":             "of the form",
		"postgres://ann:hunter2@localhost:x":       "of the form",
		"postgres://ann:hunter2@localhost/db#x":    "of the form",
		"postgres://localhost?password=hunter2":    "a user and a host",
		"postgres://ann:hunter2@/db":               "a user and a host",
		"postgres://ann:hunter2@localhost:70000":   "port",
		"postgres://ann@localhost?password=hunt%2": "name=value",
		"postgres://ann@localhost":                 "PGPASSWORD",
		"postgres://ann:hunter2%00@localhost":      "UTF-8",
		"postgres://ann:hunter2%ff@localhost":      "UTF-8",
	} {
		if _, err := ParseTarget(address, ""); err == nil || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "hunt") {
			t.Errorf("%s: got %v, want an error with %q", address, err, words)
		}
	}
}
