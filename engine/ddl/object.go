package ddl

import (
	"fmt"
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/schema"
)

type objectKind uint8

const (
	namespaceObject objectKind = iota
	relationObject
	columnObject
	defaultObject
	indexObject
	constraintObject
)

// object is something that can be dropped, and that others can depend on.
type object struct {
	kind objectKind
	// rel is the relation that it is, or is a part of.
	rel uint32
	// oid is that of a schema, an index or a constraint.
	oid uint32
	// column is the place of a column, or of a default's.
	column int
}

// dependent is an object that needs another. If it is owned, it goes with that
// one even without CASCADE.
type dependent struct {
	object
	owned bool
}

func namespaceByOID(s *schema.Schema, oid uint32) schema.Namespace {
	return s.Namespaces()[slices.IndexFunc(s.Namespaces(), func(n schema.Namespace) bool { return n.OID == oid })]
}

// dependentsIn returns what of one relation depends directly on o.
func (o object) dependentsIn(s *schema.Schema, rel *schema.Relation) (found []dependent) {
	whole := object{kind: relationObject, rel: rel.OID}
	switch {
	case o.kind == namespaceObject && rel.Namespace == namespaceByOID(s, o.oid).Name:
		// A sequence that a column owns goes with its table.
		if rel.Sequence == nil || rel.Sequence.OwnerTable == 0 {
			found = append(found, dependent{object: whole})
		}
	case o.kind == relationObject && rel.Source(o.rel) != nil, o.kind == columnObject && readsColumn(rel, o.rel, o.column):
		found = append(found, dependent{object: whole})
	case ownedBy(o.rel)(rel) && (o.kind == relationObject || o.kind == columnObject && rel.Sequence.OwnerColumn == o.column):
		found = append(found, dependent{whole, true})
	case o.kind == relationObject && s.ByOID(o.rel).Kind == schema.Sequence:
		for i := range rel.Columns {
			if drawsFrom(&rel.Columns[i], o.rel) {
				found = append(found, dependent{object: object{kind: defaultObject, rel: rel.OID, column: i}})
			}
		}
	case o.kind == columnObject && rel.OID == o.rel:
		found = partsOnColumn(rel, o.column)
	}
	for i := range rel.Constraints {
		if key := &rel.Constraints[i]; key.Kind == schema.ForeignKey && key.RefTable == o.rel && o.supports(s, key) {
			found = append(found, dependent{object: object{kind: constraintObject, rel: rel.OID, oid: key.OID}})
		}
	}
	return found
}

// supports reports whether a foreign key that refers to o's table needs o.
func (o object) supports(s *schema.Schema, key *schema.Constraint) bool {
	switch o.kind {
	case indexObject:
		return key.Index == o.oid
	case constraintObject:
		owner := s.ByOID(o.rel).KeyOf(key.Index)
		return owner != nil && owner.OID == o.oid
	}
	// It depends on a column by way of the index.
	return o.kind == relationObject
}

// partsOnColumn returns the parts of a table that need one of its columns.
func partsOnColumn(rel *schema.Relation, column int) []dependent {
	parts := []dependent{{object{kind: defaultObject, rel: rel.OID, column: column}, true}}
	for _, generated := range generatedFrom(rel, column) {
		parts = append(parts, dependent{object: object{kind: columnObject, rel: rel.OID, column: generated}})
	}
	for i := range rel.Indexes {
		index := &rel.Indexes[i]
		if !usesColumn(rel, index, column) {
			continue
		}
		part := object{kind: indexObject, rel: rel.OID, oid: index.OID}
		if key := rel.KeyOf(index.OID); key != nil {
			part.kind, part.oid = constraintObject, key.OID
		}
		parts = append(parts, dependent{part, true})
	}
	for _, c := range rel.Constraints {
		if slices.Contains(c.Columns, column) {
			parts = append(parts, dependent{object{kind: constraintObject, rel: rel.OID, oid: c.OID}, true})
		}
	}
	return parts
}

// describe names an object as PostgreSQL's messages do.
func (r *runner) describe(o object) string {
	if o.kind == namespaceObject {
		return "schema " + namespaceByOID(r.schema(), o.oid).Name
	}
	rel := r.schema().ByOID(o.rel)
	whole := kindWords[rel.Kind] + " " + parse.QuoteIdent(rel.Name)
	if visible, _ := fn.FindRelation(r.Session, "", rel.Name); visible != rel {
		whole = kindWords[rel.Kind] + " " + parse.QuoteIdent(rel.Namespace) + "." + parse.QuoteIdent(rel.Name)
	}
	switch o.kind {
	case columnObject:
		return fmt.Sprintf("column %s of %s", rel.Columns[o.column].Name, whole)
	case defaultObject:
		return fmt.Sprintf("default value for column %s of %s", rel.Columns[o.column].Name, whole)
	case indexObject:
		return "index " + parse.QuoteIdent(rel.IndexByOID(o.oid).Name)
	case constraintObject:
		return fmt.Sprintf("constraint %s on %s", rel.ConstraintByOID(o.oid).Name, whole)
	}
	return whole
}

// remove drops one object, unless it went with its relation.
func (r *runner) remove(o object) {
	switch rel := r.schema().ByOID(o.rel); {
	case o.kind == namespaceObject:
		r.Tx.DropNamespace(o.oid)
	case rel == nil:
	case o.kind == relationObject:
		r.Tx.Drop(rel)
	default:
		r.change(rel, o.removeFrom)
	}
}

func (o object) removeFrom(rel *schema.Relation) {
	index := o.oid
	switch o.kind {
	case columnObject:
		// It keeps its place and its type, since stored rows keep their values.
		column := &rel.Columns[o.column]
		*column = schema.Column{
			Name: fmt.Sprintf("........pg.dropped.%d........", o.column+1), TypeOID: column.TypeOID, Typmod: column.Typmod, Dropped: true,
		}
	case defaultObject:
		rel.Columns[o.column].Default, rel.Columns[o.column].Sequence = "", 0
	case constraintObject:
		if c := rel.ConstraintByOID(o.oid); c.Kind != schema.ForeignKey {
			index = c.Index
		}
		rel.Constraints = slices.DeleteFunc(rel.Constraints, func(c schema.Constraint) bool { return c.OID == o.oid })
	}
	rel.Indexes = slices.DeleteFunc(rel.Indexes, func(x schema.Index) bool { return x.OID == index })
}
