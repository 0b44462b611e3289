package exec

import "cdbquota/engine/types"

// budget is the memory that one operator holds of its statement's limit.
type budget struct{ bytes int64 }

// entryBytes approximates what a map or a slice spends on one entry.
const entryBytes = 48

func (b *budget) grow(r *Run, bytes int64) error {
	b.bytes += bytes
	return r.Session.Grow(bytes)
}

func (b *budget) release(r *Run) {
	if b.bytes != 0 {
		_ = r.Session.Grow(-b.bytes) // giving back cannot fail
		b.bytes = 0
	}
}

// budgetOf returns an operator's budget, less what its last opening held.
func budgetOf(r *Run, n Node) *budget {
	b := stateOf[budget](r, n)
	b.release(r)
	return b
}

// rowBuffer keeps rows. It cuts them from chunks, to allocate rarely.
type rowBuffer struct {
	budget *budget
	rows   [][]types.Value
	chunk  []types.Value
}

// add keeps the present values of slots as a row.
func (b *rowBuffer) add(r *Run, slots []Slot) error {
	const maxChunkRows, headerBytes = 1024, 24
	if cap(b.chunk)-len(b.chunk) < len(slots) {
		b.chunk = make([]types.Value, 0, len(slots)*min(len(b.rows)+1, maxChunkRows))
	}
	start := len(b.chunk)
	b.chunk = r.Save(b.chunk, slots)
	row := b.chunk[start:len(b.chunk):len(b.chunk)]
	b.rows = append(b.rows, row)
	return b.budget.grow(r, headerBytes+types.Bytes(row))
}

// Collect reads a node to its end and returns the values of slots in each row.
func Collect(r *Run, n Node, slots []Slot) ([][]types.Value, error) {
	buffer := rowBuffer{budget: &budget{}}
	err := Each(r, n, func() error { return buffer.add(r, slots) })
	return buffer.rows, err
}

// replay yields saved rows.
func replay(r *Run, slots []Slot, rows [][]types.Value) Iter {
	return func() (bool, error) {
		if len(rows) == 0 {
			return false, nil
		}
		r.restore(slots, rows[0])
		rows = rows[1:]
		return true, r.tick()
	}
}

// appendKey appends a key in which NULL equals NULL.
func appendKey(buf []byte, t *types.Type, v types.Value) []byte {
	if v.IsNull() {
		return append(buf, 0)
	}
	return t.AppendKey(append(buf, 1), v)
}

// evalKey evaluates exprs to one key, and says whether any was NULL.
func evalKey(r *Run, buf []byte, exprs []*Expr) (key []byte, hasNull bool, err error) {
	for _, e := range exprs {
		v, err := e.Eval(r)
		if err != nil {
			return nil, false, err
		}
		hasNull = hasNull || v.IsNull()
		buf = appendKey(buf, e.Type, v)
	}
	return buf, hasNull, nil
}

// keySet remembers keys.
type keySet struct {
	budget *budget
	seen   map[string]struct{}
	buf    []byte
}

// add reports whether the present value of exprs is new.
func (s *keySet) add(r *Run, exprs []*Expr) (isNew bool, err error) {
	if s.buf, _, err = evalKey(r, s.buf[:0], exprs); err != nil {
		return false, err
	}
	return s.addKey(r, s.buf)
}

func (s *keySet) addKey(r *Run, key []byte) (isNew bool, err error) {
	if s.has(key) {
		return false, nil
	}
	if s.seen == nil {
		s.seen = map[string]struct{}{}
	}
	s.seen[string(key)] = struct{}{}
	return true, s.budget.grow(r, entryBytes+int64(len(key)))
}

func (s *keySet) has(key []byte) bool {
	_, ok := s.seen[string(key)]
	return ok
}
