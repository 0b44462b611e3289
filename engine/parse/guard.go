package parse

import "cdbquota/engine/sqlerr"

// role is what a token does to the shape of the tree.
type role uint8

const (
	roleNone     role = iota
	roleOperator      // deepens the present expression
	roleBetween       // an operator that owns the next AND
	roleAnd           // ends an expression, unless BETWEEN owns it
	roleBoundary      // ends an expression
	roleComma         // ends an expression and a chain of joins
	roleJoin
	roleSetOp
	roleSemicolon
	roleOpen
	roleClose
	roleCase
	roleEnd
	roleLabel // makes the next word a name, even a reserved one
)

// roles may end an expression only at a reserved word: any other word can also
// be a name in the middle of a chain.
var roles = map[string]role{
	"is": roleOperator, "isnull": roleOperator, "notnull": roleOperator, "not": roleOperator,
	"like": roleOperator, "ilike": roleOperator, "similar": roleOperator, "in": roleOperator,
	"collate": roleOperator, "at": roleOperator, "operator": roleOperator, "overlaps": roleOperator,
	"between": roleBetween, "and": roleAnd, "or": roleBoundary,
	"when": roleBoundary, "then": roleBoundary, "else": roleBoundary, "on": roleBoundary, "where": roleBoundary,
	"join": roleJoin, "union": roleSetOp, "intersect": roleSetOp, "except": roleSetOp,
	"case": roleCase, "end": roleEnd, "as": roleLabel, ".": roleLabel,
	"(": roleOpen, "[": roleOpen, ")": roleClose, "]": roleClose, ",": roleComma, ";": roleSemicolon,
}

const (
	// nodeBytes is what a constant costs while it is in C, packed and in Go at once.
	nodeBytes = 400
	// packedNodeBytes is the size of a constant in the packed tree.
	packedNodeBytes = 20
	// maxCopyBytes bounds the time of packing, which moves each subtree once for
	// every level above it.
	maxCopyBytes = 4 << 30
	// maxRescanBytes bounds the time of scanning, which cannot be canceled either.
	maxRescanBytes = 128 << 20
)

// size is what measure learns of a text.
type size struct {
	// depth is within a constant factor of the depth of the tree.
	depth     int
	treeBytes int64
}

// group is the inside of one pair of brackets or of one CASE, or the whole text.
type group struct {
	isCase      bool
	startPacked int64

	// Of the present expression:
	operators, childDepth, openBetweens int
	// Of the present statement:
	joins, mostJoins, setOps, deepestExpr int
	// Of the whole group:
	depth, deepestChild int
}

// guard follows the tokens of a text and bounds the tree that it would make.
// The parser builds chains leaning left with no recursion of its own, so
// counting brackets is not enough.
type guard struct {
	groups                   []group
	afterLabel               bool
	nodes, packed, copyBytes int64
}

// measure fails if text is beyond the limits.
func measure(text string, limits Limits) (size, error) {
	g := guard{groups: make([]group, 1, 8)}
	lex := lexer{text: text}
	for t := lex.next(); t.kind != tokenEnd; t = lex.next() {
		g.count(t)
		g.apply(g.roleOf(t))
		if len(g.groups)-1 > limits.Depth || g.top().reach() > limits.Depth {
			return size{}, tooDeep(limits).At(int32(t.offset))
		}
	}
	for len(g.groups) > 1 {
		g.pop()
	}
	total := size{depth: g.top().reach(), treeBytes: g.nodes * nodeBytes}
	g.countCopies(total.depth)
	switch {
	case total.depth > limits.Depth:
		return size{}, tooDeep(limits)
	case total.treeBytes > limits.MemoryBytes:
		return size{}, sqlerr.New(sqlerr.OutOfMemory, "statement has too many items to parse").
			WithDetail("Its parse tree would take about %d bytes, and the limit is %d.", total.treeBytes, limits.MemoryBytes).
			WithHint("Split the statement, or load the data with COPY.")
	case g.copyBytes > maxCopyBytes || lex.rescanBytes > maxRescanBytes:
		return size{}, sqlerr.New(sqlerr.StatementTooComplex, "statement is nested too deeply for its length")
	}
	return total, nil
}

func tooDeep(limits Limits) *sqlerr.Error {
	return sqlerr.New(sqlerr.StatementTooComplex, "statement is nested too deeply").
		WithDetail("Brackets and chains of operators, joins or set operations are limited to %d levels.", limits.Depth).
		WithHint("Lists are not limited: use IN, VALUES, AND or OR.")
}

func (g *guard) top() *group { return &g.groups[len(g.groups)-1] }

func (g *guard) count(t token) {
	var nodes int64
	switch {
	case t.kind == tokenConstant || t.text == "(" || t.text == "[":
		nodes = 1
	case t.kind != tokenPunctuation:
		nodes = 2 // a name is a node that holds a list of strings
	}
	g.nodes += nodes
	g.packed += nodes*packedNodeBytes + int64(len(t.text))
}

func (g *guard) roleOf(t token) role {
	var r role
	var lower [len("intersect")]byte
	switch {
	case t.kind == tokenOperator:
		r = roleOperator
	case t.kind == tokenPunctuation:
		r = roles[t.text]
	case t.kind == tokenWord && !g.afterLabel && len(t.text) <= len(lower):
		for i := range len(t.text) {
			lower[i] = t.text[i] | 0x20
		}
		r = roles[string(lower[:len(t.text)])]
	}
	g.afterLabel = r == roleLabel
	return r
}

func (g *guard) apply(r role) {
	switch r {
	case roleOpen, roleCase:
		g.groups = append(g.groups, group{isCase: r == roleCase, startPacked: g.packed})
	case roleEnd:
		if g.top().isCase {
			g.pop()
		}
	case roleClose:
		if g.leaveCases(); len(g.groups) > 1 {
			g.pop()
		}
	case roleComma, roleJoin, roleSetOp, roleSemicolon:
		g.leaveCases()
		g.top().apply(r)
	default:
		g.top().apply(r)
	}
}

// leaveCases is for tokens that cannot be directly inside a CASE. If one is
// open, the word was a column label.
func (g *guard) leaveCases() {
	for g.top().isCase {
		g.pop()
	}
}

func (g *guard) pop() {
	depth := max(g.top().reach(), g.top().deepestChild+1)
	g.countCopies(depth)
	g.groups = g.groups[:len(g.groups)-1]
	parent := g.top()
	parent.childDepth = max(parent.childDepth, depth)
	parent.deepestChild = max(parent.deepestChild, depth)
}

// countCopies accounts for the levels that the innermost group adds to its children's.
func (g *guard) countCopies(depth int) {
	top := g.top()
	g.copyBytes += (g.packed - top.startPacked) * int64(depth-top.deepestChild)
}

func (p *group) apply(r role) {
	switch r {
	case roleOperator:
		p.operators++
	case roleBetween:
		p.operators++
		p.openBetweens++
	case roleAnd:
		if p.openBetweens > 0 {
			p.openBetweens--
		} else {
			p.endExpr()
		}
	case roleBoundary:
		p.endExpr()
	case roleJoin:
		p.joins++
		p.mostJoins = max(p.mostJoins, p.joins)
	case roleSetOp:
		p.setOps++
		fallthrough
	case roleComma:
		p.endExpr()
		p.joins = 0
	case roleSemicolon:
		*p = group{startPacked: p.startPacked, depth: p.reach(), deepestChild: p.deepestChild}
	}
}

func (p *group) endExpr() {
	p.deepestExpr = max(p.deepestExpr, p.operators+p.childDepth)
	p.operators, p.childDepth, p.openBetweens = 0, 0, 0
}

// reach returns the depth of what the group holds so far.
func (p *group) reach() int {
	return max(p.depth, p.setOps+p.mostJoins+max(p.deepestExpr, p.operators+p.childDepth))
}
