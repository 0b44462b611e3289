package harness

import (
	"strings"
	"testing"
)

// Step is a statement of a page of the manual.
type Step struct {
	// User is named by the last "-- as" line before it, and is demo at first.
	User string
	sql  string
	// want holds the lines after it that begin "-->": rows, or ERROR and a SQLSTATE.
	want []string
}

// Steps returns the statements of a page's SQL blocks.
func Steps(t testing.TB, page string) []Step {
	t.Helper()
	return StepsOf(strings.Join(CodeBlocks(t, page, "sql"), ""))
}

// StepsOf returns the statements of a script. Each ends with a line that ends in a semicolon.
func StepsOf(script string) (steps []Step) {
	user, sql := "demo", ""
	for line := range strings.Lines(script) {
		line = strings.TrimSuffix(line, "\n")
		if name, ok := strings.CutPrefix(line, "-- as "); ok {
			user = name
		} else if want, ok := strings.CutPrefix(line, "--> "); ok {
			steps[len(steps)-1].want = append(steps[len(steps)-1].want, want)
		} else if sql += line + "\n"; strings.HasSuffix(line, ";") {
			steps, sql = append(steps, Step{User: user, sql: sql}), ""
		}
	}
	return steps
}

// Play runs the statement, and fails the test unless it does what the page says.
func (s Step) Play(c *Conn) {
	c.t.Helper()
	want := strings.Join(s.want, "\n")
	if code, ok := strings.CutPrefix(want, "ERROR "); ok {
		c.WantError(code, s.sql)
	} else if want != "" {
		c.Want(want, s.sql)
	} else {
		c.Exec(s.sql)
	}
}
