// Package record defines what the ledger stores, and the bytes of each record
// and key. All of it is part of the data format.
package record

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"time"

	"github.com/cockroachdb/apd/v3"

	"cdbquota/rating"
	"cdbquota/store/ledger/storage"
)

// Record is anything that the ledger stores.
type Record interface {
	// Key says where the record is kept.
	Key() (storage.Space, []byte)
	// fields names the fields once, in stored order, for both directions.
	fields(c *codec)
}

const (
	checksumBytes = 4
	// maxAmountBytes is far above any sum of products of accepted amounts.
	maxAmountBytes = 16 * rating.MaxDigits
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// checksum covers the key too, since bbolt checks neither.
func checksum(key, body []byte) uint32 {
	return crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, body)
}

// Encode returns the stored form of r.
func Encode(r Record) storage.Item {
	space, key := r.Key()
	c := codec{data: make([]byte, 0, 128)}
	r.fields(&c)
	return storage.Item{Space: space, Key: key, Value: binary.BigEndian.AppendUint32(c.data, checksum(key, c.data))}
}

// Deletion returns the item that deletes r.
func Deletion(r Record) storage.Item {
	space, key := r.Key()
	return storage.Item{Space: space, Key: key}
}

// Intact reports whether a stored value matches its checksum.
func Intact(key, value []byte) bool {
	size := len(value) - checksumBytes
	return size >= 0 && binary.BigEndian.Uint32(value[size:]) == checksum(key, value[:size])
}

// Decode replaces every field of r. It fails with a storage.Damaged error if
// the item is not what Encode wrote.
func Decode(item storage.Item, r Record) error {
	if Intact(item.Key, item.Value) {
		c := codec{data: item.Value[:len(item.Value)-checksumBytes], reading: true}
		if r.fields(&c); !c.failed && len(c.data) == 0 {
			return nil
		}
	}
	return Damaged(item)
}

// Damaged returns the error for an item that makes no sense.
func Damaged(item storage.Item) error {
	return &storage.Error{Kind: storage.Damaged, Err: fmt.Errorf("%s record %.48x is damaged", item.Space, item.Key)}
}

// codec appends fields to data, or, if reading, takes them from it.
type codec struct {
	data            []byte
	reading, failed bool
}

func (c *codec) fail() { c.failed, c.data = true, nil }

func number[T ~int32 | ~int64 | ~uint8 | ~uint64](c *codec, v *T) {
	if !c.reading {
		c.data = binary.AppendVarint(c.data, int64(*v))
		return
	}
	n, size := binary.Varint(c.data)
	if *v = T(n); size <= 0 || int64(*v) != n {
		*v = 0
		c.fail()
		return
	}
	c.data = c.data[size:]
}

// length codes a count of things, each of which takes at least a byte.
func (c *codec) length(count int) int {
	n := int64(count)
	if number(c, &n); c.reading && (n < 0 || n > int64(len(c.data))) {
		c.fail()
		return 0
	}
	return int(n)
}

func list[S ~[]T, T any](c *codec, items *S, each func(*T, *codec)) {
	if n := c.length(len(*items)); c.reading {
		if *items = nil; n > 0 {
			*items = make(S, n)
		}
	}
	for i := range *items {
		each(&(*items)[i], c)
	}
}

func (c *codec) text(s *string) {
	if n := c.length(len(*s)); c.reading {
		*s, c.data = string(c.data[:n]), c.data[n:]
	} else {
		c.data = append(c.data, *s...)
	}
}

func (c *codec) flag(b *bool) {
	var n uint8
	if *b {
		n = 1
	}
	if number(c, &n); c.reading {
		*b = n != 0
	}
}

func (c *codec) time(t *time.Time) {
	micros := t.UnixMicro()
	if number(c, &micros); c.reading {
		*t = time.UnixMicro(micros).UTC()
	}
}

func (c *codec) period(p *rating.Period) {
	number(c, &p.Start)
	number(c, &p.End)
}

// amount codes a count of millionths where that is exact, and digits otherwise.
func (c *codec) amount(a *rating.Amount) {
	micros, small := a.InMicros()
	if c.flag(&small); small {
		if number(c, &micros); c.reading {
			*a = rating.Micros(micros)
		}
		return
	}
	digits := a.String()
	if c.text(&digits); !c.reading {
		return
	}
	d, _, err := apd.NewFromString(digits)
	if err != nil || d.Form != apd.Finite || max(d.Exponent, -d.Exponent) > maxAmountBytes {
		c.fail()
		return
	}
	*a = rating.Exact(d)
}
