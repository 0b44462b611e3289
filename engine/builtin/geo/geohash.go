package geo

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// geohash names the cell around the middle of a geometry. Unless a length is
// given, it is the smallest cell that holds all of it.
func geohash(c *fn.Call, args []types.Value) (types.Value, error) {
	const (
		alphabet    = "0123456789bcdefghjkmnpqrstuvwxyz"
		pointLength = 20
	)
	box, ok := args[0].Shape().Bounds()
	if !ok {
		return types.Null, nil
	}
	if !(box.Min[0] >= -180 && box.Max[0] <= 180 && box.Min[1] >= -90 && box.Max[1] <= 90) {
		return types.Null, invalid("a geohash needs coordinates in degrees")
	}
	length, enclose := args[1].Int(), args[1].Int() <= 0
	if enclose {
		length = pointLength
	}
	if err := c.Session.Fits(length); err != nil {
		return types.Null, err
	}
	low, high := [2]float64{-180, -90}, [2]float64{180, 90}
	var hash []byte
	// Each bit halves the cell, by longitude and by latitude in turn, and five make a character.
	for bit, digit := 0, 0; int64(len(hash)) < length; bit++ {
		axis := bit % 2
		middle := (low[axis] + high[axis]) / 2
		if enclose && box.Min[axis] < middle && box.Max[axis] >= middle {
			break
		}
		if digit *= 2; (box.Min[axis]+box.Max[axis])/2 >= middle {
			low[axis], digit = middle, digit+1
		} else {
			high[axis] = middle
		}
		if bit%5 == 4 {
			hash, digit = append(hash, alphabet[digit]), 0
		}
	}
	return types.NewString(string(hash)), nil
}
