// Package engine runs SQL for connections. A Session holds one connection's
// state (its transaction, settings, prepared statements and cursors) and hands
// queries to package query and definitions to package ddl.
package engine

import (
	"cmp"
	"log/slog"
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"cdbquota/engine/builtin"
	"cdbquota/engine/catalog"
	"cdbquota/engine/fn"
	"cdbquota/engine/parse"
	"cdbquota/engine/query"
	"cdbquota/engine/settings"
	"cdbquota/engine/txn"
)

// Limits bounds what one connection can take.
type Limits struct {
	// StatementBytes and Depth bound a statement's text and its nesting.
	StatementBytes, Depth int
	// MemoryBytes bounds a connection's statement, transaction, cursors and
	// prepared statements together.
	MemoryBytes int64
	// IdleInTransaction closes a connection that holds table locks or credits and
	// sends nothing for this long. No setting lifts it.
	IdleInTransaction time.Duration
}

// DefaultLimits stands in for each limit that is zero.
var DefaultLimits = Limits{
	StatementBytes:    parse.DefaultLimits.TextBytes,
	Depth:             parse.DefaultLimits.Depth,
	MemoryBytes:       1 << 30,
	IdleInTransaction: 5 * time.Minute,
}

// Config is what an Engine is made of.
type Config struct {
	// Registry comes from NewRegistry, and is not changed after New.
	Registry *fn.Registry
	Tables   *txn.Store
	Limits   Limits
	Logger   *slog.Logger
}

// Engine is what sessions share. It is safe for concurrent use.
type Engine struct {
	config    Config
	params    *settings.Table
	startedAt time.Time
	lastTxID  atomic.Int64

	mu       sync.Mutex
	sessions map[int32]*Session // by process ID
	lastPID  int32
}

// NewRegistry returns the built-in functions, operators, casts and views, to
// which the application adds its own.
func NewRegistry() *fn.Registry {
	r := fn.NewRegistry()
	builtin.Register(r)
	query.Register(r)
	catalog.Register(r)
	r.AddFunctions(slices.Concat(sessionFunctions(), backendFunctions(), sequenceFunctions(), advisoryFunctions(), geometryColumnFunctions())...)
	r.AddViews(settingsView(), activityView(), sslView(), preparedView(), cursorsView())
	return r
}

// New returns an engine.
func New(config Config) *Engine {
	limits, d := config.Limits, DefaultLimits
	config.Limits = Limits{
		StatementBytes:    cmp.Or(limits.StatementBytes, d.StatementBytes),
		Depth:             cmp.Or(limits.Depth, d.Depth),
		MemoryBytes:       cmp.Or(limits.MemoryBytes, d.MemoryBytes),
		IdleInTransaction: cmp.Or(limits.IdleInTransaction, d.IdleInTransaction),
	}
	config.Logger = cmp.Or(config.Logger, slog.Default())

	var added []settings.Param
	for _, s := range config.Registry.Settings() {
		p := settings.Param{Name: s.Name, Default: s.Default, Kind: settings.String, Description: s.Description}
		if s.Boolean {
			p.Kind = settings.Bool
		}
		added = append(added, p)
	}
	e := &Engine{config: config, params: settings.NewTable(added...), startedAt: time.Now(), sessions: map[int32]*Session{}}
	// Starting from the clock keeps transaction IDs rising across restarts.
	e.lastTxID.Store(e.startedAt.UnixMicro())
	return e
}

// enroll gives s a process ID that no other session has.
func (e *Engine) enroll(s *Session) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for s.pid == 0 || e.sessions[s.pid] != nil {
		e.lastPID = e.lastPID%math.MaxInt32 + 1
		s.pid = e.lastPID
	}
	e.sessions[s.pid] = s
}

func (e *Engine) forget(s *Session) {
	e.mu.Lock()
	defer e.mu.Unlock()
	delete(e.sessions, s.pid)
}

// peersOf returns the started sessions that s may know of, by process ID: those
// of its own organization, or all of them for the operator.
func (e *Engine) peersOf(s *Session) []*Session {
	e.mu.Lock()
	all := slices.Collect(maps.Values(e.sessions))
	e.mu.Unlock()
	slices.SortFunc(all, func(a, b *Session) int { return cmp.Compare(a.pid, b.pid) })
	return slices.DeleteFunc(all, func(other *Session) bool {
		return !other.started.Load() || (!s.identity.Superuser && other.identity.Tenant != s.identity.Tenant)
	})
}
