package geo

import (
	"context"
	"math"

	"github.com/peterstace/simplefeatures/geom"

	"cdbquota/engine/fn"
	"cdbquota/engine/types/spatial"
)

// Bounds on what the geometry library is given.
const (
	// graphBytesPerVertex is about what its overlay graph takes.
	graphBytesPerVertex = 1500
	// Above this size a computation can take long enough to be worth canceling.
	quickVertices = 200
	// Beyond this, products of coordinates overflow.
	largestOrdinate = 1e150
)

// compute runs an algorithm of the geometry library on shapes. The library
// takes valid input for granted and cannot be interrupted, so its panics become
// errors, and a canceled statement leaves a long computation to end by itself.
func compute[T any](c *fn.Call, shapes []spatial.Shape, algorithm func([]geom.Geometry) (T, error)) (T, error) {
	var none T
	vertices := 0
	geoms := make([]geom.Geometry, len(shapes))
	for i, s := range shapes {
		if err := checkFinite(s); err != nil {
			return none, err
		}
		vertices += countVertices(s)
		geoms[i] = s.Geom()
	}
	if vertices <= quickVertices {
		return guarded(algorithm, geoms)
	}
	if err := c.Session.Fits(int64(vertices) * graphBytesPerVertex); err != nil {
		return none, err
	}
	var result T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = guarded(algorithm, geoms)
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-c.Session.Context().Done():
		return none, context.Cause(c.Session.Context())
	}
}

func guarded[T any](algorithm func([]geom.Geometry) (T, error), geoms []geom.Geometry) (result T, err error) {
	defer func() {
		if recover() != nil || err != nil {
			err = invalid("the geometry operation failed").WithHint("Check its arguments with ST_IsValid.")
		}
	}()
	return algorithm(geoms)
}

func checkFinite(s spatial.Shape) error {
	for vertex := range s.Vertices() {
		if !(math.Abs(vertex[0]) < largestOrdinate && math.Abs(vertex[1]) < largestOrdinate) {
			return invalid("geometry has a coordinate that is not a number or is out of range")
		}
	}
	return nil
}
