package operate

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	bolt "go.etcd.io/bbolt"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

const shopsSQL = "CREATE TABLE shops AS SELECT i AS id, i || ' Mill Lane' AS street, cdb_geocode_street_point(i || ' Mill Lane') AS the_geom " +
	"FROM generate_series(1, 30) i"

func rewrite(t *testing.T, path string, change func([]byte) []byte) {
	t.Helper()
	data, err := os.ReadFile(path)
	harness.Must(t, err)
	harness.Must(t, os.WriteFile(path, change(data), 0o600))
}

// changeWords changes a row, or else journal entries, which a start has no need to load.
func changeWords(data []byte) []byte {
	data = bytes.ReplaceAll(data, []byte("7 Mill Lane"), []byte("7 Hill Lane"))
	return bytes.ReplaceAll(data, []byte("loader"), []byte("leader"))
}

func raiseFormat(t *testing.T, path string) {
	db, err := bolt.Open(path, 0o600, nil)
	harness.Must(t, err)
	defer db.Close()
	harness.Must(t, db.Update(func(tx *bolt.Tx) error {
		format := tx.Bucket([]byte("format"))
		kind, _ := format.Cursor().First()
		return format.Put(kind, []byte("999"))
	}))
}

func TestDamagedOrNewerFilesAreRefusedAndKept(t *testing.T) {
	t.Parallel()
	sound := harness.Start(t)
	sound.Demo().Connect(t).Exec("SET application_name = loader; " + shopsSQL)
	sound.Stop()
	sound.Check()
	page := os.Getpagesize()
	for fault, change := range map[string]func([]byte) []byte{
		"empty":      func([]byte) []byte { return nil },
		"cut off":    func(data []byte) []byte { return data[:3*page] },
		"other file": func([]byte) []byte { return bytes.Repeat([]byte("name,address\n"), 5000) },
		"overwritten": func(data []byte) []byte {
			return append(data[:2*page], bytes.Repeat([]byte{0xa5}, len(data)-2*page)...)
		},
		"one header": func(data []byte) []byte { return append(make([]byte, 100), data[100:]...) },
		"one word":   changeWords,
		"newer":      nil,
	} {
		for _, name := range []string{"ledger.db", "tables.db"} {
			t.Run(fault+" "+name, func(t *testing.T) {
				s := harness.NewServer(t, "--demo")
				harness.Must(t, os.CopyFS(s.Data, os.DirFS(sound.Data)))
				path, words := filepath.Join(s.Data, name), "damaged"
				if change != nil {
					rewrite(t, path, change)
				} else {
					raiseFormat(t, path)
					words = "newer version"
				}
				before, _ := os.ReadFile(path)
				if err := s.TryStart(); err == nil || !strings.Contains(s.Log(), words) || !strings.Contains(s.Log(), name) {
					t.Fatalf("want a refusal that names the file and says %q", words)
				}
				harness.Subcommand(t, "check", "--data", s.Data).WantFailure(t, words)
				harness.Subcommand(t, "backup", "--data", s.Data, filepath.Join(t.TempDir(), "backup.zip")).WantFailure(t, words)
				if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
					t.Error("the file was changed")
				}
			})
		}
	}
}

func TestDamageUnderARunningServerFailsItsBackup(t *testing.T) {
	t.Parallel()
	s := harness.Start(t)
	s.Demo().Connect(t).Exec(shopsSQL)
	rewrite(t, filepath.Join(s.Data, "tables.db"), changeWords)
	dir := t.TempDir()
	backup := filepath.Join(dir, "backup.zip")
	harness.Subcommand(t, "backup", "--data", s.Data, backup).WantFailure(t, "damaged")
	if left, _ := os.ReadDir(dir); len(left) != 0 {
		t.Errorf("a failed backup left %v", left)
	}
	harness.Subcommand(t, "backup", "--no-check", "--data", s.Data, backup).Output(t)
	harness.Subcommand(t, "restore", "--data", t.TempDir(), backup).WantFailure(t, "damaged")
}

func TestTablesAreRefusedWithoutTheirLedger(t *testing.T) {
	t.Parallel()
	s := harness.Start(t)
	s.Demo().Connect(t).Exec(shopsSQL)
	s.Stop()
	harness.Must(t, os.Remove(filepath.Join(s.Data, "ledger.db")))
	harness.Subcommand(t, "check", "--data", s.Data).WantFailure(t, "no ledger.db")
	if err := s.TryStart(); err == nil || !strings.Contains(s.Log(), "no ledger.db") {
		t.Error("the server did not refuse tables without their ledger")
	}
}

func TestTheLedgerOutlivesItsTables(t *testing.T) {
	t.Parallel()
	s := harness.Start(t)
	s.Demo().Connect(t).Exec(shopsSQL)
	s.Stop()
	harness.Must(t, os.Remove(filepath.Join(s.Data, "tables.db")))
	backup := filepath.Join(t.TempDir(), "backup.zip")
	harness.Subcommand(t, "backup", "--data", s.Data, backup).Output(t)
	s = harness.Restore(t, backup)
	harness.Eventually(t, "the loss is logged", func() bool { return strings.Contains(s.Log(), "tables is missing") })
	if used := s.Demo().Connect(t).Used("hires_geocoder"); used != 30 {
		t.Errorf("used = %d, want 30", used)
	}
}

func TestBackupAndRestore(t *testing.T) {
	t.Parallel()
	s := harness.NewServer(t, "--demo")
	s.Data = filepath.Join(s.Data, strings.Repeat("longer-than-a-socket-path-", 5))
	s.Start()
	conn := s.Demo().Connect(t)
	conn.Exec(shopsSQL)
	const everyRow = "SELECT * FROM shops ORDER BY id"
	rows := conn.Text(everyRow)

	var backup string
	for _, then := range []func(){s.Kill, func() { s.Start(); s.Stop() }, func() {}} {
		backup = filepath.Join(t.TempDir(), "backup.zip")
		harness.Subcommand(t, "backup", "--data", s.Data, backup).Output(t)
		restored := harness.Restore(t, backup).Demo().Connect(t)
		restored.Want(rows, everyRow)
		if used := restored.Used("hires_geocoder"); used != 30 {
			t.Errorf("used = %d, want 30", used)
		}
		then()
	}

	harness.Subcommand(t, "backup", "--data", s.Data, backup).WantFailure(t, "replaces nothing")
	harness.Subcommand(t, "restore", "--data", s.Data, backup).WantFailure(t, "replaces nothing")
	empty := t.TempDir()
	harness.Subcommand(t, "backup", "--data", empty, filepath.Join(empty, "x.zip")).WantFailure(t, "not a data folder")
	for _, change := range []func([]byte) []byte{
		func(data []byte) []byte { data[len(data)/3]++; return data },
		func(data []byte) []byte { return data[:len(data)/2] },
	} {
		rewrite(t, backup, change)
		harness.Subcommand(t, "restore", "--data", empty, backup).WantFailure(t, "not a whole backup")
	}
	if left, _ := os.ReadDir(empty); len(left) != 0 {
		t.Errorf("failed commands left %v", left)
	}
}
