package bind

import (
	"errors"
	"slices"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/query/resolve"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// TypeOfFunction names the one function that is shown an unknown literal as such.
const TypeOfFunction = "pg_typeof"

// signature is a call as it is written.
type signature struct {
	name []string
	args []*exec.Expr
	// argNames has those of the last arguments, which are given by name.
	argNames []string
	spread   bool
	location int32
}

func (s signature) String() string {
	args := mapAll(s.args, func(e *exec.Expr) string { return e.Type.SQLName })
	for i, name := range s.argNames {
		at := len(args) - len(s.argNames) + i
		args[at] = name + " => " + args[at]
	}
	return strings.Join(s.name, ".") + "(" + strings.Join(args, ", ") + ")"
}

func (b *binder) funcCall(call *pg_query.FuncCall) *exec.Expr {
	s := b.signature(call)
	order := mapAll(call.AggOrder, func(node *pg_query.Node) exec.SortKey {
		return b.sortKey(node.GetSortBy(), b.expr(node.GetSortBy().Node))
	})
	if call.AggWithinGroup {
		s.args = append(s.args, exec.KeyExprs(order)...)
	}
	e := b.call(s)
	f := e.Function()
	if f != nil && (f.Aggregate != nil || f.Window) {
		return b.summary(call, e, order)
	}
	for _, clause := range []struct {
		given bool
		name  string
	}{
		{call.AggStar, "*"}, {call.AggDistinct, "DISTINCT"}, {call.AggWithinGroup, "WITHIN GROUP"},
		{order != nil, "ORDER BY"}, {call.AggFilter != nil, "FILTER"}, {call.Over != nil, "OVER"},
	} {
		if clause.given {
			panic(b.errorf(s.location, sqlerr.WrongObjectType,
				"%s specified, but %s is not an aggregate function", clause.name, strings.Join(s.name, ".")))
		}
	}
	b.allow(!e.ReturnsSet() || b.level.clause.sets, s.location, sqlerr.FeatureNotSupported, "set-returning functions")
	return e
}

func (b *binder) signature(call *pg_query.FuncCall) signature {
	const maxArguments = 100
	s := signature{name: resolve.Strings(call.Funcname), spread: call.FuncVariadic, location: call.Location}
	if len(call.Args) > maxArguments {
		panic(b.errorf(s.location, sqlerr.TooManyArguments, "cannot pass more than %d arguments to a function", maxArguments))
	}
	for _, node := range call.Args {
		switch arg := node.GetNamedArgExpr(); {
		case arg == nil && s.argNames != nil:
			panic(b.errorf(s.location, sqlerr.SyntaxError, "positional argument cannot follow named argument"))
		case arg == nil:
		case slices.Contains(s.argNames, arg.Name):
			panic(b.errorf(arg.Location, sqlerr.SyntaxError, `argument name "%s" used more than once`, arg.Name))
		default:
			s.argNames, node = append(s.argNames, arg.Name), arg.Arg
		}
		// JDBC sends a parameter of type void for each result of {? = call f(?)}.
		if e := b.expr(node); e.Type != types.Void || node.GetParamRef() == nil || s.argNames != nil {
			s.args = append(s.args, e)
		}
	}
	return s
}

// overloads returns the functions that a name can mean. The server's own, in
// public, are in sight whatever the search path is.
func (b *binder) overloads(parts []string, location int32) []*fn.Function {
	namespace, name := b.qualified(parts, location)
	hidden := func(f *fn.Function) bool {
		if namespace != "" {
			return f.Schema != namespace && f.Schema != b.registry.Aliases[namespace]
		}
		return f.Schema != "pg_catalog" && f.Schema != schema.Public && !slices.Contains(b.session.SearchPath(), f.Schema)
	}
	overloads := b.registry.Overloads(name)
	if slices.ContainsFunc(overloads, hidden) {
		overloads = slices.DeleteFunc(slices.Clone(overloads), hidden)
	}
	if len(overloads) == 0 {
		b.checkNamespace(namespace, location)
	}
	return overloads
}

func (b *binder) checkNamespace(name string, location int32) {
	builtIn := []string{"", "pg_catalog", "information_schema", schema.Public, schema.Temp}
	if !slices.Contains(builtIn, name) && b.registry.Aliases[name] == "" && !b.schema.HasNamespace(name) {
		panic(b.errorf(location, sqlerr.InvalidSchemaName, `schema "%s" does not exist`, name))
	}
}

func (b *binder) call(s signature) *exec.Expr {
	overloads := b.overloads(s.name, s.location)
	args := resolve.Arguments{Types: typesOf(s.args), Names: s.argNames, Spread: s.spread}
	if t := b.castTarget(s); t != nil && !resolve.Exact(overloads, args) {
		return at(b.cast(s.args[0], t, types.NoTypmod, fn.Explicit), s.location)
	}
	m, err := resolve.Overload(b.registry, overloads, args)
	switch {
	case errors.Is(err, resolve.ErrNoOverload):
		panic(b.errorf(s.location, sqlerr.UndefinedFunction, "function %s does not exist", s).
			withHint("No function matches the given name and argument types. You might need to add explicit type casts."))
	case errors.Is(err, resolve.ErrAmbiguous):
		panic(b.errorf(s.location, sqlerr.AmbiguousFunction, "function %s is not unique", s).
			withHint("Could not choose a best candidate function. You might need to add explicit type casts."))
	}
	b.check(s.location, err)
	if m.Func.Name == TypeOfFunction {
		m.Types = args.Types
	}
	return b.apply(m, s)
}

// castTarget returns the type of a call such as text(x), or nil.
func (b *binder) castTarget(s signature) *types.Type {
	t := types.ByName(s.name[len(s.name)-1])
	if t == nil || t.IsRow() || len(s.args) != 1 || s.argNames != nil || s.spread ||
		resolve.Cast(b.registry, s.args[0].Type, t, fn.Explicit) == resolve.Impossible {
		return nil
	}
	return t
}

// apply casts the arguments for an overload, puts them in its order and adds its defaults.
func (b *binder) apply(m resolve.Match, s signature) *exec.Expr {
	args := make([]*exec.Expr, max(len(s.args), len(m.Func.Args)))
	for i, arg := range s.args {
		place := i
		if m.Places != nil {
			place = m.Places[i]
		}
		args[place] = b.implicit(arg, m.Types[i])
	}
	for place, arg := range args {
		if arg == nil {
			args[place] = b.argumentDefault(m.Func.Args[place])
		}
	}
	e := located(exec.New(exec.Call{Func: m.Func, Spread: s.spread}, m.Result, args...), s.location)
	b.level.effects = b.level.effects.Add(e.OwnEffects())
	return e
}
