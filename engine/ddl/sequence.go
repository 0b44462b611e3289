package ddl

import (
	"math"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/query"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
)

// sequenceMax holds the types that a sequence can have. The least value of each
// is the complement of its greatest.
var sequenceMax = map[uint32]int64{types.Int2.OID: math.MaxInt16, types.Int4.OID: math.MaxInt32, types.Int8.OID: math.MaxInt64}

func defaultSequence(t *types.Type) schema.SequenceOptions {
	return schema.SequenceOptions{TypeOID: t.OID, Start: 1, Increment: 1, Min: 1, Max: sequenceMax[t.OID], Cache: 1}
}

// sequenceClauses holds the clauses of a statement by the parser's names for them.
type sequenceClauses map[string]*pg_query.DefElem

func readClauses(nodes []*pg_query.Node) (sequenceClauses, error) {
	clauses := sequenceClauses{}
	for _, node := range nodes {
		clause := node.GetDefElem()
		if clauses[clause.Defname] != nil {
			return nil, sqlerr.New(sqlerr.SyntaxError, "conflicting or redundant options").At(clause.Location)
		}
		clauses[clause.Defname] = clause
	}
	return clauses, nil
}

// number sets *to from a clause. It uses fallback if the clause has no value, as
// in NO MAXVALUE, or is absent while reset is set.
func (c sequenceClauses) number(name string, to *int64, fallback int64, reset bool) error {
	clause := c[name]
	if clause.GetArg() == nil {
		if clause != nil || reset {
			*to = fallback
		}
		return nil
	}
	v, err := types.Int8.ParseText(nil, optionText(clause))
	*to = v.Int()
	return err
}

// apply changes options by the clauses. For a new sequence, absent ones take their defaults.
func (c sequenceClauses) apply(o *schema.SequenceOptions, isNew bool) error {
	if clause := c["as"]; clause != nil {
		t, _, err := query.ResolveType(clause.Arg.GetTypeName())
		if err != nil {
			return err
		}
		if sequenceMax[t.OID] == 0 {
			return sqlerr.New(sqlerr.InvalidParameterValue, "sequence type must be smallint, integer, or bigint")
		}
		retypeSequence(o, t)
	}
	if clause := c["cycle"]; clause != nil {
		o.Cycle = clause.Arg.GetBoolean().GetBoolval()
	}
	if err := c.number("increment", &o.Increment, 1, isNew); err != nil {
		return err
	}
	least, greatest, first := int64(1), sequenceMax[o.TypeOID], &o.Min
	if o.Increment < 0 {
		least, greatest, first = ^greatest, -1, &o.Max
	}
	for _, err := range []error{
		c.number("minvalue", &o.Min, least, isNew), c.number("maxvalue", &o.Max, greatest, isNew), c.number("cache", &o.Cache, 1, isNew),
	} {
		if err != nil {
			return err
		}
	}
	return c.number("start", &o.Start, *first, isNew)
}

// retypeSequence changes the type, and with it the bounds that were the old type's.
func retypeSequence(o *schema.SequenceOptions, t *types.Type) {
	if o.Max == sequenceMax[o.TypeOID] {
		o.Max = sequenceMax[t.OID]
	}
	if o.Min == ^sequenceMax[o.TypeOID] {
		o.Min = ^sequenceMax[t.OID]
	}
	o.TypeOID = t.OID
}

func checkSequence(o *schema.SequenceOptions, position int64) error {
	invalid := func(format string, args ...any) error {
		return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
	}
	switch limit, typeName := sequenceMax[o.TypeOID], types.ByOID(o.TypeOID).SQLName; {
	case o.Increment == 0:
		return invalid("INCREMENT must not be zero")
	case o.Max > limit:
		return invalid("MAXVALUE (%d) is out of range for sequence data type %s", o.Max, typeName)
	case o.Min < ^limit:
		return invalid("MINVALUE (%d) is out of range for sequence data type %s", o.Min, typeName)
	case o.Min >= o.Max:
		return invalid("MINVALUE (%d) must be less than MAXVALUE (%d)", o.Min, o.Max)
	case o.Start < o.Min || o.Start > o.Max:
		return invalid("START value (%d) must be between MINVALUE (%d) and MAXVALUE (%d)", o.Start, o.Min, o.Max)
	case position < o.Min || position > o.Max:
		return invalid("RESTART value (%d) must be between MINVALUE (%d) and MAXVALUE (%d)", position, o.Min, o.Max)
	case o.Cache <= 0:
		return invalid("CACHE (%d) must be greater than zero", o.Cache)
	}
	return nil
}

// saveSequence applies the clauses to a private copy of a sequence, and stores it.
func (r *runner) saveSequence(rel *schema.Relation, clauses sequenceClauses) error {
	o, isNew := rel.Sequence, r.schema().ByOID(rel.OID) == nil
	if clause := clauses["sequence_name"]; clause != nil {
		return sqlerr.New(sqlerr.SyntaxError, "invalid sequence option SEQUENCE NAME").At(clause.Location)
	}
	if err := clauses.apply(o, isNew); err != nil {
		return err
	}
	position, called := r.Tx.SequencePosition(rel.OID)
	if err := clauses.number("restart", &position, o.Start, isNew); err != nil {
		return err
	}
	if err := checkSequence(o, position); err != nil {
		return err
	}
	if clause := clauses["owned_by"]; clause != nil {
		if err := r.setOwningColumn(rel, stringsOf(clause.Arg.GetList().GetItems())); err != nil {
			return err
		}
	}
	rel.Columns = schema.SequenceColumns()
	r.Tx.Define(rel)
	r.Tx.RestartSequence(rel, position, called && clauses["restart"] == nil)
	return nil
}

// identityColumn returns the column whose identity a sequence serves, or nil.
func identityColumn(s *schema.Schema, seq *schema.Relation) *schema.Column {
	if table := s.ByOID(seq.Sequence.OwnerTable); table != nil {
		if column := &table.Columns[seq.Sequence.OwnerColumn]; column.Identity != "" && column.Sequence == seq.OID {
			return column
		}
	}
	return nil
}

func (r *runner) setOwningColumn(seq *schema.Relation, parts []string) error {
	if identityColumn(r.schema(), seq) != nil {
		return sqlerr.New(sqlerr.FeatureNotSupported, "cannot change ownership of identity sequence")
	}
	if len(parts) == 1 {
		if parts[0] != "none" {
			return sqlerr.New(sqlerr.SyntaxError, "invalid OWNED BY option").WithHint("Specify OWNED BY table.column or OWNED BY NONE.")
		}
		seq.Sequence.OwnerTable, seq.Sequence.OwnerColumn = 0, 0
		return nil
	}
	table, column, err := r.openColumn(parts)
	switch {
	case err != nil:
		return err
	case table.Kind != schema.Table:
		return sqlerr.New(sqlerr.WrongObjectType, `sequence cannot be owned by relation "%s"`, table.Name)
	case table.Namespace != seq.Namespace:
		return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "sequence must be in same schema as table it is linked to")
	}
	seq.Sequence.OwnerTable, seq.Sequence.OwnerColumn = table.OID, column
	return nil
}

func (r *runner) createSequence(stmt *pg_query.CreateSeqStmt) error {
	clauses, err := readClauses(stmt.Options)
	if err != nil {
		return err
	}
	rel, err := r.newRelation(schema.Sequence, stmt.Sequence, stmt.IfNotExists)
	if rel == nil {
		return err
	}
	rel.Sequence = new(defaultSequence(types.Int8))
	return r.saveSequence(rel, clauses)
}

func (r *runner) alterSequence(stmt *pg_query.AlterSeqStmt) error {
	clauses, err := readClauses(stmt.Options)
	if err != nil {
		return err
	}
	return r.alter(stmt.Sequence, pg_query.ObjectType_OBJECT_SEQUENCE, stmt.MissingOk, func(t target) error {
		return r.saveSequence(t.rel.Clone(), clauses)
	})
}

func ownedBy(table uint32) func(*schema.Relation) bool {
	return func(rel *schema.Relation) bool { return rel.Sequence != nil && rel.Sequence.OwnerTable == table }
}

// addOwnedSequence makes the sequence from which a column draws its default,
// under a generated name if name is empty.
func (e *editor) addOwnedSequence(column int, name string, options schema.SequenceOptions) (err error) {
	if name == "" {
		name, err = e.claimGenerated(e.rel, columnNames(e.rel, []int{column}), "seq")
	} else {
		err = e.claim(e.rel.Namespace, name)
	}
	if err != nil {
		return err
	}
	options.OwnerTable, options.OwnerColumn = e.rel.OID, column
	seq := &schema.Relation{
		OID: e.Tx.NewOID(), Kind: schema.Sequence, Namespace: e.rel.Namespace, Name: name, Owner: e.rel.Owner,
		Unlogged: e.rel.Unlogged, Columns: schema.SequenceColumns(), Sequence: &options,
	}
	e.Tx.Define(seq)
	useSequence(&e.rel.Columns[column], seq.OID)
	return nil
}

func checkIdentityType(t *types.Type) error {
	if sequenceMax[t.OID] == 0 {
		return sqlerr.New(sqlerr.InvalidParameterValue, "identity column type must be smallint, integer, or bigint")
	}
	return nil
}

func (e *editor) addIdentity(place int, c *pg_query.Constraint) error {
	column := &e.rel.Columns[place]
	if err := checkIdentityType(column.Type()); err != nil {
		return err
	}
	clauses, err := readClauses(c.Options)
	if err != nil {
		return err
	}
	if clauses["as"] != nil || clauses["owned_by"] != nil {
		return sqlerr.New(sqlerr.SyntaxError, "conflicting or redundant options")
	}
	name := ""
	if parts := stringsOf(clauses["sequence_name"].GetArg().GetList().GetItems()); len(parts) > 0 {
		if name = parts[len(parts)-1]; len(parts) > 1 && parts[len(parts)-2] != e.rel.Namespace {
			return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "sequence must be in same schema as table it is linked to")
		}
	}
	options := defaultSequence(column.Type())
	if err := clauses.apply(&options, true); err != nil {
		return err
	}
	if err := e.addOwnedSequence(place, name, options); err != nil {
		return err
	}
	column.Identity = c.GeneratedWhen
	return e.saveSequence(e.schema().ByOID(column.Sequence).Clone(), sequenceClauses{"restart": clauses["restart"]})
}

// openIdentity returns a private copy of an identity column's sequence.
func (e *editor) openIdentity(column *schema.Column) (*schema.Relation, error) {
	seqs, err := e.lockWhere(func(rel *schema.Relation) bool { return rel.OID == column.Sequence })
	if err != nil {
		return nil, err
	}
	return seqs[0].Clone(), nil
}
