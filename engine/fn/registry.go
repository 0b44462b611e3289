package fn

import (
	"cmp"
	"fmt"
	"slices"

	"cdbquota/engine/types"
)

// Generated OIDs lie below schema.FirstOID and above those of PostgreSQL's catalogs.
const (
	firstFunctionOID = 7000
	firstViewOID     = 14000
)

// Registry is filled at start-up and only read afterwards. Binding and the
// catalog both read it, so they cannot disagree.
type Registry struct {
	functions, operators []*Function
	casts                []*Cast
	views                []*View
	settings             []Setting

	functionsByName, operatorsByName map[string][]*Function
	castsByTypes                     map[[2]*types.Type]*Cast
	viewsByName                      map[[2]string]*View

	// Aliases maps a schema to another one whose functions and views it also offers.
	Aliases map[string]string
}

// NewRegistry returns an empty registry.
func NewRegistry() *Registry {
	return &Registry{
		functionsByName: map[string][]*Function{},
		operatorsByName: map[string][]*Function{},
		castsByTypes:    map[[2]*types.Type]*Cast{},
		viewsByName:     map[[2]string]*View{},
		Aliases:         map[string]string{},
	}
}

// AddFunctions registers functions. It panics on a repeated signature.
func (r *Registry) AddFunctions(functions ...Function) {
	for _, f := range functions {
		r.functions = append(r.functions, r.enter(r.functionsByName, f))
	}
}

// AddOperators registers operators. It panics on a repeated signature.
func (r *Registry) AddOperators(operators ...Function) {
	for _, f := range operators {
		r.operators = append(r.operators, r.enter(r.operatorsByName, f))
	}
}

func (r *Registry) enter(byName map[string][]*Function, f Function) *Function {
	f.Schema = cmp.Or(f.Schema, "pg_catalog")
	f.OID = uint32(firstFunctionOID + len(r.functions) + len(r.operators))
	for _, other := range byName[f.Name] {
		sameArgs := slices.EqualFunc(f.Args, other.Args, func(a, b Arg) bool { return a.Type == b.Type })
		if sameArgs && other.Schema == f.Schema && other.Variadic == f.Variadic {
			panic(fmt.Sprintf("%s is registered twice with the same %d arguments", f.Name, len(f.Args)))
		}
	}
	byName[f.Name] = append(byName[f.Name], &f)
	return &f
}

// AddCasts registers casts. It panics on a repeated pair of types.
func (r *Registry) AddCasts(casts ...Cast) {
	for _, c := range casts {
		if r.Cast(c.From, c.To) != nil {
			panic(fmt.Sprintf("the cast from %s to %s is registered twice", c.From.Name, c.To.Name))
		}
		r.casts = append(r.casts, &c)
		r.castsByTypes[[2]*types.Type{c.From, c.To}] = &c
	}
}

// AddViews registers virtual relations. It panics on a repeated name.
func (r *Registry) AddViews(views ...View) {
	for _, v := range views {
		v.Schema = cmp.Or(v.Schema, "pg_catalog")
		v.OID = cmp.Or(v.OID, uint32(firstViewOID+len(r.views)))
		if r.View(v.Schema, v.Name) != nil {
			panic(fmt.Sprintf("%s.%s is registered twice", v.Schema, v.Name))
		}
		r.views = append(r.views, &v)
		r.viewsByName[[2]string{v.Schema, v.Name}] = &v
	}
}

// AddSettings registers run-time parameters.
func (r *Registry) AddSettings(settings ...Setting) { r.settings = append(r.settings, settings...) }

// Overloads returns the functions of that name, in every schema.
func (r *Registry) Overloads(name string) []*Function { return r.functionsByName[name] }

// OperatorOverloads returns the operators with that symbol.
func (r *Registry) OperatorOverloads(name string) []*Function { return r.operatorsByName[name] }

// Cast returns the cast between two types, or nil.
func (r *Registry) Cast(from, to *types.Type) *Cast { return r.castsByTypes[[2]*types.Type{from, to}] }

// View returns a virtual relation, or nil.
func (r *Registry) View(schema, name string) *View {
	return r.viewsByName[[2]string{cmp.Or(r.Aliases[schema], schema), name}]
}

// Functions returns every function, in the order of registration.
func (r *Registry) Functions() []*Function { return r.functions }

// Operators returns every operator.
func (r *Registry) Operators() []*Function { return r.operators }

// Casts returns every cast.
func (r *Registry) Casts() []*Cast { return r.casts }

// Views returns every virtual relation.
func (r *Registry) Views() []*View { return r.views }

// Settings returns the run-time parameters that were added.
func (r *Registry) Settings() []Setting { return r.settings }
