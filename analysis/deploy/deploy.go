// Package deploy puts a quorum system on the servers of a cluster, so that its
// availability can be found.
package deploy

import (
	"context"
	"fmt"
	"slices"

	"quorate/analysis/internal/family"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// Quorums is a family of quorums whose elements are the servers of a cluster.
type Quorums struct {
	// Disjoint names two quorums that do not meet, or is nil if there are none.
	Disjoint [][]string

	family   *family.Family
	serverOf []int // by element
}

// Holds reports whether some servers contain a quorum. It is safe for concurrent use.
func (q Quorums) Holds(servers quorum.Set) bool {
	var set quorum.Subset
	for element, server := range q.serverOf {
		if servers.Has(server) {
			set = set.With(element)
		}
	}
	return q.family.Holds(set)
}

// A Deployment is a quorum system on the servers of a cluster.
type Deployment struct {
	Reads, Writes Quorums
	// Servers names the server of each element.
	Servers []string
	// Disjoint names a read and a write quorum that do not meet, or is nil if there are none.
	Disjoint [][]string
	Warnings []string
}

// New matches the elements of a system to servers: by name, or in order if the two
// share no name. By name, some servers may be in no quorum. All work on the
// deployment ends with ctx.
func New(ctx context.Context, rw quorum.ReadWrite, servers []string) (*Deployment, error) {
	if err := rw.Validate(); err != nil {
		return nil, err
	}
	elements := rw.Elements()
	serverOf, err := findServers(elements, servers)
	if err != nil {
		return nil, err
	}
	d, unused := &Deployment{}, quorum.All(len(servers))
	for _, server := range serverOf {
		d.Servers, unused = append(d.Servers, servers[server]), unused.Without(server)
	}
	if unused != 0 {
		d.Warnings = append(d.Warnings, fmt.Sprintf("the system does not name %s, which no quorum then needs", input.List(unused.Names(servers))))
	}
	pair, err := family.CompilePair(ctx, rw)
	if err != nil {
		return nil, err
	}
	names := func(sets []quorum.Subset) (named [][]string) {
		for _, set := range sets {
			named = append(named, set.Names(d.Servers))
		}
		return named
	}
	deploy := func(f *family.Family) Quorums { return Quorums{names(f.Disjoint()), f, serverOf} }
	d.Writes = deploy(pair.Writes)
	d.Reads, d.Disjoint = d.Writes, d.Writes.Disjoint
	if pair.Reads != pair.Writes {
		d.Reads, d.Disjoint = deploy(pair.Reads), names(pair.Disjoint())
	}
	return d, family.Err(pair.Reads.Store)
}

// findServers returns the number of the server that each element stands for.
func findServers(elements, servers []string) ([]int, error) {
	if len(servers) > quorum.MaxServers {
		return nil, input.Invalidf("%d servers are too many: the limit is %d", len(servers), quorum.MaxServers)
	}
	named := slices.ContainsFunc(elements, func(name string) bool { return slices.Contains(servers, name) })
	if !named && len(elements) != len(servers) {
		return nil, input.Invalidf("the system's %d elements (%s) match the %d servers (%s) neither by name nor in number",
			len(elements), input.List(elements), len(servers), input.List(servers))
	}
	serverOf := make([]int, len(elements))
	for i, name := range elements {
		serverOf[i] = i
		if named {
			serverOf[i] = slices.Index(servers, name)
		}
		if serverOf[i] < 0 {
			return nil, input.Invalidf("the system's element %.60q is not a server%s", name, input.Suggest(name, servers))
		}
	}
	return serverOf, nil
}
