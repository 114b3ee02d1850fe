package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

// randomModel returns up to 13 components with votes. Some networks are perfect,
// some fall apart by themselves, and some have parallel links.
func randomModel(rng *rand.Rand) (*netsim.Model, quorum.Votes) {
	m := &netsim.Model{}
	add := func(c netsim.Component) {
		c.Failure.Down = [...]float64{0, 0.001, 0.02, 0.3, 0.3, 1}[rng.IntN(6)]
		c.Name = fmt.Sprint(c.Kind, len(m.Components))
		m.Components = append(m.Components, c)
	}
	votes := make(quorum.Votes, 1+rng.IntN(4))
	for i := range votes {
		add(netsim.Component{Kind: netsim.Server})
		votes[i] = 1 + rng.Int64N(3)*rng.Int64N(2) - int64(min(i, rng.IntN(2)))
	}
	for range rng.IntN(3) {
		add(netsim.Component{Kind: netsim.Router})
	}
	nodes := len(m.Components)
	for i := range min(rng.IntN(5), 1) * min(nodes+rng.IntN(2), 11-nodes) {
		add(netsim.Component{Kind: netsim.Link, Ends: [2]netsim.ID{netsim.ID(i % nodes), netsim.ID(rng.IntN(nodes))}})
	}
	members := len(m.Components)
	for range rng.IntN(3) {
		domain := netsim.Component{Kind: netsim.Domain}
		for _, id := range rng.Perm(members)[:min(members, 1+rng.IntN(3))] {
			domain.Members = append(domain.Members, netsim.ID(id))
		}
		add(domain)
	}
	return m, votes
}

func isFatal(c *netsim.Connectivity, v quorum.Votes, failed []netsim.ID) bool {
	defer c.Reset()
	for _, id := range failed {
		c.Fail(id)
	}
	return !slices.ContainsFunc(c.Parts(), func(p netsim.Part) bool { return v.Wins(p.Servers) })
}

// naiveFatalSets tries every subset of the components.
func naiveFatalSets(m *netsim.Model, v quorum.Votes) []FatalSet {
	c := netsim.NewConnectivity(m)
	var masks []uint
	var found [][]netsim.ID
	for mask := range uint(1) << len(m.Components) {
		if slices.ContainsFunc(masks, func(smaller uint) bool { return smaller&^mask == 0 }) {
			continue
		}
		var ids []netsim.ID
		for rest := mask; rest != 0; rest &= rest - 1 {
			ids = append(ids, netsim.ID(bits.TrailingZeros(rest)))
		}
		if isFatal(c, v, ids) {
			masks, found = append(masks, mask), append(found, ids)
		}
	}
	return likeliestFirst(m, found)
}

func keep(sets []FatalSet, wanted func(FatalSet) bool) []string {
	var kept []string
	for _, s := range sets {
		if wanted(s) {
			kept = append(kept, fmt.Sprint(s))
		}
	}
	slices.Sort(kept)
	return kept
}

func TestFatalSetsAgreeWithBruteForce(t *testing.T) {
	for seed := range 3000 {
		rng := testkit.Rand(seed)
		m, v := randomModel(rng)
		all := naiveFatalSets(m, v)
		limits := [...]Limits{{}, {MaxSets: 1 + rng.IntN(6)}, {MaxSize: 1 + rng.IntN(2)}}[seed%3]
		f, err := FatalSets(t.Context(), m, v, limits)
		if err != nil {
			t.Fatal(err)
		}
		listed := func(s FatalSet) bool { return f.Complete || len(s.Components) <= f.CompleteUpTo }
		if diff := cmp.Diff(keep(all, listed), keep(f.Sets, listed)); diff != "" || limits == (Limits{}) && !f.Complete {
			t.Fatalf("seed %d: complete: %t; sets differ (-want +got):\n%s", seed, f.Complete, diff)
		}
		possible := func(s FatalSet) bool { return s.P > 0 }
		if diff := cmp.Diff(keep(all, possible), keep(f.Likeliest, possible)); diff != "" || f.Unlisted != 0 {
			t.Fatalf("seed %d: likeliest sets differ (-want +got):\n%s", seed, diff)
		}
		if limits.MaxSets > 0 && len(f.Sets) != min(limits.MaxSets, len(all)) {
			t.Fatalf("seed %d: %d of %d sets listed within %+v", seed, len(f.Sets), len(all), limits)
		}
		if !slices.IsSortedFunc(f.Sets, func(a, b FatalSet) int { return len(a.Components) - len(b.Components) }) {
			t.Fatalf("seed %d: the smallest sets are not first: %v", seed, f.Sets)
		}
	}
}

// checkMinimal checks a spread of the sets against the model's own connectivity.
func checkMinimal(t *testing.T, m *netsim.Model, v quorum.Votes, sets []FatalSet) {
	t.Helper()
	c := netsim.NewConnectivity(m)
	for i := 0; i < len(sets); i += 1 + len(sets)/100 {
		ids := sets[i].Components
		if !isFatal(c, v, ids) {
			t.Fatalf("%v is not fatal", ids)
		}
		for j := range ids {
			if isFatal(c, v, slices.Delete(slices.Clone(ids), j, j+1)) {
				t.Fatalf("%v is not minimal", ids)
			}
		}
	}
}

// switched returns 64 servers, each linked to every one of some switches.
func switched(switches int) *netsim.Model {
	m := &netsim.Model{Components: make([]netsim.Component, quorum.MaxServers+switches)}
	for router := quorum.MaxServers; router < quorum.MaxServers+switches; router++ {
		m.Components[router].Kind = netsim.Router
		for server := range quorum.MaxServers {
			m.Components = append(m.Components, netsim.Component{Kind: netsim.Link, Ends: [2]netsim.ID{netsim.ID(server), netsim.ID(router)}})
		}
	}
	return m.WithDown(func(netsim.ID) float64 { return 0.01 })
}

func TestFatalSetsOf64Servers(t *testing.T) {
	v := quorum.EqualVotes(quorum.MaxServers)
	for switches, want := range []struct{ smallest, completeUpTo int }{{32, 31}, {1, 31}, {2, 3}} {
		m := switched(switches)
		f, err := FatalSets(t.Context(), m, v, Limits{MaxSets: 100})
		if err != nil {
			t.Fatal(err)
		}
		if f.Complete || len(f.Sets) != 100 || len(f.Sets[0].Components) != want.smallest || f.CompleteUpTo < want.completeUpTo {
			t.Errorf("%d switches: %d sets from %v, complete up to %d; want %+v", switches, len(f.Sets), f.Sets[0], f.CompleteUpTo, want)
		}
		checkMinimal(t, m, v, f.Sets)
	}
}

func sharedModel(tb testing.TB, name string) (*netsim.Model, quorum.Votes) {
	tb.Helper()
	path := testkit.Shared(tb, "models", name+".yaml")
	data, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	m, err := netsim.ReadModel(path, data)
	if err != nil {
		tb.Fatal(err)
	}
	return m, quorum.EqualVotes(len(m.Servers()))
}

func TestFatalSetsOfRealNetworks(t *testing.T) {
	for name, size := range map[string]int{"abilene-5": 5, "geant-9": 4, "cogent-7": 3} {
		m, v := sharedModel(t, name)
		f, err := FatalSets(t.Context(), m, v, Limits{})
		if err != nil {
			t.Fatal(err)
		}
		if f.CompleteUpTo < size || f.Unlisted >= f.Likeliest[20].P {
			t.Errorf("%s: complete up to size %d and down to probability %g", name, f.CompleteUpTo, f.Unlisted)
		}
		checkMinimal(t, m, v, f.Sets)
	}
}

func TestFatalSetsStopWithTheirContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := FatalSets(ctx, switched(2), quorum.EqualVotes(quorum.MaxServers), Limits{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}

func BenchmarkFatalSets(b *testing.B) {
	for _, name := range []string{"abilene-5", "geant-9", "cogent-7"} {
		b.Run(name, func(b *testing.B) {
			m, v := sharedModel(b, name)
			for b.Loop() {
				f, err := FatalSets(b.Context(), m, v, Limits{})
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(len(f.Sets)), "sets")
				b.ReportMetric(float64(f.CompleteUpTo), "complete-size")
			}
		})
	}
}

func TestUnlistedBoundsTheSetsThatAreLeftOut(t *testing.T) {
	// Any 8 of 15 servers are fatal, which makes more sets than the search lists.
	m, rng := &netsim.Model{}, testkit.Rand(1)
	for range 15 {
		m.Components = append(m.Components, netsim.Component{Failure: netsim.Failure{Down: math.Pow(10, -1-3*rng.Float64())}})
	}
	all, err := FatalSets(t.Context(), m, quorum.EqualVotes(15), Limits{})
	if err != nil || !all.Complete {
		t.Fatalf("got %v", err)
	}
	some, err := FatalSets(t.Context(), m, quorum.EqualVotes(15), Limits{MaxSets: 1})
	if err != nil {
		t.Fatal(err)
	}
	for i, set := range all.Likeliest {
		if i >= len(some.Likeliest) || !slices.Equal(set.Components, some.Likeliest[i].Components) {
			if set.P > some.Unlisted*(1+1e-9) {
				t.Errorf("a set of probability %g is left out, and the bound is %g", set.P, some.Unlisted)
			}
			return
		}
	}
	t.Error("no set was left out")
}
