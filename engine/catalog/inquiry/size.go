package inquiry

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/define"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/decimal"
)

const pageBytes = 8192

func sizeFunctions() []fn.Function {
	itself := func(_ *object.Catalog, class *object.Class) []*object.Class { return []*object.Class{class} }
	whole := func(c *object.Catalog, class *object.Class) []*object.Class {
		return append(indexesOf(c, class), class)
	}
	return []fn.Function{
		classSize("pg_relation_size", itself), classSize("pg_table_size", itself),
		classSize("pg_indexes_size", indexesOf), classSize("pg_total_relation_size", whole),
		tell("pg_database_size", types.Int8, databaseSize, types.OID),
		ask("pg_database_size", types.Int8, func(c *object.Catalog, args []types.Value) (types.Value, error) {
			oid, err := findDatabase(c, args[0].Str())
			if err != nil {
				return types.Null, err
			}
			return databaseSize(c, []types.Value{datum.Int(oid)}), nil
		}, types.Name),
		tell("pg_tablespace_size", types.Int8, func(c *object.Catalog, args []types.Value) types.Value {
			if datum.OID(args[0]) != object.DefaultTablespaceOID {
				return datum.Int(0)
			}
			return totalBytes(c, c.Tenant.Classes)
		}, types.OID),
		fn.Scalar("pg_size_pretty", types.Text, fn.Total(func(args []types.Value) types.Value {
			return prettySize(args[0].Int())
		}), types.Int8),
		fn.Scalar("pg_size_pretty", types.Text, fn.Unary(func(size types.Value) (types.Value, error) {
			bytes, err := wholeBytes(size.Decimal())
			return prettySize(bytes.Int()), err
		}), types.Numeric),
		ask("pg_relation_size", types.Int8, forkSize, types.RegClass, types.Text),
		tell("pg_relation_filenode", types.OID, func(c *object.Catalog, args []types.Value) types.Value {
			if class := c.Class(datum.OID(args[0])); class == nil || class.Kind == schema.View || class.Kind == object.Composite {
				return types.Null
			}
			return args[0]
		}, types.RegClass),
		tell("pg_stat_get_live_tuples", types.Int8, liveRows, types.OID),
		// The catalog's transaction IDs stand still, so nothing nears a wraparound.
		tell("age", types.Int4, func(*object.Catalog, []types.Value) types.Value { return datum.Int(0) }, types.XID),
		// No scans are counted, as in PostgreSQL with track_counts off.
		tell("pg_stat_get_numscans", types.Int8, func(*object.Catalog, []types.Value) types.Value { return datum.Int(0) }, types.OID),
		fn.Scalar("pg_size_bytes", types.Int8, fn.Unary(parseSize), types.Text),
	}
}

func indexesOf(c *object.Catalog, table *object.Class) []*object.Class {
	var indexes []*object.Class
	for _, index := range table.Indexes {
		indexes = append(indexes, c.Class(index.OID))
	}
	return indexes
}

func classSize(name string, parts func(*object.Catalog, *object.Class) []*object.Class) fn.Function {
	return tell(name, types.Int8, func(c *object.Catalog, args []types.Value) types.Value {
		class := c.Class(datum.OID(args[0]))
		if class == nil {
			return types.Null
		}
		return totalBytes(c, parts(c, class))
	}, types.RegClass)
}

// forkSize knows PostgreSQL's files of a relation. Only the main one has a counterpart here.
func forkSize(c *object.Catalog, args []types.Value) (types.Value, error) {
	class := c.Class(datum.OID(args[0]))
	switch fork := args[1].Str(); {
	case class == nil:
		return types.Null, nil
	case fork == "main":
		return totalBytes(c, []*object.Class{class}), nil
	case fork == "fsm" || fork == "vm" || fork == "init":
		return datum.Int(0), nil
	}
	return types.Null, sqlerr.New(sqlerr.InvalidParameterValue, "invalid fork name").WithHint("Use main, fsm, vm or init.")
}

func liveRows(c *object.Catalog, args []types.Value) types.Value {
	var rows int64
	if class := c.Class(datum.OID(args[0])); class != nil && class.Stored() {
		rows, _ = c.Session.Storage().Size(class.OID)
	}
	return datum.Int(rows)
}

// databaseSize gives NULL for any database but the connection's own, whose
// tables are the only ones that it can read.
func databaseSize(c *object.Catalog, args []types.Value) types.Value {
	if datum.OID(args[0]) != object.DatabaseOID(c.Session.Identity().Database) {
		return types.Null
	}
	return totalBytes(c, c.Tenant.Classes)
}

// totalBytes counts whole pages, as clients expect. All of a server's tables
// share the pages of one file, so this is what each would take by itself.
func totalBytes(c *object.Catalog, classes []*object.Class) types.Value {
	var pages int64
	for _, class := range classes {
		switch {
		case class.Kind == schema.Sequence:
			pages++
		case class.Stored() || class.Index != nil:
			_, bytes := c.Session.Storage().Size(class.OID)
			pages += (bytes + pageBytes - 1) / pageBytes
		}
	}
	return datum.Int(pages * pageBytes)
}

// sizeUnits each hold 1024 of the one before.
var sizeUnits = []string{"bytes", "kB", "MB", "GB", "TB", "PB"}

// prettySize uses the smallest unit in which the rounded number is below 10240.
func prettySize(bytes int64) types.Value {
	const limit = 10240
	number, unit := bytes, 0
	for unit < len(sizeUnits)-1 && (number >= limit || number <= -limit) {
		unit++
		halves := bytes / (1 << (10*unit - 1))
		number = halves/2 + halves%2
	}
	return datum.Text(fmt.Sprintf("%d %s", number, sizeUnits[unit]))
}

var sizeText = regexp.MustCompile(`^\s*([-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?)\s*(\S*)\s*$`)

func parseSize(text types.Value) (types.Value, error) {
	invalid := sqlerr.New(sqlerr.InvalidParameterValue, `invalid size: "%s"`, text.Str())
	match := sizeText.FindStringSubmatch(text.Str())
	if match == nil {
		return types.Null, invalid
	}
	unit := slices.IndexFunc(sizeUnits, func(name string) bool { return match[2] == "" || strings.EqualFold(name, match[2]) })
	if unit < 0 {
		return types.Null, invalid.WithHint("Valid units are %s.", define.List(sizeUnits))
	}
	number, err := types.Numeric.ParseText(nil, match[1])
	if err != nil {
		return types.Null, invalid
	}
	bytes, err := decimal.Mul(number.Decimal(), decimal.FromInt(1<<(10*unit)))
	if err != nil {
		return types.Null, err
	}
	return wholeBytes(bytes)
}

func wholeBytes(size *apd.Decimal) (types.Value, error) {
	bytes, ok := decimal.ToInt(size)
	if !ok {
		return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "bigint out of range")
	}
	return datum.Int(bytes), nil
}
