-- Installs or upgrades cdbquota's bridge. This text holds a password: pipe it to psql, and keep no copy.

-- PostgreSQL logs the text of a statement that fails, and one of these has the password.
DO $$ BEGIN
    SET log_min_error_statement = panic;
EXCEPTION WHEN insufficient_privilege THEN
END $$;

BEGIN;
SET LOCAL client_encoding = 'UTF8';
SET LOCAL client_min_messages = warning;
CREATE SCHEMA IF NOT EXISTS public;
CREATE SCHEMA IF NOT EXISTS {{clientSchema}};
CREATE SCHEMA IF NOT EXISTS cdb_bridge;
GRANT USAGE ON SCHEMA {{clientSchema}}, cdb_bridge TO PUBLIC;
CREATE EXTENSION IF NOT EXISTS postgis SCHEMA public;
CREATE EXTENSION IF NOT EXISTS dblink SCHEMA public;

DO $$
DECLARE
    old_option text;
BEGIN
    -- The functions keep this path, so they find the two extensions wherever those are.
    PERFORM pg_catalog.set_config('search_path', 'pg_catalog, ' || string_agg(DISTINCT extnamespace::regnamespace::text, ', ') || ', pg_temp', true)
    FROM pg_catalog.pg_extension WHERE extname IN ('postgis', 'dblink');

    -- Using the server takes a user mapping as well, and that needs a password of cdbquota's.
    IF NOT EXISTS (SELECT FROM pg_foreign_server WHERE srvname = 'cdbquota') THEN
        CREATE SERVER cdbquota FOREIGN DATA WRAPPER dblink_fdw;
        GRANT USAGE ON FOREIGN SERVER cdbquota TO PUBLIC;
    END IF;
    FOR old_option IN SELECT option_name FROM pg_foreign_server, pg_options_to_table(srvoptions) WHERE srvname = 'cdbquota' LOOP
        EXECUTE format('ALTER SERVER cdbquota OPTIONS (DROP %I)', old_option);
    END LOOP;
{{range .Types}}
    IF to_regtype('{{type .}}') IS NULL THEN
        CREATE TYPE {{type .}} AS ({{fields .}});
    END IF;
{{- end}}
    IF to_regtype('cdb_bridge.notice') IS NULL THEN
        CREATE TYPE cdb_bridge.notice AS ({{fields noticeType}});
    END IF;
END $$;
{{range $name, $value := .Options}}
ALTER SERVER cdbquota OPTIONS (ADD {{ident $name}} {{literal $value}});
{{- end}}
DROP USER MAPPING IF EXISTS FOR CURRENT_USER SERVER cdbquota;
CREATE USER MAPPING FOR CURRENT_USER SERVER cdbquota OPTIONS (user {{literal .User}}, password {{literal .Password}});

{{template "link.sql"}}
{{template "call.sql"}}
{{template "bulk.sql"}}
{{- range .Functions}}
{{template "function.sql" .}}
{{- end}}
COMMIT;

DO $$ BEGIN
    RESET log_min_error_statement;
EXCEPTION WHEN insufficient_privilege THEN
END $$;
