package ledger

import (
	"cmp"
	"slices"
	"sync/atomic"
	"time"

	"cdbquota/rating"
	"cdbquota/store/ledger/record"
)

// Principal is a user, a token or the operator. It stays up to date, so a
// connection keeps it and asks Role each time. It is safe for concurrent use.
type Principal struct {
	org     *Org
	maker   *Principal
	record  atomic.Pointer[record.Principal]
	dropped atomic.Bool
}

func newPrincipal(r *record.Principal, org *Org, maker *Principal) *Principal {
	p := &Principal{org: org, maker: maker}
	p.record.Store(r)
	return p
}

// ID returns a number that no other principal ever has.
func (p *Principal) ID() uint64 { return p.record.Load().ID }

// Name returns the name to log in with.
func (p *Principal) Name() string { return p.record.Load().Name }

// TokenName returns what a token's maker called it.
func (p *Principal) TokenName() string { return p.record.Load().TokenName }

// Verifier returns what checks the password. The ledger does not look into it.
func (p *Principal) Verifier() string { return p.record.Load().Verifier }

// Created returns when the principal was made.
func (p *Principal) Created() time.Time { return p.record.Load().Created }

// IsDemo reports whether EnsureDemo made this user, or the user behind this token.
func (p *Principal) IsDemo() bool { return p.user().record.Load().Demo }

// IsToken reports whether p is a token.
func (p *Principal) IsToken() bool { return p.maker != nil }

// Maker returns who made a token, and nil for any other principal.
func (p *Principal) Maker() *Principal { return p.maker }

// Org returns the organization, which is nil for the operator.
func (p *Principal) Org() *Org { return p.org }

// Role returns the present role: NoRole once dropped or revoked, and for a token
// at most its maker's. It takes no lock.
func (p *Principal) Role() rating.Role {
	role := rating.Operator
	for ; p != nil; p = p.maker {
		if p.dropped.Load() {
			return rating.NoRole
		}
		role = min(role, p.record.Load().Role)
	}
	return role
}

// user returns the user or operator behind a token, and otherwise p.
func (p *Principal) user() *Principal {
	for p.maker != nil {
		p = p.maker
	}
	return p
}

func (p *Principal) notFound() error {
	if p.IsToken() {
		return &NotFoundError{"token", p.TokenName()}
	}
	return &NotFoundError{"user", p.Name()}
}

// Login returns the user, token or operator that logs in with a name. A shared
// ledger catches up first, whatever the name; if it cannot, memory answers.
func (l *Ledger) Login(name string) (*Principal, bool) {
	_ = l.Refresh()
	p := find(&l.directory, l.directory.logins, name)
	return p, p != nil
}

// Principal returns the principal of an id, unless it has been dropped.
func (l *Ledger) Principal(id uint64) (*Principal, bool) {
	p := find(&l.directory, l.directory.principals, id)
	return p, p != nil
}

// User returns the user or operator of a name, or a *NotFoundError.
func (l *Ledger) User(name string) (*Principal, error) {
	if p := findLatest(l, l.directory.logins, name); p != nil && !p.IsToken() {
		return p, nil
	}
	return nil, &NotFoundError{"user", name}
}

// Users returns the organization's users, by name.
func (o *Org) Users() []*Principal {
	users := o.membersWhere(func(p *Principal) bool { return !p.IsToken() })
	slices.SortFunc(users, func(a, b *Principal) int { return cmp.Compare(a.Name(), b.Name()) })
	return users
}

// Tokens returns the organization's live tokens, by name.
func (o *Org) Tokens() []*Principal {
	tokens := o.membersWhere((*Principal).IsToken)
	slices.SortFunc(tokens, func(a, b *Principal) int { return cmp.Compare(a.TokenName(), b.TokenName()) })
	return tokens
}

// Token returns the live token of a name, or a *NotFoundError.
func (o *Org) Token(name string) (*Principal, error) {
	if err := o.ledger.Refresh(); err != nil {
		return nil, err
	}
	if p := o.token(name); p != nil {
		return p, nil
	}
	return nil, &NotFoundError{"token", name}
}

func (o *Org) token(name string) *Principal {
	if found := o.membersWhere(func(p *Principal) bool { return p.IsToken() && p.TokenName() == name }); len(found) > 0 {
		return found[0]
	}
	return nil
}

func (o *Org) membersWhere(wanted func(*Principal) bool) (members []*Principal) {
	o.ledger.directory.mu.RLock()
	defer o.ledger.directory.mu.RUnlock()
	for _, p := range o.members {
		if wanted(p) {
			members = append(members, p)
		}
	}
	return members
}
