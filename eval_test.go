package quorate_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"quorate"
	"quorate/analysis"
	"quorate/export"
	"quorate/quorum"
	"quorate/rules"
)

func mustEvaluate(t *testing.T, in *quorate.Input, votes quorum.Votes, options quorate.EvalOptions) *quorate.Evaluation {
	t.Helper()
	e, err := quorate.Evaluate(t.Context(), in, votes, options)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestEvaluateUnderAGivenSetup(t *testing.T) {
	in := readModel("{target: corosync, options: {two_node: true}, defaults: {server: {availability: 0.9}, site: {availability: 1}}, servers: [a, b]}")
	device := &rules.Device{Host: "q", Algorithm: rules.FFSplit}
	for want, options := range map[float64]rules.CorosyncOptions{0.19: {}, 0.028: {Device: device}} {
		setup := rules.Rule{Name: rules.Corosync, Corosync: options}
		e := mustEvaluate(t, in, quorum.Votes{1, 1}, quorate.EvalOptions{Setup: &setup})
		if math.Abs(e.Unavailability-want) > 1e-12 || e.RuleText != setup.String() || len(e.Votes.Servers) != 2 {
			t.Errorf("%s: got %g under %s for %s, want %g", setup, e.Unavailability, e.RuleText, e.Votes, want)
		}
	}
	if len(in.Servers()) != 2 {
		t.Errorf("the input now has the servers %q", in.Servers())
	}
}

func TestEvaluateTakesTheVotesOfAConfiguration(t *testing.T) {
	config, err := export.ReadConfig("zoo.cfg", []byte("server.1=a:1:2\nserver.2=b:1:2:observer\nserver.3=c:1:2\n"))
	if err != nil {
		t.Fatal(err)
	}
	if e := mustEvaluate(t, readModel("servers: [a, b, c]"), nil, quorate.EvalOptions{Config: config}); e.Votes.String() != "a=1,b=0,c=1" || e.Rule != rules.ZooKeeper {
		t.Errorf("got %s under %s", e.Votes, e.Rule)
	}
}

// Many servers are scored without a table, which is right only while no majority consists
// of witnesses alone.
func TestEvaluateOfManyServersWithWitnesses(t *testing.T) {
	in := readModel(`
defaults: {server: {availability: 1}, link: {availability: 0.9}, site: {availability: 0.95}}
sites: {a: 8, b: 8, c: [w]}
servers: {w: {role: witness, availability: 0.8}, a1: {availability: 0.7}}
`)
	for _, rule := range []rules.Name{rules.Majority, rules.Etcd, rules.MongoDB} {
		scorer, err := quorate.NewScorer(t.Context(), in, quorate.Options{Requirements: quorate.Requirements{Rule: rule}})
		if err != nil {
			t.Fatal(err)
		}
		for _, witness := range []int64{1, 17} {
			options := quorate.EvalOptions{Rule: rule, Limits: analysis.Limits{MaxSize: 2}}
			e := mustEvaluate(t, in, append(slices.Repeat(quorum.Votes{1}, 16), witness), options)
			for _, got := range []*quorate.Rated{{Votes: e.Votes, Score: e.Score}, e.Baselines.Equal, e.Baselines.AmirWool} {
				want, _, _, err := scorer.Score(t.Context(), got.Votes.Votes)
				if err != nil || math.Abs(got.Unavailability-want.Unavailability) > 1e-9 {
					t.Errorf("%s under %s: got %g, and from the table %g (%v)", got.Votes, rule, got.Unavailability, want.Unavailability, err)
				}
			}
		}
	}
}

func TestEvaluateStopsInTime(t *testing.T) {
	in := readModel("sites: {a: 2, b: 2, c: 1}")
	for _, rule := range []rules.Name{rules.Majority, rules.Galera} {
		synctest.Test(t, func(t *testing.T) {
			// during runs an evaluation in which something happens as one stage begins.
			during := func(stage string, happen func(cancel func())) (*quorate.Evaluation, error) {
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				return quorate.Evaluate(ctx, in, nil, quorate.EvalOptions{Rule: rule, TimeLimit: time.Minute, Progress: func(now string) {
					if now == stage {
						happen(cancel)
					}
				}})
			}
			const downtime, causes = "finding the downtime", "finding the causes of downtime"
			wait, interrupt := func(func()) { time.Sleep(time.Hour) }, func(cancel func()) { cancel() }

			if _, err := during(downtime, wait); !errors.Is(err, context.DeadlineExceeded) || !strings.HasSuffix(err.Error(), "raise EvalOptions.TimeLimit") {
				t.Errorf("%s, out of time for the downtime: %v", rule, err)
			}
			e, err := during(causes, wait)
			if err != nil || e.Unavailability == 0 || len(e.Survival) != 11 || !strings.Contains(strings.Join(e.Warnings, "\n"), "some may be missing") {
				t.Errorf("%s, out of time for the causes: %+v, %v", rule, e, err)
			}
			for _, stage := range []string{downtime, causes} {
				if _, err := during(stage, interrupt); !errors.Is(err, context.Canceled) {
					t.Errorf("%s, interrupted while %s: %v", rule, stage, err)
				}
			}
		})
	}
}
