package object

import (
	"maps"
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// Set is an immutable group of objects: either the server's own, or those of
// one version of a tenant's schema. They are kept apart so that a change of
// schema does not cost a new listing of the built-ins.
type Set struct {
	Namespaces  []schema.Namespace
	Classes     []*Class
	Constraints []Constraint
	Defaults    []Default
	Comments    []Comment
	// The rest is empty in a tenant's set.
	Extensions           []Extension
	Types                []*types.Type
	Functions, Operators []*fn.Function

	classByOID       map[uint32]*Class
	classByName      map[[2]string]*Class
	constraintByOID  map[uint32]Constraint
	functionByOID    map[uint32]*fn.Function
	operatorByOID    map[uint32]*fn.Function
	supportByName    map[string]*fn.Function
	commentBySubject map[Subject]string
}

func newSet() *Set {
	return &Set{
		classByOID:      map[uint32]*Class{},
		classByName:     map[[2]string]*Class{},
		constraintByOID: map[uint32]Constraint{},
		functionByOID:   map[uint32]*fn.Function{},
		operatorByOID:   map[uint32]*fn.Function{},
		supportByName:   map[string]*fn.Function{},
	}
}

func (s *Set) addClass(c *Class) {
	s.Classes = append(s.Classes, c)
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
		s.addClass(class)
		for i, column := range class.LiveColumns {
			if HasDefault(column) || column.Generated != "" {
				s.Defaults = append(s.Defaults, Default{uint32(schema.FirstOID + len(s.Defaults)), class, i})
			}
		}
		for i := range rel.Indexes {
			s.addClass(indexClass(class, &rel.Indexes[i]))
		}
		for i := range rel.Constraints {
			con := Constraint{Constraint: &rel.Constraints[i], Table: class}
			s.Constraints, s.constraintByOID[con.OID] = append(s.Constraints, con), con
		}
	}
	if hasTemp {
		s.Namespaces = append(s.Namespaces, schema.Namespace{OID: TempNamespaceOID, Name: schema.Temp})
	}
	s.gatherComments()
	return s
}
