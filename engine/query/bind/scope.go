package bind

import (
	"slices"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/query/resolve"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// column is a value with a name. Its expression is a slot, or is NULL wherever
// the slots in it are, so that an outer join can pad it.
type column struct {
	name string
	expr *exec.Expr
}

// relation is something that FROM gives a name or columns to.
type relation struct {
	// namespace is empty once it has an alias, and name is empty for a bare join.
	namespace, name string
	columns         []column
	// system has the columns that a star leaves out.
	system []column
	// qualifiedOnly hides its columns from bare names: a join offers them.
	qualifiedOnly bool
	// unreachable means that it is in sight here, but may not be read.
	unreachable bool
	nullable    bool
	// whole is the type of its name as a value, where that is not a plain record.
	whole *types.Type

	table *plan.Table
	// locks has the tables that FOR UPDATE OF its name locks.
	locks []*schema.Relation
}

func slotRef(slot exec.Slot, t *types.Type, typmod int32) *exec.Expr {
	return &exec.Expr{Op: slot, Type: t, Typmod: typmod, Location: -1}
}

func at(e *exec.Expr, location int32) *exec.Expr {
	placed := *e
	placed.Location = location
	return &placed
}

// block gives slots to fields.
func (b *binder) block(fields []types.Field) (exec.Block, []column) {
	b.grow(len(fields))
	row, columns := b.Layout.Block(len(fields)), make([]column, len(fields))
	for i, field := range fields {
		columns[i] = column{field.Name, slotRef(row.At(i), field.Type, field.Typmod)}
	}
	return row, columns
}

func fieldsOf(columns []column) []types.Field {
	return mapAll(columns, func(c column) types.Field {
		return types.Field{Name: c.name, Type: c.expr.Type, Typmod: c.expr.Typmod}
	})
}

func exprsOf(columns []column) []*exec.Expr {
	return mapAll(columns, func(c column) *exec.Expr { return c.expr })
}

// rename applies an alias.
func (b *binder) rename(r *relation, alias *pg_query.Alias) *relation {
	if alias == nil {
		return r
	}
	if len(alias.Colnames) > len(r.columns) {
		panic(b.errorf(-1, sqlerr.InvalidColumnReference, `table "%s" has %d columns available but %d columns specified`,
			alias.Aliasname, len(r.columns), len(alias.Colnames)))
	}
	r.namespace, r.name = "", alias.Aliasname
	for i, name := range resolve.Strings(alias.Colnames) {
		r.columns[i].name = name
	}
	return r
}

// beside returns two lists of relations as one, in which no name is there twice.
func (b *binder) beside(left, right []*relation) []*relation {
	for _, r := range right {
		if r.name != "" && slices.ContainsFunc(left, func(l *relation) bool {
			return l.name == r.name && (l.namespace == r.namespace || l.namespace == "" || r.namespace == "")
		}) {
			panic(b.errorf(-1, sqlerr.DuplicateAlias, `table name "%s" specified more than once`, r.name))
		}
	}
	return slices.Concat(left, right)
}

// findRelation looks a name up from the inside out.
func (b *binder) findRelation(parts []string, location int32) (found *relation, owner *level) {
	namespace, name := b.qualified(parts, location)
	for l := b.level; l != nil; l = l.parent {
		for _, r := range l.visible {
			if r.name != name || namespace != "" && r.namespace != namespace {
				continue
			}
			if found != nil {
				panic(b.errorf(location, sqlerr.AmbiguousAlias, `table reference "%s" is ambiguous`, name))
			}
			found = b.reach(r, location)
		}
		if found != nil {
			return found, l
		}
	}
	return nil, nil
}

func (b *binder) reach(r *relation, location int32) *relation {
	if r.unreachable {
		panic(b.errorf(location, sqlerr.InvalidColumnReference, `invalid reference to FROM-clause entry for table "%s"`, r.name))
	}
	return r
}

func (b *binder) requireRelation(parts []string, location int32) (*relation, *level) {
	r, owner := b.findRelation(parts, location)
	if r == nil {
		panic(b.errorf(location, sqlerr.UndefinedTable, `missing FROM-clause entry for table "%s"`, parts[len(parts)-1]))
	}
	return r, owner
}

// qualified splits a dotted name, which may begin with this database's.
func (b *binder) qualified(parts []string, location int32) (namespace, name string) {
	switch n := len(parts); {
	case n > 3:
		panic(b.errorf(location, sqlerr.SyntaxError, "improper qualified name (too many dotted names): %s", strings.Join(parts, ".")))
	case n == 3 && parts[0] != b.session.Identity().Database:
		panic(b.errorf(location, sqlerr.FeatureNotSupported, "cross-database references are not implemented: %s", strings.Join(parts, ".")))
	case n > 1:
		return parts[n-2], parts[n-1]
	}
	return "", parts[0]
}

// columnIn returns the one column of that name among relations, or nil.
func (b *binder) columnIn(relations []*relation, name string, qualified bool, location int32) (found *exec.Expr) {
	for _, r := range relations {
		if r.qualifiedOnly && !qualified {
			continue
		}
		for _, columns := range [][]column{r.columns, r.system} {
			for _, c := range columns {
				if c.name != name {
					continue
				}
				if found != nil {
					panic(b.errorf(location, sqlerr.AmbiguousColumn, `column reference "%s" is ambiguous`, name))
				}
				if b.reach(r, location); c.expr == nil {
					panic(b.refusal(location, "the system column %s", name))
				}
				found = c.expr
			}
		}
	}
	return found
}

func (b *binder) columnRef(ref *pg_query.ColumnRef) *exec.Expr {
	parts, location := resolve.Strings(ref.Fields), ref.Location
	qualifier, name := parts[:len(parts)-1], parts[len(parts)-1]
	if len(qualifier) == 0 {
		return b.bareName(name, location)
	}
	r, owner := b.requireRelation(qualifier, location)
	if isStar(ref.Fields) {
		return b.wholeRow(r, owner, location)
	}
	e := b.columnIn([]*relation{r}, name, true, location)
	if e == nil {
		panic(b.errorf(location, sqlerr.UndefinedColumn, "column %s.%s does not exist", r.name, name))
	}
	b.read(e, owner)
	return at(e, location)
}

func (b *binder) bareName(name string, location int32) *exec.Expr {
	for l := b.level; l != nil; l = l.parent {
		if e := b.columnIn(l.visible, name, false, location); e != nil {
			b.read(e, l)
			return at(e, location)
		}
	}
	if r, owner := b.findRelation([]string{name}, location); r != nil && name != "" {
		return b.wholeRow(r, owner, location)
	}
	if b.level.clause.name == defaultClause {
		panic(b.errorf(location, sqlerr.FeatureNotSupported, "cannot use column reference in DEFAULT expression"))
	}
	panic(b.errorf(location, sqlerr.UndefinedColumn, `column "%s" does not exist`, name))
}

func (b *binder) wholeRow(r *relation, owner *level, location int32) *exec.Expr {
	b.grow(len(r.columns))
	e := exec.New(exec.MakeRow{OuterJoined: r.nullable}, r.whole, exprsOf(r.columns)...)
	switch {
	case r.whole == nil:
		e.Type = types.RecordOf(fieldsOf(r.columns)...)
	case !r.whole.IsRow():
		e = r.columns[0].expr
	}
	b.read(e, owner)
	return at(e, location)
}

func isStar(fields []*pg_query.Node) bool {
	return len(fields) > 0 && fields[len(fields)-1].GetAStar() != nil
}

// star returns the columns of * or of name.*.
func (b *binder) star(ref *pg_query.ColumnRef) (columns []column) {
	owner := b.level
	if qualifier := ref.Fields[:len(ref.Fields)-1]; len(qualifier) > 0 {
		var r *relation
		r, owner = b.requireRelation(resolve.Strings(qualifier), ref.Location)
		columns = r.columns
	} else if len(owner.visible) == 0 {
		panic(b.errorf(ref.Location, sqlerr.SyntaxError, "SELECT * with no tables specified is not valid"))
	} else {
		for _, r := range owner.visible {
			if !r.qualifiedOnly {
				columns = append(columns, r.columns...)
			}
		}
	}
	b.grow(len(columns))
	return mapAll(columns, func(c column) column {
		b.read(c.expr, owner)
		return column{c.name, at(c.expr, ref.Location)}
	})
}
