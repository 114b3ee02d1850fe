package latency

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"quorate/formulate"
	"quorate/formulate/require"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// ErrNoRoundTrips is the error of a question about latency on an input that cannot answer it.
var ErrNoRoundTrips = input.Invalidf("latency needs a model with round trips: give it a matrix under the key latency, rtt on its links, or coordinates")

// Require returns the requirement that, with everything up, some data server with a vote
// hears from a quorum within a limit. That is a clause with a term for each possible
// leader: the leader has a vote, and the group of servers near it wins.
//
// A limit of 0 is none. If a leader is named, it is the only possible one.
func Require(m *netsim.Model, limit time.Duration, leader string) (require.Requirement, error) {
	n, err := New(m, leader)
	switch {
	case err != nil:
		return require.Requirement{}, err
	case limit < 0:
		return require.Requirement{}, input.Invalidf("Requirements.MaxLatency is %v; it must not be negative", limit)
	case n == nil:
		return require.Requirement{}, ErrNoRoundTrips
	}
	return n.requirement(limit), nil
}

func (n *Network) requirement(limit time.Duration) require.Requirement {
	var r require.Requirement
	var words []string
	within := netsim.Never - 1
	if limit > 0 {
		within, words = limit, []string{"--max-latency " + strconv.FormatFloat(Milliseconds(limit), 'f', -1, 64) + "ms"}
		looser := slices.DeleteFunc(n.Levels(), func(level time.Duration) bool { return level <= limit })
		r.Slack = int64(len(looser))
		r.Relaxed = func(steps int64) require.Requirement { return n.requirement(looser[steps-1]) }
	}
	if n.leader != "" {
		words = append(words, "--leader "+input.QuoteName(n.leader))
	}
	r.Name, r.Leaders = strings.Join(words, " "), []formulate.Leader{}
	for leader := range n.chosen.Members() {
		var near quorum.Set
		for server := range n.servers {
			if n.whole[leader].To(netsim.ID(server)) <= within {
				near = near.With(server)
			}
		}
		r.Leaders = append(r.Leaders, formulate.Leader{Server: leader, Near: near})
	}
	return r
}

// Levels returns every value that the commit latency can take with everything up, in
// rising order: the round trips from the possible leaders to the servers.
func (n *Network) Levels() []time.Duration {
	var levels []time.Duration
	for leader := range n.chosen.Members() {
		for server := range n.servers {
			if rtt := n.whole[leader].To(netsim.ID(server)); rtt != netsim.Never {
				levels = append(levels, rtt)
			}
		}
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}
