# GDAL reports many failures without an exit code, so its messages are part of the output.
exec 2>&1
db="PG:dbname=$PGDATABASE"
ogr2ogr -f PostgreSQL "$db" shell/shops.geojson -nln shops
ogr2ogr -f PostgreSQL "$db" shell/shops.geojson -nln shops -overwrite -lco GEOMETRY_NAME=the_geom
ogr2ogr -f PostgreSQL "$db" shell/shops.geojson -nln shops -append --config PG_USE_COPY NO -where 'rent = 7'
ogrinfo -ro -q "$db"
ogrinfo -ro -so "$db" shops | grep -v '^ '
ogr2ogr -f GeoJSON /vsistdout/ "$db" shops -spat 0 40 5 45
ogr2ogr -f PostgreSQL "$db" shell/shops.geojson -nln projected -t_srs EPSG:25831
ogrinfo -ro -so "$db" projected | grep PROJCRS
ogr2ogr -f CSV /vsistdout/ "$db" -sql "SELECT srid FROM geometry_columns WHERE f_table_name = 'projected'"
ogrinfo -q "$db" -sql 'UPDATE shops SET the_geom = cdb_geocode_street_point(street) WHERE the_geom IS NULL'
ogr2ogr -f GPKG "$SCRATCH/shops.gpkg" "$db" shops
ogrinfo -ro -q "$SCRATCH/shops.gpkg" -sql 'SELECT count(the_geom) AS located FROM shops'
ogr2ogr -f CSV /vsistdout/ "$db" -sql "SELECT used::int, cdb_enough_quota(service, 9) FROM cdb_quotas WHERE service = 'hires_geocoder'"
ogrinfo -q "$db" -sql 'UPDATE shops SET the_geom = (SELECT max(cdb_geocode_street_point(street || i)::text) FROM generate_series(1, 20) i)' \
    > "$SCRATCH/errors" 2>&1 || true
grep -o 'You have reached the limit of your quota' "$SCRATCH/errors"
