package txn

import (
	"context"
	"sync"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/txn/lock"
	"cdbquota/store/tables"
)

// A position is stored this many values ahead, so that most draws need no write
// of their own. A crash skips those that were not drawn.
const valuesAhead = 32

// position is where a sequence stands: at last, which is the next value unless
// it was handed out.
type position struct {
	last   int64
	called bool
}

// next returns the position after one more value, or false at the end.
func (p position) next(o *schema.SequenceOptions) (position, bool) {
	if !p.called {
		return position{p.last, true}, true
	}
	// Unsigned differences cannot overflow.
	room, step, restart := uint64(o.Max-p.last), uint64(o.Increment), o.Min
	if o.Increment < 0 {
		room, step, restart = uint64(p.last-o.Min), uint64(-o.Increment), o.Max
	}
	switch {
	case step <= room:
		return position{p.last + o.Increment, true}, true
	case o.Cycle:
		return position{restart, true}, true
	}
	return p, false
}

// sequence is the part of a sequence that no rollback undoes. Altering one makes
// a new value of this type, which a rollback does discard.
type sequence struct {
	oid     uint32
	options *schema.SequenceOptions
	temp    bool

	mu sync.Mutex
	position
	// steps counts the moves. The stored position covers those up to durableSteps.
	steps, durableSteps uint64
}

func newSequence(rel *schema.Relation, at position) *sequence {
	return &sequence{oid: rel.OID, options: rel.Sequence, temp: rel.IsTemp(), position: at}
}

func (s *sequence) current() position {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.position
}

func (s *sequence) copy() *sequence {
	return &sequence{oid: s.oid, options: s.options, temp: true, position: s.current()}
}

func (s *sequence) moved() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.steps > 0
}

func (s *sequence) covers(steps uint64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return steps <= s.durableSteps
}

// positionRecord is a position on its way to the file.
type positionRecord struct {
	tables.RecordChange
	seq   *sequence
	steps uint64
}

// record returns the change that stores the position, some values ahead.
func (s *sequence) record(ahead uint64) *positionRecord {
	r := &positionRecord{seq: s}
	r.Name = recordName(positionPrefix, s.oid)
	r.Value = func() []byte {
		s.mu.Lock()
		defer s.mu.Unlock()
		p := s.position
		for range ahead {
			p, _ = p.next(s.options)
		}
		r.steps = s.steps + ahead
		return encodePosition(p)
	}
	return r
}

func (r *positionRecord) markDurable() {
	r.seq.mu.Lock()
	defer r.seq.mu.Unlock()
	r.seq.durableSteps = max(r.seq.durableSteps, r.steps)
}

// positionRecords returns what must be stored with the commit so that no value
// that the transaction drew is drawn again after a crash.
func (tx *Tx) positionRecords() (records []*positionRecord) {
	for _, seq := range tx.shared.sequences {
		if seq != nil {
			records = append(records, seq.record(0))
		}
	}
	for seq, steps := range tx.steps {
		_, replaced := tx.shared.sequences[seq.oid]
		if !replaced && tx.conn.sequence(seq.oid) == seq && !seq.covers(steps) {
			records = append(records, seq.record(valuesAhead))
		}
	}
	return records
}

// sequence returns the latest state of a sequence, or nil.
func (c *Conn) sequence(oid uint32) *sequence {
	if c.tx != nil {
		for _, changed := range [...]*changes{&c.tx.shared, &c.tx.temp} {
			if seq, ok := changed.sequences[oid]; ok {
				return seq
			}
		}
	}
	if seq := c.tenant.state.Load().sequences[oid]; seq != nil {
		return seq
	}
	return c.temp.sequences[oid]
}

// openSequence returns a sequence that nobody else can replace before the
// transaction ends. The lock outlasts savepoints, as the values drawn do.
func (tx *Tx) openSequence(ctx context.Context, oid uint32) (*sequence, error) {
	if l := oidLock(positionKind, oid, false); !tx.held[l] {
		if _, err := tx.acquire(ctx, true, []lock.Lock{l}); err != nil {
			return nil, err
		}
	}
	seq := tx.conn.sequence(oid)
	switch {
	case seq == nil:
		return nil, tx.conn.notSequenceError(oid)
	case tx.scratch == nil:
		return seq, nil
	case tx.scratch[seq] == nil:
		tx.scratch[seq] = seq.copy()
	}
	return tx.scratch[seq], nil
}

// move gives a sequence, whose mutex is held, a new position.
func (tx *Tx) move(seq *sequence, to position, steps uint64) {
	seq.position = to
	seq.steps += steps
	if !seq.temp {
		set(&tx.steps, seq, seq.steps)
	}
	if to.called {
		set(&tx.conn.drawn.current, seq.oid, to.last)
	}
}

// NextVal draws a sequence's next value.
func (tx *Tx) NextVal(ctx context.Context, oid uint32) (int64, error) {
	seq, err := tx.openSequence(ctx, oid)
	if err != nil {
		return 0, err
	}
	seq.mu.Lock()
	defer seq.mu.Unlock()
	next, ok := seq.next(seq.options)
	if !ok {
		end, limit := "maximum", seq.options.Max
		if seq.options.Increment < 0 {
			end, limit = "minimum", seq.options.Min
		}
		return 0, sqlerr.New(sqlerr.SequenceGeneratorLimitExceeded,
			`nextval: reached %s value of sequence "%s" (%d)`, end, tx.conn.relationName(oid), limit)
	}
	tx.move(seq, next, 1)
	tx.conn.drawn.latest = oid
	return next.last, nil
}

// SetVal moves a sequence. Unless called is set, value is the next one drawn.
func (tx *Tx) SetVal(ctx context.Context, oid uint32, value int64, called bool) error {
	seq, err := tx.openSequence(ctx, oid)
	if err != nil {
		return err
	}
	if o := seq.options; value < o.Min || value > o.Max {
		return sqlerr.New(sqlerr.NumericValueOutOfRange,
			`setval: value %d is out of bounds for sequence "%s" (%d..%d)`, value, tx.conn.relationName(oid), o.Min, o.Max)
	}
	seq.mu.Lock()
	defer seq.mu.Unlock()
	// No stored position covers a jump.
	tx.move(seq, position{value, called}, valuesAhead+1)
	return nil
}

// drawnValues is what currval and lastval report.
type drawnValues struct {
	current map[uint32]int64
	latest  uint32
}

// CurrVal returns the value that the connection last drew from a sequence.
func (c *Conn) CurrVal(oid uint32) (int64, error) {
	if c.sequence(oid) == nil {
		return 0, c.notSequenceError(oid)
	}
	value, ok := c.drawn.current[oid]
	if !ok {
		return 0, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState,
			`currval of sequence "%s" is not yet defined in this session`, c.relationName(oid))
	}
	return value, nil
}

// LastVal returns the value that the connection last drew from any sequence.
func (c *Conn) LastVal() (int64, error) {
	if c.sequence(c.drawn.latest) == nil {
		return 0, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "lastval is not yet defined in this session")
	}
	return c.drawn.current[c.drawn.latest], nil
}

// ForgetSequences makes CurrVal and LastVal undefined again.
func (c *Conn) ForgetSequences() { c.drawn = drawnValues{} }

// SequencePosition returns a sequence's last_value and is_called.
func (c *Conn) SequencePosition(oid uint32) (last int64, called bool) {
	var p position
	if seq := c.sequence(oid); seq != nil {
		p = seq.current()
	}
	return p.last, p.called
}

func (c *Conn) relationName(oid uint32) string {
	if rel := c.Schema().ByOID(oid); rel != nil {
		return rel.Name
	}
	if _, index := c.Schema().IndexByOID(oid); index != nil {
		return index.Name
	}
	return ""
}

func (c *Conn) notSequenceError(oid uint32) error {
	if name := c.relationName(oid); name != "" {
		return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a sequence`, name)
	}
	return sqlerr.New(sqlerr.UndefinedTable, "sequence with OID %d does not exist", oid)
}
