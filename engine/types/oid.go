package types

import (
	"math"
	"strings"

	"cdbquota/engine/sqlerr"
)

// The object identifier types.
var (
	OID          = define(&Type{OID: 26, Name: "oid", SQLName: "oid", Category: CategoryNumeric, Len: 4, Preferred: true}, 1028)
	RegProc      = define(&Type{OID: 24, Name: "regproc", SQLName: "regproc", Category: CategoryNumeric, Len: 4}, 1008)
	RegProcedure = define(&Type{OID: 2202, Name: "regprocedure", SQLName: "regprocedure", Category: CategoryNumeric, Len: 4}, 2207)
	RegOper      = define(&Type{OID: 2203, Name: "regoper", SQLName: "regoper", Category: CategoryNumeric, Len: 4}, 2208)
	RegOperator  = define(&Type{OID: 2204, Name: "regoperator", SQLName: "regoperator", Category: CategoryNumeric, Len: 4}, 2209)
	RegClass     = define(&Type{OID: 2205, Name: "regclass", SQLName: "regclass", Category: CategoryNumeric, Len: 4}, 2210)
	RegType      = define(&Type{OID: 2206, Name: "regtype", SQLName: "regtype", Category: CategoryNumeric, Len: 4}, 2211)
	RegNamespace = define(&Type{OID: 4089, Name: "regnamespace", SQLName: "regnamespace", Category: CategoryNumeric, Len: 4}, 4090)
	RegRole      = define(&Type{OID: 4096, Name: "regrole", SQLName: "regrole", Category: CategoryNumeric, Len: 4}, 4097)
	RegConfig    = define(&Type{OID: 3734, Name: "regconfig", SQLName: "regconfig", Category: CategoryNumeric, Len: 4}, 3735)
	RegCollation = define(&Type{OID: 4191, Name: "regcollation", SQLName: "regcollation", Category: CategoryNumeric, Len: 4}, 4192)
)

// RegTypes lists the types that show an OID as the name of its object.
var RegTypes = []*Type{
	RegProc, RegProcedure, RegOper, RegOperator, RegClass, RegType, RegNamespace, RegRole, RegConfig, RegCollation,
}

func init() {
	setUint32Codec(OID)
	complete(OID)
	for _, t := range RegTypes {
		setUint32Codec(t)
		t.ParseText = func(env *Env, text string) (Value, error) { return parseReg(t, env.orDefault().Names, text) }
		t.AppendText = func(env *Env, buf []byte, v Value) []byte { return appendReg(t, env.orDefault().Names, buf, v) }
		complete(t)
	}
}

// setUint32Codec makes t an unsigned 32-bit number, which a negative input wraps into.
func setUint32Codec(t *Type) {
	t.ParseText = func(_ *Env, text string) (Value, error) {
		v, err := parseInteger(t, text, 64)
		if v.num < math.MinInt32 || v.num > math.MaxUint32 {
			return Null, errTextOutOfRange(t, text)
		}
		return NewInt(int64(uint32(v.num))), err
	}
	t.AppendText = appendInteger
	setIntegerWire(t, unsigned(32))
}

// writesDashForZero is false where "-" would be the name of an operator.
func writesDashForZero(t *Type) bool { return t != RegOper && t != RegOperator }

func parseReg(t *Type, names Names, text string) (Value, error) {
	switch {
	case text == "-" && writesDashForZero(t):
		return NewInt(0), nil
	case text != "" && strings.TrimLeft(text, "0123456789") == "":
		return OID.ParseText(nil, text)
	case names == nil:
		return Null, sqlerr.Unsupported("a %s name outside a connection", t.Name)
	}
	oid, err := names.OIDOf(t, text)
	return NewInt(int64(oid)), err
}

func appendReg(t *Type, names Names, buf []byte, v Value) []byte {
	if v.num == 0 && writesDashForZero(t) {
		return append(buf, '-')
	}
	if names != nil {
		if name, ok := names.NameOf(t, uint32(v.num)); ok {
			return append(buf, name...)
		}
	}
	return appendInteger(nil, buf, v)
}
