package record

import (
	"encoding/binary"
	"slices"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/storage"
)

// The first byte of a key in storage.State. In key order, a record comes after
// those that it refers to.
const (
	AccountTag   = 'a'
	PrincipalTag = 'p'
	ServerTag    = 's'
)

// ParseStateKey returns the tag and the id in a key of storage.State, or zeros.
func ParseStateKey(key []byte) (tag byte, id uint64) {
	if len(key) != 1+8 {
		return 0, 0
	}
	return key[0], binary.BigEndian.Uint64(key[1:])
}

func stateKey(tag byte, id uint64) (storage.Space, []byte) {
	return storage.State, binary.BigEndian.AppendUint64([]byte{tag}, id)
}

// Server is the one record of what belongs to no organization.
type Server struct {
	// LastID is the latest id of an organization or a principal.
	LastID uint64
	// Clock is a time that has been reached, so the ledger's is never earlier.
	Clock      time.Time
	Secret     string
	Rates      rating.Rates
	RateLimits RateLimits
}

// Key implements Record.
func (s *Server) Key() (storage.Space, []byte) { return stateKey(ServerTag, 0) }

func (s *Server) fields(c *codec) {
	number(c, &s.LastID)
	c.time(&s.Clock)
	c.text(&s.Secret)
	list(c, &s.Rates, func(r *rating.Rate, c *codec) {
		c.text(&r.Kind)
		c.text(&r.Name)
		c.amount(&r.Value)
		c.time(&r.From)
	})
	s.RateLimits.fields(c)
}

// Principal is a user, a token or the operator.
type Principal struct {
	ID uint64
	// Org is 0 for the operator, and Maker is 0 for all but tokens.
	Org, Maker uint64
	// Name is the login. TokenName is what a token's maker called it.
	Name, TokenName string
	Verifier        string
	Role            rating.Role
	Demo            bool
	Created         time.Time
	RateLimits      RateLimits
}

// Key implements Record.
func (p *Principal) Key() (storage.Space, []byte) { return stateKey(PrincipalTag, p.ID) }

// CountedIn returns the quota that counts a member of an organization.
func (p *Principal) CountedIn() string {
	if p.Maker != 0 {
		return rating.APITokens
	}
	return p.Role.Seat()
}

func (p *Principal) fields(c *codec) {
	number(c, &p.ID)
	number(c, &p.Org)
	number(c, &p.Maker)
	c.text(&p.Name)
	c.text(&p.TokenName)
	c.text(&p.Verifier)
	number(c, &p.Role)
	c.flag(&p.Demo)
	c.time(&p.Created)
	p.RateLimits.fields(c)
}

// RateLimits are the rate limits set at one level. They are never changed in place.
type RateLimits []namedRateLimit

type namedRateLimit struct {
	service string
	limit   rating.RateLimit
}

// Find returns the limit of a service.
func (r RateLimits) Find(service string) (rating.RateLimit, bool) {
	for _, named := range r {
		if named.service == service {
			return named.limit, true
		}
	}
	return rating.RateLimit{}, false
}

// With returns the limits with that of a service set, or removed if limit is nil.
func (r RateLimits) With(service string, limit *rating.RateLimit) RateLimits {
	rest := slices.DeleteFunc(slices.Clone(r), func(named namedRateLimit) bool { return named.service == service })
	if limit == nil {
		return rest
	}
	return append(rest, namedRateLimit{service, *limit})
}

func (r *RateLimits) fields(c *codec) {
	list(c, r, func(named *namedRateLimit, c *codec) {
		c.text(&named.service)
		number(c, &named.limit.Calls)
		number(c, &named.limit.Period)
	})
}
