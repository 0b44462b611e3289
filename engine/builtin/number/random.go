package number

import (
	cryptorand "crypto/rand"
	"math/rand/v2"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

func registerRandom(r *fn.Registry) {
	r.AddFunctions(
		fn.Scalar("random", types.Float8, fn.Total(func([]types.Value) types.Value { return types.NewFloat(rand.Float64()) })).Volatile(),
		fn.Scalar("gen_random_uuid", types.UUID, randomUUID).Volatile(),
	)
}

// randomUUID returns one of version 4, as RFC 9562 lays it out.
func randomUUID(*fn.Call, []types.Value) (types.Value, error) {
	var id [16]byte
	_, err := cryptorand.Read(id[:])
	id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80
	return types.NewString(string(id[:])), err
}
