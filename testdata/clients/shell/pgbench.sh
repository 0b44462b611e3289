# pgbench's own tables and transaction, then a metered script, in each protocol mode.
pgbench --initialize --quiet
psql -Xq -c 'CREATE TABLE shops (street text, the_geom geometry)'
cat > "$SCRATCH/geocode.sql" <<'SQL'
\set number random(1, 100)
SELECT cdb_enough_quota('hires_geocoder', 1)::int AS enough \gset
\if :enough
INSERT INTO shops SELECT street, cdb_geocode_street_point(street) FROM (SELECT :number::int || ' Mill Lane' AS street) s;
\endif
SQL
for mode in simple extended prepared; do
    pgbench --protocol $mode --client 2 --transactions 10 | grep 'actually processed'
    pgbench --protocol $mode --no-vacuum --client 3 --transactions 1 --file "$SCRATCH/geocode.sql" | grep 'actually processed'
done
psql -XAt -c 'SELECT (SELECT sum(abalance) FROM pgbench_accounts) = (SELECT sum(bbalance) FROM pgbench_branches)' \
    -c "SELECT count(the_geom), (SELECT used FROM cdb_quotas WHERE service = 'hires_geocoder') FROM shops"
echo "SELECT cdb_geocode_street_point('1 Long Road');" > "$SCRATCH/overspend.sql"
if pgbench --no-vacuum --transactions 2 --file "$SCRATCH/overspend.sql" > /dev/null 2> "$SCRATCH/errors"; then
    exit 1
fi
grep -o 'You have reached the limit of your quota' "$SCRATCH/errors"
