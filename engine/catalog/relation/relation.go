// Package relation fills the relations of pg_catalog and information_schema,
// and PostGIS's, from the objects that a connection sees.
package relation

import (
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
)

// reuse says for whom a relation's rows may be kept.
type reuse uint8

const (
	// shared rows depend only on the objects.
	shared reuse = iota
	// personal rows also depend on the users, the database's name or the
	// settings that steer printing.
	personal
	// live rows are made anew for each scan.
	live
)

// source makes a relation's rows. fill runs for the server's objects and again
// for the tenant's, unless once says that the rows belong to no object.
type source struct {
	fill  func(b *builder)
	reuse reuse
	once  bool
	// subject, if set, is the column with the OID or the name of the class that a row comes from.
	subject string
}

func (s source) about(subject string) source {
	s.subject = subject
	return s
}

func perObject(r reuse, fill func(*builder)) source { return source{fill: fill, reuse: r} }
func once(r reuse, fill func(*builder)) source      { return source{fill: fill, reuse: r, once: true} }

// sources lists, by namespace, the relations that have rows. The others
// describe kinds of object that this server does not have, and are empty.
func sources() map[string]map[string]source {
	return map[string]map[string]source{
		object.PgCatalog:         pgCatalogSources(),
		object.InformationSchema: informationSchemaSources(),
		schema.Public:            postGISSources(),
	}
}

func pgCatalogSources() map[string]source {
	return map[string]source{
		"pg_aggregate":                    once(shared, pgAggregate),
		"pg_am":                           once(shared, pgAm),
		"pg_attrdef":                      perObject(personal, pgAttrdef).about("adrelid"),
		"pg_attribute":                    perObject(shared, pgAttribute).about("attrelid"),
		"pg_authid":                       once(live, pgAuthid),
		"pg_available_extension_versions": once(shared, pgAvailableExtensions),
		"pg_available_extensions":         once(shared, pgAvailableExtensions),
		"pg_cast":                         once(shared, pgCast),
		"pg_class":                        perObject(personal, pgClass).about("relname"),
		"pg_collation":                    once(shared, pgCollation),
		"pg_constraint":                   perObject(shared, pgConstraint).about("conrelid"),
		"pg_database":                     once(live, pgDatabase),
		"pg_depend":                       perObject(shared, pgDepend),
		"pg_description":                  perObject(shared, pgDescription),
		"pg_extension":                    once(shared, pgExtension),
		"pg_index":                        perObject(shared, pgIndex),
		"pg_indexes":                      perObject(personal, pgIndexes),
		"pg_language":                     once(shared, pgLanguage),
		"pg_namespace":                    perObject(personal, pgNamespace),
		"pg_opclass":                      once(shared, pgOpclass),
		"pg_operator":                     once(shared, pgOperator),
		"pg_opfamily":                     once(shared, pgOpfamily),
		"pg_proc":                         once(shared, pgProc),
		"pg_rewrite":                      perObject(shared, pgRewrite),
		"pg_roles":                        once(live, pgRoles),
		"pg_sequence":                     perObject(shared, pgSequence),
		"pg_sequences":                    perObject(live, pgSequences),
		"pg_shadow":                       once(live, pgUser),
		"pg_stat_all_indexes":             perObject(shared, indexStatistics),
		"pg_stat_all_tables":              perObject(live, tableStatistics),
		"pg_stat_bgwriter":                once(shared, func(b *builder) { b.add(b.idleCounters()) }),
		"pg_stat_database":                once(live, databaseStatistics),
		"pg_stat_user_indexes":            perObject(shared, indexStatistics),
		"pg_stat_user_tables":             perObject(live, tableStatistics),
		"pg_statio_all_indexes":           perObject(shared, indexStatistics),
		"pg_statio_all_sequences":         perObject(shared, sequenceStatistics),
		"pg_statio_all_tables":            perObject(live, tableStatistics),
		"pg_statio_user_indexes":          perObject(shared, indexStatistics),
		"pg_statio_user_sequences":        perObject(shared, sequenceStatistics),
		"pg_statio_user_tables":           perObject(live, tableStatistics),
		"pg_tables":                       perObject(personal, pgTables),
		"pg_tablespace":                   once(shared, pgTablespace),
		"pg_timezone_names":               once(live, pgTimezoneNames),
		"pg_type":                         perObject(personal, pgType),
		"pg_user":                         once(live, pgUser),
		"pg_views":                        perObject(personal, pgViews),
	}
}

func informationSchemaSources() map[string]source {
	return map[string]source{
		"character_sets":                  once(personal, characterSets),
		"check_constraints":               perObject(personal, checkConstraints),
		"collations":                      once(personal, standardCollations),
		"column_privileges":               perObject(personal, columnPrivileges),
		"column_udt_usage":                perObject(personal, columnUDTUsage),
		"columns":                         perObject(personal, standardColumns).about("table_name"),
		"constraint_column_usage":         perObject(personal, constraintColumnUsage),
		"constraint_table_usage":          perObject(personal, constraintTableUsage),
		"element_types":                   perObject(personal, elementTypes),
		"enabled_roles":                   once(live, enabledRoles),
		"information_schema_catalog_name": once(live, catalogName),
		"key_column_usage":                perObject(personal, keyColumnUsage).about("table_name"),
		"parameters":                      once(personal, parameters),
		"referential_constraints":         perObject(personal, referentialConstraints),
		"role_column_grants":              perObject(personal, columnPrivileges),
		"role_table_grants":               perObject(personal, tablePrivileges),
		"routines":                        once(personal, routines),
		"schemata":                        perObject(personal, schemata),
		"sequences":                       perObject(personal, standardSequences),
		"table_constraints":               perObject(personal, tableConstraints).about("table_name"),
		"table_privileges":                perObject(personal, tablePrivileges),
		"tables":                          perObject(personal, standardTables).about("table_name"),
		"view_column_usage":               perObject(personal, viewColumnUsage),
		"view_table_usage":                perObject(personal, viewTableUsage),
		"views":                           perObject(personal, standardViews),
	}
}

// Register adds the relations.
func Register(r *fn.Registry) {
	all := sources()
	for _, namespace := range []string{object.PgCatalog, object.InformationSchema, schema.Public} {
		for _, l := range readLayouts(namespace) {
			view := l.view
			t := &table{layout: l, source: all[namespace][view.Name]}
			view.Scan = t.scan
			r.AddViews(view)
			if view.Name == "pg_timezone_names" {
				r.AddFunctions(t.asFunction())
			}
		}
	}
}
