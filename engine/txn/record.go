package txn

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"cdbquota/engine/schema"
	"cdbquota/store/boltfile"
	"cdbquota/store/tables"
)

// A tenant's records are named by one of these and an OID.
const (
	namespacePrefix = "namespace/"
	relationPrefix  = "relation/"
	positionPrefix  = "position/"
)

func recordName(prefix string, oid uint32) string {
	return prefix + strconv.FormatUint(uint64(oid), 10)
}

// definitionRecords returns the records that c changes, but for the positions
// of sequences that stay.
func definitionRecords(c *changes) []tables.RecordChange {
	records := appendRecords(appendRecords(nil, namespacePrefix, c.namespaces), relationPrefix, c.relations)
	for oid, seq := range c.sequences {
		if seq == nil {
			records = append(records, tables.RecordChange{Name: recordName(positionPrefix, oid)})
		}
	}
	return records
}

func appendRecords[T schema.Relation | schema.Namespace](records []tables.RecordChange, prefix string, changed map[uint32]*T) []tables.RecordChange {
	for oid, definition := range changed {
		record := tables.RecordChange{Name: recordName(prefix, oid)}
		if definition != nil {
			data := schema.Encode(definition)
			record.Value = func() []byte { return data }
		}
		records = append(records, record)
	}
	return records
}

// A position is stored as its value and a byte that says whether it was drawn.
const positionBytes = 9

func encodePosition(p position) []byte {
	data := make([]byte, positionBytes)
	binary.BigEndian.PutUint64(data, uint64(p.last))
	if p.called {
		data[positionBytes-1] = 1
	}
	return data
}

// decodeState returns the state that a space holds, or boltfile.ErrDamaged.
func decodeState(space tables.Space) (*state, error) {
	if len(space.Records)+len(space.Trees) == 0 {
		return emptyState, nil
	}
	s := &state{}
	var namespaces []schema.Namespace
	var relations []*schema.Relation
	for name, data := range space.Records {
		var err error
		switch {
		case strings.HasPrefix(name, namespacePrefix):
			var n schema.Namespace
			n, err = schema.DecodeNamespace(data)
			namespaces = append(namespaces, n)
		case strings.HasPrefix(name, relationPrefix):
			var rel *schema.Relation
			if rel, err = schema.DecodeRelation(data); err == nil {
				relations, err = append(relations, rel), s.attach(rel, space)
			}
		}
		if err != nil {
			return nil, fmt.Errorf("%w: record %s: %w", boltfile.ErrDamaged, name, err)
		}
	}
	if s.trees.Len() != len(space.Trees) {
		return nil, fmt.Errorf("%w: there are rows without a definition", boltfile.ErrDamaged)
	}
	sortNamespaces(namespaces)
	s.schema = schema.New(namespaces, relations)
	return s, nil
}

// attach enters what the space holds for a relation.
func (s *state) attach(rel *schema.Relation, space tables.Space) error {
	for _, oid := range treesOf(rel) {
		if space.Trees[oid] == nil {
			return errors.New("its rows or an index are missing")
		}
		s.trees.Set(oid, space.Trees[oid])
	}
	if rel.Kind == schema.Sequence {
		data := space.Records[recordName(positionPrefix, rel.OID)]
		if len(data) != positionBytes {
			return errors.New("its position is missing")
		}
		at := position{last: int64(binary.BigEndian.Uint64(data)), called: data[positionBytes-1] != 0}
		set(&s.sequences, rel.OID, newSequence(rel, at))
	}
	return nil
}
