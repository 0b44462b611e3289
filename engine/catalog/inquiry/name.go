package inquiry

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/define"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

func nameFunctions() []fn.Function {
	functions := []fn.Function{
		tell("format_type", types.Text, formatType, types.OID, types.Int4).OnNull(),
		tell("oidvectortypes", types.Text, typeNames, types.OIDVector),
		ask("pg_describe_object", types.Text, describeObject, types.OID, types.OID, types.Int4),
		tell("pg_get_userbyid", types.Name, userName, types.OID),
		tell("pg_encoding_to_char", types.Name, encodingName, types.Int4),
		tell("pg_char_to_encoding", types.Int4, encodingNumber, types.Name),
		tell("pg_my_temp_schema", types.OID, func(c *object.Catalog, _ []types.Value) types.Value {
			return datum.Int(c.NamespaceOID(schema.Temp))
		}),
		// Other connections' temporary schemas never show.
		tell("pg_is_other_temp_schema", types.Bool, func(*object.Catalog, []types.Value) types.Value { return datum.False }, types.OID),
		// The built-in tablespaces, which are the only ones, have no path.
		tell("pg_tablespace_location", types.Text, func(*object.Catalog, []types.Value) types.Value { return datum.Text("") }, types.OID),
	}
	for _, reg := range []*types.Type{
		types.RegClass, types.RegType, types.RegProc, types.RegProcedure, types.RegOper, types.RegOperator, types.RegNamespace, types.RegRole,
	} {
		functions = append(functions, toReg(reg))
	}
	return functions
}

// missingObjectCodes are the errors that to_regclass and its kin turn into NULL.
var missingObjectCodes = []sqlerr.Code{
	sqlerr.UndefinedTable, sqlerr.UndefinedObject, sqlerr.UndefinedFunction, sqlerr.AmbiguousFunction, sqlerr.InvalidSchemaName,
}

func toReg(reg *types.Type) fn.Function {
	return ask("to_"+reg.Name, reg, func(c *object.Catalog, args []types.Value) (types.Value, error) {
		oid, err := c.OIDOf(reg, args[0].Str())
		switch {
		case err == nil:
			return datum.Int(oid), nil
		case slices.Contains(missingObjectCodes, sqlerr.From(err).Code):
			return types.Null, nil
		}
		return types.Null, err
	}, types.Text)
}

func formatType(c *object.Catalog, args []types.Value) types.Value {
	oid := datum.OID(args[0])
	switch t := types.ByOID(oid); {
	case args[0].IsNull():
		return types.Null
	case oid == 0:
		return datum.Text("-")
	case t != nil && !args[1].IsNull():
		return datum.Text(c.Prefix(t.Schema) + define.TypeName(t, max(int32(args[1].Int()), types.NoTypmod)))
	}
	return datum.Text(cmp.Or(c.TypeName(oid, types.NoTypmod), "???"))
}

func typeNames(c *object.Catalog, args []types.Value) types.Value {
	var names []string
	for _, oid := range args[0].Array().Elems {
		names = append(names, formatType(c, []types.Value{oid, types.Null}).Str())
	}
	return datum.Text(define.List(names))
}

func userName(c *object.Catalog, args []types.Value) types.Value {
	if role := c.Role(datum.OID(args[0])); role != nil {
		return datum.Text(role.Name)
	}
	return datum.Text(fmt.Sprintf("unknown (OID=%d)", args[0].Int()))
}

// encodings is indexed by PostgreSQL's numbers.
var encodings = strings.Fields(`SQL_ASCII EUC_JP EUC_CN EUC_KR EUC_TW EUC_JIS_2004 UTF8 MULE_INTERNAL
	LATIN1 LATIN2 LATIN3 LATIN4 LATIN5 LATIN6 LATIN7 LATIN8 LATIN9 LATIN10 WIN1256 WIN1258 WIN866 WIN874 KOI8R WIN1251 WIN1252
	ISO_8859_5 ISO_8859_6 ISO_8859_7 ISO_8859_8 WIN1250 WIN1253 WIN1254 WIN1255 WIN1257 KOI8U
	SJIS BIG5 GBK UHC GB18030 JOHAB SHIFT_JIS_2004`)

func encodingName(_ *object.Catalog, args []types.Value) types.Value {
	if number := args[0].Int(); number >= 0 && number < int64(len(encodings)) {
		return datum.Text(encodings[number])
	}
	return datum.Text("")
}

func encodingNumber(_ *object.Catalog, args []types.Value) types.Value {
	plain := strings.NewReplacer("-", "", "_", "").Replace
	return datum.Int(slices.IndexFunc(encodings, func(name string) bool { return strings.EqualFold(plain(name), plain(args[0].Str())) }))
}

func visibilityFunctions() []fn.Function {
	// Collations and operator classes are all in schemas that are always searched.
	always := func(*object.Catalog, uint32) types.Value { return datum.True }
	return []fn.Function{
		visibility("table", func(c *object.Catalog, oid uint32) types.Value { return classVisible(c, c.Class(oid)) }),
		visibility("function", func(c *object.Catalog, oid uint32) types.Value { return routineVisible(c, c.Function(oid)) }),
		visibility("operator", func(c *object.Catalog, oid uint32) types.Value { return routineVisible(c, c.Operator(oid)) }),
		visibility("type", func(c *object.Catalog, oid uint32) types.Value {
			if t := types.ByOID(oid); t != nil {
				return types.NewBool(c.Searched(t.Schema))
			}
			return classVisible(c, c.RowTypeClass(oid))
		}),
		visibility("collation", always), visibility("opclass", always), visibility("opfamily", always),
	}
}

func visibility(kind string, visible func(*object.Catalog, uint32) types.Value) fn.Function {
	return tell("pg_"+kind+"_is_visible", types.Bool, func(c *object.Catalog, args []types.Value) types.Value {
		return visible(c, datum.OID(args[0]))
	}, types.OID)
}

func classVisible(c *object.Catalog, class *object.Class) types.Value {
	if class == nil {
		return types.Null
	}
	return types.NewBool(c.Visible(class))
}

func routineVisible(c *object.Catalog, f *fn.Function) types.Value {
	if f == nil {
		return types.Null
	}
	return types.NewBool(c.Searched(f.Schema))
}
