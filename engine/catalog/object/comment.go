package object

import "cmp"

// Subject is what a comment is on: an object of a catalog, or a table's column.
type Subject struct {
	Catalog, OID uint32
	Attnum       int
}

// Comment is an object's description.
type Comment struct {
	Subject
	Text string
}

// Comment returns the description of an object, or "".
func (c *Catalog) Comment(on Subject) string {
	return cmp.Or(c.Tenant.commentBySubject[on], c.System.commentBySubject[on])
}

// gatherComments runs once the set's objects are in place.
func (s *Set) gatherComments() {
	s.commentBySubject = map[Subject]string{}
	add := func(catalog, oid uint32, attnum int, text string) {
		if on := (Subject{catalog, oid, attnum}); text != "" {
			s.Comments, s.commentBySubject[on] = append(s.Comments, Comment{on, text}), text
		}
	}
	for _, namespace := range s.Namespaces {
		add(PgNamespaceOID, namespace.OID, 0, namespace.Comment)
	}
	for _, class := range s.Classes {
		add(PgClassOID, class.OID, 0, class.Comment)
		for i, column := range class.LiveColumns {
			add(PgClassOID, class.OID, i+1, column.Comment)
		}
	}
	for _, con := range s.Constraints {
		add(PgConstraintOID, con.OID, 0, con.Comment)
	}
	for _, e := range s.Extensions {
		add(PgExtensionOID, e.OID, 0, e.Comment)
	}
	for _, f := range s.Functions {
		add(PgProcOID, f.OID, 0, f.Description)
	}
	for _, f := range s.Operators {
		add(PgOperatorOID, f.OID, 0, f.Description)
	}
}
