package datetime

import (
	"time"

	"cdbquota/engine/builtin/cast"
	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/zone"
)

// registerZones adds timezone(), which the parser makes of AT TIME ZONE.
func registerZones(r *fn.Registry) {
	for _, by := range []struct {
		t    *types.Type
		find func(*fn.Call, types.Value) (*time.Location, error)
	}{{types.Text, namedZone}, {types.Interval, offsetZone}} {
		convert := func(from, to *types.Type) fn.Function {
			return fn.Scalar("timezone", to, func(c *fn.Call, args []types.Value) (types.Value, error) {
				if args[1].IsInfiniteTime() {
					return args[1], nil
				}
				loc, err := by.find(c, args[0])
				if err != nil {
					return types.Null, err
				}
				if from != types.Timetz {
					return cast.Moment(args[1], from, to, loc)
				}
				offset := zone.Offset(c.Session.Env().Now, loc)
				return types.NewTimetz(aroundTheClock(utcMicros(args[1]), int64(offset)*types.MicrosPerSecond), offset), nil
			}, by.t, from)
		}
		r.AddFunctions(
			convert(types.Timestamp, types.Timestamptz),
			convert(types.Timestamptz, types.Timestamp),
			convert(types.Timetz, types.Timetz).Stable(),
		)
	}
}

type cachedZone struct {
	name string
	loc  *time.Location
}

func namedZone(c *fn.Call, name types.Value) (*time.Location, error) {
	if cached, ok := c.Cache.(cachedZone); ok && cached.name == name.Str() {
		return cached.loc, nil
	}
	loc, ok := zone.Resolve(name.Str())
	if !ok {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, `time zone "%s" not recognized`, name.Str())
	}
	c.Cache = cachedZone{name.Str(), loc}
	return loc, nil
}

func offsetZone(_ *fn.Call, offset types.Value) (*time.Location, error) {
	const maxMicros = 7 * types.MicrosPerDay
	s := offset.Span()
	if s.Months != 0 || s.Days != 0 || s.Micros < -maxMicros || s.Micros > maxMicros {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue,
			`interval time zone "%s" must not include months or days`, types.Interval.Text(nil, offset))
	}
	return time.FixedZone("", int(s.Micros/types.MicrosPerSecond)), nil
}
