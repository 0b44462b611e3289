package pattern

import (
	"time"
	"unicode/utf8"

	"github.com/dlclark/regexp2/v2"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
)

// Backtracking can take exponential time and cannot be interrupted, so each match has bounds.
const (
	backtrackTime  = 2 * time.Second
	backtrackSlots = 1 << 22
)

// backtracker runs an expression that has lookarounds or back references. Of
// alternatives it takes the first that fits, where PostgreSQL takes the longest.
type backtracker struct{ re *regexp2.Regexp }

func newBacktracker(f fragment) (engine, error) {
	re, err := regexp2.Compile(f.source, regexp2.OptionMaxBacktrackingStackSize(backtrackSlots))
	if err != nil {
		return nil, errRegexp("regular expression is too complex")
	}
	re.MatchTimeout = backtrackTime
	return backtracker{re}, nil
}

func (b backtracker) matches(c *fn.Call, s string) (bool, error) {
	find, err := b.finder(c, s)
	if err != nil {
		return false, err
	}
	m, err := find(0)
	return m != nil, err
}

func (b backtracker) finder(c *fn.Call, s string) (finder, error) {
	if err := c.Session.Fits(int64(len(s)) * utf8.UTFMax); err != nil {
		return nil, err
	}
	at := cursor{runes: []rune(s)}
	return func(from int) (m match, err error) {
		at.seekByte(from)
		err = b.re.FindRunesMatches(at.runes, at.index, func(found regexp2.MatchView) bool {
			for group := range found.GroupCount() {
				if index, length, ok := found.GroupRange(group); ok {
					m = append(m, at.byteOf(index), at.byteOf(index+length))
				} else {
					m = append(m, -1, -1)
				}
			}
			return false
		})
		if err != nil {
			return nil, sqlerr.New(sqlerr.StatementTooComplex, "regular expression backtracks too much").
				WithHint("One without lookahead, lookbehind, word boundaries and back references never does.")
		}
		return m, canceled(c)
	}, nil
}

// cursor converts between places in characters and in bytes, near where it stands.
type cursor struct {
	runes         []rune
	index, offset int
}

func (c *cursor) seekByte(offset int) {
	for ; c.offset < offset; c.index++ {
		c.offset += utf8.RuneLen(c.runes[c.index])
	}
}

// byteOf returns the offset of a character at or after the cursor.
func (c *cursor) byteOf(index int) int {
	offset := c.offset
	for _, r := range c.runes[c.index:index] {
		offset += utf8.RuneLen(r)
	}
	return offset
}
