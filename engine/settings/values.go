package settings

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"cdbquota/engine/charset"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types/zone"
)

const (
	// maxBytes bounds the values of one connection, which each change copies.
	maxBytes   = 1 << 20
	entryBytes = 256
)

// Scope says how long a value lasts. A later scope hides the earlier ones.
type Scope int

// The scopes.
const (
	Startup Scope = iota // what RESET goes back to
	Session
	Local // until the transaction ends
	scopeCount
)

// Values is a connection's settings. It is immutable, so a transaction or a
// savepoint is undone by going back to an earlier Values.
type Values struct {
	table  *Table
	scopes [scopeCount]map[string]string // by Param.Name
	Effective
}

// Effective holds the values that statements read, ready for use.
type Effective struct {
	Planning
	Charset          *charset.Charset
	Zone             *time.Location
	Schemas          []string // of search_path, without "$user"
	ExtraFloatDigits int
	MinMessages      string
	ApplicationName  string
	DateOrderChosen  bool

	Isolation            string
	ReadOnly, Deferrable bool

	StatementTimeout, LockTimeout  time.Duration
	IdleInTransaction, IdleSession time.Duration
}

// Planning holds the values that a plan depends on. It is comparable.
type Planning struct {
	SearchPath, TimeZone, DateOrder, IntervalStyle string
}

// Defaults returns the values of a new connection. The presets, by Param.Name,
// are not checked, and may be those of fixed parameters.
func (t *Table) Defaults(presets map[string]string) *Values {
	v := &Values{table: t}
	v.scopes[Startup] = presets
	v.derive()
	return v
}

var customName = regexp.MustCompile(`^[\pL_][\pL\d_$]*(\.[\pL_][\pL\d_$]*)+$`)

// Param returns the parameter of that name. A name with a dot is the user's own
// parameter, unless its prefix is one of the table's.
func (v *Values) Param(name string) (*Param, error) {
	if p := v.table.Find(name); p != nil {
		return p, nil
	}
	prefix, _, dotted := strings.Cut(strings.ToLower(name), ".")
	reserved := slices.ContainsFunc(v.table.params, func(p *Param) bool { return strings.HasPrefix(p.Name, prefix+".") })
	switch {
	case !dotted:
		return nil, Unrecognized(name)
	case reserved:
		return nil, sqlerr.New(sqlerr.InvalidName, "invalid configuration parameter name %q", name).
			WithDetail("%q is a reserved prefix.", prefix)
	case !customName.MatchString(name):
		return nil, sqlerr.New(sqlerr.InvalidName, "invalid configuration parameter name %q", name)
	}
	return &Param{Name: strings.ToLower(name), Kind: String}, nil
}

// Unrecognized returns the error for a parameter that does not exist.
func Unrecognized(name string) error {
	return sqlerr.New(sqlerr.UndefinedObject, "unrecognized configuration parameter %q", name)
}

// Get returns p's canonical value, and whether anything has set it.
func (v *Values) Get(p *Param) (value string, isSet bool) {
	for scope := Local; scope >= Startup; scope-- {
		if value, ok := v.scopes[scope][p.Name]; ok {
			return value, true
		}
	}
	return p.Default, false
}

// ResetValue returns the value that RESET gives p.
func (v *Values) ResetValue(p *Param) string {
	if value, ok := v.scopes[Startup][p.Name]; ok {
		return value
	}
	return p.Default
}

// Check returns the canonical value that Set would give p.
func (v *Values) Check(p *Param, text *string) (string, error) {
	if text == nil {
		text = new(v.ResetValue(p))
	}
	current, _ := v.Get(p)
	return p.Parse(*text, current)
}

// Set returns the values with p set to text, or reset if that is nil.
func (v *Values) Set(p *Param, text *string, scope Scope) (*Values, error) {
	value, err := v.Check(p, text)
	if err != nil {
		return nil, err
	}
	next := *v
	next.put(p.Name, strings.Clone(value), scope)
	if p.Name == "DateStyle" {
		if text == nil {
			next.put(dateOrderChosen.Name, v.ResetValue(dateOrderChosen), scope)
		} else if withOrder, _ := p.Parse(*text, ""); withOrder != "" {
			next.put(dateOrderChosen.Name, "on", scope)
		}
	}
	if next.Bytes() > maxBytes {
		return nil, sqlerr.New(sqlerr.ProgramLimitExceeded, "the settings of one connection cannot exceed %d bytes", maxBytes)
	}
	next.derive()
	return &next, nil
}

// dateOrderChosen records that the client named a date order, which drivers that
// ask for plain ISO do not. Its name is one that SQL cannot reach.
var dateOrderChosen = &Param{Name: "Date order chosen"}

// put changes v, which must be a new copy.
func (v *Values) put(name, value string, scope Scope) {
	for later := scope; later < scopeCount; later++ {
		v.scopes[later] = maps.Clone(v.scopes[later])
		delete(v.scopes[later], name)
	}
	if v.scopes[scope] == nil {
		v.scopes[scope] = map[string]string{}
	}
	v.scopes[scope][name] = value
}

// Committed returns the values without those of SET LOCAL.
func (v *Values) Committed() *Values {
	if len(v.scopes[Local]) == 0 {
		return v
	}
	return v.without(Local)
}

// Reset returns the values as RESET ALL leaves them.
func (v *Values) Reset() *Values { return v.without(Session, Local) }

// without drops scopes. The user's own parameters stay, empty, as in PostgreSQL.
func (v *Values) without(scopes ...Scope) *Values {
	next := *v
	next.scopes[Startup] = map[string]string{}
	for _, scope := range scopes {
		for name := range v.scopes[scope] {
			if v.table.Find(name) == nil {
				next.scopes[Startup][name] = ""
			}
		}
		next.scopes[scope] = nil
	}
	maps.Copy(next.scopes[Startup], v.scopes[Startup])
	next.derive()
	return &next
}

// Bytes estimates the memory that keeping v holds.
func (v *Values) Bytes() int64 {
	total := 0
	for _, scope := range v.scopes {
		for name, value := range scope {
			total += entryBytes + len(name) + len(value)
		}
	}
	return int64(total)
}

func (v *Values) derive() {
	get := func(name string) string {
		value, _ := v.Get(v.table.byName[name])
		return value
	}
	number := func(name string) int {
		n, _ := strconv.Atoi(get(name)) // it is canonical
		return n
	}
	millis := func(name string) time.Duration { return time.Duration(number(name)) * time.Millisecond }

	planning := Planning{
		SearchPath: get("search_path"), TimeZone: get("timezone"),
		DateOrder: strings.TrimPrefix(get("datestyle"), "ISO, "), IntervalStyle: get("intervalstyle"),
	}
	if planning != v.Planning {
		v.Zone, _ = zone.Lookup(planning.TimeZone)
		names, _ := splitIdentifiers(planning.SearchPath)
		v.Schemas = slices.DeleteFunc(names, func(name string) bool { return name == "$user" || name == "" })
	}
	chosen, _ := v.Get(dateOrderChosen)
	v.Effective = Effective{
		Planning: planning, Zone: v.Zone, Schemas: v.Schemas,
		Charset:          charset.Lookup(get("client_encoding")),
		ExtraFloatDigits: number("extra_float_digits"),
		MinMessages:      get("client_min_messages"),
		ApplicationName:  get("application_name"),
		DateOrderChosen:  chosen == "on",

		Isolation:  get("default_transaction_isolation"),
		ReadOnly:   get("default_transaction_read_only") == "on",
		Deferrable: get("default_transaction_deferrable") == "on",

		StatementTimeout:  millis("statement_timeout"),
		LockTimeout:       millis("lock_timeout"),
		IdleInTransaction: millis("idle_in_transaction_session_timeout"),
		IdleSession:       millis("idle_session_timeout"),
	}
}
