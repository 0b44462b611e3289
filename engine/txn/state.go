package txn

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tidwall/btree"

	"cdbquota/engine/schema"
	"cdbquota/store/tables"
)

// state is an immutable, committed set of relations: a tenant's, or the
// temporary ones of a connection. A table's tree and an index's are filed under
// its OID.
type state struct {
	schema    *schema.Schema
	trees     btree.Map[uint32, *tables.Version]
	sequences map[uint32]*sequence
}

var emptyState = &state{schema: schema.New(nil, nil)}

// changes is what a transaction has done to a state. A nil entry is a drop.
type changes struct {
	namespaces map[uint32]*schema.Namespace
	relations  map[uint32]*schema.Relation
	trees      map[uint32]*draft
	sequences  map[uint32]*sequence
}

// draft is a transaction's copy of a tree.
type draft struct {
	*tables.Draft
	// lastRow is the greatest RowID that a table has had in this transaction, so
	// that no ID that a statement has read is given to another row.
	lastRow RowID
}

// set assigns to a map that may still be nil.
func set[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

func (c *changes) clone() changes {
	return changes{maps.Clone(c.namespaces), maps.Clone(c.relations), maps.Clone(c.trees), maps.Clone(c.sequences)}
}

func (c *changes) redefines() bool { return len(c.relations)+len(c.namespaces) > 0 }

func (c *changes) empty() bool { return !c.redefines() && len(c.trees)+len(c.sequences) == 0 }

// definitions returns those of s with the changes made.
func (c *changes) definitions(s *schema.Schema) ([]schema.Namespace, []*schema.Relation) {
	namespaces := slices.DeleteFunc(slices.Clone(s.Namespaces()), func(n schema.Namespace) bool {
		_, changed := c.namespaces[n.OID]
		return changed
	})
	for _, n := range c.namespaces {
		if n != nil {
			namespaces = append(namespaces, *n)
		}
	}
	sortNamespaces(namespaces)
	relations := slices.DeleteFunc(s.Relations(), func(r *schema.Relation) bool {
		_, changed := c.relations[r.OID]
		return changed
	})
	for _, r := range c.relations {
		if r != nil {
			relations = append(relations, r)
		}
	}
	return namespaces, relations
}

func sortNamespaces(namespaces []schema.Namespace) {
	slices.SortFunc(namespaces, func(a, b schema.Namespace) int { return cmp.Compare(a.OID, b.OID) })
}

// after returns the state that a commit leaves, given the trees that it wrote.
func (s *state) after(c *changes, written map[uint32]*tables.Version) *state {
	trees := s.trees // Copy writes to its receiver, which others may be reading.
	next := &state{schema: s.schema, trees: *trees.Copy(), sequences: s.sequences}
	if c.redefines() {
		next.schema = schema.New(c.definitions(s.schema))
	}
	for oid, d := range c.trees {
		if d == nil {
			next.trees.Delete(oid)
		}
	}
	for oid, version := range written {
		next.trees.Set(oid, version)
	}
	if len(c.sequences) > 0 {
		next.sequences = maps.Clone(c.sequences)
		for oid, seq := range s.sequences {
			if _, changed := c.sequences[oid]; !changed {
				next.sequences[oid] = seq
			}
		}
		maps.DeleteFunc(next.sequences, func(_ uint32, seq *sequence) bool { return seq == nil })
	}
	return next
}

func (s *state) version(oid uint32) *tables.Version {
	version, _ := s.trees.Get(oid)
	return version
}

func (s *state) greatestOID() uint32 {
	greatest := uint32(schema.FirstOID - 1)
	for _, n := range s.schema.Namespaces() {
		greatest = max(greatest, n.OID)
	}
	for _, r := range s.schema.Relations() {
		greatest = max(greatest, r.OID)
		for _, index := range r.Indexes {
			greatest = max(greatest, index.OID)
		}
		for _, constraint := range r.Constraints {
			greatest = max(greatest, constraint.OID)
		}
	}
	return greatest
}
