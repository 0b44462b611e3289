package harness

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// CodeBlocks returns the fenced blocks of one language in a Markdown file of
// the repository, and ends the test if there are none.
func CodeBlocks(t testing.TB, file, language string) []string {
	t.Helper()
	text, err := os.ReadFile(Path(file))
	Must(t, err)
	var blocks []string
	fence := regexp.MustCompile("(?ms)^```" + regexp.QuoteMeta(language) + "\n(.*?)^```$")
	for _, match := range fence.FindAllSubmatch(text, -1) {
		blocks = append(blocks, string(match[1]))
	}
	if len(blocks) == 0 {
		t.Fatalf("%s has no %s block", file, language)
	}
	return blocks
}

// Workflow returns the README's first SQL block, a script for psql.
func Workflow(t testing.TB) string {
	t.Helper()
	return CodeBlocks(t, "README.md", "sql")[0]
}

// PlayWorkflow feeds the README's workflow to a psql that prints bare rows, in a
// folder that has testdata/landmarks.csv, and checks that it prints what the README says.
func PlayWorkflow(t testing.TB, psql Command) {
	t.Helper()
	var want []string
	psql.Stdin = Workflow(t)
	for _, step := range StepsOf(psql.Stdin) {
		want = append(want, step.want...)
	}
	if got, want := psql.Output(t), strings.Join(want, "\n")+"\n"; got != want {
		t.Errorf("psql printed:\n%sand the README says:\n%s", got, want)
	}
}

// RunWorkflow plays the README's workflow in a folder, and then checks what outlives a crash.
func (s *Server) RunWorkflow(dir string) {
	s.t.Helper()
	psql := s.Demo().Psql("")
	psql.Dir = dir
	PlayWorkflow(s.t, psql)
	s.WantWorkflowKept()
}

// WantWorkflowKept kills and restarts a server that has run the workflow, and
// checks that its results are there and that exactly they were charged.
func (s *Server) WantWorkflowKept() {
	s.t.Helper()
	s.Restart()
	conn := s.Demo().Connect(s.t)
	defer conn.Close()
	conn.Want("12|11|11|33", "SELECT count(*), count(address), count(the_geom), (SELECT count(the_geom) FROM walks) FROM landmarks")
	conn.Want("isolines|33\nhires_geocoder|11", "SELECT service, used_quota FROM cdb_service_quota_info() WHERE used_quota > 0")
}
