package inquiry

import (
	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/define"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// standardFunctions are information_schema's helpers, which drivers call too.
func standardFunctions() []fn.Function {
	return within(object.InformationSchema,
		fn.Function{
			Name: "_pg_expandarray", Args: fn.Args(types.AnyArray), Rows: expandArray,
			Returns: types.RecordOf(types.NewField("x", types.AnyElement), types.NewField("n", types.Int4)),
		},
		tell("_pg_index_position", types.Int4, indexPosition, types.OID, types.Int2),
		attributeField("_pg_truetypid", "atttypid", types.OID),
		attributeField("_pg_truetypmod", "atttypmod", types.Int4),
		measure("_pg_char_max_length", types.Int4, func(m define.Measures) types.Value { return m.Characters }),
		measure("_pg_char_octet_length", types.Int4, func(m define.Measures) types.Value { return m.Octets }),
		measure("_pg_numeric_precision", types.Int4, func(m define.Measures) types.Value { return m.Precision }),
		measure("_pg_numeric_precision_radix", types.Int4, func(m define.Measures) types.Value { return m.Radix }),
		measure("_pg_numeric_scale", types.Int4, func(m define.Measures) types.Value { return m.Scale }),
		measure("_pg_datetime_precision", types.Int4, func(m define.Measures) types.Value { return m.SecondDigits }),
		measure("_pg_interval_type", types.Text, func(m define.Measures) types.Value { return m.IntervalFields }),
	)
}

func expandArray(call *fn.Call, args []types.Value) (fn.Set, error) {
	var rows [][]types.Value
	for i, elem := range args[0].Array().Elems {
		rows = append(rows, []types.Value{elem, datum.Int(i + 1)})
	}
	return datum.Rows(call, rows), nil
}

func indexPosition(c *object.Catalog, args []types.Value) types.Value {
	if class := c.Class(datum.OID(args[0])); class != nil && class.Index != nil {
		if place := class.KeyPlace(int(args[1].Int()) - 1); place >= 0 {
			return datum.Int(place + 1)
		}
	}
	return types.Null
}

// attributeField takes rows of pg_attribute and pg_type. The second would
// matter only for a domain, of which there are none.
func attributeField(name, field string, t *types.Type) fn.Function {
	return fn.Scalar(name, t, fn.Binary(func(attribute, _ types.Value) (types.Value, error) {
		for i, f := range attribute.Row().Type.Fields {
			if f.Name == field && f.Type == t {
				return attribute.Row().Fields[i], nil
			}
		}
		return types.Null, sqlerr.New(sqlerr.DatatypeMismatch, "%s needs a row of pg_attribute", name)
	}), types.Record, types.Record)
}

func measure(name string, returns *types.Type, pick func(define.Measures) types.Value) fn.Function {
	return fn.Scalar(name, returns, fn.Total(func(args []types.Value) types.Value {
		return pick(define.Measure(types.ByOID(datum.OID(args[0])), int32(args[1].Int())))
	}), types.OID, types.Int4)
}
