// Package fn holds the tables of functions, operators, casts and virtual
// relations, and the interfaces through which they reach a connection.
package fn

import "cdbquota/engine/types"

// Volatility says when a call may be evaluated.
type Volatility uint8

// The volatilities, as in PostgreSQL.
const (
	Immutable Volatility = iota // may be folded while binding
	Stable                      // depends on the connection or the catalog
	Volatile                    // evaluated exactly where the statement says
)

// Arg is a declared argument. A polymorphic type resolves as in PostgreSQL.
type Arg struct {
	Name string
	Type *types.Type
	// Default is a SQL expression, or "" for a required argument.
	Default string
}

// Args returns unnamed, required arguments.
func Args(ts ...*types.Type) []Arg {
	args := make([]Arg, len(ts))
	for i, t := range ts {
		args[i].Type = t
	}
	return args
}

// EvalFunc computes one value. It must not keep args.
type EvalFunc func(c *Call, args []types.Value) (types.Value, error)

// Function is one overload of a function, an aggregate or an operator. Exactly
// one of Eval, Rows and Aggregate is set, unless Window is.
type Function struct {
	OID    uint32 // set by the registry
	Schema string // pg_catalog unless set
	// Name is the symbol for an operator, which has one argument if it is prefix.
	Name string
	Args []Arg
	// Variadic repeats the last argument. Its declared type is the element's,
	// and the values arrive spread out, also from VARIADIC ARRAY[...].
	Variadic bool
	// Returns is a composite or a types.RecordOf for several columns. Polymorphic
	// fields of the latter are resolved in Call.Result.
	Returns *types.Type
	// Column names the one output column, where it differs from the function's name.
	Column      string
	Volatility  Volatility
	Description string
	// CalledOnNull passes NULL arguments on. Otherwise one gives NULL or no
	// rows, and an aggregate skips the row.
	CalledOnNull bool

	Eval      EvalFunc
	Rows      func(c *Call, args []types.Value) (Set, error)
	Aggregate func(c *Call) Aggregator
	// OrderedSet marks an aggregate that is called WITHIN GROUP. Its last argument
	// is the ORDER BY expression, and it is given its rows in that order.
	OrderedSet bool
	// Window marks a window function, which the executor computes by name.
	Window bool

	// Paid is set for a volatile function whose calls cost money.
	Paid *Paid
}

// Paid describes a function whose calls cost money. During a dry run (see
// Session.DryRun) it counts its cost and returns a stand-in that is not NULL.
type Paid struct {
	// CostArgs lists the arguments whose value sets the cost of a call, beyond
	// being NULL or blank.
	CostArgs []int
	// VariableRows means that the provider decides how many rows a call returns.
	VariableRows bool
	// Concurrency, if set, says how many calls may be in flight now. Above 1,
	// and only for calls that will certainly be made, the executor uses Begin in
	// place of Eval or Rows.
	Concurrency func(c *Call) int
	// Begin starts a call without waiting, and must not keep args. A call whose
	// result is never collected is for Hooks.End to settle.
	Begin func(c *Call, args []types.Value) (Pending, error)
}

// Pending is a call in flight.
type Pending interface {
	// Done is closed when Result would not wait.
	Done() <-chan struct{}
	// Result waits and returns the rows; a scalar function has exactly one. It
	// is called at most once, on the statement's goroutine.
	Result() ([]types.Value, error)
}

// Call is one place in a statement that calls a function, for one execution.
type Call struct {
	Session Session
	// ArgTypes and Result have polymorphic types resolved. An unknown literal
	// given for "any" arrives as text.
	ArgTypes []*types.Type
	Result   *types.Type
	// Cache is the function's own, for a compiled pattern or the like.
	Cache any
}

// Set yields the values of a set-returning function.
type Set interface {
	Next() (v types.Value, ok bool, err error)
}

// SetFunc is a Set made of a closure.
type SetFunc func() (types.Value, bool, error)

// Next calls f.
func (f SetFunc) Next() (types.Value, bool, error) { return f() }

// SetOf returns a Set of the given values.
func SetOf(values []types.Value) Set {
	return SetFunc(func() (types.Value, bool, error) {
		if len(values) == 0 {
			return types.Null, false, nil
		}
		v := values[0]
		values = values[1:]
		return v, true, nil
	})
}

// Aggregator folds the rows of one group.
type Aggregator interface {
	// Add must not keep args. One that keeps values tells Session.Grow.
	Add(args []types.Value) error
	// Result may be called between Adds, as a window frame grows.
	Result() (types.Value, error)
}

// CastContext is where a cast applies. Each includes those before it.
type CastContext uint8

// The cast contexts, as in pg_cast.
const (
	Implicit CastContext = iota
	Assignment
	Explicit
)

// Cast converts between two types. The binder itself casts to and from the
// string types through the text form, and casts arrays and rows by element.
type Cast struct {
	From, To   *types.Type
	Context    CastContext
	Volatility Volatility
	// Eval is given one value, never NULL. It is nil if the value stays as it is.
	Eval EvalFunc
}
