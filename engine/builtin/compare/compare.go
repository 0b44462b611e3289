// Package compare holds the comparison operators of every type that has an order.
package compare

import (
	"cmp"
	"slices"
	"time"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/zone"
)

// operator says what a symbol answers when the left side is less, equal and greater.
type operator struct {
	symbol  string
	answers [3]bool
}

var (
	equality = []operator{{"=", [3]bool{false, true, false}}, {"<>", [3]bool{true, false, true}}}
	all      = append([]operator{
		{"<", [3]bool{true, false, false}}, {"<=", [3]bool{true, true, false}},
		{">", [3]bool{false, false, true}}, {">=", [3]bool{false, true, true}},
	}, equality...)
)

func (op operator) answer(order int) types.Value {
	return types.NewBool(op.answers[cmp.Compare(order, 0)+1])
}

// Register adds the comparison operators, num_nulls and num_nonnulls.
func Register(r *fn.Registry) {
	for _, t := range types.All() {
		for _, op := range ownOperators(t) {
			addPlain(r, op, t, t)
		}
	}
	for _, op := range all {
		// The members of each of these families share a representation and an order.
		for _, family := range [][]*types.Type{
			{types.Int2, types.Int4, types.Int8}, {types.Float4, types.Float8}, {types.Text, types.Name},
		} {
			eachMixedPair(family, func(left, right *types.Type) { addPlain(r, op, left, right) })
		}
		eachMixedPair([]*types.Type{types.Date, types.Timestamp, types.Timestamptz}, func(left, right *types.Type) {
			addMoments(r, op, left, right)
		})
		addContainer(r, op, types.AnyArray, compareArrays)
		addContainer(r, op, types.Record, compareRecords)
	}
	for _, op := range equality {
		addPlain(r, op, types.XID, types.Int4)
	}
	r.AddFunctions(countWhereNull("num_nulls", true), countWhereNull("num_nonnulls", false))
}

// ownOperators is empty for a type that borrows another's through an implicit cast.
func ownOperators(t *types.Type) []operator {
	borrowers := []*types.Type{types.Varchar, types.Unknown, types.NodeTree, types.Int2Vector}
	switch {
	case t.Compare == nil, t.IsArray(), t.IsRow(), slices.Contains(borrowers, t), slices.Contains(types.RegTypes, t):
		return nil
	case t == types.XID, t == types.ACLItem:
		return equality
	}
	return all
}

func eachMixedPair(family []*types.Type, visit func(left, right *types.Type)) {
	for _, left := range family {
		for _, right := range family {
			if left != right {
				visit(left, right)
			}
		}
	}
}

func addPlain(r *fn.Registry, op operator, left, right *types.Type) {
	r.AddOperators(fn.Scalar(op.symbol, types.Bool, func(_ *fn.Call, args []types.Value) (types.Value, error) {
		return op.answer(left.Compare(args[0], args[1])), nil
	}, left, right))
}

// addMoments compares without casting, as a date may lie beyond every timestamp.
func addMoments(r *fn.Registry, op operator, left, right *types.Type) {
	zoned := left == types.Timestamptz || right == types.Timestamptz
	f := fn.Scalar(op.symbol, types.Bool, func(c *fn.Call, args []types.Value) (types.Value, error) {
		loc := time.UTC
		if zoned {
			loc = c.Session.Env().Location()
		}
		leftInfinity, leftInstant := position(left, args[0], loc)
		rightInfinity, rightInstant := position(right, args[1], loc)
		return op.answer(cmp.Or(cmp.Compare(leftInfinity, rightInfinity), leftInstant.Compare(rightInstant))), nil
	}, left, right)
	if zoned {
		f = f.Stable()
	}
	r.AddOperators(f)
}

// position returns the sign of an infinite value, or else the instant.
func position(t *types.Type, v types.Value, loc *time.Location) (infinity int, instant time.Time) {
	switch {
	case v.IsInfiniteTime() || t == types.Date && v.IsInfiniteDate():
		return cmp.Compare(v.Int(), 0), time.Time{}
	case t == types.Date:
		return 0, zone.Instant(v.Date(), loc)
	case t == types.Timestamp:
		return 0, zone.Instant(v.Time(), loc)
	}
	return 0, v.Time()
}

func addContainer(r *fn.Registry, op operator, t *types.Type, compare func(t *types.Type, a, b types.Value) (int, error)) {
	r.AddOperators(fn.Scalar(op.symbol, types.Bool, func(c *fn.Call, args []types.Value) (types.Value, error) {
		order, err := compare(c.ArgTypes[0], args[0], args[1])
		return op.answer(order), err
	}, t, t))
}

func compareArrays(t *types.Type, a, b types.Value) (int, error) {
	if t.Compare == nil {
		return 0, types.ErrNoOrder(t)
	}
	return t.Compare(a, b), nil
}

func compareRecords(_ *types.Type, a, b types.Value) (int, error) {
	left, right := a.Row().Type.Fields, b.Row().Type.Fields
	if len(left) != len(right) {
		return 0, sqlerr.New(sqlerr.DatatypeMismatch, "cannot compare record types with different numbers of columns")
	}
	for i, field := range left {
		if other := right[i].Type; field.Type.OID != other.OID {
			return 0, sqlerr.New(sqlerr.DatatypeMismatch,
				"cannot compare dissimilar column types %s and %s at record column %d", field.Type.SQLName, other.SQLName, i+1)
		}
		if field.Type.Compare == nil {
			return 0, types.ErrNoOrder(field.Type)
		}
	}
	return types.Record.Compare(a, b), nil
}

func countWhereNull(name string, null bool) fn.Function {
	return fn.Scalar(name, types.Int4, fn.Total(func(args []types.Value) types.Value {
		var count int64
		for _, arg := range args {
			if arg.IsNull() == null {
				count++
			}
		}
		return types.NewInt(count)
	}), types.Any).Spread().OnNull()
}
