package copyfmt

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"cdbquota/engine/parse"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

const removeTitle = "Remove the lines above the header: HEADER skips only one."

// checkHeader refuses a header line which shows that the rows would be misread.
func (r *delimitedReader) checkHeader() error {
	if r.opts.header == headerMatch {
		return r.matchHeader()
	}
	if len(r.Fields) < 2 {
		return r.checkLoneHeader()
	}
	if !slices.ContainsFunc(r.cells[1:], func(c cell) bool { return !isBlank(c.text) }) {
		return badFormat("the header line has one name, but there are %d columns", len(r.Fields)).
			WithHint("%s", cmp.Or(r.delimiterHint(), "It is probably a title. "+removeTitle))
	}
	if order := r.namedColumns(); order != nil && !r.isHeader() {
		return badFormat("the header line has only some of the table's columns, or has them in another order").
			WithHint("List them as the file does: COPY %s (%s).", parse.QuoteIdent(r.Table), strings.Join(order, ", "))
	}
	return nil
}

// checkLoneHeader refuses a header that has the only column's name among others.
// With the wrong delimiter, each whole line would pass for that column's value.
func (r *delimitedReader) checkLoneHeader() error {
	if len(r.Fields) == 0 || len(r.cells) > 1 || r.isHeader() {
		return nil
	}
	names := strings.FieldsFunc(r.cells[0].text, func(c rune) bool { return strings.ContainsRune(";\t|,", c) })
	if len(names) > 1 && slices.ContainsFunc(names, func(name string) bool { return cell{text: name}.names(r.Fields[0]) }) {
		return badFormat("the header line has several names, but there is one column").
			WithHint("%s", strings.TrimSpace(r.delimiterHint()+" Give COPY a column for each field."))
	}
	return nil
}

func (r *delimitedReader) matchHeader() error {
	if len(r.cells) != len(r.Fields) {
		return badFormat("wrong number of fields in header line: expected %d", len(r.Fields)).WithHint("%s", r.countHint())
	}
	for i, field := range r.Fields {
		if r.cells[i].text != field.Name {
			return badFormat("column name mismatch in header line field %d: got %q, expected %q", i+1, r.cells[i].text, field.Name).
				WithHint("HEADER MATCH wants the exact names in order. Plain HEADER does not.")
		}
	}
	return nil
}

// names reports whether a cell is the field's name as a person would type it.
func (c cell) names(field types.Field) bool {
	return strings.EqualFold(strings.TrimSpace(strings.TrimPrefix(c.text, byteOrderMark)), field.Name)
}

func (r *delimitedReader) isHeader() bool { return slices.EqualFunc(r.cells, r.Fields, cell.names) }

// namedColumns returns the quoted columns that the cells name, or nil unless each names one.
func (r *delimitedReader) namedColumns() []string {
	var order []string
	for _, c := range r.cells {
		i := slices.IndexFunc(r.Fields, c.names)
		if i < 0 {
			return nil
		}
		order = append(order, parse.QuoteIdent(r.Fields[i].Name))
	}
	return order
}

// checkRow refuses a record of the wrong width, and a header that would be loaded as a row.
func (r *delimitedReader) checkRow() error {
	switch {
	case len(r.cells) < len(r.Fields):
		return badFormat("missing data for column %q", r.Fields[len(r.cells)].Name).WithHint("%s", r.countHint())
	case len(r.cells) > len(r.Fields):
		return badFormat("extra data after last expected column").WithHint("%s", r.countHint())
	case !r.isHeader() || !r.mayHoldStrayHeader():
		return nil
	case r.records == 1:
		return badFormat("the first line holds the column names").
			WithHint("Add HEADER to skip it, or HEADER false to load it as a row.")
	}
	return badFormat("the line holds the column names").WithHint("The file has a title, or is several files joined. %s", removeTitle)
}

// mayHoldStrayHeader leaves alone what programs send, which is the text format
// with no header, and names so short that they could well be values.
func (r *delimitedReader) mayHoldStrayHeader() bool {
	const shortestName = 3
	return (r.opts.hasHeader() || r.opts.header == headerUnsaid && r.opts.format == formatCSV) &&
		slices.ContainsFunc(r.Fields, func(f types.Field) bool { return len(f.Name) >= shortestName })
}

// countHint names the likely cause of a record with too few or too many cells.
func (r *delimitedReader) countHint() string {
	const titleRecords = 3
	if hint := r.delimiterHint(); hint != "" {
		return hint
	}
	switch {
	case len(r.cells) > len(r.Fields) && isBlank(r.cells[len(r.Fields)].text):
		return "The line has a delimiter too many. Remove it, or add a column for the empty field."
	case len(r.cells) > len(r.Fields):
		return fmt.Sprintf("The line has more than %d fields. Quote values that contain the delimiter, "+
			"or give COPY a column for each field.", len(r.Fields))
	case r.records <= titleRecords && len(r.cells) <= 2:
		return "The line may be a title. " + removeTitle + " If the file has fewer columns than the table, list them after its name."
	}
	return fmt.Sprintf("The line has %d of %d fields. If the whole file does, list its columns after the table's name. "+
		"Otherwise the line is cut short, or is a note or a total.", len(r.cells), len(r.Fields))
}

// delimiterHint is empty unless another common delimiter suits the line better.
func (r *delimitedReader) delimiterHint() string {
	text := r.first.text
	for _, other := range []struct{ char, name, literal string }{
		{";", "semicolons", "';'"}, {"\t", "tabs", `E'\t'`}, {"|", "bars", "'|'"}, {",", "commas", "','"},
	} {
		count := strings.Count(text, other.char)
		if other.char[0] != r.opts.delimiter && count > 0 && (count >= len(r.Fields)-1 || text == "sep="+other.char) {
			return fmt.Sprintf("The file seems to be separated by %s. Use FORMAT csv, DELIMITER %s.", other.name, other.literal)
		}
	}
	return ""
}

var (
	groupedNumber = regexp.MustCompile(`^[-+]?\d[\d.,' \x{a0}\x{202f}]*[,' \x{a0}\x{202f}][\d.]+$`)
	absentWords   = []string{"null", "na", "n/a", "#n/a", "none", "nil", "-", `\n`}
)

// valueHint names the likely cause of a value that its type refused, if there is one.
func (r *delimitedReader) valueHint(text string, field types.Field) string {
	trimmed := strings.TrimSpace(text)
	isDate := field.Type.Category == types.CategoryDateTime
	switch {
	case trimmed == "" && r.opts.format == formatCSV && r.opts.null == text:
		return fmt.Sprintf("A quoted empty value is not NULL. Use FORCE_NULL (%s).", parse.QuoteIdent(field.Name))
	case trimmed == "" || slices.Contains(absentWords, strings.ToLower(trimmed)):
		return fmt.Sprintf("If that marks a missing value, use NULL %s.", parse.QuoteLiteral(text))
	case isDate && numericDate.MatchString(text):
		return chooseDateOrder
	case field.Type.Category == types.CategoryNumeric && groupedNumber.MatchString(trimmed):
		return "The number has a decimal comma or grouped digits. Load the column as text, and convert it with replace()."
	case r.records == 1 && !isDate && strings.ContainsFunc(text, func(c rune) bool { return c >= 'A' }):
		return "If the first line holds the column names, add HEADER."
	case r.records == 2 && r.opts.hasHeader() && !strings.ContainsAny(text, "0123456789"):
		return "The line may be a second header, or the header below a title. " + removeTitle
	}
	return ""
}

const chooseDateOrder = "Say which comes first in the file: SET DateStyle = 'ISO, DMY' for the day, or 'ISO, MDY' for the month."

var numericDate = regexp.MustCompile(`^\s*0?(\d\d?)[-/.]0?(\d\d?)[-/.]\d\d`)

// dateWatch finds a file whose dates are read month first only by default, and
// would all be valid, but different, read day first.
type dateWatch struct {
	doubt   error
	settled bool
}

// observe takes a date that was valid month first.
func (w *dateWatch) observe(text string, locate func(error) error) {
	if w.settled || len(text) > 4 && text[4] == '-' && text[2] >= '0' {
		return
	}
	switch parts := numericDate.FindStringSubmatch(text); {
	case parts == nil:
	case len(parts[2]) == 2 && parts[2] > "12":
		w.settled = true
	case parts[1] != parts[2] && w.doubt == nil:
		w.doubt = locate(sqlerr.New(sqlerr.InvalidDatetimeFormat, "date %q is ambiguous", text).
			WithDetail("No date in the file shows whether the day or the month comes first.").WithHint(chooseDateOrder))
	}
}

func (w *dateWatch) verdict() error {
	if w.settled {
		return nil
	}
	return w.doubt
}
