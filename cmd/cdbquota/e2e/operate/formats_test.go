package operate

import (
	"os"
	"path/filepath"
	"testing"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

func TestEveryReleasedFormatOpens(t *testing.T) {
	t.Parallel()
	versions, err := os.ReadDir(harness.Path("testdata", "formats"))
	harness.Must(t, err)
	for _, version := range versions {
		t.Run(version.Name(), func(t *testing.T) {
			folder := filepath.Join("testdata", "formats", version.Name())
			s := harness.NewServer(t)
			harness.Must(t, os.CopyFS(s.Data, os.DirFS(harness.Path(folder))))
			s.Check()
			s.Start()
			for _, step := range harness.Steps(t, filepath.Join(folder, "README.md")) {
				step.Play(s.Login(step.User, step.User, "any").Connect(t))
			}
			s.Admin("acme").Connect(t).Want("391", "SELECT count(*) FROM shop")
			s.Stop()
			s.Check()
		})
	}
}
