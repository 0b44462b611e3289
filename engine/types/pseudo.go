package types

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
