// Package copyfmt reads and writes the data of COPY: text, CSV and binary.
//
// Reading forgives what editors and spreadsheets add without changing the
// meaning, and refuses what could load garbled rows, naming the line and the remedy.
package copyfmt

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/charset"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

const (
	formatText   = "text"
	formatCSV    = "csv"
	formatBinary = "binary"
)

type headerMode uint8

const (
	headerUnsaid headerMode = iota
	headerNone
	headerPresent
	headerMatch
)

// Options are the checked options of one COPY.
type Options struct {
	format                   string
	header                   headerMode
	delimiter, quote, escape byte
	null                     string
	charset                  *charset.Charset

	forceQuote, forceNull, forceNotNull columnSet
}

// columnSet is the argument of an option such as FORCE_QUOTE.
type columnSet struct {
	option string
	all    bool
	names  []string
}

// Binary reports whether the format is binary.
func (o *Options) Binary() bool { return o.format == formatBinary }

func (o *Options) hasHeader() bool { return o.header >= headerPresent }

// ParseOptions checks the options of stmt. The data is in the client's encoding unless they name another.
func ParseOptions(stmt *pg_query.CopyStmt, client *charset.Charset) (*Options, error) {
	o := &Options{format: formatText, charset: cmp.Or(client, charset.UTF8)}
	given := map[string]bool{}
	texts := map[string]string{}
	for _, node := range stmt.Options {
		option := node.GetDefElem()
		if given[option.Defname] {
			return nil, sqlerr.New(sqlerr.SyntaxError, "conflicting or redundant options").At(option.Location)
		}
		given[option.Defname] = true
		if err := o.take(option, texts); err != nil {
			return nil, err.At(option.Location)
		}
	}
	if err := o.checkApplicable(given, stmt.IsFrom); err != nil {
		return nil, err
	}
	if err := o.setCharacters(texts); err != nil {
		return nil, err
	}
	return o, nil
}

// take reads one option. Those whose default depends on the format go into texts.
func (o *Options) take(option *pg_query.DefElem, texts map[string]string) (err *sqlerr.Error) {
	name := option.Defname
	text, isText := textOf(option.Arg)
	switch name {
	case "format", "encoding", "delimiter", "null", "quote", "escape":
		if !isText {
			return sqlerr.New(sqlerr.SyntaxError, "%s requires a parameter", name)
		}
		return o.takeText(name, text, texts)
	case "header":
		o.header, err = headerOf(option)
	case "freeze": // asks for rows that need no vacuum, which is true of all
		_, err = booleanOf(option)
	case "force_quote":
		o.forceQuote, err = columnsOf(option, true)
	case "force_null":
		o.forceNull, err = columnsOf(option, false)
	case "force_not_null":
		o.forceNotNull, err = columnsOf(option, false)
	default:
		err = sqlerr.New(sqlerr.SyntaxError, "option %q not recognized", name)
	}
	return err
}

func (o *Options) takeText(name, text string, texts map[string]string) *sqlerr.Error {
	switch name {
	case "format":
		if o.format = text; text != formatText && text != formatCSV && text != formatBinary {
			return sqlerr.New(sqlerr.InvalidParameterValue, "COPY format %q not recognized", text).
				WithHint("The formats are text, csv and binary.")
		}
	case "encoding":
		if o.charset = charset.Lookup(text); o.charset == nil {
			return sqlerr.New(sqlerr.InvalidParameterValue, `argument to option "encoding" must be a valid encoding name`).
				WithHint("Common ones are UTF8, WIN1252 and LATIN1. UTF-16 with a byte-order mark needs no option.")
		}
	default:
		texts[name] = text
	}
	return nil
}

func (o *Options) checkApplicable(given map[string]bool, isFrom bool) error {
	if o.Binary() && (given["delimiter"] || given["null"]) {
		return sqlerr.New(sqlerr.SyntaxError, "cannot specify DELIMITER or NULL in BINARY mode")
	}
	if o.Binary() && o.hasHeader() {
		return sqlerr.Unsupported("HEADER in BINARY mode")
	}
	for _, name := range []string{"quote", "escape", "force_quote", "force_null", "force_not_null"} {
		if given[name] && o.format != formatCSV {
			return sqlerr.Unsupported("COPY %s outside CSV mode", strings.ToUpper(name)).WithHint("Add FORMAT csv.")
		}
	}
	switch {
	case isFrom && given["force_quote"]:
		return sqlerr.Unsupported("FORCE_QUOTE in COPY FROM")
	case !isFrom && (given["force_null"] || given["force_not_null"] || o.header == headerMatch):
		return sqlerr.Unsupported("FORCE_NULL, FORCE_NOT_NULL or HEADER MATCH in COPY TO")
	}
	return nil
}

func (o *Options) setCharacters(given map[string]string) error {
	texts := map[string]string{"delimiter": "\t", "null": `\N`, "quote": `"`}
	if o.format == formatCSV {
		texts["delimiter"], texts["null"] = ",", ""
	}
	texts["escape"] = cmp.Or(given["quote"], `"`)
	for _, name := range []string{"null", "delimiter", "quote", "escape"} {
		if text, ok := given[name]; ok {
			texts[name] = text
		}
		if name != "null" && len(texts[name]) != 1 {
			return sqlerr.New(sqlerr.FeatureNotSupported, "COPY %s must be a single one-byte character", name).
				WithHint(`A tab is written E'\t'.`)
		}
		if strings.ContainsAny(texts[name], "\r\n") {
			return sqlerr.New(sqlerr.InvalidParameterValue, "COPY %s cannot use newline or carriage return", name)
		}
	}
	o.delimiter, o.quote, o.escape, o.null = texts["delimiter"][0], texts["quote"][0], texts["escape"][0], texts["null"]

	const escapeChars = `\.abcdefghijklmnopqrstuvwxyz0123456789`
	isCSV := o.format == formatCSV
	switch {
	case !isCSV && strings.Contains(escapeChars, texts["delimiter"]):
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY delimiter cannot be %q", texts["delimiter"])
	case isCSV && o.delimiter == o.quote:
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY delimiter and quote must be different")
	case strings.Contains(o.null, texts["delimiter"]) || isCSV && strings.Contains(o.null, texts["quote"]):
		return sqlerr.New(sqlerr.FeatureNotSupported, "COPY delimiter and quote must not appear in the NULL specification")
	}
	return nil
}

func textOf(arg *pg_query.Node) (text string, ok bool) {
	switch n := arg.GetNode().(type) {
	case *pg_query.Node_String_:
		return n.String_.Sval, true
	case *pg_query.Node_Integer:
		return strconv.Itoa(int(n.Integer.Ival)), true
	case *pg_query.Node_Float:
		return n.Float.Fval, true
	case *pg_query.Node_Boolean:
		return strconv.FormatBool(n.Boolean.Boolval), true
	case *pg_query.Node_AStar:
		return "*", true
	}
	return "", false
}

func booleanOf(option *pg_query.DefElem) (bool, *sqlerr.Error) {
	text, _ := textOf(option.Arg)
	switch text = strings.ToLower(text); {
	case option.Arg == nil || text == "true" || text == "on" || text == "1":
		return true, nil
	case text == "false" || text == "off" || text == "0":
		return false, nil
	}
	return false, sqlerr.New(sqlerr.SyntaxError, "%s requires a Boolean value", option.Defname)
}

func headerOf(option *pg_query.DefElem) (headerMode, *sqlerr.Error) {
	if text, _ := textOf(option.Arg); strings.EqualFold(text, "match") {
		return headerMatch, nil
	}
	present, err := booleanOf(option)
	if present {
		return headerPresent, nil
	}
	return headerNone, err
}

func columnsOf(option *pg_query.DefElem, allowStar bool) (columnSet, *sqlerr.Error) {
	set := columnSet{option: strings.ToUpper(option.Defname), all: allowStar && option.Arg.GetAStar() != nil}
	for _, item := range option.Arg.GetList().GetItems() {
		set.names = append(set.names, item.GetString_().GetSval())
	}
	if !set.all && set.names == nil {
		return set, sqlerr.New(sqlerr.InvalidParameterValue, "argument to option %q must be a list of column names", option.Defname)
	}
	return set, nil
}

// flags says for each field whether the set holds it.
func (s columnSet) flags(fields []types.Field) ([]bool, error) {
	flags := slices.Repeat([]bool{s.all}, len(fields))
	for _, name := range s.names {
		i := slices.IndexFunc(fields, func(f types.Field) bool { return f.Name == name })
		if i < 0 {
			return nil, sqlerr.New(sqlerr.InvalidColumnReference, "%s column %q not referenced by COPY", s.option, name)
		}
		flags[i] = true
	}
	return flags, nil
}
