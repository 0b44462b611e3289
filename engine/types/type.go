// Package types is the one table of SQL types: their values, their text and
// binary forms, their order and their modifiers.
package types

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

// Category is pg_type.typcategory, which steers implicit casts.
type Category byte

// The categories in use.
const (
	CategoryArray     Category = 'A'
	CategoryBoolean   Category = 'B'
	CategoryComposite Category = 'C'
	CategoryDateTime  Category = 'D'
	CategoryNetwork   Category = 'I'
	CategoryNumeric   Category = 'N'
	CategoryPseudo    Category = 'P'
	CategoryString    Category = 'S'
	CategoryTimespan  Category = 'T'
	CategoryUser      Category = 'U'
	CategoryUnknown   Category = 'X'
	CategoryInternal  Category = 'Z'
)

// NoTypmod is the modifier of a type written without one.
const NoTypmod int32 = -1

// Type is a SQL type. Built-in types are compared by address. None of the
// functions is ever given NULL.
type Type struct {
	OID       uint32
	Schema    string // pg_catalog unless set
	Name      string // as in pg_type: int4
	SQLName   string // as in messages: integer
	Category  Category
	Preferred bool
	Len       int16
	Delim     byte    // between the elements of its arrays; a comma unless set
	Elem      *Type   // of an array or a vector
	Array     *Type   // nil for arrays and most pseudo-types
	Fields    []Field // of a composite

	ParseText    func(env *Env, text string) (Value, error)
	AppendText   func(env *Env, buf []byte, v Value) []byte
	ParseBinary  func(env *Env, data []byte) (Value, error) // does not keep data
	AppendBinary func(env *Env, buf []byte, v Value) []byte

	// Compare orders two values. It is nil for a type with no equality.
	Compare func(a, b Value) int
	// AppendKey appends a self-delimiting key whose byte order is Compare's, so
	// equal values have equal keys. The integer types share one encoding, as do
	// text, varchar and name. Indexes store it: it is part of the data format.
	AppendKey func(buf []byte, v Value) []byte

	// Modifier is nil for a type that takes none. An array has its element's.
	Modifier *Modifier
}

// Modifier gives meaning to the (10, 2) of numeric(10, 2).
type Modifier struct {
	// Parse packs the written arguments as PostgreSQL's atttypmod does.
	Parse func(args []string) (int32, error)
	// Format returns the whole type name, as format_type does.
	Format func(typmod int32) string
	// Apply fits v to the modifier. An explicit cast may truncate.
	Apply func(v Value, typmod int32, explicit bool) (Value, error)
}

// Field is a column of a composite, a view or a result.
type Field struct {
	Name   string
	Type   *Type
	Typmod int32
}

// NewField returns a field with no modifier.
func NewField(name string, t *Type) Field { return Field{Name: name, Type: t, Typmod: NoTypmod} }

// Env is what of a connection's state the text forms depend on.
type Env struct {
	Zone             *time.Location
	Now              time.Time // the start of the transaction
	StatementTime    time.Time // the start of the statement
	DateOrder        string    // MDY, DMY or YMD; output is always ISO
	IntervalStyle    string    // postgres or iso_8601
	ExtraFloatDigits int
	Names            Names
}

var defaultEnv = Env{Zone: time.UTC, DateOrder: "MDY", IntervalStyle: "postgres", ExtraFloatDigits: 1}

// orDefault lets a nil Env stand for PostgreSQL's defaults.
func (env *Env) orDefault() *Env { return cmp.Or(env, &defaultEnv) }

// Location returns the time zone, which is UTC unless set.
func (env *Env) Location() *time.Location { return cmp.Or(env.orDefault().Zone, time.UTC) }

// Names translates between the OIDs and the names of the reg* types.
type Names interface {
	// OIDOf fails with the SQLSTATE of a missing object of reg's kind.
	OIDOf(reg *Type, name string) (uint32, error)
	NameOf(reg *Type, oid uint32) (name string, ok bool)
}

// Format returns t's name with its modifier, as format_type does.
func (t *Type) Format(typmod int32) string {
	switch {
	case t.IsArray():
		return t.Elem.Format(typmod) + "[]"
	case typmod == NoTypmod || t.Modifier == nil:
		return t.SQLName
	}
	return t.Modifier.Format(typmod)
}

// IsArray reports whether t is its element's array type, which a vector is not.
func (t *Type) IsArray() bool { return t.Elem != nil && t.Elem.Array == t }

// IsRow reports whether t is a composite or record.
func (t *Type) IsRow() bool { return t.Category == CategoryComposite || t.OID == Record.OID }

var (
	byOID  = map[uint32]*Type{}
	byName = map[string]*Type{}
)

// define enters t, and its array type unless arrayOID is 0, in the table.
func define(t *Type, arrayOID uint32) *Type {
	t.Schema = cmp.Or(t.Schema, "pg_catalog")
	t.Delim = cmp.Or(t.Delim, ',')
	byOID[t.OID], byName[t.Name] = t, t
	if arrayOID != 0 {
		t.Array = arrayOf(t, arrayOID)
		byOID[arrayOID], byName[t.Array.Name] = t.Array, t.Array
	}
	return t
}

// DefineComposite enters a named composite in the table. It is for package
// initialization only. The array type takes the next OID.
func DefineComposite(schema, name string, oid uint32, fields ...Field) *Type {
	t := RecordOf(fields...)
	t.OID, t.Schema, t.Name, t.SQLName, t.Category = oid, schema, name, name, CategoryComposite
	complete(define(t, oid+1))
	return t
}

// ByOID returns a type of the table, or nil.
func ByOID(oid uint32) *Type { return byOID[oid] }

// ByName returns the type with that pg_type name, or nil.
func ByName(name string) *Type { return byName[name] }

// All returns every type of the table, by OID.
func All() []*Type {
	return slices.SortedFunc(maps.Values(byOID), func(a, b *Type) int { return cmp.Compare(a.OID, b.OID) })
}
