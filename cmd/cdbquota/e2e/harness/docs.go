package harness

import (
	"os"
	"regexp"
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

// RunWorkflow plays the README's workflow through psql, in a folder that has
// testdata/landmarks.csv, and checks that exactly its results were charged.
func (s *Server) RunWorkflow(dir string) {
	s.t.Helper()
	psql := s.Demo().Psql(Workflow(s.t))
	psql.Dir = dir
	psql.Output(s.t)
	s.Restart()
	conn := s.Demo().Connect(s.t)
	defer conn.Close()
	conn.Want("12|11|11", "SELECT count(*), count(address), count(the_geom) FROM landmarks")
	conn.Want("isolines|33\nhires_geocoder|11", "SELECT service, used_quota FROM cdb_service_quota_info() WHERE used_quota > 0")
}
