package engine

import (
	"fmt"
	"net"
	"runtime"
	"slices"
	"time"

	"cdbquota/engine/fn"
	"cdbquota/engine/settings"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// sessionFunc is a function that needs more of the session than fn.Session shows.
type sessionFunc func(s *Session, args []types.Value) (types.Value, error)

func ofSession(name string, returns *types.Type, eval sessionFunc, args ...*types.Type) fn.Function {
	return fn.Scalar(name, returns, func(c *fn.Call, values []types.Value) (types.Value, error) {
		return eval(c.Session.(*Session), values)
	}, args...).Volatile()
}

// fact returns a stable function of no arguments.
func fact(name string, returns *types.Type, value func(s *Session) types.Value) fn.Function {
	return ofSession(name, returns, func(s *Session, _ []types.Value) (types.Value, error) { return value(s), nil }).Stable()
}

var void = types.NewString("")

func sessionFunctions() []fn.Function {
	user := func(s *Session) types.Value { return types.NewString(s.identity.User) }
	version := fmt.Sprintf("PostgreSQL %s (cdbquota) on %s-%s, compiled by %s, 64-bit",
		settings.ServerVersion, runtime.GOARCH, runtime.GOOS, runtime.Version())
	return []fn.Function{
		fact("current_user", types.Name, user),
		fact("session_user", types.Name, user),
		fact("current_database", types.Name, func(s *Session) types.Value { return types.NewString(s.identity.Database) }),
		fact("current_schema", types.Name, func(s *Session) types.Value { return append(s.existingSchemas(), types.Null)[0] }),
		ofSession("current_schemas", types.Name.Array, currentSchemas, types.Bool).Stable(),
		fact("current_query", types.Text, func(s *Session) types.Value { return types.NewString(s.activity.text) }),
		fact("version", types.Text, func(*Session) types.Value { return types.NewString(version) }),
		fact("pg_backend_pid", types.Int4, func(s *Session) types.Value { return types.NewInt(int64(s.pid)) }),
		fact("pg_is_in_recovery", types.Bool, func(*Session) types.Value { return types.NewBool(false) }),
		fact("pg_client_encoding", types.Name, func(s *Session) types.Value { return types.NewString(s.Charset().Name) }),
		fact("getdatabaseencoding", types.Name, func(*Session) types.Value { return types.NewString("UTF8") }),
		fact("pg_postmaster_start_time", types.Timestamptz, func(s *Session) types.Value { return timeValue(s.engine.startedAt) }),
		fact("inet_client_addr", types.Inet, func(s *Session) types.Value { return hostOf(s.peer.Client) }),
		fact("inet_client_port", types.Int4, func(s *Session) types.Value { return portOf(s.peer.Client) }),
		fact("inet_server_addr", types.Inet, func(s *Session) types.Value { return hostOf(s.peer.Server) }),
		fact("inet_server_port", types.Int4, func(s *Session) types.Value { return portOf(s.peer.Server) }),
		fact("txid_current", types.Int8, transactionID),
		ofSession("current_setting", types.Text, currentSetting, types.Text).Stable(),
		ofSession("current_setting", types.Text, currentSetting, types.Text, types.Bool).Stable(),
		ofSession("set_config", types.Text, setConfig, types.Text, types.Text, types.Bool).OnNull(),
	}
}

// existingSchemas returns the schemas of the search path that exist, each once.
func (s *Session) existingSchemas() []types.Value {
	var names []types.Value
	path := s.SearchPath()
	for i, name := range path {
		builtIn := name == "pg_catalog" || name == "information_schema" || s.Registry().Aliases[name] != ""
		if (builtIn || s.Schema().HasNamespace(name)) && slices.Index(path, name) == i {
			names = append(names, types.NewString(name))
		}
	}
	return names
}

func currentSchemas(s *Session, args []types.Value) (types.Value, error) {
	names := s.existingSchemas()
	if args[0].Bool() && !slices.Contains(s.SearchPath(), "pg_catalog") {
		names = slices.Insert(names, 0, types.NewString("pg_catalog"))
	}
	return types.NewList(names), nil
}

func transactionID(s *Session) types.Value {
	if s.xact.id == 0 {
		s.xact.id = s.engine.lastTxID.Add(1)
	}
	return types.NewInt(s.xact.id)
}

func currentSetting(s *Session, args []types.Value) (types.Value, error) {
	if value, ok := s.Setting(args[0].Str()); ok {
		return types.NewString(value), nil
	}
	if missingOK := len(args) > 1 && args[1].Bool(); missingOK {
		return types.Null, nil
	}
	return types.Null, settings.Unrecognized(args[0].Str())
}

func setConfig(s *Session, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "SET requires parameter name")
	}
	var text *string
	if !args[1].IsNull() {
		text = new(args[1].Str())
	}
	scope := settings.Session
	if args[2].Bool() {
		scope = settings.Local
	}
	if err := s.set(args[0].Str(), text, scope); err != nil {
		return types.Null, err
	}
	return currentSetting(s, args[:1])
}

func timeValue(t time.Time) types.Value {
	if t.IsZero() {
		return types.Null
	}
	return types.NewTime(t)
}

func hostOf(addr net.Addr) types.Value {
	tcp, ok := addr.(*net.TCPAddr)
	if !ok {
		return types.Null
	}
	host, _ := types.Inet.ParseText(nil, tcp.IP.String()) // NULL if it has no address
	return host
}

func portOf(addr net.Addr) types.Value {
	if tcp, ok := addr.(*net.TCPAddr); ok {
		return types.NewInt(int64(tcp.Port))
	}
	return types.Null
}

func backendFunctions() []fn.Function {
	return []fn.Function{
		ofSession("pg_cancel_backend", types.Bool, signalBackend((*Session).Cancel), types.Int4),
		ofSession("pg_terminate_backend", types.Bool, signalBackend(func(s *Session) { s.Terminate(errTerminated) }), types.Int4),
	}
}

// signalBackend answers for another organization's session as for one that does not exist.
func signalBackend(signal func(target *Session)) sessionFunc {
	return func(s *Session, args []types.Value) (types.Value, error) {
		peers := s.engine.peersOf(s)
		i := slices.IndexFunc(peers, func(peer *Session) bool { return int64(peer.pid) == args[0].Int() })
		if i < 0 {
			s.warn(sqlerr.GeneralWarning, "PID %d is not a PostgreSQL backend process", args[0].Int())
			return types.NewBool(false), nil
		}
		if !s.oversees(s.role(), peers[i]) {
			return types.Null, sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied to signal another user's connection")
		}
		if !s.dryRun {
			signal(peers[i])
		}
		return types.NewBool(true), nil
	}
}

// oversees reports whether s, which has that role, may watch and stop a peer.
func (s *Session) oversees(role fn.Role, peer *Session) bool {
	sameUser := peer.identity.User == s.identity.User && peer.identity.UserID == s.identity.UserID
	return sameUser || s.identity.Superuser || (role.ManagesUsers && !peer.identity.Superuser)
}
