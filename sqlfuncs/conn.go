package sqlfuncs

import (
	"cmp"
	"slices"

	"cdbquota/engine/fn"
	"cdbquota/engine/schema"
	"cdbquota/engine/sqlerr"
	"cdbquota/engine/types"
	"cdbquota/rating"
	"cdbquota/store/ledger"
)

// operatorOID is that of PostgreSQL's first user, who owns the built-in objects.
const operatorOID = 10

// conn is one connection, and its fn.Hooks. It is for the statement's goroutine only.
type conn struct {
	service *Service
	session fn.Session
	user    *ledger.Principal
	// org and account are nil for an operator who chose no organization.
	org     *ledger.Org
	account *ledger.Session

	toldOfStub bool
	// tally is set during a dry run.
	tally *tally
	// heldNotices waits for the bridge to fetch it.
	heldNotices []types.Value
	// mayHold is true from a statement's first spending until freePrepaid has done its work.
	mayHold bool
	// jobGoesOn is true between the batches of a bridged bulk job. Its rate limit
	// has admitted awaitedRows more rows.
	jobGoesOn   bool
	awaitedRows int64

	// The rest belongs to the present statement.
	writes, spending bool
	forgiven         int
	flight           *flight
}

func connOf(session fn.Session) *conn {
	c, _ := session.Hooks().(*conn)
	return c
}

func (c *conn) dryRun() bool { return c.tally != nil }

// require checks the role as it is now, so a change reaches a running statement.
func (c *conn) require(needed rating.Role, kind, name string) error {
	role := c.user.Role()
	if role >= needed {
		return nil
	}
	if role == rating.NoRole {
		return denied("permission denied: login %q has been dropped or revoked", c.user.Name())
	}
	err := denied("permission denied for %s %s", kind, name)
	if needed == rating.Operator {
		return err.WithDetail("Only the operator may do this.")
	}
	return err.WithDetail("It needs the role %s, and %q has the role %s.", needed, c.user.Name(), role)
}

func (c *conn) requireWriter() error { return c.require(rating.Editor, "changes to", "tables") }

// Begin refuses what the role may not do, and reserves a preflight's cost.
func (c *conn) Begin(s fn.Statement) error {
	c.writes, c.forgiven = s.Writes, 0
	c.service.ledger.CatchUp()
	if err := c.checkStatement(); err != nil || s.Rehearse == nil {
		return err
	}
	if setting, _ := c.session.Setting(preflightSetting); setting == "on" {
		return c.preflight(s.Rehearse)
	}
	return nil
}

// startSpending precedes anything that holds credits.
func (c *conn) startSpending() {
	if !c.spending {
		c.spending, c.mayHold, c.jobGoesOn = true, true, false
		application, _ := c.session.Setting("application_name")
		c.account.SetApplication(application)
	}
}

func (c *conn) checkStatement() error {
	if c.writes {
		return c.requireWriter()
	}
	return c.require(rating.Guest, "database", "")
}

// End settles the calls still in flight and frees the statement's credits. It
// checks the role again, which a long statement may have lost.
func (c *conn) End() error {
	if c.spending {
		c.land()
		c.spending = false
	}
	c.freePrepaid()
	if c.writes {
		return c.requireWriter()
	}
	return nil
}

// freePrepaid frees what is left of the prepaid credits, unless the work that
// they are for goes on in a later statement.
func (c *conn) freePrepaid() {
	if c.mayHold && !c.spending && !c.jobGoesOn && !c.session.Unfinished() {
		c.account.EndStatement()
		c.mayHold, c.awaitedRows = false, 0
	}
}

// Flush waits until the connection's charges are durable.
func (c *conn) Flush() error {
	if c.account == nil {
		return nil
	}
	c.freePrepaid() // a portal can end without a statement
	return translate(c.account.Flush())
}

// Holds reports whether prepaid credits wait for a cursor or a bridged job.
func (c *conn) Holds() bool { return c.mayHold && c.account.HasPrepaid() }

// SetPassword serves ALTER ROLE.
func (c *conn) SetPassword(user, password string) error {
	if c.session.ReadOnly() {
		return sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute ALTER ROLE in a read-only transaction")
	}
	return translate(c.setPassword(user, password))
}

// users returns the organization's users; for an operator who chose none, everyone.
func (c *conn) users() []*ledger.Principal {
	if c.org != nil {
		return c.org.Users()
	}
	var users []*ledger.Principal
	for _, org := range c.service.ledger.Orgs() {
		users = append(users, org.Users()...)
	}
	return users
}

// Roles lists the operator, the organization's users and the caller.
func (c *conn) Roles() []fn.Role {
	roles := []fn.Role{{OID: operatorOID, Name: ledger.OperatorName, Superuser: true, ManagesUsers: true, Writes: true}}
	members := c.users()
	if c.user.IsToken() {
		members = append(members, c.user)
	}
	for _, p := range members {
		roles = append(roles, fn.Role{
			OID: schema.FirstOID + uint32(p.ID()), Name: p.Name(),
			ManagesUsers: p.Role() >= rating.Admin, Writes: p.Role() >= rating.Editor,
		})
	}
	slices.SortFunc(roles, func(a, b fn.Role) int { return cmp.Compare(a.Name, b.Name) })
	return roles
}

// Databases lists the caller's organization, and for the operator every one.
func (c *conn) Databases() []string {
	names := []string{c.session.Identity().Database}
	if c.user.Role() == rating.Operator {
		for _, org := range c.service.ledger.Orgs() {
			names = append(names, org.Name())
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Close frees whatever the connection still holds.
func (c *conn) Close() {
	if c.account != nil {
		c.flight.stop()
		_ = c.account.Close() // no result waits for these charges, and the ledger reports its own health
	}
}
