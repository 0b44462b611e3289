package engine

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"cdbquota/engine/catalog"
	"cdbquota/engine/fn"
	"cdbquota/engine/settings"
	"cdbquota/engine/types"
)

// record is a view's row by column name. A column left out is NULL.
type record map[string]types.Value

// sessionView returns a view whose columns are written "name:type", or just
// "name" for text.
func sessionView(name, description, columns string, scan func(s *Session) []record) fn.View {
	view := fn.View{Name: name, Description: description}
	for column := range strings.FieldsSeq(columns) {
		columnName, typeName, typed := strings.Cut(column, ":")
		if !typed {
			typeName = "text"
		}
		view.Columns = append(view.Columns, types.NewField(columnName, types.ByName(typeName)))
	}
	view.Scan = func(s fn.Session, _ []fn.Bound) (fn.Rows, error) {
		var rows [][]types.Value
		for _, r := range scan(s.(*Session)) {
			row := make([]types.Value, len(view.Columns))
			for i, column := range view.Columns {
				row[i] = r[column.Name]
			}
			rows = append(rows, row)
		}
		return fn.RowsOf(rows), nil
	}
	return view
}

func settingsView() fn.View {
	return sessionView("pg_settings", "The run-time parameters.",
		`name setting unit category short_desc extra_desc context vartype source min_val max_val enumvals:_text
		boot_val reset_val sourcefile sourceline:int4 pending_restart:bool`,
		func(s *Session) (records []record) {
			for _, p := range s.engine.params.All() {
				records = append(records, s.settingRecord(p))
			}
			return records
		})
}

func (s *Session) settingRecord(p *settings.Param) record {
	text := types.NewString
	r := record{
		"name": text(p.Name), "setting": text(s.valueOf(p)), "short_desc": text(p.Description), "vartype": text(string(p.Kind)),
		"category": text("Client Connection Defaults"), "context": text("user"), "source": text("default"),
		"boot_val": text(p.Default), "reset_val": text(s.values.ResetValue(p)), "pending_restart": types.NewBool(false),
	}
	if _, isSet := s.values.Get(p); p.Fixed {
		r["category"], r["context"] = text("Preset Options"), text("internal")
	} else if isSet {
		r["source"] = text("session")
	}
	if p.Unit != "" {
		r["unit"] = text(p.Unit)
	}
	if p.Kind == settings.Integer {
		r["min_val"], r["max_val"] = text(strconv.FormatInt(p.Min, 10)), text(strconv.FormatInt(p.Max, 10))
	}
	if p.Kind == settings.Enum {
		var options []types.Value
		for _, option := range p.Options {
			options = append(options, text(option))
		}
		r["enumvals"] = types.NewList(options)
	}
	return r
}

func activityView() fn.View {
	return sessionView("pg_stat_activity", "The connections of the caller's organization.",
		`datid:oid datname:name pid:int4 leader_pid:int4 usesysid:oid usename:name application_name client_addr:inet
		client_hostname client_port:int4 backend_start:timestamptz xact_start:timestamptz query_start:timestamptz
		state_change:timestamptz wait_event_type wait_event state backend_xid:xid backend_xmin:xid query_id:int8 query backend_type`,
		func(s *Session) (records []record) {
			roles := map[string]fn.Role{}
			for _, role := range s.hooks.Roles() {
				roles[role.Name] = role
			}
			for _, peer := range s.engine.peersOf(s) {
				records = append(records, peer.activityRecord(roles[peer.identity.User], s.oversees(roles[s.identity.User], peer)))
			}
			return records
		})
}

func sslView() fn.View {
	return sessionView("pg_stat_ssl", "Whether the connections of the caller's organization use TLS.",
		"pid:int4 ssl:bool version cipher bits:int4 client_dn client_serial:numeric issuer_dn",
		func(s *Session) (records []record) {
			for _, peer := range s.engine.peersOf(s) {
				records = append(records, record{"pid": types.NewInt(int64(peer.pid)), "ssl": types.NewBool(peer.peer.TLS)})
			}
			return records
		})
}

var idleStates = map[byte]string{'I': "idle", 'T': "idle in transaction", 'E': "idle in transaction (aborted)"}

// activityRecord may be called from any goroutine.
func (s *Session) activityRecord(role fn.Role, inFull bool) record {
	text, now := types.NewString, s.status()
	r := record{
		"datid": types.NewInt(int64(catalog.DatabaseOID(s.identity.Database))), "datname": text(s.identity.Database),
		"pid": types.NewInt(int64(s.pid)), "usesysid": types.NewInt(int64(role.OID)), "usename": text(s.identity.User),
		"application_name": text(now.applicationName), "query": text("<insufficient privilege>"),
	}
	if !inFull {
		return r
	}
	maps.Copy(r, record{
		"client_addr": hostOf(s.peer.Client), "client_port": portOf(s.peer.Client),
		"backend_start": timeValue(s.startedAt), "xact_start": timeValue(now.xactStart),
		"query_start": timeValue(now.queryStart), "state_change": timeValue(now.stateChange),
		"state": text("active"), "query": text(now.text), "backend_type": text("client backend"),
	})
	if !now.running {
		r["state"], r["wait_event_type"], r["wait_event"] = text(idleStates[now.transaction]), text("Client"), text("ClientRead")
	} else if s.tables.Waiting() {
		r["wait_event_type"], r["wait_event"] = text("Lock"), text("relation")
	}
	return r
}

// namesOf returns the keys of the named statements or portals, in order.
func namesOf[T any](byName map[string]T) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(byName)), func(name string) bool { return name == "" })
}

func preparedView() fn.View {
	return sessionView("pg_prepared_statements", "This connection's prepared statements.",
		`name statement prepare_time:timestamptz parameter_types:_regtype from_sql:bool generic_plans:int8 custom_plans:int8`,
		func(s *Session) (records []record) {
			for _, name := range namesOf(s.prepared) {
				p := s.prepared[name]
				var paramTypes []types.Value
				for _, t := range p.params.Types {
					paramTypes = append(paramTypes, types.NewInt(int64(t.OID)))
				}
				records = append(records, record{
					"name": types.NewString(name), "statement": types.NewString(p.shown), "prepare_time": timeValue(p.preparedAt),
					"parameter_types": types.NewList(paramTypes), "from_sql": types.NewBool(p.fromSQL),
					"generic_plans": types.NewInt(p.runs), "custom_plans": types.NewInt(0),
				})
			}
			return records
		})
}

func cursorsView() fn.View {
	return sessionView("pg_cursors", "This connection's cursors and named portals.",
		`name statement is_holdable:bool is_binary:bool is_scrollable:bool creation_time:timestamptz`,
		func(s *Session) (records []record) {
			for _, name := range namesOf(s.portals) {
				p := s.portals[name]
				records = append(records, record{
					"name": types.NewString(name), "statement": types.NewString(p.script.shown), "creation_time": timeValue(p.createdAt),
					"is_holdable": types.NewBool(p.hold), "is_binary": types.NewBool(p.binary), "is_scrollable": types.NewBool(p.remembers),
				})
			}
			return records
		})
}
