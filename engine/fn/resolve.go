package fn

import (
	"slices"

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
	for _, namespace := range RelationPath(s) {
		if namespace == "" {
			continue
		}
		if rel, view := FindRelation(s, namespace, name); rel != nil || view != nil {
			return rel, view
		}
	}
	return nil, s.Registry().View(schema.Public, name)
}

// RelationPath returns the schemas in which a relation's bare name is sought. The
// temporary one and the catalog come first, unless search_path places them.
func RelationPath(s Session) []string {
	path := s.SearchPath()
	implied := slices.DeleteFunc([]string{schema.Temp, "pg_catalog"}, func(name string) bool { return slices.Contains(path, name) })
	return append(implied, path...)
}
