package sqlfuncs

import (
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/rating"
)

// effect is what a function does to the ledger.
type effect uint8

const (
	reads effect = iota
	// changes is refused in a read-only transaction, and skipped in a dry run.
	changes
	// spends is refused in a read-only transaction, and counts its cost in a dry run.
	spends
)

// function is a row of a family's table. Exactly one of eval, rows and order is set.
type function struct {
	name, description string
	args              []fn.Arg
	returns           *types.Type
	// set is true for a function that returns any number of rows.
	set bool
	// variableRows is true if the provider decides how many.
	variableRows bool

	// needs is the least role that may call it.
	needs rating.Role
	// anywhere lets the operator call it without having chosen an organization.
	anywhere bool
	effect   effect
	// nullable names the arguments that may be NULL, besides those whose default is.
	nullable []string
	// costArgs names the arguments whose values set the cost.
	costArgs []string
	// stable lets the engine assume one result per statement.
	stable bool
	// bridged has the bridge install it in PostgreSQL.
	bridged bool
	// safe turns quota, rate and provider errors into warnings.
	safe bool

	eval func(c *conn, args []types.Value) (types.Value, error)
	rows func(c *conn, args []types.Value) ([]types.Value, error)
	// order checks the arguments of a call to a provider. It must not keep args.
	order func(c *conn, args []types.Value) (order, error)
	// service is what the orders of this function draw on.
	service *locationService

	// required lists the positions that must not be NULL; forEngine fills it.
	required []int
}

const nullDefault = "NULL"

func arg(name string, t *types.Type) fn.Arg { return fn.Arg{Name: name, Type: t} }

func optional(name string, t *types.Type, value string) fn.Arg {
	return fn.Arg{Name: name, Type: t, Default: value}
}

// safeTwin returns the _exception_safe form of f.
func (f *function) safeTwin() function {
	twin := *f
	twin.name, twin.safe = "_"+f.name+"_exception_safe", true
	twin.description = "Like " + f.name + ", but a quota, rate or provider error becomes a warning and an empty result."
	return twin
}

func withSafeTwins(families ...[]function) []function {
	var all []function
	for _, f := range slices.Concat(families...) {
		all = append(all, f, f.safeTwin())
	}
	return all
}

// forEngine wraps the function in the checks that every call must pass. Each
// is called on NULL, so that a refusal never depends on the arguments.
func (f *function) forEngine() fn.Function {
	out := fn.Function{
		Schema: schema.Public, Name: f.name, Description: f.description,
		Args: f.args, Returns: f.returns, Volatility: fn.Volatile, CalledOnNull: true,
	}
	if f.stable {
		out.Volatility = fn.Stable
	}
	if f.effect == spends {
		out.Paid = &fn.Paid{VariableRows: f.variableRows}
	}
	for i, a := range f.args {
		if a.Default != nullDefault && !slices.Contains(f.nullable, a.Name) {
			f.required = append(f.required, i)
		}
		if slices.Contains(f.costArgs, a.Name) {
			out.Paid.CostArgs = append(out.Paid.CostArgs, i)
		}
	}
	if f.order != nil {
		out.Paid.Concurrency, out.Paid.Begin = f.concurrency, f.begin
	}
	if f.set {
		out.Rows = f.callForRows
	} else {
		out.Eval = f.callForValue
	}
	return out
}

// admit returns the connection of a call that may go ahead.
func (f *function) admit(call *fn.Call, args []types.Value) (*conn, error) {
	c := connOf(call.Session)
	if err := c.require(f.needs, "function", f.name); err != nil {
		return nil, err
	}
	if c.org == nil && !f.anywhere {
		return nil, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "%s needs an organization", f.name).
			WithHint("Connect with the organization's name as the database name.")
	}
	if f.effect != reads && c.session.ReadOnly() && !c.dryRun() {
		return nil, sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute %s() in a read-only transaction", f.name)
	}
	for _, i := range f.required {
		if args[i].IsNull() {
			return nil, invalid("argument %q of %s must not be NULL", f.args[i].Name, f.name)
		}
	}
	if f.effect == spends {
		c.startSpending()
	}
	return c, nil
}

func (f *function) callForValue(call *fn.Call, args []types.Value) (types.Value, error) {
	c, err := f.admit(call, args)
	switch {
	case err != nil:
		return types.Null, err
	case f.order != nil:
		values, err := c.place(f, args)
		if err != nil {
			return types.Null, err
		}
		return values[0], nil
	case f.effect == changes && c.dryRun():
		return standIn(f.returns), nil
	}
	value, err := f.eval(c, args)
	return value, translate(err)
}

func (f *function) callForRows(call *fn.Call, args []types.Value) (fn.Set, error) {
	c, err := f.admit(call, args)
	if err != nil {
		return nil, err
	}
	var values []types.Value
	if f.order != nil {
		values, err = c.place(f, args)
	} else {
		values, err = f.rows(c, args)
	}
	if err != nil {
		return nil, translate(err)
	}
	return fn.SetOf(values), nil
}

// empty is the result of a call that is free or was forgiven: NULL, or no rows.
func (f *function) empty() []types.Value {
	if f.set {
		return nil
	}
	return []types.Value{types.Null}
}

// standIn is the result of a change that a dry run skips.
func standIn(t *types.Type) types.Value {
	switch {
	case t == types.Int8:
		return types.NewInt(0)
	case t == types.Numeric:
		return amountValue(rating.Amount{})
	case t.IsRow():
		fields := make([]types.Value, len(t.Fields))
		for i, field := range t.Fields {
			fields[i] = standIn(field.Type)
		}
		return types.NewRow(t, fields)
	}
	return types.NewString("")
}
