package ledger

import (
	"crypto/rand"
	"slices"
	"strings"

	"cdbquota/rating"
	"cdbquota/store/ledger/record"
)

const (
	// OperatorName is the operator's login.
	OperatorName = "admin"
	// DemoName is the name of the demo organization and of its user.
	DemoName = "demo"

	// maxTokenDepth bounds a chain of tokens, each made by the one before.
	maxTokenDepth = 4
)

// EnsureOperator makes the operator, with the verifier, unless there is one.
func (l *Ledger) EnsureOperator(verifier string) (created bool, err error) {
	if find(&l.directory, l.directory.logins, OperatorName) != nil {
		return false, nil
	}
	err = l.update(func(t *txn) error {
		if created = l.directory.logins[OperatorName] == nil; created {
			t.addPrincipal(record.Principal{Name: OperatorName, Verifier: verifier, Role: rating.Operator}, nil, nil)
		}
		return nil
	})
	return created && err == nil, err
}

// EnsureDemo makes the demo organization with its quotas, and its admin user with
// the verifier, where they are absent.
func (l *Ledger) EnsureDemo(verifier string) error {
	return l.update(func(t *txn) error {
		o := l.directory.orgNames[DemoName]
		if o == nil {
			o = t.createOrg(demoAccount())
		}
		if l.directory.logins[DemoName] != nil {
			return nil
		}
		return o.change(func(t *txn) error {
			_, err := o.admit(t, record.Principal{Name: DemoName, Verifier: verifier, Role: rating.Admin, Demo: true}, nil)
			return err
		}).apply(t)
	})
}

func demoAccount() record.Account {
	account := record.Account{Name: DemoName, Reset: rating.DefaultResetDate}
	for name, limit := range map[string]int64{rating.Isolines: 100, rating.Geocoder: 100, rating.Routing: 50} {
		q, _ := rating.BuiltInQuota(name)
		q.Limit = rating.Int(limit)
		account.SetQuota(q)
	}
	return account
}

func checkMemberRole(role rating.Role) error {
	_, err := rating.ParseRole(role.String())
	return err
}

// CreateUser adds a user, who takes a seat. A name is taken in all organizations.
func (o *Org) CreateUser(name, verifier string, role rating.Role) (*Principal, error) {
	if err := checkName("user", name, maxLoginBytes); err != nil {
		return nil, err
	}
	return o.createMember(record.Principal{Name: strings.Clone(name), Verifier: verifier, Role: role}, nil)
}

// CreateToken adds a token with a login of its own. It gets a *DeniedError for
// a role above its maker's, and goes when its maker does.
func (o *Org) CreateToken(maker *Principal, name, verifier string, role rating.Role) (*Principal, error) {
	if err := checkName("token", name, maxLabelBytes); err != nil {
		return nil, err
	}
	depth := 1
	for p := maker; p.IsToken(); p = p.maker {
		depth++
	}
	if depth > maxTokenDepth {
		return nil, &LimitError{"tokens in a chain of makers", maxTokenDepth}
	}
	return o.createMember(record.Principal{
		Name: "token_" + strings.ToLower(rand.Text()), TokenName: strings.Clone(name),
		Maker: maker.ID(), Verifier: verifier, Role: role,
	}, maker)
}

func (o *Org) createMember(r record.Principal, maker *Principal) (p *Principal, err error) {
	if err := checkMemberRole(r.Role); err != nil {
		return nil, err
	}
	if err := o.update(func(t *txn) error {
		p, err = o.admit(t, r, maker)
		return err
	}); err != nil {
		return nil, err
	}
	return p, nil
}

// admit adds a user or token, if its name is free and its quota has room.
func (o *Org) admit(t *txn, r record.Principal, maker *Principal) (*Principal, error) {
	switch {
	case r.Name == OperatorName || o.ledger.directory.logins[r.Name] != nil:
		return nil, &ExistsError{"user", r.Name}
	case maker != nil && r.Role > maker.Role():
		return nil, &DeniedError{"a token cannot have a higher role than its maker"}
	case maker != nil && o.token(r.TokenName) != nil:
		return nil, &ExistsError{"token", r.TokenName}
	}
	if err := o.countIn(t, r.CountedIn()); err != nil {
		return nil, err
	}
	r.Org = o.id
	return t.addPrincipal(r, o, maker), nil
}

func (t *txn) addPrincipal(r record.Principal, org *Org, maker *Principal) *Principal {
	r.ID, r.Created = t.newID(), t.now
	p := newPrincipal(&r, org, maker)
	t.put(record.Encode(&r))
	t.ledger.directory.addPrincipal(p)
	t.undo = append(t.undo, func() { t.ledger.directory.removePrincipal(p) })
	return p
}

// editPrincipal has the writer store an edited copy of a principal's record.
func (l *Ledger) editPrincipal(p *Principal, edit func(*txn, *record.Principal) error) error {
	apply := func(t *txn) error {
		if p.dropped.Load() {
			return p.notFound()
		}
		old := p.record.Load()
		edited := *old
		if err := edit(t, &edited); err != nil {
			return err
		}
		t.put(record.Encode(&edited))
		p.record.Store(&edited)
		t.undo = append(t.undo, func() { p.record.Store(old) })
		return nil
	}
	if p.org == nil {
		return l.update(apply)
	}
	return p.org.update(apply)
}

// SetVerifier changes what checks a principal's password.
func (l *Ledger) SetVerifier(p *Principal, verifier string) error {
	return l.editPrincipal(p, func(_ *txn, r *record.Principal) error {
		r.Verifier = strings.Clone(verifier)
		return nil
	})
}

// SetRole changes a user's role, which needs a free seat if it is of the other kind.
func (l *Ledger) SetRole(p *Principal, role rating.Role) error {
	if err := checkMemberRole(role); err != nil {
		return err
	}
	if p.org == nil || p.IsToken() {
		return &DeniedError{"only the role of an organization's user can be changed"}
	}
	return l.editPrincipal(p, func(t *txn, r *record.Principal) error {
		if role.Seat() != r.Role.Seat() {
			if err := p.org.countIn(t, role.Seat()); err != nil {
				return err
			}
			p.org.countOut(r.Role.Seat())
		}
		r.Role = role
		return nil
	})
}

// Drop removes a user or revokes a token, with its reservations and the tokens
// that it made. Its entries stay in the journal.
func (l *Ledger) Drop(p *Principal) error {
	if p.org == nil {
		return &DeniedError{"the operator cannot be dropped"}
	}
	return p.org.update(func(t *txn) error {
		if p.dropped.Load() {
			return p.notFound()
		}
		p.org.expel(t, p)
		return nil
	})
}

func (o *Org) expel(t *txn, p *Principal) {
	for _, token := range o.membersWhere(func(member *Principal) bool { return member.maker == p }) {
		o.expel(t, token)
	}
	r := p.record.Load()
	o.countOut(r.CountedIn())
	o.account.Reservations = slices.DeleteFunc(o.account.Reservations,
		func(reservation record.Reservation) bool { return reservation.Owner == r.ID })
	for key := range o.windows {
		if key.user == r.ID {
			delete(o.windows, key)
		}
	}
	t.put(record.Deletion(r))
	o.ledger.directory.removePrincipal(p)
	t.undo = append(t.undo, func() { o.ledger.directory.addPrincipal(p) })
}
