package bind

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/plan"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// The bits of WindowDef.FrameOptions in use. Each bit for a frame's end is the
// one after that for its start.
const (
	frameGiven              = 0x1
	frameRows               = 0x4
	frameGroups             = 0x8
	frameUnboundedPreceding = 0x20
	frameUnboundedFollowing = 0x80
	frameOffsetPreceding    = 0x800
	frameExcludeCurrentRow  = 0x8000
	frameExcludeGroup       = 0x10000
	frameExcludeTies        = 0x20000
)

// window is what OVER says.
type window struct {
	partition, order []exec.SortKey
	options          int32
	start, end       *exec.Expr // the frame's offsets
}

func (w *window) sameShape(o *window) bool {
	if w == nil || o == nil {
		return w == o
	}
	return len(w.partition) == len(o.partition) && sameDirections(w.order, o.order) &&
		w.options == o.options && exec.Equal(w.start, o.start) && exec.Equal(w.end, o.end)
}

// defineWindows checks a WINDOW clause. Each use binds its window again.
func (b *binder) defineWindows(nodes []*pg_query.Node) {
	for _, node := range nodes {
		def := node.GetWindowDef()
		if slices.ContainsFunc(b.level.windows, func(other *pg_query.WindowDef) bool { return other.Name == def.Name }) {
			panic(b.errorf(def.Location, sqlerr.WindowingError, `window "%s" is already defined`, def.Name))
		}
		b.windowDefinition(def)
		b.level.windows = append(b.level.windows, def)
	}
}

func (b *binder) window(over *pg_query.WindowDef) *window {
	if over.Name != "" {
		return b.namedWindow(over.Name, over.Location)
	}
	return b.windowDefinition(over)
}

func (b *binder) namedWindow(name string, location int32) *window {
	for _, def := range b.level.windows {
		if def.Name == name {
			b.grow(1)
			return b.windowDefinition(def)
		}
	}
	panic(b.errorf(location, sqlerr.UndefinedObject, `window "%s" does not exist`, name))
}

func (b *binder) windowDefinition(def *pg_query.WindowDef) *window {
	w := &window{}
	if def.Refname != "" {
		w = b.namedWindow(def.Refname, def.Location)
		if def.PartitionClause != nil || def.OrderClause != nil && w.order != nil || w.options&frameGiven != 0 {
			panic(b.errorf(def.Location, sqlerr.WindowingError, `cannot override the partition, order or frame of window "%s"`, def.Refname))
		}
	}
	within := clause{name: "window definitions", aggregates: true}
	for _, node := range def.PartitionClause {
		w.partition = append(w.partition, exec.SortKey{Expr: b.comparable(b.in(within, node), "an equality")})
	}
	for _, node := range def.OrderClause {
		w.order = append(w.order, b.sortKey(node.GetSortBy(), b.in(within, node.GetSortBy().Node)))
	}
	if w.options = def.FrameOptions; w.options&frameGroups != 0 && w.order == nil {
		panic(b.errorf(def.Location, sqlerr.WindowingError, "GROUPS mode requires an ORDER BY clause"))
	}
	w.start, w.end = b.frameOffset(w, def.StartOffset), b.frameOffset(w, def.EndOffset)
	return w
}

func (b *binder) frameOffset(w *window, node *pg_query.Node) *exec.Expr {
	if node == nil {
		return nil
	}
	e := b.rowless(node, "a window frame")
	if w.options&(frameRows|frameGroups) != 0 {
		return b.argument(e, types.Int8, "ROWS or GROUPS")
	}
	if len(w.order) != 1 {
		panic(b.errorf(e.Location, sqlerr.WindowingError, "RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column"))
	}
	key := w.order[0].Expr.Type
	want := map[*types.Type]*types.Type{
		types.Int2: types.Int8, types.Int4: types.Int8, types.Int8: types.Int8,
		types.Numeric: types.Numeric, types.Float4: types.Float8, types.Float8: types.Float8,
		types.Date: types.Interval, types.Timestamp: types.Interval, types.Timestamptz: types.Interval, types.Interval: types.Interval,
	}[key]
	if want == nil || !b.castsImplicitly(e, want) {
		panic(b.refusal(e.Location, "RANGE with an offset of type %s for a column of type %s", e.Type.SQLName, key.SQLName))
	}
	return b.implicit(e, want)
}

// frame completes a window's frame, now that its order is a list of columns.
func (b *binder) frame(w *window, order []exec.SortKey) exec.Frame {
	f := exec.Frame{
		Unit: map[int32]exec.FrameUnit{frameRows: exec.FrameRows, frameGroups: exec.FrameGroups}[w.options&(frameRows|frameGroups)],
		Exclude: map[int32]exec.Exclusion{
			frameExcludeCurrentRow: exec.ExcludeCurrentRow, frameExcludeGroup: exec.ExcludeGroup, frameExcludeTies: exec.ExcludeTies,
		}[w.options&(frameExcludeCurrentRow|frameExcludeGroup|frameExcludeTies)],
	}
	edge := func(options int32, offset *exec.Expr) exec.FrameEdge {
		e := exec.FrameEdge{
			Unbounded: options&(frameUnboundedPreceding|frameUnboundedFollowing) != 0,
			Preceding: options&frameOffsetPreceding != 0, Offset: offset,
		}
		if offset != nil && f.Unit == exec.FrameRange {
			key, symbol := order[0].Expr, "+"
			if e.Preceding != order[0].Desc {
				symbol = "-"
			}
			if key.Type == types.Int8 {
				key = b.implicit(key, types.Numeric) // the limit may lie beyond every bigint
			}
			e.Limit = b.operator(named(symbol, offset.Location), key, offset)
			e.Key = b.implicit(key, e.Limit.Type)
		}
		return e
	}
	f.Start, f.End = edge(w.options, w.start), edge(w.options>>1, w.end)
	return f
}

// computeWindows moves the window calls of q's targets into q.Windows.
func (b *binder) computeWindows(q *plan.Query) {
	var keys []exec.Assignment
	for i, target := range q.Targets {
		q.Targets[i].Expr = target.Expr.Replace(func(e *exec.Expr) *exec.Expr {
			s, ok := e.Op.(*summary)
			if !ok {
				return nil
			}
			if s.slot == exec.NoSlot {
				b.addWindowCall(q, s, e.Args, &keys)
			}
			return like(e, s.slot)
		})
	}
	// A target that is also a key is evaluated once.
	for i, target := range q.Targets {
		if key := indexOf(exec.ExprsOf(keys), target.Expr); key >= 0 && !target.Expr.IsLeaf() {
			q.Targets[i].Expr = keys[key].Ref()
		}
	}
}

func (b *binder) addWindowCall(q *plan.Query, s *summary, args []*exec.Expr, keys *[]exec.Assignment) {
	b.stopIfCanceled()
	input := func(e *exec.Expr) exec.Assignment {
		q.WindowInputs = append(q.WindowInputs, exec.Assignment{Slot: b.Layout.Slot(), Expr: e})
		return q.WindowInputs[len(q.WindowInputs)-1]
	}
	own := len(s.aggregate.Exprs())
	refs := make([]*exec.Expr, len(args))
	for i, arg := range args {
		known := indexOf(exec.ExprsOf(*keys), arg)
		switch {
		case i < own && arg.IsLeaf():
			refs[i] = arg
		case i < own:
			refs[i] = input(arg).Ref()
		case known >= 0:
			refs[i] = (*keys)[known].Ref()
		default:
			*keys = append(*keys, input(arg))
			refs[i] = (*keys)[len(*keys)-1].Ref()
		}
	}
	aggregate, refs := s.over(refs)
	s.slot = b.Layout.Slot()
	aggregate.Slot = s.slot
	partition, order := withExprs(s.window.partition, refs), withExprs(s.window.order, refs[len(s.window.partition):])
	at := slices.IndexFunc(q.Windows, func(w *exec.Window) bool { return sameKeys(w.Partition, partition) && sameKeys(w.Order, order) })
	if at < 0 {
		at, q.Windows = len(q.Windows), append(q.Windows, &exec.Window{Partition: partition, Order: order})
	}
	q.Windows[at].Calls = append(q.Windows[at].Calls, exec.WindowCall{Aggregate: aggregate, Frame: b.frame(s.window, order)})
}

func sameKeys(a, b []exec.SortKey) bool {
	return sameDirections(a, b) && slices.EqualFunc(exec.KeyExprs(a), exec.KeyExprs(b), exec.Equal)
}
