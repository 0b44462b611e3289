// Package bind turns a parse tree into a typed query: it resolves every name,
// chooses every overload and writes out every cast. It never changes the tree.
//
// An error ends binding by a panic that the exported functions recover, as in
// go/parser, so the methods return only what they build.
package bind

import (
	"context"
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// Params describes a statement's parameters.
type Params struct {
	// Types holds nil for one whose type is to be inferred.
	Types []*types.Type
	// Infer allows parameters beyond Types.
	Infer bool
}

// Statement is a bound SELECT, INSERT, UPDATE, DELETE or COPY FROM.
type Statement struct {
	Query  *plan.Query
	Layout *plan.Layout
	Params []*types.Type
	// Input has the columns that COPY FROM reads.
	Input []types.Field
	// Locks has the tables that it writes or reads FOR UPDATE.
	Locks  []*schema.Relation
	NoWait bool
	// Sources has the users' relations that its text names.
	Sources           []schema.ViewSource
	Paid, ReadsTables bool
	// Momentary means that it holds a constant such as 'today'.
	Momentary bool
	Times     Times
}

type binder struct {
	Statement
	session  fn.Session
	registry *fn.Registry
	schema   *schema.Schema
	infer    bool

	level *level
	// stored is set while binding a text that is not the statement's.
	stored  *storedText
	origins map[exec.Slot]plan.Origin
	// constants has the columns of subqueries that are the same in every row.
	constants map[exec.Slot]bool
	named     []namedRelation
	writes    []*plan.Modify
	cteCopies int
	parts     int64
}

// bailout carries the error that ends binding.
type bailout struct{ err *sqlerr.Error }

func run(s fn.Session, params Params, bind func(b *binder)) (b *binder, err error) {
	b = &binder{session: s, registry: s.Registry(), schema: s.Schema(), infer: params.Infer}
	b.Layout, b.Params = &plan.Layout{}, slices.Clone(params.Types)
	defer func() {
		switch r := recover().(type) {
		case nil:
		case bailout:
			b, err = nil, r.err
		default:
			panic(r)
		}
	}()
	root := b.enter()
	bind(b)
	b.Paid = root.effects.Paid
	b.checkParams()
	return b, nil
}

// Query binds a SELECT, INSERT, UPDATE or DELETE.
func Query(s fn.Session, node *pg_query.Node, params Params) (*Statement, error) {
	b, err := run(s, params, func(b *binder) {
		b.Query = b.statement(node)
		b.Sources = b.sources()
		for _, write := range b.writes {
			write.Write.Revisits = write.Write.Revisits || len(b.writes) > 1
		}
	})
	if err != nil {
		return nil, err
	}
	return &b.Statement, nil
}

func (b *binder) statement(node *pg_query.Node) *plan.Query {
	switch n := node.GetNode().(type) {
	case *pg_query.Node_SelectStmt:
		return b.query(n.SelectStmt)
	case *pg_query.Node_InsertStmt:
		return b.insert(n.InsertStmt)
	case *pg_query.Node_UpdateStmt:
		return b.update(n.UpdateStmt)
	case *pg_query.Node_DeleteStmt:
		return b.delete(n.DeleteStmt)
	}
	panic(b.unsupported(node))
}

// failure is what to panic with for an error at a place in the text.
func (b *binder) failure(location int32, err error) bailout {
	e := sqlerr.From(err).At(location)
	if b.stored != nil {
		e.Position = 0
	}
	return bailout{e}
}

func (b *binder) errorf(location int32, code sqlerr.Code, format string, args ...any) bailout {
	return b.failure(location, sqlerr.New(code, format, args...))
}

func (b *binder) refusal(location int32, format string, args ...any) bailout {
	return b.failure(location, sqlerr.Unsupported(format, args...))
}

func (f bailout) withHint(hint string) bailout {
	f.err.Hint = hint
	return f
}

func (b *binder) check(location int32, err error) {
	if err != nil {
		panic(b.failure(location, err))
	}
}

// grow counts the parts that binding makes. Views and stars multiply them
// beyond what the length of the text bounds.
func (b *binder) grow(parts int) {
	b.stopIfCanceled()
	const partBytes, partsPerCheck = 256, 4096
	before := b.parts
	if b.parts += int64(parts); b.parts/partsPerCheck != before/partsPerCheck {
		b.check(-1, b.session.Fits(b.parts*partBytes))
	}
}

// stopIfCanceled belongs before each search of a list that the text can make long.
func (b *binder) stopIfCanceled() {
	if ctx := b.session.Context(); ctx.Err() != nil {
		b.check(-1, context.Cause(ctx))
	}
}

// checkChain refuses a list whose every item adds a level to the plan.
func (b *binder) checkChain(length int, items string) {
	if length > parse.MaxDepth {
		panic(b.errorf(-1, sqlerr.StatementTooComplex, "a statement cannot chain more than %d %s", parse.MaxDepth, items))
	}
}

func mapAll[From, To any](items []From, f func(From) To) []To {
	if len(items) == 0 {
		return nil
	}
	mapped := make([]To, len(items))
	for i, item := range items {
		mapped[i] = f(item)
	}
	return mapped
}
