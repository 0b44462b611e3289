package geo

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/peterstace/simplefeatures/geom"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/spatial"
)

const defaultQuarterSegments = 8

func buffers() []fn.Function {
	planar := fn.Scalar("st_buffer", geometry, buffer(planarBuffer), geometry, float)
	functions := []fn.Function{planar, onText(planar), fn.Scalar("st_buffer", geography, buffer(geodeticBuffer), geography, float)}
	for _, style := range []*types.Type{integer, text} {
		functions = append(functions,
			fn.Scalar("st_buffer", geometry, buffer(planarBuffer), geometry, float, style),
			fn.Scalar("st_buffer", geography, buffer(geodeticBuffer), geography, float, style),
		)
	}
	return functions
}

// pen draws the round outline at some distance from a vertex or an edge.
type pen struct {
	radius          float64
	quarterSegments int
}

func buffer(draw func(c *fn.Call, s spatial.Shape, p pen) (types.Value, error)) fn.EvalFunc {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		s, p := args[0].Shape().WithDims(0), pen{radius: args[1].Float(), quarterSegments: defaultQuarterSegments}
		if !(math.Abs(p.radius) < largestOrdinate) {
			return types.Null, invalid("the radius of a buffer must be a finite number")
		}
		if len(args) > 2 {
			for option := range strings.FieldsSeq(c.ArgTypes[2].Text(c.Session.Env(), args[2])) {
				count, err := strconv.ParseInt(strings.TrimPrefix(option, "quad_segs="), 10, 32)
				if err != nil {
					return types.Null, sqlerr.Unsupported("ST_Buffer parameter %q", option)
				}
				p.quarterSegments = max(int(count), 1)
			}
		}
		outlineVertices := float64(countVertices(s)) * float64(4*p.quarterSegments+3)
		if err := c.Session.Fits(int64(min(outlineVertices*graphBytesPerVertex, 1<<62))); err != nil {
			return types.Null, err
		}
		return draw(c, s, p)
	}
}

// planarBuffer adds to the areas of s, or takes from them, a stroke along every edge.
func planarBuffer(c *fn.Call, s spatial.Shape, p pen) (types.Value, error) {
	areas := spatial.Shape{Header: spatial.Header{Kind: spatial.Collection, SRID: s.SRID}}
	var strokes []spatial.Shape
	for _, simple := range s.Simple() {
		if simple.Kind == spatial.Polygon {
			areas.Parts = append(areas.Parts, simple)
		}
		if p.radius > 0 || p.radius < 0 && simple.Kind == spatial.Polygon {
			strokes = p.appendStrokes(strokes, simple)
		}
	}
	if len(strokes) == 1 && len(areas.Parts) == 0 {
		return part(s, strokes[0]), nil
	}
	return derive(c, append([]spatial.Shape{areas}, strokes...), func(g []geom.Geometry) (geom.Geometry, error) {
		combine := geom.Union
		if p.radius < 0 {
			combine = geom.Difference
		}
		inside, errInside := disjoined(g[0])
		outline, errOutline := cascade(g[1:])
		if err := cmp.Or(errInside, errOutline); err != nil {
			return geom.Geometry{}, err
		}
		result, err := combine(inside, outline)
		return likeGEOS(result, 2), err
	})
}

func (p pen) appendStrokes(strokes []spatial.Shape, s spatial.Shape) []spatial.Shape {
	for path := range s.Paths() {
		if path.Len() == 1 {
			strokes = append(strokes, ringPolygon(p.appendArc(nil, path.Coords, 0, 4*p.quarterSegments-1)))
		}
		for i := 1; i < path.Len(); i++ {
			from, to := path.Vertex(i-1), path.Vertex(i)
			left := math.Atan2(to[1]-from[1], to[0]-from[0]) + math.Pi/2
			coords := p.appendArc(nil, to, left, 2*p.quarterSegments)
			strokes = append(strokes, ringPolygon(p.appendArc(coords, from, left-math.Pi, 2*p.quarterSegments)))
		}
	}
	return strokes
}

// appendArc appends both ends of a clockwise arc and the vertices between them.
func (p pen) appendArc(coords, center []float64, startRadians float64, segments int) []float64 {
	for i := range segments + 1 {
		sin, cos := math.Sincos(startRadians - float64(i)*(math.Pi/2/float64(p.quarterSegments)))
		coords = append(coords, center[0]+math.Abs(p.radius)*cos, center[1]+math.Abs(p.radius)*sin)
	}
	return coords
}

func ringPolygon(open []float64) spatial.Shape {
	ring := spatial.Shape{Header: spatial.Header{Kind: spatial.LineString}, Coords: append(open, open[0], open[1])}
	return spatial.Shape{Header: spatial.Header{Kind: spatial.Polygon}, Parts: []spatial.Shape{ring}}
}

// geodeticBuffer works on a plane that keeps distances and bearings from the
// middle of s.
func geodeticBuffer(c *fn.Call, s spatial.Shape, p pen) (types.Value, error) {
	if err := checkFinite(s); err != nil {
		return types.Null, err
	}
	center := middle(s)
	for vertex := range s.Vertices() {
		meters, bearing := geodesicBetween(center, vertex)
		vertex[0], vertex[1] = meters*math.Sin(bearing), meters*math.Cos(bearing)
	}
	v, err := planarBuffer(c, s, p)
	if err != nil {
		return types.Null, err
	}
	outline, origin := v.Shape(), []float64{0, 0}
	for vertex := range outline.Vertices() {
		vertex[0], vertex[1] = geodesicEnd(center, edgeLength(origin, vertex), planarAzimuth(origin, vertex))
	}
	return types.NewShape(outline), nil
}
