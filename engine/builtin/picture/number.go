package picture

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/decimal"
)

var numberKeywords = longestFirst(strings.Fields("9 0 . , B C D G L S V FM MI PL PR RN SG SP TH EEEE"))

// numberPicture is a picture with its digit positions counted.
type numberPicture struct {
	items []item
	has   map[string]bool
	// Digit positions: before the point, after it, and after V.
	whole, decimals, shift int
	// firstZero and lastZero are the outermost 0s, counted in digit positions, or -1.
	firstZero, lastZero int
	// signAt is the number of digit positions before S.
	signAt int
}

func parseNumberPicture(picture string) (*numberPicture, error) {
	p := &numberPicture{items: split(picture, numberKeywords), has: map[string]bool{}, firstZero: -1, lastZero: -1}
	for i := range p.items {
		it := &p.items[i]
		switch it.keyword {
		case "D":
			it.keyword = "."
		case "G":
			it.keyword = ","
		}
		if problem := p.conflict(it.keyword); problem != "" {
			return nil, sqlerr.New(sqlerr.SyntaxError, "%s", problem)
		}
		p.count(it.keyword)
		p.has[it.keyword] = true
	}
	if p.has["V"] {
		p.whole += p.shift
	}
	return p, nil
}

// exclusive lists the keywords that cannot share a picture.
var exclusive = [][2]string{
	{".", "."}, {".", "V"}, {"S", "S"}, {"S", "MI"}, {"S", "PL"}, {"S", "SG"}, {"S", "PR"}, {"PR", "MI"}, {"PR", "PL"}, {"PR", "SG"},
	{"EEEE", "FM"}, {"EEEE", "S"}, {"EEEE", "PR"}, {"EEEE", "MI"}, {"EEEE", "PL"}, {"EEEE", "SG"}, {"EEEE", "RN"}, {"EEEE", "V"},
}

func (p *numberPicture) conflict(keyword string) string {
	switch {
	case keyword != "" && p.has["EEEE"]:
		return `"EEEE" must be the last pattern used`
	case (keyword == "9" || keyword == "0") && p.has["PR"]:
		return fmt.Sprintf(`"%s" must be ahead of "PR"`, keyword)
	}
	for _, pair := range exclusive {
		if keyword == pair[0] && p.has[pair[1]] || keyword == pair[1] && p.has[pair[0]] {
			return fmt.Sprintf(`cannot use "%s" and "%s" together`, pair[0], pair[1])
		}
	}
	return ""
}

func (p *numberPicture) count(keyword string) {
	position := p.whole + p.decimals
	if keyword == "S" {
		p.signAt = position
	}
	if keyword == "0" {
		if p.lastZero = position; p.firstZero < 0 && !p.has["."] {
			p.firstZero = position
		}
	}
	switch {
	case keyword != "9" && keyword != "0":
	case keyword == "9" && p.has["V"]:
		p.shift++
	case p.has["."]:
		p.decimals++
	default:
		p.whole++
	}
}

func formatNumber(_ *types.Env, t *types.Type, v types.Value, p *numberPicture) (types.Value, error) {
	d, decimals := exactDigits(t, v, p)
	if p.has["EEEE"] {
		return types.NewString(p.scientific(d)), nil
	}
	d, err := decimal.Mul(d, apd.New(1, int32(p.shift)))
	if err != nil {
		return types.Null, err
	}
	w := numberWriter{numberPicture: p, number: decimal.Round(d, decimals)}
	// A float keeps its sign when it rounds to zero.
	w.negative = w.number.Negative || (t == types.Float4 || t == types.Float8) && math.Signbit(v.Float())
	w.layOut(decimals)
	for _, it := range p.items {
		w.write(it)
	}
	return types.NewString(w.out.String()), nil
}

// exactDigits returns v as a numeric, and how many decimals of it to show: a
// float shows no more digits than it is sure of.
func exactDigits(t *types.Type, v types.Value, p *numberPicture) (*apd.Decimal, int) {
	switch f := v.Float(); {
	case t == types.Numeric:
		return v.Decimal(), p.decimals
	case t == types.Int4 || t == types.Int8:
		return decimal.FromInt(v.Int()), p.decimals
	case p.has["EEEE"] || math.IsNaN(f) || math.IsInf(f, 0):
		return decimal.FromFloat(f, 64), p.decimals
	default:
		sure := 15
		if t == types.Float4 {
			sure = 6
		}
		decimals := min(p.decimals, max(sure-len(strconv.FormatFloat(math.Abs(f), 'f', 0, 64)), 0))
		d, _ := decimal.Parse(strconv.FormatFloat(f, 'f', min(decimals+p.shift, sure), 64)) // a float always fits
		return d, decimals
	}
}

func (p *numberPicture) scientific(d *apd.Decimal) string {
	if !decimal.IsFinite(d) {
		return " " + strings.Repeat("#", p.whole) + "." + strings.Repeat("#", p.decimals+len("e+00"))
	}
	exponent := 0
	if !d.IsZero() {
		exponent = decimal.IntegerDigits(d) - 1
	}
	mantissa := new(apd.Decimal).Set(d)
	mantissa.Exponent -= int32(exponent)
	text := fmt.Sprintf("%se%+03d", decimal.String(decimal.Round(mantissa, p.decimals)), exponent)
	if d.Negative {
		return text
	}
	return " " + text
}

// numberWriter writes one number after a picture.
type numberWriter struct {
	*numberPicture
	number   *apd.Decimal
	negative bool
	out      strings.Builder
	// cells has a character for each digit position and the point, with a space
	// where there is no digit. It ends with the last one that is shown.
	cells string
	next  int
}

func (w *numberWriter) layOut(decimals int) {
	whole, fraction, hasPoint := strings.Cut(decimal.String(decimal.Abs(w.number)), ".")
	if len(whole) > w.whole {
		whole, fraction, hasPoint = strings.Repeat("#", w.whole), strings.Repeat("#", decimals), w.has["."]
	}
	if w.has["FM"] {
		fraction = fraction[:max(len(strings.TrimRight(fraction, "0")), min(w.lastZero+1-w.whole, len(fraction)))]
	}
	if whole == "0" && fraction != "" && w.firstZero < 0 {
		whole = ""
	}
	if w.firstZero >= 0 {
		whole = strings.Repeat("0", max(w.whole-w.firstZero-len(whole), 0)) + whole
	}
	w.cells = strings.Repeat(" ", w.whole-len(whole)) + whole
	if hasPoint {
		w.cells += "." + fraction
	}
}

// either writes one text for a negative number and another for the rest.
func (w *numberWriter) either(negative, other string) {
	if w.negative {
		other = negative
	}
	if other != " " || !w.has["FM"] {
		w.out.WriteString(other)
	}
}

func (w *numberWriter) write(it item) {
	switch it.keyword {
	case "":
		w.out.WriteString(it.text)
	case "9", "0", ".":
		w.writeCell()
	case ",":
		if before := w.next - 1; before >= 0 && before < len(w.cells) && w.cells[before] != ' ' && w.cells[before] != '.' {
			w.out.WriteByte(',')
		} else {
			w.either(" ", " ")
		}
	case "L":
		w.out.WriteByte(' ') // the C locale has no currency symbol
	case "MI":
		w.either("-", " ")
	case "PL":
		w.either(" ", "+")
	case "SG":
		w.either("-", "+")
	case "RN":
		w.writeRoman(it)
	case "TH":
		if !w.negative && !w.has["."] && !w.has["RN"] && !strings.Contains(w.cells, "#") {
			w.out.WriteString(ordinalSuffix(w.cells, it.text))
		}
	}
}

// writeCell writes the next digit position. A sign clings to the first or the last digit.
func (w *numberWriter) writeCell() {
	i := w.next
	if w.next++; i >= len(w.cells) || w.has["RN"] {
		return
	}
	signLeads := w.signAt < w.whole || w.signAt == 0
	if w.cells[i] != ' ' && (i == 0 || w.cells[i-1] == ' ') {
		switch {
		case w.has["S"] && signLeads:
			w.either("-", "+")
		case w.has["PR"]:
			w.either("<", " ")
		case !w.has["S"] && !w.has["MI"] && !w.has["SG"]:
			w.either("-", " ")
		}
	}
	w.either(w.cells[i:i+1], w.cells[i:i+1])
	switch {
	case i < len(w.cells)-1:
	case w.has["S"] && !signLeads:
		w.either("-", "+")
	case w.has["PR"]:
		w.either(">", " ")
	}
}

func (w *numberWriter) writeRoman(it item) {
	const width, largest = 15, 3999
	numeral := strings.Repeat("#", width)
	if n, ok := decimal.ToInt(w.number); ok && n >= 1 && n <= largest {
		numeral = inCaseOf(it, roman(int(n)))
	}
	if !w.has["FM"] {
		numeral = fmt.Sprintf("%*s", width, numeral)
	}
	w.out.WriteString(numeral)
}
