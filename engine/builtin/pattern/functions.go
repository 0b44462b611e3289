package pattern

import (
	"math"
	"strings"
	"unicode/utf8"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// request is a call of a regexp_ function, with its optional arguments.
type request struct {
	*search
	replacement string
	// occurrence is which match is wanted, counted from 1; 0 is every one, and -1 not given.
	occurrence int64
	wantsEnd   bool
	group      int
}

// signature is a regexp_ function. After the text and the pattern it takes
// required parameters, and then any first few of the optional ones.
type signature struct {
	name               string
	returns            *types.Type
	required, optional string
	allowsGlobal       bool
	eval               func(r request) (types.Value, error)
	rows               func(r request) (fn.Set, error)
}

var signatures = []signature{
	{name: "regexp_like", returns: types.Bool, optional: "flags", eval: isFound},
	{name: "regexp_count", returns: integer, optional: "start flags", eval: count},
	{name: "regexp_instr", returns: integer, optional: "start n endoption flags subexpr", eval: position},
	{name: "regexp_substr", returns: text, optional: "start n flags subexpr", eval: matchedText},
	{name: "regexp_match", returns: text.Array, optional: "flags", eval: firstGroups},
	{name: "regexp_matches", returns: text.Array, optional: "flags", allowsGlobal: true, rows: allGroups},
	{name: "regexp_replace", returns: text, required: "replacement", optional: "flags", allowsGlobal: true, eval: replace},
	{name: "regexp_replace", returns: text, required: "replacement start", optional: "n flags", allowsGlobal: true, eval: replace},
	{name: "regexp_split_to_array", returns: text.Array, optional: "flags", eval: splitToArray},
	{name: "regexp_split_to_table", returns: text, optional: "flags", rows: splitToTable},
}

func registerFunctions(r *fn.Registry) {
	r.AddFunctions(fn.Scalar("substring", text, substring, text, text))
	for _, s := range signatures {
		all := strings.Fields(s.required + " " + s.optional)
		for n := len(strings.Fields(s.required)); n <= len(all); n++ {
			r.AddFunctions(s.overload(all[:n]))
		}
	}
}

func (s signature) overload(parameters []string) fn.Function {
	f := fn.Function{Name: s.name, Args: fn.Args(text, text), Returns: s.returns}
	for _, name := range parameters {
		if name == "flags" || name == "replacement" {
			f.Args = append(f.Args, fn.Arg{Type: text})
		} else {
			f.Args = append(f.Args, fn.Arg{Type: integer})
		}
	}
	if s.rows != nil {
		f.Rows = serve(s, parameters, s.rows)
	} else {
		f.Eval = serve(s, parameters, s.eval)
	}
	return f
}

func serve[T any](s signature, parameters []string, answer func(request) (T, error)) func(*fn.Call, []types.Value) (T, error) {
	return func(c *fn.Call, args []types.Value) (none T, err error) {
		r, err := s.read(c, parameters, args)
		if err != nil {
			return none, err
		}
		return answer(r)
	}
}

func (s signature) read(c *fn.Call, parameters []string, args []types.Value) (r request, err error) {
	flags, start := "", int64(1)
	r.occurrence = -1
	for i, name := range parameters {
		arg, least, most := args[2+i], int64(0), int64(math.MaxInt32)
		switch name {
		case "flags":
			flags = arg.Str()
			continue
		case "replacement":
			r.replacement = arg.Str()
			continue
		case "start":
			start, least = arg.Int(), 1
		case "n":
			if r.occurrence = arg.Int(); !s.allowsGlobal {
				least = 1
			}
		case "endoption":
			r.wantsEnd, most = arg.Bool(), 1
		case "subexpr":
			r.group = int(arg.Int())
		}
		if arg.Int() < least || arg.Int() > most {
			return r, sqlerr.New(sqlerr.InvalidParameterValue, `invalid value for parameter "%s": %d`, name, arg.Int())
		}
	}
	if !s.allowsGlobal && strings.Contains(flags, "g") {
		return r, sqlerr.New(sqlerr.InvalidParameterValue, `%s() does not support the "global" option`, s.name)
	}
	if r.search, err = newSearch(c, args[0].Str(), args[1].Str(), flags); err == nil {
		r.skip(start - 1)
	}
	return r, err
}

// substring returns the first group, or the whole match if there are none.
func substring(c *fn.Call, args []types.Value) (types.Value, error) {
	s, err := newSearch(c, args[0].Str(), args[1].Str(), "")
	if err != nil {
		return types.Null, err
	}
	m, err := s.next()
	if m == nil {
		return types.Null, err
	}
	return m.text(s.text, min(m.groups(), 1)), err
}

func isFound(r request) (types.Value, error) {
	m, err := r.next()
	return types.NewBool(m != nil), err
}

func count(r request) (types.Value, error) {
	for n := int64(0); ; n++ {
		if m, err := r.next(); m == nil || err != nil {
			return types.NewInt(n), err
		}
	}
}

// wanted returns the group of the occurrence that the arguments name as a match
// of its own, or nil. An expression without groups is its own first group.
func (r request) wanted() (match, error) {
	m, err := r.nth(max(r.occurrence, 1))
	if m == nil || r.group > max(m.groups(), 1) {
		return nil, err
	}
	if m = m[2*min(r.group, m.groups()):]; m[0] < 0 {
		return nil, err
	}
	return m, err
}

func position(r request) (types.Value, error) {
	m, err := r.wanted()
	if m == nil {
		return types.NewInt(0), err
	}
	offset := m[0]
	if r.wantsEnd {
		offset = m[1]
	}
	return types.NewInt(int64(utf8.RuneCountInString(r.text[:offset]) + 1)), err
}

func matchedText(r request) (types.Value, error) {
	m, err := r.wanted()
	if m == nil {
		return types.Null, err
	}
	return m.text(r.text, 0), err
}

// firstGroups returns the groups of the next match, or the match itself if it has none.
func firstGroups(r request) (types.Value, error) {
	m, err := r.next()
	if m == nil || err != nil {
		return types.Null, err
	}
	if err := r.call.Session.Fits(int64(m.groups()) * int64(m[1]-m[0])); err != nil {
		return types.Null, err
	}
	var groups []types.Value
	for group := min(m.groups(), 1); group <= m.groups(); group++ {
		groups = append(groups, m.text(r.text, group))
	}
	return types.NewList(groups), nil
}

func allGroups(r request) (fn.Set, error) {
	more := true
	return fn.SetFunc(func() (v types.Value, ok bool, err error) {
		if more {
			v, err = firstGroups(r)
		}
		more = r.global
		return v, !v.IsNull(), err
	}), nil
}

func replace(r request) (types.Value, error) {
	every := r.occurrence == 0 || r.occurrence < 0 && r.global
	out, copied := fn.NewText(r.call), 0
	for more := true; more && out.Err() == nil; more = every {
		m, err := r.nth(max(r.occurrence, 1))
		if err != nil {
			return types.Null, err
		}
		if m == nil {
			break
		}
		out.Add(r.text[copied:m[0]])
		r.expand(out, m)
		copied = m[1]
	}
	out.Add(r.text[copied:])
	return out.Value()
}

// expand writes the replacement, in which \1 to \9 are groups and \& is the match.
func (r request) expand(out *fn.Text, m match) {
	for rest := r.replacement; rest != "" && out.Err() == nil; {
		i := strings.IndexByte(rest, '\\')
		if i < 0 || i == len(rest)-1 {
			out.Add(rest)
			return
		}
		out.Add(rest[:i])
		switch escaped := rest[i+1]; {
		case escaped == '&':
			out.Add(r.text[m[0]:m[1]])
		case '1' <= escaped && escaped <= '9':
			out.Add(m.text(r.text, int(escaped-'0')).Str())
		case escaped == '\\':
			out.Add(`\`)
		default:
			out.Add(rest[i : i+2])
		}
		rest = rest[i+2:]
	}
}

// splitToTable ignores an empty match at either end of the text or right after another match.
func splitToTable(r request) (fn.Set, error) {
	start := 0
	return fn.SetFunc(func() (types.Value, bool, error) {
		for start <= len(r.text) {
			m, err := r.next()
			if m == nil {
				m = match{len(r.text), len(r.text) + 1}
			} else if m[0] == len(r.text) || m[1] == start {
				continue
			}
			field := match{start, m[0]}.text(r.text, 0)
			start = m[1]
			return field, true, err
		}
		return types.Null, false, nil
	}), nil
}

func splitToArray(r request) (types.Value, error) {
	var fields []types.Value
	set, err := splitToTable(r)
	for more := true; more && err == nil; {
		var field types.Value
		if field, more, err = set.Next(); more && err == nil {
			fields = append(fields, field)
			err = r.call.Session.Fits(int64(len(r.text)) + int64(len(fields))*types.ValueBytes)
		}
	}
	return types.NewList(fields), err
}
