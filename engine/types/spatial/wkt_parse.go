package spatial

import (
	"encoding/hex"
	"errors"
	"math"
	"strconv"
	"strings"

	"cdbquota/engine/sqlerr"
)

const spaces = " \t\r\n"

// Parse reads any text form of a geometry: WKT, EWKT, hex EWKB or GeoJSON.
func Parse(text string) (Shape, error) {
	p := wktParser{text: text}
	srid := p.srid()
	var s Shape
	var err error
	switch rest := strings.Trim(text[p.pos:], spaces); {
	case strings.HasPrefix(rest, "0"):
		s, err = parseHex(rest)
	case strings.HasPrefix(rest, "{"):
		s, err = ParseGeoJSON(rest)
	default:
		return ParseWKT(text)
	}
	if srid != NoSRID {
		s.SRID = srid
	}
	if p.err != nil {
		return Shape{}, p.err
	}
	return s, err
}

func parseHex(text string) (Shape, error) {
	data, err := hex.DecodeString(text)
	if err != nil {
		return Shape{}, sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid hexadecimal geometry")
	}
	return ParseWKB(string(data))
}

// ParseWKT reads WKT, with or without ISO's or PostGIS's extensions.
func ParseWKT(text string) (Shape, error) {
	p := wktParser{text: text}
	srid := p.srid()
	s := p.shape(1)
	if p.skipSpaces(); p.pos < len(text) {
		p.syntaxError()
	}
	if p.err != nil {
		return Shape{}, p.err
	}
	setDims(&s, p.dims)
	s.SRID = srid
	return s, s.Check()
}

func setDims(s *Shape, dims Dims) {
	s.Dims = dims
	for i := range s.Parts {
		setDims(&s.Parts[i], dims)
	}
}

// wktParser keeps its first error, and from then on finds no more tokens.
type wktParser struct {
	text string
	pos  int
	// dims is fixed for the whole text by the first tag or vertex.
	dims     Dims
	haveDims bool
	err      error
}

func (p *wktParser) fail(err error) {
	if p.err == nil {
		p.err, p.pos = err, len(p.text)
	}
}

func (p *wktParser) syntaxError() {
	const shownBytes = 40
	near := strings.ToValidUTF8(p.text[max(0, p.pos-shownBytes):p.pos], "")
	p.fail(sqlerr.New(sqlerr.InvalidTextRepresentation, "parse error - invalid geometry").
		WithHint(`"%s" <-- parse error at position %d within geometry`, near, p.pos))
}

func (p *wktParser) skipSpaces() {
	p.pos = len(p.text) - len(strings.TrimLeft(p.text[p.pos:], spaces))
}

// accept consumes a keyword or a punctuation mark, if it is next.
func (p *wktParser) accept(token string) bool {
	p.skipSpaces()
	end := p.pos + len(token)
	if end > len(p.text) || !strings.EqualFold(p.text[p.pos:end], token) {
		return false
	}
	p.pos = end
	return true
}

func (p *wktParser) expect(token string) {
	if !p.accept(token) {
		p.syntaxError()
	}
}

// word consumes a name or a number.
func (p *wktParser) word() string {
	p.skipSpaces()
	start := p.pos
	for p.pos < len(p.text) && strings.IndexByte(spaces+"(),;", p.text[p.pos]) < 0 {
		p.pos++
	}
	return p.text[start:p.pos]
}

func (p *wktParser) srid() int32 {
	if !p.accept("SRID=") {
		return NoSRID
	}
	srid, err := strconv.ParseInt(p.word(), 10, 32)
	if err != nil {
		p.syntaxError()
	}
	p.expect(";")
	return ClampSRID(srid)
}

func (p *wktParser) shape(depth int) Shape {
	if depth > MaxDepth {
		p.fail(errTooDeep())
	}
	name := p.word()
	kind, dims, ok := parseKind(name)
	if !ok || kind == AnyKind {
		if err := refuseCurved(name); err != nil {
			p.fail(err)
		}
		p.syntaxError()
		return Shape{}
	}
	if p.accept("Z") {
		dims |= Z
	}
	if p.accept("M") {
		dims |= M
	}
	if dims != 0 {
		p.fixDims(dims)
	}
	return p.body(kind, depth)
}

func (p *wktParser) fixDims(dims Dims) {
	if p.haveDims && dims != p.dims {
		p.fail(sqlerr.New(sqlerr.InvalidParameterValue, "can not mix dimensionality in a geometry"))
	}
	p.dims, p.haveDims = dims, true
}

func (p *wktParser) body(kind Kind, depth int) Shape {
	s := Shape{Header: Header{Kind: kind}}
	if p.accept("EMPTY") {
		return s
	}
	p.expect("(")
	for more := p.err == nil; more; more = kind != Point && p.accept(",") {
		switch kind {
		case Point, LineString:
			s.Coords = p.appendVertex(s.Coords)
		case Polygon:
			s.Parts = append(s.Parts, p.body(LineString, depth))
		case MultiPoint:
			s.Parts = append(s.Parts, p.memberPoint(depth))
		case Collection:
			s.Parts = append(s.Parts, p.shape(depth+1))
		default:
			s.Parts = append(s.Parts, p.body(kind.Member(), depth))
		}
	}
	p.expect(")")
	return s
}

// memberPoint reads a point of a multi-point, whose parentheses are optional.
func (p *wktParser) memberPoint(depth int) Shape {
	if p.skipSpaces(); p.pos < len(p.text) && strings.IndexByte("(Ee", p.text[p.pos]) >= 0 {
		return p.body(Point, depth)
	}
	return Shape{Header: Header{Kind: Point}, Coords: p.appendVertex(nil)}
}

func (p *wktParser) appendVertex(coords []float64) []float64 {
	start := len(coords)
	for word := p.word(); word != ""; word = p.word() {
		ordinate, err := strconv.ParseFloat(word, 64)
		if math.IsNaN(ordinate) {
			ordinate = math.Float64frombits(emptyOrdinate)
		}
		if err != nil && !errors.Is(err, strconv.ErrRange) || strings.ContainsAny(word, "xXiI_") {
			p.syntaxError()
		}
		coords = append(coords, ordinate)
	}
	switch count := len(coords) - start; {
	case p.haveDims && count == p.dims.Stride():
	case count >= 2 && count <= 4:
		p.fixDims([...]Dims{0, Z, Z | M}[count-2])
	default:
		p.syntaxError()
	}
	return coords
}
