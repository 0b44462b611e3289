package bind

import (
	pg_query "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"

	"cdbquota/engine/parse"
	"cdbquota/engine/query/exec"
)

// Times has a text's literals of dates and times, as the constants that they
// became. What such a literal means depends on the settings and on the clock.
type Times []*exec.Expr

// Pin returns a copy of the tree that was bound, in which they mean the same to
// every connection, for ever. A definition is stored in that form.
func (t Times) Pin(tree *pg_query.Node) *pg_query.Node {
	texts := map[int32]string{}
	for _, e := range t {
		v, _ := e.Constant()
		text := e.Type.Text(nil, v)
		if other, twice := texts[e.Location]; twice && other != text {
			text = "" // it is read as two types
		}
		texts[e.Location] = text
	}
	tree = proto.CloneOf(tree)
	for node := range parse.Nodes(tree) {
		if literal := node.GetAConst(); literal.GetSval() != nil && literal.Location >= 0 && texts[literal.Location] != "" {
			literal.GetSval().Sval = texts[literal.Location]
		}
	}
	return tree
}
