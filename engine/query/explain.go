package query

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/query/exec"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// explanation holds the options of EXPLAIN.
type explanation struct {
	analyze, verbose, json bool
	// timed adds the time that ANALYZE took.
	timed bool
}

func bindExplain(s fn.Session, stmt *pg_query.ExplainStmt, params Params) (*Plan, error) {
	e := &explanation{timed: true}
	for _, node := range stmt.Options {
		option := node.GetDefElem()
		if err := e.set(option.Defname, optionText(option.Arg)); err != nil {
			return nil, err.At(option.Location)
		}
	}
	explained := stmt.Query
	if create := explained.GetCreateTableAsStmt(); create != nil && !e.analyze && !create.Into.SkipData {
		explained = create.Query // its rows are all that there is to plan
	}
	p, err := Bind(s, explained, params)
	if err != nil {
		return nil, err
	}
	column := types.NewField("QUERY PLAN", types.Text)
	if e.json {
		column.Type = types.JSON
	}
	p.explain, p.ReturnsRows, p.Columns = e, true, []Column{{Field: column}}
	if !e.analyze {
		p.Locks, p.Writes, p.Paid, p.rehearsal = nil, false, false, nil
	}
	return p, nil
}

func optionText(arg *pg_query.Node) string {
	switch {
	case arg == nil:
		return "on"
	case arg.GetInteger() != nil:
		return strconv.Itoa(int(arg.GetInteger().Ival))
	case arg.GetBoolean() != nil:
		return strconv.FormatBool(arg.GetBoolean().Boolval)
	}
	return arg.GetString_().GetSval()
}

func (e *explanation) set(name, value string) *sqlerr.Error {
	if name == "format" {
		switch e.json = value == "json"; value {
		case "text", "json":
			return nil
		case "xml", "yaml":
			return sqlerr.Unsupported("EXPLAIN (FORMAT %s)", strings.ToUpper(value))
		}
		return sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized value for EXPLAIN option "format": "%s"`, value)
	}
	on, ok := types.ParseBool(value)
	switch name {
	case "analyze":
		e.analyze = on
	case "verbose":
		e.verbose = on
	case "timing", "summary":
		e.timed = e.timed && on
	case "costs":
		// The paid calls are the only costs, and they are always shown.
	case "buffers", "wal", "settings", "generic_plan":
		if on {
			return sqlerr.Unsupported("EXPLAIN (%s)", strings.ToUpper(name))
		}
	default:
		return sqlerr.New(sqlerr.SyntaxError, `unrecognized EXPLAIN option "%s"`, name)
	}
	if !ok {
		return sqlerr.New(sqlerr.SyntaxError, "%s requires a Boolean value", name)
	}
	return nil
}

// step is an operator as EXPLAIN shows it.
type step struct {
	Label string   `json:"Node Type"`
	Paid  []string `json:"Paid Calls,omitempty"`
	Free  []string `json:"Other Calls,omitempty"`
	Plans []step   `json:"Plans,omitempty"`
}

type report struct {
	Plan   step     `json:"Plan"`
	Rows   *int64   `json:"Actual Rows,omitempty"`
	Millis *float64 `json:"Execution Time,omitempty"`
}

func (e *explanation) describe(node exec.Node) step {
	d := node.Describe()
	s := step{Label: d.Label}
	for _, input := range d.Inputs {
		s.Plans = append(s.Plans, e.describe(input))
	}
	for _, expr := range d.Exprs {
		expr.Walk(func(part *exec.Expr) {
			switch op := part.Op.(type) {
			case *exec.Sublink:
				s.Plans = append(s.Plans, step{Label: "SubPlan", Plans: []step{e.describe(op.Input)}})
			case exec.Call:
				if op.Func.Paid != nil {
					s.Paid = append(s.Paid, op.Func.Name)
				} else if e.verbose && !slices.Contains(s.Free, op.Func.Name) {
					s.Free = append(s.Free, op.Func.Name)
				}
			}
		})
	}
	return s
}

func (s step) lines(lines []string, depth int) []string {
	indent := strings.Repeat("      ", depth)
	if depth == 0 {
		lines = append(lines, s.Label)
	} else {
		lines = append(lines, indent[4:]+"->  "+s.Label)
	}
	if s.Paid != nil {
		lines = append(lines, indent+"  Paid calls: "+strings.Join(s.Paid, ", "))
	}
	if s.Free != nil {
		lines = append(lines, indent+"  Other calls: "+strings.Join(s.Free, ", "))
	}
	for _, input := range s.Plans {
		lines = input.lines(lines, depth+1)
	}
	return lines
}

func (e *explanation) rows(r *Result) (rows [][]types.Value, _ error) {
	out := report{Plan: e.describe(r.program.Root)}
	lines := out.Plan.lines(nil, 0)
	if e.analyze {
		started := time.Now()
		if _, err := r.runWhole(false); err != nil {
			return nil, err
		}
		out.Rows, lines = &r.count, append(lines, fmt.Sprintf("Actual Rows: %d", r.count))
		if e.timed {
			out.Millis = new(float64(time.Since(started).Microseconds()) / 1000)
			lines = append(lines, fmt.Sprintf("Execution Time: %.3f ms", *out.Millis))
		}
	}
	if e.json {
		text, err := json.MarshalIndent([]report{out}, "", "  ")
		return [][]types.Value{{types.NewString(string(text))}}, err
	}
	for _, line := range lines {
		rows = append(rows, []types.Value{types.NewString(line)})
	}
	return rows, nil
}
