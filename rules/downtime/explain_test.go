package downtime

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"quorate/internal/testkit/naive"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// minimalFatalSets tries every set of components.
func minimalFatalSets(c naive.Case) (sets []string) {
	var fatal []quorum.Set
	observer := netsim.NewObserver(c.Model)
	_, whole := c.Step(naive.Cluster{}, observer.State())
	for set := range quorum.Set(1) << len(c.Model.Components) {
		if slices.ContainsFunc(fatal, func(part quorum.Set) bool { return part.SubsetOf(set) }) {
			continue
		}
		observer.Reset()
		for id := range set.Members() {
			observer.Fail(netsim.ID(id))
		}
		if serving, _ := c.Step(whole, observer.State()); serving == nil {
			fatal, sets = append(fatal, set), append(sets, fmt.Sprint(slices.Collect(set.Members())))
		}
	}
	slices.Sort(sets)
	return sets
}

func TestExplanationsAgreeWithTheNaiveTwin(t *testing.T) {
	rng, exactGains := rand.New(rand.NewPCG(9, 10)), 0
	for i := range naive.Count(130) {
		c := naive.Random(rng, naive.Kinds[i%len(naive.Kinds)], 4, 0.1)
		if len(c.Model.Components) > 12 || must(rules.New(c.Rule, c.Model)).After(c.Votes, nil).Unsettled != 0 {
			continue
		}
		x := must(evaluator(t, c.Rule, c.Model, netsim.Options{}).Explain(t.Context(), c.Votes, Limits{}))
		var got []string
		for _, set := range x.FatalSets {
			got = append(got, fmt.Sprint(set))
		}
		if slices.Sort(got); !x.Complete || !slices.Equal(got, minimalFatalSets(c)) {
			t.Fatalf("got the fatal sets %v, want %v, under %s", got, minimalFatalSets(c), c)
		}
		all := c.Unavailability()
		for id, gain := range x.Gains {
			if c.Model.Components[id].Failure.Down == 0 || !x.GainsExact {
				continue
			}
			without := c
			without.Model = c.Model.WithDown(func(other netsim.ID) float64 {
				if int(other) == id {
					return 0
				}
				return c.Model.Components[other].Failure.Down
			})
			if want := max(all-without.Unavailability(), 0); math.Abs(gain-want) > 1e-8*all+1e-15 {
				t.Fatalf("component %d: got the gain %v, want %v, under %s", id, gain, want, c)
			}
			exactGains++
		}
	}
	if exactGains < 200 {
		t.Errorf("only %d gains were exact", exactGains)
	}
}

// With the weights 4, 2 and 3, a outlives the others unless it fails itself. Of a and one
// other, it is fatal only if a fails last, or if a is the heavier survivor.
func TestACauseGivesItsOrderIfThatMatters(t *testing.T) {
	m := model("servers: [a, b, c]")
	x := must(evaluator(t, galera, m, netsim.Options{}).Explain(t.Context(), quorum.Votes{4, 2, 3}, Limits{}))
	var got []string
	for _, cause := range x.Causes[:2] {
		got = append(got, fmt.Sprint(m.Names(cause.Components), m.Names(cause.Sequence)))
	}
	if want := []string{"[a c] []", "[a b] [b a]"}; !slices.Equal(got, want) || !near(x.Causes[0].Share, 2.0/3, 0.01) {
		t.Errorf("got %q in %+v, want %q", got, x.Causes, want)
	}
}

func TestInterchangeableServersShareTheirGain(t *testing.T) {
	m, votes := model("sites: {a: 2, b: 2}"), quorum.Votes{2, 1, 1, 1}
	e := evaluator(t, galera, m, netsim.Options{})
	got := must(e.Explain(t.Context(), votes, Limits{})).Gains
	e.twins = nil
	want := must(e.Explain(t.Context(), votes, Limits{})).Gains
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return near(a, b, 1e-6) }) || near(got[0], got[1], 0.01) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCausesOutliveTheDeadline(t *testing.T) {
	m := model("sites: {a: 2, b: 2, c: 1}")
	e := evaluator(t, galera, m, netsim.Options{})
	must(e.Score(t.Context(), ones(m)))
	late, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	if x, err := e.Explain(late, ones(m), Limits{}); err != nil || len(x.Causes) == 0 || x.GainsExact {
		t.Errorf("got %+v and %v, want causes and estimated gains", x, err)
	}
}
