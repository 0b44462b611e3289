-- The bulk geocoder, whose query runs here and whose rows go out in batches.

-- The query for a job's rows, each with the job's whole cost. Counting that makes
-- PostgreSQL run the caller's query to its end, once, before it gives the first row.
CREATE OR REPLACE FUNCTION cdb_bridge.search_query(source_query text, columns text[]) RETURNS text
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    -- What cdbquota takes for more than a blank.
    visible CONSTANT text := E'[^\\t-\\r \\u0085\\u00a0\\u1680\\u2000-\\u200b\\u2028\\u2029\\u202f\\u205f\\u3000\\ufeff]';
    -- A semicolon with only comments after it.
    terminator CONSTANT text := E';(\\s|;|--[^\\n'']*(\\n|$))*$';
BEGIN
    -- A line break ends any comment in the caller's texts.
    RETURN format(E'SELECT *, pg_catalog.sum(cost) OVER () AS whole_cost FROM (
        SELECT *, coalesce(street COLLATE "C" ~ %L, false)::integer AS cost FROM (
            SELECT cartodb_id::integer AS id, (%s\n)::text AS street, (%s\n)::text AS city, (%s\n)::text AS state, (%s\n)::text AS country
            FROM (%s\n) AS _x OFFSET 0) AS searches) AS priced',
        visible, columns[1], coalesce(columns[2], 'NULL'), coalesce(columns[3], 'NULL'), coalesce(columns[4], 'NULL'),
        regexp_replace(source_query, terminator, ''));
END $$;

-- It has no search_path of its own, because the caller's query needs the caller's.
CREATE OR REPLACE FUNCTION cdb_bridge.bulk_geocode(function_name text, exception_safe boolean,
    source_query text, street_column text, city_column text, state_column text, country_column text, batch_size integer)
RETURNS SETOF {{clientSchema}}.geocoding LANGUAGE plpgsql AS $$
DECLARE
    -- Well below the longest statement that cdbquota takes, even with every character escaped twice.
    max_batch_bytes CONSTANT integer := 2 * 1024 * 1024;
    searches refcursor;
    search record;
    more boolean;
    -- Whether an earlier batch may have left credits reserved.
    reserving boolean := false;
    later_rows bigint;
    batch_bytes bigint;
    ids integer[];
    streets text[];
    cities text[];
    states text[];
    countries text[];
    results text[];
BEGIN
    PERFORM cdb_bridge.refuse_read_only(function_name);
    batch_size := coalesce(batch_size, {{maxBatchSize}});
    IF source_query IS NULL OR street_column IS NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = 'query and street_column must not be NULL';
    ELSIF batch_size NOT BETWEEN 1 AND {{maxBatchSize}} THEN
        RAISE invalid_parameter_value USING MESSAGE = 'batch_size must be between 1 and {{maxBatchSize}}';
    END IF;
    OPEN searches NO SCROLL FOR EXECUTE cdb_bridge.search_query(source_query, ARRAY[street_column, city_column, state_column, country_column]);
    FETCH searches INTO search;
    more := FOUND;
    later_rows := coalesce(search.whole_cost, 0);
    BEGIN
        LOOP
            SELECT '{}', '{}', '{}', '{}', '{}', 0 INTO ids, streets, cities, states, countries, batch_bytes;
            WHILE more AND cardinality(ids) < batch_size AND batch_bytes < max_batch_bytes LOOP
                ids := array_append(ids, search.id);
                streets := array_append(streets, search.street);
                cities := array_append(cities, search.city);
                states := array_append(states, search.state);
                countries := array_append(countries, search.country);
                batch_bytes := batch_bytes + octet_length(concat(search.street, search.city, search.state, search.country));
                later_rows := later_rows - search.cost;
                FETCH searches INTO search;
                more := FOUND;
            END LOOP;
            results := cdb_bridge.call('{{batchFunction}}', ARRAY[
                ids::text, streets::text, cities::text, states::text, countries::text, later_rows::text, exception_safe::text], part_of_job => true);
            reserving := true;
            RETURN QUERY SELECT * FROM pg_catalog.unnest(results::{{clientSchema}}.geocoding[]);
            -- A batch with no results is a refusal that was turned into a warning.
            EXIT WHEN NOT more OR cardinality(results) = 0;
        END LOOP;
        PERFORM cdb_bridge.close_borrowed_link();
    EXCEPTION WHEN query_canceled THEN
        PERFORM cdb_bridge.hang_up();
        RAISE;
    WHEN OTHERS THEN
        IF reserving THEN
            PERFORM cdb_bridge.hang_up();
        END IF;
        RAISE;
    END;
    CLOSE searches;
END $$;
