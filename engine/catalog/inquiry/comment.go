package inquiry

import (
	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

func commentFunctions() []fn.Function {
	return []fn.Function{
		tell("obj_description", types.Text, commentInCatalog, types.OID, types.Name),
		tell("shobj_description", types.Text, commentInCatalog, types.OID, types.Name),
		tell("obj_description", types.Text, commentAnywhere, types.OID),
		tell("col_description", types.Text, func(c *object.Catalog, args []types.Value) types.Value {
			return datum.TextOrNull(c.Comment(object.Subject{Catalog: object.PgClassOID, OID: datum.OID(args[0]), Attnum: int(args[1].Int())}))
		}, types.OID, types.Int4),
	}
}

func commentInCatalog(c *object.Catalog, args []types.Value) types.Value {
	catalog := c.FindClass(object.PgCatalog, args[1].Str())
	if catalog == nil {
		return types.Null
	}
	return datum.TextOrNull(c.Comment(object.Subject{Catalog: catalog.OID, OID: datum.OID(args[0])}))
}

func commentAnywhere(c *object.Catalog, args []types.Value) types.Value {
	for _, catalog := range []uint32{object.PgClassOID, object.PgConstraintOID, object.PgNamespaceOID, object.PgProcOID, object.PgOperatorOID} {
		if text := c.Comment(object.Subject{Catalog: catalog, OID: datum.OID(args[0])}); text != "" {
			return datum.Text(text)
		}
	}
	return types.Null
}
