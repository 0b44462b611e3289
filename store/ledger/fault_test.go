package ledger_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"cdbquota/rating"
	"cdbquota/store/boltfile"
	"cdbquota/store/ledger"
	"cdbquota/store/ledger/record"
	"cdbquota/store/ledger/storage"
)

func TestAFailedCommitChangesNothing(t *testing.T) {
	onEachBackend(t, func(w *world) {
		w.setQuota(rating.Routing, "10")
		ed := w.addUser("ed", rating.Editor)
		token := must(w.org.CreateToken(ed, "t", "", rating.Editor))
		w.ok(spend(w.ann, rating.Routing, 1))
		inFlight := must(w.ann.Hold(ledger.Call{Service: rating.Routing, Amount: rating.Int(2)}))

		w.store.commitErr.Store(&storage.Error{Kind: storage.DiskFull, Err: errors.New("full")})
		must(inFlight.Settle())
		for _, err := range []error{
			w.ann.Flush(), w.ledger.Health(), errOf(call(w.ann, rating.Routing, 1)),
			errOf(w.ledger.CreateOrg("new", 0)), errOf(w.org.CreateUser("new", "", rating.Editor)),
			w.ledger.Drop(ed), w.ledger.SetRole(ed, rating.Guest), w.org.Acquire(rating.Maps, "m"),
			w.org.SetQuota(ledger.QuotaChange{Service: rating.Routing}),
			errOf(w.ann.Reserve(rating.Routing, rating.Int(1), time.Hour)),
			w.ledger.SetRate(rating.Rate{Kind: rating.APIRate, Name: "new"}),
		} {
			want(w, "the kind of failure", errorAs[*ledger.StorageError](w, err).Kind, ledger.DiskFull)
		}
		want(w, "events", len(w.events()), 1)

		w.store.commitErr.Store(nil)
		w.eventually("the ledger is healthy", func() bool { return w.ledger.Health() == nil })
		w.wantQuota(rating.Routing, "1", "0")
		want(w, "the token's role", token.Role(), rating.Editor)
		want(w, "organizations, users and rates", fmt.Sprint(len(w.ledger.Orgs()), len(w.org.Users()), len(w.ledger.Rates())),
			fmt.Sprint(1, 2, len(rating.DefaultRates())))
		w.ok(spend(w.ann, rating.Routing, 9))
	})
}

// The limit on file size applies to the whole process, so this test is not parallel.
func TestAFileThatCannotGrow(t *testing.T) {
	dir := t.TempDir()
	w := newWorld(t, inFolder(dir))
	var limit syscall.Rlimit
	w.ok(syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	w.ok(syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 256 << 10, Max: limit.Max}))
	makeRoom := func() { w.ok(syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit)) }
	defer makeRoom()

	w.ann.SetApplication(strings.Repeat("x", 1000))
	charged := 0
	var err error
	for ; charged < 1000; charged++ {
		if err = spend(w.ann, rating.Usage, 1); err != nil {
			break
		}
	}
	want(t, "the kind of failure", errorAs[*ledger.StorageError](t, err).Kind, ledger.DiskFull)
	w.wantQuota(rating.Usage, fmt.Sprint(charged), "0")
	want(t, "events", len(w.events()), charged)
	// Smaller commits might fit, and must not pass for a recovery.
	for range 5 {
		_, err := call(w.ann, rating.Usage, 1)
		want(t, "the kind of refusal", errorAs[*ledger.StorageError](t, err).Kind, ledger.DiskFull)
	}

	makeRoom()
	w.ok(spend(w.ann, rating.Usage, 1))
	w.ok(w.ledger.Health())
	w.restart()
	w.wantQuota(rating.Usage, fmt.Sprint(charged+1), "0")
}

// stoppedLedger returns the folder of a closed ledger with a little of everything.
func stoppedLedger(t *testing.T) string {
	dir := t.TempDir()
	l := must(ledger.Open(dir, ledger.Options{}))
	if err := l.EnsureDemo("verifier"); err != nil {
		t.Fatal(err)
	}
	demo := must(l.User(ledger.DemoName))
	s := demo.Org().NewSession(demo)
	for i := range 300 {
		must(s.RecordAPI(requests("sql", 1), l.Now().Add(-time.Duration(i)*time.Hour), ""))
	}
	must(s.Consume(rating.Geocoder, rating.Int(5), "key"))
	must(s.Reserve(rating.Routing, rating.Int(5), time.Hour))
	if err := errors.Join(demo.Org().Acquire(rating.Maps, "m"), l.Close()); err != nil {
		t.Fatal(err)
	}
	return dir
}

// stoppedFile returns the file of such a ledger.
func stoppedFile(t *testing.T) []byte {
	return must(os.ReadFile(filepath.Join(stoppedLedger(t), ledger.FileName)))
}

const stoppedTotals = "1 organizations, 1 users and tokens, 1 resources, 1 idempotency keys, 302 journal entries for 3010 credits"

func folderWith(t *testing.T, contents []byte) (dir, path string) {
	dir = t.TempDir()
	path = filepath.Join(dir, ledger.FileName)
	if err := os.WriteFile(path, contents, 0o600); err != nil {
		t.Fatal(err)
	}
	return dir, path
}

func TestADamagedOrNewerFileIsRefusedAndLeftAlone(t *testing.T) {
	t.Parallel()
	good := stoppedFile(t)
	newer := filepath.Join(t.TempDir(), "newer")
	if err := must(boltfile.Open(newer, boltfile.Format{Kind: "ledger", Version: 2})).Close(); err != nil {
		t.Fatal(err)
	}
	metaBytes := 2 * os.Getpagesize()
	for name, contents := range map[string][]byte{
		"empty": nil, "not a database": bytes.Repeat([]byte("text"), 10_000), "cut short": good[:2*metaBytes],
		"zeroed":         append(bytes.Clone(good[:metaBytes]), make([]byte, len(good)-metaBytes)...),
		"changed record": bytes.ReplaceAll(good, []byte("verifier"), []byte("verifiex")),
		"newer":          must(os.ReadFile(newer)),
	} {
		dir, path := folderWith(t, contents)
		for _, err := range []error{errOf(ledger.Open(dir, ledger.Options{})), errOf(ledger.Check(dir))} {
			if err == nil || !strings.Contains(err.Error(), map[bool]string{true: "newer", false: "damaged"}[name == "newer"]) {
				t.Errorf("%s: %v", name, err)
			}
		}
		want(t, name+" is unchanged", bytes.Equal(must(os.ReadFile(path)), contents), true)
	}
}

// A changed byte is either noticed, or was in space that holds nothing.
func TestCheckMissesNoChangedByte(t *testing.T) {
	t.Parallel()
	good := stoppedFile(t)
	random, metaBytes, noticed := rand.New(rand.NewPCG(1, 2)), 2*os.Getpagesize(), 0
	used := len(bytes.TrimRight(good, "\x00"))
	intact, _ := folderWith(t, good)
	want(t, "the totals", must(ledger.Check(intact)).String(), stoppedTotals)
	for range 150 {
		contents, at := bytes.Clone(good), metaBytes+random.IntN(used-metaBytes)
		contents[at] ^= 1 << random.IntN(8)
		dir, _ := folderWith(t, contents)
		if totals, err := ledger.Check(dir); err != nil {
			noticed++
		} else {
			want(t, fmt.Sprint("the totals with byte ", at, " changed"), totals.String(), stoppedTotals)
		}
	}
	want(t, "some were noticed", noticed > 0, true)
}

func TestCheckComparesBalancesWithTheirRecords(t *testing.T) {
	t.Parallel()
	good := stoppedFile(t)
	remove := func(item storage.Item) storage.Item { return storage.Item{Space: item.Space, Key: item.Key} }
	for _, c := range []struct {
		space  storage.Space
		change func(storage.Item) storage.Item
		want   string
	}{
		{storage.Journal, remove, "the journal has 301 entries"},
		{storage.Daily, remove, "the roll-up has"},
		{storage.Resources, remove, "the balance of maps is 1"},
		{storage.State, func(item storage.Item) storage.Item {
			var account record.Account
			must(0, record.Decode(item, &account))
			account.Use(rating.Geocoder, rating.DayOf(time.Now()), rating.Int(1))
			return record.Encode(&account)
		}, "the balance of hires_geocoder"},
	} {
		dir, _ := folderWith(t, good)
		store := must(inFolder(dir)())
		tx, _, err := store.Begin()
		first := must(store.Scan(c.space, nil, storage.End, 1))[0]
		must(0, errors.Join(err, tx.Commit([]storage.Item{c.change(first)}), store.Close()))
		if _, err := ledger.Check(dir); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.space, err, c.want)
		}
	}
}

func TestTheFolderIsPrivateAndForOneProcess(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "data")
	l := must(ledger.Open(dir, ledger.Options{}))
	for _, path := range []string{dir, filepath.Join(dir, ledger.FileName)} {
		want(t, "the rights of others", must(os.Stat(path)).Mode().Perm()&0o077, 0)
	}
	want(t, "busy", errors.Is(errOf(ledger.Open(dir, ledger.Options{})), boltfile.ErrBusy), true)
	must(0, errors.Join(l.Close(), l.Close()))
	want(t, "after Close", errorAs[*ledger.StorageError](t, errOf(l.CreateOrg("late", 0))).Kind, ledger.Closed)
}

func TestABackupUnderLoadCoversEveryResultSeen(t *testing.T) {
	t.Parallel()
	var charged, commits, refusals atomic.Int64
	l := must(ledger.Open(t.TempDir(), ledger.Options{Observer: ledger.Observer{
		Committed: func(time.Duration, int, error) { commits.Add(1) },
		Charged:   func(_ string, credits float64) { charged.Add(int64(credits)) },
		Refused:   func(string, bool) { refusals.Add(1) },
	}}))
	must(0, l.EnsureDemo(""))
	demo := must(l.User(ledger.DemoName))
	var seen atomic.Int64
	done := make(chan error)
	for range 4 {
		go func() {
			for s := demo.Org().NewSession(demo); ; seen.Add(1) {
				if err := spend(s, rating.Routing, 1); err != nil {
					done <- err
					return
				}
			}
		}()
	}
	for running := 4; running > 0; {
		var backup bytes.Buffer
		before := seen.Load()
		must(0, l.Backup(&backup))
		dir, _ := folderWith(t, backup.Bytes())
		want(t, "the backup covers what was seen", must(ledger.Check(dir)).Credits.Cmp(rating.Int(before)) >= 0, true)
		select {
		case err := <-done:
			wantError[*ledger.QuotaError](t, err)
			running--
		case <-time.After(time.Millisecond):
		}
	}
	must(0, l.Close())
	want(t, "observed", fmt.Sprint(charged.Load(), refusals.Load(), commits.Load() > 0), "50 4 true")
}
