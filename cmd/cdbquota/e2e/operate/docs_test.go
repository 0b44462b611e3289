package operate

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

func TestManualMatchesTheServer(t *testing.T) {
	t.Parallel()
	manual, err := os.ReadFile(harness.Path("docs", "operations.md"))
	harness.Must(t, err)
	help := harness.Subcommand(t, "serve", "--help").Output(t)
	for _, flag := range regexp.MustCompile(`--[a-z0-9-]+`).FindAllString(help, -1) {
		if flag != "--help" && !strings.Contains(string(manual), "`"+flag+"`") {
			t.Errorf("the manual lacks %s", flag)
		}
	}
	s := harness.NewServer(t)
	s.Start()
	s.Admin("admin").Connect(t).Exec(harness.CodeBlocks(t, "docs/operations.md", "sql")[0])
	s.Login("ann", "a long password", "acme").Connect(t).Want("t", "SELECT cdb_enough_quota('hires_geocoder', 10000)")
}
