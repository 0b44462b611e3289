package ddl

import (
	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
)

// Two of the modes of LOCK, by the parser's numbers.
const (
	rowShareMode = 2
	shareMode    = 5
)

// lockTables maps PostgreSQL's eight modes to the three that there are. The two
// weakest keep out changes of the definition, SHARE keeps out writers, and the
// rest are the writer's lock. None keeps out a reader.
func (r *runner) lockTables(stmt *pg_query.LockStmt) error {
	lock := func(rel *schema.Relation) error {
		switch {
		case stmt.Mode <= rowShareMode || rel.Kind != schema.Table:
			return r.Tx.ShareDefinition(r.ctx, rel, stmt.Nowait)
		case stmt.Mode == shareMode:
			return r.Tx.ShareRows(r.ctx, rel, stmt.Nowait)
		}
		return r.Tx.Lock(r.ctx, []*schema.Relation{rel}, stmt.Nowait)
	}
	for _, node := range stmt.Relations {
		t, err := r.findLocked(node.GetRangeVar(), lock)
		switch {
		case err != nil:
			return err
		case t.kind() == schema.Table:
			continue
		case t.kind() != schema.View:
			return sqlerr.New(sqlerr.WrongObjectType, `cannot lock relation "%s"`, t.name())
		}
		for _, source := range r.sourcesOf(t.rel.Query.Sources) {
			if err := lock(source); err != nil {
				return err
			}
		}
	}
	return nil
}
