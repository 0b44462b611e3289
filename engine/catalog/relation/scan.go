package relation

import (
	"hash/maphash"
	"strings"
	"sync"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// cachedListings bounds how many relations' rows are kept, over all tenants.
const cachedListings = 512

var (
	listings  = object.NewCache[listingKey, *listing](cachedListings)
	rolesSeed = maphash.MakeSeed()
)

// table is a relation that can be scanned.
type table struct {
	layout *layout
	source source
}

type listingKey struct {
	table  *table
	set    *object.Set
	viewer viewer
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
	for _, key.set = range sets {
		l := t.list(c, key)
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
			l := t.list(c, listingKey{table: t, set: c.System})
			return datum.Rows(call, l.rows), l.err
		},
	}
}

func (t *table) list(c *object.Catalog, key listingKey) *listing {
	build := func(key listingKey) *listing {
		b := &builder{Catalog: c, set: key.set, layout: t.layout}
		t.source.fill(b)
		return &listing{rows: b.rows, err: b.err}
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
	rows [][]types.Value
	err  error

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
