package bind

import (
	"sync"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

const defaultClause = "DEFAULT expression"

// storedText is the text of a view or a default, while it is being bound.
type storedText struct {
	pins  []schema.ViewSource
	depth int
}

// inStoredText runs bind where none of the statement's names is in sight.
func (b *binder) inStoredText(pins []schema.ViewSource, bind func()) {
	const maxDepth = 100
	outer, stored := b.level, b.stored
	b.level, b.stored = nil, &storedText{pins: pins}
	if stored != nil {
		b.stored.depth = stored.depth + 1
	}
	if b.stored.depth >= maxDepth {
		panic(b.errorf(-1, sqlerr.StatementTooComplex, "views are nested more than %d deep", maxDepth))
	}
	root := b.enter()
	bind()
	outer.effects = outer.effects.Add(root.effects)
	b.level, b.stored = outer, stored
}

func (b *binder) parseQuery(sql string) *pg_query.SelectStmt {
	b.grow(len(sql))
	stmts, err := parse.SQL(sql, parse.Limits{})
	b.check(-1, err)
	return stmts[0].Stmt.GetSelectStmt()
}

// builtInQueries has the trees of the server's own texts, of which there are few.
var builtInQueries sync.Map

func (b *binder) builtInQuery(sql string) *pg_query.SelectStmt {
	stmt, ok := builtInQueries.Load(sql)
	if !ok {
		stmt, _ = builtInQueries.LoadOrStore(sql, b.parseQuery(sql))
	}
	return stmt.(*pg_query.SelectStmt)
}

func (b *binder) argumentDefault(arg fn.Arg) (e *exec.Expr) {
	b.inStoredText(nil, func() {
		node := b.builtInQuery("SELECT " + arg.Default).TargetList[0].GetResTarget().Val
		e = b.cast(b.expr(node), arg.Type, types.NoTypmod, fn.Assignment)
	})
	return e
}

// storedExpr binds the text of a default or of an index, over the columns of r if that is set.
func (b *binder) storedExpr(sql string, r *relation, finish func(*exec.Expr) *exec.Expr) (e *exec.Expr) {
	b.inStoredText(nil, func() {
		node, err := parse.SharedExpr(sql)
		if b.check(-1, err); r != nil {
			b.level.visible = []*relation{r}
		}
		e = finish(b.expr(node))
	})
	return e
}

func (b *binder) columnDefault(c schema.Column) *exec.Expr {
	if c.Default == "" || c.Dropped {
		return null(c.Type())
	}
	return b.storedExpr(c.Default, nil, func(e *exec.Expr) *exec.Expr { return b.assigned(e, storedField(c), "default expression") })
}
