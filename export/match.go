package export

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"quorate/internal/read/input"
)

// unmatched stands for the server of a member that is none of those named.
const unmatched = -1

// A matcher is one test of whether a member is the named server.
type matcher struct {
	holds func(m member, server string) bool
	guess bool // whether the user should check it
}

// matchers are tried in order, from the surest.
var matchers = []matcher{
	{holds: func(m member, server string) bool { return m.given == server }},
	{holds: func(m member, server string) bool { return slices.Contains(m.names, server) }},
	{holds: func(m member, server string) bool {
		return slices.ContainsFunc(m.names, func(name string) bool {
			return strings.EqualFold(name, server) || strings.EqualFold(shortHost(name), server) || strings.EqualFold(name, shortHost(server))
		})
	}},
	{holds: func(m member, server string) bool { return m.hasID(strings.TrimPrefix(server, "server.")) }},
	{guess: true, holds: func(m member, server string) bool {
		return m.hasID(server[len(strings.TrimRight(server, "0123456789")):])
	}},
}

func (m member) hasID(digits string) bool {
	id, err := strconv.ParseInt(digits, 10, 64)
	return err == nil && id == m.id && id != noID
}

// shortHost returns a host name without its domain, and an address as it is.
func shortHost(host string) string {
	if _, err := netip.ParseAddr(host); err == nil {
		return host
	}
	short, _, _ := strings.Cut(host, ".")
	return short
}

// match returns, for each member, its index in servers. Only a member without a
// vote may stay unmatched.
func (c *Config) match(servers []string) (serverOf []int, warnings []string, err error) {
	for _, m := range c.members {
		if m.given != "" && !slices.Contains(servers, m.given) {
			return nil, nil, input.Invalidf("an id was given for the unknown server %q%s", m.given, input.Suggest(m.given, servers))
		}
	}
	serverOf = slices.Repeat([]int{unmatched}, len(c.members))
	var guesses []string
	for _, like := range matchers {
		if like.guess && (c.Target == MongoDB || c.Target == Etcd) {
			continue // their ids seldom follow the servers' names
		}
		for _, i := range c.pairOff(serverOf, servers, like) {
			if like.guess {
				guesses = append(guesses, fmt.Sprintf("%q is %d", servers[serverOf[i]], c.members[i].id))
			}
		}
	}
	for i, m := range c.members {
		if serverOf[i] == unmatched && m.votes > 0 {
			advice := "name them after their hosts"
			if m.id != noID {
				advice += fmt.Sprintf(", or give their ids as in ExportOptions.IDs NAME=%d", m.id)
			}
			return nil, nil, c.errorf(m.line, "cannot tell which of the servers (%s) is %q; %s", input.List(servers), m.names[0], advice)
		}
	}
	if guesses != nil {
		warnings = append(warnings, fmt.Sprintf("%s: ids were taken from the ends of the servers' names (%s); if that is wrong, give them with ExportOptions.IDs",
			c.name, strings.Join(guesses, ", ")))
	}
	return serverOf, warnings, nil
}

// pairOff pairs each unmatched member with an unmatched server if the matcher accepts
// that pair and no other pair with either of them. It returns those members.
func (c *Config) pairOff(serverOf []int, servers []string, like matcher) (matched []int) {
	likeMember, likeServer := make([][]int, len(c.members)), make([]int, len(servers))
	for i, m := range c.members {
		for s, server := range servers {
			if serverOf[i] == unmatched && !slices.Contains(serverOf, s) && like.holds(m, server) {
				likeMember[i] = append(likeMember[i], s)
				likeServer[s]++
			}
		}
	}
	for i, candidates := range likeMember {
		if len(candidates) == 1 && likeServer[candidates[0]] == 1 {
			serverOf[i] = candidates[0]
			matched = append(matched, i)
		}
	}
	return matched
}
