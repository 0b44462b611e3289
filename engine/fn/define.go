package fn

import "cdbquota/engine/types"

// Scalar returns an immutable, strict function or operator with unnamed arguments.
func Scalar(name string, returns *types.Type, eval EvalFunc, args ...*types.Type) Function {
	return Function{Name: name, Args: Args(args...), Returns: returns, Eval: eval}
}

// Stable returns f marked as depending on the connection or the catalog.
func (f Function) Stable() Function {
	f.Volatility = Stable
	return f
}

// Volatile returns f marked as never to be folded or repeated.
func (f Function) Volatile() Function {
	f.Volatility = Volatile
	return f
}

// OnNull returns f marked as called for NULL arguments too.
func (f Function) OnNull() Function {
	f.CalledOnNull = true
	return f
}

// Spread returns f with its last argument variadic.
func (f Function) Spread() Function {
	f.Variadic = true
	return f
}

// Unary adapts a function of one value that needs no Call.
func Unary(f func(a types.Value) (types.Value, error)) EvalFunc {
	return func(_ *Call, args []types.Value) (types.Value, error) { return f(args[0]) }
}

// Binary adapts a function of two values that needs no Call.
func Binary(f func(a, b types.Value) (types.Value, error)) EvalFunc {
	return func(_ *Call, args []types.Value) (types.Value, error) { return f(args[0], args[1]) }
}

// Total adapts a function that needs no Call and cannot fail.
func Total(f func(args []types.Value) types.Value) EvalFunc {
	return func(_ *Call, args []types.Value) (types.Value, error) { return f(args), nil }
}
