// Package object lists the objects that a connection may know of, and finds
// them by OID and by name.
package object

import (
	"cmp"
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/query"
	"cdbquota/engine/schema"
	"cdbquota/engine/types"
)

// cachedClasses bounds the registries and versions of schemas that stay listed.
const cachedClasses = 20_000

var (
	systemSets = NewCache[*fn.Registry](cachedClasses, (*Set).Size)
	tenantSets = NewCache[*schema.Schema](cachedClasses, (*Set).Size)
)

// Catalog is what one connection sees during one statement.
type Catalog struct {
	Session        fn.Session
	System, Tenant *Set
	roles          []fn.Role
}

// Open returns the catalog of the running statement. It is cheap.
func Open(s fn.Session) *Catalog {
	return &Catalog{
		Session: s,
		System:  systemSets.Get(s.Registry(), systemSet),
		Tenant:  tenantSets.Get(s.Schema(), tenantSet),
	}
}

// Class returns a class, or nil.
func (c *Catalog) Class(oid uint32) *Class {
	return cmp.Or(c.System.classByOID[oid], c.Tenant.classByOID[oid])
}

// FindClass resolves a name, given with a namespace or with "", or returns
// nil. It searches as fn.FindRelation does, and finds indexes too.
func (c *Catalog) FindClass(namespace, name string) *Class {
	if namespace != "" {
		return cmp.Or(
			c.System.classByName[[2]string{c.unalias(namespace), name}],
			c.Tenant.classByName[[2]string{namespace, name}])
	}
	for _, namespace := range append([]string{schema.Temp, PgCatalog}, c.Session.SearchPath()...) {
		if namespace == "" {
			continue
		}
		if class := c.FindClass(namespace, name); class != nil {
			return class
		}
	}
	return c.System.classByName[[2]string{schema.Public, name}]
}

func (c *Catalog) unalias(namespace string) string {
	return cmp.Or(c.Session.Registry().Aliases[namespace], namespace)
}

// Visible reports whether a class's bare name finds it.
func (c *Catalog) Visible(class *Class) bool { return c.FindClass("", class.Name) == class }

// Searched reports whether bare names find the functions and types of a namespace.
func (c *Catalog) Searched(namespace string) bool {
	return namespace == PgCatalog || namespace == schema.Public || slices.Contains(c.Session.SearchPath(), namespace)
}

// RowTypeClass returns the user's table or view whose rows have that type, or nil.
func (c *Catalog) RowTypeClass(typeOID uint32) *Class {
	if class := c.Tenant.classByOID[typeOID-derivedOIDBase]; class != nil && class.RowType == typeOID {
		return class
	}
	return nil
}

// RuleView returns the view that a row of pg_rewrite belongs to, or nil.
func (c *Catalog) RuleView(ruleOID uint32) *Class {
	if class := c.Class(ruleOID - derivedOIDBase); class != nil && class.Kind == schema.View {
		return class
	}
	return nil
}

// Constraint returns a constraint.
func (c *Catalog) Constraint(oid uint32) (Constraint, bool) {
	con, ok := c.Tenant.constraintByOID[oid]
	return con, ok
}

// OwnedSequence returns the sequence that a column owns, or nil.
func (c *Catalog) OwnedSequence(table *Class, column int) *Class {
	for _, class := range c.Tenant.Classes {
		if options := class.Sequence; options != nil && options.OwnerTable == table.OID && options.OwnerColumn == column {
			return class
		}
	}
	return nil
}

// Writable tells which columns of a class can be written. It returns nil if
// rows cannot even be deleted.
func (c *Catalog) Writable(class *Class) []bool {
	switch {
	case class == nil || class.BuiltIn():
	case class.Kind == schema.Table:
		return slices.Repeat([]bool{true}, len(class.Columns))
	case class.Kind == schema.View:
		return query.WritableColumns(c.Session, class.Relation)
	}
	return nil
}

// TakesRows reports whether rows can be inserted into a class, and updated.
func (c *Catalog) TakesRows(class *Class) bool { return slices.Contains(c.Writable(class), true) }

// LastValue returns the last number that a sequence gave, or NULL.
func (c *Catalog) LastValue(sequence *Class) types.Value {
	if position, called := c.Session.Storage().SequencePosition(sequence.OID); called {
		return types.NewInt(position)
	}
	return types.Null
}

// Function returns a function, or nil.
func (c *Catalog) Function(oid uint32) *fn.Function { return c.System.functionByOID[oid] }

// Operator returns an operator, or nil.
func (c *Catalog) Operator(oid uint32) *fn.Function { return c.System.operatorByOID[oid] }

// Namespace returns a namespace, or nil.
func (c *Catalog) Namespace(oid uint32) *schema.Namespace {
	return c.namespaceWhere(func(n schema.Namespace) bool { return n.OID == oid })
}

// NamespaceOID returns the OID of a namespace, or 0.
func (c *Catalog) NamespaceOID(name string) uint32 {
	if found := c.namespaceWhere(func(n schema.Namespace) bool { return n.Name == name }); found != nil {
		return found.OID
	}
	return 0
}

func (c *Catalog) namespaceWhere(match func(schema.Namespace) bool) *schema.Namespace {
	for _, set := range []*Set{c.System, c.Tenant} {
		if i := slices.IndexFunc(set.Namespaces, match); i >= 0 {
			return &set.Namespaces[i]
		}
	}
	return nil
}

// Databases lists the databases that the connection may know of, its own among them.
func (c *Catalog) Databases() []string {
	names := append(slices.Clone(c.Session.Hooks().Databases()), c.Session.Identity().Database)
	slices.Sort(names)
	return slices.Compact(names)
}
