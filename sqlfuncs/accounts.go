package sqlfuncs

import (
	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/rating"
	"cdbquota/store/ledger"
)

func accountFunctions() []function {
	name, password := arg("name", types.Text), arg("password", types.Text)
	return []function{
		{
			name:        "cdb_create_org",
			description: "Makes an organization, whose periods end on reset_date's day of the month and of the year.",
			args:        []fn.Arg{name, optional("reset_date", types.Date, "'"+rating.DefaultResetDate.String()+"'")},
			returns:     types.Void, needs: rating.Operator, anywhere: true, effect: changes, eval: action(createOrg),
		},
		{
			name:        "cdb_create_user",
			description: "Makes a user with the role guest, viewer, editor or admin. It needs a free seat.",
			args:        []fn.Arg{name, arg("org", types.Text), password, optional("role", types.Text, "'editor'")},
			returns:     types.Void, needs: rating.Admin, anywhere: true, effect: changes, eval: action(createUser),
		},
		{
			name:        "cdb_set_user_role",
			description: "Changes a user's role, on open connections too. It needs a free seat if the kind of seat changes.",
			args:        []fn.Arg{name, arg("role", types.Text)},
			returns:     types.Void, needs: rating.Admin, anywhere: true, effect: changes, eval: action(setUserRole),
		},
		{
			name:        "cdb_drop_user",
			description: "Removes a user and frees the seat. The user's usage stays in the journal.",
			args:        []fn.Arg{name},
			returns:     types.Void, needs: rating.Admin, anywhere: true, effect: changes, eval: action(dropUser),
		},
		{
			name:        "cdb_set_password",
			description: "Sets the caller's password or, for an admin, that of a user of the organization.",
			args:        []fn.Arg{name, password},
			returns:     types.Void, needs: rating.Guest, anywhere: true, effect: changes,
			eval: action(func(c *conn, args []types.Value) error { return c.setPassword(args[0].Str(), args[1].Str()) }),
		},
	}
}

// action adapts a function that returns void.
func action(do func(c *conn, args []types.Value) error) func(*conn, []types.Value) (types.Value, error) {
	return func(c *conn, args []types.Value) (types.Value, error) { return void, do(c, args) }
}

// managedOrg returns an organization that the caller may manage. To all but
// the operator, another one and one that does not exist look the same.
func (c *conn) managedOrg(name string) (*ledger.Org, error) {
	switch {
	case c.user.Role() == rating.Operator:
		return c.service.ledger.Org(name)
	case name != c.org.Name():
		return nil, denied("permission denied for organization %.100q", name)
	}
	return c.org, nil
}

// managedUser is managedOrg for a user.
func (c *conn) managedUser(name string) (*ledger.Principal, error) {
	p, err := c.service.ledger.User(name)
	if c.user.Role() != rating.Operator && (isNotFound(err) || err == nil && p.Org() != c.org) {
		return nil, denied("permission denied for user %.100q", name).WithDetail("Your organization has no user of that name.")
	}
	return p, err
}

func createOrg(c *conn, args []types.Value) error {
	reset, err := dayArg("reset_date", args[1])
	if err != nil {
		return err
	}
	_, err = c.service.ledger.CreateOrg(args[0].Str(), reset)
	return err
}

func createUser(c *conn, args []types.Value) error {
	org, err := c.managedOrg(args[1].Str())
	if err != nil {
		return err
	}
	role, err := rating.ParseRole(args[3].Str())
	if err != nil {
		return err
	}
	verifier, err := verifierOf(args[2].Str())
	if err != nil {
		return err
	}
	_, err = org.CreateUser(args[0].Str(), verifier, role)
	return err
}

func setUserRole(c *conn, args []types.Value) error {
	role, err := rating.ParseRole(args[1].Str())
	if err != nil {
		return err
	}
	p, err := c.managedUser(args[0].Str())
	if err != nil {
		return err
	}
	return c.service.ledger.SetRole(p, role)
}

func dropUser(c *conn, args []types.Value) error {
	p, err := c.managedUser(args[0].Str())
	if err != nil {
		return err
	}
	return c.service.ledger.Drop(p)
}

func (c *conn) setPassword(name, password string) error {
	own := name == c.user.Name()
	if own && c.user.IsToken() {
		return denied("a token's secret cannot be changed").WithHint("Revoke the token and make another.")
	}
	p := c.user
	if !own {
		err := c.require(rating.Admin, "the password of", "another user")
		if err != nil {
			return err
		}
		if p, err = c.managedUser(name); err != nil {
			return err
		}
	}
	verifier, err := verifierOf(password)
	if err != nil {
		return err
	}
	return c.service.ledger.SetVerifier(p, verifier)
}
