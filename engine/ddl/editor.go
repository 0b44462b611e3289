package ddl

import (
	"slices"

	"cdbquota/engine/query"
	"cdbquota/engine/schema"
	"cdbquota/engine/txn"
)

// editor is one statement's work on one relation. All of the definition is
// changed before any row is read, so a statement that is wrong spends nothing.
type editor struct {
	*runner
	// rel is a private copy, which save publishes to the transaction.
	rel *schema.Relation

	generations []generation

	// These are what finish has to do to the rows.
	rewrite     bool
	computed    []txn.ComputedColumn
	notNull     []int
	indexes     []uint32
	constraints []constraintID
}

type constraintID struct{ table, oid uint32 }

func (r *runner) edit(rel *schema.Relation) *editor { return &editor{runner: r, rel: rel.Clone()} }

func (e *editor) save() { e.Tx.Define(e.rel.Clone()) }

// validateLater asks finish to test the rows against a constraint of the table.
func (e *editor) validateLater(oid uint32) {
	e.constraints = append(e.constraints, constraintID{e.rel.OID, oid})
}

// finish saves the definition and brings the rows in line with it.
func (e *editor) finish() error {
	e.save()
	rel, compiler := e.schema().ByOID(e.rel.OID), query.Compiler(e.Session)
	if e.rewrite || len(e.computed) > 0 {
		if err := e.Tx.Rewrite(rel, e.computed, compiler); err != nil {
			return err
		}
	}
	for _, column := range e.notNull {
		if err := e.Tx.ValidateNotNull(rel, column); err != nil {
			return err
		}
	}
	for i := range rel.Indexes {
		if index := &rel.Indexes[i]; slices.Contains(e.indexes, index.OID) {
			if err := e.Tx.BuildIndex(rel, index, compiler); err != nil {
				return err
			}
		}
	}
	for _, id := range e.constraints {
		table := e.schema().ByOID(id.table)
		if err := e.Tx.Validate(table, table.ConstraintByOID(id.oid), compiler); err != nil {
			return err
		}
	}
	return nil
}

// change stores a relation again, after a change that concerns no row.
func (r *runner) change(rel *schema.Relation, apply func(*schema.Relation)) {
	rel = rel.Clone()
	apply(rel)
	r.Tx.Define(rel)
}
