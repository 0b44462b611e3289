package schema

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"cdbquota/engine/types"
)

// A definition is stored as JSON, so the names of the fields of Relation, of
// Namespace and of their parts belong to the data format.

// Encode returns the stored form of a definition.
func Encode[T Relation | Namespace](definition *T) []byte {
	data, err := json.Marshal(definition)
	if err != nil {
		panic(err) // Both are made of strings, numbers and slices.
	}
	return data
}

// DecodeNamespace reads the stored form of a schema.
func DecodeNamespace(data []byte) (n Namespace, err error) {
	err = json.Unmarshal(data, &n)
	return n, err
}

// DecodeRelation reads the stored form of a relation. It refuses one whose parts
// do not fit together, so that its users can index and dereference freely.
func DecodeRelation(data []byte) (*Relation, error) {
	r := &Relation{}
	if err := json.Unmarshal(data, r); err != nil {
		return nil, err
	}
	if err := r.validate(); err != nil {
		return nil, fmt.Errorf("relation %q: %w", r.Name, err)
	}
	return r, nil
}

func (r *Relation) validate() error {
	if r.Kind != Table && r.Kind != View && r.Kind != Sequence ||
		(r.Kind == View) != (r.Query != nil) || (r.Kind == Sequence) != (r.Sequence != nil) {
		return errors.New("it is not of a known kind")
	}
	if s := r.Sequence; s != nil && (s.Increment == 0 || s.Min >= s.Max || types.ByOID(s.TypeOID) == nil) {
		return errors.New("its options are invalid")
	}
	for _, column := range r.Columns {
		if column.Type() == nil {
			return fmt.Errorf("column %q has an unknown type", column.Name)
		}
	}
	for _, index := range r.Indexes {
		badKey := func(key IndexKey) bool { return key.Expr == "" && r.lacks(key.Column) }
		if len(index.Keys) == 0 || slices.ContainsFunc(index.Keys, badKey) || slices.ContainsFunc(index.Include, r.lacks) {
			return fmt.Errorf("index %q has an unknown column", index.Name)
		}
	}
	for _, c := range r.Constraints {
		if slices.ContainsFunc(c.Columns, r.lacks) || !r.supports(&c) {
			return fmt.Errorf("constraint %q is incomplete", c.Name)
		}
	}
	return nil
}

func (r *Relation) lacks(column int) bool { return column < 0 || column >= len(r.Columns) }

func (r *Relation) supports(c *Constraint) bool {
	switch c.Kind {
	case PrimaryKey, Unique:
		return r.IndexByOID(c.Index) != nil
	case ForeignKey:
		return len(c.Columns) > 0 && len(c.Columns) == len(c.RefColumns)
	case Check:
		return c.Check != ""
	}
	return false
}
