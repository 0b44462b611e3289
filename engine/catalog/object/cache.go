package object

import (
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// alwaysKept is more than one query uses. However large its values are, a query
// that asks for them again for each row must not build them again.
const alwaysKept = 32

// Cache keeps the values that were used last, up to a total weight. It is safe
// for concurrent use.
type Cache[K comparable, V any] struct {
	weigh  func(V) int
	budget int

	mu      sync.Mutex
	entries *simplelru.LRU[K, V]
	weight  int
}

// NewCache returns an empty cache. weigh must give a value the same positive weight each time.
func NewCache[K comparable, V any](budget int, weigh func(V) int) *Cache[K, V] {
	entries, err := simplelru.NewLRU[K, V](math.MaxInt, nil)
	if err != nil {
		panic(err)
	}
	return &Cache[K, V]{weigh: weigh, budget: budget, entries: entries}
}

// Find returns the value of key, if it is kept.
func (c *Cache[K, V]) Find(key K) (V, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.entries.Get(key)
}

// Get returns the value of key, built now if it is not kept.
func (c *Cache[K, V]) Get(key K, build func(K) V) V {
	value, ok := c.Find(key)
	if !ok {
		value = build(key)
		c.add(key, value)
	}
	return value
}

func (c *Cache[K, V]) add(key K, value V) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.entries.Contains(key) {
		return
	}
	c.entries.Add(key, value)
	for c.weight += c.weigh(value); c.weight > c.budget && c.entries.Len() > alwaysKept; {
		_, oldest, _ := c.entries.RemoveOldest()
		c.weight -= c.weigh(oldest)
	}
}
