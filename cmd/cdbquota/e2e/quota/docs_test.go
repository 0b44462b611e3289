package quota

import (
	"os"
	"strings"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
	"cdbquota/engine/fn"
	"cdbquota/sqlfuncs"
)

// step is a statement of a page, and the lines after it that begin "-->".
type step struct {
	user, sql string
	want      []string
}

func stepsOf(script string) (steps []step) {
	user, sql := "demo", ""
	for line := range strings.Lines(script) {
		line = strings.TrimSuffix(line, "\n")
		if name, ok := strings.CutPrefix(line, "-- as "); ok {
			user = name
		} else if want, ok := strings.CutPrefix(line, "--> "); ok {
			steps[len(steps)-1].want = append(steps[len(steps)-1].want, want)
		} else if sql += line + "\n"; strings.HasSuffix(line, ";") {
			steps, sql = append(steps, step{user: user, sql: sql}), ""
		}
	}
	return steps
}

func TestTheManualsSQL(t *testing.T) {
	t.Parallel()
	for _, page := range []string{"docs/functions.md", "docs/quotas.md", "docs/large-jobs.md"} {
		t.Run(page, func(t *testing.T) {
			s := harness.Start(t)
			conns := map[string]*harness.Conn{"demo": s.Demo().Connect(t), "admin": s.Admin("demo").Connect(t)}
			for _, step := range stepsOf(strings.Join(harness.CodeBlocks(t, page, "sql"), "")) {
				want := strings.Join(step.want, "\n")
				if code, ok := strings.CutPrefix(want, "ERROR "); ok {
					conns[step.user].WantError(code, step.sql)
				} else if want != "" {
					conns[step.user].Want(want, step.sql)
				} else {
					conns[step.user].Exec(step.sql)
				}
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
