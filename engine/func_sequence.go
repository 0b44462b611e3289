package engine

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

func sequenceFunctions() []fn.Function {
	return []fn.Function{
		ofSession("nextval", types.Int8, nextval, types.RegClass),
		ofSession("setval", types.Int8, setval, types.RegClass, types.Int8),
		ofSession("setval", types.Int8, setval, types.RegClass, types.Int8, types.Bool),
		ofSession("currval", types.Int8, func(s *Session, args []types.Value) (types.Value, error) {
			n, err := s.tables.CurrVal(uint32(args[0].Int()))
			return types.NewInt(n), err
		}, types.RegClass),
		ofSession("lastval", types.Int8, func(s *Session, _ []types.Value) (types.Value, error) {
			n, err := s.tables.LastVal()
			return types.NewInt(n), err
		}),
	}
}

func nextval(s *Session, args []types.Value) (types.Value, error) {
	oid := uint32(args[0].Int())
	if err := s.checkFunctionWrite("nextval()", oid); err != nil {
		return types.Null, err
	}
	n, err := s.tx().NextVal(s.Context(), oid)
	return types.NewInt(n), err
}

func setval(s *Session, args []types.Value) (types.Value, error) {
	oid := uint32(args[0].Int())
	if err := s.checkFunctionWrite("setval()", oid); err != nil {
		return types.Null, err
	}
	called := len(args) < 3 || args[2].Bool()
	return args[1], s.tx().SetVal(s.Context(), oid, args[1].Int(), called)
}

// checkFunctionWrite guards the writes to a relation that a plain SELECT can make.
func (s *Session) checkFunctionWrite(command string, oid uint32) error {
	if s.ReadOnly() {
		if rel := s.Schema().ByOID(oid); rel != nil && rel.Namespace != schema.Temp {
			return errReadOnly(command)
		}
	}
	if s.mayWrite || s.dryRun {
		return nil
	}
	if s.mayWrite = s.role().Writes; !s.mayWrite {
		return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for %s", command)
	}
	return nil
}
