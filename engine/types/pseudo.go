package types

import (
	"cdbquota/engine/sqlerr"
)

// The pseudo types.
var (
	Unknown            = define(&Type{OID: 705, Name: "unknown", SQLName: "unknown", Category: CategoryUnknown, Len: -2}, 0)
	Void               = define(&Type{OID: 2278, Name: "void", SQLName: "void", Category: CategoryPseudo, Len: 4}, 0)
	Record             = define(&Type{OID: 2249, Name: "record", SQLName: "record", Category: CategoryPseudo, Len: -1}, 2287)
	Any                = define(&Type{OID: 2276, Name: "any", SQLName: `"any"`, Category: CategoryPseudo, Len: 4}, 0)
	AnyElement         = define(&Type{OID: 2283, Name: "anyelement", SQLName: "anyelement", Category: CategoryPseudo, Len: 4}, 0)
	AnyArray           = define(&Type{OID: 2277, Name: "anyarray", SQLName: "anyarray", Category: CategoryPseudo, Len: -1}, 0)
	AnyNonArray        = define(&Type{OID: 2776, Name: "anynonarray", SQLName: "anynonarray", Category: CategoryPseudo, Len: 4}, 0)
	AnyCompatible      = define(&Type{OID: 5077, Name: "anycompatible", SQLName: "anycompatible", Category: CategoryPseudo, Len: 4}, 0)
	AnyCompatibleArray = define(&Type{OID: 5078, Name: "anycompatiblearray", SQLName: "anycompatiblearray", Category: CategoryPseudo, Len: -1}, 0)
)

func init() {
	setStringCodec(Unknown)
	setStringCodec(Void)
	Void.ParseText = func(*Env, string) (Value, error) { return NewString(""), nil }
	Void.AppendText = func(_ *Env, buf []byte, _ Value) []byte { return buf }
	Void.AppendBinary, Void.Compare, Void.AppendKey = Void.AppendText, nil, nil
	complete(Unknown, Void)

	// The only value of a polymorphic type is NULL, which is never printed.
	for _, t := range []*Type{Any, AnyElement, AnyArray, AnyNonArray, AnyCompatible, AnyCompatibleArray} {
		t.ParseText = func(*Env, string) (Value, error) { return Null, errNoInput(t) }
		t.ParseBinary = func(*Env, []byte) (Value, error) { return Null, errNoInput(t) }
		t.AppendText, t.AppendBinary = Void.AppendText, Void.AppendText
	}
}

func errNoInput(t *Type) error {
	return sqlerr.New(sqlerr.FeatureNotSupported, "cannot accept a value of type %s", t.Name)
}
