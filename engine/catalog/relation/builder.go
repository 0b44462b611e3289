package relation

import (
	"fmt"
	"slices"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/define"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// row holds some of a row's values by column name.
type row map[string]types.Value

// builder collects the rows that one set of objects gives one relation.
type builder struct {
	*object.Catalog
	set    *object.Set
	layout *layout
	rows   [][]types.Value
	err    error
}

// add appends a row made of parts, of which the later win. A column that none
// gives is NULL, or zero where NULL is not allowed.
func (b *builder) add(parts ...row) {
	values := slices.Clone(b.layout.blank)
	for _, part := range parts {
		for name, value := range part {
			place, ok := b.layout.place[name]
			if !ok {
				b.err = fmt.Errorf("%s has no column %s", b.layout.view.Name, name)
				return
			}
			values[place] = value
		}
	}
	b.rows = append(b.rows, values)
}

// only drops the values that the relation has no column for, so that relations
// with nearly the same columns can share a part.
func (b *builder) only(part row) row {
	kept := row{}
	for name, value := range part {
		if _, ok := b.layout.place[name]; ok {
			kept[name] = value
		}
	}
	return kept
}

// classes yields the classes of the given kinds.
func (b *builder) classes(kinds ...schema.Kind) func(func(*object.Class) bool) {
	return func(yield func(*object.Class) bool) {
		for _, class := range b.set.Classes {
			if slices.Contains(kinds, class.Kind) && !yield(class) {
				return
			}
		}
	}
}

func (b *builder) namespaceOID(name string) types.Value { return datum.Int(b.NamespaceOID(name)) }
func (b *builder) ownerOID(name string) types.Value     { return datum.Int(b.Owner(name).OID) }
func (b *builder) ownerName(name string) types.Value    { return datum.Text(b.Owner(name).Name) }
func (b *builder) database() types.Value                { return datum.Text(b.Session.Identity().Database) }
func (b *builder) printer() define.Printer              { return define.Printer{Catalog: b.Catalog} }

// attnum numbers a column's place as the catalogs do.
func attnum(place int) types.Value { return datum.Int(place + 1) }

var (
	operatorOID  = datum.Int(object.OperatorOID)
	pgCatalogOID = datum.Int(object.PgCatalogOID)
)
