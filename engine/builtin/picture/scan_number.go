package picture

import (
	"strings"

	"github.com/cockroachdb/apd/v3"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/decimal"
)

// numberScanner picks the sign and the digits out of a text. As in PostgreSQL,
// a position that meets something else just passes over it.
type numberScanner struct {
	*numberPicture
	rest       string
	digits     []byte
	pointAt    int // in digits, or -1
	isNegative bool
}

func scanNumber(_ *types.Env, _ *types.Type, text types.Value, p *numberPicture) (types.Value, error) {
	switch {
	case len(p.items) == 0:
		return types.Null, nil
	case p.has["RN"] || p.has["EEEE"]:
		return types.Null, sqlerr.Unsupported(`"RN" or "EEEE" for input`)
	}
	s := numberScanner{numberPicture: p, rest: text.Str(), pointAt: -1}
	for _, it := range p.items {
		if s.rest != "" {
			s.scan(it)
		}
	}
	if len(s.digits) == 0 {
		return types.Null, types.InvalidText(types.Numeric, text.Str())
	}
	d, err := decimal.FromDigits(s.isNegative, string(s.digits), -s.decimalsRead())
	if err != nil || p.shift == 0 {
		return types.DecimalOrError(d, err)
	}
	factor, err := decimal.Pow(decimal.FromInt(10), apd.New(int64(-p.shift), 0))
	if err != nil {
		return types.Null, err
	}
	return types.DecimalOrError(decimal.Mul(d, factor))
}

func (s *numberScanner) decimalsRead() int {
	if s.pointAt < 0 {
		return 0
	}
	return len(s.digits) - s.pointAt
}

func (s *numberScanner) scan(it item) {
	switch it.keyword {
	case "9", "0", ".":
		s.scanPosition()
	case ",":
		s.rest = strings.TrimPrefix(s.rest, ",")
	case "":
		s.rest = skipChar(s.rest)
	case "MI", "PL", "SG":
		if !s.scanSign() {
			s.skipText()
		}
	case "L":
		s.skipText()
	case "TH":
		s.skipText()
		s.skipText()
	}
}

// skipText passes over one character, unless it could be part of the number.
func (s *numberScanner) skipText() {
	if s.rest != "" && !strings.ContainsAny(s.rest[:1], "0123456789.,+-") {
		s.rest = skipChar(s.rest)
	}
}

func (s *numberScanner) scanSign() bool {
	if s.rest == "" || s.rest[0] != '+' && s.rest[0] != '-' && (s.rest[0] != '<' || !s.has["PR"]) {
		return false
	}
	s.isNegative, s.rest = s.rest[0] != '+', s.rest[1:]
	return true
}

func (s *numberScanner) scanPosition() {
	s.rest = strings.TrimPrefix(s.rest, " ")
	if len(s.digits) == 0 {
		s.scanSign()
	}
	switch {
	case s.rest == "":
	case isDigit(s.rest[0]) && (s.pointAt < 0 || s.decimalsRead() < s.decimals):
		s.digits = append(s.digits, s.rest[0])
	case s.rest[0] == '.' && s.has["."] && s.pointAt < 0:
		s.pointAt = len(s.digits)
	case (s.has["MI"] || s.has["PL"] || s.has["SG"]) && s.scanSign():
		return
	}
	if s.rest = skipChar(s.rest); s.has["S"] && len(s.digits) > 0 {
		s.scanSign()
	}
}
