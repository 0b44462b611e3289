package parse

import (
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"cdbquota/engine/sqlerr"
)

// maxDeparseMessages bounds the depth of a tree handed back to C, where
// unpacking takes far more stack for each message than packing does.
const maxDeparseMessages = 4*MaxDepth + 100

// Deparse returns the SQL of one statement.
func Deparse(stmt *pg_query.Node) (string, error) {
	stmt = proto.CloneOf(stmt)
	bracketOperands(stmt.ProtoReflect())
	if messageDepth(stmt.ProtoReflect()) > maxDeparseMessages {
		return "", sqlerr.New(sqlerr.StatementTooComplex, "definition is nested too deeply to be stored")
	}
	tree := &pg_query.ParseResult{Version: treeVersion, Stmts: []*pg_query.RawStmt{{Stmt: stmt}}}
	var text string
	var err error
	if err := onLargeStack(func() { text, err = pg_query.Deparse(tree) }); err != nil {
		return "", err
	}
	if err != nil {
		return "", sqlerr.New(sqlerr.FeatureNotSupported, "could not write the statement as SQL: %v", err)
	}
	return withoutMarkers(text), nil
}

// treeVersion is the PostgreSQL release whose trees the library reads.
const treeVersion = 160001

// DeparseExpr returns the SQL of one expression.
func DeparseExpr(expr *pg_query.Node) (string, error) {
	text, err := Deparse(selectOf(pg_query.MakeResTargetNodeWithVal(expr, -1)))
	return strings.TrimPrefix(text, selectPrefix), err
}

// bracketMarker names a call that stands for a pair of brackets. The library
// leaves out some that matter, as in (a AND b) IS NULL, and the tree has no
// node for them. It is longer than any name that the parser lets through.
var bracketMarker = strings.Repeat("b", 70)

// bracketOperands wraps each operand that itself has an operator in a call of bracketMarker.
func bracketOperands(m protoreflect.Message) {
	eachChild(m, bracketOperands)
	node, ok := m.Interface().(*pg_query.Node)
	if !ok {
		return
	}
	for _, operand := range operands(node) {
		if operand.GetBoolExpr() != nil || len(operands(operand)) > 0 && operand.GetTypeCast() == nil {
			bracket(operand)
		}
	}
	if arg := node.GetAIndirection().GetArg(); arg != nil && arg.GetColumnRef() == nil && arg.GetFuncCall() == nil {
		bracket(arg) // as in (ARRAY[1, 2])[1]
	}
}

func bracket(node *pg_query.Node) {
	name := []*pg_query.Node{pg_query.MakeStrNode(bracketMarker)}
	node.Node = pg_query.MakeFuncCallNode(name, []*pg_query.Node{{Node: node.Node}}, -1).Node
}

// operands returns the expressions that node writes beside an operator, AND, OR and NOT aside.
func operands(node *pg_query.Node) []*pg_query.Node {
	switch n := node.GetNode().(type) {
	case *pg_query.Node_AExpr:
		return append([]*pg_query.Node{n.AExpr.Lexpr, n.AExpr.Rexpr}, n.AExpr.Rexpr.GetList().GetItems()...)
	case *pg_query.Node_NullTest:
		return []*pg_query.Node{n.NullTest.Arg}
	case *pg_query.Node_BooleanTest:
		return []*pg_query.Node{n.BooleanTest.Arg}
	case *pg_query.Node_TypeCast:
		return []*pg_query.Node{n.TypeCast.Arg}
	case *pg_query.Node_CollateClause:
		return []*pg_query.Node{n.CollateClause.Arg}
	case *pg_query.Node_SubLink:
		if n.SubLink.Testexpr != nil {
			return []*pg_query.Node{n.SubLink.Testexpr}
		}
	case *pg_query.Node_FuncCall:
		if name := n.FuncCall.Funcname; n.FuncCall.Funcformat == pg_query.CoercionForm_COERCE_SQL_SYNTAX &&
			infixCalls[name[len(name)-1].GetString_().GetSval()] {
			return n.FuncCall.Args
		}
	}
	return nil
}

// infixCalls are the functions whose SQL syntax puts a keyword between bare arguments.
var infixCalls = map[string]bool{"timezone": true, "position": true, "is_normalized": true}

func withoutMarkers(text string) string {
	var out strings.Builder
	copied := 0
	lex := lexer{text: text}
	for t := lex.next(); t.kind != tokenEnd; t = lex.next() {
		if t.text == bracketMarker {
			out.WriteString(text[copied:t.offset])
			copied = lex.offset
		}
	}
	return out.String() + text[copied:]
}
