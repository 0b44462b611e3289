package ddl

import (
	"cmp"
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn"
)

// constraintOrder is the order in which one statement's constraints are made, so
// that a foreign key finds the key that it needs.
var constraintOrder = []pg_query.ConstrType{
	pg_query.ConstrType_CONSTR_CHECK, pg_query.ConstrType_CONSTR_PRIMARY,
	pg_query.ConstrType_CONSTR_UNIQUE, pg_query.ConstrType_CONSTR_FOREIGN,
}

// addConstraints adds the constraints of one table or column, and may change them.
func (e *editor) addConstraints(constraints []*pg_query.Constraint) error {
	if err := e.bindGenerated(); err != nil {
		return err
	}
	slices.SortStableFunc(constraints, func(a, b *pg_query.Constraint) int {
		return slices.Index(constraintOrder, a.Contype) - slices.Index(constraintOrder, b.Contype)
	})
	var distinct []*pg_query.Constraint
	for _, c := range constraints {
		if i := slices.IndexFunc(distinct, func(earlier *pg_query.Constraint) bool { return repeatsKey(c, earlier) }); i >= 0 {
			distinct[i].Conname = cmp.Or(distinct[i].Conname, c.Conname)
		} else {
			distinct = append(distinct, c)
		}
	}
	for _, c := range distinct {
		if err := e.addConstraint(c); err != nil {
			return err
		}
	}
	return nil
}

// repeatsKey reports whether c is a unique constraint that says nothing new.
func repeatsKey(c, earlier *pg_query.Constraint) bool {
	return c.Contype == pg_query.ConstrType_CONSTR_UNIQUE && len(earlier.Keys) > 0 &&
		slices.Equal(stringsOf(c.Keys), stringsOf(earlier.Keys)) && slices.Equal(stringsOf(c.Including), stringsOf(earlier.Including)) &&
		c.Deferrable == earlier.Deferrable && c.Initdeferred == earlier.Initdeferred && c.NullsNotDistinct == earlier.NullsNotDistinct
}

func (e *editor) addConstraint(c *pg_query.Constraint) error {
	constraint := schema.Constraint{Name: c.Conname, Deferrable: c.Deferrable, Deferred: c.Initdeferred, NotValid: c.SkipValidation}
	switch c.Contype {
	case pg_query.ConstrType_CONSTR_CHECK:
		return e.addCheck(c, constraint)
	case pg_query.ConstrType_CONSTR_FOREIGN:
		return e.addForeignKey(c, constraint)
	case pg_query.ConstrType_CONSTR_PRIMARY:
		constraint.Kind = schema.PrimaryKey
	case pg_query.ConstrType_CONSTR_UNIQUE:
		constraint.Kind = schema.Unique
	default:
		return sqlerr.Unsupported("an exclusion constraint").At(c.Location)
	}
	if c.Indexname != "" {
		return e.adoptIndex(c.Indexname, constraint)
	}
	index, err := e.keyIndex(c)
	if err != nil {
		return sqlerr.From(err).At(c.Location)
	}
	return e.addKey(index, constraint)
}

func duplicateConstraint(rel *schema.Relation, name string) error {
	return sqlerr.New(sqlerr.DuplicateObject, `constraint "%s" for relation "%s" already exists`, name, rel.Name)
}

func constraintOf(rel *schema.Relation, name string) (*schema.Constraint, *sqlerr.Error) {
	if c := rel.ConstraintNamed(name); c != nil {
		return c, nil
	}
	return nil, sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" of relation "%s" does not exist`, name, rel.Name)
}

// appendConstraint enters a named constraint, and returns its new OID.
func (e *editor) appendConstraint(c schema.Constraint) (uint32, error) {
	if e.rel.ConstraintNamed(c.Name) != nil {
		return 0, duplicateConstraint(e.rel, c.Name)
	}
	c.OID = e.Tx.NewOID()
	e.rel.Constraints = append(e.rel.Constraints, c)
	return c.OID, nil
}

// appendValidated enters a check or a foreign key that the rows must pass, unless
// it is NOT VALID.
func (e *editor) appendValidated(c schema.Constraint) error {
	oid, err := e.appendConstraint(c)
	if err == nil && !c.NotValid {
		e.validateLater(oid)
	}
	return err
}

func (e *editor) addCheck(c *pg_query.Constraint, check schema.Constraint) error {
	if c.IsNoInherit {
		return sqlerr.Unsupported("NO INHERIT").At(c.Location)
	}
	sql, _, err := e.condition(e.rel, c.RawExpr, "check constraint", "CHECK")
	if err != nil {
		return err
	}
	check.Kind, check.Check, check.Columns = schema.Check, sql, mentionedColumns(e.rel, sql)
	if check.Name == "" {
		var only []string
		if len(check.Columns) == 1 {
			only = columnNames(e.rel, check.Columns)
		}
		check.Name = e.constraintName(e.rel, only, "check")
	}
	return e.appendValidated(check)
}

// columnsOf resolves a list of names. The format of the error takes the one that is missing.
func columnsOf(rel *schema.Relation, names []*pg_query.Node, missing string) ([]int, error) {
	var columns []int
	for _, name := range stringsOf(names) {
		column := rel.ColumnNamed(name)
		if column < 0 {
			return nil, sqlerr.New(sqlerr.UndefinedColumn, missing, name)
		}
		columns = append(columns, column)
	}
	return columns, nil
}

// keyIndex returns the index that a primary key or unique constraint asks for.
func (e *editor) keyIndex(c *pg_query.Constraint) (index schema.Index, err error) {
	const missing = `column "%s" named in key does not exist`
	index = schema.Index{Name: c.Conname, Method: schema.Btree, Unique: true, NullsNotDistinct: c.NullsNotDistinct}
	columns, err := columnsOf(e.rel, c.Keys, missing)
	if err != nil {
		return index, err
	}
	for i, column := range columns {
		if slices.Contains(columns[:i], column) {
			return index, sqlerr.New(sqlerr.DuplicateColumn, `column "%s" appears twice in a key`, e.rel.Columns[column].Name)
		}
		if err := checkOperatorClass(schema.Btree, "", e.rel.Columns[column].Type()); err != nil {
			return index, err
		}
		index.Keys = append(index.Keys, schema.IndexKey{Column: column})
	}
	if index.Include, err = columnsOf(e.rel, c.Including, missing); err != nil {
		return index, err
	}
	if index.Options, err = setOptions(nil, indexKind, c.Options); err != nil {
		return index, err
	}
	return index, checkPlacement(c.Indexspace, "")
}

// addKey adds a primary key or unique constraint with its index.
func (e *editor) addKey(index schema.Index, key schema.Constraint) error {
	label := "key"
	if key.Kind == schema.PrimaryKey {
		label = primaryLabel
	}
	added, err := e.addIndex(index, label)
	if err != nil {
		return err
	}
	return e.appendKey(added, key)
}

func (e *editor) appendKey(index *schema.Index, key schema.Constraint) error {
	if key.Kind == schema.PrimaryKey && e.rel.PrimaryKey() != nil {
		return sqlerr.New(sqlerr.InvalidTableDefinition, `multiple primary keys for table "%s" are not allowed`, e.rel.Name)
	}
	key.Name, key.Index = index.Name, index.OID
	for _, k := range index.Keys {
		if key.Columns = append(key.Columns, k.Column); key.Kind == schema.PrimaryKey {
			e.setNotNull(k.Column)
		}
	}
	_, err := e.appendConstraint(key)
	return err
}

func (e *editor) setNotNull(column int) {
	if !e.rel.Columns[column].NotNull {
		e.rel.Columns[column].NotNull, e.notNull = true, append(e.notNull, column)
	}
}

// adoptIndex makes a key of a unique index that the table has.
func (e *editor) adoptIndex(name string, key schema.Constraint) error {
	index := e.rel.IndexNamed(name)
	switch {
	case index == nil:
		return sqlerr.New(sqlerr.UndefinedObject, `index "%s" does not exist`, name)
	case e.rel.KeyOf(index.OID) != nil:
		return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `index "%s" is already associated with a constraint`, name)
	case !index.Unique || !txn.CanLookup(index):
		return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a unique index on plain columns of all rows`, name).
			WithDetail("Cannot create a primary key or unique constraint using such an index.")
	}
	if key.Name != "" && key.Name != name {
		if err := e.claim(e.rel.Namespace, key.Name); err != nil {
			return err
		}
		e.notice(sqlerr.New(sqlerr.SuccessfulCompletion,
			`ALTER TABLE / ADD CONSTRAINT USING INDEX will rename index "%s" to "%s"`, name, key.Name))
		index.Name = key.Name
	}
	return e.appendKey(index, key)
}

func (r *runner) setConstraints(stmt *pg_query.ConstraintsSetStmt) error {
	var oids []uint32
	for _, node := range stmt.Constraints {
		name := node.GetRangeVar()
		named, err := r.constraintsNamed(name)
		if err != nil {
			return err
		}
		for _, c := range named {
			if stmt.Deferred && !c.Deferrable {
				return sqlerr.New(sqlerr.WrongObjectType, `constraint "%s" is not deferrable`, name.Relname)
			}
			oids = append(oids, c.OID)
		}
	}
	return r.Tx.SetConstraints(oids, stmt.Deferred)
}

// constraintsNamed returns those of the first schema that has any by the name.
func (r *runner) constraintsNamed(name *pg_query.RangeVar) (named []*schema.Constraint, err error) {
	namespaces, err := r.searchOrder(name)
	if err != nil {
		return nil, err
	}
	for _, namespace := range namespaces {
		for _, rel := range r.schema().Relations() {
			if c := rel.ConstraintNamed(name.Relname); c != nil && rel.Namespace == namespace {
				named = append(named, c)
			}
		}
		if len(named) > 0 {
			return named, nil
		}
	}
	return nil, sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" does not exist`, name.Relname)
}
