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
	// These two give an index's table.
	byIndexOID  map[uint32]*Relation
	byIndexName map[[2]string]*Relation
	references  map[uint32][]Reference
}

// Reference is a foreign key and the table that has it.
type Reference struct {
	Table *Relation
	Key   *Constraint
}

// New returns the schema of the given definitions.
func New(namespaces []Namespace, relations []*Relation) *Schema {
	s := &Schema{
		namespaces: namespaces, byOID: map[uint32]*Relation{}, byName: map[[2]string]*Relation{},
		byIndexOID: map[uint32]*Relation{}, byIndexName: map[[2]string]*Relation{}, references: map[uint32][]Reference{},
	}
	for _, r := range relations {
		s.byOID[r.OID], s.byName[[2]string{r.Namespace, r.Name}] = r, r
		for _, index := range r.Indexes {
			s.byIndexOID[index.OID], s.byIndexName[[2]string{r.Namespace, index.Name}] = r, r
		}
		for i := range r.Constraints {
			if key := &r.Constraints[i]; key.Kind == ForeignKey {
				s.references[key.RefTable] = append(s.references[key.RefTable], Reference{r, key})
			}
		}
	}
	for _, references := range s.references {
		slices.SortFunc(references, func(a, b Reference) int { return cmp.Compare(a.Key.OID, b.Key.OID) })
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

// Namespace returns a schema that a user made, or nil.
func (s *Schema) Namespace(name string) *Namespace {
	return find(s.namespaces, func(n *Namespace) bool { return n.Name == name })
}

// HasNamespace reports whether relations can be made in the named schema.
func (s *Schema) HasNamespace(name string) bool {
	return name == Public || name == Temp || s.Namespace(name) != nil
}

// FindIndex returns an index and its table, or two nils.
func (s *Schema) FindIndex(namespace, name string) (*Relation, *Index) {
	if r := s.byIndexName[[2]string{namespace, name}]; r != nil {
		return r, r.IndexNamed(name)
	}
	return nil, nil
}

// IndexByOID returns an index and its table, or two nils.
func (s *Schema) IndexByOID(oid uint32) (*Relation, *Index) {
	if r := s.byIndexOID[oid]; r != nil {
		return r, r.IndexByOID(oid)
	}
	return nil, nil
}

// References returns the foreign keys that refer to a table, oldest first.
func (s *Schema) References(table uint32) []Reference { return s.references[table] }
