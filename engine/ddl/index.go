package ddl

import (
	"slices"
	"strconv"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

const (
	maxIndexColumns = 32
	primaryLabel    = "pkey"
)

func (r *runner) createIndex(stmt *pg_query.IndexStmt) error {
	t, err := r.open(stmt.Relation)
	if err != nil {
		return err
	}
	if t.kind() != schema.Table {
		return sqlerr.New(sqlerr.WrongObjectType, `cannot create index on relation "%s"`, t.name())
	}
	e := r.edit(t.rel)
	index, err := e.describeIndex(stmt)
	if err != nil {
		return err
	}
	if _, err := e.addIndex(index, "idx"); sqlerr.Is(err, sqlerr.DuplicateTable) {
		return r.skip(stmt.IfNotExists, sqlerr.From(err))
	} else if err != nil {
		return err
	}
	return e.finish()
}

func checkMethod(stmt *pg_query.IndexStmt) error {
	lacks := func(feature string) error {
		return sqlerr.New(sqlerr.FeatureNotSupported, `access method "%s" does not support %s`, stmt.AccessMethod, feature)
	}
	ordered := slices.ContainsFunc(stmt.IndexParams, func(n *pg_query.Node) bool {
		elem := n.GetIndexElem()
		return elem.Ordering > pg_query.SortByDir_SORTBY_DEFAULT || elem.NullsOrdering > pg_query.SortByNulls_SORTBY_NULLS_DEFAULT
	})
	switch method := stmt.AccessMethod; {
	case method == schema.Btree:
	case schema.MethodOIDs[method] == 0:
		return sqlerr.New(sqlerr.UndefinedObject, `access method "%s" does not exist`, method)
	case stmt.Unique:
		return lacks("unique indexes")
	case ordered:
		return lacks("ASC/DESC options")
	case method == schema.Hash && len(stmt.IndexParams)+len(stmt.IndexIncludingParams) > 1:
		return lacks("multicolumn indexes")
	}
	return checkPlacement(stmt.TableSpace, "")
}

func (e *editor) describeIndex(stmt *pg_query.IndexStmt) (index schema.Index, err error) {
	index = schema.Index{Name: stmt.Idxname, Method: stmt.AccessMethod, Unique: stmt.Unique, NullsNotDistinct: stmt.NullsNotDistinct}
	if err := checkMethod(stmt); err != nil {
		return index, err
	}
	for _, node := range stmt.IndexParams {
		key, err := e.indexKey(index.Method, node.GetIndexElem())
		if err != nil {
			return index, err
		}
		index.Keys = append(index.Keys, key)
	}
	var included []*pg_query.Node
	for _, node := range stmt.IndexIncludingParams {
		elem := node.GetIndexElem()
		if elem.Expr != nil || len(elem.Collation)+len(elem.Opclass) > 0 || elem.Ordering > pg_query.SortByDir_SORTBY_DEFAULT {
			return index, sqlerr.Unsupported("anything but a column's name in INCLUDE")
		}
		included = append(included, pg_query.MakeStrNode(elem.Name))
	}
	if index.Include, err = columnsOf(e.rel, included, `column "%s" does not exist`); err != nil {
		return index, err
	}
	if stmt.WhereClause != nil {
		if index.Where, err = e.indexPredicate(stmt.WhereClause); err != nil {
			return index, err
		}
	}
	index.Options, err = setOptions(nil, indexKind, stmt.Options)
	return index, err
}

func (e *editor) indexPredicate(expr *pg_query.Node) (string, error) {
	sql, bound, err := e.condition(e.rel, expr, "index predicate", "WHERE")
	if err == nil && bound.Volatility != fn.Immutable {
		err = sqlerr.New(sqlerr.InvalidObjectDefinition, "functions in index predicate must be marked IMMUTABLE")
	}
	return sql, err
}

func (e *editor) indexExpr(expr *pg_query.Node) (string, *types.Type, error) {
	sql, bound, err := e.rowExpr(e.rel, expr, "index expression")
	if err != nil {
		return "", nil, err
	}
	if bound.Volatility != fn.Immutable {
		return "", nil, sqlerr.New(sqlerr.InvalidObjectDefinition, "functions in index expression must be marked IMMUTABLE")
	}
	return sql, bound.Type, nil
}

func (e *editor) indexKey(method string, elem *pg_query.IndexElem) (key schema.IndexKey, err error) {
	key.Desc = elem.Ordering == pg_query.SortByDir_SORTBY_DESC
	key.NullsFirst = elem.NullsOrdering == pg_query.SortByNulls_SORTBY_NULLS_FIRST ||
		key.Desc && elem.NullsOrdering != pg_query.SortByNulls_SORTBY_NULLS_LAST
	if names := stringsOf(elem.Opclass); len(names) > 0 {
		key.OpClass = names[len(names)-1]
	}
	var t *types.Type
	if name := elem.Name + referredName(elem.Expr); name == "" {
		key.Expr, t, err = e.indexExpr(elem.Expr)
	} else if key.Column = e.rel.ColumnNamed(name); key.Column >= 0 {
		t = e.rel.Columns[key.Column].Type()
	} else {
		err = sqlerr.New(sqlerr.UndefinedColumn, `column "%s" does not exist`, name)
	}
	switch {
	case err != nil:
		return key, err
	case len(elem.Opclassopts) > 0:
		return key, sqlerr.New(sqlerr.InvalidParameterValue, "operator class %s has no options", key.OpClass)
	}
	if err := checkCollation(elem.Collation, t); err != nil {
		return key, err
	}
	return key, checkOperatorClass(method, key.OpClass, t)
}

func checkOperatorClass(method, class string, t *types.Type) error {
	switch {
	case schema.FindOpClass(method, class, t) >= 0 && (t.AppendKey != nil || method == schema.Gin):
		return nil
	case class == "":
		return sqlerr.New(sqlerr.UndefinedObject, `data type %s has no default operator class for access method "%s"`, t.SQLName, method)
	case slices.ContainsFunc(schema.OpClasses(), func(c schema.OpClass) bool { return c.Method == method && c.Name == class }):
		return sqlerr.New(sqlerr.DatatypeMismatch, `operator class "%s" does not accept data type %s`, class, t.SQLName)
	}
	return sqlerr.New(sqlerr.UndefinedObject, `operator class "%s" does not exist for access method "%s"`, class, method)
}

// addIndex enters an index, under a generated name if it has none.
func (e *editor) addIndex(index schema.Index, label string) (_ *schema.Index, err error) {
	if len(index.Keys)+len(index.Include) > maxIndexColumns {
		return nil, sqlerr.New(sqlerr.TooManyColumns, "cannot use more than %d columns in an index", maxIndexColumns)
	}
	e.save()
	switch {
	case index.Name != "":
		err = e.claim(e.rel.Namespace, index.Name)
	case label == primaryLabel:
		index.Name, err = e.claimGenerated(e.rel, nil, label)
	default:
		index.Name, err = e.claimGenerated(e.rel, indexColumnNames(e.rel, &index), label)
	}
	if err != nil {
		return nil, err
	}
	index.OID = e.Tx.NewOID()
	e.rel.Indexes, e.indexes = append(e.rel.Indexes, index), append(e.indexes, index.OID)
	return e.rel.IndexByOID(index.OID), nil
}

// indexColumnNames returns the distinct words that go into an index's name.
func indexColumnNames(rel *schema.Relation, index *schema.Index) []string {
	var names []string
	for _, key := range index.Keys {
		if nodes := storedNodes(key.Expr); len(nodes) > 0 {
			names = append(names, expressionName(nodes[0]))
		} else {
			names = append(names, rel.Columns[key.Column].Name)
		}
	}
	names = append(names, columnNames(rel, index.Include)...)
	for i, name := range names {
		for n := 1; slices.Contains(names[:i], names[i]); n++ {
			names[i] = name + strconv.Itoa(n)
		}
	}
	return names
}

func expressionName(expr *pg_query.Node) string {
	for expr.GetTypeCast() != nil {
		expr = expr.GetTypeCast().Arg
	}
	switch {
	case expr.GetFuncCall() != nil:
		return functionName(expr.GetFuncCall())
	case expr.GetCoalesceExpr() != nil:
		return "coalesce"
	case referredName(expr) != "":
		return referredName(expr)
	}
	return "expr"
}

// usesColumn reports whether any part of an index reads a column.
func usesColumn(rel *schema.Relation, index *schema.Index, column int) bool {
	name := rel.Columns[column].Name
	return slices.Contains(index.Include, column) || mentionsColumn(index.Where, name) ||
		slices.ContainsFunc(index.Keys, func(key schema.IndexKey) bool {
			return key.Expr == "" && key.Column == column || mentionsColumn(key.Expr, name)
		})
}

// recheckIndex fails unless an index still makes sense with its columns' new types.
func (e *editor) recheckIndex(index *schema.Index) error {
	for _, key := range index.Keys {
		var t *types.Type
		if key.Expr == "" {
			t = e.rel.Columns[key.Column].Type()
		} else if expr, err := parse.Expr(key.Expr); err != nil {
			return err
		} else if _, t, err = e.indexExpr(expr); err != nil {
			return err
		}
		if err := checkOperatorClass(index.Method, key.OpClass, t); err != nil {
			return err
		}
	}
	if nodes := storedNodes(index.Where); len(nodes) > 0 {
		_, err := e.indexPredicate(nodes[0])
		return err
	}
	return nil
}

func (r *runner) reindex(stmt *pg_query.ReindexStmt) error {
	kind := schema.Table
	switch {
	case stmt.Relation == nil:
		return sqlerr.Unsupported("REINDEX %s", enumWords(stmt.Kind.String(), "REINDEX_OBJECT_"))
	case stmt.Kind == pg_query.ReindexObjectType_REINDEX_OBJECT_INDEX:
		kind = indexKind
	}
	for _, param := range stmt.Params {
		if name := param.GetDefElem().Defname; name != "concurrently" {
			return sqlerr.Unsupported("the option %s of REINDEX", name)
		}
	}
	t, err := r.openKind(stmt.Relation, kind)
	if err != nil {
		return err
	}
	e := r.edit(t.rel)
	for _, index := range t.rel.Indexes {
		if t.index == nil || t.index.OID == index.OID {
			e.indexes = append(e.indexes, index.OID)
		}
	}
	return e.finish()
}
