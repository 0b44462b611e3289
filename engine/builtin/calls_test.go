//go:build external

package builtin_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cdbquota/engine/builtin/cast"
	"cdbquota/engine/builtin/compare"
	"cdbquota/engine/builtin/datetime"
	"cdbquota/engine/builtin/number"
	"cdbquota/engine/builtin/picture"
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

const (
	zoneNames = "UTC|europe/madrid|Asia/Kolkata|PST|UTC+3|-02:30|Australia/Lord_Howe|nowhere"
	unitNames = "microseconds|ms|second|minute|hours|day|week|month|quarter|year|decade|century|MILLENNIUM|eon"
	moments   = "2024-02-29 13:14:15.678901|2024-03-10 02:30|2024-11-03 01:30|2023-12-31 23:59:59.5|2021-01-03|2000-01-31 12:00|" +
		"1969-07-20 20:17:40|1900-03-01|0044-03-15 12:00 BC|0001-01-01|2345-07-01 06:00"
)

// samples holds the arguments to try, by type and between bars.
var samples = map[*types.Type]string{
	types.Bool:   "t|f",
	types.Int2:   "0|1|-1|7|-32768|32767",
	types.Int4:   "0|1|-1|2|3|12|-7|31|100|2024|2147483647|-2147483648",
	types.Int8:   "0|1|-1|6|20|-4294967296|3037000500|9223372036854775807|-9223372036854775808",
	types.Float4: "0|1.5|-2.5|0.1|1234.567|3e38|1e-40|NaN|Infinity",
	types.Float8: "0|-0|1|-1|0.5|2.5|-3.5|0.1|30|45|135|1000|-1234.5678|1e-300|1e300|2147483647.5|NaN|Infinity|-Infinity",
	types.Numeric: "0|0.00|1|-1|2|2.5|-3.5|0.1|0.999|1.0001|0.5|10|100|17|1234.5678|-0.00001234|99999.995|12345678901234567890.123|1e40|" +
		"NaN|Infinity|-Infinity",
	types.OID:         "0|23|4294967295",
	types.Text:        "|a|a |B|ñ",
	types.Varchar:     "|ab ",
	types.Bpchar:      "|a|a  |b",
	types.Name:        "a|B",
	types.Char:        "a|Z",
	types.Bytea:       `\x|\x00|\xff01`,
	types.Inet:        "10.1.2.3/8|10.0.0.0/16|10.0.0.1|9.0.0.0/7|::1",
	types.Date:        "2024-02-29|2024-03-10|2021-01-03|2000-01-31|1969-07-20|0001-12-31 BC|0101-01-01 BC|300000-01-01|infinity|-infinity",
	types.Time:        "00:00|13:14:15.678901|23:59:59.5|24:00",
	types.Timetz:      "00:00+02|13:14:15.5-03:30|22:00+00|23:00+01",
	types.Timestamp:   moments + "|infinity|-infinity",
	types.Timestamptz: moments + "|2024-11-03 05:30Z|infinity|-infinity",
	types.Interval: "0|1 day|-1 day|1 mon|30 days|15 min|36:00|-02:30|1 year 2 mons 3 days 04:05:06.789|-1 mon +40 days -25:00|" +
		"1 mon -00:00:01|-1234 years -5 mons",
}

// argumentSamples replaces them for one argument of a function, named by position or by type.
var argumentSamples = map[string]string{
	"extract 0":             unitNames + "|epoch|julian|isoyear|dow|isodow|doy|timezone|timezone_hour|timezone_minute",
	"date_trunc 0":          unitNames,
	"date_trunc 2":          zoneNames,
	"timezone text":         zoneNames,
	"make_timestamptz text": "UTC|europe/madrid|PST|UTC+3|-02:30|+5|+17|3",
	"age timestamp":         moments,
	"age timestamptz":       moments,
	"make_interval int4":    "0|1|-7|100",
	"make_interval 6":       "0|1.5|-61.0000005",
	"make_timestamp 0":      "2024|-44|0",
	"make_timestamp int4":   "1|2|3|10|12|29",
	"make_timestamp 5":      "0|15.5|60|61",
	"round int4":            "0|1|2|-1|-3|25",
	"width_bucket float8":   "0|1|-1|0.5|2.5|30|1000|NaN|Infinity",
	"to_char float4":        "0|1.5|-2.5|0.1|123.456",
	"to_char float8":        "0|1|-1|0.5|2.5|-0.1|12|-1234.5678|1e20",
	"to_char numeric":       "0|1|-1|0.5|-0.1|-0.001|12|485|1234.5678|-99999.995",
	"to_char int8":          "0|-1|2000000000",
	"to_char int4":          "0|-1|12|485|2000000",
	"width_bucket numeric":  "0|1|-1|0.5|2.5|30|1000|NaN|Infinity",
}

var sameArguments = map[string]string{
	"date_part": "extract", "trunc": "round", "make_timestamptz": "make_timestamp",
}

const (
	numberPictures = `9|999|0999|9909|999.99|990.00|.99|9999D999|9,999,999.99|9G999|FM999|FM999.99|FM990.00|FM9,999,990.909|FM0000|FM99.|` +
		`S999.9|999S|999.9S|FMS999|FM999.99S|999MI|MI999|FM999MI|PL999|SG999|999PR|FM999.9PR|L999|999th|FM999TH|RN|FMrn|99V99|9.99EEEE|` +
		`"total: "999%|$9999.00|99.9.9||S9S`
	momentPictures = `YYYY-MM-DD HH24:MI:SS.US|YYYY-MM-DD"T"HH24:MI:SS.MSOF|FMDay, FMDDth FMMonth YYYY|DAY day Dy DY MONTH month Mon mon|` +
		`HH12:MI AM pm a.m.|FMHH:FMMI:FMSS|Y,YYY YYY YY Y BC b.c.|IYYY-IW-ID IDDD IYY IY I|DDD D W WW Q CC J|RM rm FMRM|TZ tz TZH:TZM|` +
		`SSSS FF1 FF3 FF6|yyyy-mm-dd hh24:mi:ss|DD HH24 MI "quoted \"YY\"" é|TMMonth DDTH|`
	intervalPictures = `HH24:MI:SS.MS|YYYY MM DD|HH12 AM|FMDD "days" FMHH24|SSSS DDD|Day|`
)

// scannings pairs texts with the pictures to read them by.
var scannings = map[string][]string{
	"to_number": {
		"12,454.8-|99G999D9S", "1,234.56|9,999.99", "$1,234.56|L9,999.99", "-12.345|99.99", "<12>|99PR", "12-|99MI", " 42|999", "123456|999",
		"12.5|999", "abc|999", "1234|9,999", "0.5|FM0.99", "12nd|99th", "1234|99V99", "12|", "-5|S9", "42%|99%",
	},
	"to_timestamp": {
		"2024-02-29 13:14:15|YYYY-MM-DD HH24:MI:SS", "20240229|YYYYMMDD", "29/02/2024|DD/MM/YYYY", "2/9/24|MM/DD/YY", "05 Dec 2000|DD Mon YYYY",
		"2000    JUN|YYYY MON", "2000/JUN|YYYY MON", "2000 - JUN|YYYY-MON", "2000JUN|YYYY///MON", "2000  JUN|FXYYYY MON", "March 3rd, 1999|Month DDth, YYYY",
		"2024-02-30|YYYY-MM-DD", "2024-13-01|YYYY-MM-DD", "2024-xx-01|YYYY-MM-DD", "2024|YYYY-MM-DD", "|YYYY", "1:05 pm|HH:MI am", "13:05|HH:MI", "25:00|HH24:MI",
		"12:00:01.5|HH24:MI:SS.MS", "12:00:01.000123|HH24:MI:SS.US", "12:00:01.1267|HH24:MI:SS.FF2", "2024-02-29T10:00:00Z|YYYY-MM-DD\"T\"HH24:MI:SS\"Z\"",
		"2024-02-29 10:00 -03:30|YYYY-MM-DD HH24:MI TZH:TZM", "2024-02-29 10 +05|YYYY-MM-DD HH24 TZH", "2024 UTC|YYYY TZ", "2024-060|YYYY-DDD", "2023-366|YYYY-DDD",
		"2020-53-7|IYYY-IW-ID", "2020-53|YYYY-IW", "2024 10|YYYY WW", "2460000|J", "44 BC|YYYY BC", "21 05|CC YY", "1,999|Y,YYY", "XII 2020|RM YYYY", "3600|SSSS",
		"Friday 2024-03-01|Day YYYY-MM-DD", "2024 2023|YYYY YYYY", "202|YYYYMM", "99999999999|YYYY", "2024-03-10 02:30|YYYY-MM-DD HH24:MI", "2024-01-02 junk|YYYY-MM-DD",
		"1999 / May|YYYY Mon", "1999 /May|YYYY--Mon", "1999 -07|YYYY TZH", "1999  -07|YYYY TZH", "1999 -07|YYYY  TZH", "1999 a05|YYYYaMM",
		"2024-02-29 10:00-03|YYYY-MM-DD HH24:MI TZH", "2024-02-29 10:00:00.5 -03:30|YYYY-MM-DD HH24:MI:SS.MS TZH:TZM",
	},
}

// samplesFor returns nil for an argument of a type that is tested in other ways.
func samplesFor(f *fn.Function, i int) []string {
	t := f.Args[i].Type
	texts := samples[t]
	for _, name := range []string{sameArguments[f.Name], f.Name} {
		for _, key := range []string{name + " " + t.Name, fmt.Sprint(name, " ", i)} {
			if special, ok := argumentSamples[key]; ok {
				texts = special
			}
		}
	}
	if f.Name == "to_char" && i == 1 {
		texts = map[types.Category]string{
			types.CategoryNumeric: numberPictures, types.CategoryDateTime: momentPictures, types.CategoryTimespan: intervalPictures,
		}[f.Args[0].Type.Category]
	}
	if texts == "" {
		return nil
	}
	return strings.Split(texts, "|")
}

func argumentLists(f *fn.Function) (lists [][]string) {
	name := strings.Replace(f.Name, "to_date", "to_timestamp", 1)
	if len(f.Args) != 2 || scannings[name] == nil {
		return combinations(f, samplesFor)
	}
	for _, pair := range scannings[name] {
		lists = append(lists, strings.Split(pair, "|"))
	}
	return lists
}

// combinations returns every combination of samples, or a seeded choice of them if they are many.
func combinations(f *fn.Function, samplesFor func(f *fn.Function, i int) []string) [][]string {
	const most = 500
	lists := [][]string{nil}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range f.Args {
		var longer [][]string
		for _, list := range lists {
			for _, text := range samplesFor(f, i) {
				longer = append(longer, append(slices.Clone(list), text))
			}
		}
		random.Shuffle(len(longer), func(a, b int) { longer[a], longer[b] = longer[b], longer[a] })
		lists = longer[:min(len(longer), most)]
	}
	return lists
}

// checkCalls tries every function, operator and cast of the scalar families on the samples.
func checkCalls(t *testing.T, o *oracle) {
	r := fn.NewRegistry()
	for _, register := range []func(*fn.Registry){cast.Register, compare.Register, datetime.Register, number.Register, picture.Register} {
		register(r)
	}
	for _, f := range r.Functions() {
		if isCast := types.ByName(f.Name) != nil; f.Volatility != fn.Volatile && !isCast && f.Name != "statement_timestamp" {
			checkFunction(t, o, f, argumentLists(f), func(args []string) string { return fmt.Sprintf("%q(%s)", f.Name, strings.Join(args, ", ")) })
		}
	}
	for _, f := range r.Operators() {
		checkFunction(t, o, f, argumentLists(f), func(args []string) string { return strings.Join(slices.Insert(args, len(args)-1, f.Name), " ") })
	}
	for _, c := range r.Casts() {
		var context string
		err := o.conn.QueryRow(t.Context(), "SELECT castcontext::text FROM pg_cast WHERE (castsource, casttarget) = ($1, $2)", c.From.OID, c.To.OID).Scan(&context)
		if err != nil || context != string("iae"[c.Context]) {
			t.Errorf("the cast from %s to %s has context %q in PostgreSQL: %v", c.From.Name, c.To.Name, context, err)
		}
		f := fn.Scalar("", c.To, c.Eval, c.From)
		if f.Eval == nil {
			f.Eval = fn.Total(func(args []types.Value) types.Value { return args[0] })
		}
		if samples[c.To] != "" {
			checkFunction(t, o, &f, argumentLists(&f), func(args []string) string { return fmt.Sprintf("%s::%q", args[0], c.To.Name) })
		}
	}
}

func checkFunction(t *testing.T, o *oracle, f *fn.Function, lists [][]string, write func(args []string) string) {
	var claims []claim
	for _, texts := range lists {
		args, literals := make([]types.Value, len(texts)), make([]string, len(texts))
		for i, text := range texts {
			var err error
			if args[i], err = f.Args[i].Type.ParseText(&o.env, text); err != nil {
				t.Fatal(err)
			}
			literals[i] = literal(f.Args[i].Type, text)
		}
		values, err := call(f, &fn.Call{Session: o, Result: f.Returns}, args)
		claims = append(claims, o.claim(write(literals), f.Returns, err, values...))
		if err == nil && len(claims) < 4 && f.Eval != nil {
			claims = append(claims, claim{"pg_typeof(" + claims[len(claims)-1].expression + ")", f.Returns.SQLName})
		}
	}
	o.check(t, claims)
}

func call(f *fn.Function, c *fn.Call, args []types.Value) (values []types.Value, err error) {
	if f.Eval != nil {
		v, err := f.Eval(c, args)
		return []types.Value{v}, err
	}
	set, err := f.Rows(c, args)
	for more := true; err == nil && more && len(values) < maxRows; {
		var v types.Value
		if v, more, err = set.Next(); more {
			values = append(values, v)
		}
	}
	return values, err
}
