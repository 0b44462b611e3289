package schema

import (
	"slices"
	"sync"

	"cdbquota/engine/types"
)

// The index methods.
const (
	Btree  = "btree"
	Hash   = "hash"
	Gist   = "gist"
	Gin    = "gin"
	Brin   = "brin"
	Spgist = "spgist"
)

// MethodOIDs gives each index method PostgreSQL's number for it.
var MethodOIDs = map[string]uint32{Btree: 403, Hash: 405, Gist: 783, Gin: 2742, Brin: 3580, Spgist: 4000}

// OpClass is an operator class. In the C locale all those of a type order it in the same way.
type OpClass struct {
	Method, Name string
	Input        *types.Type
	IsDefault    bool
}

// OpClasses lists them all.
var OpClasses = sync.OnceValue(func() []OpClass {
	list := []OpClass{
		{Gist, "gist_geometry_ops_2d", types.Geometry, true},
		{Gist, "gist_geometry_ops_nd", types.Geometry, false},
		{Gist, "gist_geography_ops", types.Geography, true},
		{Spgist, "spgist_geometry_ops_2d", types.Geometry, true},
		{Spgist, "spgist_geography_ops_nd", types.Geography, true},
		{Spgist, "text_ops", types.Text, true},
		{Brin, "brin_geometry_inclusion_ops_2d", types.Geometry, true},
		{Brin, "brin_geography_inclusion_ops", types.Geography, true},
		{Gin, "array_ops", types.AnyArray, true},
		{Gin, "jsonb_ops", types.JSONB, true},
		{Gin, "jsonb_path_ops", types.JSONB, false},
	}
	for _, method := range []string{Btree, Hash} {
		list = append(list,
			OpClass{method, "array_ops", types.AnyArray, true},
			OpClass{method, "varchar_ops", types.Text, false},
			OpClass{method, "text_pattern_ops", types.Text, false},
			OpClass{method, "varchar_pattern_ops", types.Text, false},
			OpClass{method, "bpchar_pattern_ops", types.Bpchar, false})
	}
	ranged := []types.Category{types.CategoryNumeric, types.CategoryString, types.CategoryDateTime}
	for _, t := range types.All() {
		if t.Compare == nil || indexedAs(t) != t || t.Category == types.CategoryPseudo {
			continue
		}
		list = append(list, OpClass{Btree, t.Name + "_ops", t, true}, OpClass{Hash, t.Name + "_ops", t, true})
		if slices.Contains(ranged, t.Category) || t == types.Interval || t == types.UUID {
			list = append(list, OpClass{Brin, t.Name + "_minmax_ops", t, true})
		}
	}
	return list
})

// indexedAs returns the type whose operator classes serve t.
func indexedAs(t *types.Type) *types.Type {
	switch {
	case t.IsArray():
		return types.AnyArray
	case t == types.Varchar:
		return types.Text
	}
	return t
}

// FindOpClass returns the place in OpClasses of a type's class of that name, or
// of its default if name is "". It is -1 if there is none.
func FindOpClass(method, name string, t *types.Type) int {
	return slices.IndexFunc(OpClasses(), func(c OpClass) bool {
		return c.Method == method && c.Input == indexedAs(t) && (c.Name == name || name == "" && c.IsDefault)
	})
}
