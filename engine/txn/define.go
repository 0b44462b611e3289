package txn

import (
	"math"
	"slices"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/store/tables"
)

// The methods here record changes of definitions. Their caller has checked that
// a change makes sense, and holds the locks for it.

// Schema returns the definitions that the transaction sees now.
func (tx *Tx) Schema() *schema.Schema { return tx.conn.Schema() }

// NewOID returns an OID that nothing of the tenant has. See CheckOIDs.
func (tx *Tx) NewOID() uint32 { return uint32(tx.conn.tenant.lastOID.Add(1)) }

// CheckOIDs fails if NewOID has run out. A statement that called it asks at its end.
func (tx *Tx) CheckOIDs() error {
	if tx.conn.tenant.lastOID.Load() > math.MaxUint32 {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "there are no object identifiers left").
			WithHint("A restart frees those above the greatest one in use.")
	}
	return nil
}

func (tx *Tx) redefined() {
	tx.redefinitions++
	tx.conn.mergedFrom = nil
}

// Define adds a relation or replaces the one of its OID, and keeps rel, which
// must not change afterwards. A new table or index starts empty (see
// BuildIndex), and an index that is no longer listed is dropped.
func (tx *Tx) Define(rel *schema.Relation) {
	old, changed := tx.Schema().ByOID(rel.OID), tx.changesOf(rel)
	before, after := treesOf(old), treesOf(rel)
	for _, oid := range before {
		if !slices.Contains(after, oid) {
			set(&changed.trees, oid, nil)
		}
	}
	for _, oid := range after {
		if !slices.Contains(before, oid) {
			tx.emptyTree(rel, oid)
		}
	}
	set(&changed.relations, rel.OID, rel)
	tx.redefined()
	if rel.Kind == schema.Sequence && old == nil {
		tx.RestartSequence(rel, rel.Sequence.Start, false)
	}
}

// treesOf returns the OIDs under which a relation, which may be nil, has trees.
func treesOf(rel *schema.Relation) []uint32 {
	if rel == nil || rel.Kind != schema.Table {
		return nil
	}
	oids := []uint32{rel.OID}
	for i := range rel.Indexes {
		if rel.Indexes[i].Stored() {
			oids = append(oids, rel.Indexes[i].OID)
		}
	}
	return oids
}

func (tx *Tx) emptyTree(rel *schema.Relation, oid uint32) *draft {
	d := &draft{Draft: tables.NewDraft()}
	set(&tx.changesOf(rel).trees, oid, d)
	return d
}

// Drop removes a relation with all that it holds.
func (tx *Tx) Drop(rel *schema.Relation) {
	changed := tx.changesOf(rel)
	for _, oid := range treesOf(rel) {
		set(&changed.trees, oid, nil)
	}
	if rel.Kind == schema.Sequence {
		set(&changed.sequences, rel.OID, nil)
	}
	set(&changed.relations, rel.OID, nil)
	tx.redefined()
}

// Truncate empties a table and its indexes.
func (tx *Tx) Truncate(rel *schema.Relation) {
	for _, oid := range treesOf(rel) {
		tx.emptyTree(rel, oid)
	}
}

// RestartSequence gives a sequence rel's options and a position. Unlike SetVal,
// it is undone by a rollback.
func (tx *Tx) RestartSequence(rel *schema.Relation, last int64, called bool) {
	set(&tx.changesOf(rel).sequences, rel.OID, newSequence(rel, position{last, called}))
}

// SequencePosition returns a sequence's last_value and is_called.
func (tx *Tx) SequencePosition(oid uint32) (last int64, called bool) {
	return tx.conn.SequencePosition(oid)
}

// DefineNamespace adds a schema or replaces the one of its OID.
func (tx *Tx) DefineNamespace(n schema.Namespace) {
	set(&tx.shared.namespaces, n.OID, &n)
	tx.redefined()
}

// DropNamespace removes a schema that is empty.
func (tx *Tx) DropNamespace(oid uint32) {
	set(&tx.shared.namespaces, oid, nil)
	tx.redefined()
}

// DropTemporary drops all of the connection's temporary relations.
func (tx *Tx) DropTemporary() {
	_, relations := tx.temp.definitions(tx.conn.temp.schema)
	for _, rel := range relations {
		tx.Drop(rel)
	}
}

// dropCascading drops a temporary relation, with the views and sequences that
// depend on it and the foreign keys that refer to it.
func (tx *Tx) dropCascading(rel *schema.Relation) {
	for doomed := []uint32{rel.OID}; len(doomed) > 0; doomed = doomed[1:] {
		if rel = tx.Schema().ByOID(doomed[0]); rel == nil {
			continue
		}
		tx.Drop(rel)
		refers := func(c schema.Constraint) bool { return c.RefTable == rel.OID }
		for _, other := range tx.Schema().Relations() {
			switch {
			case other.Source(rel.OID) != nil || other.Sequence != nil && other.Sequence.OwnerTable == rel.OID:
				doomed = append(doomed, other.OID)
			case slices.ContainsFunc(other.Constraints, refers):
				other = other.Clone()
				other.Constraints = slices.DeleteFunc(other.Constraints, refers)
				tx.Define(other)
			}
		}
	}
}
