package relation

import (
	"hash/maphash"
	"slices"
	"strconv"
	"strings"
	"sync"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// cachedValues bounds the rows that are kept, over all tenants.
const cachedValues = 1 << 20

var (
	listings  = object.NewCache[listingKey](cachedValues, func(l *listing) int { return l.weight })
	rolesSeed = maphash.MakeSeed()
)

// table is a relation that can be scanned.
type table struct {
	layout *layout
	source source
}

type listingKey struct {
	table  *table
	set    uint64
	viewer viewer
	// subject is set for a listing of only one class's rows.
	subject string
}

// viewer is all that personal rows depend on besides the objects.
type viewer struct {
	tenant, user, database, searchPath, zone, intervalStyle string
	rolesHash                                               uint64
}

func viewerOf(c *object.Catalog) viewer {
	var roles maphash.Hash
	roles.SetSeed(rolesSeed)
	for _, role := range c.Roles() {
		maphash.WriteComparable(&roles, role)
	}
	identity, env := c.Session.Identity(), c.Session.Env()
	return viewer{
		tenant: identity.Tenant, user: identity.User, database: identity.Database,
		searchPath: strings.Join(c.Session.SearchPath(), "\x00"),
		zone:       env.Zone.String(), intervalStyle: env.IntervalStyle, rolesHash: roles.Sum64(),
	}
}

func (t *table) scan(s fn.Session, bounds []fn.Bound) (fn.Rows, error) {
	if t.source.fill == nil {
		return fn.RowsOf(nil), nil
	}
	c := object.Open(s)
	key := listingKey{table: t}
	if t.source.reuse == personal {
		key.viewer = viewerOf(c)
	}
	sets := []*object.Set{c.System, c.Tenant}
	if t.source.once {
		sets = sets[:1]
	}
	var rows [][]types.Value
	for _, set := range sets {
		key.set = set.Serial
		l := t.listFor(c, set, key, bounds)
		if l.err != nil {
			return nil, l.err
		}
		rows = append(rows, l.within(t.layout.view.Columns, bounds)...)
	}
	return fn.RowsOf(rows), nil
}

// asFunction returns the function that PostgreSQL's view of the same name
// reads, and that psql calls directly. The rows must belong to no object.
func (t *table) asFunction() fn.Function {
	return fn.Function{
		Name: t.layout.view.Name, Returns: types.RecordOf(t.layout.view.Columns...), Volatility: fn.Stable,
		Rows: func(call *fn.Call, _ []types.Value) (fn.Set, error) {
			c := object.Open(call.Session)
			l := t.list(c, listingKey{table: t, set: c.System.Serial}, c.System)
			return datum.Rows(call, l.rows), l.err
		},
	}
}

// listFor returns a listing with at least the rows within bounds. A migration
// asks about one table after each change of schema, which must not cost a new
// listing of all the others.
func (t *table) listFor(c *object.Catalog, set *object.Set, key listingKey, bounds []fn.Bound) *listing {
	columns := t.layout.view.Columns
	i := slices.IndexFunc(bounds, func(b fn.Bound) bool { return b.Op == "=" && columns[b.Column].Name == t.source.subject })
	if i < 0 || set == c.System {
		return t.list(c, key, set)
	}
	if whole, ok := listings.Find(key); ok {
		return whole
	}
	subject := bounds[i].Value
	if columns[bounds[i].Column].Type == types.OID {
		key.subject = "#" + strconv.FormatInt(subject.Int(), 10)
		return t.list(c, key, set.WithOID(datum.OID(subject)))
	}
	key.subject = "=" + subject.Str()
	return t.list(c, key, set.WithName(subject.Str()))
}

func (t *table) list(c *object.Catalog, key listingKey, set *object.Set) *listing {
	build := func(listingKey) *listing {
		const emptyListing = 50
		b := &builder{Catalog: c, set: set, layout: t.layout}
		t.source.fill(b)
		return &listing{rows: b.rows, err: b.err, weight: emptyListing + len(b.rows)*len(t.layout.blank)}
	}
	if t.source.reuse == live {
		return build(key)
	}
	return listings.Get(key, build)
}

// listing holds rows, and indexes them by a column when a scan first asks for
// one of its values. That keeps a correlated subquery from reading them all
// again for each outer row.
type listing struct {
	rows   [][]types.Value
	err    error
	weight int

	mu      sync.Mutex
	indexes map[int]map[string][][]types.Value
}

// within returns the fewest rows that any one equality leaves.
func (l *listing) within(columns []types.Field, bounds []fn.Bound) [][]types.Value {
	rows := l.rows
	for _, bound := range bounds {
		t := columns[bound.Column].Type
		if bound.Op != "=" || t.AppendKey == nil {
			continue
		}
		if matches := l.index(bound.Column, t)[string(t.AppendKey(nil, bound.Value))]; len(matches) < len(rows) {
			rows = matches
		}
	}
	return rows
}

func (l *listing) index(column int, t *types.Type) map[string][][]types.Value {
	l.mu.Lock()
	defer l.mu.Unlock()
	if index, ok := l.indexes[column]; ok {
		return index
	}
	index := map[string][][]types.Value{}
	for _, values := range l.rows {
		if !values[column].IsNull() {
			key := string(t.AppendKey(nil, values[column]))
			index[key] = append(index[key], values)
		}
	}
	if l.indexes == nil {
		l.indexes = map[int]map[string][][]types.Value{}
	}
	l.indexes[column] = index
	return index
}
