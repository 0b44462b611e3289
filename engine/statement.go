package engine

import (
	"hash/maphash"
	"slices"
	"strings"

	pg_query "github.com/pganalyze/pg_query_go/v5"

	"cdbquota/engine/parse"
	"cdbquota/engine/query"
	"cdbquota/engine/sqlerr"
)

// statement is one parsed statement with its latest plan.
type statement struct {
	node   *pg_query.Node // nil for an empty query
	params query.Params
	plan   *plan
	// fixed refuses a new plan whose columns differ from those the client was told.
	fixed bool
}

// script is a text with the statements in it.
type script struct {
	text string
	// shown is the text as views show it.
	shown      string
	statements []statement
	// borrowed is true if the tree is a template's, and so good for one run.
	borrowed bool
}

const redacted = "<redacted: the statement may hold a password>"

// secretWords are in every statement that sets a password, unless a name in it
// is written with Unicode escapes.
var secretWords = []string{"password", "create_user", `u&"`}

func mayHoldPassword(text string) bool {
	lower := strings.ToLower(text)
	return slices.ContainsFunc(secretWords, func(word string) bool { return strings.Contains(lower, word) })
}

// parse returns the statements of a text, at least one.
func (s *Session) parse(text string, params query.Params) (*script, error) {
	limits := s.engine.config.Limits
	raws, err := parse.SQL(text, parse.Limits{TextBytes: limits.StatementBytes, Depth: limits.Depth, MemoryBytes: limits.MemoryBytes})
	secret := mayHoldPassword(text)
	if err != nil {
		e := sqlerr.From(err)
		if secret {
			e.Message, _, _ = strings.Cut(e.Message, " at or near ")
		}
		return nil, e
	}
	sc := &script{text: text, shown: text, statements: make([]statement, max(1, len(raws)))}
	for i, raw := range raws {
		sc.statements[i] = statement{node: raw.Stmt, params: params}
		secret = secret || s.executesSecret(raw.Stmt)
	}
	if secret {
		sc.shown = redacted
	}
	return sc, nil
}

// executesSecret reports whether node may pass a password to a prepared statement.
func (s *Session) executesSecret(node *pg_query.Node) bool {
	execute, _ := findExecute(node)
	if len(execute.GetParams()) == 0 {
		return false
	}
	target := s.prepared[execute.Name]
	return target == nil || target.shown == redacted
}

const (
	cacheEntries   = 128
	cacheBytes     = 64 << 10
	cacheTextBytes = 8 << 10
)

type cacheKey struct {
	text     string
	extended bool
}

// statementCache keeps a connection's recent texts with their trees and plans.
type statementCache struct {
	scripts   map[cacheKey]*script
	textBytes int
	// seen holds hashes of texts met once. A text enters only at its second
	// meeting, so that a client that varies its literals evicts nothing.
	seen [cacheEntries]uint32
	// templates serves the simple queries that are met only once.
	templates parse.Templates
}

var cacheSeed = maphash.MakeSeed()

// load returns the script of a text, and whether it came from the cache.
func (s *Session) load(key cacheKey, params query.Params) (*script, bool, error) {
	if sc := s.cache.scripts[key]; sc != nil && slices.Equal(sc.statements[0].params.Types, params.Types) {
		return sc, true, nil
	}
	if sc := s.borrow(key); sc != nil {
		return sc, false, nil
	}
	sc, err := s.parse(key.text, params)
	return sc, false, err
}

// borrow returns nil unless a template fits a text that is not about to be cached.
func (s *Session) borrow(key cacheKey) *script {
	if key.extended || len(key.text) > min(cacheTextBytes, s.engine.config.Limits.StatementBytes) {
		return nil
	}
	if slot, mark := s.cache.slotOf(key.text); *slot == mark || mayHoldPassword(key.text) {
		return nil
	}
	node := s.cache.templates.Fill(key.text)
	if node == nil {
		return nil
	}
	return &script{text: key.text, shown: key.text, statements: []statement{{node: node}}, borrowed: true}
}

func (c *statementCache) slotOf(text string) (slot *uint32, mark uint32) {
	hash := maphash.String(cacheSeed, text)
	return &c.seen[hash%cacheEntries], uint32(hash >> 32)
}

// offer may keep a script that has been bound without error.
func (c *statementCache) offer(key cacheKey, sc *script) {
	if len(key.text) > cacheTextBytes || sc.shown == redacted {
		return
	}
	for i := range sc.statements {
		// What an EXECUTE's arguments are for can change with the next PREPARE.
		if execute, _ := findExecute(sc.statements[i].node); execute != nil {
			return
		}
		if sc.statements[i].plan.constantBytes > cacheBytes {
			return
		}
	}
	if slot, mark := c.slotOf(key.text); *slot != mark || sc.borrowed {
		*slot = mark
		// A query keeps nothing of its tree once it has run, as a definition may.
		if node := sc.statements[0].node; !sc.borrowed && !key.extended && len(sc.statements) == 1 && queryCommand(node) != "" {
			c.templates.Offer(key.text, node)
		}
		return
	}
	if c.scripts == nil {
		c.scripts = map[cacheKey]*script{}
	}
	c.remove(key)
	for victim := range c.scripts { // in random order
		if len(c.scripts) < cacheEntries && c.textBytes+len(key.text) <= cacheBytes {
			break
		}
		c.remove(victim)
	}
	c.scripts[key] = sc
	c.textBytes += len(key.text)
}

func (c *statementCache) remove(key cacheKey) {
	if c.scripts[key] != nil {
		delete(c.scripts, key)
		c.textBytes -= len(key.text)
	}
}
