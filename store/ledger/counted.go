package ledger

import (
	"slices"

	"cdbquota/rating"
	"cdbquota/store/ledger/record"
)

// countIn counts one more seat, token or resource, if its quota has room.
func (o *Org) countIn(t *txn, quota string) error {
	q, _ := o.account.Quota(quota)
	if err := o.refuse(&q, rating.Always, everyone, rating.Int(1), t.now, rating.Standing.Fits); err != nil {
		return err
	}
	o.account.Use(quota, 0, rating.Int(1))
	return nil
}

func (o *Org) countOut(quota string) { o.account.Use(quota, 0, rating.Int(-1)) }

// Acquire counts a named resource, unless it is counted already.
func (o *Org) Acquire(kind, name string) error { return o.setResource(kind, name, true) }

// Release stops counting a named resource, if it was counted.
func (o *Org) Release(kind, name string) error { return o.setResource(kind, name, false) }

func (o *Org) setResource(kind, name string, wanted bool) error {
	if kinds := rating.ResourceKinds(); !slices.Contains(kinds, kind) {
		return rating.Unknown("kind of resource", kind, kinds)
	}
	if err := checkName("resource", name, maxLabelBytes); err != nil {
		return err
	}
	return o.update(func(t *txn) error {
		resource := &record.Resource{Org: o.id, Kind: kind, Name: name}
		switch exists := t.get(resource); {
		case wanted && !exists:
			if err := o.countIn(t, kind); err != nil {
				return err
			}
			t.put(record.Encode(resource))
		case exists && !wanted:
			o.countOut(kind)
			t.put(record.Deletion(resource))
		}
		return nil
	})
}
