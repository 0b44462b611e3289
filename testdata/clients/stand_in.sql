-- Just enough of cdbquota for the client programs to run on real PostgreSQL,
-- where their expected output is recorded. A sequence counts the calls, so
-- that charges outlive a rollback.
CREATE SCHEMA stand_in;
CREATE SEQUENCE stand_in.calls MINVALUE 0 START 1;
SELECT setval('stand_in.calls', 0);
GRANT USAGE ON SCHEMA stand_in TO PUBLIC;
GRANT ALL ON stand_in.calls TO PUBLIC;

CREATE VIEW cdb_quotas AS
SELECT 'hires_geocoder' AS service, 10::numeric AS quota, least(last_value, 10)::numeric AS used FROM stand_in.calls;
GRANT SELECT ON cdb_quotas TO PUBLIC;

CREATE FUNCTION cdb_enough_quota(service text, input_size numeric) RETURNS boolean LANGUAGE sql AS $$
    SELECT used + input_size <= quota FROM cdb_quotas q WHERE q.service = $1
$$;

CREATE FUNCTION cdb_geocode_street_point(searchtext text) RETURNS geometry LANGUAGE plpgsql AS $$
BEGIN
    IF nextval('stand_in.calls') > 10 THEN
        RAISE 'You have reached the limit of your quota' USING ERRCODE = '53400';
    END IF;
    RETURN ST_Point(2.17, 41.38, 4326);
END $$;
