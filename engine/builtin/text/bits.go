package text

import (
	"math/bits"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// cell is a byte or a bit of a byte string, by its width. Bits count from the right in each byte.
type cell int64

const (
	bitCell  cell = 1
	byteCell cell = 8
)

func registerBits(r *fn.Registry) {
	r.AddFunctions(
		fn.Scalar("get_byte", integer, fn.Binary(byteCell.get), bytea, integer),
		fn.Scalar("get_bit", integer, fn.Binary(bitCell.get), bytea, types.Int8),
		fn.Scalar("set_byte", bytea, byteCell.set, bytea, integer, integer),
		fn.Scalar("set_bit", bytea, bitCell.set, bytea, types.Int8, integer),
		fn.Scalar("bit_count", types.Int8, fn.Total(countBits), bytea),
	)
}

// locate returns the byte that holds the nth cell, and how far the cell is shifted in it.
func (width cell) locate(data string, n int64) (index, shift int64, err error) {
	if count := int64(len(data)) * 8 / int64(width); n < 0 || n >= count {
		return 0, 0, sqlerr.New(sqlerr.ArraySubscriptError, "index %d out of valid range, 0..%d", n, count-1)
	}
	return n * int64(width) / 8, n * int64(width) % 8, nil
}

func (width cell) mask() byte { return 0xff >> (8 - width) }

func (width cell) get(data, n types.Value) (types.Value, error) {
	index, shift, err := width.locate(data.Str(), n.Int())
	if err != nil {
		return types.Null, err
	}
	return types.NewInt(int64(data.Str()[index] >> shift & width.mask())), nil
}

func (width cell) set(_ *fn.Call, args []types.Value) (types.Value, error) {
	index, shift, err := width.locate(args[0].Str(), args[1].Int())
	if err != nil {
		return types.Null, err
	}
	if width == bitCell && args[2].Int()&^1 != 0 {
		return types.Null, invalid("new bit must be 0 or 1")
	}
	data := []byte(args[0].Str())
	data[index] = data[index]&^(width.mask()<<shift) | byte(args[2].Int())<<shift
	return types.NewString(string(data)), nil
}

func countBits(args []types.Value) types.Value {
	var count int
	for _, b := range []byte(args[0].Str()) {
		count += bits.OnesCount8(b)
	}
	return types.NewInt(int64(count))
}
