package bnb_test

import (
	"math"
	"testing"

	"quorate/backends"
	"quorate/backends/bnb"
	"quorate/backends/internal/backendtest"
	"quorate/formulate"
	"quorate/internal/testkit/reference"
)

func TestProvesTheReferenceTables(t *testing.T) {
	t.Parallel()
	for _, known := range reference.BestKnown(t) {
		if len(known.Votes) > 14 && !known.Proved {
			continue
		}
		table := reference.Table(t, known.Name)
		s := solve(t, bnb.Backend{}, backendtest.Problem(t, table, formulate.Requirements{}))
		got := table.Score(s.Votes).Unavailability
		if s.Status != backends.Optimal || math.Abs(got-known.Unavailability) > 1e-12 {
			t.Errorf("%s: %s at %.12g, want optimal at %.12g", known.Name, s.Status, got, known.Unavailability)
		}
	}
}
