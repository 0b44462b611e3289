package ddl

import (
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
)

// An index shares the names of relations, and statements treat it as one.
const indexKind schema.Kind = "i"

var relationKinds = map[pg_query.ObjectType]schema.Kind{
	pg_query.ObjectType_OBJECT_TABLE:    schema.Table,
	pg_query.ObjectType_OBJECT_VIEW:     schema.View,
	pg_query.ObjectType_OBJECT_SEQUENCE: schema.Sequence,
	pg_query.ObjectType_OBJECT_INDEX:    indexKind,
}

// canBeMade reports whether users can have objects of a kind.
func canBeMade(kind pg_query.ObjectType) bool {
	return relationKinds[kind] != "" || kind == pg_query.ObjectType_OBJECT_SCHEMA
}

var kindWords = map[schema.Kind]string{schema.Table: "table", schema.View: "view", schema.Sequence: "sequence", indexKind: "index"}

func withArticle(kind schema.Kind) string {
	if kind == indexKind {
		return "an index"
	}
	return "a " + kindWords[kind]
}

// objectKeyword returns the kind as SQL spells it.
func objectKeyword(kind pg_query.ObjectType) string {
	if kind == pg_query.ObjectType_OBJECT_MATVIEW {
		return "MATERIALIZED VIEW"
	}
	return enumWords(kind.String(), "OBJECT_")
}

func enumWords(name, prefix string) string {
	return strings.ReplaceAll(strings.TrimPrefix(name, prefix), "_", " ")
}

// target is a relation or, if index is set, one of its indexes.
type target struct {
	rel   *schema.Relation
	index *schema.Index
}

func (t target) kind() schema.Kind {
	if t.index != nil {
		return indexKind
	}
	return t.rel.Kind
}

func (t target) name() string {
	if t.index != nil {
		return t.index.Name
	}
	return t.rel.Name
}

// is fails unless t is of the kind.
func (t target) is(kind schema.Kind) *sqlerr.Error {
	if t.kind() == kind {
		return nil
	}
	return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not %s`, t.name(), withArticle(kind))
}

func stringsOf(nodes []*pg_query.Node) []string {
	names := make([]string, len(nodes))
	for i, node := range nodes {
		names[i] = node.GetString_().GetSval()
	}
	return names
}

// rangeVarOf turns a dotted name into the form that most statements use.
func rangeVarOf(parts []string) (*pg_query.RangeVar, error) {
	if len(parts) == 0 || len(parts) > 3 {
		return nil, sqlerr.New(sqlerr.SyntaxError, "improper relation name: %s", strings.Join(parts, "."))
	}
	parts = append(make([]string, 3-len(parts)), parts...)
	return &pg_query.RangeVar{Catalogname: parts[0], Schemaname: parts[1], Relname: parts[2], Location: -1}, nil
}

func writtenName(name *pg_query.RangeVar) string {
	if name.Schemaname == "" {
		return name.Relname
	}
	return name.Schemaname + "." + name.Relname
}

// namespaceOf returns the schema that a name gives, or "" if it gives none.
func (r *runner) namespaceOf(name *pg_query.RangeVar) (string, error) {
	namespace := name.Schemaname
	switch {
	case name.Catalogname != "" && name.Catalogname != r.Session.Identity().Database:
		return "", sqlerr.New(sqlerr.FeatureNotSupported,
			`cross-database references are not implemented: "%s.%s"`, name.Catalogname, writtenName(name)).At(name.Location)
	case strings.HasPrefix(namespace, schema.Temp+"_"):
		return schema.Temp, nil
	case namespace != "" && !r.schema().HasNamespace(namespace) && !r.isServerNamespace(namespace):
		return "", undefinedNamespace(namespace).At(name.Location)
	}
	return namespace, nil
}

func undefinedNamespace(name string) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidSchemaName, `schema "%s" does not exist`, name)
}

// isServerNamespace reports whether a schema holds only what the server provides.
func (r *runner) isServerNamespace(name string) bool {
	return name == "pg_catalog" || name == "information_schema" || r.Session.Registry().Aliases[name] != ""
}

// searchOrder returns the schemas in which to look for a name.
func (r *runner) searchOrder(name *pg_query.RangeVar) ([]string, error) {
	if namespace, err := r.namespaceOf(name); err != nil || namespace != "" {
		return []string{namespace}, err
	}
	return fn.RelationPath(r.Session), nil
}

// find resolves the name of something that a user made.
func (r *runner) find(name *pg_query.RangeVar) (target, error) {
	namespaces, err := r.searchOrder(name)
	if err != nil {
		return target{}, err
	}
	if _, view := fn.FindRelation(r.Session, name.Schemaname, name.Relname); view != nil {
		return target{}, sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied: "%s" belongs to the server`, view.Name)
	}
	for _, namespace := range namespaces {
		if rel := r.schema().Find(namespace, name.Relname); rel != nil {
			return target{rel: rel}, nil
		}
		if rel, index := r.schema().FindIndex(namespace, name.Relname); rel != nil {
			return target{rel, index}, nil
		}
	}
	return target{}, sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, writtenName(name))
}

// findLocked resolves a name and calls lock, until the wait has changed nothing.
func (r *runner) findLocked(name *pg_query.RangeVar, lock func(*schema.Relation) error) (target, error) {
	for {
		seen := r.schema()
		t, err := r.find(name)
		if err == nil {
			err = lock(t.rel)
		}
		if err != nil || r.schema() == seen {
			return t, err
		}
	}
}

// open resolves a name and takes the right to change what it means.
func (r *runner) open(name *pg_query.RangeVar) (target, error) {
	return r.findLocked(name, func(rel *schema.Relation) error { return r.Tx.LockDefinitions(r.ctx, rel) })
}

// openKind is open for something that must be of one kind.
func (r *runner) openKind(name *pg_query.RangeVar, kind schema.Kind) (target, error) {
	t, err := r.open(name)
	if err != nil {
		return t, err
	}
	if err := t.is(kind); err != nil {
		return t, err
	}
	return t, nil
}

// alter opens the subject of an ALTER statement and calls change, unless IF
// EXISTS forgives its absence. ALTER TABLE serves for every kind.
func (r *runner) alter(name *pg_query.RangeVar, written pg_query.ObjectType, missingOK bool, change func(target) error) error {
	t, err := r.open(name)
	if isMissing(err) {
		return r.skip(missingOK, sqlerr.From(err))
	}
	if err != nil {
		return err
	}
	if kind := relationKinds[written]; kind != schema.Table && kind != t.kind() {
		return t.is(kind)
	}
	return change(t)
}

// lockWhere takes the right to change the relations that match, and returns them.
func (r *runner) lockWhere(match func(*schema.Relation) bool) ([]*schema.Relation, error) {
	for {
		seen := r.schema()
		var rels []*schema.Relation
		for _, rel := range seen.Relations() {
			if match(rel) {
				rels = append(rels, rel)
			}
		}
		if err := r.Tx.LockDefinitions(r.ctx, rels...); err != nil || r.schema() == seen {
			return rels, err
		}
	}
}

func isMissing(err error) bool {
	return sqlerr.Is(err, sqlerr.UndefinedTable) || sqlerr.Is(err, sqlerr.InvalidSchemaName) ||
		sqlerr.Is(err, sqlerr.UndefinedColumn) || sqlerr.Is(err, sqlerr.UndefinedObject)
}

func columnOf(rel *schema.Relation, name string) (int, *sqlerr.Error) {
	place := rel.ColumnNamed(name)
	if place < 0 {
		return 0, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, rel.Name)
	}
	return place, nil
}

// checkIdle fails if a table awaits deferred checks, which a change could void.
func (r *runner) checkIdle(rel *schema.Relation, command string) error {
	if r.Tx.HasPendingChecks(rel.OID) {
		return sqlerr.New(sqlerr.ObjectInUse, `cannot %s "%s" because it has pending trigger events`, command, rel.Name)
	}
	return nil
}

// roleOf returns the name of a user of the tenant.
func (r *runner) roleOf(spec *pg_query.RoleSpec) (string, error) {
	name := spec.GetRolename()
	if spec.GetRoletype() == pg_query.RoleSpecType_ROLESPEC_PUBLIC {
		name = "public"
	}
	if name == "" {
		return r.Session.Identity().User, nil
	}
	for _, role := range r.Session.Hooks().Roles() {
		if role.Name == name {
			return name, nil
		}
	}
	return "", sqlerr.New(sqlerr.UndefinedObject, `role "%s" does not exist`, name)
}
