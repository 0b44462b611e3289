package resolve

import (
	"cmp"
	"errors"
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
)

// The ways in which no overload is chosen. The caller words the message.
var (
	ErrNoOverload = errors.New("no overload takes these arguments")
	ErrAmbiguous  = errors.New("several overloads take these arguments")
)

// Arguments describes a call as it is written.
type Arguments struct {
	Types []*types.Type
	// Names has those of the last arguments, which are given by name.
	Names []string
	// Spread means that the last argument is marked VARIADIC.
	Spread   bool
	Operator bool
}

// Match is an overload, fitted to a call.
type Match struct {
	Func *fn.Function
	// Types has the type to cast each given argument to.
	Types []*types.Type
	// Places has each given argument's place in the call. It is nil if none has a name.
	Places []int
	Result *types.Type
}

// Overload chooses among overloads as PostgreSQL does.
func Overload(r *fn.Registry, overloads []*fn.Function, args Arguments) (Match, error) {
	chosen, found := exact(overloads, args)
	if !found {
		var candidates []Match
		for _, f := range overloads {
			if m, ok := fit(f, args); ok {
				candidates = addCandidate(r, candidates, m, args.Types)
			}
		}
		if len(candidates) == 0 {
			return Match{}, ErrNoOverload
		}
		if candidates = narrow(r, candidates, args.Types); len(candidates) != 1 {
			return Match{}, ErrAmbiguous
		}
		chosen = candidates[0]
	}
	return chosen, chosen.settle(r, args.Types)
}

// Exact reports whether an overload takes just these types.
func Exact(overloads []*fn.Function, args Arguments) bool {
	_, found := exact(overloads, args)
	return found
}

// exact takes an operator's one unknown operand to be like the other.
func exact(overloads []*fn.Function, args Arguments) (Match, bool) {
	given := args.Types
	if unknown := slices.Index(given, types.Unknown); args.Operator && len(given) == 2 && unknown >= 0 {
		given = []*types.Type{given[1-unknown], given[1-unknown]}
	}
	if args.Names != nil || args.Spread {
		return Match{}, false
	}
	for _, f := range overloads {
		if !f.Variadic && slices.EqualFunc(f.Args, given, func(arg fn.Arg, t *types.Type) bool { return arg.Type == t }) {
			return Match{Func: f, Types: slices.Clone(given)}, true
		}
	}
	return Match{}, false
}

// fit lines the given arguments up with f's, whatever their types.
func fit(f *fn.Function, args Arguments) (Match, bool) {
	given, declared := len(args.Types), len(f.Args)
	if given > declared && (!f.Variadic || args.Spread || args.Names != nil) || args.Spread && (!f.Variadic || given != declared) {
		return Match{}, false
	}
	m := Match{Func: f, Types: make([]*types.Type, given)}
	positional := given - len(args.Names)
	for i := range given {
		place := min(i, declared-1)
		if i >= positional {
			place = slices.IndexFunc(f.Args, func(arg fn.Arg) bool { return arg.Name == args.Names[i-positional] })
			if place < positional {
				return Match{}, false
			}
		}
		if m.Types[i] = f.Args[place].Type; args.Names != nil {
			m.Places = append(m.Places, place)
		}
	}
	for place := positional; place < declared; place++ {
		if f.Args[place].Default == "" && !slices.Contains(m.Places, place) {
			return Match{}, false
		}
	}
	if args.Spread {
		m.Types[given-1] = cmp.Or(m.Types[given-1].Array, types.AnyArray)
	}
	return m, true
}

// addCandidate adds m if it accepts the arguments. Of two that take the same
// types, the one that needs no spreading and no default stays.
func addCandidate(r *fn.Registry, candidates []Match, m Match, given []*types.Type) []Match {
	if _, ok := accept(r, given, m.Types); !ok {
		return candidates
	}
	twin := slices.IndexFunc(candidates, func(other Match) bool { return slices.Equal(other.Types, m.Types) })
	if twin < 0 {
		return append(candidates, m)
	}
	if !m.Func.Variadic && len(m.Func.Args) == len(given) {
		candidates[twin] = m
	}
	return candidates
}

// narrow applies PostgreSQL's tie-breaks in turn.
func narrow(r *fn.Registry, candidates []Match, given []*types.Type) []Match {
	candidates = keepBest(candidates, func(i int, t *types.Type) bool { return t == given[i] })
	candidates = keepBest(candidates, func(i int, t *types.Type) bool {
		return t == given[i] || t.Preferred && t.Category == given[i].Category
	})
	if len(candidates) == 1 || !slices.Contains(given, types.Unknown) {
		return candidates
	}
	if kept := byCategory(candidates, given); len(kept) > 0 {
		candidates = kept
	}
	known := slices.Compact(slices.DeleteFunc(slices.Clone(given), func(t *types.Type) bool { return t == types.Unknown }))
	if len(candidates) == 1 || len(known) != 1 {
		return candidates
	}
	assumed := slices.Repeat(known, len(given))
	return slices.DeleteFunc(candidates, func(m Match) bool {
		_, ok := accept(r, assumed, m.Types)
		return !ok
	})
}

// keepBest keeps the candidates with the most arguments that count.
func keepBest(candidates []Match, counts func(i int, declared *types.Type) bool) []Match {
	var kept []Match
	best := 0
	for _, m := range candidates {
		score := 0
		for i, t := range m.Types {
			if counts(i, t) {
				score++
			}
		}
		if score > best {
			kept, best = nil, score
		}
		if score == best {
			kept = append(kept, m)
		}
	}
	return kept
}

// byCategory takes each unknown argument to be a string, or else of the one
// category on offer, and of that category's preferred type if that is on offer.
func byCategory(candidates []Match, given []*types.Type) []Match {
	kept := slices.Clone(candidates)
	for i, t := range given {
		if t != types.Unknown {
			continue
		}
		offered := func(match func(*types.Type) bool) bool {
			return slices.ContainsFunc(candidates, func(m Match) bool { return match(m.Types[i]) })
		}
		category := candidates[0].Types[i].Category
		if offered(func(t *types.Type) bool { return t.Category == types.CategoryString }) {
			category = types.CategoryString
		} else if offered(func(t *types.Type) bool { return t.Category != category }) {
			return nil
		}
		preferred := offered(func(t *types.Type) bool { return t.Category == category && t.Preferred })
		kept = slices.DeleteFunc(kept, func(m Match) bool {
			return m.Types[i].Category != category || preferred && !m.Types[i].Preferred
		})
	}
	return kept
}

// settle makes the match's types concrete.
func (m *Match) settle(r *fn.Registry, given []*types.Type) (err error) {
	g, _ := accept(r, given, m.Types)
	for i, declared := range m.Types {
		switch {
		case declared == types.Any && given[i] == types.Unknown:
			m.Types[i] = types.Text
		case declared == types.Any, declared == types.Record && given[i].IsRow():
			m.Types[i] = given[i]
		case declared == types.AnyArray && given[i] != types.Unknown:
			m.Types[i] = given[i]
		default:
			if m.Types[i], err = g.concrete(declared); err != nil {
				return err
			}
		}
	}
	m.Result, err = g.concrete(m.Func.Returns)
	return err
}
