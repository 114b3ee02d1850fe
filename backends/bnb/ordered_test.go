package bnb

import (
	"errors"
	"math"
	"slices"
	"testing"

	"quorate/backends"
	"quorate/backends/bnb/internal/cone"
	"quorate/backends/bnb/internal/probing"
	"quorate/backends/internal/backendtest"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

// roomsProblem returns a problem of 8 to 12 servers in rooms, in which a group may have to win.
func roomsProblem(t *testing.T, seed int) *formulate.Problem {
	rng := testkit.Rand(seed)
	shape := [][2]int{{3, 3}, {3, 4}, {4, 2}, {5, 2}, {4, 3}, {2, 5}}[seed%6]
	rooms := backendtest.Rooms{Count: shape[0], Size: shape[1], Down: math.Pow(10, -1.6-rng.Float64()), Spread: float64(1 + rng.IntN(4))}
	table := rooms.Table(t, rng)
	var r formulate.Requirements
	if rng.IntN(3) == 0 {
		r.Survive = []formulate.Scenario{{Groups: []quorum.Set{table.All() &^ quorum.All(rooms.Size+rng.IntN(3))}}}
	}
	return backendtest.Problem(t, table, r)
}

// The two searches share only the order of the servers, so each is the other's oracle. From
// one unit under the optimum, a core that is charged too much hides it.
func TestProbingAgreesWithCones(t *testing.T) {
	t.Parallel()
	for seed := range 48 {
		p := roomsProblem(t, seed)
		cones := bare(t, p)
		cone.NewTree(cones).Advance(t.Context(), math.MaxInt64/2)
		optimum := cones.Incumbent.Weight
		for _, short := range []int64{1, optimum} {
			probed := bare(t, p)
			probed.Incumbent.Weight = max(probed.Incumbent.Weight, optimum-short)
			tree := probing.NewTree(probed)
			bound := tree.Root(t.Context())
			for !tree.Done() && max(bound, probed.Incumbent.Weight) >= optimum {
				bound = tree.Advance(t.Context(), 1e5)
			}
			if probed.Incumbent.Weight != optimum || bound > optimum {
				t.Fatalf("seed %d, %d short: weight %d under the bound %d, want %d", seed, short, probed.Incumbent.Weight, bound, optimum)
			}
		}
	}
}

func TestOrderOfTheServersLosesNothing(t *testing.T) {
	t.Parallel()
	for seed := 0; seed < 72; seed += 6 {
		p := roomsProblem(t, seed)
		ordered, free := bare(t, p), bare(t, p)
		free.Dominated = nil
		if !slices.ContainsFunc(ordered.Dominated, func(s quorum.Set) bool { return s.Len() >= 2 }) {
			t.Fatalf("seed %d: the servers of a room are not ordered: %b", seed, ordered.Dominated)
		}
		cone.NewTree(ordered).Advance(t.Context(), math.MaxInt64/2)
		cone.NewTree(free).Advance(t.Context(), math.MaxInt64/2)
		if ordered.Incumbent.Weight != free.Incumbent.Weight {
			t.Errorf("seed %d: weight %d with the order, and %d without", seed, ordered.Incumbent.Weight, free.Incumbent.Weight)
		}
	}
}

func TestRoomsAreProvedAlikeOnAnyThreads(t *testing.T) {
	t.Parallel()
	table := backendtest.Rooms{Count: 3, Size: 6, Down: 0.002, Spread: 1}.Table(t, testkit.Rand(1))
	p := backendtest.Problem(t, table, formulate.Requirements{})
	if !suitsProbing(bare(t, p)) {
		t.Fatal("the problem does not go to the search by probing")
	}
	var bounds []int64
	observer := ObserverFunc(func(s backends.Solution) { bounds = append(bounds, s.Bound) })
	one, errOne := Backend{Threads: 1, Observer: observer}.Solve(t.Context(), p)
	three, errThree := Backend{Threads: 3}.Solve(t.Context(), p)
	if err := errors.Join(errOne, errThree); err != nil {
		t.Fatal(err)
	}
	if one.Status != backends.Optimal || !slices.Equal(one.Votes, three.Votes) || len(bounds) < 2 || slices.Min(bounds) != one.Bound {
		t.Errorf("%+v on one thread and %+v on three, after the bounds %v", one, three, bounds)
	}
}

func TestProbingRefusesWhatItIgnores(t *testing.T) {
	table := testkit.IndependentTable([]float64{0.9, 0.9, 0.9, 0.9, 0.9})
	for name, r := range map[string]formulate.Requirements{
		"max vote": {MaxVote: 3}, "max total": {MaxTotal: 7}, "max voters": {MaxVoters: 3},
		"fixed":   {Fixed: []formulate.Fixed{{Server: 3, Votes: 2}}},
		"leader":  {Leaders: []formulate.Leader{{Server: 0, Near: quorum.SetOf(0, 1, 2)}}},
		"survive": {Survive: []formulate.Scenario{{Groups: []quorum.Set{quorum.SetOf(0, 1), quorum.SetOf(3, 4)}}}},
	} {
		if probing.Handles(bare(t, backendtest.Problem(t, table, r))) {
			t.Errorf("%s: the search by probing claims to handle it", name)
		}
	}
}
