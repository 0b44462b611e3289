package parse

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"
)

// A view is stored as its deparsed text, so any query must come back as the same
// tree. The library garbles NOWAIT, which no view can hold.
func TestDeparseKeepsEveryQueryOfTheScripts(t *testing.T) {
	paths, err := filepath.Glob("../../testdata/sql/*.sql")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no scripts: %v", err)
	}
	for _, path := range paths {
		script, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for text := range strings.SplitSeq(string(script), ";\n") {
			stmts, err := SQL(text, DefaultLimits)
			if err != nil || len(stmts) != 1 || stmts[0].Stmt.GetSelectStmt() == nil || strings.Contains(text, "NOWAIT") {
				continue
			}
			written, err := Deparse(stmts[0].Stmt)
			if err != nil {
				t.Errorf("%s: %v", text, err)
				continue
			}
			again, err := SQL(written, DefaultLimits)
			if err == nil {
				clearLocations(stmts[0].Stmt.ProtoReflect())
				clearLocations(again[0].Stmt.ProtoReflect())
			}
			if err != nil || !proto.Equal(stmts[0].Stmt, again[0].Stmt) {
				t.Errorf("%s\nbecame %s (%v)", text, written, err)
			}
		}
	}
}
