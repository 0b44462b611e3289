package text

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// registerAddresses adds what monitoring queries apply to a client's address.
func registerAddresses(r *fn.Registry) {
	host := func(args []types.Value) types.Value { return types.NewString(args[0].Inet().Addr().String()) }
	maskLength := func(args []types.Value) types.Value { return types.NewInt(int64(args[0].Inet().Bits())) }
	r.AddFunctions(fn.Scalar("host", text, fn.Total(host), types.Inet), fn.Scalar("masklen", integer, fn.Total(maskLength), types.Inet))
}
