package object

import (
	"maps"
	"slices"
	"sync/atomic"

	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// Set is an immutable group of objects: either the server's own, or those of
// one version of a tenant's schema. They are kept apart so that a change of
// schema does not cost a new listing of the built-ins.
type Set struct {
	// Serial tells sets apart, for those that must not keep one alive.
	Serial      uint64
	Namespaces  []schema.Namespace
	Classes     []*Class
	Constraints []Constraint
	Defaults    []Default
	Comments    []Comment
	// The rest is empty in a tenant's set.
	Extensions           []Extension
	Types                []*types.Type
	Functions, Operators []*fn.Function

	classByOID        map[uint32]*Class
	classByName       map[[2]string]*Class
	classesByBareName map[string][]*Class
	constraintByOID   map[uint32]Constraint
	functionByOID     map[uint32]*fn.Function
	operatorByOID     map[uint32]*fn.Function
	supportByName     map[string]*fn.Function
	commentBySubject  map[Subject]string
}

var lastSerial atomic.Uint64

func newSet() *Set {
	return &Set{
		Serial:            lastSerial.Add(1),
		classByOID:        map[uint32]*Class{},
		classByName:       map[[2]string]*Class{},
		classesByBareName: map[string][]*Class{},
		constraintByOID:   map[uint32]Constraint{},
		functionByOID:     map[uint32]*fn.Function{},
		operatorByOID:     map[uint32]*fn.Function{},
		supportByName:     map[string]*fn.Function{},
	}
}

// Size is roughly the memory that s takes, counted in classes.
func (s *Set) Size() int {
	const emptySet = 10
	return emptySet + len(s.Classes)
}

// WithOID returns the part of s that belongs to the class with an OID.
func (s *Set) WithOID(oid uint32) *Set {
	part := &Set{}
	part.include(s.classByOID[oid])
	return part
}

// WithName returns the part of s that belongs to the classes of a name, in any schema.
func (s *Set) WithName(name string) *Set {
	part := &Set{}
	for _, class := range s.classesByBareName[name] {
		part.include(class)
	}
	return part
}

// include lists a class, which may be nil, with its constraints and defaults.
func (s *Set) include(c *Class) {
	if c == nil {
		return
	}
	s.Classes, s.Defaults = append(s.Classes, c), append(s.Defaults, c.defaults...)
	for i := range c.Constraints {
		s.Constraints = append(s.Constraints, Constraint{Constraint: &c.Constraints[i], Table: c})
	}
}

func (s *Set) addClass(c *Class) {
	s.include(c)
	s.classesByBareName[c.Name] = append(s.classesByBareName[c.Name], c)
	s.classByOID[c.OID], s.classByName[[2]string{c.Namespace, c.Name}] = c, c
}

func systemSet(r *fn.Registry) *Set {
	s := newSet()
	s.Namespaces = []schema.Namespace{
		{OID: PgCatalogOID, Name: PgCatalog, Comment: "system catalog schema"},
		{OID: PublicOID, Name: schema.Public, Comment: "standard public schema"},
		{OID: InformationSchemaOID, Name: InformationSchema},
	}
	for i, alias := range slices.Sorted(maps.Keys(r.Aliases)) {
		s.Namespaces = append(s.Namespaces, schema.Namespace{
			OID: uint32(firstAliasOID + i), Name: alias,
			Comment: "another name for the built-in functions and views of " + r.Aliases[alias],
		})
	}
	for _, view := range r.Views() {
		s.addClass(viewClass(view))
	}
	s.Extensions = extensions
	s.Types, s.Functions, s.Operators = types.All(), slices.Clone(r.Functions()), r.Operators()
	for _, t := range s.Types {
		if t.Category == types.CategoryComposite {
			s.addClass(compositeClass(t))
		}
		s.addSupport(t)
	}
	for _, f := range s.Functions {
		s.functionByOID[f.OID] = f
	}
	for _, f := range s.Operators {
		s.operatorByOID[f.OID] = f
	}
	s.gatherComments()
	return s
}

func tenantSet(definitions *schema.Schema) *Set {
	s := newSet()
	s.Namespaces = slices.Clone(definitions.Namespaces())
	hasTemp := false
	for _, rel := range definitions.Relations() {
		hasTemp = hasTemp || rel.Namespace == schema.Temp
		class := relationClass(rel)
		for i, column := range class.LiveColumns {
			if HasDefault(column) || column.Generated != "" {
				class.defaults = append(class.defaults, Default{uint32(schema.FirstOID + len(s.Defaults) + len(class.defaults)), class, i})
			}
		}
		s.addClass(class)
		for i := range rel.Indexes {
			s.addClass(indexClass(class, &rel.Indexes[i]))
		}
	}
	for _, con := range s.Constraints {
		s.constraintByOID[con.OID] = con
		if target := s.classByOID[con.RefTable]; target != nil {
			con.Table.InForeignKey, target.InForeignKey = true, true
		}
	}
	if hasTemp {
		s.Namespaces = append(s.Namespaces, schema.Namespace{OID: TempNamespaceOID, Name: schema.Temp})
	}
	s.gatherComments()
	return s
}
