package sqlfuncs

import (
	"crypto/rand"

	"cdbquota/engine/fn"
	"cdbquota/engine/types"
	"cdbquota/rating"
)

var tokenType = types.RecordOf(types.NewField("login", types.Text), types.NewField("secret", types.Text))

func countedFunctions() []function {
	resource := []fn.Arg{arg("kind", types.Text), arg("name", types.Text)}
	return []function{
		{
			name:        "cdb_create_token",
			description: "Makes a login that takes no seat and has at most the caller's role. Its secret is shown this once.",
			args:        []fn.Arg{arg("name", types.Text), optional("role", types.Text, "'viewer'")},
			returns:     tokenType, needs: rating.Editor, effect: changes, eval: createToken,
		},
		{
			name:        "cdb_revoke_token",
			description: "Ends a token, on open connections too. It is for the token's maker, or an admin.",
			args:        []fn.Arg{arg("name", types.Text)},
			returns:     types.Void, needs: rating.Editor, effect: changes, eval: action(revokeToken),
		},
		{
			name:        "cdb_acquire_resource",
			description: "Counts a named resource against maps, public_maps, connections or applications. A name counts once.",
			args:        resource, returns: types.Void, needs: rating.Editor, effect: changes,
			eval: action(func(c *conn, args []types.Value) error { return c.org.Acquire(args[0].Str(), args[1].Str()) }),
		},
		{
			name:        "cdb_release_resource",
			description: "Stops counting a named resource.",
			args:        resource, returns: types.Void, needs: rating.Editor, effect: changes,
			eval: action(func(c *conn, args []types.Value) error { return c.org.Release(args[0].Str(), args[1].Str()) }),
		},
	}
}

func createToken(c *conn, args []types.Value) (types.Value, error) {
	role, err := rating.ParseRole(args[1].Str())
	if err != nil {
		return types.Null, err
	}
	secret := rand.Text()
	verifier, err := verifierOf(secret)
	if err != nil {
		return types.Null, err
	}
	token, err := c.org.CreateToken(c.user, args[0].Str(), verifier, role)
	if err != nil {
		return types.Null, err
	}
	return row(tokenType, types.NewString(token.Name()), types.NewString(secret)), nil
}

func revokeToken(c *conn, args []types.Value) error {
	token, err := c.org.Token(args[0].Str())
	if err != nil {
		return err
	}
	if token != c.user && token.Maker() != c.user {
		if err := c.require(rating.Admin, "the token of", "another user"); err != nil {
			return err
		}
	}
	return c.service.ledger.Drop(token)
}
