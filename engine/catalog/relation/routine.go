package relation

import (
	"slices"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/define"
	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

const (
	internalLanguageOID = 12
	// setRowsEstimate is what PostgreSQL assumes of a set-returning function.
	setRowsEstimate = 1000
)

var volatilities = map[fn.Volatility]string{fn.Immutable: "i", fn.Stable: "s", fn.Volatile: "v"}

func pgLanguage(b *builder) {
	b.add(row{"oid": datum.Int(internalLanguageOID), "lanname": datum.Text("internal"), "lanowner": operatorOID})
}

func routineKind(f *fn.Function) string {
	switch {
	case f.Aggregate != nil:
		return "a"
	case f.Window:
		return "w"
	}
	return "f"
}

func pgProc(b *builder) {
	for _, f := range b.set.Functions {
		r := row{
			"oid": datum.Int(f.OID), "proname": datum.Text(f.Name), "pronamespace": b.namespaceOID(f.Schema),
			"proowner": operatorOID, "prolang": datum.Int(internalLanguageOID), "procost": types.NewFloat(1),
			"prokind": datum.Letter(routineKind(f)), "proisstrict": types.NewBool(!f.CalledOnNull),
			"provolatile": datum.Letter(volatilities[f.Volatility]), "proparallel": datum.Letter("u"),
			"prorettype": datum.Int(f.Returns.OID), "prosrc": datum.Text(f.Name),
		}
		if f.Rows != nil {
			r["proretset"], r["prorows"] = datum.True, types.NewFloat(setRowsEstimate)
		}
		if f.Variadic {
			r["provariadic"] = datum.Int(f.Args[len(f.Args)-1].Type.OID)
		}
		b.add(r, b.argumentColumns(f))
	}
}

func (b *builder) argumentColumns(f *fn.Function) row {
	parameters := define.Parameters(f)
	defaults := b.printer().ArgumentDefaults(f)
	r := row{
		"pronargs": datum.Int(len(f.Args)), "proargtypes": datum.Vector(datum.Each(object.ArgOIDs(f), datum.Int)),
		"pronargdefaults": datum.Int(len(defaults)), "proargdefaults": datum.TextOrNull(define.List(defaults)),
	}
	if slices.ContainsFunc(parameters, func(p define.Parameter) bool { return p.Mode != define.In }) {
		r["proallargtypes"] = types.NewList(datum.Each(parameters, func(p define.Parameter) types.Value { return datum.Int(p.Type.OID) }))
		r["proargmodes"] = types.NewList(datum.Each(parameters, func(p define.Parameter) types.Value { return datum.Letter(p.Mode) }))
	}
	if slices.ContainsFunc(parameters, func(p define.Parameter) bool { return p.Name != "" }) {
		r["proargnames"] = types.NewList(datum.Each(parameters, func(p define.Parameter) types.Value { return datum.Text(p.Name) }))
	}
	return r
}

func pgAggregate(b *builder) {
	for _, f := range b.set.Functions {
		if f.Aggregate != nil {
			b.add(row{
				"aggfnoid": datum.Int(f.OID), "aggkind": datum.Letter("n"), "aggtranstype": datum.Int(f.Returns.OID),
				"aggfinalmodify": datum.Letter("r"), "aggmfinalmodify": datum.Letter("r"),
			})
		}
	}
}

func pgOperator(b *builder) {
	for _, f := range b.set.Operators {
		sides := row{"oprkind": datum.Letter("l")}
		if len(f.Args) == 2 {
			sides = row{"oprkind": datum.Letter("b"), "oprleft": datum.Int(f.Args[0].Type.OID)}
		}
		b.add(row{
			"oid": datum.Int(f.OID), "oprname": datum.Text(f.Name), "oprnamespace": b.namespaceOID(f.Schema), "oprowner": operatorOID,
			"oprright": datum.Int(f.Args[len(f.Args)-1].Type.OID), "oprresult": datum.Int(f.Returns.OID),
		}, sides)
	}
}
