package parse

import (
	"hash/maphash"
	"reflect"
	"slices"
	"strconv"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/reflect/protoreflect"
)

const (
	maxTemplates = 32
	// maxTemplateBytes bounds one text, and maxTemplatesBytes all of them.
	maxTemplateBytes  = 2 << 10
	maxTemplatesBytes = 16 << 10
	// maxIntegerDigits keeps an integer literal within int32, past which it is another node.
	maxIntegerDigits = 9
)

// Templates spares the parser the queries that differ from a recent one only in
// their literals, which is what drivers that interpolate on the client send.
// The zero value is ready, and belongs to one goroutine.
type Templates struct {
	byOutline map[string]*template
	bytes     int
	// seen holds hashes of outlines met once. A template costs more than a parse,
	// so it is made at the second meeting.
	seen [maxTemplates]uint32

	// Of the latest text: outline is the text with each literal replaced by its kind.
	outline  []byte
	literals []token
}

// template is a tree, and the places in it that depend on the literals.
type template struct {
	tree      *pg_query.Node
	holes     []hole
	locations []location
}

// hole is one literal of a template.
type hole struct {
	// constants is empty if the grammar made something else of the literal, as of
	// the 1 in -1. Then only the same text fits.
	constants []*pg_query.A_Const
	text      string
}

// location is a node's position, which is offset bytes after the end of the
// literal of that number. The literal numbered 0 is the start of the text.
type location struct {
	field           *int32
	literal, offset int32
}

// Fill returns the tree of text, or nil if no template fits. The tree is valid
// until the next call.
func (ts *Templates) Fill(text string) *pg_query.Node {
	if len(ts.byOutline) == 0 || !ts.scan(text) {
		return nil
	}
	t := ts.byOutline[string(ts.outline)]
	if t == nil || checkEncoding(text) != nil {
		return nil
	}
	for i, h := range t.holes {
		if h.constants == nil && h.text != ts.literals[i].text {
			return nil
		}
	}
	for i, h := range t.holes {
		for _, constant := range h.constants {
			setConstant(constant, ts.literals[i].text)
		}
	}
	for _, l := range t.locations {
		*l.field = ts.endOf(int(l.literal)) + l.offset
	}
	return t.tree
}

var outlineSeed = maphash.MakeSeed()

// Offer may take tree, which must be all of text, as a template. The caller
// must have no further use for it.
func (ts *Templates) Offer(text string, tree *pg_query.Node) {
	if !ts.scan(text) || ts.byOutline[string(ts.outline)] != nil {
		return
	}
	hash := maphash.Bytes(outlineSeed, ts.outline)
	if slot, mark := &ts.seen[hash%maxTemplates], uint32(hash>>32); *slot != mark {
		*slot = mark
		return
	}
	for victim := range ts.byOutline { // in random order
		if len(ts.byOutline) < maxTemplates && ts.bytes+len(ts.outline) <= maxTemplatesBytes {
			break
		}
		delete(ts.byOutline, victim)
		ts.bytes -= len(victim)
	}
	if ts.byOutline == nil {
		ts.byOutline = map[string]*template{}
	}
	t := &template{tree: tree}
	for _, literal := range ts.literals {
		t.holes = append(t.holes, hole{text: literal.text})
	}
	ts.findPlaces(t, tree.ProtoReflect())
	ts.byOutline[string(ts.outline)] = t
	ts.bytes += len(ts.outline)
}

// scan sets outline and literals, and reports whether text can have a template.
func (ts *Templates) scan(text string) bool {
	if len(text) > maxTemplateBytes {
		return false
	}
	ts.outline, ts.literals = ts.outline[:0], ts.literals[:0]
	lex, copied := lexer{text: text}, 0
	for t := lex.next(); t.kind != tokenEnd; t = lex.next() {
		if kind := literalKind(t); kind != 0 {
			// No statement holds a NUL, so it marks a literal.
			ts.outline = append(append(ts.outline, text[copied:t.offset]...), 0, kind)
			ts.literals, copied = append(ts.literals, t), t.offset+len(t.text)
		}
	}
	ts.outline = append(ts.outline, text[copied:]...)
	return len(ts.literals) > 0
}

func (ts *Templates) endOf(number int) int32 {
	if number == 0 {
		return 0
	}
	literal := ts.literals[number-1]
	return int32(literal.offset + len(literal.text))
}

func (ts *Templates) findPlaces(t *template, m protoreflect.Message) {
	eachChild(m, func(child protoreflect.Message) { ts.findPlaces(t, child) })
	placed, ok := m.Interface().(interface{ GetLocation() int32 })
	if !ok || placed.GetLocation() < 0 {
		return
	}
	at := placed.GetLocation()
	before, isLiteral := slices.BinarySearchFunc(ts.literals, int(at), func(l token, at int) int { return l.offset - at })
	field := reflect.ValueOf(placed).Elem().FieldByName("Location").Addr().Interface().(*int32)
	t.locations = append(t.locations, location{field, int32(before), at - ts.endOf(before)})
	if constant, ok := placed.(*pg_query.A_Const); ok && isLiteral && spells(ts.literals[before], constant) {
		t.holes[before].constants = append(t.holes[before].constants, constant)
	}
}

// The kinds of literal that a template can vary.
const (
	literalString  = 's'
	literalInteger = 'i'
	literalDecimal = 'd'
)

// literalKind returns 0 for any token but a plain string, integer or decimal.
func literalKind(t token) byte {
	const digits = "0123456789"
	switch {
	case t.kind != tokenConstant:
	case t.text[0] == '\'' && strings.Count(t.text, "'")%2 == 0:
		return literalString
	case strings.Trim(t.text, digits) == "." && isDigit(t.text[0]) && isDigit(t.text[len(t.text)-1]):
		return literalDecimal
	case strings.Trim(t.text, digits) == "" && len(t.text) <= maxIntegerDigits:
		return literalInteger
	}
	return 0
}

// spells reports whether constant is just what the literal says.
func spells(literal token, constant *pg_query.A_Const) bool {
	switch kind := literalKind(literal); v := constant.Val.(type) {
	case *pg_query.A_Const_Sval:
		return kind == literalString && v.Sval.Sval == unquote(literal.text)
	case *pg_query.A_Const_Ival:
		return kind == literalInteger && v.Ival.Ival == integerOf(literal.text)
	case *pg_query.A_Const_Fval:
		return kind == literalDecimal && v.Fval.Fval == literal.text
	}
	return false
}

func setConstant(constant *pg_query.A_Const, literal string) {
	switch v := constant.Val.(type) {
	case *pg_query.A_Const_Sval:
		v.Sval.Sval = unquote(literal)
	case *pg_query.A_Const_Ival:
		v.Ival.Ival = integerOf(literal)
	case *pg_query.A_Const_Fval:
		v.Fval.Fval = literal
	}
}

// unquote returns a copy, so that a value which is kept does not keep its statement.
func unquote(literal string) string {
	return strings.Clone(strings.ReplaceAll(literal[1:len(literal)-1], "''", "'"))
}

func integerOf(literal string) int32 {
	n, _ := strconv.ParseInt(literal, 10, 32) // it has few enough digits
	return int32(n)
}
