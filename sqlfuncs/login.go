package sqlfuncs

import (
	"crypto/rand"
	"fmt"

	"cdbquota/engine/fn"
	"cdbquota/engine/sqlerr"
	"cdbquota/rating"
	"cdbquota/store/ledger"
)

const demoPassword = "demo"

// loginOf returns who may log in under a name.
func (s *Service) loginOf(user string) (*ledger.Principal, bool) {
	p, ok := s.ledger.Login(user)
	return p, ok && (s.demo || !p.IsDemo())
}

// Verifier returns a login's SCRAM-SHA-256 verifier, or "" if there is no such login.
func (s *Service) Verifier(user string) (string, error) {
	if p, ok := s.loginOf(user); ok {
		return p.Verifier(), nil
	}
	return "", nil
}

// Secret returns random bytes that stay the same across restarts.
func (s *Service) Secret() []byte { return s.ledger.Secret() }

// Connect admits a user who has proved a verifier. A user lands in their own
// organization, and the operator in the one that database names, if any.
func (s *Service) Connect(session fn.Session, user, database, verifier string) (fn.Identity, fn.Hooks, error) {
	// The login may have been dropped, or given to another, during the proof.
	p, ok := s.loginOf(user)
	if !ok || p.Verifier() != verifier {
		return fn.Identity{}, nil, sqlerr.New(sqlerr.InvalidPassword, "password authentication failed for user %q", user)
	}
	c := &conn{service: s, session: session, user: p, org: p.Org()}
	identity := fn.Identity{User: user, UserID: p.ID(), Database: database, Superuser: p.Role() == rating.Operator}
	if identity.Superuser {
		org, err := s.ledger.Org(database)
		if err != nil && !isNotFound(err) {
			return fn.Identity{}, nil, translate(err)
		}
		c.org = org
	}
	if c.org != nil {
		c.account = c.org.NewSession(p)
		identity.Database, identity.Tenant = c.org.Name(), c.org.Name()
	}
	return identity, c, nil
}

// EnsureOperator makes the operator, admin, if the ledger has none. With an
// empty password it makes up one, which it returns this once.
func EnsureOperator(l *ledger.Ledger, password string) (generated string, err error) {
	if password == "" {
		password = rand.Text()
		generated = password
	}
	verifier, err := verifierOf(password)
	if err != nil {
		return "", fmt.Errorf("the operator's password: %w", err)
	}
	created, err := l.EnsureOperator(verifier)
	if err != nil || !created {
		return "", err
	}
	return generated, nil
}

// EnsureDemo makes the demo organization and its user, if they are absent.
func EnsureDemo(l *ledger.Ledger) error {
	verifier, err := verifierOf(demoPassword)
	if err != nil {
		return err
	}
	return l.EnsureDemo(verifier)
}

// ResetPassword sets a user's password with no check of rights, for whoever
// can open the ledger.
func ResetPassword(l *ledger.Ledger, user, password string) error {
	p, err := l.User(user)
	if err != nil {
		return err
	}
	verifier, err := verifierOf(password)
	if err != nil {
		return err
	}
	return l.SetVerifier(p, verifier)
}
