//go:build external

package clients

import (
	"regexp"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

// TestPsqlListings covers the commands whose output is not PostgreSQL's,
// because it has sizes, users or this server's own objects.
func TestPsqlListings(t *testing.T) {
	login := harness.Start(t).Demo()
	login.Connect(t).Exec(`
		CREATE TABLE shops (id serial PRIMARY KEY); INSERT INTO shops DEFAULT VALUES; COMMENT ON TABLE shops IS 'places';
		CREATE VIEW numbers AS SELECT id FROM shops`)
	for command, line := range map[string]string{
		`\d`:                       `public\|cdb_quotas\|view\|admin`,
		`\dt+`:                     `public\|shops\|table\|demo\|permanent\|heap\|8192 bytes\|places`,
		`\di+`:                     `public\|shops_pkey\|index\|demo\|shops\|permanent\|btree\|8192 bytes\|`,
		`\dv`:                      `public\|numbers\|view\|demo`,
		`\d cdb_quotas`:            `remaining\|numeric\|\|\|`,
		`\sv numbers`:              ` SELECT id FROM shops`,
		`\df cdb_*`:                `public\|cdb_enough_quota\|boolean\|service text, input_size numeric\|func`,
		`\df+ cdb_geocode_street*`: `public\|cdb_geocode_street_point\|geometry\|searchtext text, .*\|volatile\|.*\|\w+ .+`,
		`\sf cdb_enough_quota`:     ` RETURNS boolean`,
		`\dn+`:                     `public\|admin\|admin=UC/admin\n=U/admin\|standard public schema`,
		`\du`:                      `demo\|Create role\|\{\}`,
		`\l+`:                      `demo\|admin\|UTF8\|C\|C.UTF-8\|\|libc\|\|\d+ kB\|pg_default\|`,
		`\dx`:                      `postgis\|3\.3\.\d+\|public\|.*`,
		`\dx+ cdbquota`:            `function cdb_enough_quota\(text,numeric\)`,
		`\dT geometry`:             `public\|geometry\|.*`,
		`\dconfig cdb.*`:           `cdb.preflight\|off`,
	} {
		if output := login.Psql(command).Output(t); !regexp.MustCompile("(?m)^" + line + "$").MatchString(output) {
			t.Errorf("%s printed no line like %s:\n%s", command, line, output)
		}
	}

	// The rest list what this server has little or none of. Their queries must not fail,
	// though psql itself counts some empty listings as errors.
	others := `da db+ dc+ dC+ dd dD+ ddp dE+ des+ det+ deu+ dew+ dF+ dFd+ dFp dFt+ dg+ dl dL+ dm+ do+ dO+ dp dP+ drds dRp+ dRs+ ds+
		dT+ dX dy+ dA+ dAc+ dAf+ dAo dAp dS+ dfS dx+`
	result := login.Psql(`\`+strings.Join(strings.Fields(others), "\n\\"), "-v", "ON_ERROR_STOP=0").Run(t)
	want(t, "errors", result.Stderr, "")
	want(t, "exit code", result.ExitCode, 0)
}
