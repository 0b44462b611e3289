package copyfmt

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"cdbquota/engine/charset"
	"cdbquota/engine/parse"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

var (
	env    = &types.Env{Zone: time.UTC, DateOrder: "MDY"}
	places = []types.Field{types.NewField("name", types.Text), types.NewField("address", types.Text)}
	sales  = []types.Field{types.NewField("day", types.Date), types.NewField("total", types.Numeric)}
)

const (
	cleanFile = "name,address\nMusée,\"1, Rue d’Orsay\"\nMachu Picchu,\n"
	cleanRows = "Musée|1, Rue d’Orsay;Machu Picchu|NULL"
	withNames = "FORMAT csv, HEADER"
)

func options(t rapid.TB, text string) *Options {
	stmts, err := parse.SQL("COPY t FROM STDIN ("+text+")", parse.DefaultLimits)
	if err != nil {
		t.Fatal(err)
	}
	opts, err := ParseOptions(stmts[0].Stmt.GetCopyStmt(), charset.UTF8)
	if err != nil {
		t.Fatal(err)
	}
	return opts
}

func fitsMegabyte(size int64) error {
	if size > 1<<20 {
		return sqlerr.New(sqlerr.OutOfMemory, "out of memory")
	}
	return nil
}

func readAll(src io.Reader, opts *Options, fields []types.Field) (rows [][]types.Value, err error) {
	r, err := NewReader(src, opts, Target{Table: "t", Fields: fields, Env: env, Fits: fitsMegabyte})
	for err == nil {
		var row []types.Value
		if row, err = r.Next(); row == nil {
			break
		}
		rows = append(rows, row)
	}
	return rows, err
}

func format(rows [][]types.Value, fields []types.Field) string {
	var lines []string
	for _, row := range rows {
		texts := slices.Repeat([]string{"NULL"}, len(row))
		for i, v := range row {
			if !v.IsNull() {
				texts[i] = string(fields[i].Type.AppendText(env, nil, v))
			}
		}
		lines = append(lines, strings.Join(texts, "|"))
	}
	return strings.Join(lines, ";")
}

func encode(e encoding.Encoding, text string) string {
	encoded, _ := e.NewEncoder().String(text)
	return encoded
}

// throughPsql drops each line from its first NUL on, as psql's \copy does.
func throughPsql(data string) (sent string) {
	for line := range strings.Lines(data) {
		before, _, _ := strings.Cut(line, "\x00")
		sent += before
	}
	return sent
}

var (
	utf16LE = encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), cleanFile)
	utf16BE = encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), cleanFile)
	win1252 = encode(charmap.Windows1252, cleanFile)
)

var goodFiles = map[string]struct {
	options, data, want string
	fields              []types.Field
}{
	"clean":            {withNames, cleanFile, cleanRows, places},
	"mark":             {"FORMAT csv, HEADER match", byteOrderMark + cleanFile, cleanRows, places},
	"mark over option": {withNames + ", ENCODING 'LATIN1'", byteOrderMark + cleanFile, cleanRows, places},
	"CRLF":             {withNames, strings.ReplaceAll(cleanFile, "\n", "\r\n"), cleanRows, places},
	"CR":               {withNames, strings.ReplaceAll(cleanFile, "\n", "\r"), cleanRows, places},
	"mixed ends":       {withNames, strings.Replace(cleanFile, "\n", "\r\n", 1), cleanRows, places},
	"empty lines":      {withNames, "\n" + strings.ReplaceAll(cleanFile, "\n", "\n\n  \n"), cleanRows, places},
	"no last end":      {withNames, strings.TrimSpace(cleanFile), cleanRows, places},
	"Excel's sep":      {withNames, "sep=,\n" + cleanFile, cleanRows, places},
	"end marker":       {withNames, cleanFile + "\\.\n\n", cleanRows, places},
	"Windows-1252":     {withNames + ", ENCODING 'WIN1252'", win1252, cleanRows, places},
	"UTF-16 LE":        {withNames, utf16LE, cleanRows, places},
	"UTF-16 BE":        {withNames, utf16BE, cleanRows, places},
	"Latin-1":          {"FORMAT csv, ENCODING 'LATIN1'", "K\xf6ln,Stra\xdfe\n", "Köln|Straße", places},
	"UTF-8 by chance":  {"FORMAT csv, ENCODING 'WIN1252'", "\xe9,a\nJOS\xc9\x92S,b\n", "é|a;JOSÉ’S|b", places},
	"trail backslash":  {"ENCODING 'SJIS'", encode(japanese.ShiftJIS, "表\tx\n"), "表|x", places},
	"names as a row":   {"FORMAT csv, HEADER false", "name,address\n", "name|address", places},
	"one column":       {"FORMAT csv", "a\n\nb;c\n", "a;NULL;b;c", places[:1]},
	"escaped line end": {"FORMAT text", "a\\\nb\tc\\", "a\nb|c", places},
	"settled dates":    {"FORMAT csv", "01/02/2024,1\n1/25/2024,2\n", "2024-01-02|1;2024-01-25|2", sales},
	"plain dates":      {"FORMAT csv", "2024-01-02,1\n3/3/2024,2\n", "2024-01-02|1;2024-03-03|2", sales},
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for name, c := range goodFiles {
		for _, src := range []io.Reader{strings.NewReader(c.data), iotest.OneByteReader(strings.NewReader(c.data))} {
			rows, err := readAll(src, options(t, c.options), c.fields)
			if got := format(rows, c.fields); err != nil || got != c.want {
				t.Errorf("%s: got %q, %v", name, got, err)
			}
		}
	}
}

var badFiles = map[string]struct {
	options, data string
	fields        []types.Field
	code          sqlerr.Code
	where, hint   string
}{
	"undeclared encoding": {withNames, win1252, places, "22021", "line 2", "ENCODING 'WIN1252'"},
	"UTF-8 as Latin-1":    {withNames + ", ENCODING 'LATIN1'", cleanFile, places, "22021", "line 2", "ENCODING 'UTF8'"},
	"Windows as Latin-1":  {withNames + ", ENCODING 'LATIN1'", win1252, places, "22021", "line 2", "WIN1252"},
	"UTF-8, then not":     {withNames, cleanFile + "K\xf6ln,x\n", places, "22021", "line 4", "mixes"},
	"Windows, then UTF-8": {withNames + ", ENCODING 'WIN1252'", win1252 + "Köln,x\n", places, "22021", "line 4", "mixes"},
	"cut UTF-16 LE":       {withNames, throughPsql(utf16LE), places, "22021", "line 1", "iconv"},
	"cut UTF-16 BE":       {withNames, throughPsql(utf16BE), places, "22021", "line 1", "iconv"},
	"unmarked UTF-16":     {withNames, utf16LE[2:], places, "22021", "line 1", "UTF-16"},
	"workbook":            {withNames, "PK\x03\x04\x14\x00", places, "22P04", "line 1", "CSV UTF-8"},
	"semicolons":          {withNames, "name;address\na;1, Rue\n", places, "22P04", "line 1", "DELIMITER ';'"},
	"semicolons in one":   {withNames, "name;address\na;1 Rue\n", places[:1], "22P04", "line 1", "DELIMITER ';'"},
	"tabs":                {"FORMAT csv", "a\tb\n", places, "22P04", "line 1", `DELIMITER E'\t'`},
	"no format":           {"FORMAT text", cleanFile, places, "22P04", "line 1", "FORMAT csv"},
	"title":               {withNames, "Our shops\n\n" + cleanFile, places, "22P04", "line 1", "title"},
	"padded title":        {withNames, "Our shops,\nShop,Street\n", places, "22P04", "line 1", "title"},
	"wide title":          {withNames, "Exported,today\n" + cleanFile, places, "22P04", "line 2", "title"},
	"no header option":    {"FORMAT csv", cleanFile, places, "22P04", "line 1", "Add HEADER"},
	"other order":         {withNames, "Address, Name\n", places, "22P04", "line 1", "(address, name)"},
	"stray quotes":        {"FORMAT csv", "a,5\" pipe\nb,6\" pipe\n", places, "22P04", "line 1", "doubled"},
	"unquoted comma":      {"FORMAT csv", "\"a\nb\",c\nd,1, Rue\n", places, "22P04", "line 3", "Quote"},
	"stray CR":            {"FORMAT csv", "a\nb\rc\n", places[:1], "22P04", "line 2", "quoted"},
	"data after the end":  {"FORMAT csv", "a\n\\.\nb\n", places[:1], "22P04", "line 3", "ends the data"},
	"day first":           {"FORMAT csv", "01/02/2024,1\n25/02/2024,1\n", sales, "22008", "line 2, column day", "DMY"},
	"day or month":        {"FORMAT csv", "1/1/2024,1\n01/02/2024,1\n3/4/2024,1\n", sales, "22007", "line 2, column day", "DMY"},
	"decimal comma":       {"FORMAT csv", "2024-01-02,\"1,5\"\n", sales, "22P02", "line 1, column total", "decimal comma"},
	"missing value":       {"FORMAT csv", "2024-01-02,N/A\n", sales, "22P02", "line 1, column total", "NULL 'N/A'"},
	"endless line":        {"FORMAT csv", strings.Repeat("x", 2<<20), places, "53200", "line 1", ""},
	"endless quote":       {"FORMAT csv", `"` + strings.Repeat("xxxxxxx\n", 1<<18), places, "53200", "line 1", ""},
	"huge binary value":   {"FORMAT binary", string(appendBinaryHeader(nil)) + "\x00\x02\x7f\xff\xff\xffab", places, "22P04", "line 1, column name", ""},
}

func TestAmbiguousFilesNameTheLineAndTheRemedy(t *testing.T) {
	for name, c := range badFiles {
		_, err := readAll(strings.NewReader(c.data), options(t, c.options), c.fields)
		if err == nil {
			t.Errorf("%s: loaded", name)
		} else if e := sqlerr.From(err); e.Code != c.code || e.Where != "COPY t, "+c.where || !strings.Contains(e.Hint, c.hint) {
			t.Errorf("%s: got %v at %q, hint %q", name, e, e.Where, e.Hint)
		}
	}
}

func TestSourceErrorsAreNotTakenForTheEnd(t *testing.T) {
	for _, text := range []string{"FORMAT csv", "FORMAT binary"} {
		src := io.MultiReader(strings.NewReader("a,b"), iotest.ErrReader(sqlerr.New(sqlerr.QueryCanceled, "canceled")))
		if _, err := readAll(src, options(t, text), places); !sqlerr.Is(err, sqlerr.QueryCanceled) {
			t.Errorf("%s: got %v, want 57014", text, err)
		}
	}
}

var dialects = []string{
	"FORMAT text", "FORMAT binary", withNames, "FORMAT csv", "DELIMITER '|', NULL 'nil', HEADER",
	`FORMAT csv, DELIMITER ';', QUOTE '''', ESCAPE '\', NULL 'N'`, "FORMAT csv, ENCODING 'WIN1252'",
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	text := rapid.StringOfN(rapid.SampledFrom([]rune("aN1é ,;|.'\"\\\t\r\n")), 0, 5, -1)
	value := rapid.OneOf(rapid.Just(types.Null), rapid.Map(text, types.NewString))
	rapid.Check(t, func(t *rapid.T) {
		opts := options(t, rapid.SampledFrom(dialects).Draw(t, "options"))
		fields := places[:rapid.IntRange(1, 2).Draw(t, "columns")]
		rows := rapid.SliceOf(rapid.SliceOfN(value, len(fields), len(fields))).Draw(t, "rows")
		w, _ := NewWriter(opts, fields, env)
		data, _ := w.AppendHeader(nil)
		for _, row := range rows {
			data, _ = w.AppendRow(data, row)
		}
		got, err := readAll(bytes.NewReader(w.AppendTrailer(data)), opts, fields)
		if err != nil || format(got, fields) != format(rows, fields) {
			t.Fatalf("%q read back as %q, %v", data, format(got, fields), err)
		}
	})
}

// FuzzReader checks that any file gives either valid text or an error with a line.
func FuzzReader(f *testing.F) {
	for i := range dialects {
		for _, data := range []string{cleanFile, utf16LE, win1252, "a\\x4\\101\\\n\t\\N\n", string(appendBinaryHeader(nil)) + "\x00\x02\x00\x00\x00\x01a" + nullLength} {
			f.Add(uint8(i), []byte(data))
		}
	}
	f.Fuzz(func(t *testing.T, dialect uint8, data []byte) {
		rows, err := readAll(bytes.NewReader(data), options(t, dialects[int(dialect)%len(dialects)]), places)
		if err != nil {
			if e := sqlerr.From(err); e.Code == sqlerr.InternalError || e.Where == "" {
				t.Fatalf("unclear error: %v", e)
			}
		}
		if _, err := charset.UTF8.Decode(format(rows, places)); err != nil {
			t.Fatal(err)
		}
	})
}
