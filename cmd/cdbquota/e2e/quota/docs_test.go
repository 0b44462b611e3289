package quota

import (
	"os"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/engine/fn"
	"cdbquota/sqlfuncs"
)

func TestTheManualsSQL(t *testing.T) {
	t.Parallel()
	for _, page := range []string{"docs/functions.md", "docs/quotas.md", "docs/large-jobs.md"} {
		t.Run(page, func(t *testing.T) {
			s := harness.Start(t)
			conns := map[string]*harness.Conn{"demo": s.Demo().Connect(t), "admin": s.Admin("demo").Connect(t)}
			for _, step := range harness.Steps(t, page) {
				step.Play(conns[step.User])
			}
		})
	}
}

// registered returns the names of the functions and views that sqlfuncs adds.
func registered() (names []string) {
	registry := fn.NewRegistry()
	sqlfuncs.New(sqlfuncs.Config{}).Register(registry)
	for _, f := range registry.Functions() {
		names = append(names, f.Name)
	}
	for _, v := range registry.Views() {
		names = append(names, v.Name)
	}
	return names
}

func TestTheReferenceNamesEveryFunctionAndView(t *testing.T) {
	page, err := os.ReadFile(harness.Path("docs/functions.md"))
	harness.Must(t, err)
	for _, name := range registered() {
		if !strings.HasSuffix(name, "_exception_safe") && !strings.Contains(string(page), "| `"+name) {
			t.Errorf("%s is in no table of the reference", name)
		}
	}
}
