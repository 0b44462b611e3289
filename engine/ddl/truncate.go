package ddl

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
)

func (r *runner) truncate(stmt *pg_query.TruncateStmt) error {
	var tables []uint32
	for _, node := range stmt.Relations {
		t, err := r.openKind(node.GetRangeVar(), schema.Table)
		if err != nil {
			return err
		}
		tables = append(tables, t.rel.OID)
	}
	for i := 0; i < len(tables); i++ {
		// Its lock keeps the foreign keys that refer to a table as they are.
		rels, err := r.lockWhere(func(rel *schema.Relation) bool { return rel.OID == tables[i] })
		if err != nil {
			return err
		}
		for _, ref := range r.schema().References(tables[i]) {
			if slices.Contains(tables, ref.Table.OID) {
				continue
			}
			if stmt.Behavior != pg_query.DropBehavior_DROP_CASCADE {
				return sqlerr.New(sqlerr.FeatureNotSupported, "cannot truncate a table referenced in a foreign key constraint").
					WithDetail(`Table "%s" references "%s".`, ref.Table.Name, rels[0].Name).
					WithHint(`Truncate table "%s" at the same time, or use TRUNCATE ... CASCADE.`, ref.Table.Name)
			}
			r.notice(sqlerr.New(sqlerr.SuccessfulCompletion, `truncate cascades to table "%s"`, ref.Table.Name))
			tables = append(tables, ref.Table.OID)
		}
		if err := r.empty(rels[0], stmt.RestartSeqs); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner) empty(table *schema.Relation, restartSequences bool) error {
	if err := r.checkIdle(table, "TRUNCATE"); err != nil {
		return err
	}
	if r.Tx.Truncate(table); !restartSequences {
		return nil
	}
	seqs, err := r.lockWhere(ownedBy(table.OID))
	if err != nil {
		return err
	}
	for _, seq := range seqs {
		r.Tx.RestartSequence(seq, seq.Sequence.Start, false)
	}
	return nil
}
