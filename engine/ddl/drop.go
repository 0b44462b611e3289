package ddl

import (
	"slices"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
)

// maxReported bounds the lines of a message that lists dependents.
const maxReported = 100

func (r *runner) drop(stmt *pg_query.DropStmt) error {
	if !canBeMade(stmt.RemoveType) {
		return r.dropAbsent(stmt)
	}
	var objects []object
	for _, node := range stmt.Objects {
		o, err := r.openToDrop(stmt.RemoveType, node)
		if isMissing(err) {
			err = r.skip(stmt.MissingOk, sqlerr.From(err))
		} else if err == nil && !slices.Contains(objects, o) {
			objects = append(objects, o)
		}
		if err != nil {
			return err
		}
	}
	return r.dropObjects(objects, stmt.Behavior)
}

func (r *runner) openToDrop(written pg_query.ObjectType, node *pg_query.Node) (object, error) {
	if written == pg_query.ObjectType_OBJECT_SCHEMA {
		n, err := r.openNamespace(node.GetString_().GetSval())
		return object{kind: namespaceObject, oid: n.OID}, err
	}
	name, err := rangeVarOf(stringsOf(node.GetList().GetItems()))
	if err != nil {
		return object{}, err
	}
	kind := relationKinds[written]
	t, err := r.open(name)
	switch {
	case sqlerr.Is(err, sqlerr.UndefinedTable) && kind == indexKind:
		return object{}, sqlerr.New(sqlerr.UndefinedObject, `index "%s" does not exist`, name.Relname)
	case sqlerr.Is(err, sqlerr.UndefinedTable):
		return object{}, sqlerr.New(sqlerr.UndefinedTable, `%s "%s" does not exist`, kindWords[kind], name.Relname)
	case err != nil:
		return object{}, err
	case t.kind() != kind:
		return object{}, t.is(kind).WithHint("Use DROP %s to remove %s.", strings.ToUpper(kindWords[t.kind()]), withArticle(t.kind()))
	}
	return r.droppable(t)
}

// droppable returns t as an object, unless it is an inner part of another.
func (r *runner) droppable(t target) (object, error) {
	o := object{kind: relationObject, rel: t.rel.OID}
	var owner object
	switch {
	case t.index != nil:
		o.kind, o.oid = indexObject, t.index.OID
		key := t.rel.KeyOf(t.index.OID)
		if key == nil {
			return o, nil
		}
		owner = object{kind: constraintObject, rel: t.rel.OID, oid: key.OID}
	case t.rel.Sequence != nil && identityColumn(r.schema(), t.rel) != nil:
		owner = object{kind: columnObject, rel: t.rel.Sequence.OwnerTable, column: t.rel.Sequence.OwnerColumn}
	default:
		return o, r.checkIdle(t.rel, "DROP TABLE")
	}
	return o, sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop %s because %s requires it", r.describe(o), r.describe(owner)).
		WithHint("You can drop %s instead.", r.describe(owner))
}

// casualty is an object that only CASCADE drops, and the one that it needs.
type casualty struct{ object, needs object }

// doom is all that goes with some objects.
type doom struct {
	objects    []object
	has        map[object]bool
	casualties []casualty
}

func (d *doom) covers(o object) bool {
	return d.has[o] || d.has[object{kind: relationObject, rel: o.rel}]
}

// findDoomed follows dependents. It takes what is owned before what is not, so
// that nothing counts as a casualty that would have gone anyway.
func findDoomed(s *schema.Schema, targets []object) *doom {
	d := &doom{objects: slices.Clone(targets), has: map[object]bool{}}
	for _, o := range targets {
		d.has[o] = true
	}
	relations := s.Relations()
	var threatened []casualty
	for next := 0; next < len(d.objects) || len(threatened) > 0; {
		if next == len(d.objects) {
			if c := threatened[0]; !d.covers(c.object) {
				d.objects, d.has[c.object], d.casualties = append(d.objects, c.object), true, append(d.casualties, c)
			}
			threatened = threatened[1:]
			continue
		}
		o := d.objects[next]
		next++
		for _, rel := range relations {
			for _, dep := range o.dependentsIn(s, rel) {
				if !dep.owned {
					threatened = append(threatened, casualty{dep.object, o})
				} else if !d.has[dep.object] {
					d.objects, d.has[dep.object] = append(d.objects, dep.object), true
				}
			}
		}
	}
	return d
}

// dropObjects drops objects that are locked, and what depends on them.
func (r *runner) dropObjects(targets []object, behavior pg_query.DropBehavior) error {
	for {
		seen := r.schema()
		d := findDoomed(seen, targets)
		if len(d.casualties) > 0 && behavior != pg_query.DropBehavior_DROP_CASCADE {
			return r.stillNeeded(targets, d.casualties)
		}
		if _, err := r.lockWhere(func(rel *schema.Relation) bool {
			return slices.ContainsFunc(d.objects, func(o object) bool { return o.rel == rel.OID })
		}); err != nil {
			return err
		}
		if r.schema() == seen {
			r.reportCascade(d.casualties)
			for _, o := range d.objects {
				r.remove(o)
			}
			return nil
		}
	}
}

func listCasualties(casualties []casualty, line func(casualty) string) string {
	var lines []string
	for _, c := range casualties[:min(len(casualties), maxReported)] {
		lines = append(lines, line(c))
	}
	if len(casualties) > maxReported {
		lines = append(lines, "and other objects")
	}
	return strings.Join(lines, "\n")
}

func (r *runner) stillNeeded(targets []object, casualties []casualty) error {
	err := sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop desired object(s) because other objects depend on them")
	if len(targets) == 1 {
		err = sqlerr.New(err.Code, "cannot drop %s because other objects depend on it", r.describe(targets[0]))
	}
	err.Detail = listCasualties(casualties, func(c casualty) string { return r.describe(c.object) + " depends on " + r.describe(c.needs) })
	return err.WithHint("Use DROP ... CASCADE to drop the dependent objects too.")
}

func (r *runner) reportCascade(casualties []casualty) {
	list := listCasualties(casualties, func(c casualty) string { return "drop cascades to " + r.describe(c.object) })
	switch {
	case len(casualties) == 1:
		r.notice(sqlerr.New(sqlerr.SuccessfulCompletion, "%s", list))
	case len(casualties) > 1:
		r.notice(sqlerr.New(sqlerr.SuccessfulCompletion, "drop cascades to %d other objects", len(casualties)).WithDetail("%s", list))
	}
}
