package define

import (
	"fmt"
	"strings"

	"cdbquota/engine/catalog/object"
	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/types"
)

// Mode is pg_proc.proargmodes.
type Mode string

// The modes of a parameter.
const (
	In       Mode = "i"
	Variadic Mode = "v"
	Out      Mode = "o"
	Column   Mode = "t" // of RETURNS TABLE
)

// Parameter is an argument of a function or a column of its result.
type Parameter struct {
	fn.Arg
	Mode Mode
}

// IsInput reports whether the caller gives p.
func (p Parameter) IsInput() bool { return p.Mode == In || p.Mode == Variadic }

// Parameters returns a function's arguments, and then the columns of its
// result if that has several and no type of its own.
func Parameters(f *fn.Function) []Parameter {
	var parameters []Parameter
	for i, arg := range f.Args {
		arg.Type = object.ArgType(f, i)
		parameters = append(parameters, Parameter{arg, In})
	}
	if f.Variadic {
		parameters[len(parameters)-1].Mode = Variadic
	}
	if f.Returns.OID != types.Record.OID {
		return parameters
	}
	mode := Out
	if f.Rows != nil {
		mode = Column
	}
	for _, field := range f.Returns.Fields {
		parameters = append(parameters, Parameter{fn.Arg{Name: field.Name, Type: field.Type}, mode})
	}
	return parameters
}

var modeWords = map[Mode]string{Variadic: "VARIADIC ", Out: "OUT "}

func (p Parameter) declaration() string {
	if p.Name == "" {
		return modeWords[p.Mode] + p.Type.SQLName
	}
	return modeWords[p.Mode] + parse.QuoteIdent(p.Name) + " " + p.Type.SQLName
}

// ParameterDefault returns a parameter's default, or "".
func (p Printer) ParameterDefault(parameter Parameter) string {
	if parameter.Default == "" {
		return ""
	}
	return p.assigned(parameter.Default, parameter.Type)
}

// ArgumentDefaults returns the defaults of the arguments that have one.
func (p Printer) ArgumentDefaults(f *fn.Function) []string {
	var defaults []string
	for _, parameter := range Parameters(f) {
		if text := p.ParameterDefault(parameter); text != "" {
			defaults = append(defaults, text)
		}
	}
	return defaults
}

// Arguments returns what CREATE FUNCTION would have between its parentheses.
func (p Printer) Arguments(f *fn.Function, withDefaults bool) string {
	var list []string
	for _, parameter := range Parameters(f) {
		switch {
		case parameter.Mode == Column:
		case withDefaults && parameter.Default != "":
			list = append(list, parameter.declaration()+" DEFAULT "+p.ParameterDefault(parameter))
		default:
			list = append(list, parameter.declaration())
		}
	}
	return List(list)
}

// Result returns what CREATE FUNCTION would have after RETURNS.
func Result(f *fn.Function) string {
	var columns []string
	for _, parameter := range Parameters(f) {
		if parameter.Mode == Column {
			columns = append(columns, parameter.declaration())
		}
	}
	switch {
	case len(columns) > 0:
		return "TABLE(" + List(columns) + ")"
	case f.Rows != nil:
		return "SETOF " + f.Returns.SQLName
	}
	return f.Returns.SQLName
}

var volatilityWords = map[fn.Volatility]string{fn.Immutable: " IMMUTABLE", fn.Stable: " STABLE"}

// Function returns the statement that would declare a built-in function.
func (p Printer) Function(f *fn.Function) string {
	options := volatilityWords[f.Volatility]
	if !f.CalledOnNull {
		options += " STRICT"
	}
	if options != "" {
		options += "\n"
	}
	return fmt.Sprintf("CREATE OR REPLACE FUNCTION %s(%s)\n RETURNS %s\n LANGUAGE internal\n%sAS $function$%s$function$\n",
		object.Qualify(f.Schema, f.Name), p.Arguments(f, true), Result(f), options, f.Name)
}

// List joins items with commas.
func List(items []string) string { return strings.Join(items, ", ") }
