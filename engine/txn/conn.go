package txn

import (
	"time"

	"cdbquota/engine/schema"
	"cdbquota/engine/txn/lock"
	"cdbquota/store/tables"
)

// Conn is one connection's view of its tenant, with what outlives a
// transaction: temporary relations, advisory locks and currval. It is for one
// goroutine.
type Conn struct {
	db     *tables.DB
	tenant *tenant
	owner  lock.Owner
	tx     *Tx

	lockTimeout time.Duration

	temp      *state
	tempBytes int64

	// merged is the tenant's schema mergedFrom, with the temporary relations and
	// the transaction's changes. A change of either of those clears mergedFrom.
	merged, mergedFrom *schema.Schema

	advisory map[lock.Lock]int
	drawn    drawnValues
}

// Schema returns the definitions that the connection sees now. The pointer stays
// the same for as long as they do.
func (c *Conn) Schema() *schema.Schema { return c.schemaOver(c.visible()) }

// visible returns the committed state that a statement would read.
func (c *Conn) visible() *state {
	if c.tx != nil && c.tx.pinned != nil {
		return c.tx.pinned
	}
	return c.tenant.state.Load()
}

func (c *Conn) schemaOver(base *state) *schema.Schema {
	if c.mergedFrom == base.schema {
		return c.merged
	}
	var shared, temp changes
	if c.tx != nil {
		shared, temp = c.tx.shared, c.tx.temp
	}
	c.merged, c.mergedFrom = base.schema, base.schema
	if _, temporary := temp.definitions(c.temp.schema); len(temporary) > 0 || shared.redefines() {
		namespaces, relations := shared.definitions(base.schema)
		c.merged = schema.New(namespaces, append(relations, temporary...))
	}
	return c.merged
}

// Begin starts a transaction, whose writes fail with 53200 once it holds more
// than maxBytes. The previous one must have ended.
func (c *Conn) Begin(maxBytes int64) *Tx {
	c.tx = &Tx{conn: c, maxBytes: maxBytes}
	return c.tx
}

// Close rolls back an open transaction and frees all that the connection holds.
func (c *Conn) Close() {
	if c.tx != nil {
		c.tx.Rollback()
	}
	c.UnlockAllAdvisory()
	c.setTemp(emptyState)
}

// Size returns the number of entries of a table or an index and the bytes that
// they take, without reading them. Any other OID gives zeros.
func (c *Conn) Size(oid uint32) (rows, bytes int64) {
	var size tables.Size
	if d := c.tx.draftOf(oid); d != nil {
		size = d.Size()
	} else if version := committedVersion(c.visible(), c.temp, oid); version != nil {
		size = version.Size()
	}
	return size.Entries, size.Bytes
}

func (c *Conn) setTemp(s *state) {
	if s.schema != c.temp.schema {
		c.mergedFrom = nil
	}
	c.temp, c.tempBytes = s, 0
	for _, version := range s.trees.Values() {
		c.tempBytes += version.Size().Bytes
	}
}

func committedVersion(shared, temp *state, oid uint32) *tables.Version {
	if version := shared.version(oid); version != nil {
		return version
	}
	return temp.version(oid)
}
