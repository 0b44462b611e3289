package bind

import (
	"slices"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// namedRelation is a user's relation that the statement's own text names.
type namedRelation struct {
	schema.ViewSource
	slots []exec.Slot
}

// sources returns what a view over this statement depends on.
func (b *binder) sources() (sources []schema.ViewSource) {
	for _, n := range b.named {
		at := slices.IndexFunc(sources, func(s schema.ViewSource) bool { return s.Namespace == n.Namespace && s.Name == n.Name })
		if at < 0 {
			at, sources = len(sources), append(sources, n.ViewSource)
		}
		for i, slot := range n.slots {
			if b.Layout.IsRead(slot) && !slices.Contains(sources[at].Used, i) {
				sources[at].Used = append(sources[at].Used, i)
			}
		}
	}
	return sources
}

func columnNames(rel *schema.Relation) []string {
	return mapAll(rel.Columns, func(c schema.Column) string {
		if c.Dropped {
			return ""
		}
		return c.Name
	})
}

// lookup finds a stored or a virtual relation. In a view, a name means what it
// meant when the view was made, and so do the names of the columns.
func (b *binder) lookup(name *pg_query.RangeVar) (rel *schema.Relation, names []string, view *fn.View) {
	if name.Catalogname != "" {
		b.qualified([]string{name.Catalogname, name.Schemaname, name.Relname}, name.Location)
	}
	if b.stored != nil {
		for _, pin := range b.stored.pins {
			if rel = b.schema.ByOID(pin.OID); rel != nil && pin.Namespace == name.Schemaname && pin.Name == name.Relname {
				return rel, pin.Columns, nil
			}
		}
		for _, namespace := range []string{"pg_catalog", "information_schema"} {
			if view = b.registry.View(namespace, name.Relname); view != nil && name.Schemaname == "" {
				return nil, nil, view
			}
		}
	}
	if rel, view = fn.FindRelation(b.session, name.Schemaname, name.Relname); rel != nil {
		return rel, columnNames(rel), nil
	}
	if view == nil {
		written := strings.TrimPrefix(name.Schemaname+"."+name.Relname, ".")
		panic(b.errorf(name.Location, sqlerr.UndefinedTable, `relation "%s" does not exist`, written))
	}
	return nil, nil, view
}

// namedSource binds a name in FROM. No table has children, so ONLY changes nothing.
func (b *binder) namedSource(name *pg_query.RangeVar) (source plan.Source, r *relation) {
	if source, r = b.cteSource(name); r != nil {
		return source, r
	}
	rel, names, view := b.lookup(name)
	if view != nil {
		return b.systemView(view)
	}
	var slots []exec.Slot
	if rel.Kind == schema.View {
		source, r = b.userView(rel, len(names))
		slots = source.Slots()
	} else {
		r = b.table(rel)
		source, slots = r.table, r.table.Row.Slots()
	}
	if b.stored == nil {
		b.named = append(b.named, namedRelation{schema.ViewSource{Namespace: name.Schemaname, Name: name.Relname, OID: rel.OID, Columns: names}, slots})
	}
	r.namespace, r.name = rel.Namespace, name.Relname
	r.columns = b.present(r.columns, names, rel.OID)
	return source, r
}

// present names a relation's columns, and leaves out those that have no name.
func (b *binder) present(columns []column, names []string, oid uint32) (present []column) {
	for i, name := range names {
		if name == "" {
			continue
		}
		if slot, ok := columns[i].expr.Slot(); ok {
			b.setOrigin(slot, plan.Origin{TableOID: oid, Attnum: int16(i + 1)})
		}
		present = append(present, column{name, columns[i].expr})
	}
	return present
}

func storedField(c schema.Column) types.Field {
	return types.Field{Name: c.Name, Type: c.Type(), Typmod: c.Typmod}
}

// table gives slots to a table's row, dropped columns included.
func (b *binder) table(rel *schema.Relation) *relation {
	row, columns := b.block(mapAll(rel.Columns, storedField))
	table := &plan.Table{Leaf: plan.Leaf{Row: row}, Relation: rel, RowID: b.Layout.Block(1).First}
	b.ReadsTables = true
	r := &relation{namespace: rel.Namespace, name: rel.Name, columns: columns, table: table, system: []column{
		{"tableoid", tableOID(rel.OID)}, {"ctid", slotRef(table.RowID, types.TID, types.NoTypmod)},
		// Rows carry no transaction numbers, and a made-up one would hide a lost update.
		{name: "xmin"}, {name: "xmax"}, {name: "cmin"}, {name: "cmax"},
	}}
	if rel.Kind == schema.Table {
		r.locks = []*schema.Relation{rel}
	}
	return r
}

func tableOID(oid uint32) *exec.Expr { return exec.NewConst(types.NewInt(int64(oid)), types.OID) }

func (b *binder) userView(rel *schema.Relation, width int) (source plan.Source, r *relation) {
	b.inStoredText(rel.Query.Sources, func() { source, r = b.derivedTable(b.parseQuery(rel.Query.SQL)) })
	if len(r.columns) < width {
		panic(b.errorf(-1, sqlerr.ObjectNotInPrerequisiteState, `view "%s" has lost columns`, rel.Name))
	}
	return source, r
}

func (b *binder) systemView(view *fn.View) (source plan.Source, r *relation) {
	if view.Scan != nil {
		row, columns := b.block(view.Columns)
		source, r = &plan.View{Leaf: plan.Leaf{Row: row}, View: view}, &relation{columns: columns}
	} else {
		b.inStoredText(nil, func() {
			source, r = b.derivedTable(b.builtInQuery(view.SQL))
			for i, field := range view.Columns {
				r.columns[i].expr = b.cast(r.columns[i].expr, field.Type, field.Typmod, fn.Explicit).As(field.Type, field.Typmod)
			}
		})
	}
	r.namespace, r.name = view.Schema, view.Name
	r.columns = b.present(r.columns, mapAll(view.Columns, func(field types.Field) string { return field.Name }), view.OID)
	if view.IsTable {
		const bootstrapXID = 1 // as for the rows that PostgreSQL is born with
		r.system = []column{{"tableoid", tableOID(view.OID)}, {"xmin", exec.NewConst(types.NewInt(bootstrapXID), types.XID)}}
	}
	return source, r
}
