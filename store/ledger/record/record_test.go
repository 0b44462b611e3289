package record

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/google/go-cmp/cmp"

	"cdbquota/rating"
	"cdbquota/store/ledger/storage"
)

// samples has a record of each kind, with every field set.
func samples() []Record {
	at := time.Date(2026, time.June, 10, 12, 0, 0, 1000, time.UTC)
	small, wide := rating.Micros(2_500_000), rating.Exact(apd.New(123, -20))
	june := rating.PeriodAt(rating.DefaultResetDate, rating.Monthly, rating.DayOf(at))
	limits := RateLimits{}.With(rating.Routing, &rating.RateLimit{Calls: 3, Period: time.Minute})
	return []Record{
		&Server{LastID: 9, Clock: at, Secret: "secret", Rates: rating.DefaultRates()[:1], RateLimits: limits},
		&Principal{ID: 9, Org: 1, Maker: 2, Name: "login", TokenName: "etl", Verifier: "v", Role: rating.Editor, Demo: true, Created: at, RateLimits: limits},
		&Account{
			ID: 1, Name: "acme", Reset: -1, RateLimits: limits, LastEntry: 7, LastReservation: 4,
			Quotas:       []rating.Quota{{Name: "tiles", Cycle: rating.Annual, Allowance: rating.Allowance{Limit: small, Soft: true}, Provider: "osm"}},
			Balances:     []Balance{{"tiles", june, wide, small}, {rating.Editors, rating.Always, small, wide}},
			Reservations: []Reservation{{4, 2, "tiles", small, wide, at, at.Add(time.Hour)}},
			Leases:       []Lease{{1<<64 - 1, 2, "tiles", june, small, wide, at}},
		},
		&Entry{Org: 1, Number: 7, OccurredAt: at, User: "ann", Quota: "tiles", Detail: "é", Provider: "osm", Application: "psql", Credits: wide},
		&Tally{TallyID{1, rating.DayOf(at), "ann", "tiles"}, small},
		&Receipt{Generation(at), 1, Digest("key"), Digest("request"), small},
		&Resource{1, rating.Maps, "m"},
	}
}

func blank(r Record) Record { return reflect.New(reflect.TypeOf(r).Elem()).Interface().(Record) }

// The file holds the samples as format 1 stores them. It must never change.
func TestFormat1(t *testing.T) {
	stored, err := os.ReadFile("testdata/format1.txt")
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(string(stored), "\n")
	for i, sample := range samples() {
		item := Encode(sample)
		if line := fmt.Sprint(item.Space, " ", hex.EncodeToString(item.Key), " ", hex.EncodeToString(item.Value)); i >= len(lines) || line != lines[i] {
			t.Errorf("%T is stored as\n%s", sample, line)
		}
		decoded := blank(sample)
		if err := Decode(item, decoded); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(sample, decoded, cmp.AllowUnexported(namedRateLimit{})); diff != "" {
			t.Errorf("%T reads back changed:\n%s", sample, diff)
		}
	}
}

func TestEveryChangedBitIsNoticed(t *testing.T) {
	for _, sample := range samples() {
		item := Encode(sample)
		for _, part := range [][]byte{item.Key, item.Value} {
			for bit := range 8 * len(part) {
				part[bit/8] ^= 1 << (bit % 8)
				if Decode(item, blank(sample)) == nil {
					t.Fatalf("%T: bit %d changed unnoticed", sample, bit)
				}
				part[bit/8] ^= 1 << (bit % 8)
			}
		}
	}
}

// FuzzDecode gives each body a right checksum, so that the decoder sees it.
func FuzzDecode(f *testing.F) {
	kinds := samples()
	for kind, sample := range kinds {
		value := Encode(sample).Value
		f.Add(uint8(kind), value[:len(value)-checksumBytes])
		f.Add(uint8(kind), value[:len(value)/2])
		f.Add(uint8(kind), bytes.Repeat([]byte{0xfe, 0xff, 0x7f}, 9))
	}
	f.Fuzz(func(t *testing.T, kind uint8, body []byte) {
		r := blank(kinds[int(kind)%len(kinds)])
		if Decode(storage.Item{Value: binary.BigEndian.AppendUint32(bytes.Clone(body), checksum(nil, body))}, r) != nil {
			return
		}
		item, again := Encode(r), blank(r)
		if err := Decode(item, again); err != nil || !bytes.Equal(Encode(again).Value, item.Value) {
			t.Fatalf("%+v does not read back: %+v, %v", r, again, err)
		}
	})
}
