package relation

import (
	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// idleCounters sets every counter to zero, as PostgreSQL shows them with
// track_counts off. This server keeps no such statistics.
func (b *builder) idleCounters() row {
	counters := row{}
	for _, column := range b.layout.view.Columns {
		switch column.Type {
		case types.Int4, types.Int8:
			counters[column.Name] = datum.Int(0)
		case types.Float8:
			counters[column.Name] = types.NewFloat(0)
		}
	}
	return counters
}

func statisticsOf(class *object.Class) row {
	return row{"relid": datum.Int(class.OID), "schemaname": datum.Text(class.Namespace), "relname": datum.Text(class.Name)}
}

func tableStatistics(b *builder) {
	for class := range b.classes(schema.Table) {
		if class.Stored() {
			rows, _ := b.Session.Storage().Size(class.OID)
			b.add(b.idleCounters(), statisticsOf(class), b.only(row{"n_live_tup": datum.Int(rows)}))
		}
	}
}

func sequenceStatistics(b *builder) {
	for class := range b.classes(schema.Sequence) {
		b.add(b.idleCounters(), statisticsOf(class))
	}
}

func indexStatistics(b *builder) {
	for class := range b.classes(object.Index) {
		b.add(b.idleCounters(), statisticsOf(class.Table), row{"indexrelid": datum.Int(class.OID), "indexrelname": datum.Text(class.Name)})
	}
}

func databaseStatistics(b *builder) {
	for _, name := range b.Databases() {
		b.add(b.idleCounters(), row{"datid": datum.Int(object.DatabaseOID(name)), "datname": datum.Text(name)})
	}
}
