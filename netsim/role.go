package netsim

import (
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/quorum"
)

// A Role says what a server does besides voting.
type Role uint8

// The roles.
const (
	Data    Role = iota // holds data, and may lead
	Standby             // holds data, and never leads
	Witness             // only votes
)

var roleNames = []string{"data", "standby", "witness"}

func (r Role) String() string {
	if r > Witness {
		return "unknown role"
	}
	return roleNames[r]
}

// ParseRole returns the role of a name, in any case.
func ParseRole(name string) (Role, error) {
	i := slices.Index(roleNames, strings.ToLower(strings.TrimSpace(name)))
	if i < 0 {
		return 0, input.Invalidf("unknown role %.60q: choose one of %s", name, strings.Join(roleNames, ", "))
	}
	return Role(i), nil
}

// WithRole returns the servers that have a role.
func (m *Model) WithRole(role Role) quorum.Set {
	var servers quorum.Set
	for id, c := range m.Components {
		if c.Kind == Server && c.Role == role {
			servers = servers.With(id)
		}
	}
	return servers
}
