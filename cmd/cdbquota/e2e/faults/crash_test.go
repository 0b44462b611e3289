package faults

import (
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

func survivesKills(t *testing.T, kills int, seed uint64) {
	const longestRun = 30 * time.Millisecond
	random := rand.New(rand.NewPCG(seed, 0))
	s := harness.Start(t)
	l := newLoad(t, s)
	for range kills {
		wait := l.start()
		time.Sleep(time.Duration(random.Int64N(int64(longestRun))))
		s.Kill()
		wait()
		s.Start()
		l.verify(s, l.told())
	}
	s.Kill()
	s.Check()
}

func TestAFewKillsLoseNothing(t *testing.T) { survivesKills(t, 5, 0) }

func TestBackupUnderLoadCoversEveryStoredResult(t *testing.T) {
	s := harness.Start(t)
	l := newLoad(t, s)
	wait := l.start()
	backups := map[string]promises{}
	for range 3 {
		file := filepath.Join(t.TempDir(), "backup.zip")
		backups[file] = l.told()
		harness.Subcommand(t, "backup", "--data", s.Data, file).Output(t)
	}
	s.Kill()
	wait()
	for file, before := range backups {
		l.verify(harness.Restore(t, file), before)
	}
}
