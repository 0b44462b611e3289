package ddl

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"

	"cdbquota/engine/query"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

const maxColumns = 1600

var systemColumns = []string{"tableoid", "ctid", "xmin", "xmax", "cmin", "cmax"}

var serialTypes = map[string]*types.Type{
	"smallserial": types.Int2, "serial2": types.Int2,
	"serial": types.Int4, "serial4": types.Int4,
	"bigserial": types.Int8, "serial8": types.Int8,
}

func checkColumnName(rel *schema.Relation, name string) error {
	if rel.Kind == schema.Table && slices.Contains(systemColumns, name) {
		return sqlerr.New(sqlerr.DuplicateColumn, `column name "%s" conflicts with a system column name`, name)
	}
	return nil
}

func checkColumnType(name string, t *types.Type) error {
	if t.IsArray() {
		t = t.Elem
	}
	if t.Category == types.CategoryPseudo || t.Category == types.CategoryUnknown {
		return sqlerr.New(sqlerr.InvalidTableDefinition, `column "%s" has pseudo-type %s`, name, t.SQLName)
	}
	if types.ByOID(t.OID) != t {
		return sqlerr.Unsupported("a column of the row type %s", t.SQLName)
	}
	return nil
}

// checkCollation accepts the names of the one order that text has here.
func checkCollation(name []*pg_query.Node, t *types.Type) error {
	if len(name) == 0 {
		return nil
	}
	if last := name[len(name)-1].GetString_().GetSval(); !slices.Contains([]string{"default", "C", "POSIX", "ucs_basic"}, last) {
		return sqlerr.New(sqlerr.UndefinedObject, `collation "%s" for encoding "UTF8" does not exist`, last)
	}
	if t.Category != types.CategoryString && (t.Elem == nil || t.Elem.Category != types.CategoryString) {
		return sqlerr.New(sqlerr.DatatypeMismatch, "collations are not supported by type %s", t.SQLName)
	}
	return nil
}

func (e *editor) appendColumn(field types.Field) error {
	switch {
	case len(e.rel.Columns) == maxColumns:
		return sqlerr.New(sqlerr.TooManyColumns, "tables can have at most %d columns", maxColumns)
	case e.rel.ColumnNamed(field.Name) >= 0:
		return sqlerr.New(sqlerr.DuplicateColumn, `column "%s" specified more than once`, field.Name)
	}
	if err := checkColumnName(e.rel, field.Name); err != nil {
		return err
	}
	e.rel.Columns = append(e.rel.Columns, schema.Column{Name: field.Name, TypeOID: field.Type.OID, Typmod: field.Typmod})
	return checkColumnType(field.Name, field.Type)
}

// resolveColumnType returns a definition's type, and whether it is a serial one.
func resolveColumnType(def *pg_query.ColumnDef) (field types.Field, serial bool, err error) {
	field = types.NewField(def.Colname, nil)
	names := stringsOf(def.TypeName.Names)
	switch {
	case def.TypeName.Setof:
		return field, false, sqlerr.New(sqlerr.InvalidTableDefinition, `column "%s" cannot be declared SETOF`, def.Colname)
	case len(names) != 1 || serialTypes[names[0]] == nil:
		field.Type, field.Typmod, err = query.ResolveType(def.TypeName)
	case len(def.TypeName.ArrayBounds)+len(def.TypeName.Typmods) > 0:
		err = sqlerr.Unsupported("an array or a modifier of serial").At(def.TypeName.Location)
	default:
		field.Type, serial = serialTypes[names[0]], true
	}
	if err != nil {
		return field, false, err
	}
	return field, serial, checkCollation(def.CollClause.GetCollname(), field.Type)
}

// addColumn adds a column with its default. It returns the column's other
// constraints, as copies in the form that a table's would have.
func (e *editor) addColumn(def *pg_query.ColumnDef) ([]*pg_query.Constraint, error) {
	if def.Compression != "" || def.StorageName != "" || len(def.Fdwoptions) > 0 {
		return nil, sqlerr.Unsupported("COMPRESSION, STORAGE or OPTIONS of a column").At(def.Location)
	}
	field, serial, err := resolveColumnType(def)
	if err != nil {
		return nil, err
	}
	if err := e.appendColumn(field); err != nil {
		return nil, err
	}
	b := &columnBuilder{editor: e, place: len(e.rel.Columns) - 1}
	if serial {
		b.column().NotNull, b.hasDefault = true, true
		if err := e.addOwnedSequence(b.place, "", defaultSequence(field.Type)); err != nil {
			return nil, err
		}
	}
	for _, node := range def.Constraints {
		if err := b.add(node.GetConstraint()); err != nil {
			return nil, sqlerr.From(err).At(node.GetConstraint().Location)
		}
	}
	return b.constraints, nil
}

// columnBuilder reads the clauses that follow a new column's type.
type columnBuilder struct {
	*editor
	place                int
	nullable, hasDefault bool
	constraints          []*pg_query.Constraint
	// key is the clause before, if DEFERRABLE and the like can follow it.
	key           *pg_query.Constraint
	notDeferrable bool
}

func (b *columnBuilder) column() *schema.Column { return &b.rel.Columns[b.place] }

func (b *columnBuilder) conflict(what string) error {
	return sqlerr.New(sqlerr.SyntaxError, `%s for column "%s" of table "%s"`, what, b.column().Name, b.rel.Name)
}

func (b *columnBuilder) add(c *pg_query.Constraint) (err error) {
	if c.Contype >= pg_query.ConstrType_CONSTR_ATTR_DEFERRABLE {
		return b.addTiming(c.Contype)
	}
	b.key, b.notDeferrable = nil, false
	switch c.Contype {
	case pg_query.ConstrType_CONSTR_NULL:
		b.nullable = true
	case pg_query.ConstrType_CONSTR_NOTNULL:
		b.column().NotNull = true
	case pg_query.ConstrType_CONSTR_DEFAULT, pg_query.ConstrType_CONSTR_IDENTITY, pg_query.ConstrType_CONSTR_GENERATED:
		err = b.addDefault(c)
	case pg_query.ConstrType_CONSTR_CHECK:
		b.constraints = append(b.constraints, proto.CloneOf(c))
	default:
		b.key = proto.CloneOf(c)
		b.key.Keys = []*pg_query.Node{pg_query.MakeStrNode(b.column().Name)}
		b.key.FkAttrs = b.key.Keys
		b.constraints = append(b.constraints, b.key)
	}
	if err == nil && b.nullable && b.column().NotNull {
		return b.conflict("conflicting NULL/NOT NULL declarations")
	}
	return err
}

func (b *columnBuilder) addDefault(c *pg_query.Constraint) error {
	if b.hasDefault {
		return b.conflict("multiple default values specified")
	}
	b.hasDefault = true
	if c.Contype == pg_query.ConstrType_CONSTR_DEFAULT {
		return b.setDefault(b.column(), c.RawExpr)
	}
	if c.Contype == pg_query.ConstrType_CONSTR_GENERATED {
		b.generations = append(b.generations, generation{b.place, c.RawExpr})
		return nil
	}
	b.column().NotNull = true
	return b.addIdentity(b.place, c)
}

func (b *columnBuilder) addTiming(clause pg_query.ConstrType) error {
	if b.key == nil {
		return sqlerr.New(sqlerr.SyntaxError, "misplaced %s clause", enumWords(clause.String(), "CONSTR_ATTR_"))
	}
	switch clause {
	case pg_query.ConstrType_CONSTR_ATTR_DEFERRABLE:
		b.key.Deferrable = true
	case pg_query.ConstrType_CONSTR_ATTR_NOT_DEFERRABLE:
		b.notDeferrable = true
	case pg_query.ConstrType_CONSTR_ATTR_DEFERRED:
		b.key.Deferrable, b.key.Initdeferred = true, true
	}
	if b.notDeferrable && b.key.Deferrable {
		return sqlerr.New(sqlerr.SyntaxError, "constraint declared INITIALLY DEFERRED must be DEFERRABLE")
	}
	return nil
}
