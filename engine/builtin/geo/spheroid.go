package geo

import "math"

// The WGS 84 spheroid, and the sphere of its mean radius.
const (
	equatorMeters    = 6378137.0
	flattening       = 1 / 298.257223563
	polarMeters      = equatorMeters * (1 - flattening)
	meanRadiusMeters = (2*equatorMeters + polarMeters) / 3
	radiansPerDegree = math.Pi / 180
)

// Vincenty's formulae iterate, and settle in a few rounds unless the two points
// are almost opposite.
const (
	vincentyRounds    = 200
	vincentyTolerance = 1e-15
)

// geodesic is a shortest path, on Vincenty's auxiliary sphere.
type geodesic struct {
	sinAlpha float64 // of the bearing at which it crosses the equator
	sigma    float64 // its arc
	cosMid   float64 // of twice the arc from the equator to its midpoint
}

func (g geodesic) cos2Alpha() float64 { return 1 - g.sinAlpha*g.sinAlpha }

// series returns the meters per radian of arc, and the arc to take off first.
func (g geodesic) series() (metersPerRadian, excess float64) {
	u2 := g.cos2Alpha() * (equatorMeters*equatorMeters/(polarMeters*polarMeters) - 1)
	a := 1 + u2/16384*(4096+u2*(-768+u2*(320-175*u2)))
	b := u2 / 1024 * (256 + u2*(-128+u2*(74-47*u2)))
	sin, cos := math.Sincos(g.sigma)
	mid2 := g.cosMid * g.cosMid
	return polarMeters * a, b * sin * (g.cosMid + b/4*(cos*(2*mid2-1)-b/6*g.cosMid*(4*sin*sin-3)*(4*mid2-3)))
}

// longitudeExcess returns how much more longitude it spans on the auxiliary sphere.
func (g geodesic) longitudeExcess() float64 {
	c := flattening / 16 * g.cos2Alpha() * (4 + flattening*(4-3*g.cos2Alpha()))
	sin, cos := math.Sincos(g.sigma)
	return (1 - c) * flattening * g.sinAlpha * (g.sigma + c*sin*(g.cosMid+c*cos*(2*g.cosMid*g.cosMid-1)))
}

func reducedLatitude(degrees float64) (sin, cos float64) {
	return math.Sincos(math.Atan((1 - flattening) * math.Tan(degrees*radiansPerDegree)))
}

// geodesicBetween returns the length and the first bearing, in radians, of the
// shortest path between two vertices of longitude and latitude.
func geodesicBetween(from, to []float64) (meters, bearing float64) {
	sin1, cos1 := reducedLatitude(from[1])
	sin2, cos2 := reducedLatitude(to[1])
	span := math.Remainder(to[0]-from[0], 360) * radiansPerDegree
	var g geodesic
	lambda := span
	for range vincentyRounds {
		sinLambda, cosLambda := math.Sincos(lambda)
		east, north := cos2*sinLambda, cos1*sin2-sin1*cos2*cosLambda
		sinSigma, cosSigma := math.Hypot(east, north), sin1*sin2+cos1*cos2*cosLambda
		if sinSigma == 0 && cosSigma > 0 {
			return 0, 0
		}
		bearing = math.Atan2(east, north)
		g = geodesic{sinAlpha: cos1 * math.Sin(bearing), sigma: math.Atan2(sinSigma, cosSigma)}
		if g.cos2Alpha() > 0 {
			g.cosMid = cosSigma - 2*sin1*sin2/g.cos2Alpha()
		}
		previous := lambda
		if lambda = span + g.longitudeExcess(); math.Abs(lambda-previous) < vincentyTolerance {
			metersPerRadian, excess := g.series()
			return metersPerRadian * (g.sigma - excess), bearing
		}
	}
	// Between opposite points the path runs near a pole, where this is the mean radius.
	const meridianRadiusMeters = 6367449.145823415
	return arcBetween(from, to) * meridianRadiusMeters, bearing
}

// geodesicEnd returns where a path of the given length and first bearing ends.
func geodesicEnd(from []float64, meters, bearing float64) (longitude, latitude float64) {
	sin1, cos1 := reducedLatitude(from[1])
	sinBearing, cosBearing := math.Sincos(bearing)
	startArc := math.Atan2(sin1, cos1*cosBearing)
	g := geodesic{sinAlpha: cos1 * sinBearing}
	for range vincentyRounds {
		metersPerRadian, excess := g.series()
		previous := g.sigma
		g.sigma = meters/metersPerRadian + excess
		if g.cosMid = math.Cos(2*startArc + g.sigma); math.Abs(g.sigma-previous) < vincentyTolerance {
			break
		}
	}
	sin, cos := math.Sincos(g.sigma)
	latitude = math.Atan2(sin1*cos+cos1*sin*cosBearing, (1-flattening)*math.Hypot(g.sinAlpha, sin1*sin-cos1*cos*cosBearing))
	span := math.Atan2(sin*sinBearing, cos1*cos-sin1*sin*cosBearing) - g.longitudeExcess()
	return math.Remainder(from[0]+span/radiansPerDegree, 360), latitude / radiansPerDegree
}

// zoneArea returns the area between the equator and a latitude, per radian of
// longitude, in square meters.
func zoneArea(degrees float64) float64 {
	const eccentricity2 = flattening * (2 - flattening)
	e, sin := math.Sqrt(eccentricity2), math.Sin(degrees*radiansPerDegree)
	return polarMeters * polarMeters / 2 * (sin/(1-eccentricity2*sin*sin) + math.Atanh(e*sin)/e)
}

// authalicLatitude maps a latitude to the sphere that has the spheroid's area,
// keeping the area of every region.
func authalicLatitude(degrees float64) float64 {
	return math.Asin(zoneArea(degrees)/zoneArea(90)) / radiansPerDegree
}
