package scripts

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/engine/types"
)

// script is one file of testdata/sql. Its name is also its user's and its database's.
type script struct {
	name  string
	steps []step
}

func (s script) recordingPath() string { return harness.Path("testdata", "sql", s.name+".out") }

func eachScript(t *testing.T, test func(*testing.T, script)) {
	paths, err := filepath.Glob(harness.Path("testdata", "sql", "*.sql"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no scripts: %v", err)
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".sql")
		t.Run(name, func(t *testing.T) {
			text, err := os.ReadFile(path)
			harness.Must(t, err)
			steps, err := readSteps(string(text))
			harness.Must(t, err)
			test(t, script{name, steps})
		})
	}
}

func (s script) compare(t *testing.T, answers []string) {
	recording, err := os.ReadFile(s.recordingPath())
	harness.Must(t, err)
	recorded, err := readRecording(s.steps, string(recording))
	harness.Must(t, err)
	for i, step := range s.steps {
		if lines := difference(recorded[i], answers[i]); lines != "" {
			t.Errorf("%s.sql:%d: %s%s", s.name, step.line, step.sql, lines)
		}
	}
}

func TestScripts(t *testing.T) {
	server := harness.Start(t)
	eachScript(t, func(t *testing.T, s script) {
		answers, err := target{url: server.NewOrg(t, s.name, 0).URL(), typeName: typeName}.play(harness.Context(t), s.steps)
		harness.Must(t, err)
		s.compare(t, answers)
	})
}

// typeName calls a table's row type "record", because each server numbers those its own way.
func typeName(oid uint32) string {
	if t := types.ByOID(oid); t != nil {
		return t.Name
	}
	const firstUserOID = 16384
	if oid >= firstUserOID {
		return "record"
	}
	return "unknown type"
}

func TestDifferenceFindsEveryChange(t *testing.T) {
	const want = "a:int4\n1\nSELECT 1\n"
	for _, got := range []string{"b:int4\n1\nSELECT 1\n", "a:int4\nSELECT 1\n", want + "\n", "ERROR 42601\n" + remarkPrefix + "x\n"} {
		if difference(want, got) == "" {
			t.Errorf("%q passes for %q", got, want)
		}
	}
}
