// Package netsim turns a description of a network, or a log of its outages, into
// a partition table.
package netsim

import "quorate/quorum"

// A Kind tells servers, routers, links and failure domains apart.
type Kind uint8

// The kinds of component.
const (
	Server Kind = iota
	Router
	Link
	Domain
)

func (k Kind) String() string { return [...]string{"server", "router", "link", "domain"}[k] }

// An ID is the index of a component in its [Model].
type ID int

// A Component is a part of a network that fails and is repaired, independently of
// all the others.
type Component struct {
	Name    string // unique in the model
	Kind    Kind
	Failure Failure

	Ends    [2]ID     // of a link: the servers or routers that it joins
	Members []ID      // of a domain: the servers, routers and links that fail with it
	Demand  float64   // of a server or router: the weight of the clients there
	Place   *Location // of a server or router: where it stands, if that is known
}

// Failure says how much of the time a component is down.
type Failure struct {
	Down    float64 // the fraction of time in the steady state, MTTR / (MTTF + MTTR)
	Assumed bool    // whether it is a default, for want of a figure in the model
}

// A Location is a point on the earth, in degrees.
type Location struct {
	Latitude, Longitude float64
}

// A Model is a network with its failure rates.
//
// Live servers forward traffic, as routers do. A model with no links at all has a
// perfect network.
type Model struct {
	// Components lists the servers first, so that a server's ID is also its
	// number in a [quorum.Set].
	Components []Component
	// Votes is today's assignment, or nil if the model gives none.
	Votes quorum.Votes
}

// Servers returns the names of the servers, in order.
func (m *Model) Servers() []string {
	var names []string
	for _, id := range m.OfKind(Server) {
		names = append(names, m.Components[id].Name)
	}
	return names
}

// OfKind returns the components of one kind, in order.
func (m *Model) OfKind(kind Kind) []ID {
	var ids []ID
	for id, c := range m.Components {
		if c.Kind == kind {
			ids = append(ids, ID(id))
		}
	}
	return ids
}
