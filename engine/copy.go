package engine

import (
	"io"
	"strconv"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/copyfmt"
	"cdbquota/engine/fn"
	"cdbquota/engine/query"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

func (s *Session) bindCopy(stmt *pg_query.CopyStmt) (*plan, error) {
	if stmt.Filename != "" || stmt.IsProgram {
		return nil, sqlerr.Unsupported("COPY with a file or a program on the server").
			WithHint(`Use STDIN or STDOUT, or psql's \copy, which reads and writes the client's files.`)
	}
	options, err := copyfmt.ParseOptions(stmt, s.Charset())
	if err != nil {
		return nil, err
	}
	bind := s.bindCopyTo
	if stmt.IsFrom {
		bind = s.bindCopyFrom
	}
	p, err := bind(stmt, options)
	if err != nil {
		return nil, err
	}
	p.shape, p.reusable = Shape{}, false // the options depend on the client's encoding
	return p, nil
}

func (s *Session) bindCopyFrom(stmt *pg_query.CopyStmt, options *copyfmt.Options) (*plan, error) {
	bound, err := query.BindCopyFrom(s, stmt)
	if err != nil {
		return nil, err
	}
	p := planOfQuery(bound, "COPY FROM")
	p.once = true
	p.open = func(s *Session, run execution) (rowSource, error) {
		var data struct{ io.Reader } // the client is asked only once the options have passed
		reader, err := copyfmt.NewReader(&data, options, copyfmt.Target{
			Table: stmt.Relation.Relname, Fields: bound.Input, Env: &s.env, Fits: s.Fits,
			DateOrderChosen: s.values.DateOrderChosen,
		})
		if err != nil {
			return nil, err
		}
		if data.Reader, err = s.client.CopyIn(options.Binary(), len(bound.Input)); err != nil {
			return nil, err
		}
		return s.loadRows(bound, run, reader)
	}
	return p, nil
}

// loadRows runs a COPY FROM to its end. An error about a row names its line.
func (s *Session) loadRows(bound *query.Plan, run execution, reader *copyfmt.Reader) (rowSource, error) {
	onRow := false
	runtime := s.runtime(run)
	runtime.Input = fn.RowsFunc(func() ([]types.Value, error) {
		row, err := reader.Next()
		onRow = row != nil
		return row, err
	})
	result, err := bound.Open(runtime)
	if err != nil {
		return nil, err
	}
	if err := s.drain(result, nil); err != nil {
		e := sqlerr.From(err)
		if onRow && e.Where == "" {
			e.Where = reader.Where()
		}
		return nil, e
	}
	return &finished{tag: result.Tag()}, nil
}

func (s *Session) bindCopyTo(stmt *pg_query.CopyStmt, options *copyfmt.Options) (*plan, error) {
	source, err := s.copySource(stmt)
	if err != nil {
		return nil, err
	}
	inner, err := s.bindQuery(source, query.Params{})
	if err != nil {
		return nil, err
	}
	if !inner.shape.ReturnsRows {
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "COPY query must have a RETURNING clause")
	}
	p := *inner
	p.open = func(s *Session, run execution) (rowSource, error) {
		run.drain = true
		rows, err := inner.open(s, run)
		if err != nil || s.dryRun {
			return rows, err
		}
		count, err := s.unloadRows(rows, inner.shape.fields(), options)
		return &finished{tag: "COPY " + strconv.FormatInt(count, 10)}, err
	}
	return &p, nil
}

// copySource returns the query whose rows a COPY TO sends.
func (s *Session) copySource(stmt *pg_query.CopyStmt) (*pg_query.Node, error) {
	if stmt.Query != nil {
		return stmt.Query, nil
	}
	rel, _ := fn.FindRelation(s, stmt.Relation.Schemaname, stmt.Relation.Relname)
	var targets []*pg_query.Node
	seen := map[string]bool{}
	for _, column := range stmt.Attlist {
		name := column.GetString_().Sval
		if seen[name] {
			return nil, sqlerr.New(sqlerr.DuplicateColumn, "column %q specified more than once", name)
		}
		if rel != nil && rel.ColumnNamed(name) < 0 {
			return nil, errNoColumn(name, rel.Name)
		}
		seen[name] = true
		targets = append(targets, selectTarget(column))
	}
	if targets == nil {
		targets = copiedColumns(rel)
	}
	return &pg_query.Node{Node: &pg_query.Node_SelectStmt{SelectStmt: &pg_query.SelectStmt{
		TargetList:  targets,
		FromClause:  []*pg_query.Node{{Node: &pg_query.Node_RangeVar{RangeVar: stmt.Relation}}},
		LimitOption: pg_query.LimitOption_LIMIT_OPTION_DEFAULT,
		Op:          pg_query.SetOperation_SETOP_NONE,
	}}}, nil
}

// copiedColumns returns all but the generated columns. rel is nil for one of the server's.
func copiedColumns(rel *schema.Relation) (targets []*pg_query.Node) {
	if rel == nil {
		return []*pg_query.Node{selectTarget(pg_query.MakeAStarNode())}
	}
	for _, column := range rel.Columns {
		if !column.Dropped && column.Generated == "" {
			targets = append(targets, selectTarget(pg_query.MakeStrNode(column.Name)))
		}
	}
	return targets
}

func selectTarget(field *pg_query.Node) *pg_query.Node {
	return pg_query.MakeResTargetNodeWithVal(pg_query.MakeColumnRefNode([]*pg_query.Node{field}, -1), -1)
}

// unloadRows sends each row as one message, and returns their number.
func (s *Session) unloadRows(rows rowSource, fields []types.Field, options *copyfmt.Options) (count int64, err error) {
	writer, err := copyfmt.NewWriter(options, fields, &s.env)
	if err != nil {
		return 0, err
	}
	buf, err := writer.AppendHeader(nil)
	if err != nil {
		return 0, err
	}
	send := func() error {
		data := buf
		if buf = buf[:0]; len(data) == 0 {
			return nil
		}
		return s.client.CopyData(data)
	}
	s.client.CopyOut(options.Binary(), len(fields))
	if !options.Binary() { // clients expect the binary header in one message with the first row
		err = send()
	}
	if err == nil {
		err = s.drain(rows, func(row []types.Value) error {
			count++
			if err = s.fitsOutput(row); err == nil {
				buf, err = writer.AppendRow(buf, row)
			}
			if err != nil {
				return err
			}
			return send()
		})
	}
	if err != nil {
		return 0, err
	}
	buf = writer.AppendTrailer(buf)
	if err := send(); err != nil {
		return 0, err
	}
	s.client.CopyDone()
	return count, nil
}
