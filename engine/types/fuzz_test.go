package types_test

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// eachLiteral visits the sample texts, with the type of each.
func eachLiteral(f *testing.F, visit func(typ *types.Type, text string)) {
	file, err := os.ReadFile("testdata/literals.txt")
	if err != nil {
		f.Fatal(err)
	}
	for line := range strings.Lines(string(file)) {
		if fields := strings.Split(strings.TrimSuffix(line, "\n"), "|"); line[0] != '#' {
			for _, text := range fields[1:] {
				visit(types.ByName(fields[0]), text)
			}
		}
	}
	for _, text := range geometries {
		visit(types.Geometry, text)
		visit(types.Geography, text)
	}
	visit(types.Box2D, "BOX(1 2,3 4)")
	visit(types.Box3D, "BOX3D(1 2 3,4 5 6)")
	visit(pair, `("a ""b""","{1.5,NULL}")`)
	visit(pair.Array, `{"(a,)",NULL}`)
}

// fuzzedType returns nil for an unknown name.
func fuzzedType(name string) *types.Type {
	if typ, ok := map[string]*types.Type{pair.Name: pair, pair.Array.Name: pair.Array}[name]; ok {
		return typ
	}
	return types.ByName(name)
}

// checkInput fails for an error with no SQLSTATE, and for a value that changes when it is printed and read.
func checkInput(t *testing.T, typ *types.Type, v types.Value, err error) {
	if err != nil {
		if sqlerr.From(err).Code == sqlerr.InternalError {
			t.Fatalf("no SQLSTATE: %v", err)
		}
		return
	}
	text := typ.Text(nil, v)
	if again, err := typ.ParseText(nil, text); err != nil || typ.Text(nil, again) != text {
		t.Fatalf("%s %q cannot be read back: %v", typ.Name, text, err)
	}
}

func FuzzLiteral(f *testing.F) {
	eachLiteral(f, func(typ *types.Type, text string) { f.Add(typ.Name, text) })
	f.Fuzz(func(t *testing.T, name, text string) {
		if typ := fuzzedType(name); typ != nil {
			v, err := typ.ParseText(nil, text)
			checkInput(t, typ, v, err)
		}
	})
}

func FuzzBinary(f *testing.F) {
	eachLiteral(f, func(typ *types.Type, text string) {
		if v, err := typ.ParseText(nil, text); err == nil && len(text) < 100 {
			f.Add(typ.Name, typ.AppendBinary(nil, nil, v))
		}
	})
	f.Fuzz(func(t *testing.T, name string, data []byte) {
		if typ := fuzzedType(name); typ != nil {
			v, err := typ.ParseBinary(nil, data)
			checkInput(t, typ, v, err)
		}
	})
}

func FuzzStoredRow(f *testing.F) {
	eachLiteral(f, func(typ *types.Type, text string) {
		if v, err := typ.ParseText(nil, text); err == nil && !strings.Contains(text, "e131071") {
			stored := types.AppendRow(nil, []types.Value{v, types.Null, v})
			f.Add(stored)
			f.Add(stored[:len(stored)-1])
		}
	})
	f.Add(bytes.Repeat([]byte{6, 1, 2, 2}, 5000)) // arrays within arrays
	f.Fuzz(func(t *testing.T, data []byte) {
		row, again := make([]types.Value, 3), make([]types.Value, 3)
		if err := types.DecodeRow(string(data), row); err != nil {
			if !sqlerr.Is(err, sqlerr.DataCorrupted) {
				t.Fatalf("damage is reported as %v", err)
			}
			return
		}
		stored := types.AppendRow(nil, row)
		if err := types.DecodeRow(string(stored), again); err != nil || !bytes.Equal(types.AppendRow(nil, again), stored) {
			t.Fatalf("%x changes when it is read and written: %v", stored, err)
		}
	})
}
