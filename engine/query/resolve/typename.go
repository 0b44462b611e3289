package resolve

import (
	"slices"
	"strconv"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// absentTypes are PostgreSQL's, so naming one is a missing feature, not a typo.
var absentTypes = strings.Fields(`bit varbit money xml cidr macaddr macaddr8 tsvector tsquery jsonpath pg_lsn
	point line lseg box path polygon circle int4range int8range numrange tsrange tstzrange daterange
	int4multirange int8multirange nummultirange tsmultirange tstzmultirange datemultirange`)

// standardDomains are the types of information_schema, as their base types.
var standardDomains = map[string]*types.Type{
	"sql_identifier": types.Name, "character_data": types.Varchar, "yes_or_no": types.Varchar,
	"cardinal_number": types.Int4, "time_stamp": types.Timestamptz,
}

// Strings returns the parts of a dotted name.
func Strings(nodes []*pg_query.Node) []string {
	parts := make([]string, len(nodes))
	for i, node := range nodes {
		parts[i] = node.GetString_().GetSval()
	}
	return parts
}

// TypeName returns the type that a name means, and its modifier.
func TypeName(name *pg_query.TypeName) (*types.Type, int32, error) {
	t, typmod, err := typeName(name)
	if err != nil {
		return nil, 0, sqlerr.From(err).At(name.Location)
	}
	return t, typmod, nil
}

func typeName(name *pg_query.TypeName) (t *types.Type, typmod int32, err error) {
	if name.Setof || name.PctType {
		return nil, 0, sqlerr.Unsupported("SETOF or %%TYPE in a type's name")
	}
	parts := Strings(name.Names)
	if t = namedType(parts); t == nil {
		if last := parts[len(parts)-1]; slices.Contains(absentTypes, last) {
			return nil, 0, sqlerr.Unsupported("type %s", last)
		}
		return nil, 0, sqlerr.New(sqlerr.UndefinedObject, `type "%s" does not exist`, strings.Join(parts, "."))
	}
	if typmod, err = modifier(t, name.Typmods); err != nil || name.ArrayBounds == nil {
		return t, typmod, err
	}
	if t.Array == nil {
		return nil, 0, sqlerr.New(sqlerr.UndefinedObject, `type "%s[]" does not exist`, t.Name)
	}
	return t.Array, typmod, nil
}

// namedType finds a type that is not PostgreSQL's own under any schema but
// pg_catalog, since extensions are installed in many.
func namedType(parts []string) *types.Type {
	name := parts[len(parts)-1]
	t := types.ByName(name)
	if len(parts) == 1 {
		return t
	}
	namespace := parts[len(parts)-2]
	if namespace == "information_schema" {
		return standardDomains[name]
	}
	if t == nil || (namespace == "pg_catalog") != (t.Schema == "pg_catalog") {
		return nil
	}
	return t
}

func modifier(t *types.Type, nodes []*pg_query.Node) (int32, error) {
	if nodes == nil {
		return types.NoTypmod, nil
	}
	if t.Modifier == nil {
		return 0, sqlerr.New(sqlerr.SyntaxError, `type modifier is not allowed for type "%s"`, t.Name)
	}
	args := make([]string, len(nodes))
	for i, node := range nodes {
		switch c, fields := node.GetAConst(), node.GetColumnRef().GetFields(); {
		case c.GetIval() != nil:
			args[i] = strconv.Itoa(int(c.GetIval().Ival))
		case c.GetFval() != nil:
			args[i] = c.GetFval().Fval
		case c.GetSval() != nil:
			args[i] = c.GetSval().Sval
		case len(fields) == 1:
			args[i] = Strings(fields)[0]
		default:
			return 0, sqlerr.New(sqlerr.SyntaxError, "type modifiers must be simple constants or identifiers")
		}
	}
	return t.Modifier.Parse(args)
}
