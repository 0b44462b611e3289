package exec

import (
	"sort"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// FrameUnit is what a frame's offsets count.
type FrameUnit uint8

// The units of a frame.
const (
	FrameRange FrameUnit = iota
	FrameRows
	FrameGroups
)

// Exclusion is a frame's EXCLUDE clause.
type Exclusion uint8

// The exclusions.
const (
	ExcludeNothing Exclusion = iota
	ExcludeCurrentRow
	ExcludeGroup
	ExcludeTies
)

// Frame is the part of a partition that a window function reads for one row.
type Frame struct {
	Unit       FrameUnit
	Start, End FrameEdge
	Exclude    Exclusion
}

// FrameEdge is one end of a frame. With neither Unbounded nor Offset it is the current row.
type FrameEdge struct {
	Unbounded bool
	Preceding bool
	Offset    *Expr
	// For a RANGE offset, Limit is the sort key moved by it, and Key is the sort
	// key as the same type.
	Limit, Key *Expr
}

// frame returns the rows from start up to, and without, end.
func (p *partition) frame(f *Frame, row int) (start, end int, err error) {
	if start, err = p.edge(f.Unit, &f.Start, row, 0); err != nil {
		return 0, 0, err
	}
	end, err = p.edge(f.Unit, &f.End, row, 1)
	return start, max(start, end), err
}

// edge returns where the edge's row or group starts (past 0) or ends (past 1).
func (p *partition) edge(unit FrameUnit, e *FrameEdge, row, past int) (int, error) {
	if e.Unbounded {
		return past * len(p.rows), nil
	}
	distance := 0
	if e.Offset != nil {
		offset, err := p.offset(e, row)
		if err != nil {
			return 0, err
		}
		if unit == FrameRange {
			return p.rangeEdge(e, row, past)
		}
		if distance = int(min(offset.Int(), int64(len(p.rows)))); e.Preceding {
			distance = -distance
		}
	}
	if unit == FrameRows {
		return min(max(row+distance+past, 0), len(p.rows)), nil
	}
	return p.groupStart[min(max(p.peerGroup[row]+distance+past, 0), len(p.groupStart)-1)], nil
}

func (p *partition) offset(e *FrameEdge, row int) (types.Value, error) {
	v, err := p.eval(e.Offset, row)
	if err != nil {
		return v, err
	}
	if v.IsNull() {
		return v, sqlerr.New(sqlerr.NullValueNotAllowed, "frame offset must not be null")
	}
	if text := e.Offset.Type.Text(p.r.Session.Env(), v); text == "NaN" || text == "Infinity" {
		return v, sqlerr.New(sqlerr.InvalidPrecedingOrFollowingSize, "frame offset must be finite")
	}
	zero, err := e.Offset.Type.ParseText(p.r.Session.Env(), "0")
	if err == nil && e.Offset.Type.Compare(v, zero) < 0 {
		err = sqlerr.New(sqlerr.InvalidPrecedingOrFollowingSize, "frame offset must not be negative")
	}
	return v, err
}

func (p *partition) rangeEdge(e *FrameEdge, row, past int) (int, error) {
	limit, err := p.eval(e.Limit, row)
	key := SortKey{Expr: e.Key, Desc: p.Order[0].Desc, NullsFirst: p.Order[0].NullsFirst}
	at := sort.Search(len(p.rows), func(i int) bool {
		var v types.Value
		if err == nil {
			v, err = p.eval(e.Key, i)
		}
		return err != nil || key.compare(v, limit) >= past
	})
	return at, err
}

// excludes reports whether the frame of row leaves another out.
func (p *partition) excludes(f *Frame, row, other int) bool {
	switch f.Exclude {
	case ExcludeCurrentRow:
		return other == row
	case ExcludeGroup:
		return p.peerGroup[other] == p.peerGroup[row]
	case ExcludeTies:
		return p.peerGroup[other] == p.peerGroup[row] && other != row
	}
	return false
}
