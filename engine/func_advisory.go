package engine

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn"
	"cdbquota/engine/types"
)

func advisoryFunctions() []fn.Function {
	functions := []fn.Function{ofSession("pg_advisory_unlock_all", types.Void, unlockAllAdvisory)}
	for _, key := range [][]*types.Type{{types.Int8}, {types.Int4, types.Int4}} {
		for _, suffix := range []string{"", "_shared"} {
			shared := suffix != ""
			functions = append(functions,
				ofSession("pg_advisory_lock"+suffix, types.Void, lockAdvisory(txn.Advisory{Shared: shared, Session: true}), key...),
				ofSession("pg_advisory_xact_lock"+suffix, types.Void, lockAdvisory(txn.Advisory{Shared: shared}), key...),
				ofSession("pg_try_advisory_lock"+suffix, types.Bool, lockAdvisory(txn.Advisory{Shared: shared, Session: true, Try: true}), key...),
				ofSession("pg_try_advisory_xact_lock"+suffix, types.Bool, lockAdvisory(txn.Advisory{Shared: shared, Try: true}), key...),
				ofSession("pg_advisory_unlock"+suffix, types.Bool, unlockAdvisory(shared), key...),
			)
		}
	}
	return functions
}

func advisoryKey(args []types.Value) txn.AdvisoryKey {
	if len(args) == 1 {
		return txn.AdvisoryKey{ID: args[0].Int()}
	}
	return txn.AdvisoryKey{ID: args[0].Int()<<32 | int64(uint32(args[1].Int())), Pair: true}
}

func lockAdvisory(kind txn.Advisory) sessionFunc {
	return func(s *Session, args []types.Value) (_ types.Value, err error) {
		request, locked := kind, true
		request.Key = advisoryKey(args)
		if !s.dryRun {
			locked, err = s.tx().LockAdvisory(s.Context(), request)
		}
		if request.Try {
			return types.NewBool(locked), err
		}
		return void, err
	}
}

func unlockAdvisory(shared bool) sessionFunc {
	return func(s *Session, args []types.Value) (types.Value, error) {
		held := s.dryRun || s.tables.UnlockAdvisory(advisoryKey(args), shared)
		if !held {
			s.warn(sqlerr.GeneralWarning, "you don't own that advisory lock")
		}
		return types.NewBool(held), nil
	}
}

func unlockAllAdvisory(s *Session, _ []types.Value) (types.Value, error) {
	if !s.dryRun {
		s.tables.UnlockAllAdvisory()
	}
	return void, nil
}
