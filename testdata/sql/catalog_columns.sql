-- Each relation of the catalog has the columns and types of PostgreSQL 15.
-- A domain of information_schema counts as its base type, which is what a client is sent.
CREATE TABLE wanted AS
SELECT 'pg_catalog' AS namespace, regexp_split_to_table('
    pg_aggregate pg_am pg_amop pg_amproc pg_attrdef pg_attribute pg_auth_members pg_authid
    pg_available_extension_versions pg_available_extensions pg_cast pg_class pg_collation pg_constraint
    pg_conversion pg_database pg_db_role_setting pg_default_acl pg_depend pg_description pg_enum pg_event_trigger
    pg_extension pg_foreign_data_wrapper pg_foreign_server pg_foreign_table pg_group pg_index pg_indexes pg_inherits
    pg_init_privs pg_language pg_largeobject pg_largeobject_metadata pg_locks pg_matviews pg_namespace pg_opclass
    pg_operator pg_opfamily pg_parameter_acl pg_partitioned_table pg_policies pg_policy pg_prepared_xacts pg_proc
    pg_publication pg_publication_namespace pg_publication_rel pg_publication_tables pg_range pg_rewrite pg_roles
    pg_rules pg_seclabel pg_sequence pg_sequences pg_shadow pg_shdepend pg_shdescription pg_shseclabel
    pg_stat_all_indexes pg_stat_all_tables pg_stat_database pg_stat_user_functions pg_stat_user_indexes
    pg_stat_user_tables pg_statio_all_indexes pg_statio_all_sequences pg_statio_all_tables pg_statio_user_indexes
    pg_statio_user_sequences pg_statio_user_tables pg_statistic pg_statistic_ext pg_stats pg_tables pg_tablespace
    pg_timezone_names pg_transform pg_trigger pg_ts_config pg_ts_config_map pg_ts_dict pg_ts_parser pg_ts_template
    pg_type pg_user pg_user_mapping pg_user_mappings pg_views
    pg_settings pg_stat_activity pg_prepared_statements pg_cursors', '\s+') AS name
UNION ALL
SELECT 'information_schema', regexp_split_to_table('
    administrable_role_authorizations applicable_roles attributes character_sets check_constraint_routine_usage
    check_constraints collation_character_set_applicability collations column_column_usage column_domain_usage
    column_options column_privileges column_udt_usage columns constraint_column_usage constraint_table_usage
    data_type_privileges domain_constraints domain_udt_usage domains element_types enabled_roles
    foreign_data_wrapper_options foreign_data_wrappers foreign_server_options foreign_servers foreign_table_options
    foreign_tables information_schema_catalog_name key_column_usage parameters referential_constraints
    role_column_grants role_routine_grants role_table_grants role_udt_grants role_usage_grants routine_column_usage
    routine_privileges routine_routine_usage routine_sequence_usage routine_table_usage routines schemata sequences
    table_constraints table_privileges tables transforms triggered_update_columns triggers udt_privileges
    usage_privileges user_defined_types user_mapping_options user_mappings view_column_usage view_routine_usage
    view_table_usage views', '\s+')
UNION ALL
SELECT 'public', unnest(ARRAY['spatial_ref_sys', 'geometry_columns', 'geography_columns']);
SELECT c.relname, c.relkind, string_agg(a.attname || ' ' || coalesce(base.typname, t.typname), ', ' ORDER BY a.attnum)
FROM wanted
JOIN pg_class c ON c.relname = wanted.name AND c.relnamespace = wanted.namespace::regnamespace
JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0
JOIN pg_type t ON t.oid = a.atttypid
LEFT JOIN pg_type base ON base.oid = t.typbasetype
GROUP BY 1, 2 ORDER BY 1;
-- The tables have PostgreSQL's OIDs, which clients have built in.
SELECT string_agg(relname || '=' || c.oid, ' ' ORDER BY relname)
FROM wanted JOIN pg_class c ON c.relname = wanted.name WHERE relkind = 'r' AND namespace = 'pg_catalog';
