package bnb

import (
	"context"
	"math"
	"testing"

	"quorate/backends/bnb/internal/cone"
	"quorate/backends/bnb/internal/intsearch"
	"quorate/backends/bnb/internal/lattice"
	"quorate/backends/bnb/internal/probing"
	"quorate/backends/bnb/internal/task"
	"quorate/backends/exhaustive"
	"quorate/backends/internal/simplex"
	"quorate/backends/internal/split"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

// exactSearches runs each exact search alone, and returns its bound.
var exactSearches = map[string]func(context.Context, *task.Task) int64{
	"cone": func(ctx context.Context, t *task.Task) int64 {
		tree := cone.NewTree(t)
		tree.Root(ctx)
		return tree.Advance(ctx, math.MaxInt64/2)
	},
	"probing": func(ctx context.Context, t *task.Task) int64 {
		return probing.NewTree(t).Advance(ctx, math.MaxInt64/2)
	},
	"lattice": func(ctx context.Context, t *task.Task) int64 {
		return lattice.Search(t, func(int64) bool { return ctx.Err() != nil })
	},
	"integer": func(ctx context.Context, t *task.Task) int64 {
		var all intsearch.Cone
		for _, s := range t.Splits {
			all.UpperBounds = append(all.UpperBounds, max(s.Wins, s.Loses))
		}
		for i := range t.Size() {
			all.Rows = append(all.Rows, simplex.Wins(t.Table.All().Without(i), t.Table.All()))
		}
		if intsearch.Search(ctx, t, all, &t.Incumbent, math.MaxInt) {
			return split.NoWeight
		}
		return split.Ceiling(t.Splits)
	},
	"voters": searchVoters,
	"restricted": func(ctx context.Context, t *task.Task) int64 {
		return searchAmong(ctx, t, t.Table.All().Without(0))
	},
}

// coarseTask returns a task with small weights whose incumbent is one unit short of the
// optimum, and that optimum. A search that prunes one unit too early then misses it.
// There is no such task if a monarchy is best.
func coarseTask(t *testing.T, search string, seed int) (_ *task.Task, optimum int64, ok bool) {
	rng := testkit.Rand(seed)
	n := 4 + rng.IntN(4)
	r := formulate.Requirements{MaxVote: 1 + rng.Int64N(4), MaxTotal: rng.Int64N(2) * (3 + rng.Int64N(9))}
	switch {
	case search == "cone" && seed%2 == 0, search == "probing":
		r = formulate.Requirements{}
	case search == "restricted":
		r.Fixed = []formulate.Fixed{{Server: 0}}
	case search == "integer":
		n = min(n, 5)
	case search == "voters", search == "lattice" && seed%2 == 0:
		r.MaxVoters = 3 + rng.IntN(n-3)
	}
	p, err := formulate.NewScaled(testkit.RandomTable(rng, n), r, float64(int(1)<<(n+rng.IntN(6))))
	if err != nil {
		t.Fatal(err)
	}
	best, err := exhaustive.Backend{}.Solve(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	coarse := bare(t, p)
	if coarse.Incumbent.Weight == best.Bound {
		return nil, 0, false
	}
	coarse.Incumbent.Weight = best.Bound - 1
	return coarse, best.Bound, true
}

func TestSearchesFindTheLastUnitOfWeight(t *testing.T) {
	t.Parallel()
	for name, search := range exactSearches {
		for seed := range 300 {
			coarse, optimum, ok := coarseTask(t, name, seed)
			if !ok {
				continue
			}
			if bound := search(t.Context(), coarse); coarse.Incumbent.Weight != optimum || bound > optimum {
				t.Fatalf("%s, seed %d: weight %d under the bound %d, want %d", name, seed, coarse.Incumbent.Weight, bound, optimum)
			}
		}
	}
}

// An endingContext ends after it has been asked a number of times.
type endingContext struct {
	context.Context
	left int
}

func (c *endingContext) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestInterruptedSearchesKeepTrueBounds(t *testing.T) {
	t.Parallel()
	for name, search := range exactSearches {
		for seed := range 200 {
			coarse, optimum, ok := coarseTask(t, name, seed)
			if !ok {
				continue
			}
			bound := search(&endingContext{t.Context(), seed / 2 % 12}, coarse)
			if max(bound, coarse.Incumbent.Weight) < optimum {
				t.Fatalf("%s, seed %d: the bound %d is under the optimum %d", name, seed, bound, optimum)
			}
		}
	}
}

// Servers that the table treats alike are no twins if the requirements tell them apart.
func TestRequirementsSeparateTwins(t *testing.T) {
	table := testkit.IndependentTable([]float64{0.9, 0.9, 0.9, 0.9, 0.9})
	for name, r := range map[string]formulate.Requirements{
		"fixed":   {Fixed: []formulate.Fixed{{Server: 3, Votes: 2}, {Server: 4, Votes: 2}}},
		"survive": {Survive: []formulate.Scenario{{Groups: []quorum.Set{quorum.SetOf(3, 4)}}}},
	} {
		p, err := formulate.New(table, r)
		if err != nil {
			t.Fatal(err)
		}
		if twins := bare(t, p).Twins; len(twins) != 2 || twins[0] != quorum.SetOf(0, 1, 2) {
			t.Errorf("%s: the twins are %b, want the first three and the last two", name, twins)
		}
	}
}
