package settings

import (
	"math"
	"slices"
	"strings"
)

// ServerVersion is the version of PostgreSQL whose behaviour the server follows.
const ServerVersion = "15.0"

// The isolation levels.
const (
	ReadUncommitted = "read uncommitted"
	ReadCommitted   = "read committed"
	RepeatableRead  = "repeatable read"
	Serializable    = "serializable"
)

// Table is the set of parameters. It is not changed after NewTable.
type Table struct {
	params []*Param
	byName map[string]*Param
}

// NewTable returns the built-in parameters and the given ones.
func NewTable(extra ...Param) *Table {
	t := &Table{byName: map[string]*Param{}}
	for _, p := range slices.Concat(honoured(), oneBehaviour(), presets(), advice(), extra) {
		t.params = append(t.params, &p)
		t.byName[strings.ToLower(p.Name)] = &p
	}
	slices.SortFunc(t.params, func(a, b *Param) int {
		return strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name))
	})
	return t
}

// Find returns the parameter of that name, in any case, or nil.
func (t *Table) Find(name string) *Param { return t.byName[strings.ToLower(name)] }

// All returns the parameters by name.
func (t *Table) All() []*Param { return t.params }

func text(name, value, description string) Param {
	return Param{Name: name, Default: value, Kind: String, Description: description}
}

func boolean(name, value, description string) Param {
	return Param{Name: name, Default: value, Kind: Bool, Description: description}
}

// enum returns a parameter whose default is its first option.
func enum(name, description string, options ...string) Param {
	return Param{Name: name, Default: options[0], Kind: Enum, Options: options, Description: description}
}

func integer(name, value, unit string, low int64, description string) Param {
	return Param{Name: name, Default: value, Kind: Integer, Unit: unit, Min: low, Max: math.MaxInt32, Description: description}
}

func isolation(name, description string) Param {
	return enum(name, description, ReadCommitted, ReadUncommitted, RepeatableRead, Serializable).
		provides(ReadCommitted, ReadUncommitted, RepeatableRead)
}

func (p Param) reported() Param {
	p.Reported = true
	return p
}

func (p Param) provides(values ...string) Param {
	p.Provided = values
	return p
}

func (p Param) checked(canonical func(p *Param, text, current string) (string, error)) Param {
	p.canonical = canonical
	return p
}

// honoured returns the parameters that change what the server does.
func honoured() []Param {
	return []Param{
		text("application_name", "", "The name under which the journal records this connection.").checked(canonicalLabel).reported(),
		text("client_encoding", "UTF8", "The encoding of the client's text.").checked(canonicalEncoding).reported(),
		enum("client_min_messages", "The lowest grade of message that the client gets.",
			"notice", "debug5", "debug4", "debug3", "debug2", "debug1", "debug", "log", "info", "warning", "error"),
		{
			Name: "DateStyle", Default: "ISO, MDY", Kind: String, List: true, Reported: true, canonical: canonicalDateStyle,
			Description: "The order of day, month and year in ambiguous input.",
		},
		boolean("default_transaction_deferrable", "off", "Whether new transactions are deferrable."),
		isolation("default_transaction_isolation", "The isolation level of new transactions."),
		boolean("default_transaction_read_only", "off", "Whether new transactions are read-only.").reported(),
		{
			Name: "extra_float_digits", Default: "1", Kind: Integer, Min: -15, Max: 3,
			Description: "Above zero, floats print exactly; otherwise with that many digits fewer.",
		},
		integer("idle_in_transaction_session_timeout", "0", "ms", 0, "Closes a connection that is idle this long inside a transaction."),
		integer("idle_session_timeout", "0", "ms", 0, "Closes a connection that is idle this long outside a transaction."),
		enum("IntervalStyle", "How intervals print.", "postgres", "postgres_verbose", "sql_standard", "iso_8601").
			provides("postgres", "iso_8601").reported(),
		integer("lock_timeout", "0", "ms", 0, "Fails a statement that waits this long for a lock."),
		{
			Name: "search_path", Default: `"$user", public`, Kind: String, List: true, Quoted: true, canonical: canonicalPath,
			Description: "The schemas in which unqualified names are looked up.",
		},
		integer("statement_timeout", "0", "ms", 0, "Cancels a statement that runs this long."),
		text("TimeZone", "UTC", "The zone in which times are read and printed.").checked(canonicalZone).reported(),
		boolean("transaction_deferrable", "off", "Whether this transaction is deferrable."),
		isolation("transaction_isolation", "The isolation level of this transaction."),
		boolean("transaction_read_only", "off", "Whether this transaction is read-only."),
		text("role", "none", "The current role, which is always the user who logged in."),
		text("session_authorization", "", "The user who logged in.").reported(),
	}
}

// oneBehaviour returns the parameters of which only the default is provided.
func oneBehaviour() []Param {
	params := []Param{
		boolean("array_nulls", "on", "NULL in an array literal is a null element."),
		enum("backslash_quote", "A backslash may escape a quote in an E string.", "safe_encoding", "on", "off"),
		enum("bytea_output", "How bytea prints.", "hex", "escape"),
		text("default_table_access_method", "heap", "How new tables are stored."),
		text("default_tablespace", "", "Where new tables are stored."),
		boolean("default_with_oids", "off", "Rows have no OIDs."),
		text("lc_monetary", "C", "The locale of amounts of money."),
		text("lc_numeric", "C", "The locale of numbers."),
		text("lc_time", "C", "The locale of dates and times."),
		enum("password_encryption", "How passwords are stored.", "scram-sha-256", "md5"),
		boolean("quote_all_identifiers", "off", "Generated SQL quotes names only where needed."),
		enum("session_replication_role", "Foreign keys are always enforced.", "origin", "replica", "local"),
		boolean("standard_conforming_strings", "on", "A backslash in a plain string is itself.").reported(),
		text("temp_tablespaces", "", "Where temporary tables are stored."),
		text("timezone_abbreviations", "Default", "The set of time zone abbreviations."),
		boolean("transform_null_equals", "off", "x = NULL is NULL."),
	}
	for i, p := range params {
		params[i] = p.provides(p.Default)
	}
	return params
}

// presets returns the parameters that describe the server.
func presets() []Param {
	params := []Param{
		integer("block_size", "8192", "", 0, "The page size that size estimates assume."),
		boolean("fsync", "on", "Commits reach the disk."),
		boolean("in_hot_standby", "off", "The server is never a standby.").reported(),
		boolean("integer_datetimes", "on", "Times are whole microseconds.").reported(),
		boolean("is_superuser", "off", "Whether the user is the operator.").reported(),
		text("lc_collate", "C", "Text sorts by its bytes."),
		text("lc_ctype", "C.UTF-8", "The locale of character classes."),
		integer("max_connections", "0", "", 0, "The most connections at once."),
		integer("max_function_args", "100", "", 0, "The most arguments of a function."),
		integer("max_identifier_length", "63", "", 0, "The most bytes of a name."),
		integer("max_index_keys", "32", "", 0, "The most columns of an index."),
		integer("max_prepared_transactions", "0", "", 0, "There is no two-phase commit."),
		text("server_encoding", "UTF8", "The encoding of stored text.").reported(),
		text("server_version", ServerVersion, "The PostgreSQL version that the server follows.").reported(),
		integer("server_version_num", "150000", "", 0, "The same version as a number."),
		text("shared_preload_libraries", "", "The server loads no libraries."),
		boolean("ssl", "off", "Whether connections use TLS."),
	}
	for i := range params {
		params[i].Fixed = true
	}
	return params
}

// advice returns the parameters that tune parts of PostgreSQL which this server
// lacks. No value of theirs can change a result, so all are accepted.
func advice() []Param {
	const description = "Accepted for compatibility; it has no effect."
	params := []Param{
		text("default_text_search_config", "pg_catalog.simple", description),
		text("lc_messages", "C", description),
		text("restrict_nonsystem_relation_kind", "", description),
		enum("log_statement", description, "none", "ddl", "mod", "all"),
		enum("plan_cache_mode", description, "auto", "force_generic_plan", "force_custom_plan"),
		enum("synchronous_commit", "Accepted for compatibility; every commit is durable.", "on", "off", "local", "remote_write", "remote_apply"),
		enum("xmlbinary", description, "base64", "hex"),
		enum("xmloption", description, "content", "document"),
		enum("constraint_exclusion", description, "partition", "on", "off"),
		integer("client_connection_check_interval", "0", "ms", 0, description),
		integer("effective_cache_size", "4194304", "kB", 8, description),
		integer("max_parallel_workers", "0", "", 0, description),
		integer("tcp_keepalives_count", "0", "", 0, description),
		integer("tcp_keepalives_idle", "0", "", 0, description),
		integer("tcp_keepalives_interval", "0", "", 0, description),
		integer("tcp_user_timeout", "0", "ms", 0, description),
		integer("temp_buffers", "8192", "kB", 800, description),
		boolean("enable_partitionwise_aggregate", "off", description),
		boolean("enable_partitionwise_join", "off", description),
		integer("deadlock_timeout", "1000", "ms", 1, description),
		integer("default_statistics_target", "100", "", 1, description),
		integer("from_collapse_limit", "8", "", 1, description),
		integer("join_collapse_limit", "8", "", 1, description),
		integer("log_min_duration_statement", "-1", "ms", -1, description),
		integer("maintenance_work_mem", "65536", "kB", 1024, description),
		integer("max_parallel_workers_per_gather", "0", "", 0, description),
		integer("work_mem", "4096", "kB", 64, description),
		boolean("jit", "off", description),
	}
	for name, value := range map[string]string{"cursor_tuple_fraction": "0.1", "random_page_cost": "4", "seq_page_cost": "1"} {
		params = append(params, Param{Name: name, Default: value, Kind: Real, Description: description})
	}
	for name := range strings.FieldsSeq(`check_function_bodies escape_string_warning geqo row_security synchronize_seqscans
		enable_bitmapscan enable_hashagg enable_hashjoin enable_indexonlyscan enable_indexscan enable_material
		enable_mergejoin enable_nestloop enable_seqscan enable_sort enable_async_append enable_gathermerge
		enable_incremental_sort enable_memoize enable_parallel_append enable_parallel_hash enable_partition_pruning enable_tidscan`) {
		params = append(params, boolean(name, "on", description))
	}
	return params
}
