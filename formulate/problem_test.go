package formulate_test

import (
	"errors"
	"math"
	"testing"

	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func TestWeightsFollowAvailabilityWithinRounding(t *testing.T) {
	for seed := range 200 {
		rng := testkit.Rand(seed)
		table := testkit.RandomTable(rng, 2+rng.IntN(6))
		p, err := formulate.NewScaled(table, formulate.Requirements{}, math.Pow(10, float64(rng.IntN(17))))
		if err != nil {
			t.Fatal(err)
		}
		votes := quorum.EqualVotes(p.Size())
		got, want := table.P(table.All())+float64(p.Weight(votes))/p.Scale, table.Score(votes).Availability
		if math.Abs(got-want) > p.Rounding+1e-15 {
			t.Errorf("seed %d: the weights give %g, want %g within %g", seed, got, want, p.Rounding)
		}
	}
}

func TestFinestScaleTellsTinyDifferencesButNotNoise(t *testing.T) {
	table := quorum.NewTable(testkit.Names(3), []quorum.Group{
		{Set: 1, P: 0.1}, {Set: 2, P: math.Nextafter(0.1, 1)}, {Set: 3, P: 0.1 + 1e-13},
		{Set: 4, P: 1e-12}, {Set: 5, P: 1.0001e-12}, {Set: 7, P: 0.5},
	})
	p, err := formulate.New(table, formulate.Requirements{})
	if err != nil {
		t.Fatal(err)
	}
	if s := p.Soft; len(s) != 5 || s[0].Weight != s[1].Weight || s[1].Weight >= s[2].Weight || s[3].Weight >= s[4].Weight || p.Rounding > 1e-16 {
		t.Errorf("got %v with a rounding of %g", s, p.Rounding)
	}
}

func TestNonsenseIsRefused(t *testing.T) {
	paper := testkit.PaperTable()
	for name, c := range map[string]struct {
		table *quorum.Table
		formulate.Requirements
	}{
		"no table":        {},
		"unknown leader":  {paper, formulate.Requirements{Leaders: []formulate.Leader{{Server: 3}}}},
		"negative total":  {paper, formulate.Requirements{MaxTotal: -1}},
		"no servers":      {table: &quorum.Table{}},
		"not a number":    {table: quorum.NewTable(paper.Servers, []quorum.Group{{Set: 1, P: math.NaN()}})},
		"unknown server":  {table: quorum.NewTable(paper.Servers, []quorum.Group{{Set: 8, P: 0.1}})},
		"negative limit":  {paper, formulate.Requirements{MaxVote: -1}},
		"fixed twice":     {paper, formulate.Requirements{Fixed: []formulate.Fixed{{Votes: 1}, {Votes: 2}}}},
		"groups that mix": {paper, formulate.Requirements{Survive: []formulate.Scenario{{Groups: []quorum.Set{3, 6}}}}},
	} {
		if _, err := formulate.New(c.table, c.Requirements); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%s: got %v, want invalid input", name, err)
		}
	}
}
