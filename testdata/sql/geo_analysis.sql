CREATE TABLE zones (name text, g geometry);
INSERT INTO zones VALUES ('square', 'POLYGON((0 0,4 0,4 4,0 4,0 0))'), ('shifted', 'POLYGON((2 2,6 2,6 6,2 6,2 2))'),
  ('ring', 'POLYGON((0 0,4 0,4 4,0 4,0 0),(1 1,1 3,3 3,3 1,1 1))'), ('road', 'LINESTRING(-1 2,5 2,8 6)'), ('center', 'POINT(2 2)'), ('far', 'POINT(10 9)');
SELECT name, ST_Area(g), ST_Length(g), ST_Perimeter(g), ST_AsText(ST_Centroid(g), 9), ST_AsText(ST_Envelope(g)), Box2D(g) FROM zones ORDER BY name;
SELECT a.name, b.name, ST_Contains(a.g, b.g), ST_Within(a.g, b.g), ST_Covers(a.g, b.g), ST_Intersects(a.g, b.g), ST_Touches(a.g, b.g), ST_Crosses(a.g, b.g), ST_Overlaps(a.g, b.g),
  ST_Disjoint(a.g, b.g), ST_Equals(a.g, b.g), a.g && b.g, a.g ~ b.g, ST_Relate(a.g, b.g), round(ST_Distance(a.g, b.g)::numeric, 9), ST_DWithin(a.g, b.g, 1)
FROM zones a, zones b WHERE a.name >= b.name ORDER BY 1, 2;
-- Overlays are compared by their measures, since a ring may start at any vertex.
SELECT b.name, ST_Area(ST_Union(a.g, b.g)), ST_Area(ST_Difference(a.g, b.g)), ST_Area(ST_Intersection(a.g, b.g)), ST_Area(ST_SymDifference(a.g, b.g)),
  GeometryType(ST_Union(a.g, b.g)), GeometryType(ST_Difference(a.g, b.g)), GeometryType(ST_Intersection(a.g, b.g)), ST_Length(ST_Intersection(a.g, b.g))
FROM zones a, zones b WHERE a.name = 'square' ORDER BY 1;
SELECT ST_Equals(ST_Union(g), 'POLYGON((0 0,4 0,4 2,6 2,6 6,2 6,2 4,0 4,0 0))'), ST_SRID(ST_Union(ST_SetSRID(g, 4326))) FROM zones WHERE ST_Dimension(g) = 2;
SELECT ST_Extent(g), ST_XMin(ST_Extent(g)), ST_YMax(ST_Extent(g)), ST_AsText(ST_Extent(g)), ST_Area(ST_ConvexHull(ST_Collect(g))) FROM zones;
SELECT ST_Extent(g), ST_Union(g), ST_Collect(g) FROM zones WHERE false;
SELECT name FROM zones WHERE g && ST_MakeEnvelope(5, 5, 7, 7) OR g && 'BOX(9 8,11 10)'::box2d ORDER BY g <-> ST_Point(10, 10), name;
SELECT round(ST_Area(ST_Buffer(g, 1))::numeric, 6), ST_Contains(g, ST_PointOnSurface(g)) FROM zones WHERE name IN ('center', 'square') ORDER BY name;
SELECT ST_AsText(ST_Simplify('LINESTRING(0 0,1 0.1,2 0)', 0.5)), ST_AsText(ST_LineInterpolatePoint('LINESTRING(0 0,4 0)', 0.25)), degrees(ST_Azimuth(ST_Point(0, 0), ST_Point(1, 0))), ST_AsText(ST_Expand(ST_Point(0, 0), 1)), ST_AsText(ST_Boundary('LINESTRING(0 0,1 1)'));
SELECT ST_IsValid('POLYGON((0 0,2 2,2 0,0 2,0 0))'), ST_IsSimple('LINESTRING(0 0,2 2,2 0,0 2)'), ST_Distance('POINT EMPTY'::geometry, 'POINT(0 0)'), ST_Area('POLYGON EMPTY'::geometry), ST_Intersects(NULL::geometry, 'POINT(0 0)'), ST_AsText(ST_Centroid('POLYGON EMPTY'::geometry));
SELECT round(ST_Distance(a::geography, b::geography)::numeric, 2), round(ST_DistanceSphere(a, b)::numeric, 2), ST_DWithin(a::geography, b::geography, 500000), round(ST_Length(ST_MakeLine(a, b)::geography)::numeric, 2)
FROM ST_Point(-3.7, 40.4, 4326) a, ST_Point(2.17, 41.38, 4326) b;
SELECT round(ST_Area(g)::numeric, -3), round(ST_Perimeter(g)::numeric), ST_Intersects(g, 'POINT(-3.65 40.45)'::geography), round(ST_Distance(g, 'POINT(-3.5 40.4)'::geography)::numeric, -1)
FROM geography(ST_MakeEnvelope(-3.7, 40.4, -3.6, 40.5, 4326)) g;
SELECT ST_AsText(ST_Project('POINT(0 0)'::geography, 100000, radians(45)), 6);
SELECT ST_AsText(ST_SnapToGrid(g, 1)), ST_AsText(ST_SnapToGrid(g, 0.5, 0.5, 2, 0)), ST_AsText(ST_RemoveRepeatedPoints(g)), ST_AsText(ST_RemoveRepeatedPoints(g, 0.5)), ST_AsText(ST_Simplify(g, 0.5))
FROM (VALUES ('POINT(1.5 2.5)'::geometry), ('LINESTRING(0 0,0 0,0.2 0.1,3 0,3.1 0)'), ('LINESTRING(0 0,0.1 0)'), ('MULTIPOINT(0 0,5 5,0 0)'),
  ('MULTIPOLYGON(((0 0,0.1 0,0.1 0.1,0 0)),((0 0,4 0,4 0,4 4,0 0),(2 1,2.1 1,2.1 1.1,2 1)))')) v(g);
SELECT ST_Simplify(g, 1), ST_AsText(ST_Simplify(g, 1, true)) FROM ST_GeomFromText('POLYGON((0 0,0.1 0,0.1 0.1,0 0))') g;
SELECT ST_GeoHash(ST_Point(-3.7, 40.4)), ST_GeoHash(ST_Point(-3.7, 40.4), 5), ST_GeoHash(ST_MakeEnvelope(-3.71, 40.41, -3.7, 40.42)), ST_GeoHash(ST_MakeEnvelope(-1, -1, 1, 1));
-- A hole that another area covers is filled, however the two are put together.
SELECT ST_Area(ST_Union(g)), ST_Area(ST_UnaryUnion(ST_Collect(g))), ST_Area(ST_Buffer(ST_Collect(g), 0)) FROM zones WHERE name IN ('square', 'ring');
