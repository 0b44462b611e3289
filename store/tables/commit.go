package tables

import (
	"cmp"
	"log/slog"
	"slices"

	bolt "go.etcd.io/bbolt"
)

// Batch is all that one transaction changes in a space.
type Batch struct {
	Space   string
	Trees   []TreeChange
	Records []RecordChange
}

// TreeChange creates, changes or drops a tree.
type TreeChange struct {
	ID uint32
	// Old is the latest version, or nil for a new tree.
	Old *Version
	// Draft came from Old.Edit or from NewDraft. It is nil to drop the tree.
	Draft *Draft
}

// RecordChange writes or deletes a record.
type RecordChange struct {
	Name string
	// Value is nil to delete the record. It is called as the batch is written,
	// so of several commits the one that is last on disk has the latest value.
	Value func() []byte
}

type commit struct {
	space   string
	trees   []sealedTree
	records []RecordChange
	done    chan error
}

type sealedTree struct {
	TreeChange
	tree    *Tree
	changed []string
}

// Commit writes a batch, whole or not at all, and returns once it is durable,
// with the new version of each tree that it did not drop. Batches that arrive
// during one sync share the next. The drafts must not be used again.
//
// It fails with boltfile.ErrFull, after which a later commit may succeed, or
// with boltfile.ErrStopped.
func (db *DB) Commit(batch Batch) (map[uint32]*Version, error) {
	c := &commit{space: batch.Space, records: batch.Records, done: make(chan error, 1)}
	versions := map[uint32]*Version{}
	for _, change := range batch.Trees {
		sealed := sealedTree{TreeChange: change}
		if change.Draft != nil {
			sealed.tree, sealed.changed = change.Draft.seal()
			v := newVersion(sealed.tree)
			v.db, v.space, v.id = db, batch.Space, change.ID
			versions[change.ID] = v
		}
		if change.Old != nil {
			change.Old.pin()
		}
		c.trees = append(c.trees, sealed)
	}
	slices.SortFunc(c.trees, func(a, b sealedTree) int { return cmp.Compare(a.ID, b.ID) })

	err := db.await(c)
	if err == nil {
		return versions, nil
	}
	// After a failed sync the file may hold the batch, so the pins must stay.
	for _, change := range batch.Trees {
		if change.Old != nil && db.Health() == nil {
			change.Old.unpin()
		}
	}
	return nil, err
}

// await queues c, and writes the whole queue itself unless another does first.
func (db *DB) await(c *commit) error {
	db.queueMu.Lock()
	db.queue = append(db.queue, c)
	db.queueMu.Unlock()
	select {
	case err := <-c.done:
		return err
	case db.turn <- struct{}{}:
		db.writeQueue()
		<-db.turn
		return <-c.done
	}
}

func (db *DB) writeQueue() {
	db.queueMu.Lock()
	group := db.queue
	db.queue = nil
	db.queueMu.Unlock()
	if len(group) == 0 {
		return
	}
	err := db.file.Update(func(tx *bolt.Tx) error {
		for _, c := range group {
			if err := c.write(tx); err != nil {
				return err
			}
		}
		return nil
	})
	db.logChange(err)
	for _, c := range group {
		c.done <- err
	}
}

// logChange tells the operator when commits begin to fail, and when that ends.
func (db *DB) logChange(err error) {
	if err != nil && !db.failing {
		slog.Error("rows cannot be written", "error", err)
	} else if err == nil && db.failing {
		slog.Info("rows are written again")
	}
	db.failing = err != nil
}

func (c *commit) write(tx *bolt.Tx) error {
	bucket, err := tx.CreateBucketIfNotExists(spaceKey(c.space))
	if err != nil {
		return err
	}
	for _, t := range c.trees {
		if err := t.write(bucket); err != nil {
			return err
		}
	}
	for _, r := range c.records {
		if r.Value == nil {
			err = bucket.Delete(recordKey(r.Name))
		} else {
			err = put(bucket, recordKey(r.Name), slices.Clip(r.Value()))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *sealedTree) write(bucket *bolt.Bucket) (err error) {
	if t.Old != nil && (t.Draft == nil || t.Draft.base == nil) {
		if err := deletePrefix(bucket, blockKey(t.ID, "")); err != nil {
			return err
		}
	}
	if t.Draft == nil {
		return bucket.Delete(headKey(t.ID))
	}
	for _, bound := range t.changed {
		if b, ok := t.tree.blocks.Get(bound); ok {
			err = put(bucket, blockKey(t.ID, bound), b.data)
		} else {
			err = bucket.Delete(blockKey(t.ID, bound))
		}
		if err != nil {
			return err
		}
	}
	return put(bucket, headKey(t.ID), headValue(t.tree.size))
}
