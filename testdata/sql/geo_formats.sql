CREATE TABLE shapes (id int, g geometry);
INSERT INTO shapes VALUES (1, 'SRID=4326;POINT(-3.7 40.4)'), (2, 'LINESTRING(0 0, 3 4, 3 0)'), (3, 'POLYGON((0 0,4 0,4 4,0 4,0 0),(1 1,1 2,2 2,1 1))'),
  (4, 'MULTIPOINT(1 2, (3 4))'), (5, 'SRID=3857;MULTILINESTRING((0 0,1 1),(2 2,3 3))'), (6, 'MULTIPOLYGON(((0 0,1 0,1 1,0 0)),((5 5,6 5,6 6,5 5)))'),
  (7, 'GEOMETRYCOLLECTION(POINT(1 1),LINESTRING(0 0,1 0))'), (8, 'POINT Z (1 2 3)'), (9, 'POINTM(1 2 3)'), (10, 'POLYGON EMPTY'), (11, NULL);
SELECT id, g FROM shapes ORDER BY id;
SELECT ST_AsText(g), ST_AsEWKT(g) FROM shapes ORDER BY id;
SELECT ST_AsGeoJSON(g) FROM shapes ORDER BY id;
SELECT ST_AsBinary(g), ST_AsEWKB(g), ST_AsBinary(g, 'XDR'), ST_AsHEXEWKB(g), g::bytea, g::text FROM shapes WHERE id IN (1, 8) ORDER BY id;
SELECT bool_and(ST_GeomFromEWKB(ST_AsEWKB(g)) = g), bool_and(ST_GeomFromWKB(ST_AsBinary(g), ST_SRID(g)) = g), bool_and(ST_GeomFromEWKT(ST_AsEWKT(g)) = g) FROM shapes;
SELECT ST_AsText(p), ST_AsText(p, 2), ST_AsGeoJSON(p, 3, 1), ST_AsText(ST_Point(1e20, 1e-10)) FROM ST_Point(1 / 3::float8, 123456.789) p;
SELECT ST_AsGeoJSON(s.*), to_json(g), g::jsonb FROM shapes s WHERE id = 1;
SELECT ST_AsEWKT(ST_GeomFromText('point(1 2)', 4326)), ST_AsEWKT(ST_GeomFromGeoJSON('{"type": "LineString", "coordinates": [[0, 0], [1, 1]]}')), ST_AsEWKT(ST_GeogFromText('POINT(1 2)')), ST_PointFromText('LINESTRING(0 0,1 1)'), ST_AsText('POINT(1 2)');
SELECT ST_AsEWKT(ST_SetSRID(ST_MakePoint(1, 2), 4326)), ST_AsText(ST_MakePoint(1, 2, 3, 4)), ST_AsEWKT(ST_Point(1, 2, 4326)), ST_AsEWKT(ST_MakeEnvelope(0, 0, 2, 1, 4326)), ST_MakePoint(1, NULL);
SELECT ST_AsText(ST_MakeLine(ST_Point(0, 0), ST_Point(1, 1))), ST_AsText(ST_MakePolygon('LINESTRING(0 0,1 0,1 1,0 0)')), ST_AsText(ST_Collect(ARRAY[ST_Point(0, 0), ST_Point(1, 1)])), ST_AsText(ST_Multi('POINT(1 1)'));
SELECT ST_AsText(ST_MakeLine(ST_Point(i, i * i) ORDER BY i DESC)), ST_AsText(ST_Collect(ST_Point(i, 0))) FROM generate_series(1, 3) i;
SELECT GeometryType(g), ST_GeometryType(g), ST_SRID(g), ST_Dimension(g), ST_NDims(g), ST_NPoints(g), ST_NumGeometries(g), ST_NRings(g), ST_IsEmpty(g), ST_IsValid(g), ST_IsClosed(g), ST_IsCollection(g) FROM shapes ORDER BY id;
SELECT ST_X(g), ST_Y(g), ST_Z(g), ST_M(g) FROM shapes WHERE id IN (1, 8, 9) ORDER BY id;
SELECT ST_AsText(ST_StartPoint(g)), ST_AsText(ST_EndPoint(g)), ST_AsText(ST_PointN(g, 2)), ST_AsText(ST_ExteriorRing(g)), ST_AsText(ST_InteriorRingN(g, 1)), ST_AsText(ST_GeometryN(g, 2)), ST_NumInteriorRings(g) FROM shapes WHERE id IN (2, 3, 6) ORDER BY id;
SELECT id, d.path, ST_AsEWKT(d.geom) FROM shapes, ST_Dump(g) d WHERE id IN (1, 5, 7, 10) ORDER BY 1, 2;
SELECT (d).path, ST_AsText((d).geom) FROM (SELECT ST_DumpPoints(g) d FROM shapes WHERE id = 5) s;
SELECT ST_AsText(ST_Force2D('POINT Z (1 2 3)')), ST_AsText(ST_FlipCoordinates('POINT(1 2)')), ST_AsText(ST_Translate('POINT(1 2)', 1, 1)), ST_AsText(ST_Reverse('LINESTRING(0 0,1 1)')), ST_AsText(ST_CollectionExtract(g, 2)) FROM shapes WHERE id = 7;
SELECT ST_AsEWKT(ST_Transform(g, 3857), 3), ST_AsEWKT(ST_Transform(ST_Transform(g, 3857), 4326), 9) FROM shapes WHERE id = 1;
CREATE TABLE typed (p geometry(Point, 4326), a geography(Polygon));
INSERT INTO typed (p) VALUES ('SRID=4326;POINT(1 2)'), (ST_Point(3, 4));
SELECT ST_AsEWKT(p), p::geography FROM typed ORDER BY ST_X(p);
INSERT INTO typed (p) VALUES ('SRID=3857;POINT(1 2)');
INSERT INTO typed (p) VALUES ('SRID=4326;LINESTRING(0 0,1 1)');
INSERT INTO typed (p) VALUES ('SRID=4326;POINT(1 2 3)');
SELECT count(DISTINCT g), count(*) FROM (SELECT g FROM shapes UNION ALL SELECT g FROM shapes) s;
