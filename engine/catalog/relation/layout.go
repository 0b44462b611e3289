package relation

import (
	"embed"
	"fmt"
	"strconv"
	"strings"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

//go:embed data
var data embed.FS

// dataFile returns an embedded file.
func dataFile(name string) string {
	content, err := data.ReadFile("data/" + name)
	if err != nil {
		panic(err)
	}
	return string(content)
}

// layout is the declaration of one relation. The file data/NAMESPACE.txt has,
// for each, a line "table|view NAME OID" and then indented columns, written
// name:type or name:type(modifier), with a ! after those that are never NULL.
type layout struct {
	view  fn.View
	place map[string]int
	// blank has NULL where that is allowed, and zero values elsewhere.
	blank []types.Value
}

// readLayouts panics on a malformed file, which is part of the program.
func readLayouts(namespace string) []*layout {
	var layouts []*layout
	for line := range strings.Lines(dataFile(namespace + ".txt")) {
		words := strings.Fields(line)
		if line[0] == ' ' {
			for _, word := range words {
				layouts[len(layouts)-1].addColumn(word)
			}
			continue
		}
		oid, err := strconv.ParseUint(words[2], 10, 32)
		if err != nil {
			panic(err)
		}
		view := fn.View{OID: uint32(oid), Schema: namespace, Name: words[1], IsTable: words[0] == "table"}
		layouts = append(layouts, &layout{view: view, place: map[string]int{}})
	}
	return layouts
}

func (l *layout) addColumn(word string) {
	word, notNull := strings.CutSuffix(word, "!")
	name, typeName, _ := strings.Cut(word, ":")
	typeName, modifier, hasModifier := strings.Cut(strings.TrimSuffix(typeName, ")"), "(")
	field := types.NewField(name, types.ByName(typeName))
	if field.Type == nil {
		panic(fmt.Sprintf("%s.%s has the unknown type %s", l.view.Name, name, typeName))
	}
	if hasModifier {
		var err error
		if field.Typmod, err = field.Type.Modifier.Parse([]string{modifier}); err != nil {
			panic(err)
		}
	}
	blank := types.Null
	if notNull {
		blank = zeroOf(field.Type)
	}
	l.place[name] = len(l.blank)
	l.view.Columns, l.blank = append(l.view.Columns, field), append(l.blank, blank)
}

func zeroOf(t *types.Type) types.Value {
	switch {
	case t.Elem != nil:
		return types.NewList(nil)
	case t == types.Float4:
		return types.NewFloat(0)
	case t.Len == -1 || t == types.Name:
		return types.NewString("")
	}
	return types.NewInt(0)
}
