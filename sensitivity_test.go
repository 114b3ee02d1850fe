package quorate_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"quorate"
	"quorate/quorum"
)

func equalServers(t *testing.T) *quorate.Input {
	t.Helper()
	const model = "defaults: {server: {availability: 0.9}}\nservers: {a: {}, b: {}, c: {}}"
	in, err := quorate.Read("model", strings.NewReader(model), quorate.LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestVaryMeasuresTheLossAgainstTheBestVotes(t *testing.T) {
	s, err := quorate.Vary(t.Context(), equalServers(t), quorum.Votes{1, 1, 1}, 11, quorate.Options{})
	if err != nil {
		t.Fatal(err)
	}
	// With odds of 1:99, server a is down 1% of the time and had better be king.
	for change, want := range map[string]float64{
		"server a down 11 times less":    0.01*0.19 + 0.99*0.01 - 0.01,
		"server a down 11 times more":    0.55*0.19 + 0.45*0.01 - 0.1,
		"all servers down 11 times less": 0,
	} {
		i := slices.IndexFunc(s.Variations, func(v quorate.Variation) bool { return v.Change == change })
		if i < 0 {
			t.Fatalf("%q was not tried", change)
		}
		v := s.Variations[i]
		if _, king := v.Best.Votes.Votes.King(); math.Abs(v.Loss-want) > 1e-12 || !v.Proved || king != (want > 0) {
			t.Errorf("got %+v, want a loss of %g", v, want)
		}
	}
	if !slices.IsSortedFunc(s.Variations, func(a, b quorate.Variation) int { return int(1e6 * (b.Share - a.Share)) }) || s.Skipped != 0 {
		t.Errorf("%d were skipped, or the worst are not first: %+v", s.Skipped, s.Variations)
	}
}

func TestVaryKeepsToTheRequirements(t *testing.T) {
	options := quorate.Options{Requirements: quorate.Requirements{Survive: []string{"any-server"}}}
	s, err := quorate.Vary(t.Context(), equalServers(t), quorum.Votes{1, 1, 1}, 11, options)
	if err != nil || s.Variations[0].Loss != 0 {
		t.Errorf("only a majority survives any server, yet got %+v, %v", s, err)
	}
}

func TestVaryCountsWhatItHadNoTimeFor(t *testing.T) {
	s, err := quorate.Vary(t.Context(), equalServers(t), quorum.Votes{1, 1, 1}, 3, quorate.Options{TimeLimit: time.Nanosecond})
	if err != nil || s.Skipped == 0 {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestVaryRefusesBadFactors(t *testing.T) {
	for _, factor := range []float64{1, 0, -3, math.NaN(), math.Inf(1)} {
		if _, err := quorate.Vary(t.Context(), equalServers(t), quorum.Votes{1, 1, 1}, factor, quorate.Options{}); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("the factor %g gives the error %v", factor, err)
		}
	}
}
