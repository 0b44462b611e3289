package txn

import (
	"errors"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/store/boltfile"
)

// transfer moves an amount between two tables, with a detour that it takes back.
func transfer(tx *Tx, random *rand.Rand, from, to *schema.Relation, amount int64) error {
	defer tx.Rollback()
	if err := add(tx, from, random.Int64N(20), -amount); err != nil {
		return err
	}
	sp := tx.Savepoint()
	if err := add(tx, to, random.Int64N(20), 1_000_000); err != nil {
		return err
	}
	tx.RollbackTo(sp)
	if err := add(tx, to, random.Int64N(20), amount); err != nil {
		return err
	}
	return tx.Commit()
}

func TestConcurrentTransfersAreAtomicAndDurable(t *testing.T) {
	f := newFixture(t)
	rels := []*schema.Relation{f.table("a"), f.table("b"), f.table("c"), f.table("d")}
	var model [4]atomic.Int64
	var group sync.WaitGroup
	for seed := range uint64(6) {
		conn := f.begin().conn
		group.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for range 50 {
				from, to, amount := random.IntN(len(rels)), random.IntN(len(rels)), random.Int64N(100)
				if err := transfer(conn.Begin(testMaxBytes), random, rels[from], rels[to], amount); err == nil {
					model[from].Add(-amount)
					model[to].Add(amount)
				} else if !sqlerr.Is(err, sqlerr.DeadlockDetected) {
					t.Error(err)
				}
				if total := f.sum(conn.Begin(testMaxBytes).Snapshot(), rels...); total != 0 {
					t.Errorf("a snapshot sums to %d", total)
				}
			}
		})
	}
	group.Wait()
	f.stop(false)
	f.open()
	for i, rel := range rels {
		if got := f.sum(f.begin().Snapshot(), rel); got != model[i].Load() {
			t.Errorf("table %s sums to %d, want %d", rel.Name, got, model[i].Load())
		}
	}
}

func TestSnapshotOutlivesCommitAndDrop(t *testing.T) {
	f := newFixture(t)
	rel, tx := f.table("a"), f.begin()
	must(t, add(tx, rel, 1, 5))
	early := tx.Snapshot()
	must(t, add(tx, rel, 1, 2))
	must(t, tx.Commit())
	f.stop(true)
	f.open()

	unread, tx := f.begin().Snapshot(), f.begin()
	tx.Drop(rel)
	must(t, tx.Commit())
	if a, b := f.sum(early, rel), f.sum(unread, rel); a != 5 || b != 7 {
		t.Errorf("got %d and %d, want 5 and 7", a, b)
	}
	if _, err := f.begin().Snapshot().Scan(rel); !sqlerr.Is(err, sqlerr.SerializationFailure) {
		t.Errorf("a scan of the dropped table: %v", err)
	}
}

func TestMemoryLimitCountsRowsNotWrites(t *testing.T) {
	f := newFixture(t)
	rel, tx := f.table("a"), f.begin()
	for range testMaxBytes / 10 {
		must(t, add(tx, rel, 1, 1))
	}
	var err error
	for id := int64(2); id < testMaxBytes && err == nil; id++ {
		err = add(tx, rel, id, 1)
	}
	if !sqlerr.Is(err, sqlerr.OutOfMemory) {
		t.Errorf("got %v while holding %d bytes", err, tx.Bytes())
	}
}

func (f *fixture) sequence() uint32 {
	options := &schema.SequenceOptions{TypeOID: types.Int8.OID, Start: 1, Increment: 1, Min: 1, Max: 1 << 40}
	return f.define(&schema.Relation{Kind: schema.Sequence, Name: "s", Sequence: options}).OID
}

func (f *fixture) draw(oid uint32) int64 {
	tx := f.begin()
	value, err := tx.NextVal(f.Context(), oid)
	must(f.T, err)
	must(f.T, tx.Commit())
	return value
}

func TestSequenceNeverRepeatsACommittedValue(t *testing.T) {
	f := newFixture(t)
	oid, random, last := f.sequence(), rand.New(rand.NewPCG(3, 3)), int64(0)
	for range 20 {
		for range random.IntN(2 * valuesAhead) {
			last = f.draw(oid)
		}
		if random.IntN(3) == 0 {
			tx := f.begin()
			last += 1000
			must(t, tx.SetVal(t.Context(), oid, last, true))
			must(t, tx.Commit())
		}
		clean, mostSkipped := random.IntN(2) == 0, int64(valuesAhead)
		if clean {
			mostSkipped = 0
		}
		f.stop(clean)
		f.open()
		next := f.draw(oid)
		if next <= last || next > last+1+mostSkipped {
			t.Fatalf("%d follows %d (clean stop: %v)", next, last, clean)
		}
		last = next
	}
}

func TestRehearsalWaitsForNobodyAndLeavesNothing(t *testing.T) {
	f := newFixture(t)
	rel, oid, job, tx := f.table("a"), f.sequence(), f.begin(), f.begin()
	must(t, add(job, rel, 1, 5))
	must(t, tx.Rehearse(func() error {
		if value, err := tx.NextVal(t.Context(), oid); value != 1 {
			t.Errorf("drew %d, %v", value, err)
		}
		must(t, add(tx, rel, 1, 2))
		must(t, job.Commit())
		if got := f.sum(tx.Snapshot(), rel); got != 2 {
			t.Errorf("the rehearsal sees %d", got)
		}
		return nil
	}))
	if _, err := tx.conn.LastVal(); err == nil || tx.Wrote() || tx.HoldsLocks() {
		t.Error("the rehearsal left a trace in its transaction")
	}
	if got, next := f.sum(tx.Snapshot(), rel), f.draw(oid); got != 5 || next != 1 {
		t.Errorf("afterwards the sum is %d and the sequence gives %d", got, next)
	}
}

func TestCheckFindsAnIndexThatDisagrees(t *testing.T) {
	f := newFixture(t)
	rel, tx := f.table("a"), f.begin()
	must(t, add(tx, rel, 1, 5))
	tx.draftOf(rel.OID).Set(string(appendRowID(nil, 1)), string(types.AppendRow(nil, []types.Value{types.NewInt(2)})))
	must(t, tx.Commit())
	must(t, f.db.Close())
	if err := Check(f.path); !errors.Is(err, boltfile.ErrDamaged) {
		t.Errorf("got %v", err)
	}
	f.path += ".sound" // The fixture checks its file at the end.
	f.open()
}
