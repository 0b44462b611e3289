package txn

import (
	"context"
	"errors"
	"path/filepath"
	"testing"

	"cdbquota/engine/schema"
	"cdbquota/engine/types"
	"cdbquota/store/tables"
)

const testMaxBytes = 1 << 20

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fixture is a store in a file of its own.
type fixture struct {
	*testing.T
	path  string
	db    *tables.DB
	store *Store
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{T: t, path: filepath.Join(t.TempDir(), tables.FileName)}
	f.open()
	t.Cleanup(func() { f.stop(true) })
	return f
}

func (f *fixture) open() {
	var err error
	f.db, err = tables.Open(f.path)
	must(f.T, err)
	f.store = NewStore(f.db)
}

// stop closes the file. Unless it is clean, it saves nothing more, like a crash.
func (f *fixture) stop(clean bool) {
	if clean {
		must(f.T, f.store.Close())
	} else {
		close(f.store.closed)
	}
	must(f.T, f.db.Close())
	must(f.T, Check(f.path))
}

func (f *fixture) begin() *Tx {
	conn, err := f.store.Connect("tenant")
	must(f.T, err)
	return conn.Begin(testMaxBytes)
}

// define commits a relation.
func (f *fixture) define(rel *schema.Relation) *schema.Relation {
	tx := f.begin()
	rel.OID, rel.Namespace = tx.NewOID(), schema.Public
	for i := range rel.Indexes {
		rel.Indexes[i].OID = tx.NewOID()
	}
	tx.Define(rel)
	must(f.T, tx.Commit())
	return rel
}

// table makes a table of a unique id and a number.
func (f *fixture) table(name string) *schema.Relation {
	return f.define(&schema.Relation{
		Kind: schema.Table, Name: name,
		Columns: []schema.Column{{Name: "id", TypeOID: types.Int8.OID}, {Name: "n", TypeOID: types.Int8.OID}},
		Indexes: []schema.Index{{Name: name + "_key", Method: "btree", Unique: true, Keys: []schema.IndexKey{{}}}},
	})
}

// plain serves tables without expressions.
type plain struct{}

func (plain) RowExpr(*schema.Relation, string, *schema.Column) (RowFunc, *types.Type, error) {
	return nil, nil, errors.ErrUnsupported
}
func (plain) Env() *types.Env          { return &types.Env{} }
func (plain) Context() context.Context { return context.Background() }

// add adds to the number of a row, which it makes if need be.
func add(tx *Tx, rel *schema.Relation, id, amount int64) error {
	if err := tx.Lock(context.Background(), []*schema.Relation{rel}, false); err != nil {
		return err
	}
	w, err := tx.Writer(rel, plain{})
	if err != nil {
		return err
	}
	row, old := []types.Value{types.NewInt(id), types.NewInt(amount)}, make([]types.Value, 2)
	rowID, found, err := w.Conflict(row, nil, old)
	if found {
		row[1] = types.NewInt(old[1].Int() + amount)
		err = w.Update(rowID, row)
	} else if err == nil {
		_, err = w.Insert(row)
	}
	if err != nil {
		return err
	}
	return w.Finish()
}

func (f *fixture) sum(s *Snapshot, rels ...*schema.Relation) (total int64) {
	for _, rel := range rels {
		cursor, err := s.Scan(rel)
		if err == nil {
			err = cursor.each(func(_ RowID, row []types.Value) error {
				total += row[1].Int()
				return nil
			})
		}
		if err != nil {
			f.Error(err)
		}
	}
	return total
}
