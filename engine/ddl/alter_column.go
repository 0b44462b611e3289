package ddl

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/parse"
	"cdbquota/engine/query"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn"
	"cdbquota/engine/types"
)

// columnActions holds the commands of ALTER TABLE that name a column.
var columnActions = map[pg_query.AlterTableType]func(a *alteration, place int, cmd *pg_query.AlterTableCmd) error{
	pg_query.AlterTableType_AT_DropColumn: func(a *alteration, place int, cmd *pg_query.AlterTableCmd) error {
		return a.dropPart(object{kind: columnObject, rel: a.rel.OID, column: place}, cmd.Behavior)
	},
	pg_query.AlterTableType_AT_SetNotNull: func(a *alteration, place int, _ *pg_query.AlterTableCmd) error {
		a.setNotNull(place)
		return nil
	},
	pg_query.AlterTableType_AT_DropNotNull:     (*alteration).dropNotNull,
	pg_query.AlterTableType_AT_ColumnDefault:   (*alteration).changeDefault,
	pg_query.AlterTableType_AT_AlterColumnType: (*alteration).retype,
	pg_query.AlterTableType_AT_AddIdentity:     (*alteration).makeIdentity,
	pg_query.AlterTableType_AT_SetIdentity:     (*alteration).changeIdentity,
	pg_query.AlterTableType_AT_DropIdentity:    (*alteration).dropIdentity,
	pg_query.AlterTableType_AT_DropExpression:  (*alteration).dropExpression,
}

func (a *alteration) columnError(code sqlerr.Code, place int, predicate string) *sqlerr.Error {
	return sqlerr.New(code, `column "%s" of relation "%s" %s`, a.rel.Columns[place].Name, a.rel.Name, predicate)
}

func (a *alteration) dropNotNull(place int, _ *pg_query.AlterTableCmd) error {
	column := &a.rel.Columns[place]
	if column.Identity != "" {
		return a.columnError(sqlerr.SyntaxError, place, "is an identity column")
	}
	if key := a.rel.PrimaryKey(); key != nil && slices.Contains(key.Columns, place) {
		return sqlerr.New(sqlerr.InvalidTableDefinition, `column "%s" is in a primary key`, column.Name)
	}
	column.NotNull = false
	return nil
}

func (a *alteration) changeDefault(place int, cmd *pg_query.AlterTableCmd) error {
	if a.rel.Columns[place].Identity != "" {
		return a.columnError(sqlerr.SyntaxError, place, "is an identity column")
	}
	if a.rel.Columns[place].Generated != "" {
		return a.columnError(sqlerr.SyntaxError, place, "is a generated column")
	}
	return a.setDefault(&a.rel.Columns[place], cmd.Def)
}

func (a *alteration) makeIdentity(place int, cmd *pg_query.AlterTableCmd) error {
	switch column := &a.rel.Columns[place]; {
	case !column.NotNull:
		return a.columnError(sqlerr.ObjectNotInPrerequisiteState, place, "must be declared NOT NULL before identity can be added")
	case column.Identity != "":
		return a.columnError(sqlerr.ObjectNotInPrerequisiteState, place, "is already an identity column")
	case column.Default != "" || column.Generated != "":
		return a.columnError(sqlerr.ObjectNotInPrerequisiteState, place, "already has a default value")
	}
	return a.addIdentity(place, cmd.Def.GetConstraint())
}

func (a *alteration) changeIdentity(place int, cmd *pg_query.AlterTableCmd) error {
	column := &a.rel.Columns[place]
	if column.Identity == "" {
		return a.columnError(sqlerr.ObjectNotInPrerequisiteState, place, "is not an identity column")
	}
	clauses, err := readClauses(cmd.Def.GetList().GetItems())
	if err != nil {
		return err
	}
	if clause := clauses["generated"]; clause != nil {
		column.Identity = string(clause.Arg.GetInteger().GetIval())
	}
	seq, err := a.openIdentity(column)
	if err != nil {
		return err
	}
	return a.saveSequence(seq, clauses)
}

func (a *alteration) dropIdentity(place int, cmd *pg_query.AlterTableCmd) error {
	column := &a.rel.Columns[place]
	if column.Identity == "" {
		return a.skip(cmd.MissingOk, a.columnError(sqlerr.ObjectNotInPrerequisiteState, place, "is not an identity column"))
	}
	sequence := column.Sequence
	column.Identity, column.Default, column.Sequence = "", "", 0
	return a.dropPart(object{kind: relationObject, rel: sequence}, pg_query.DropBehavior_DROP_RESTRICT)
}

func (a *alteration) retype(place int, cmd *pg_query.AlterTableCmd) error {
	def, column := cmd.Def.GetColumnDef(), &a.rel.Columns[place]
	t, typmod, err := query.ResolveType(def.TypeName)
	if err != nil {
		return err
	}
	for _, err := range []error{checkColumnType(column.Name, t), checkCollation(def.CollClause.GetCollname(), t), a.checkRetypable(place)} {
		if err != nil {
			return err
		}
	}
	if column.Generated != "" && def.RawDefault != nil {
		return sqlerr.New(sqlerr.InvalidColumnDefinition, "cannot specify USING when altering type of generated column")
	}
	if err := pinDefaultType(column); err != nil {
		return err
	}
	column.TypeOID, column.Typmod = t.OID, typmod
	convert, err := a.bindConversion(column, def.RawDefault)
	if err != nil {
		return err
	}
	a.retyped = append(a.retyped, place)
	a.computed = append(a.computed, txn.ComputedColumn{Column: place, Value: convert.Func(a.Session)})
	if column.NotNull {
		a.notNull = append(a.notNull, place)
	}
	return a.retypeDefault(column)
}

func (a *alteration) checkRetypable(place int) error {
	name := a.rel.Columns[place].Name
	if slices.Contains(a.retyped, place) {
		return sqlerr.New(sqlerr.FeatureNotSupported, `cannot alter type of column "%s" twice`, name)
	}
	if generatedFrom(a.rel, place) != nil {
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot alter type of a column used by a generated column")
	}
	for _, view := range a.schema().Relations() {
		if readsColumn(view, a.rel.OID, place) {
			return sqlerr.New(sqlerr.FeatureNotSupported, "cannot alter type of a column used by a view or rule").
				WithDetail(`View %s depends on column "%s".`, view.Name, name)
		}
	}
	return nil
}

// bindConversion returns a retyped column's value as a function of the row as it
// was before the statement.
func (a *alteration) bindConversion(column *schema.Column, using *pg_query.Node) (*query.RowExpr, error) {
	spec := query.ExprSpec{Rel: a.before.rel, Kind: "transform expression"}
	source, typeName := using, column.Type().Format(types.NoTypmod)
	if using == nil {
		source = pg_query.MakeColumnRefNode([]*pg_query.Node{pg_query.MakeStrNode(column.Name)}, -1)
	}
	if _, err := query.BindExpr(a.Session, source, spec); err != nil {
		return nil, err
	}
	spec.Type, spec.Typmod, spec.Column = column.Type(), column.Typmod, column.Name
	bound, err := query.BindExpr(a.Session, source, spec)
	switch {
	case !sqlerr.Is(err, sqlerr.DatatypeMismatch):
		return bound, err
	case using != nil:
		return nil, sqlerr.New(sqlerr.DatatypeMismatch, `result of USING clause for column "%s" cannot be cast automatically to type %s`, column.Name, typeName).
			WithHint("You might need to add an explicit cast.")
	}
	return nil, sqlerr.New(sqlerr.DatatypeMismatch, `column "%s" cannot be cast automatically to type %s`, column.Name, typeName).
		WithHint(`You might need to specify "USING %s::%s".`, parse.QuoteIdent(column.Name), column.Type().Format(column.Typmod))
}

func (a *alteration) retypeDefault(column *schema.Column) error {
	if column.Identity != "" {
		if err := checkIdentityType(column.Type()); err != nil {
			return err
		}
		seq, err := a.openIdentity(column)
		if err != nil {
			return err
		}
		retypeSequence(seq.Sequence, column.Type())
		return a.saveSequence(seq, nil)
	}
	if column.Generated != "" {
		return a.checkGenerated(column)
	}
	if column.Default == "" {
		return nil
	}
	if _, err := a.bindStoredDefault(column); err != nil {
		return sqlerr.New(sqlerr.DatatypeMismatch, `default for column "%s" cannot be cast automatically to type %s`, column.Name, column.Type().SQLName)
	}
	return nil
}

// recheckRetyped has the indexes and constraints on retyped columns made again.
func (a *alteration) recheckRetyped() error {
	if len(a.retyped) == 0 {
		return nil
	}
	a.save()
	for i := range a.rel.Indexes {
		index := &a.rel.Indexes[i]
		if slices.ContainsFunc(a.retyped, func(column int) bool { return usesColumn(a.rel, index, column) }) {
			if err := a.recheckIndex(index); err != nil {
				return err
			}
			a.indexes = append(a.indexes, index.OID)
		}
	}
	isRetyped := func(column int) bool { return slices.Contains(a.retyped, column) }
	for _, rel := range a.schema().Relations() {
		for i := range rel.Constraints {
			c := &rel.Constraints[i]
			if rel.OID == a.rel.OID && slices.ContainsFunc(c.Columns, isRetyped) ||
				c.RefTable == a.rel.OID && slices.ContainsFunc(c.RefColumns, isRetyped) {
				if err := a.recheckConstraint(rel, c); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (a *alteration) recheckConstraint(rel *schema.Relation, c *schema.Constraint) (err error) {
	switch c.Kind {
	case schema.Check:
		_, _, err = a.condition(rel, storedNodes(c.Check)[0], "check constraint", "CHECK")
	case schema.ForeignKey:
		err = checkKeyTypes(schema.Reference{Table: rel, Key: c}, a.schema().ByOID(c.RefTable))
	default:
		return nil // Building its index checks a key.
	}
	if !c.NotValid {
		a.constraints = append(a.constraints, constraintID{rel.OID, c.OID})
	}
	return err
}
