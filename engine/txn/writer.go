package txn

import (
	"cmp"
	"context"
	"slices"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// A writer looks at its memory and its context after this many bytes or rows.
const (
	bytesPerPoll = 64 << 10
	rowsPerPoll  = 1024
)

// RowFunc computes an expression over a full row.
type RowFunc func(row []types.Value) (types.Value, error)

// Compiler is the statement on whose behalf rows are written.
type Compiler interface {
	// RowExpr compiles a stored expression: a check, an index's or a column's.
	// If into is set, the result is cast as an assignment to that column would.
	RowExpr(rel *schema.Relation, sql string, into *schema.Column) (RowFunc, *types.Type, error)
	// Env is for the values that errors show.
	Env() *types.Env
	Context() context.Context
}

// Writer makes one statement's changes to one table, and enforces its
// constraints. It is given full rows, already cast, and keeps none. It
// computes their generated columns in place.
type Writer struct {
	tx       *Tx
	rel      *schema.Relation
	compiler Compiler
	pace     pacer

	generated Generated
	rows      *draft
	indexes   []*indexWriter
	checks    []compiledCheck
	// parents are the table's foreign keys, and children those that refer to it.
	parents  []pendingCheck
	children []referenceChanges

	old          []types.Value
	key, encoded []byte
}

type compiledCheck struct {
	name string
	test RowFunc
}

// pacer stops a long run of writes that is canceled or holds too much.
type pacer struct {
	tx    *Tx
	ctx   context.Context
	bytes int
}

func (p *pacer) step(bytes int) error {
	if p.bytes += bytes + bytesPerPoll/rowsPerPoll; p.bytes < bytesPerPoll {
		return nil
	}
	p.bytes = 0
	if err := context.Cause(p.ctx); err != nil {
		return err
	}
	return p.tx.checkMemory()
}

// Writer returns a writer for a table that the transaction has locked or made.
func (tx *Tx) Writer(rel *schema.Relation, c Compiler) (w *Writer, err error) {
	private := rel.IsTemp() || tx.shared.relations[rel.OID] != nil || tx.conn.rehearsing()
	if !private && !tx.held[oidLock(rowsKind, rel.OID, true)] {
		return nil, sqlerr.New(sqlerr.InternalError, `table "%s" is written without its lock`, rel.Name)
	}
	definitions := tx.conn.Schema()
	if definitions.ByOID(rel.OID) != rel {
		return nil, droppedError(rel)
	}
	w = &Writer{tx: tx, rel: rel, compiler: c, pace: pacer{tx: tx, ctx: c.Context()}, old: make([]types.Value, len(rel.Columns))}
	if w.rows, err = tx.edit(rel, rel.OID); err != nil {
		return nil, err
	}
	if w.generated, err = CompileGenerated(rel, c); err != nil {
		return nil, err
	}
	for i := range rel.Indexes {
		if index := &rel.Indexes[i]; index.Stored() {
			x, err := tx.newIndexWriter(rel, index, c)
			if err != nil {
				return nil, err
			}
			w.indexes = append(w.indexes, x)
		}
	}
	for _, ref := range definitions.References(rel.OID) {
		w.children = append(w.children, referenceChanges{Reference: ref, parent: rel})
	}
	return w, w.prepareConstraints()
}

func (w *Writer) prepareConstraints() error {
	for i := range w.rel.Constraints {
		switch constraint := &w.rel.Constraints[i]; constraint.Kind {
		case schema.Check:
			test, _, err := w.compiler.RowExpr(w.rel, constraint.Check, nil)
			if err != nil {
				return err
			}
			w.checks = append(w.checks, compiledCheck{constraint.Name, test})
		case schema.ForeignKey:
			w.parents = append(w.parents, w.newCheck(constraint, nil))
		case schema.PrimaryKey, schema.Unique:
		}
	}
	// PostgreSQL reports the first by name.
	slices.SortFunc(w.checks, func(a, b compiledCheck) int { return cmp.Compare(a.name, b.name) })
	return nil
}

func (w *Writer) newCheck(constraint *schema.Constraint, rows []RowID) pendingCheck {
	return pendingCheck{env: w.compiler.Env(), table: w.rel.OID, constraint: constraint, rows: rows}
}

// Insert adds a row.
func (w *Writer) Insert(row []types.Value) (RowID, error) {
	if err := w.complete(row); err != nil {
		return 0, err
	}
	w.rows.lastRow++
	id := w.rows.lastRow
	return id, w.write(id, nil, row)
}

// Update replaces a row, which keeps its ID. A row that is gone stays gone.
func (w *Writer) Update(id RowID, row []types.Value) error {
	if err := w.complete(row); err != nil {
		return err
	}
	return w.replace(id, row)
}

// Delete removes a row, if it is still there.
func (w *Writer) Delete(id RowID) error { return w.replace(id, nil) }

// Get decodes a row as it is now, and reports whether it is still there.
func (w *Writer) Get(id RowID, dst []types.Value) (bool, error) {
	stored, ok := w.stored(id)
	if !ok {
		return false, nil
	}
	return true, decodeRow(w.rel, stored, dst)
}

// Conflict checks NOT NULL and CHECK, and then looks for a row that has the same
// key as row in one of the unique indexes, which it decodes into dst. No arbiters
// means every index. It sees the statement's own writes.
func (w *Writer) Conflict(row []types.Value, arbiters []*schema.Index, dst []types.Value) (RowID, bool, error) {
	if err := w.complete(row); err != nil {
		return 0, false, err
	}
	for _, x := range w.indexes {
		named := slices.ContainsFunc(arbiters, func(a *schema.Index) bool { return a.OID == x.index.OID })
		if !x.index.Unique || len(arbiters) > 0 && !named {
			continue
		}
		if x.deferrable != nil {
			err := sqlerr.New(sqlerr.ObjectNotInPrerequisiteState,
				"ON CONFLICT does not support deferrable unique constraints/exclusion constraints as arbiters")
			return 0, false, about(err, w.rel, x.index.Name)
		}
		if err := x.evaluate(row); err != nil {
			return 0, false, err
		}
		if id, taken := x.duplicate(); taken {
			found, err := w.Get(id, dst)
			return id, found, err
		}
	}
	return 0, false, nil
}

func (w *Writer) stored(id RowID) (string, bool) {
	w.key = appendRowID(w.key[:0], id)
	return w.rows.Get(borrow(w.key))
}

// complete computes a row's generated columns, and checks NOT NULL and CHECK.
func (w *Writer) complete(row []types.Value) error {
	if err := w.generated.Fill(row); err != nil {
		return err
	}
	for i := range w.rel.Columns {
		if column := &w.rel.Columns[i]; column.NotNull && row[i].IsNull() {
			err := sqlerr.New(sqlerr.NotNullViolation,
				`null value in column "%s" of relation "%s" violates not-null constraint`, column.Name, w.rel.Name)
			err.Column = column.Name
			return about(err, w.rel, "").WithDetail("Failing row contains %s.", describeRow(w.compiler.Env(), w.rel, row))
		}
	}
	for _, check := range w.checks {
		passed, err := check.test(row)
		if err != nil {
			return err
		}
		if isFalse(passed) {
			err := sqlerr.New(sqlerr.CheckViolation, `new row for relation "%s" violates check constraint "%s"`, w.rel.Name, check.name)
			return about(err, w.rel, check.name).WithDetail("Failing row contains %s.", describeRow(w.compiler.Env(), w.rel, row))
		}
	}
	return nil
}

func isFalse(v types.Value) bool { return !v.IsNull() && !v.Bool() }

// replace updates a row, or deletes it if row is nil.
func (w *Writer) replace(id RowID, row []types.Value) error {
	stored, ok := w.stored(id)
	if !ok {
		return nil
	}
	if len(w.indexes)+len(w.parents) > 0 {
		if err := decodeRow(w.rel, stored, w.old); err != nil {
			return err
		}
	}
	if err := w.write(id, w.old, row); err != nil {
		return err
	}
	for i := range w.children {
		if ref := &w.children[i]; row == nil {
			ref.deleted = append(ref.deleted, keyChange{old: stored})
		} else if w.keyChanged(ref.Key.RefColumns, w.old, row) {
			updated, _ := w.stored(id)
			ref.updated = append(ref.updated, keyChange{old: stored, updated: updated})
		}
	}
	return nil
}

// write changes the table and its indexes. old is nil for an insert, and row
// for a delete.
func (w *Writer) write(id RowID, old, row []types.Value) error {
	for _, x := range w.indexes {
		if err := x.replace(w.compiler.Env(), id, old, row); err != nil {
			return err
		}
	}
	w.key = appendRowID(w.key[:0], id)
	if row == nil {
		w.rows.Delete(borrow(w.key))
		return w.pace.step(0)
	}
	for i := range w.parents {
		if check := &w.parents[i]; old == nil || w.keyChanged(check.constraint.Columns, old, row) {
			check.rows = append(check.rows, id)
		}
	}
	w.encoded = types.AppendRow(w.encoded[:0], row)
	if len(w.encoded) > maxRowBytes {
		return rowTooBig(len(w.encoded))
	}
	w.rows.Set(borrow(w.key), borrow(w.encoded))
	return w.pace.step(len(w.encoded))
}

func (w *Writer) keyChanged(columns []int, old, row []types.Value) bool {
	return slices.ContainsFunc(columns, func(column int) bool {
		a, b := old[column], row[column]
		if a.IsNull() || b.IsNull() {
			return a.IsNull() != b.IsNull()
		}
		return w.rel.Columns[column].Type().Compare(a, b) != 0
	})
}

// Finish ends the statement. It carries out the actions of foreign keys, and
// checks, or defers, what can only be judged once all rows are written.
func (w *Writer) Finish() error {
	checks, err := w.cascade()
	if err != nil {
		return err
	}
	if err := w.tx.checkOrDefer(checks); err != nil {
		return err
	}
	return w.tx.checkMemory()
}

// takeChecks returns what the rows written so far need checked.
func (w *Writer) takeChecks() (checks []pendingCheck) {
	for _, x := range w.indexes {
		if len(x.suspects) > 0 {
			checks, x.suspects = append(checks, w.newCheck(x.deferrable, x.suspects)), nil
		}
	}
	for i := range w.parents {
		if check := &w.parents[i]; len(check.rows) > 0 {
			checks, check.rows = append(checks, *check), nil
		}
	}
	return checks
}
