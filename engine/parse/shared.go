package parse

import (
	"sync"

	pg_query "github.com/pganalyze/pg_query_go/v5"
)

// The trees of this much text are kept, and then all are forgotten.
const maxSharedTextBytes = 64 << 10

var sharedExprs struct {
	sync.Mutex
	trees     map[string]*pg_query.Node
	textBytes int
}

// SharedExpr is Expr for the defaults and checks that every write needs again.
// Nobody may change the tree.
func SharedExpr(text string) (*pg_query.Node, error) {
	c := &sharedExprs
	c.Lock()
	tree := c.trees[text]
	c.Unlock()
	if tree != nil {
		return tree, nil
	}
	tree, err := Expr(text)
	if err != nil || len(text) > maxSharedTextBytes {
		return tree, err
	}
	c.Lock()
	defer c.Unlock()
	if c.textBytes += len(text); c.trees == nil || c.textBytes > maxSharedTextBytes {
		c.trees, c.textBytes = map[string]*pg_query.Node{}, len(text)
	}
	c.trees[text] = tree
	return tree, nil
}
