package ddl

import (
	"slices"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// The bits of TableLikeClause.Options that have something to copy.
const (
	likeComments    = 1 << 0
	likeConstraints = 1 << 2
	likeDefaults    = 1 << 3
	likeGenerated   = 1 << 4
	likeIdentity    = 1 << 5
	likeIndexes     = 1 << 6
)

// addLike copies the columns of another relation, and what else LIKE includes.
func (e *editor) addLike(like *pg_query.TableLikeClause) error {
	if _, view := fn.FindRelation(e.Session, like.Relation.Schemaname, like.Relation.Relname); view != nil {
		for _, field := range view.Columns {
			if err := e.appendColumn(field); err != nil {
				return err
			}
		}
		return nil
	}
	source, err := e.findLocked(like.Relation, func(rel *schema.Relation) error { return e.Tx.ShareDefinition(e.ctx, rel, false) })
	if err != nil {
		return err
	}
	if source.kind() != schema.Table && source.kind() != schema.View {
		return sqlerr.New(sqlerr.WrongObjectType, `relation "%s" is invalid in LIKE clause`, source.name()).At(like.Relation.Location)
	}
	c := &copier{editor: e, source: source.rel, options: like.Options}
	for _, step := range []func() error{c.copyColumns, c.copyChecks, c.copyIndexes} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

type copier struct {
	*editor
	source  *schema.Relation
	options uint32
}

func (c *copier) includes(option uint32) bool { return c.options&option != 0 }

func (c *copier) copiedComment(comment string) string {
	if c.includes(likeComments) {
		return comment
	}
	return ""
}

// place returns the copy of one of the source's columns.
func (c *copier) place(column int) int { return c.rel.ColumnNamed(c.source.Columns[column].Name) }

func (c *copier) places(columns []int) []int {
	places := slices.Clone(columns)
	for i, column := range columns {
		places[i] = c.place(column)
	}
	return places
}

func (c *copier) copyColumns() error {
	for i, from := range c.source.Columns {
		if from.Dropped {
			continue
		}
		if err := c.appendColumn(types.Field{Name: from.Name, Type: from.Type(), Typmod: from.Typmod}); err != nil {
			return err
		}
		to := &c.rel.Columns[c.place(i)]
		to.NotNull, to.Comment = from.NotNull, c.copiedComment(from.Comment)
		switch {
		case from.Generated != "" && c.includes(likeGenerated):
			to.Generated = from.Generated
		case from.Identity == "" && c.includes(likeDefaults):
			to.Default, to.Sequence = from.Default, from.Sequence
		case from.Identity != "" && c.includes(likeIdentity):
			to.Identity = from.Identity
			if err := c.addOwnedSequence(c.place(i), "", *c.schema().ByOID(from.Sequence).Sequence); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *copier) copyChecks() error {
	for _, check := range c.source.Constraints {
		if check.Kind == schema.Check && c.includes(likeConstraints) {
			check.Columns, check.Comment, check.NotValid = c.places(check.Columns), c.copiedComment(check.Comment), false
			if _, err := c.appendConstraint(check); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *copier) copyIndexes() error {
	if !c.includes(likeIndexes) {
		return nil
	}
	for _, index := range c.source.Clone().Indexes {
		for i, key := range index.Keys {
			if key.Expr == "" {
				index.Keys[i].Column = c.place(key.Column)
			}
		}
		index.Name, index.Include, index.Comment = "", c.places(index.Include), c.copiedComment(index.Comment)
		var err error
		if key := c.source.KeyOf(index.OID); key != nil {
			err = c.addKey(index, schema.Constraint{Kind: key.Kind, Deferrable: key.Deferrable, Deferred: key.Deferred})
		} else {
			_, err = c.addIndex(index, "idx")
		}
		if err != nil {
			return err
		}
	}
	return nil
}
