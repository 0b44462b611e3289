// Package schema describes a tenant's tables, views, indexes and sequences.
package schema

import (
	"cmp"
	"maps"
	"slices"
)

// The namespaces that every tenant has.
const (
	Public = "public"
	Temp   = "pg_temp" // the connection's own relations
)

// FirstOID is the lowest OID of an object that a user makes.
const FirstOID = 16384

// Namespace is a schema that a user made.
type Namespace struct {
	OID                  uint32
	Name, Owner, Comment string
}

// Schema is an immutable set of definitions. A plan stays valid for as long as
// its connection sees the same *Schema.
type Schema struct {
	namespaces []Namespace
	byOID      map[uint32]*Relation
	byName     map[[2]string]*Relation
}

// New returns the schema of the given definitions.
func New(namespaces []Namespace, relations []*Relation) *Schema {
	s := &Schema{namespaces: namespaces, byOID: map[uint32]*Relation{}, byName: map[[2]string]*Relation{}}
	for _, r := range relations {
		s.byOID[r.OID], s.byName[[2]string{r.Namespace, r.Name}] = r, r
	}
	return s
}

// Find returns a relation, or nil.
func (s *Schema) Find(namespace, name string) *Relation { return s.byName[[2]string{namespace, name}] }

// ByOID returns a relation, or nil.
func (s *Schema) ByOID(oid uint32) *Relation { return s.byOID[oid] }

// Relations returns every relation, by OID.
func (s *Schema) Relations() []*Relation {
	return slices.SortedFunc(maps.Values(s.byOID), func(a, b *Relation) int { return cmp.Compare(a.OID, b.OID) })
}

// Namespaces returns the schemas that users made.
func (s *Schema) Namespaces() []Namespace { return s.namespaces }
