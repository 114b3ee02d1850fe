package rules

import (
	"cmp"
	"slices"
	"strings"

	"quorate/internal/read/input"
)

// A Name is the name of a rule.
type Name string

// The rules.
const (
	Majority  Name = "majority" // the textbook's: a connected group with over half of the votes
	Etcd      Name = "etcd"     // Raft, as also in Consul, KRaft and ClickHouse Keeper
	ZooKeeper Name = "zookeeper"
	MongoDB   Name = "mongodb"
	Corosync  Name = "corosync"
	Galera    Name = "galera"
)

// Names returns the names of all rules.
func Names() []string {
	return []string{string(Majority), string(Etcd), string(ZooKeeper), string(MongoDB), string(Corosync), string(Galera)}
}

// A Rule is a product's quorum rule with its options. It refers to servers by name. The
// zero value is [Majority].
type Rule struct {
	Name Name `json:"name"`
	// Groups are ZooKeeper's groups of servers. A server in no group has no weight.
	Groups   [][]string      `json:"groups,omitempty"`
	Corosync CorosyncOptions `json:"corosync,omitzero"`
}

// CorosyncOptions are the settings of Corosync's votequorum service that are in force.
type CorosyncOptions struct {
	// TwoNode makes one vote a quorum. Corosync turns WaitForAll on with it unless told
	// otherwise; here that must be stated.
	TwoNode bool `json:"two_node,omitempty"`
	// WaitForAll withholds quorum, at the start and once it is lost, until all nodes meet.
	WaitForAll bool `json:"wait_for_all,omitempty"`
	// LastManStanding lets a quorate cluster lower its expected votes to its size.
	LastManStanding bool `json:"last_man_standing,omitempty"`
	// AutoTieBreaker makes exactly half of the votes enough for the side of a chosen node.
	AutoTieBreaker bool `json:"auto_tie_breaker,omitempty"`
	// ExpectedVotes replaces the sum of all votes, unless it is 0.
	ExpectedVotes int64 `json:"expected_votes,omitempty"`

	// NodeOrder lists the nodes by rising node id. Any that it lacks follow, in the
	// model's order.
	NodeOrder []string `json:"node_order,omitempty"`
	// Highest gives ties to the highest node id, and TieBreakers to the named nodes, in
	// place of the lowest id. They apply to AutoTieBreaker and to a Device.
	Highest     bool     `json:"highest,omitempty"`
	TieBreakers []string `json:"tie_breakers,omitempty"`

	// Outsiders are servers of the model that are no nodes of the cluster, such as the
	// host of a device that is not used. Their votes are ignored.
	Outsiders []string `json:"outsiders,omitempty"`

	Device *Device `json:"device,omitempty"`
}

// A Device is a Corosync quorum device: a server outside the cluster that gives its votes
// to one side of a split.
type Device struct {
	// Host is the model's server that runs corosync-qnetd. It is no node of the cluster,
	// and its own entry in a list of votes is ignored.
	Host      string    `json:"host"`
	Algorithm Algorithm `json:"algorithm"`
	// Votes is the device's number of votes. If it is 0 the device has one under
	// [FFSplit], and one fewer than there are nodes under [LMS].
	Votes int64 `json:"votes,omitempty"`
}

// An Algorithm is the way in which a [Device] chooses a side.
type Algorithm string

// The algorithms.
const (
	FFSplit Algorithm = "ffsplit" // "fifty-fifty split": a side needs half of the nodes
	LMS     Algorithm = "lms"     // "last man standing": one node can be enough
)

// Parse returns the rule of a name, which may be in any case, with no options.
func Parse(name string) (Rule, error) {
	lower := strings.ToLower(strings.TrimSpace(name))
	if !slices.Contains(Names(), lower) {
		return Rule{}, input.Invalidf("unknown rule %.200q: choose one of %s", name, strings.Join(Names(), ", "))
	}
	return Rule{Name: Name(lower)}, nil
}

// String returns the rule's name with its options, as in "corosync with two_node and
// wait_for_all".
func (r Rule) String() string {
	name, options := string(cmp.Or(r.Name, Majority)), r.Corosync.describe()
	if len(r.Groups) > 0 {
		options = append(options, count(int64(len(r.Groups)), "group"))
	}
	if len(options) == 0 {
		return name
	}
	return name + " with " + join(options)
}

func (o CorosyncOptions) describe() []string {
	var options []string
	for _, s := range o.switches() {
		if *s.on {
			options = append(options, s.key)
		}
	}
	if o.ExpectedVotes > 0 {
		options = append(options, count(o.ExpectedVotes, "expected vote"))
	}
	if o.Device != nil {
		options = append(options, "an "+string(o.Device.Algorithm)+" device on "+o.Device.Host)
	}
	return options
}
