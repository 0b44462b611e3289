package geo

import (
	"errors"
	"math"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

func geodetics() []fn.Function {
	onSpheroid := func(name string, returns *types.Type, eval fn.EvalFunc, args ...*types.Type) fn.Function {
		return withDefault(fn.Scalar(name, returns, eval, args...), "use_spheroid", boolean, "true")
	}
	bearing := func(from, to []float64) float64 {
		_, radians := geodesicBetween(from, to)
		return radians
	}
	return []fn.Function{
		onSpheroid("st_area", float, fn.Binary(geodeticArea), geography),
		onSpheroid("st_length", float, geodeticLength(spatial.LineString), geography),
		onSpheroid("st_perimeter", float, geodeticLength(spatial.Polygon), geography),
		onSpheroid("st_distance", float, geodeticDistance, geography, geography),
		onSpheroid("st_dwithin", boolean, within(geodeticDistance), geography, geography, float),
		fn.Scalar("st_intersects", boolean, geodeticIntersects, geography, geography),
		fn.Scalar("st_distancesphere", float, sphereDistance, geometry, geometry),
		fn.Scalar("st_azimuth", float, azimuth(bearing), geography, geography),
		fn.Scalar("st_project", geography, project, geography, float, float),
	}
}

// geographyPair decodes two geographies, or geometries that are taken as such.
func geographyPair(args []types.Value) (a, b spatial.Shape, err error) {
	a, b = args[0].Shape(), args[1].Shape()
	err = errors.Join(checkFinite(a), checkFinite(b), a.MakeGeography(), b.MakeGeography())
	return a, b, errors.Join(err, sameSRID(a.Header, b.Header))
}

// metersBetween returns the measure of an edge on the spheroid or on the sphere.
func metersBetween(useSpheroid bool) func(from, to []float64) float64 {
	return func(from, to []float64) float64 {
		if !useSpheroid {
			return meanRadiusMeters * arcBetween(from, to)
		}
		meters, _ := geodesicBetween(from, to)
		return meters
	}
}

func geodeticLength(kind spatial.Kind) fn.EvalFunc {
	return fn.Total(func(args []types.Value) types.Value {
		return types.NewFloat(sumEdges(args[0].Shape(), kind, metersBetween(args[1].Bool())))
	})
}

func geodeticDistance(c *fn.Call, args []types.Value) (types.Value, error) {
	const stepsPerMeter = 1e8 // PostGIS rounds away what is finer, as noise
	a, b, err := geographyPair(args)
	if err != nil || a.IsEmpty() || b.IsEmpty() {
		return types.Null, err
	}
	from, to, err := nearestVertices(c.Session.Context(), a, b)
	return types.NewFloat(math.Round(metersBetween(args[2].Bool())(from, to)*stepsPerMeter) / stepsPerMeter), err
}

func sphereDistance(c *fn.Call, args []types.Value) (types.Value, error) {
	return geodeticDistance(c, []types.Value{args[0], args[1], types.NewBool(false)})
}

func geodeticIntersects(c *fn.Call, args []types.Value) (types.Value, error) {
	const toleranceMeters = 1e-5
	return within(sphereDistance)(c, []types.Value{args[0], args[1], types.NewFloat(toleranceMeters)})
}

func geodeticArea(v, useSpheroid types.Value) (types.Value, error) {
	s := v.Shape()
	if err := checkFinite(s); err != nil {
		return types.Null, err
	}
	if !useSpheroid.Bool() {
		return types.NewFloat(sphereArea(s) * meanRadiusMeters * meanRadiusMeters), nil
	}
	for vertex := range s.Vertices() {
		vertex[1] = authalicLatitude(vertex[1])
	}
	return types.NewFloat(sphereArea(s) * zoneArea(90)), nil
}

func project(_ *fn.Call, args []types.Value) (types.Value, error) {
	s := args[0].Shape()
	switch {
	case s.Kind != spatial.Point:
		return types.Null, invalid("ST_Project(geography) is only valid for point inputs")
	case s.IsEmpty():
		return types.Null, invalid("ST_Project(geography) cannot project from an empty start point")
	}
	longitude, latitude := geodesicEnd(s.Coords, args[1].Float(), args[2].Float())
	return types.NewPoint(longitude, latitude, s.SRID), nil
}
