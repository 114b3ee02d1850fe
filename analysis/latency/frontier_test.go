package latency

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"quorate/backends"
	"quorate/backends/bnb"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

// A trial is a small problem with round trips and mixed requirements.
type trial struct {
	model    *netsim.Model
	table    *quorum.Table
	required formulate.Requirements
	leader   string
}

func randomTrial(t *testing.T, rng *rand.Rand, n int) trial {
	t.Helper()
	x := trial{model: randomNetwork(rng, n)}
	alike := rng.IntN(3) == 0 // which makes many votes tie
	for i := range x.model.Components {
		if c := &x.model.Components[i]; !alike {
			c.Failure.Down = 0.2 * rng.Float64()
		} else if c.Kind == netsim.Server {
			c.Failure.Down = 0.125
		}
	}
	est, err := netsim.Partitions(t.Context(), x.model, netsim.Options{Method: netsim.Exact, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	x.table = est.Table
	if n > 4 || rng.IntN(3) == 0 { // beyond four servers, only a limit keeps the enumeration short
		x.required.MaxVote = 1 + rng.Int64N(int64(8-n))
	}
	if rng.IntN(4) == 0 {
		x.required.MaxVoters = 1 + rng.IntN(n)
	}
	if rng.IntN(6) == 0 {
		x.required.MaxTotal = 2 + rng.Int64N(6)
	}
	if rng.IntN(4) == 0 {
		x.required.Fixed = []formulate.Fixed{{Server: rng.IntN(n), Votes: rng.Int64N(2)}}
	}
	if rng.IntN(4) == 0 {
		x.required.Survive = []formulate.Scenario{{Groups: x.model.Groups([]netsim.ID{netsim.ID(rng.IntN(n + 2))})}}
	}
	if rng.IntN(4) == 0 {
		x.leader = "n0"
	}
	return x
}

func (x trial) search(ctx context.Context, limit time.Duration) (Answer, error) {
	if limit > 0 || x.leader != "" {
		r, err := Require(x.model, limit, x.leader)
		if err != nil {
			return Answer{}, err
		}
		x.required.Leaders = r.Leaders
	}
	p, err := formulate.New(x.table, x.required)
	if err != nil {
		return Answer{}, err
	}
	found, err := bnb.Backend{Threads: 1}.Solve(ctx, p)
	if err != nil || found.Votes == nil {
		return Answer{Status: found.Status}, err
	}
	return Answer{found.Status, found.Votes, x.table.Score(found.Votes)}, nil
}

// enumerate returns the least unavailability of the allowed votes that have each latency.
func (x trial) enumerate() map[float64]float64 {
	leaders, most := x.model.WithRole(netsim.Data), x.required.MaxVote
	if x.leader != "" {
		leaders = quorum.SetOf(0)
	}
	if most == 0 {
		most = 6
	}
	rtt, votes, least := naiveRoundTrips(x.model, nil), make(quorum.Votes, len(x.table.Servers)), map[float64]float64{}
	for {
		i := slices.IndexFunc(votes, func(v int64) bool { return v < most })
		if i < 0 {
			delete(least, math.Inf(1))
			return least
		}
		clear(votes[:i])
		if votes[i]++; !x.required.Allows(votes) {
			continue
		}
		down, total := 1.0, votes.Total()
		for _, g := range x.table.Groups {
			if 2*votes.Of(g.Set) > total {
				down -= g.P
			}
		}
		ms := naiveLatency(rtt, leaders, votes)
		if old, seen := least[ms]; !seen || down < old {
			least[ms] = down
		}
	}
}

func TestFrontierAndLimitsAgainstEnumeration(t *testing.T) {
	const rounding = 1e-12
	points := 0
	for seed := range 2000 {
		rng := testkit.Rand(seed)
		x := randomTrial(t, rng, 2+seed%5)
		least := x.enumerate()
		var want [][2]float64
		for _, ms := range slices.Sorted(maps.Keys(least)) {
			if want == nil || least[ms] < want[len(want)-1][1]-rounding {
				want = append(want, [2]float64{ms, least[ms]})
			}
		}

		n, err := New(x.model, x.leader)
		if err != nil {
			t.Fatal(err)
		}
		best, err := x.search(t.Context(), 0)
		if err != nil {
			t.Fatal(err)
		}
		got, complete, err := n.Frontier(t.Context(), best, x.search)
		if err != nil || !complete || !slices.EqualFunc(got, want, func(p Point, w [2]float64) bool {
			return p.MS == w[0] && math.Abs(p.Unavailability-w[1]) < rounding && p.Status == backends.Optimal && x.required.Allows(p.Votes)
		}) {
			t.Fatalf("seed %d: got %+v, %v and %v, want %v", seed, got, complete, err, want)
		}
		points += len(got)

		limit := 1 + rng.IntN(25)
		want = slices.DeleteFunc(want, func(w [2]float64) bool { return w[0] > float64(limit) })
		answer, err := x.search(t.Context(), time.Duration(limit)*time.Millisecond)
		if err != nil || (answer.Status == backends.Infeasible) != (len(want) == 0) ||
			len(want) > 0 && math.Abs(answer.Unavailability-want[len(want)-1][1]) > rounding {
			t.Fatalf("seed %d: within %d ms got %+v and %v, want the last of %v", seed, limit, answer, err, want)
		}
	}
	if t.Logf("%d points", points); points < 2500 {
		t.Error("the frontiers are too short to test much")
	}
}

func TestAnUnfinishedFrontierClaimsNoProof(t *testing.T) {
	n, err := New(modelOf(t, threeSites, threeMatrix), "")
	if err != nil {
		t.Fatal(err)
	}
	answer := func(status backends.Status, down float64, votes ...int64) Answer {
		return Answer{status, votes, quorum.Score{Unavailability: down}}
	}
	script := []Answer{answer(backends.Optimal, 0.2, 1, 0, 1, 1), answer(backends.Feasible, 0.3, 1, 1, 1, 0)}
	got, complete, err := n.Frontier(t.Context(), answer(backends.Optimal, 0.1, 0, 0, 1, 1), func(context.Context, time.Duration) (Answer, error) {
		if len(script) == 0 {
			return Answer{}, backends.ErrNoVotes
		}
		next := script[0]
		script = script[1:]
		return next, nil
	})
	want := []backends.Status{backends.Feasible, backends.Feasible, backends.Optimal}
	if err != nil || complete || !slices.EqualFunc(got, want, func(p Point, s backends.Status) bool { return p.Status == s }) {
		t.Errorf("got %+v, %v and %v", got, complete, err)
	}
}

func TestAHardSearchGetsTheTimeThatTheOthersLeave(t *testing.T) {
	n, err := New(modelOf(t, threeSites, threeMatrix), "")
	if err != nil {
		t.Fatal(err)
	}
	best := Answer{backends.Optimal, quorum.Votes{0, 0, 1, 1}, quorum.Score{Unavailability: 0.1}}
	for needed, want := range map[time.Duration]backends.Status{45 * time.Second: backends.Optimal, time.Hour: backends.Feasible} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			quickSearches := 0
			got, complete, err := n.Frontier(ctx, best, func(ctx context.Context, limit time.Duration) (Answer, error) {
				if limit < 10*time.Millisecond {
					quickSearches++
					return Answer{backends.Optimal, quorum.Votes{1, 0, 0, 0}, quorum.Score{Unavailability: 0.5}}, nil
				}
				select {
				case <-time.After(needed):
					return Answer{backends.Optimal, quorum.Votes{1, 0, 1, 0}, quorum.Score{Unavailability: 0.2}}, nil
				case <-ctx.Done():
					return Answer{backends.Feasible, quorum.Votes{1, 1, 1, 1}, quorum.Score{Unavailability: 0.3}}, nil
				}
			})
			if err != nil || !complete || len(got) != 3 || got[0].Status != backends.Optimal || got[1].Status != want || got[2].Status != want || quickSearches != 1 {
				t.Errorf("needing %v: got %+v, %v and %v after %d quick searches", needed, got, complete, err, quickSearches)
			}
		})
	}
}
