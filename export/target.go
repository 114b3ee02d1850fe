// Package export knows the voting rules of cluster products. It reads today's votes
// from their configuration, writes new ones, and orders a change into safe steps.
package export

import (
	"strings"

	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// A Target is a cluster product.
type Target string

// The targets.
const (
	ZooKeeper Target = "zookeeper"
	Corosync  Target = "corosync"
	Galera    Target = "galera"
	MongoDB   Target = "mongodb"
	Etcd      Target = "etcd"
)

// Targets returns the names of all targets.
func Targets() []string {
	return []string{string(ZooKeeper), string(Corosync), string(Galera), string(MongoDB), string(Etcd)}
}

// Limits are the votes that a product accepts. Zero stands for no limit.
type Limits struct {
	MaxVote   int64 // on one server
	MaxVoters int
	MaxTotal  int64 // of all votes
}

func (l Limits) requirements() formulate.Requirements {
	return formulate.Requirements{MaxVote: l.MaxVote, MaxVoters: l.MaxVoters, MaxTotal: l.MaxTotal}
}

// corosyncMaxTotal is the largest total that Corosync counts rightly. It keeps its
// threshold, total/2 + 1, in 8 bits (exec/votequorum.c). From a total of 510 the
// threshold wraps around, and both sides of a cut can be quorate.
const corosyncMaxTotal = 509

// Limits returns the target's limits, or an error if there is no such target.
func (t Target) Limits() (Limits, error) {
	switch t {
	case ZooKeeper:
		return Limits{}, nil
	case Corosync:
		return Limits{MaxTotal: corosyncMaxTotal}, nil
	case Galera:
		// Galera's manual allows 255, but its check at start-up does not.
		return Limits{MaxVote: 254}, nil
	case MongoDB:
		return Limits{MaxVote: 1, MaxVoters: 7}, nil
	case Etcd:
		return Limits{MaxVote: 1}, nil
	}
	return Limits{}, input.Invalidf("unknown target %q: choose one of %s", t, strings.Join(Targets(), ", "))
}

// check returns an error if the target would not accept v.
func (t Target) check(servers []string, v quorum.Votes) error {
	limits, err := t.Limits()
	if err != nil {
		return err
	}
	return limits.check(t, servers, v)
}

// check returns an error if v is outside these limits of the target t.
func (l Limits) check(t Target, servers []string, v quorum.Votes) error {
	if len(v) != len(servers) || len(v) > quorum.MaxServers {
		return input.Invalidf("there are votes for %d servers and names for %d; both must be the same, up to %d", len(v), len(servers), quorum.MaxServers)
	}
	most := int64(quorum.MaxVote)
	if l.MaxVote > 0 {
		most = l.MaxVote
	}
	for i, votes := range v {
		if votes < 0 || votes > most {
			return input.Invalidf("%q has %d votes, and %s allows 0 to %d", servers[i], votes, t, most)
		}
	}
	switch voters := v.Voters().Len(); {
	case voters == 0:
		return input.Invalidf("no server has a vote")
	case l.MaxVoters > 0 && voters > l.MaxVoters:
		return input.Invalidf("%d servers have a vote, and %s allows at most %d", voters, t, l.MaxVoters)
	case l.MaxTotal > 0 && v.Total() > l.MaxTotal:
		return input.Invalidf("the votes add up to %d, and %s allows at most %d", v.Total(), t, l.MaxTotal)
	}
	return nil
}
