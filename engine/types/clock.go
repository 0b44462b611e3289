package types

import (
	"bytes"
	"cmp"
	"encoding/binary"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types/zone"
)

func init() {
	Time.ParseText = func(env *Env, text string) (Value, error) {
		m, err := parseMoment(env, Time, text)
		return NewInt(m.Micros), err
	}
	Time.AppendText = func(_ *Env, buf []byte, v Value) []byte { return appendClock(buf, uint64(v.num)) }
	setIntegerWire(Time, fitTimeOfDay)
	Time.Modifier = precisionModifier(Time, func(v Value, precision int32) Value { return NewInt(roundMicros(v.num, precision)) })

	Timetz.ParseText, Timetz.ParseBinary = parseTimetz, parseBinaryTimetz
	Timetz.AppendText = func(_ *Env, buf []byte, v Value) []byte {
		micros, offset := v.Timetz()
		return zone.AppendOffset(appendClock(buf, uint64(micros)), offset)
	}
	Timetz.AppendBinary = func(_ *Env, buf []byte, v Value) []byte {
		micros, offset := v.Timetz()
		return appendInt32s(binary.BigEndian.AppendUint64(buf, uint64(micros)), int32(-offset))
	}
	Timetz.Compare, Timetz.AppendKey = compareIntegers, appendIntegerKey
	Timetz.Modifier = precisionModifier(Timetz, func(v Value, precision int32) Value {
		micros, offset := v.Timetz()
		return NewTimetz(roundMicros(micros, precision), offset)
	})
	complete(Time, Timetz)
}

// A timetz is one integer that sorts as PostgreSQL sorts them: the time in UTC,
// above offsetBits that hold the offset west plus offsetBias.
const (
	offsetBits = 21
	offsetBias = 1 << (offsetBits - 1)
)

// NewTimetz returns a time of day with an offset, of at most a week, east of UTC.
func NewTimetz(micros int64, secondsEast int) Value {
	east := int64(secondsEast)
	return NewInt((micros-east*MicrosPerSecond)<<offsetBits | (offsetBias - east))
}

// Timetz returns the time of day and the offset of a timetz.
func (v Value) Timetz() (micros int64, secondsEast int) {
	east := offsetBias - v.num&(1<<offsetBits-1)
	return v.num>>offsetBits + east*MicrosPerSecond, int(east)
}

func fitTimeOfDay(micros int64) (Value, error) {
	if micros < 0 || micros > MicrosPerDay {
		return Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, "time out of range")
	}
	return NewInt(micros), nil
}

func parseTimetz(env *Env, text string) (Value, error) {
	m, err := parseMoment(env, Timetz, text)
	if err != nil {
		return Null, err
	}
	clock := m.Clock()
	return fitTimetz(m.Micros, clock.Unix()-zone.Instant(clock, cmp.Or(m.Zone, env.Location())).Unix())
}

// fitTimetz refuses an offset that could not be read back from its text.
func fitTimetz(micros, secondsEast int64) (Value, error) {
	const offsetLimit = 16 * 3600
	if secondsEast <= -offsetLimit || secondsEast >= offsetLimit {
		return Null, sqlerr.New(sqlerr.InvalidTimeZoneDisplacement, "time zone displacement out of range")
	}
	_, err := fitTimeOfDay(micros)
	return NewTimetz(micros, int(secondsEast)), err
}

func parseBinaryTimetz(_ *Env, data []byte) (Value, error) {
	r := wireReader{rest: data}
	micros, west := r.int64(), r.int32()
	if !r.done() {
		return Null, errBinaryLength(Timetz, len(data))
	}
	return fitTimetz(micros, -int64(west))
}

// appendClock appends hh:mm:ss and any fraction. There may be any number of hours.
func appendClock(buf []byte, micros uint64) []byte {
	seconds := int64(micros / uint64(MicrosPerSecond))
	buf = append(appendPadded(buf, seconds/3600, 2), ':')
	buf = append(appendPadded(buf, seconds/60%60, 2), ':')
	return appendFraction(appendPadded(buf, seconds%60, 2), int64(micros%uint64(MicrosPerSecond)))
}

func appendFraction(buf []byte, micros int64) []byte {
	if micros == 0 {
		return buf
	}
	return bytes.TrimRight(appendPadded(append(buf, '.'), micros, MaxTimePrecision), "0")
}
