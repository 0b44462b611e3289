package parse

import "google.golang.org/protobuf/reflect/protoreflect"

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
