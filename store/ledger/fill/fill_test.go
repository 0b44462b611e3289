package fill_test

import (
	"errors"
	"testing"

	"cdbquota/store/ledger"
	"cdbquota/store/ledger/fill"
)

func TestOrgs(t *testing.T) {
	dir := t.TempDir()
	l, err := ledger.Open(dir, ledger.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(fill.Orgs(l, 1500, 10), l.Close()); err != nil {
		t.Fatal(err)
	}
	const want = "1500 organizations, 1500 users and tokens, 0 resources, 0 idempotency keys, 15000 journal entries for 3000 credits"
	if totals, err := ledger.Check(dir); err != nil || totals.String() != want {
		t.Errorf("got %s, %v", totals, err)
	}
}
