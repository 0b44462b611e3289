package inquiry

import (
	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

func postGISFunctions() []fn.Function {
	ofTypmod := func(name string, returns *types.Type, eval func(typmod int32) types.Value) fn.Function {
		return fn.Scalar(name, returns, fn.Total(func(args []types.Value) types.Value { return eval(int32(args[0].Int())) }), types.Int4)
	}
	return within(schema.Public,
		ofTypmod("postgis_typmod_srid", types.Int4, func(typmod int32) types.Value { return datum.Int(spatial.FromTypmod(typmod).SRID) }),
		ofTypmod("postgis_typmod_type", types.Text, func(typmod int32) types.Value {
			shape := spatial.FromTypmod(typmod)
			return datum.Text(shape.Kind.String() + shape.Dims.String())
		}),
		ofTypmod("postgis_typmod_dims", types.Int4, func(typmod int32) types.Value {
			if typmod < 0 {
				return types.Null
			}
			return datum.Int(spatial.FromTypmod(typmod).Dims.Stride())
		}),
		ask("find_srid", types.Int4, findSRID, types.Varchar, types.Varchar, types.Varchar),
	)
}

func findSRID(c *object.Catalog, args []types.Value) (types.Value, error) {
	if table := c.FindClass(args[0].Str(), args[1].Str()); table != nil {
		if place := table.ColumnNamed(args[2].Str()); place >= 0 && table.Columns[place].TypeOID == types.Geometry.OID {
			return datum.Int(spatial.FromTypmod(table.Columns[place].Typmod).SRID), nil
		}
	}
	return types.Null, sqlerr.New(sqlerr.UndefinedColumn, `"%s" has no geometry column "%s"`, args[1].Str(), args[2].Str())
}
