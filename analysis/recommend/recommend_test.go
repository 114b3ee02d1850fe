package recommend

import (
	"slices"
	"testing"

	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

func problemOf(t *testing.T, table *quorum.Table, r formulate.Requirements) *formulate.Problem {
	t.Helper()
	p, err := formulate.New(table, r)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// eachVotes calls do with all votes for n servers from 0 to most.
func eachVotes(n int, most int64, do func(quorum.Votes)) {
	for v := make(quorum.Votes, n); ; {
		do(v)
		i := slices.IndexFunc(v, func(votes int64) bool { return votes < most })
		if i < 0 {
			return
		}
		v[i]++
		clear(v[:i])
	}
}

func TestRecommendedVotesAreTheSmallestWithinTheTolerance(t *testing.T) {
	reasons := map[Reason]int{}
	for seed := range 400 {
		rng := testkit.Rand(seed)
		n := 3 + rng.IntN(4)
		table := testkit.RandomTable(rng, n)
		p := problemOf(t, table, formulate.Requirements{})
		q := Question{Problem: p, Best: solve(t.Context(), p), Tolerance: 0.05 * rng.Float64(), Estimate: &netsim.Estimate{Table: table}}
		if rng.IntN(2) == 0 {
			q.Current = slices.Clone(q.Best)
			q.Current[rng.IntN(n)] += 2
		}
		limit := table.Score(q.Best).Unavailability * (1 + q.Tolerance)
		within := func(v quorum.Votes) bool { return v.Total() > 0 && table.Score(v).Unavailability < limit-1e-14 }

		got := Votes(t.Context(), q)
		reasons[got.Reason]++
		switch equal := quorum.EqualVotes(n); {
		case table.Score(got.Votes).Unavailability > limit+1e-14:
			t.Errorf("seed %d: %v are not within the tolerance", seed, got.Votes)
		case within(q.Current):
			if got.Reason != Keep || !slices.Equal(got.Votes, q.Current) {
				t.Errorf("seed %d: got %+v, want today's votes kept", seed, got)
			}
		case within(equal):
			if !slices.Equal(got.Votes, equal) || (got.Reason == Keep) != (q.Current == nil) {
				t.Errorf("seed %d: got %+v, want equal votes", seed, got)
			}
		case got.Reason != Keep:
			eachVotes(n, slices.Max(got.Votes)-1, func(v quorum.Votes) {
				if within(v) {
					t.Fatalf("seed %d: %v are smaller than %v", seed, v, got.Votes)
				}
			})
		}
	}
	if reasons[Keep] < 20 || reasons[Simpler] < 20 || reasons[Best] < 20 {
		t.Errorf("the reasons were %v", reasons)
	}
}

func TestSurveyAgreesWithScoringEachMove(t *testing.T) {
	for seed := range 200 {
		rng := testkit.Rand(seed)
		n := 2 + rng.IntN(6)
		p := problemOf(t, testkit.RandomTable(rng, n), formulate.Requirements{MaxVote: 4})
		v := make(quorum.Votes, n)
		for i := range v {
			v[i] = 1 + rng.Int64N(3)
		}
		s := newSurvey(p, v)
		next, gain := s.bestMove(p, v)
		if s.weight != p.Weight(v) || p.Weight(next) != s.weight+gain || next.Total()%2 == 0 {
			t.Errorf("seed %d: from %v to %v is said to gain %d, and gains %d", seed, v, next, gain, p.Weight(next)-p.Weight(v))
		}
	}
}

func TestLocalSearchFindsSmallVotesForLargerClusters(t *testing.T) {
	for seed := range 10 {
		rng := testkit.Rand(seed)
		up := make([]float64, 10)
		for i := range up {
			up[i] = 1 - 0.02 - 0.2*rng.Float64()
		}
		table := testkit.IndependentTable(up)
		p := problemOf(t, table, formulate.Requirements{})
		best := solve(t.Context(), p)
		least := p.Weight(best) - int64(0.01*table.Score(best).Unavailability*p.Scale)
		small := smallest(t.Context(), p, best, least)
		// The search proves nothing, so it may be one above the least limit that is enough.
		tighter := problemOf(t, table, formulate.Requirements{MaxVote: max(1, slices.Max(small)-2)})
		if p.Weight(small) < least || slices.Max(small) > 2 && p.Weight(solve(t.Context(), tighter)) >= least {
			t.Errorf("seed %d: got %v from %v", seed, small, best)
		}
	}
}

func TestTiesGoToKnownVotesInTheirOrder(t *testing.T) {
	p := problemOf(t, testkit.IndependentTable([]float64{0.9, 0.9, 0.9, 0.9}), formulate.Requirements{})
	found, today := quorum.Votes{1, 1, 1, 0}, quorum.Votes{2, 2, 2, 3}
	for _, c := range []struct {
		known []quorum.Votes
		want  quorum.Votes
	}{
		{append([]quorum.Votes{today}, Equal(4)...), today},
		{Equal(4), quorum.Votes{2, 1, 1, 1}},
		{[]quorum.Votes{{1, 1, 1, 1}}, found},
	} {
		if got := BreakTies(p, found, Known{Preferred: c.known, Fallback: quorum.Votes{7, 7, 7, 0}}, false); !slices.Equal(got, c.want) {
			t.Errorf("with %v known, got %v, want %v", c.known, got, c.want)
		}
	}
}

func TestARecordNeverDropsAVoterForNoGain(t *testing.T) {
	// In this record the first three servers were once cut off from the other four, and
	// nothing else happened. Votes for those three alone would do, but so do many others.
	table := quorum.NewTable(testkit.Names(7), []quorum.Group{{Set: quorum.All(7), P: 0.99}, {Set: quorum.All(3), P: 0.01}})
	p := problemOf(t, table, formulate.Requirements{})
	found := quorum.Votes{1, 1, 1, 0, 0, 0, 0}
	if got := BreakTies(p, found, Known{Preferred: Equal(7)}, true); got.Voters().Len() != 7 || p.Weight(got) != p.Weight(found) {
		t.Errorf("got %v", got)
	}
	if got := BreakTies(p, found, Known{Preferred: Equal(7)}, false); !slices.Equal(got, found) {
		t.Errorf("on exact figures, got %v", got)
	}
}
