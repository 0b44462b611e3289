package engine

import (
	"fmt"
	"slices"
	"strings"

	"cdbquota/engine/ddl"
	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// geometryColumnFunctions returns AddGeometryColumn, which shp2pgsql, ogr2ogr and
// QGIS call in place of ALTER TABLE.
func geometryColumnFunctions() (functions []fn.Function) {
	args := []fn.Arg{
		{Name: "schema_name", Type: types.Varchar}, {Name: "table_name", Type: types.Varchar},
		{Name: "column_name", Type: types.Varchar}, {Name: "new_srid", Type: types.Int4},
		{Name: "new_type", Type: types.Varchar}, {Name: "new_dim", Type: types.Int4},
	}
	for omitted := range 2 {
		f := ofSession("addgeometrycolumn", types.Text, func(s *Session, given []types.Value) (types.Value, error) {
			return s.addGeometryColumn(slices.Concat(make([]types.Value, omitted), given))
		})
		f.Schema, f.Args, f.Description = schema.Public, args[omitted:], "adds a geometry column to a table"
		functions = append(functions, f)
	}
	return functions
}

func (s *Session) addGeometryColumn(args []types.Value) (types.Value, error) {
	namespace, table, column := args[0].Str(), args[1].Str(), args[2].Str()
	srid, kind, dimensions := max(args[3].Int(), 0), strings.ToUpper(args[4].Str()), args[5].Int()
	rel, _ := fn.FindRelation(s, namespace, table)
	switch {
	case rel == nil:
		return types.Null, sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, table)
	case dimensions < 2 || dimensions > 4:
		return types.Null, sqlerr.New(sqlerr.InvalidParameterValue, "a geometry has 2, 3 or 4 dimensions")
	}
	if err := s.checkFunctionWrite("AddGeometryColumn()", rel.OID); err != nil {
		return types.Null, err
	}
	modifier := kind
	if measured := strings.HasSuffix(kind, "M"); dimensions == 4 {
		modifier = strings.TrimSuffix(kind, "M") + "ZM"
	} else if dimensions == 3 && !measured {
		modifier += "Z"
	}
	sql := fmt.Sprintf("ALTER TABLE %s.%s ADD %s geometry(%s, %d)",
		parse.QuoteIdent(rel.Namespace), parse.QuoteIdent(rel.Name), parse.QuoteIdent(column), parse.QuoteIdent(modifier), srid)
	err := s.nested(sql, func(st *statement) error {
		_, err := ddl.Run(ddl.Request{Session: s, Tx: s.tx(), Stmt: st.node})
		return err
	})
	return types.NewString(fmt.Sprintf("%s.%s.%s SRID:%d TYPE:%s DIMS:%d ", rel.Namespace, table, column, srid, kind, dimensions)), err
}
