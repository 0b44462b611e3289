// Package parse turns SQL text into PostgreSQL's parse tree and back. It is the
// only safe way to reach the parser, whose C code overflows its stack on deep input.
package parse

import (
	"cmp"
	"math"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"
	"github.com/pganalyze/pg_query_go/v5/parser"
	"google.golang.org/protobuf/proto"

	"cdbquota/engine/sqlerr"
)

// Limits bounds one text. A zero field takes its value from DefaultLimits.
type Limits struct {
	// TextBytes bounds the length (54000).
	TextBytes int
	// Depth bounds nesting and operator chains (54001). Above MaxDepth it acts as MaxDepth.
	Depth int
	// MemoryBytes bounds the estimated size of the tree while it is built (53200).
	MemoryBytes int64
}

// MaxDepth is the deepest nesting that a thread's stack is known to hold.
const MaxDepth = 1000

// DefaultLimits are the server's defaults.
var DefaultLimits = Limits{TextBytes: 16 << 20, Depth: MaxDepth, MemoryBytes: 1 << 30}

// largeTreeBytes is the size from which a parse waits for one of largeParses,
// so that many connections cannot each build a huge tree at the same moment.
const largeTreeBytes = 64 << 20

var largeParses = make(chan struct{}, 2)

func (l Limits) withDefaults() Limits {
	return Limits{
		TextBytes:   cmp.Or(l.TextBytes, DefaultLimits.TextBytes),
		Depth:       min(cmp.Or(l.Depth, DefaultLimits.Depth), MaxDepth),
		MemoryBytes: cmp.Or(l.MemoryBytes, DefaultLimits.MemoryBytes),
	}
}

// SQL parses any number of statements. Its errors are *sqlerr.Error, with a
// byte position where there is one.
func SQL(text string, limits Limits) ([]*pg_query.RawStmt, error) {
	limits = limits.withDefaults()
	if len(text) > limits.TextBytes {
		return nil, sqlerr.New(sqlerr.ProgramLimitExceeded, "statement is too long").
			WithDetail("It has %d bytes, and the limit is %d.", len(text), limits.TextBytes).
			WithHint("Load large amounts of data with COPY.")
	}
	if err := checkEncoding(text); err != nil {
		return nil, err
	}
	size, err := measure(text, limits)
	if err != nil {
		return nil, err
	}
	if size.treeBytes >= largeTreeBytes {
		largeParses <- struct{}{}
		defer func() { <-largeParses }()
	}
	var packed []byte
	run := func() { packed, err = parser.ParseToProtobuf(text) }
	if size.depth <= shallowDepth {
		run()
	} else if err := onLargeStack(run); err != nil {
		return nil, err
	}
	if err != nil {
		return nil, parserError(text, err)
	}
	// One level of SQL is up to a dozen messages, and measure has bounded the levels.
	var tree pg_query.ParseResult
	if err := (proto.UnmarshalOptions{RecursionLimit: math.MaxInt32}).Unmarshal(packed, &tree); err != nil {
		return nil, sqlerr.New(sqlerr.InternalError, "could not read the parse tree: %v", err)
	}
	return tree.Stmts, nil
}

// Expr parses exactly one expression. Neither the tree nor an error carries
// positions, because text is not the query that the client sent.
func Expr(text string) (*pg_query.Node, error) {
	stmts, err := SQL(selectPrefix+text, DefaultLimits)
	if err != nil {
		e := sqlerr.From(err)
		e.Position = 0
		return nil, e
	}
	expr := soleExpr(stmts)
	if expr == nil {
		return nil, sqlerr.New(sqlerr.SyntaxError, "%q is not a single expression", text)
	}
	clearLocations(expr.ProtoReflect())
	return expr, nil
}

// TypeName parses a type as a cast would name it, such as "numeric(10, 2)[]".
func TypeName(text string) (*pg_query.TypeName, error) {
	invalid := sqlerr.New(sqlerr.SyntaxError, "invalid type name %q", text)
	if strings.TrimSpace(text) == "" {
		return nil, invalid
	}
	expr, err := Expr("NULL::" + text)
	if err != nil {
		return nil, err
	}
	cast := expr.GetTypeCast()
	if !cast.GetArg().GetAConst().GetIsnull() || cast.TypeName.Setof {
		return nil, invalid
	}
	return cast.TypeName, nil
}

const selectPrefix = "SELECT "

// soleExpr returns x if stmts is just "SELECT x", and otherwise nil.
func soleExpr(stmts []*pg_query.RawStmt) *pg_query.Node {
	if len(stmts) != 1 || stmts[0].StmtLen != 0 {
		return nil
	}
	targets := stmts[0].Stmt.GetSelectStmt().GetTargetList()
	if len(targets) != 1 || !proto.Equal(stmts[0].Stmt, selectOf(targets[0])) {
		return nil
	}
	target := targets[0].GetResTarget()
	if target.Name != "" {
		return nil
	}
	return target.Val
}

func selectOf(target *pg_query.Node) *pg_query.Node {
	return &pg_query.Node{Node: &pg_query.Node_SelectStmt{SelectStmt: &pg_query.SelectStmt{
		TargetList:  []*pg_query.Node{target},
		LimitOption: pg_query.LimitOption_LIMIT_OPTION_DEFAULT,
		Op:          pg_query.SetOperation_SETOP_NONE,
	}}}
}
