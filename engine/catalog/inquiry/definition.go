package inquiry

import (
	"slices"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/define"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

func definitionFunctions() []fn.Function {
	oid, text, pretty := types.OID, types.Text, types.Bool
	return []fn.Function{
		tell("pg_get_expr", text, expression, types.NodeTree, oid),
		tell("pg_get_expr", text, expression, types.NodeTree, oid, pretty),
		tell("pg_get_indexdef", text, indexDefinition, oid),
		tell("pg_get_indexdef", text, indexDefinition, oid, types.Int4, pretty),
		tell("pg_get_constraintdef", text, constraintDefinition, oid),
		tell("pg_get_constraintdef", text, constraintDefinition, oid, pretty),
		tell("pg_get_viewdef", text, viewDefinition, oid),
		tell("pg_get_viewdef", text, viewDefinition, oid, pretty),
		tell("pg_get_viewdef", text, viewDefinition, oid, types.Int4),
		ask("pg_get_viewdef", text, namedViewDefinition, text),
		ask("pg_get_viewdef", text, namedViewDefinition, text, pretty),
		tell("pg_get_ruledef", text, ruleDefinition, oid),
		tell("pg_get_ruledef", text, ruleDefinition, oid, pretty),
		ask("pg_get_serial_sequence", text, serialSequence, text, text),
		tell("pg_sequence_last_value", types.Int8, lastValue, types.RegClass),
		ofFunction("pg_get_functiondef", define.Printer.Function),
		ofFunction("pg_get_function_arguments", func(p define.Printer, f *fn.Function) string { return p.Arguments(f, true) }),
		ofFunction("pg_get_function_identity_arguments", func(p define.Printer, f *fn.Function) string { return p.Arguments(f, false) }),
		ofFunction("pg_get_function_result", func(_ define.Printer, f *fn.Function) string { return define.Result(f) }),
		tell("pg_get_function_arg_default", text, argumentDefault, oid, types.Int4),
		tell("pg_relation_is_updatable", types.Int4, updatableEvents, types.RegClass, types.Bool),
		tell("pg_column_is_updatable", types.Bool, columnIsUpdatable, types.RegClass, types.Int2, types.Bool),
	}
}

// printerFor reads the optional "pretty" argument at a place.
func printerFor(c *object.Catalog, args []types.Value, place int) define.Printer {
	return define.Printer{Catalog: c, Pretty: place < len(args) && args[place].Bool()}
}

func expression(c *object.Catalog, args []types.Value) types.Value {
	return datum.Text(printerFor(c, args, 2).Expressions(args[0].Str(), c.Class(datum.OID(args[1]))))
}

func indexDefinition(c *object.Catalog, args []types.Value) types.Value {
	class, printer := c.Class(datum.OID(args[0])), printerFor(c, args, 2)
	switch {
	case class == nil || class.Index == nil:
		return types.Null
	case len(args) == 1 || args[1].Int() == 0:
		return datum.Text(printer.Index(class))
	case args[1].Int() < 0 || args[1].Int() > int64(len(class.Columns)):
		return datum.Text("")
	}
	return datum.Text(printer.IndexKey(class, int(args[1].Int())-1))
}

func constraintDefinition(c *object.Catalog, args []types.Value) types.Value {
	con, ok := c.Constraint(datum.OID(args[0]))
	if !ok {
		return types.Null
	}
	return datum.Text(printerFor(c, args, 1).Constraint(con))
}

func viewDefinition(c *object.Catalog, args []types.Value) types.Value {
	class := c.Class(datum.OID(args[0]))
	if class == nil || class.Kind != schema.View {
		return types.Null
	}
	return datum.Text(define.Printer{Catalog: c}.View(class))
}

func namedViewDefinition(c *object.Catalog, args []types.Value) (types.Value, error) {
	oid, err := c.OIDOf(types.RegClass, args[0].Str())
	if err != nil {
		return types.Null, err
	}
	return viewDefinition(c, []types.Value{datum.Int(oid)}), nil
}

func ruleDefinition(c *object.Catalog, args []types.Value) types.Value {
	view := c.RuleView(datum.OID(args[0]))
	if view == nil {
		return types.Null
	}
	const head = "CREATE RULE \"_RETURN\" AS\n    ON SELECT TO "
	return datum.Text(head + object.Qualify(view.Namespace, view.Name) + " DO INSTEAD " + define.Printer{Catalog: c}.View(view))
}

func serialSequence(c *object.Catalog, args []types.Value) (types.Value, error) {
	oid, err := c.OIDOf(types.RegClass, args[0].Str())
	if err != nil {
		return types.Null, err
	}
	table := c.Class(oid)
	column := table.ColumnNamed(args[1].Str())
	if column < 0 {
		return types.Null, noSuchColumn(table, args[1].Str())
	}
	sequence := c.OwnedSequence(table, column)
	if sequence == nil {
		return types.Null, nil
	}
	return datum.Text(object.Qualify(sequence.Namespace, sequence.Name)), nil
}

func lastValue(c *object.Catalog, args []types.Value) types.Value {
	if class := c.Class(datum.OID(args[0])); class != nil && class.Kind == schema.Sequence {
		return c.LastValue(class)
	}
	return types.Null
}

func noSuchColumn(table *object.Class, name string) error {
	return sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, table.Name)
}

func ofFunction(name string, text func(define.Printer, *fn.Function) string) fn.Function {
	return tell(name, types.Text, func(c *object.Catalog, args []types.Value) types.Value {
		f := c.Function(datum.OID(args[0]))
		if f == nil {
			return types.Null
		}
		return datum.Text(text(define.Printer{Catalog: c}, f))
	}, types.OID)
}

func argumentDefault(c *object.Catalog, args []types.Value) types.Value {
	f, number := c.Function(datum.OID(args[0])), int(args[1].Int())
	if f == nil || number < 1 || number > len(f.Args) {
		return types.Null
	}
	return datum.TextOrNull(define.Printer{Catalog: c}.ParameterDefault(define.Parameters(f)[number-1]))
}

func updatableEvents(c *object.Catalog, args []types.Value) types.Value {
	const updateAndInsert, deletion = 4 | 8, 16
	switch writable := c.Writable(c.Class(datum.OID(args[0]))); {
	case slices.Contains(writable, true):
		return datum.Int(updateAndInsert | deletion)
	case writable != nil:
		return datum.Int(deletion)
	}
	return datum.Int(0)
}

func columnIsUpdatable(c *object.Catalog, args []types.Value) types.Value {
	writable, attnum := c.Writable(c.Class(datum.OID(args[0]))), int(args[1].Int())
	return types.NewBool(attnum > 0 && attnum <= len(writable) && writable[attnum-1])
}

// absentObjectFunctions describe kinds of object that this server does not
// have, so every argument names none.
func absentObjectFunctions() []fn.Function {
	none := func(*object.Catalog, []types.Value) types.Value { return types.Null }
	never := func(*object.Catalog, []types.Value) types.Value { return datum.False }
	noRows := func(*fn.Call, []types.Value) (fn.Set, error) { return fn.SetOf(nil), nil }
	functions := []fn.Function{
		tell("row_security_active", types.Bool, never, types.OID),
		tell("row_security_active", types.Bool, never, types.Text),
		tell("pg_get_triggerdef", types.Text, none, types.OID, types.Bool),
		tell("pg_get_statisticsobjdef_expressions", types.Text.Array, none, types.OID),
		tell("pg_partition_root", types.RegClass, none, types.RegClass),
		tell("pg_get_replica_identity_index", types.RegClass, none, types.RegClass),
		tell("pg_relation_filepath", types.Text, none, types.RegClass),
		tell("pg_relation_is_publishable", types.Bool, never, types.RegClass),
		{
			Name: "pg_partition_ancestors", Args: fn.Args(types.RegClass), Returns: types.RegClass, Column: "relid", Volatility: fn.Stable,
			Rows: noRows,
		},
		{
			Name: "pg_partition_tree", Args: fn.Args(types.RegClass), Volatility: fn.Stable, Rows: noRows,
			Returns: types.RecordOf(types.NewField("relid", types.RegClass), types.NewField("parentrelid", types.RegClass),
				types.NewField("isleaf", types.Bool), types.NewField("level", types.Int4)),
		},
	}
	for _, name := range []string{
		"pg_get_triggerdef", "pg_get_partkeydef", "pg_get_partition_constraintdef", "pg_get_statisticsobjdef",
		"pg_get_statisticsobjdef_columns", "pg_get_function_sqlbody",
	} {
		functions = append(functions, tell(name, types.Text, none, types.OID))
	}
	for _, kind := range []string{"conversion", "statistics_obj", "ts_config", "ts_dict", "ts_parser", "ts_template"} {
		functions = append(functions, tell("pg_"+kind+"_is_visible", types.Bool, none, types.OID))
	}
	return functions
}
