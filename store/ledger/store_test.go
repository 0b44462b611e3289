package ledger_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"cdbquota/store/ledger/storage"
)

// Values of up to 8 kB fill the bbolt store's recent bucket several times over.
func TestAStoreReadsBackWhatAMapHolds(t *testing.T) {
	t.Parallel()
	for name, place := range backends {
		t.Run(name, func(t *testing.T) {
			open, random := place(t), rand.New(rand.NewPCG(3, 4))
			store := must(open())
			defer func() { must(0, store.Close()) }()
			spaces := []storage.Space{storage.State, storage.Daily, storage.Receipts}
			model := map[storage.Space]map[string][]byte{spaces[0]: {}, spaces[1]: {}, spaces[2]: {}}
			anyKey := func() []byte { return fmt.Append(nil, random.IntN(60)) }
			for step := range 300 {
				space, key := pick(random, spaces...), anyKey()
				tx, _, err := store.Begin()
				got := must(must(tx, err).Get(space, [][]byte{key}))[0]
				want(t, "the value is right", bytes.Equal(got, model[space][string(key)]), true)

				item := storage.Item{Space: space, Key: key}
				if delete(model[space], string(key)); random.IntN(80) > 0 {
					item.Value = bytes.Repeat([]byte{byte(step)}, 1+random.IntN(8000))
					model[space][string(key)] = item.Value
				}
				must(0, tx.Commit([]storage.Item{item}))
				if random.IntN(100) == 0 {
					must(0, store.Close())
					store = must(open())
				}
				wantRange(t, store, space, model[space], anyKey(), string(pick(random, anyKey(), storage.End)), 1+random.IntN(60))
			}
		})
	}
}

func wantRange(t *testing.T, store storage.Store, space storage.Space, model map[string][]byte, from []byte, to string, limit int) {
	keys := slices.DeleteFunc(slices.Sorted(maps.Keys(model)), func(key string) bool { return key < string(from) || key >= to })
	same := slices.EqualFunc(must(store.Scan(space, from, []byte(to), limit)), keys[:min(limit, len(keys))], func(item storage.Item, key string) bool {
		return string(item.Key) == key && bytes.Equal(item.Value, model[key])
	})
	want(t, fmt.Sprintf("the range from %q to %q is right", from, to), same, true)
}
