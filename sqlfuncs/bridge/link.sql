-- The backend's one connection to cdbquota.

-- Closing it also stops a call under way, and frees what a bulk job has reserved.
CREATE OR REPLACE FUNCTION cdb_bridge.hang_up() RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    PERFORM dblink_disconnect(link) FROM unnest(dblink_get_connections()) link WHERE starts_with(link, 'cdbquota bridge ');
END $$;

-- The name changes with the role, its mapping and the server's options, so no
-- call goes out under a login that has been changed or taken away.
CREATE OR REPLACE FUNCTION cdb_bridge.link_name() RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    link text;
BEGIN
    SELECT 'cdbquota bridge ' || left(encode(sha256(textsend(ROW(current_user, m.umid, m.umoptions, s.srvoptions)::text)), 'hex'), 32) INTO link
    FROM pg_foreign_server s JOIN pg_user_mappings m ON m.srvid = s.oid
    WHERE s.srvname = 'cdbquota' AND (m.usename = current_user OR m.umuser = 0) AND has_server_privilege(s.oid, 'USAGE')
    ORDER BY m.umuser DESC LIMIT 1;
    IF link IS NULL THEN
        RAISE insufficient_privilege USING MESSAGE = format('permission denied for cdbquota: role "%s" has no user mapping that it may use', current_user),
            HINT = format('CREATE USER MAPPING FOR %I SERVER cdbquota OPTIONS (user ''...'', password ''...'')', current_user);
    END IF;
    RETURN link;
END $$;

-- A server that went away is found out here, before a call is sent.
CREATE OR REPLACE FUNCTION cdb_bridge.open_link() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    link text := cdb_bridge.link_name();
BEGIN
    IF link = ANY (dblink_get_connections()) THEN
        -- Each dblink_is_busy reads once: the server's farewell, and then the end of the stream.
        IF dblink_is_busy(link) + dblink_is_busy(link) = 0 AND dblink_error_message(link) = 'OK' THEN
            RETURN link;
        END IF;
    END IF;
    PERFORM cdb_bridge.hang_up();
    PERFORM dblink_connect(link, 'cdbquota');
    RETURN link;
END $$;

-- Any role of the session can use an open dblink connection. One that a SECURITY
-- DEFINER function opened for a role that the session cannot become must not stay.
CREATE OR REPLACE FUNCTION cdb_bridge.close_borrowed_link() RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF current_user <> session_user AND NOT pg_has_role(session_user, current_user,
        CASE WHEN current_setting('server_version_num')::integer < 160000 THEN 'MEMBER' ELSE 'SET' END) THEN
        PERFORM cdb_bridge.hang_up();
    END IF;
END $$;

CREATE OR REPLACE FUNCTION cdb_bridge.send(link text, statements text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF dblink_send_query(link, statements) = 0 THEN
        RAISE connection_failure USING MESSAGE = 'could not send the call to cdbquota', DETAIL = dblink_error_message(link);
    END IF;
END $$;

-- The rows of the next statement that was sent. It polls, because nothing can cancel a wait inside dblink.
CREATE OR REPLACE FUNCTION cdb_bridge.receive(link text) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz := clock_timestamp();
    waited interval;
BEGIN
    WHILE dblink_is_busy(link) = 1 LOOP
        waited := clock_timestamp() - started;
        -- The shortest sleep is a millisecond, which most calls to the ledger do not take.
        CONTINUE WHEN waited BETWEEN '0' AND '0.5 ms';
        PERFORM pg_sleep(least(0.05, greatest(0.001, date_part('epoch', waited) / 50)));
    END LOOP;
    RETURN ARRAY(SELECT result FROM dblink_get_result(link) AS results (result text));
END $$;
