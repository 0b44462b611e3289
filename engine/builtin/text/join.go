package text

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/types"
)

func registerJoins(r *fn.Registry) {
	r.AddOperators(
		fn.Scalar("||", text, joinStrings, text, text),
		fn.Scalar("||", bytea, joinStrings, bytea, bytea),
		fn.Scalar("||", text, asTexts(joinStrings), text, types.AnyNonArray).Stable(),
		fn.Scalar("||", text, asTexts(joinStrings), types.AnyNonArray, text).Stable(),
	)
	literal := mapping("quote_literal", parse.QuoteLiteral)
	nullable := func(c *fn.Call, args []types.Value) (types.Value, error) {
		if args[0].IsNull() {
			return types.NewString("NULL"), nil
		}
		return literal.Eval(c, args)
	}
	r.AddFunctions(
		literal,
		fn.Scalar("quote_literal", text, asTexts(literal.Eval), types.AnyElement).Stable(),
		fn.Scalar("quote_nullable", text, nullable, text).OnNull(),
		fn.Scalar("quote_nullable", text, asTexts(nullable), types.AnyElement).Stable().OnNull(),
		fn.Scalar("concat", text, concat, types.Any).Spread().Stable().OnNull(),
		fn.Scalar("concat_ws", text, concatWithSeparator, text, types.Any).Spread().Stable().OnNull(),
		fn.Scalar("format", text, format, text).Stable().OnNull(),
		fn.Scalar("format", text, format, text, types.Any).Spread().Stable().OnNull(),
	)
}

func joinStrings(c *fn.Call, args []types.Value) (types.Value, error) {
	a, b := args[0].Str(), args[1].Str()
	if err := c.Session.Fits(int64(len(a) + len(b))); err != nil {
		return types.Null, err
	}
	return types.NewString(a + b), nil
}

// asTexts casts the arguments of eval to text. That is not always their text
// form: true becomes "true", where concat prints "t".
func asTexts(eval fn.EvalFunc) fn.EvalFunc {
	return func(c *fn.Call, args []types.Value) (_ types.Value, err error) {
		texts := make([]types.Value, len(args))
		for i, arg := range args {
			if arg.IsNull() {
				continue
			}
			t := c.ArgTypes[i]
			if cast := c.Session.Registry().Cast(t, text); cast == nil || cast.Eval == nil {
				texts[i] = types.NewString(t.Text(c.Session.Env(), arg))
			} else if texts[i], err = cast.Eval(&fn.Call{Session: c.Session, ArgTypes: c.ArgTypes[i:], Result: text}, args[i:i+1]); err != nil {
				return types.Null, err
			}
		}
		return eval(c, texts)
	}
}

func concat(c *fn.Call, args []types.Value) (types.Value, error) { return joinFrom(c, args, 0, "") }

func concatWithSeparator(c *fn.Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.Null, nil
	}
	return joinFrom(c, args, 1, args[0].Str())
}

// joinFrom prints the arguments from first on, but for those that are NULL.
func joinFrom(c *fn.Call, args []types.Value, first int, separator string) (types.Value, error) {
	out, before := fn.NewText(c), ""
	for i := first; i < len(args); i++ {
		if !args[i].IsNull() {
			out.Add(before)
			out.AddValue(c.ArgTypes[i], args[i])
			before = separator
		}
	}
	return out.Value()
}
