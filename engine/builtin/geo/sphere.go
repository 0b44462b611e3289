package geo

import (
	"context"
	"math"

	"github.com/golang/geo/s2"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

func onSphere(vertex []float64) s2.Point {
	return s2.PointFromLatLng(s2.LatLngFromDegrees(vertex[1], vertex[0]))
}

func offSphere(p s2.Point) []float64 {
	position := s2.LatLngFromPoint(p)
	return []float64{position.Lng.Degrees(), position.Lat.Degrees()}
}

// arcBetween returns the angle between two vertices, in radians.
func arcBetween(from, to []float64) float64 { return onSphere(from).Distance(onSphere(to)).Radians() }

// middle returns the mean of the vertices of s.
func middle(s spatial.Shape) []float64 {
	var sum s2.Point
	for vertex := range s.Vertices() {
		sum.Vector = sum.Add(onSphere(vertex).Vector)
	}
	return offSphere(sum)
}

// ringLoop returns the smaller side of a ring, whichever way it runs.
func ringLoop(ring spatial.Shape) *s2.Loop {
	var points []s2.Point
	for i := 1; i < ring.Len(); i++ {
		if p := onSphere(ring.Vertex(i)); p != onSphere(ring.Vertex(i-1)) {
			points = append(points, p)
		}
	}
	if len(points) < 3 {
		return s2.EmptyLoop()
	}
	loop := s2.LoopFromPoints(points)
	loop.Normalize()
	return loop
}

// sphereArea returns the area of the polygons of s on a sphere of radius 1.
func sphereArea(s spatial.Shape) (total float64) {
	for _, simple := range s.Simple() {
		sign := 1.0
		for _, ring := range simple.Parts {
			total += sign * ringLoop(ring).Area()
			sign = -1
		}
	}
	return total
}

// coversAnyPath reports whether a polygon of a holds the start of a path of b.
func coversAnyPath(ctx context.Context, a, b spatial.Shape) bool {
	for _, simple := range a.Simple() {
		var loops []*s2.Loop
		for _, ring := range simple.Parts {
			loops = append(loops, ringLoop(ring))
		}
		for path := range b.Paths() {
			inside := false
			for _, loop := range loops {
				inside = inside != loop.ContainsPoint(onSphere(path.Coords))
			}
			if inside || ctx.Err() != nil {
				return inside
			}
		}
	}
	return false
}

// sphereEdges returns the edges of s. A point is an edge of no length.
func sphereEdges(s spatial.Shape) (edges []s2.Edge) {
	for path := range s.Paths() {
		for i := min(1, path.Len()-1); i < path.Len(); i++ {
			edges = append(edges, s2.Edge{V0: onSphere(path.Vertex(max(i-1, 0))), V1: onSphere(path.Vertex(i))})
		}
	}
	return edges
}

// nearestVertices returns the places where two shapes that are not empty come
// closest on the sphere. They are equal if the shapes meet.
func nearestVertices(ctx context.Context, a, b spatial.Shape) (onA, onB []float64, err error) {
	if a.Kind == spatial.Point && b.Kind == spatial.Point {
		return a.Coords, b.Coords, nil
	}
	var bestA, bestB s2.Point
	if !coversAnyPath(ctx, a, b) && !coversAnyPath(ctx, b, a) {
		shortest, edgesB := math.Inf(1), sphereEdges(b)
		for _, edgeA := range sphereEdges(a) {
			for _, edgeB := range edgesB {
				p, q := s2.EdgePairClosestPoints(edgeA.V0, edgeA.V1, edgeB.V0, edgeB.V1)
				if gap := p.Sub(q.Vector).Norm2(); gap < shortest {
					shortest, bestA, bestB = gap, p, q
				}
			}
			if ctx.Err() != nil {
				break
			}
		}
	}
	return offSphere(bestA), offSphere(bestB), context.Cause(ctx)
}

// boundsIntersect is && for geographies.
func boundsIntersect(_ *fn.Call, args []types.Value) (types.Value, error) {
	a, b, err := geographyPair(args)
	if err != nil {
		return types.Null, err
	}
	return types.NewBool(sphereBounds(a).Intersects(sphereBounds(b))), nil
}

func sphereBounds(s spatial.Shape) s2.Rect {
	bounds := s2.EmptyRect()
	for path := range s.Paths() {
		bounder := s2.NewRectBounder()
		for i := range path.Len() {
			bounder.AddPoint(onSphere(path.Vertex(i)))
		}
		bounds = bounds.Union(bounder.RectBound())
	}
	for _, simple := range s.Simple() {
		if len(simple.Parts) > 0 { // a polygon may hold a pole
			bounds = bounds.Union(ringLoop(simple.Parts[0]).RectBound())
		}
	}
	return bounds
}
