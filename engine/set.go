package engine

import (
	"strconv"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/parse"
	"cdbquota/engine/query"
	"cdbquota/engine/settings"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/engine/types/zone"
)

// The parameters that are the transaction's modes.
const (
	paramIsolation  = "transaction_isolation"
	paramReadOnly   = "transaction_read_only"
	paramDeferrable = "transaction_deferrable"
)

// adopt makes values the session's settings.
func (s *Session) adopt(values *settings.Values) {
	if values == s.values {
		return
	}
	s.values = values
	s.env.Zone, s.env.DateOrder = values.Zone, values.DateOrder
	s.env.IntervalStyle, s.env.ExtraFloatDigits = values.IntervalStyle, values.ExtraFloatDigits
	s.tables.SetLockTimeout(values.LockTimeout)
}

// ChangedSettings returns the settings of which the client must be told.
func (s *Session) ChangedSettings() []Assignment {
	if s.reported == s.values {
		return nil
	}
	var changed []Assignment
	for _, p := range s.engine.params.All() {
		if !p.Reported {
			continue
		}
		value, _ := s.values.Get(p)
		if s.reported != nil {
			if old, _ := s.reported.Get(p); old == value {
				continue
			}
		}
		changed = append(changed, Assignment{Name: p.Name, Value: value})
	}
	s.reported = s.values
	return changed
}

// Setting implements fn.Session. It returns the value as SHOW prints it.
func (s *Session) Setting(name string) (value string, ok bool) {
	if p := s.engine.params.Find(name); p != nil {
		return p.Show(s.valueOf(p)), true
	}
	return s.values.Get(&settings.Param{Name: strings.ToLower(name)})
}

func (s *Session) valueOf(p *settings.Param) string {
	switch p.Name {
	case paramIsolation:
		return s.xact.isolation
	case paramReadOnly:
		return settings.OnOff(s.xact.readOnly)
	case paramDeferrable:
		return settings.OnOff(s.xact.deferrable)
	}
	value, _ := s.values.Get(p)
	return value
}

// set gives a parameter the value of text, or its reset value if that is nil.
func (s *Session) set(name string, text *string, scope settings.Scope) error {
	p, err := s.values.Param(name)
	if err != nil {
		return err
	}
	value, err := s.values.Check(p, text)
	if err != nil {
		return err
	}
	switch p.Name {
	case paramIsolation, paramReadOnly, paramDeferrable:
		return s.setMode(p.Name, value)
	case "role", "session_authorization":
		if value != s.identity.User && value != s.values.ResetValue(p) {
			return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied to set %s %q", p.Name, value).
				WithHint("Connect as that user instead.")
		}
	}
	values, err := s.values.Set(p, text, scope)
	if err == nil {
		s.adopt(values)
	}
	return err
}

func (s *Session) setMode(name, value string) error {
	x := &s.xact
	settled := x.queried || len(x.savepoints) > 0
	tooLate := func(what string) error {
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s must be set before any query or savepoint", what)
	}
	switch name {
	case paramIsolation:
		if value == x.isolation {
			return nil
		}
		if settled {
			return tooLate("the isolation level")
		}
		x.isolation = value
		if x.tx != nil {
			return x.tx.SetRepeatableRead(value == settings.RepeatableRead)
		}
	case paramReadOnly:
		if settled && x.readOnly && value == "off" {
			return tooLate("read-write mode")
		}
		x.readOnly = value == "on"
	default:
		if settled {
			return tooLate("DEFERRABLE")
		}
		x.deferrable = value == "on"
	}
	return nil
}

// setModes applies a list of transaction modes to the parameters with that prefix.
func (s *Session) setModes(prefix string, options []*pg_query.Node, scope settings.Scope) error {
	for _, option := range options {
		mode := option.GetDefElem()
		if err := s.set(prefix+mode.Defname, new(constantText(mode.Arg.GetAConst())), scope); err != nil {
			return err
		}
	}
	return nil
}

func constantText(c *pg_query.A_Const) string {
	switch v := c.GetVal().(type) {
	case *pg_query.A_Const_Ival:
		return strconv.Itoa(int(v.Ival.Ival))
	case *pg_query.A_Const_Fval:
		return v.Fval.Fval
	}
	return c.GetSval().GetSval()
}

func bindSet(stmt *pg_query.VariableSetStmt) *plan {
	tag := "SET"
	if stmt.Kind == pg_query.VariableSetKind_VAR_RESET || stmt.Kind == pg_query.VariableSetKind_VAR_RESET_ALL {
		tag = "RESET"
	}
	return utility(tag, func(s *Session) error { return s.runSet(stmt) })
}

func (s *Session) runSet(stmt *pg_query.VariableSetStmt) error {
	scope := settings.Session
	if stmt.IsLocal {
		scope = settings.Local
		if !s.inBlock() {
			s.Notify(sqlerr.Warning, errNeedsBlock("SET LOCAL"))
		}
	}
	switch stmt.Kind {
	case pg_query.VariableSetKind_VAR_SET_VALUE:
		text, err := s.argumentsText(stmt.Name, stmt.Args)
		if err != nil {
			return err
		}
		return s.set(stmt.Name, &text, scope)
	case pg_query.VariableSetKind_VAR_SET_CURRENT:
		text, ok := s.Setting(stmt.Name)
		if !ok {
			return settings.Unrecognized(stmt.Name)
		}
		return s.set(stmt.Name, &text, scope)
	case pg_query.VariableSetKind_VAR_SET_MULTI:
		return s.setTransaction(stmt, scope)
	case pg_query.VariableSetKind_VAR_RESET_ALL:
		s.adopt(s.values.Reset())
		return nil
	}
	return s.set(stmt.Name, nil, scope)
}

func (s *Session) setTransaction(stmt *pg_query.VariableSetStmt, scope settings.Scope) error {
	switch stmt.Name {
	case "TRANSACTION":
		if !s.inBlock() {
			s.Notify(sqlerr.Warning, errNeedsBlock("SET TRANSACTION"))
		}
		return s.setModes("", stmt.Args, scope)
	case "SESSION CHARACTERISTICS":
		return s.setModes("default_", stmt.Args, scope)
	}
	return sqlerr.Unsupported("SET %s", stmt.Name)
}

// argumentsText joins the arguments of SET into one value.
func (s *Session) argumentsText(name string, args []*pg_query.Node) (string, error) {
	p, err := s.values.Param(name)
	if err != nil {
		return "", err
	}
	if len(args) > 1 && !p.List {
		return "", sqlerr.New(sqlerr.InvalidParameterValue, "SET %s takes only one argument", name)
	}
	words := make([]string, len(args))
	for i, arg := range args {
		if arg.GetTypeCast() != nil {
			return s.zoneOfInterval(arg)
		}
		if arg.GetAConst() == nil {
			return "", sqlerr.New(sqlerr.SyntaxError, "SET takes only constants").WithHint("Use set_config to pass a parameter.")
		}
		words[i] = constantText(arg.GetAConst())
		if p.Quoted && arg.GetAConst().GetSval() != nil {
			words[i] = parse.QuoteIdent(words[i])
		}
	}
	return strings.Join(words, ", "), nil
}

// zoneOfInterval serves SET TIME ZONE INTERVAL.
func (s *Session) zoneOfInterval(expr *pg_query.Node) (string, error) {
	bound, err := query.BindExpr(s, expr, query.ExprSpec{Kind: "SET", Type: types.Interval, Typmod: types.NoTypmod})
	if err != nil {
		return "", err
	}
	value, err := bound.Func(s)(nil)
	if err != nil {
		return "", err
	}
	span := value.Span()
	if span.Months != 0 || span.Days != 0 {
		return "", sqlerr.New(sqlerr.InvalidParameterValue, "a time zone's interval cannot have months or days")
	}
	return zone.Fixed(int(span.Micros / 1e6)).String(), nil
}

func (s *Session) bindShow(name string) *plan {
	names := []string{name}
	if name == "all" {
		names = []string{"name", "setting", "description"}
	} else if p := s.engine.params.Find(name); p != nil {
		names[0] = p.Name
	}
	p := &plan{command: "SHOW", reusable: true, shape: Shape{ReturnsRows: true}}
	for _, name := range names {
		p.shape.Columns = append(p.shape.Columns, query.Column{Field: types.NewField(name, types.Text)})
	}
	p.open = func(s *Session, _ execution) (rowSource, error) {
		if name == "all" {
			return &finished{tag: "SHOW", rows: s.allSettings()}, nil
		}
		value, ok := s.Setting(name)
		if !ok {
			return nil, settings.Unrecognized(name)
		}
		return &finished{tag: "SHOW", rows: [][]types.Value{{types.NewString(value)}}}, nil
	}
	return p
}

func (s *Session) allSettings() (rows [][]types.Value) {
	for _, p := range s.engine.params.All() {
		rows = append(rows, []types.Value{types.NewString(p.Name), types.NewString(p.Show(s.valueOf(p))), types.NewString(p.Description)})
	}
	return rows
}
