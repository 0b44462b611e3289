package relation

import (
	"fmt"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/catalog/define"
	"cdbquota/engine/fn"
)

func (b *builder) specificallyNamed(f *fn.Function) row {
	return b.named("specific", f.Schema, fmt.Sprintf("%s_%d", f.Name, f.OID))
}

func routines(b *builder) {
	for _, f := range b.set.Functions {
		r := row{
			"data_type": standardTypeName(f.Returns), "dtd_identifier": digits(0), "routine_body": datum.Text("EXTERNAL"),
			"external_language": datum.Text("INTERNAL"), "parameter_style": datum.Text("GENERAL"),
			"is_deterministic": datum.YesNo(f.Volatility == fn.Immutable), "sql_data_access": datum.Text("MODIFIES"),
			"is_null_call": datum.YesNo(!f.CalledOnNull), "schema_level_routine": datum.YesNo(true),
			"max_dynamic_result_sets": datum.Int(0), "security_type": datum.Text("INVOKER"), "as_locator": no, "is_udt_dependent": no,
		}
		if routineKind(f) == "f" {
			r["routine_type"] = datum.Text("FUNCTION")
		}
		b.add(b.specificallyNamed(f), b.named("routine", f.Schema, f.Name), b.named("type_udt", f.Returns.Schema, f.Returns.Name), r)
	}
}

func parameters(b *builder) {
	for _, f := range b.set.Functions {
		for i, p := range define.Parameters(f) {
			mode := "OUT"
			if p.IsInput() {
				mode = "IN"
			}
			b.add(b.specificallyNamed(f), b.nameType(p.Type), row{
				"ordinal_position": attnum(i), "parameter_mode": datum.Text(mode), "parameter_name": datum.TextOrNull(p.Name),
				"is_result": no, "as_locator": no, "dtd_identifier": digits(int64(i + 1)),
				"parameter_default": datum.TextOrNull(b.printer().ParameterDefault(p)),
			})
		}
	}
}
