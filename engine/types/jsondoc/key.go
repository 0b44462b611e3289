package jsondoc

import (
	"bytes"
	"encoding/binary"

	"cdbquota/engine/types/decimal"
)

// Compare orders two canonical documents as jsonb does.
func Compare(a, b Doc) int {
	if a == b {
		return 0
	}
	return bytes.Compare(a.AppendKey(nil), b.AppendKey(nil))
}

// AppendKey appends a self-delimiting key of a canonical document whose byte
// order is jsonb's: by kind, then by the number of members, then by the members.
func (d Doc) AppendKey(buf []byte) []byte {
	if d == "[]" { // alone, it sorts before even the scalars
		return append(buf, 0)
	}
	var countOffsets []int // of the open containers
	countMember := func() {
		count := buf[countOffsets[len(countOffsets)-1]:]
		binary.BigEndian.PutUint32(count, binary.BigEndian.Uint32(count)+1)
	}
	for s := (scanner{text: string(d)}); !s.done(); {
		switch token := s.token(); token {
		case "[", "{":
			buf = append(buf, 1+byte(token.Kind()), 0, 0, 0, 0)
			countOffsets = append(countOffsets, len(buf)-4)
			if next := s.peek(); next != ']' && next != '}' {
				countMember()
			}
		case "]", "}":
			countOffsets = countOffsets[:len(countOffsets)-1]
		case ",":
			countMember()
		case ":":
		default:
			buf = token.appendScalarKey(append(buf, 1+byte(token.Kind())))
		}
	}
	return buf
}

// appendScalarKey has no errors to report, because canonical text parses.
func (d Doc) appendScalarKey(buf []byte) []byte {
	if d.Kind() == KindNumber {
		number, _ := decimal.Parse(string(d))
		return decimal.AppendKey(buf, number)
	}
	text, _ := d.Text()
	return append(append(buf, text...), 0)
}
