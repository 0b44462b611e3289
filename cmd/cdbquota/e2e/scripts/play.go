package scripts

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"cdbquota/cmd/cdbquota/e2e/harness"
)

// target is a server with an empty database for one script.
type target struct {
	url string
	// typeName hides that the OIDs of PostGIS's types differ between servers.
	typeName func(oid uint32) string
}

// play returns the answer to each step.
func (t target) play(ctx context.Context, steps []step) ([]string, error) {
	sessions := map[string]*pgconn.PgConn{}
	defer func() {
		for _, conn := range sessions {
			_ = conn.Close(ctx)
		}
	}()
	answers := make([]string, len(steps))
	for i, s := range steps {
		if sessions[s.session] == nil {
			conn, err := pgconn.Connect(ctx, t.url)
			if err != nil {
				return nil, err
			}
			sessions[s.session] = conn
		}
		var out strings.Builder
		err := t.send(ctx, sessions[s.session], s, &out)
		if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
			writeError(&out, s, failure)
		} else if err != nil {
			return nil, fmt.Errorf("line %d: %w", s.line, err)
		}
		answers[i] = out.String()
	}
	return answers, nil
}

// remarkPrefix starts a line of an answer that helps a reader and is neither recorded nor compared.
const remarkPrefix = "\x00"

func writeError(out *strings.Builder, s step, failure *pgconn.PgError) {
	separator := remarkPrefix
	if strings.Contains(s.sql, "-- message") {
		separator = ""
	}
	fmt.Fprintf(out, "ERROR %s\n%s%s\n", failure.Code, separator, failure.Message)
}

func (t target) send(ctx context.Context, conn *pgconn.PgConn, s step, out *strings.Builder) (err error) {
	var tag pgconn.CommandTag
	switch {
	case copyIn.MatchString(s.sql):
		tag, err = conn.CopyFrom(ctx, strings.NewReader(s.copyData), s.sql)
	case copyOut.MatchString(s.sql):
		var data strings.Builder
		if tag, err = conn.CopyTo(ctx, &data, s.sql); err == nil {
			out.WriteString(printable(data.String()))
		}
	default:
		return t.query(ctx, conn, s, out)
	}
	if err == nil {
		fmt.Fprintln(out, tag)
	}
	return err
}

// printable keeps a recording valid text when COPY writes binary data or another encoding.
func printable(data string) string {
	if strings.ToValidUTF8(data, "") != data || strings.Contains(data, "\x00") {
		return fmt.Sprintf("%q\n", data)
	}
	return data
}

// query leaves out the rows of a statement that fails, since servers may send different numbers of them.
func (t target) query(ctx context.Context, conn *pgconn.PgConn, s step, out *strings.Builder) error {
	results := conn.Exec(ctx, s.sql)
	for results.NextResult() {
		reader := results.ResultReader()
		var columns, rows []string
		for _, field := range reader.FieldDescriptions() {
			columns = append(columns, field.Name+":"+t.typeName(field.DataTypeOID))
		}
		for reader.NextRow() {
			rows = append(rows, harness.FormatRow(reader.Values()))
		}
		tag, err := reader.Close()
		if err != nil {
			break
		}
		if strings.Contains(s.sql, "-- unordered") {
			slices.Sort(rows)
		}
		if columns != nil {
			rows = slices.Insert(rows, 0, strings.Join(columns, "|"))
		}
		fmt.Fprintln(out, strings.Join(append(rows, tag.String()), "\n"))
	}
	return results.Close()
}
