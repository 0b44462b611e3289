package ddl

import (
	"slices"
	"strconv"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

const maxNameBytes = 63

// The persistences that a RangeVar can ask for.
const (
	temporary = "t"
	unlogged  = "u"
)

// newRelation returns an empty relation under a name that it has claimed. If the
// name is taken and ifNotExists is set, it returns nil and no error.
func (r *runner) newRelation(kind schema.Kind, name *pg_query.RangeVar, ifNotExists bool) (*schema.Relation, error) {
	namespace, err := r.creationNamespace(name)
	if err != nil {
		return nil, err
	}
	if err := r.claim(namespace, name.Relname); sqlerr.Is(err, sqlerr.DuplicateTable) {
		return nil, r.skip(ifNotExists, sqlerr.From(err))
	} else if err != nil {
		return nil, err
	}
	if t := types.ByName(name.Relname); t != nil && t.Schema == namespace && !t.IsArray() {
		return nil, sqlerr.New(sqlerr.DuplicateObject, `type "%s" already exists`, name.Relname)
	}
	return &schema.Relation{
		OID: r.Tx.NewOID(), Kind: kind, Namespace: namespace, Name: name.Relname,
		Owner: r.Session.Identity().User, Unlogged: name.Relpersistence == unlogged,
	}, nil
}

// creationNamespace returns the schema in which a new relation belongs.
func (r *runner) creationNamespace(name *pg_query.RangeVar) (string, error) {
	namespace, err := r.namespaceOf(name)
	if err != nil {
		return "", err
	}
	if name.Relpersistence == temporary {
		if namespace != "" && namespace != schema.Temp {
			return "", sqlerr.New(sqlerr.InvalidTableDefinition, "cannot create temporary relation in non-temporary schema").At(name.Location)
		}
		return schema.Temp, nil
	}
	if namespace == "" {
		path := r.Session.SearchPath()
		first := slices.IndexFunc(path, r.schema().HasNamespace)
		if first < 0 {
			return "", sqlerr.New(sqlerr.InvalidSchemaName, "no schema has been selected to create in").At(name.Location)
		}
		namespace = path[first]
	}
	switch {
	case r.isServerNamespace(namespace):
		return "", sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied to create "%s.%s"`, namespace, name.Relname)
	case namespace != schema.Temp:
		return namespace, r.checkTenant()
	case name.Relpersistence == unlogged:
		return "", sqlerr.New(sqlerr.InvalidTableDefinition, "only temporary relations may be created in temporary schemas")
	}
	return namespace, nil
}

func (r *runner) checkTenant() error {
	if id := r.Session.Identity(); id.Tenant == "" {
		return sqlerr.New(sqlerr.InvalidCatalogName, `database "%s" can hold only temporary relations`, id.Database).
			WithHint("Connect with the name of an organization as the database.")
	}
	return nil
}

// isTaken reports whether a relation or an index has the name. The server's
// views in public have theirs in every schema, so that no search path hides them.
func (r *runner) isTaken(namespace, name string) bool {
	table, _ := r.schema().FindIndex(namespace, name)
	return table != nil || r.schema().Find(namespace, name) != nil || r.Session.Registry().View(schema.Public, name) != nil
}

// claim reserves a name until the transaction ends, or fails with 42P07.
func (r *runner) claim(namespace, name string) error {
	if !r.isTaken(namespace, name) {
		if err := r.Tx.LockName(r.ctx, namespace, name); err != nil {
			return err
		}
	}
	if !r.schema().HasNamespace(namespace) {
		return undefinedNamespace(namespace)
	}
	if r.isTaken(namespace, name) {
		return sqlerr.New(sqlerr.DuplicateTable, `relation "%s" already exists`, name)
	}
	return nil
}

// claimGenerated claims a name for an index or a sequence of a table.
func (r *runner) claimGenerated(table *schema.Relation, columns []string, label string) (string, error) {
	for attempt := 0; ; attempt++ {
		name := generatedName(table.Name, columns, label, attempt)
		if table.ConstraintNamed(name) != nil {
			continue
		}
		if err := r.claim(table.Namespace, name); !sqlerr.Is(err, sqlerr.DuplicateTable) {
			return name, err
		}
	}
}

// constraintName returns a name that no constraint in the table's schema has.
func (r *runner) constraintName(table *schema.Relation, columns []string, label string) string {
	relations := append(r.schema().Relations(), table)
	for attempt := 0; ; attempt++ {
		name := generatedName(table.Name, columns, label, attempt)
		if !slices.ContainsFunc(relations, func(rel *schema.Relation) bool {
			return rel.Namespace == table.Namespace && rel.ConstraintNamed(name) != nil
		}) {
			return name
		}
	}
}

// generatedName returns table_columns_label as PostgreSQL would, which clients
// rely on: later attempts number the label, and the longer of the other two
// parts is shortened until the whole fits.
func generatedName(table string, columns []string, label string, attempt int) string {
	if attempt > 0 {
		label += strconv.Itoa(attempt)
	}
	middle, room := strings.Join(columns, "_"), maxNameBytes-len("_")-len(label)
	if middle != "" {
		room -= len("_")
	}
	tableBytes, middleBytes := len(table), len(middle)
	for tableBytes+middleBytes > room {
		if tableBytes > middleBytes {
			tableBytes--
		} else {
			middleBytes--
		}
	}
	name := strings.ToValidUTF8(table[:tableBytes], "")
	if middle != "" {
		name += "_" + strings.ToValidUTF8(middle[:middleBytes], "")
	}
	return name + "_" + label
}

func columnNames(rel *schema.Relation, columns []int) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = rel.Columns[column].Name
	}
	return names
}
