package inquiry

import (
	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

var classNouns = map[schema.Kind]string{
	schema.Table: "table", schema.View: "view", schema.Sequence: "sequence", object.Index: "index", object.Composite: "composite type",
}

// describeObject names an object as pg_depend addresses it, or gives NULL if there is none.
func describeObject(c *object.Catalog, args []types.Value) (types.Value, error) {
	oid := datum.OID(args[1])
	var noun, name string
	switch catalog := datum.OID(args[0]); catalog {
	case object.PgClassOID:
		return datum.TextOrNull(describeClass(c, c.Class(oid), int(args[2].Int()))), nil
	case object.PgTypeOID:
		noun, name = "type", c.NameOf(types.RegType, oid)
	case object.PgProcOID:
		noun, name = "function", c.NameOf(types.RegProcedure, oid)
	case object.PgOperatorOID:
		noun, name = "operator", c.NameOf(types.RegOperator, oid)
	case object.PgNamespaceOID:
		noun, name = "schema", c.NameOf(types.RegNamespace, oid)
	case object.PgConstraintOID:
		if con, ok := c.Constraint(oid); ok {
			noun, name = "constraint "+con.Name+" on", describeClass(c, con.Table, 0)
		}
	case object.PgRewriteOID:
		noun, name = "rule _RETURN on", describeClass(c, c.RuleView(oid), 0)
	case object.PgAttrdefOID:
		if defaults, i := c.Tenant.Defaults, int(oid)-schema.FirstOID; i >= 0 && i < len(defaults) {
			noun, name = "default value for", describeClass(c, defaults[i].Table, defaults[i].Column+1)
		}
	case object.PgExtensionOID:
		for _, e := range c.System.Extensions {
			if e.OID == oid {
				noun, name = "extension", e.Name
			}
		}
	default:
		return types.Null, sqlerr.New(sqlerr.FeatureNotSupported, "objects of the catalog with OID %d cannot be described", catalog)
	}
	if name == "" {
		return types.Null, nil
	}
	return datum.Text(noun + " " + name), nil
}

func describeClass(c *object.Catalog, class *object.Class, attnum int) string {
	switch {
	case class == nil || attnum < 0 || attnum > len(class.Columns):
		return ""
	case attnum > 0:
		return "column " + class.Columns[attnum-1].Name + " of " + describeClass(c, class, 0)
	}
	return classNouns[class.Kind] + " " + c.ClassName(class)
}
