package parse

import (
	"iter"

	pg_query "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Nodes yields root and every node inside it, each before its own contents,
// which the caller may change meanwhile.
func Nodes(root *pg_query.Node) iter.Seq[*pg_query.Node] {
	return func(yield func(*pg_query.Node) bool) {
		more := root != nil
		var visit func(protoreflect.Message)
		visit = func(m protoreflect.Message) {
			if node, ok := m.Interface().(*pg_query.Node); ok && more {
				more = yield(node)
			}
			if more {
				eachChild(m, visit)
			}
		}
		visit(root.ProtoReflect())
	}
}

// eachChild calls visit for every message directly inside m.
func eachChild(m protoreflect.Message, visit func(protoreflect.Message)) {
	m.Range(func(field protoreflect.FieldDescriptor, v protoreflect.Value) bool {
		switch {
		case field.Message() == nil:
		case field.IsList():
			for i := range v.List().Len() {
				visit(v.List().Get(i).Message())
			}
		default:
			visit(v.Message())
		}
		return true
	})
}

func clearLocations(m protoreflect.Message) {
	if field := m.Descriptor().Fields().ByName("location"); field != nil && field.Kind() == protoreflect.Int32Kind {
		m.Set(field, protoreflect.ValueOfInt32(-1))
	}
	eachChild(m, clearLocations)
}

// messageDepth returns the length of the longest path down from m.
func messageDepth(m protoreflect.Message) int {
	deepest := 0
	eachChild(m, func(child protoreflect.Message) { deepest = max(deepest, messageDepth(child)) })
	return deepest + 1
}
