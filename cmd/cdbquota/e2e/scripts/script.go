// Package scripts plays the SQL scripts of testdata/sql and writes down what a
// server answers, so that cdbquota can be compared with real PostgreSQL.
//
// A statement ends at a line that ends in a semicolon, and goes to the server as
// one simple query. The data of COPY FROM STDIN follows it, up to a line "\.".
// A line "\session NAME" switches to another connection. In a statement, the
// comment "-- unordered" sorts the rows, and "-- message" records an error's
// message beside its SQLSTATE.
package scripts

import (
	"fmt"
	"regexp"
	"strings"
)

// step is one query of a script.
type step struct {
	line     int
	session  string
	sql      string
	copyData string
}

var (
	statementEnd = regexp.MustCompile(`;\s*(--.*)?\s*$`)
	copyIn       = regexp.MustCompile(`(?is)^\s*COPY\s.*\sFROM\s+STDIN\b`)
	copyOut      = regexp.MustCompile(`(?is)^\s*COPY\s.*\sTO\s+STDOUT\b`)
)

func readSteps(script string) ([]step, error) {
	var steps []step
	var next step
	number, inData := 0, false
	for line := range strings.Lines(script) {
		number++
		trimmed := strings.TrimSpace(line)
		switch {
		case inData && trimmed == `\.`:
			inData = false
		case inData:
			steps[len(steps)-1].copyData += line
		case next.sql == "" && (trimmed == "" || strings.HasPrefix(trimmed, "--")):
		case next.sql == "" && strings.HasPrefix(trimmed, `\session `):
			next.session = trimmed
		default:
			if next.sql == "" {
				next.line = number
			}
			next.sql += line
			if statementEnd.MatchString(line) {
				steps, inData = append(steps, next), copyIn.MatchString(next.sql)
				next = step{session: next.session}
			}
		}
	}
	if next.sql != "" || inData {
		return nil, fmt.Errorf(`line %d: the script ends before a semicolon or "\."`, number)
	}
	return steps, nil
}
