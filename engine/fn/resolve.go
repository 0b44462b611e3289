package fn

import (
	"cdbquota/engine/schema"
)

// FindRelation resolves a relation's name, given with a schema or with "". At
// most one result is set. Without a schema it tries the temporary relations,
// pg_catalog and the search path, and then the server's own views in public,
// which are there whatever the path is.
func FindRelation(s Session, namespace, name string) (*schema.Relation, *View) {
	if namespace != "" {
		if view := s.Registry().View(namespace, name); view != nil {
			return nil, view
		}
		return s.Schema().Find(namespace, name), nil
	}
	for _, namespace := range append([]string{schema.Temp, "pg_catalog"}, s.SearchPath()...) {
		if namespace == "" {
			continue
		}
		if rel, view := FindRelation(s, namespace, name); rel != nil || view != nil {
			return rel, view
		}
	}
	return nil, s.Registry().View(schema.Public, name)
}
