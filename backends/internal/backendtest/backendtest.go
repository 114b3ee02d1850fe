// Package backendtest holds what the tests of several backends share.
package backendtest

import (
	"math/rand/v2"
	"slices"
	"testing"

	"quorate/formulate"
	"quorate/quorum"
)

// Problem formulates a problem that must be valid.
func Problem(tb testing.TB, t *quorum.Table, r formulate.Requirements) *formulate.Problem {
	tb.Helper()
	p, err := formulate.New(t, r)
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

// RandomRequirements returns any mix of requirements on n servers, from none to some
// that cannot be met.
func RandomRequirements(rng *rand.Rand, n int) formulate.Requirements {
	var r formulate.Requirements
	if rng.IntN(3) == 0 {
		r.MaxVote = 1 + rng.Int64N(3)
	}
	if rng.IntN(4) == 0 {
		r.MaxVoters = 1 + rng.IntN(n)
	}
	if rng.IntN(3) == 0 {
		for _, server := range rng.Perm(n)[:min(n, 1+rng.IntN(2))] {
			r.Fixed = append(r.Fixed, formulate.Fixed{Server: server, Votes: rng.Int64N(3)})
		}
	}
	for rng.IntN(3) == 0 {
		var parts [5]quorum.Set // three shares of one group, another group, and the failed
		for i := range n {
			part := rng.IntN(len(parts))
			parts[part] = parts[part].With(i)
		}
		groups := []quorum.Set{parts[0] | parts[1] | parts[2], parts[3]}
		groups = slices.DeleteFunc(groups, func(g quorum.Set) bool { return g == 0 })
		r.Survive = append(r.Survive, formulate.Scenario{Name: "a failure", Groups: groups})
	}
	return r
}

// RandomTotal returns a limit on the total for n servers: none, one that is likely to
// rule out the best votes, or one that is not.
func RandomTotal(rng *rand.Rand, n int) int64 {
	return [...]int64{0, 0, 1 + rng.Int64N(int64(n)), 1 + rng.Int64N(int64(3*n)), 509}[rng.IntN(5)]
}

// RandomLeaders returns no limit on latency half of the time, and else up to three leaders
// among n servers, or rarely an empty list.
func RandomLeaders(rng *rand.Rand, n int) []formulate.Leader {
	if rng.IntN(2) == 0 {
		return nil
	}
	leaders := make([]formulate.Leader, (rng.IntN(20)+7)/8)
	for i := range leaders {
		server := rng.IntN(n)
		leaders[i] = formulate.Leader{Server: server, Near: (quorum.Set(rng.Uint64()) & quorum.All(n)).With(server)}
	}
	return leaders
}
