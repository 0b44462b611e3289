package define

import (
	"strings"

	"cdbquota/engine/catalog/datum"
	"cdbquota/engine/types"
)

// Measures are the sizes that information_schema gives of a type. Those that
// do not apply are NULL.
type Measures struct {
	Characters, Octets           types.Value
	Precision, Radix, Scale      types.Value
	SecondDigits, IntervalFields types.Value
}

const (
	// typmodHeader is what PostgreSQL adds to a length or a precision.
	typmodHeader         = 4
	maxBytesPerCharacter = 4
	maxTextBytes         = 1 << 30
	maxSecondDigits      = 6
	lowHalf              = 0xFFFF
)

var binaryPrecisions = map[*types.Type]int{types.Int2: 16, types.Int4: 32, types.Int8: 64, types.Float4: 24, types.Float8: 53}

// Measure returns the sizes of a type with a modifier.
func Measure(t *types.Type, typmod int32) Measures {
	plain := typmod < 0
	switch t {
	case types.Text, types.Varchar, types.Bpchar:
		if plain {
			return Measures{Octets: datum.Int(maxTextBytes)}
		}
		return Measures{Characters: datum.Int(typmod - typmodHeader), Octets: datum.Int((typmod - typmodHeader) * maxBytesPerCharacter)}
	case types.Int2, types.Int4, types.Int8:
		return Measures{Precision: datum.Int(binaryPrecisions[t]), Radix: datum.Int(2), Scale: datum.Int(0)}
	case types.Float4, types.Float8:
		return Measures{Precision: datum.Int(binaryPrecisions[t]), Radix: datum.Int(2)}
	case types.Numeric:
		if plain {
			return Measures{Radix: datum.Int(10)}
		}
		packed := typmod - typmodHeader
		return Measures{Precision: datum.Int(packed >> 16 & lowHalf), Radix: datum.Int(10), Scale: datum.Int(packed & lowHalf)}
	case types.Date:
		return Measures{SecondDigits: datum.Int(0)}
	case types.Time, types.Timestamp, types.Timestamptz, types.Interval:
		measures := Measures{SecondDigits: datum.Int(min(typmod&lowHalf, maxSecondDigits))}
		if fields, ok := strings.CutPrefix(t.Format(typmod), "interval "); ok {
			measures.IntervalFields = datum.Text(strings.ToUpper(fields))
		}
		return measures
	}
	return Measures{}
}
