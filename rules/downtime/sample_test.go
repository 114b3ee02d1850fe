package downtime

import (
	"math"
	"math/rand/v2"
	"testing"

	"quorate/internal/testkit/naive"
	"quorate/netsim"
	"quorate/rules"
)

// Each sample has a fiftieth of the usual work, which makes the intervals harder to get right.
func TestSampledIntervalsCoverTheExactValue(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	covered, tried, narrow := 0, 0, 0
	for i := 0; tried < naive.Count(200); i++ {
		c := naive.Random(rng, naive.Kinds[i%len(naive.Kinds)], 9, []float64{1e-4, 1e-2, 0.1}[i%3])
		cluster, n := must(rules.New(c.Rule, c.Model)), newNetwork(c.Model)
		v := cluster.With(c.Votes)
		want, _, _ := n.exact(t.Context(), v, cluster.Remembers(), coarse/10)
		if want.Unavailability == 0 || want.Unavailability > 0.2 {
			continue
		}
		n.sampleWork /= 50
		got, _, err := n.sample(t.Context(), v, cluster.Remembers(), uint64(i))
		if tried++; err == nil && math.Abs(got.Unavailability-want.Unavailability) <= got.Margin {
			covered++
		}
		if got.Margin < 0.25*want.Unavailability {
			narrow++
		}
	}
	t.Logf("of %d intervals, %d cover the exact value and %d are narrow", tried, covered, narrow)
	if share := float64(covered) / float64(tried); share < 0.92 || share > 0.99 || 10*narrow < 9*tried {
		t.Error("about 95% should cover it, and nearly all be narrow")
	}
}

func TestSamplingSeesRareOutages(t *testing.T) {
	m := threeSites(3, 1e-5, true)
	want := must(evaluator(t, galera, m, netsim.Options{}).Score(t.Context(), ones(m)))
	got := must(evaluator(t, galera, m, netsim.Options{Method: netsim.Sample, Seed: 1}).Score(t.Context(), ones(m)))
	if want.Unavailability > 1e-9 || got.Method != netsim.Sample || math.Abs(got.Unavailability-want.Unavailability) > 2*got.Margin || got.Margin > 0.05*want.Unavailability {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

// When a and b are both down, Galera waits for both repairs. The later of two fixed repairs
// comes sooner than the later of two exponential ones.
func TestSamplingFollowsTheDistributions(t *testing.T) {
	m := model("servers: [a, b, c]\ndefaults: {server: {mttf: 100000h, mttr: 10h, repair: fixed}}")
	chain := must(evaluator(t, galera, m, netsim.Options{}).Score(t.Context(), ones(m)))
	if len(chain.Warnings) != 1 {
		t.Errorf("the chain must say that it ignores the distributions: %q", chain.Warnings)
	}
	// Six ordered pairs each begin an outage at the rate p/mttf, and it lasts for one repair.
	got := must(evaluator(t, galera, m, netsim.Options{Method: netsim.Sample}).Score(t.Context(), ones(m)))
	if want := 6 * 1e-4 * 1e-4; math.Abs(got.Unavailability-want) > 2*got.Margin {
		t.Errorf("got %+v, want %v", got, want)
	}

	// Under wait_for_all the outage lasts until both are back: one fixed repair, or on
	// average one and a half exponential ones.
	waits := rules.Rule{Name: rules.Corosync, Corosync: rules.CorosyncOptions{WaitForAll: true}}
	chain = must(evaluator(t, waits, m, netsim.Options{}).Score(t.Context(), ones(m)))
	got = must(evaluator(t, waits, m, netsim.Options{Method: netsim.Sample}).Score(t.Context(), ones(m)))
	if !near(chain.Unavailability, 9e-8, 0.01) || math.Abs(got.Unavailability-6e-8) > 2*got.Margin {
		t.Errorf("got %v by the chain and %v by sampling, want 9e-8 and 6e-8", chain.Unavailability, got.Unavailability)
	}
}
