-- One call of a function in cdbquota.

CREATE OR REPLACE FUNCTION cdb_bridge.refuse_read_only(function_name text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF pg_catalog.current_setting('transaction_read_only')::boolean THEN
        RAISE read_only_sql_transaction USING MESSAGE = pg_catalog.format('cannot execute %s() in a read-only transaction', function_name);
    END IF;
END $$;

-- PostgreSQL accepts any setting with a dot, so this one would seem to protect a job.
CREATE OR REPLACE FUNCTION cdb_bridge.refuse_preflight() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF nullif(current_setting('cdb.preflight', true), '')::boolean THEN
        RAISE feature_not_supported USING MESSAGE = 'cdb.preflight is not supported through the bridge',
            HINT = 'RESET cdb.preflight, and use cdb_reserve_quota or cdb_bulk_geocode_street_point.';
    END IF;
END $$;

-- Reads the last result of what was sent, which is the notices, and gives them to the client.
CREATE OR REPLACE FUNCTION cdb_bridge.relay_notices(link text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    notices cdb_bridge.notice[] := cdb_bridge.receive(link);
    n cdb_bridge.notice;
BEGIN
    PERFORM cdb_bridge.receive(link);
    FOREACH n IN ARRAY notices LOOP
        -- RAISE takes no variable for its level, and no NULL for an option.
        CASE concat_ws(' ', n.severity, CASE WHEN n.detail <> '' THEN 'detail' END, CASE WHEN n.hint <> '' THEN 'hint' END)
        {{- range list "NOTICE" "WARNING"}}
        WHEN '{{.}}' THEN RAISE {{.}} USING ERRCODE = n.code, MESSAGE = n.message;
        WHEN '{{.}} detail' THEN RAISE {{.}} USING ERRCODE = n.code, MESSAGE = n.message, DETAIL = n.detail;
        WHEN '{{.}} hint' THEN RAISE {{.}} USING ERRCODE = n.code, MESSAGE = n.message, HINT = n.hint;
        WHEN '{{.}} detail hint' THEN RAISE {{.}} USING ERRCODE = n.code, MESSAGE = n.message, DETAIL = n.detail, HINT = n.hint;
        {{- end}}
        END CASE;
    END LOOP;
END $$;

-- Returns each row as a text. Whatever happens, the call is sent once.
CREATE OR REPLACE FUNCTION cdb_bridge.exchange(link text, function_name text, args text[]) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    fetch_notices CONSTANT text := 'SELECT {{noticesFunction}}()';
    results text[];
BEGIN
    PERFORM cdb_bridge.send(link, format(
        'SELECT set_config(''application_name'', %L, true) || set_config(''{{holdNoticesSetting}}'', ''on'', true); SELECT %I(%s); %s',
        current_setting('application_name'), function_name, array_to_string(ARRAY(SELECT quote_nullable(unnest(args))), ', '), fetch_notices));
    PERFORM cdb_bridge.receive(link);
    results := cdb_bridge.receive(link);
    PERFORM cdb_bridge.relay_notices(link);
    RETURN results;
EXCEPTION
    WHEN connection_exception THEN
        RAISE connection_failure USING MESSAGE = 'the connection to cdbquota was lost during a call', DETAIL = SQLERRM,
            HINT = 'The call may have been charged, so it was not sent again. The next call reconnects.';
    WHEN OTHERS THEN
        -- A call that fails may first have taken a quota across a mark.
        BEGIN
            PERFORM cdb_bridge.receive(link);
            PERFORM cdb_bridge.send(link, fetch_notices);
            PERFORM cdb_bridge.relay_notices(link);
        EXCEPTION WHEN OTHERS THEN
            PERFORM cdb_bridge.hang_up();
        END;
        RAISE;
END $$;

-- A call that is part of a job leaves even a borrowed link open, for the job to close.
CREATE OR REPLACE FUNCTION cdb_bridge.call(function_name text, args text[], part_of_job boolean DEFAULT false) RETURNS text[]
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    results text[];
BEGIN
    results := cdb_bridge.exchange(cdb_bridge.open_link(), function_name, args);
    IF NOT part_of_job THEN
        PERFORM cdb_bridge.close_borrowed_link();
    END IF;
    RETURN results;
EXCEPTION
    WHEN query_canceled OR connection_exception THEN
        PERFORM cdb_bridge.hang_up();
        RAISE;
    WHEN OTHERS THEN
        PERFORM cdb_bridge.close_borrowed_link();
        RAISE;
END $$;
