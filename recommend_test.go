package quorate_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"quorate"
	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

// A failureSource takes some servers down together. Its times are means, in hours.
type failureSource struct {
	servers    quorum.Set
	mttf, mttr float64
}

// identical returns the sources of n servers that fail every ten days for eight hours.
func identical(n int) []failureSource {
	sources := make([]failureSource, n)
	for i := range sources {
		sources[i] = failureSource{quorum.SetOf(i), 240, 8}
	}
	return sources
}

// yearLog draws a log of one year.
func yearLog(t *testing.T, rng *rand.Rand, n int, sources []failureSource) *quorate.Input {
	t.Helper()
	const year = 8760
	names := testkit.Names(n)
	text := "server,start,end\n"
	for _, s := range sources {
		for start := s.mttf * rng.ExpFloat64(); start < year; {
			end := start + s.mttr*rng.ExpFloat64()
			for _, name := range s.servers.Names(names) {
				text += fmt.Sprintf("%s,%.0f,%.0f\n", name, 1735689600+3600*start, 1735689601+3600*end)
			}
			start = end + s.mttf*rng.ExpFloat64()
		}
	}
	options := netsim.LogOptions{From: "2025-01-01", Until: "2026-01-01", Servers: names}
	in, err := quorate.Read("log.csv", strings.NewReader(text), quorate.LoadOptions{Log: options})
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// trueDowntime returns the unavailability of votes under the sources themselves.
func trueDowntime(sources []failureSource, v quorum.Votes) (down float64) {
	for failed := range quorum.Set(1) << len(sources) {
		p, up := 1.0, quorum.All(len(v))
		for i, s := range sources {
			if q := s.mttr / (s.mttf + s.mttr); failed.Has(i) {
				p, up = p*q, up&^s.servers
			} else {
				p *= 1 - q
			}
		}
		if !v.Wins(up) {
			down += p
		}
	}
	return down
}

// advice counts the logs on which the recommended votes are truly better and worse than
// equal ones, and those on which the optimum is worse.
func advice(t *testing.T, logs, n int, sources []failureSource) (better, worse, optimumWorse int) {
	t.Helper()
	equal := trueDowntime(sources, quorum.EqualVotes(n))
	for seed := range logs {
		options := quorate.Options{Tolerance: quorate.DefaultTolerance, Detail: quorate.WithBaselines, Backend: quorate.BackendOptions{Threads: 1}}
		r, err := quorate.Solve(t.Context(), yearLog(t, testkit.Rand(seed), n, sources), options)
		if err != nil {
			t.Fatal(err)
		}
		if down := trueDowntime(sources, r.Recommended.Votes.Votes); down < equal*(1-1e-9) {
			better++
		} else if down > equal*(1+1e-9) {
			worse++
		}
		if trueDowntime(sources, r.Votes.Votes) > equal*(1+1e-9) {
			optimumWorse++
		}
	}
	t.Logf("%d servers, %d logs: recommended better in %d and worse in %d; the optimum worse in %d", n, logs, better, worse, optimumWorse)
	return better, worse, optimumWorse
}

func TestLogsOfIdenticalServersSeldomGiveWorseVotes(t *testing.T) {
	t.Parallel()
	for n, logs := range map[int]int{3: 100, 5: 300, 6: 60, 7: 60} {
		if _, worse, optimumWorse := advice(t, logs, n, identical(n)); worse > logs/20 || n == 5 && optimumWorse < logs/10 {
			t.Errorf("%d servers: of %d logs, %d give worse votes than equal, and %d a worse optimum", n, logs, worse, optimumWorse)
		}
	}
}

func TestLogsOfUnlikeServersGiveBetterVotes(t *testing.T) {
	t.Parallel()
	unreliable := func(n int) []failureSource {
		sources := identical(n)
		sources[0].mttf /= 10
		return sources
	}
	// With an odd number of servers, one bad one only breaks ties, and equal votes are best.
	for name, c := range map[string]struct {
		servers int
		sources []failureSource
		found   int // in at least so many of the logs
	}{
		"one of four is unreliable":  {4, unreliable(4), 27},
		"one of six is unreliable":   {6, unreliable(6), 27},
		"two of four share outages":  {4, append(identical(4), failureSource{quorum.SetOf(0, 1), 240, 8}), 27},
		"two of five share outages":  {5, append(identical(5), failureSource{quorum.SetOf(0, 1), 120, 8}), 27},
		"two of seven share outages": {7, append(identical(7), failureSource{quorum.SetOf(0, 1), 120, 8}), 8}, // a small gain, which one year seldom shows
		"two of three share outages": {3, append(identical(3), failureSource{quorum.SetOf(0, 1), 120, 8}), 27},
	} {
		const logs = 30
		if better, worse, _ := advice(t, logs, c.servers, c.sources); better < c.found || worse > 1 {
			t.Errorf("%s: of %d logs, %d give better votes than equal and %d worse", name, logs, better, worse)
		}
	}
}

func TestNoToleranceRecommendsTheOptimumWithAWarning(t *testing.T) {
	for seed := range 50 {
		r, err := quorate.Solve(t.Context(), yearLog(t, testkit.Rand(seed), 5, identical(5)), quorate.Options{Detail: quorate.WithBaselines})
		if err != nil {
			t.Fatal(err)
		}
		fitted := !slices.Equal(r.Votes.Votes, quorum.EqualVotes(5))
		warned := strings.Contains(strings.Join(r.Warnings, "\n"), "does not support a change")
		if !slices.Equal(r.Recommended.Votes.Votes, r.Votes.Votes) || fitted != warned {
			t.Errorf("seed %d: %v are recommended beside %v, with the warnings %q", seed, r.Recommended.Votes, r.Votes, r.Warnings)
		}
	}
}

func TestSimulatedVotesNeedEvidence(t *testing.T) {
	changes := func(model string) (count int) {
		in, _ := solveModel(t, model, quorate.Requirements{})
		for seed := range uint64(20) {
			r, err := quorate.Solve(t.Context(), in, quorate.Options{
				Partitions: netsim.Options{Duration: 50_000, Seed: seed}, Tolerance: quorate.DefaultTolerance, Detail: quorate.WithBaselines,
			})
			if err != nil {
				t.Fatal(err)
			}
			if r.Recommended.Reason != quorate.Keep {
				count++
			}
		}
		return count
	}
	if count := changes(serversUp(0.97, 0.97, 0.97, 0.97, 0.97, 0.97)); count > 1 {
		t.Errorf("for identical servers, %d of 20 runs recommend a change", count)
	}
	if count := changes(serversUp(0.7, 0.97, 0.97, 0.97, 0.97, 0.97)); count < 19 {
		t.Errorf("with one bad server, only %d of 20 runs recommend a change", count)
	}
}
