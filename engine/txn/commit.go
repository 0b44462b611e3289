package txn

import (
	"cdbquota/engine/schema"
	"cdbquota/store/tables"
)

// Commit checks the deferred constraints and ends the transaction. It returns
// once the changes are durable and visible. After an error none are.
func (tx *Tx) Commit() error {
	defer tx.Rollback() // It frees the locks, which must outlast the publication.
	if err := tx.runChecks(tx.deferred); err != nil {
		return err
	}
	tx.applyOnCommit()
	if err := tx.commitShared(); err != nil {
		return storageError(err)
	}
	if !tx.temp.empty() {
		kept := map[uint32]*tables.Version{}
		for oid, d := range tx.temp.trees {
			if d != nil && d.Changed() {
				kept[oid] = tables.Keep(d.Draft)
			}
		}
		tx.conn.setTemp(tx.conn.temp.after(&tx.temp, kept))
	}
	return nil
}

// applyOnCommit empties or drops the temporary tables that ask for it. One that
// the transaction has not opened is empty already.
func (tx *Tx) applyOnCommit() {
	for oid := range tx.temp.trees {
		switch rel := tx.conn.Schema().ByOID(oid); {
		case rel == nil:
		case rel.OnCommit == schema.DeleteRows:
			tx.Truncate(rel)
		case rel.OnCommit == schema.DropOnCommit:
			tx.dropCascading(rel)
		}
	}
}

func (tx *Tx) commitShared() error {
	if tx.shared.empty() && len(tx.steps) == 0 {
		return nil
	}
	t := tx.conn.tenant
	batch := tables.Batch{Space: t.name, Trees: tx.treeChanges(), Records: definitionRecords(&tx.shared)}
	positions := tx.positionRecords()
	for _, p := range positions {
		batch.Records = append(batch.Records, p.RecordChange)
	}
	if len(batch.Trees)+len(batch.Records) == 0 {
		return nil
	}
	written, err := tx.conn.db.Commit(batch)
	if err != nil {
		return err
	}
	for _, p := range positions {
		p.markDurable()
	}
	t.publishing.Lock()
	defer t.publishing.Unlock()
	t.state.Store(t.state.Load().after(&tx.shared, written))
	return nil
}

func (tx *Tx) treeChanges() (changes []tables.TreeChange) {
	latest := tx.conn.tenant.state.Load()
	for oid, d := range tx.shared.trees {
		switch old := latest.version(oid); {
		case d == nil && old != nil:
			changes = append(changes, tables.TreeChange{ID: oid, Old: old})
		case d != nil && d.Changed():
			changes = append(changes, tables.TreeChange{ID: oid, Old: old, Draft: d.Draft})
		}
	}
	return changes
}
