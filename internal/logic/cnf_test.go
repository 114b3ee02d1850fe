package logic

import (
	"slices"
	"testing"

	"github.com/crillab/gophersat/solver"

	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

// model returns a model of the clauses by variable number, or nil if there is none.
func model(c *CNF) []bool {
	var clauses [][]int
	for clause := range c.Clauses() {
		var lits []int
		for _, l := range clause {
			lits = append(lits, int(l))
		}
		clauses = append(clauses, lits)
	}
	if s := solver.New(solver.ParseSliceNb(clauses, c.Vars)); s.Solve() == solver.Sat {
		return append([]bool{false}, s.Model()...)
	}
	return nil
}

// With all votes fixed, the clauses must hold for a budget of exactly the cost, and not
// for one less. That takes every adder, comparison and tally to be right.
func TestClausesWeighVotesExactly(t *testing.T) {
	for seed := range 100 {
		rng := testkit.Rand(seed)
		votes := make(quorum.Votes, 2+seed%4)
		var r formulate.Requirements
		for i := range votes {
			votes[i] = 1 + rng.Int64N(20)
			r.Fixed = append(r.Fixed, formulate.Fixed{Server: i, Votes: votes[i]})
		}
		p, err := formulate.NewScaled(testkit.RandomTable(rng, len(votes)), r, float64(int64(1)<<(4+seed/2)))
		if err != nil {
			t.Fatal(err)
		}
		f := Plain(p, 1)
		cost := p.TotalWeight() - p.Weight(votes)

		f.Budget = &Budget{Costs: f.Costs, Most: cost}
		cnf := f.CNF()
		if m := model(cnf); m == nil || !slices.Equal(ReadVotes(cnf.Votes, m), votes) {
			t.Errorf("seed %d: the votes %v do not fit a budget of their own cost", seed, votes)
		}
		if f.Budget.Most--; cost > 0 && model(f.CNF()) != nil {
			t.Errorf("seed %d: the votes %v fit a budget under their cost", seed, votes)
		}
	}
}
