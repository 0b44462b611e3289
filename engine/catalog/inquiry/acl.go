package inquiry

import (
	"regexp"
	"strings"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// The access lists in the catalog are the defaults, for which NULL stands.
// Clients expand them, and lists of options, with these functions.
func aclFunctions() []fn.Function {
	field := types.NewField
	return []fn.Function{
		ask("acldefault", types.ACLItem.Array, defaultACL, types.Char, types.OID),
		{
			Name: "aclexplode", Args: fn.Args(types.ACLItem.Array), Volatility: fn.Stable, Rows: explodeACL,
			Returns: types.RecordOf(
				field("grantor", types.OID), field("grantee", types.OID), field("privilege_type", types.Text), field("is_grantable", types.Bool)),
		},
		{
			Name: "pg_options_to_table", Args: fn.Args(types.Text.Array), Rows: explodeOptions,
			Returns: types.RecordOf(field("option_name", types.Text), field("option_value", types.Text)),
		},
	}
}

// defaultGrants holds, by kind of object, the letters of what everybody and
// what the owner may do.
var defaultGrants = map[byte][2]string{
	'r': {"", "arwdDxt"}, 's': {"", "rwU"}, 'c': {}, 'n': {"", "UC"}, 'd': {"Tc", "CTc"}, 'f': {"X", "X"}, 'T': {"U", "U"},
	'l': {"U", "U"}, 'L': {"", "rw"}, 't': {"", "C"}, 'F': {"", "U"}, 'S': {"", "U"},
}

var privilegeNames = map[byte]string{
	'a': "INSERT", 'r': "SELECT", 'w': "UPDATE", 'd': "DELETE", 'D': "TRUNCATE", 'x': "REFERENCES", 't': "TRIGGER",
	'X': "EXECUTE", 'U': "USAGE", 'C': "CREATE", 'T': "TEMPORARY", 'c': "CONNECT",
}

func defaultACL(c *object.Catalog, args []types.Value) (types.Value, error) {
	grants, ok := defaultGrants[byte(args[0].Int())]
	if !ok {
		return types.Null, sqlerr.New(sqlerr.InvalidParameterValue, "unrecognized object type abbreviation: %c", byte(args[0].Int()))
	}
	owner := parse.QuoteIdent(userName(c, args[1:]).Str())
	var items []types.Value
	for i, grantee := range []string{"", owner} {
		if grants[i] != "" {
			items = append(items, datum.Text(grantee+"="+grants[i]+"/"+owner))
		}
	}
	return types.NewList(items), nil
}

// aclItem matches grantee=privileges/grantor.
var aclItem = regexp.MustCompile(`^((?:"[^"]*")+|[^"=]*)=((?:[arwdDxtXUCTc]\*?)*)/(.+)$`)

func explodeACL(call *fn.Call, args []types.Value) (fn.Set, error) {
	c := object.Open(call.Session)
	var rows [][]types.Value
	for _, item := range args[0].Array().Elems {
		match := aclItem.FindStringSubmatch(item.Str())
		if match == nil {
			return nil, types.InvalidText(types.ACLItem, item.Str())
		}
		grantor, err := c.OIDOf(types.RegRole, match[3])
		var grantee uint32
		if err == nil && match[1] != "" {
			grantee, err = c.OIDOf(types.RegRole, match[1])
		}
		if err != nil {
			return nil, err
		}
		for letters := match[2]; letters != ""; {
			rest, grantable := strings.CutPrefix(letters[1:], "*")
			rows = append(rows, []types.Value{
				datum.Int(grantor), datum.Int(grantee), datum.Text(privilegeNames[letters[0]]), types.NewBool(grantable),
			})
			letters = rest
		}
	}
	return datum.Rows(call, rows), nil
}

func explodeOptions(call *fn.Call, args []types.Value) (fn.Set, error) {
	var rows [][]types.Value
	for _, option := range args[0].Array().Elems {
		name, text, hasValue := strings.Cut(option.Str(), "=")
		value := types.Null
		if hasValue {
			value = datum.Text(text)
		}
		rows = append(rows, []types.Value{datum.Text(name), value})
	}
	return datum.Rows(call, rows), nil
}
