package rating

import "slices"

// Role is what a user or token may do. A greater role includes the lesser
// ones. The values are stored.
type Role uint8

// The roles. NoRole is that of a dropped user or a revoked token.
const (
	NoRole Role = iota
	Guest
	Viewer
	Editor
	Admin
	Operator
)

var roleNames = []string{"none", "guest", "viewer", "editor", "admin", "operator"}

// ParseRole accepts the roles that a member of an organization can have.
func ParseRole(name string) (Role, error) {
	members := roleNames[Guest:Operator]
	if i := slices.Index(members, name); i >= 0 {
		return Guest + Role(i), nil
	}
	return NoRole, Unknown("role", name, slices.Clone(members))
}

func (r Role) String() string {
	if r > Operator {
		r = NoRole
	}
	return roleNames[r]
}

// Seat returns the quota that counts users of this role.
func (r Role) Seat() string {
	if r >= Editor {
		return Editors
	}
	return Viewers
}
