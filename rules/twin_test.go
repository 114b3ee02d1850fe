package rules_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"quorate/internal/testkit/naive"
	"quorate/netsim"
	"quorate/rules"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// randomStory fails and repairs one or two components at a time, and keeps most of them up.
func randomStory(rng *rand.Rand, m *netsim.Model, length int) []rules.Event {
	var down []netsim.ID
	events := make([]rules.Event, length)
	for i := range events {
		if rng.IntN(5) < len(down) {
			rng.Shuffle(len(down), func(i, j int) { down[i], down[j] = down[j], down[i] })
			cut := max(len(down)-1-rng.IntN(4)/3, 0)
			events[i].Repair, down = slices.Clone(down[cut:]), down[:cut]
			continue
		}
		for range 1 + rng.IntN(4)/3 {
			id := netsim.ID(rng.IntN(len(m.Components)))
			if rng.IntN(2) == 0 {
				id = netsim.ID(rng.IntN(len(m.Servers())))
			}
			if !slices.Contains(down, id) {
				events[i].Fail, down = append(events[i].Fail, id), append(down, id)
			}
		}
	}
	return events
}

func TestEachRuleAgreesWithItsNaiveTwin(t *testing.T) {
	for _, kind := range naive.Kinds {
		t.Run(kind, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 2))
			for range naive.Count(1000) {
				c := naive.Random(rng, kind, 0, 0)
				events := randomStory(rng, c.Model, 16)
				observer := netsim.NewObserver(c.Model)
				_, twin := c.Step(naive.Cluster{}, observer.State())
				for i, d := range must(rules.New(c.Rule, c.Model)).Play(c.Votes, events) {
					for _, id := range events[i].Fail {
						observer.Fail(id)
					}
					for _, id := range events[i].Repair {
						observer.Repair(id)
					}
					var want []int
					want, twin = c.Step(twin, observer.State())
					loss := c.Loss(observer.State(), want)
					if !slices.Equal(slices.Collect(d.Serving.Members()), want) || math.Abs(1-d.Share-loss) > 1e-12 || d.Why == "" || !d.Certain.SubsetOf(d.Serving) {
						t.Fatalf("after %v: got %+v, want %v serving and a loss of %v, under %s", events[:i+1], d, want, loss, c)
					}
					if d.SplitBrain && !c.Rule.Corosync.TwoNode && !c.Rule.Corosync.LastManStanding && !c.Rule.Corosync.AutoTieBreaker {
						t.Fatalf("after %v: split brain under %s", events[:i+1], c)
					}
				}
			}
		})
	}
}
