// Package netsim turns a description of a network, or a log of its outages, into
// a partition table.
package netsim

import (
	"cmp"
	"encoding/csv"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"quorate/internal/read/input"
	"quorate/internal/read/topology"
	"quorate/quorum"
)

// A Kind tells servers, routers, links and failure domains apart.
type Kind uint8

// The kinds of component.
const (
	Server Kind = iota
	Router
	Link
	Domain
)

func (k Kind) String() string {
	if k > Domain {
		return "unknown kind"
	}
	return [...]string{"server", "router", "link", "domain"}[k]
}

// An ID is the index of a component in its [Model].
type ID int

// A Component is a part of a network that fails and is repaired, independently of
// all the others.
type Component struct {
	Name    string // unique in the model
	Kind    Kind
	Failure Failure

	Ends    [2]ID     // of a link: the servers, routers or sites that it joins
	Members []ID      // of a domain: the servers, routers, links and sites that fail with it
	Demand  float64   // of a server, router or site: the weight of the clients there
	Place   *Location // of a server, router or site: where it stands, if that is known

	// Site marks a domain of servers that also joins them, and that links can end at.
	Site bool
	// Role is that of a server.
	Role Role
	// NoForward marks a server that passes on no traffic for others, and NoTransit a
	// link that is a tunnel: a path may hold only one. See [State].
	NoForward, NoTransit bool
	// RTT is the stated round trip of a link in milliseconds, or nil. KM is its stated
	// length, or 0.
	RTT *float64
	KM  float64
}

// Noun says what a component is: its kind, or "site".
func (c *Component) Noun() string {
	if c.Site {
		return "site"
	}
	return c.Kind.String()
}

// Failure says how much of the time a component is down.
type Failure struct {
	Down    float64 // the fraction of time in the steady state, MTTR / (MTTF + MTTR)
	Assumed bool    // whether it is a default, for want of a figure in the model

	// The rest shapes a simulation's course, and has no effect on the steady state.

	MTTR     float64      // the mean time to repair, in hours; 0 stands for 4
	Uptime   Distribution // of the time to failure
	Downtime Distribution // of the time to repair
}

// defaultMTTR is the mean time to repair, in hours, where a model gives none.
const defaultMTTR = 4

// MeanTimes returns the mean times to failure and to repair, in hours.
func (f Failure) MeanTimes() (mttf, mttr float64) {
	mttr = cmp.Or(f.MTTR, defaultMTTR)
	return mttr * (1 - f.Down) / f.Down, mttr
}

// uncertain reports whether the component is sometimes up and sometimes down.
func (f Failure) uncertain() bool { return 0 < f.Down && f.Down < 1 }

// assumedFailure returns the figures of a component for which a model gives none.
func assumedFailure(kind Kind) Failure {
	down := [...]float64{Server: 1e-3, Router: 1e-4, Link: 1e-3, Domain: 1e-4}
	return Failure{Down: down[kind], Assumed: true}
}

// A Location is a point on the earth, in degrees.
type Location struct {
	Latitude, Longitude float64
}

// A Model is a network with its failure rates.
//
// Live servers forward traffic, as routers do, unless they have NoForward. A model with no links at all has a
// perfect network.
type Model struct {
	// Components lists the servers first, so that a server's ID is also its
	// number in a [quorum.Set].
	Components []Component
	// Votes is today's assignment, or nil if the model gives none.
	Votes quorum.Votes
	// Topology is the path of the topology file that the model drew on, if any.
	Topology string
	// Latency is the matrix of round trips, or nil.
	Latency *Latency

	// Target names the product that runs on the servers, Options holds the settings of
	// its quorum rule, and Config is the path of its configuration file. Each may be
	// empty. This package does not use them.
	Target  string
	Options map[string]string
	Config  string
	// OptionsLine is the line of the file at which the options start, for messages, or 0.
	OptionsLine int

	defaults    map[Kind]Component // what a new component of each kind is like
	siteDefault *Component
	graph       *topology.Graph
	nodeNames   []string // of the components that the graph's nodes became
}

// Servers returns the names of the servers, in order.
func (m *Model) Servers() []string {
	var names []string
	for _, id := range m.OfKind(Server) {
		names = append(names, m.Components[id].Name)
	}
	return names
}

// Names returns the names of some components.
func (m *Model) Names(ids []ID) []string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = m.Components[id].Name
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

// HasClients reports whether any component has demand.
func (m *Model) HasClients() bool {
	return slices.ContainsFunc(m.Components, func(c Component) bool { return c.Demand > 0 })
}

// Assumed returns the components whose failure figures are defaults.
func (m *Model) Assumed() []ID {
	var ids []ID
	for id, c := range m.Components {
		if c.Failure.Assumed {
			ids = append(ids, ID(id))
		}
	}
	return ids
}

// Lookup returns the component of the given name. A node of a topology file also
// answers to its label and its id, and a link to "a--b" and "b--a" for its ends.
func (m *Model) Lookup(name string) (ID, error) {
	if m == nil {
		return 0, errNoModel
	}
	if id := m.index(name); id >= 0 {
		return id, nil
	}
	names := make([]string, len(m.Components))
	for id, c := range m.Components {
		if c.Kind == Link && m.isNode(c.Ends[0]) && m.isNode(c.Ends[1]) &&
			(name == m.linkName(c.Ends[0], c.Ends[1]) || name == m.linkName(c.Ends[1], c.Ends[0])) {
			return ID(id), nil
		}
		names[id] = c.Name
	}
	if id := slices.IndexFunc(names, func(other string) bool { return sameName(name, other) }); id >= 0 {
		return ID(id), nil
	}
	// A spreadsheet's apostrophe marks a cell as text.
	if bare, marked := strings.CutPrefix(name, "'"); marked && asText(bare) == name && m.isTaken(bare) {
		return m.index(bare), nil
	}
	switch node, err := m.findNode(name); {
	case err != nil:
		return 0, err
	case node >= 0:
		return m.index(m.nodeNames[node]), nil
	}
	return 0, input.Invalidf("unknown component %.200q%s", name, input.Suggest(name, names))
}

// sameName reports whether two names differ at most in how their accents are stored, which
// depends on the system that they were typed on.
func sameName(a, b string) bool { return norm.NFC.String(a) == norm.NFC.String(b) }

// LookupList returns the components that a text names: one, or several parted by
// commas, or by " + " as in reports. Among several, a name that holds a comma goes in
// double quotes.
func (m *Model) LookupList(list string) ([]ID, error) {
	if id, err := m.Lookup(list); err == nil {
		return []ID{id}, nil
	}
	reader := csv.NewReader(strings.NewReader(list))
	reader.LazyQuotes, reader.TrimLeadingSpace = true, true
	rows, err := reader.ReadAll()
	if err != nil || len(rows) != 1 {
		return nil, input.Invalidf("expected names with commas between them")
	}
	var ids []ID
	for _, field := range rows[0] {
		names := []string{field}
		if _, err := m.Lookup(strings.TrimSpace(field)); err != nil {
			names = strings.Split(field, " + ")
		}
		for _, name := range names {
			id, err := m.Lookup(strings.TrimSpace(name))
			if err != nil {
				return nil, err
			}
			ids = append(ids, id)
		}
	}
	return ids, nil
}

// findNode returns the node of the topology that has a label or id, or -1. The error
// is for a label that several have.
func (m *Model) findNode(name string) (int, error) {
	if m.graph == nil {
		return -1, nil
	}
	node, err := m.graph.Find(name)
	switch {
	case err == nil:
		return node, nil
	case slices.ContainsFunc(m.graph.Nodes, func(n topology.Node) bool { return n.Label == name }):
		return -1, input.Invalidf("%w", err)
	}
	return -1, nil
}

// index returns the component whose own name is given, or -1.
func (m *Model) index(name string) ID {
	return ID(slices.IndexFunc(m.Components, func(c Component) bool { return c.Name == name }))
}

func (m *Model) isTaken(name string) bool { return m.index(name) >= 0 }

func (m *Model) linkName(a, b ID) string { return m.Components[a].Name + "--" + m.Components[b].Name }
