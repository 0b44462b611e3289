package schema

import (
	"bytes"
	"reflect"
	"testing"

	"cdbquota/engine/types"
)

// storedTable is in the form of format version 1, which must stay readable.
const storedTable = `{"OID":16384,"Kind":"r","Namespace":"public","Name":"shops",
"Columns":[{"Name":"id","TypeOID":23,"Typmod":-1,"NotNull":true,"Default":"nextval('16385'::regclass)","Sequence":16385}],
"Indexes":[{"OID":16386,"Name":"shops_pkey","Method":"btree","Keys":[{"Column":0}],"Unique":true}],
"Constraints":[{"OID":16387,"Name":"shops_pkey","Kind":"p","Columns":[0],"Index":16386}]}`

func TestDecodeStoredTable(t *testing.T) {
	want := &Relation{
		OID: 16384, Kind: Table, Namespace: Public, Name: "shops",
		Columns: []Column{{
			Name: "id", TypeOID: types.Int4.OID, Typmod: types.NoTypmod, NotNull: true,
			Default: "nextval('16385'::regclass)", Sequence: 16385,
		}},
		Indexes:     []Index{{OID: 16386, Name: "shops_pkey", Method: "btree", Keys: []IndexKey{{}}, Unique: true}},
		Constraints: []Constraint{{OID: 16387, Name: "shops_pkey", Kind: PrimaryKey, Columns: []int{0}, Index: 16386}},
	}
	if got, err := DecodeRelation([]byte(storedTable)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

var inconsistent = []string{
	`null`,
	`{"Kind":"v"}`,
	`{"Kind":"S","Sequence":{"TypeOID":20,"Min":1,"Max":2}}`,
	`{"Kind":"r","Columns":[{"TypeOID":1}]}`,
	`{"Kind":"r","Indexes":[{"Keys":[{"Column":3}]}]}`,
	`{"Kind":"r","Constraints":[{"Kind":"p","Index":7}]}`,
	`{"Kind":"r","Columns":[{"TypeOID":23}],"Constraints":[{"Kind":"f","Columns":[0]}]}`,
}

func TestDecodeRefusesInconsistentDefinitions(t *testing.T) {
	for _, data := range inconsistent {
		if _, err := DecodeRelation([]byte(data)); err == nil {
			t.Errorf("%s was accepted", data)
		}
	}
}

func FuzzDecodeRelation(f *testing.F) {
	for _, data := range append(inconsistent, storedTable) {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		rel, err := DecodeRelation(data)
		if err != nil {
			return
		}
		s := New(nil, []*Relation{rel.Clone()})
		for _, index := range rel.Indexes {
			if _, found := s.IndexByOID(index.OID); found == nil {
				t.Errorf("index %d is not found", index.OID)
			}
			for _, key := range index.Keys {
				if key.Expr == "" && rel.Columns[key.Column].Type() == nil {
					t.Errorf("index %d has a key without a type", index.OID)
				}
			}
		}
		stored := Encode(rel)
		if again, err := DecodeRelation(stored); err != nil || !bytes.Equal(Encode(again), stored) {
			t.Errorf("%s does not survive being stored: %v", stored, err)
		}
	})
}
