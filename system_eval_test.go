package quorate

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"quorate/analysis"
	"quorate/analysis/construct"
	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

// splittingModel returns a model of a few servers on a random tree with a spare link, in
// which every component can fail. One in three has servers alone.
func splittingModel(rng *rand.Rand, names []string) *netsim.Model {
	m := &netsim.Model{}
	add := func(c netsim.Component) {
		c.Failure.Down = 0.02 + 0.3*rng.Float64()
		m.Components = append(m.Components, c)
	}
	for _, name := range names {
		add(netsim.Component{Name: name, Kind: netsim.Server})
	}
	if rng.IntN(3) == 0 {
		return m
	}
	for i := 1; i <= len(names); i++ {
		a, b := min(i, len(names)-1), rng.IntN(min(i, len(names)-1))
		add(netsim.Component{Name: fmt.Sprint("link", i), Kind: netsim.Link, Ends: [2]netsim.ID{netsim.ID(a), netsim.ID(b)}})
	}
	if rng.IntN(2) == 0 {
		add(netsim.Component{Name: "rack", Kind: netsim.Domain, Members: []netsim.ID{0, 1}})
	}
	return m
}

// tryEveryState returns the unavailability of some quorums, and their minimal fatal sets.
// The servers are found by name.
func tryEveryState(m *netsim.Model, elements []string, quorums []quorum.Subset) (down float64, fatal []string) {
	stopped := make([]bool, 1<<len(m.Components))
	for state := range stopped {
		var failed []netsim.ID
		p, minimal := 1.0, true
		for id, c := range m.Components {
			if state>>id&1 == 0 {
				p *= 1 - c.Failure.Down
				continue
			}
			failed, p, minimal = append(failed, netsim.ID(id)), p*c.Failure.Down, minimal && !stopped[state&^(1<<id)]
		}
		stopped[state] = !slices.ContainsFunc(m.Groups(failed), func(group quorum.Set) bool {
			held := testkit.SubsetNamed(elements, group.Names(m.Servers()))
			return slices.ContainsFunc(quorums, func(q quorum.Subset) bool { return q.Within(held) })
		})
		if stopped[state] {
			down += p
		}
		if stopped[state] && minimal {
			fatal = append(fatal, strings.Join(m.Names(failed), "+"))
		}
	}
	slices.Sort(fatal)
	return down, fatal
}

func TestSystemsAgainstEveryState(t *testing.T) {
	beyondTables := 0
	for seed := range 100 {
		rng := testkit.Rand(seed)
		system := testkit.RandomReadWrite(rng, 2+seed%4)
		names := slices.Clone(system.Elements())
		rng.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
		m := splittingModel(rng, names)
		got, err := EvaluateSystem(t.Context(), &Input{Model: m}, system, EvalOptions{})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		evaluations := []*Evaluation{got.Reads, got.Writes}
		if got.Evaluation != nil {
			evaluations = []*Evaluation{got.Evaluation, got.Evaluation}
		}
		reads, writes := testkit.ReadsAndWrites(system)
		for i, quorums := range [][]quorum.Subset{reads, writes} {
			e := evaluations[i]
			var sets []string
			for _, set := range e.FatalSets {
				sets = append(sets, strings.Join(set, "+"))
			}
			slices.Sort(sets)
			down, fatal := tryEveryState(m, system.Elements(), quorums)
			if math.Abs(e.Unavailability-down) > 1e-8*down || !e.Complete || !slices.Equal(sets, fatal) {
				t.Fatalf("seed %d, family %d: got %v and %v, want %v and %v", seed, i, e.Unavailability, sets, down, fatal)
			}
			for _, gain := range e.Improvements[:min(len(e.Improvements), 1)] {
				without, _ := tryEveryState(m.WithDown(func(id netsim.ID) float64 {
					return map[bool]float64{false: m.Components[id].Failure.Down}[m.Components[id].Name == gain.Component]
				}), system.Elements(), quorums)
				if math.Abs(gain.Saves-(down-without)) > 1e-8*down {
					t.Fatalf("seed %d, family %d: got %+v, want %v", seed, i, gain, down-without)
				}
			}
			if slices.ContainsFunc(quorums, func(q quorum.Subset) bool { return !q.Meets(quorums[0]) }) {
				beyondTables++
			}
		}
	}
	if beyondTables < 20 {
		t.Errorf("only %d families have quorums that do not meet", beyondTables)
	}
}

func namedSystem(t *testing.T, name string) quorum.ReadWrite {
	t.Helper()
	sys, err := construct.System(name)
	if err != nil {
		t.Fatal(err)
	}
	return quorum.ReadWrite{Reads: sys, Writes: sys}
}

// holdsALine returns the probability that some points of the Fano plane hold a line, if each
// is among them with the probability p. Of the sets of 3 and 4 points, 7 and 28 do.
func holdsALine(p float64) (sum float64) {
	for size, count := range []float64{3: 7, 28, 21, 7, 1} {
		sum += count * math.Pow(p, float64(size)) * math.Pow(1-p, float64(7-size))
	}
	return sum
}

func TestSystemsOnEveryKindOfInput(t *testing.T) {
	const up = 0.9
	fano := holdsALine(up)
	table := &Input{Estimate: &netsim.Estimate{Method: netsim.Given, Table: testkit.IndependentTable(slices.Repeat([]float64{up}, 7))}}
	e, err := EvaluateSystem(t.Context(), table, namedSystem(t, "fpp:2"), EvalOptions{})
	if err != nil || math.Abs(e.Availability-fano) > 1e-12 || len(e.FatalSets) != 7 || len(e.FatalSets[6]) != 3 {
		t.Errorf("on a table got %+v and %v, want %v and the seven lines", e, err, fano)
	}
	_, err = EvaluateSystem(t.Context(), table, quorum.ReadWrite{Reads: namedSystem(t, "threshold:7,3").Reads}, EvalOptions{})
	if !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), "read quorums") {
		t.Errorf("reads that can succeed in two groups gave %v on a table", err)
	}

	// The link is cut for a tenth of the time, when both sides can read. Then a is down for
	// as long, and then both are.
	network, err := netsim.ReadModel("m.yaml", []byte("servers: [a, b]\nlinks: [[a, b]]"))
	if err != nil {
		t.Fatal(err)
	}
	log, err := netsim.ReadLog("log.csv", []byte("server,start,end\na--b,0,10\na,20,40\nb,30,40\n"),
		netsim.LogOptions{Model: network, From: "0", Until: "100", Epsilon: new(0.0)})
	if err != nil {
		t.Fatal(err)
	}
	e, err = EvaluateSystem(t.Context(), &Input{Log: log}, quorum.ReadWrite{Reads: namedSystem(t, "threshold:2,1").Reads}, EvalOptions{})
	if err != nil || math.Abs(e.Reads.Availability-0.9) > 1e-12 || math.Abs(e.Writes.Availability-0.7) > 1e-12 {
		t.Errorf("on a log got %+v and %v, want 0.9 for reads and 0.7 for writes", e, err)
	}
}

func TestALargeSystemOnIndependentServers(t *testing.T) {
	// A Fano plane stops if the failed points hold a line, and each point here is such a plane.
	m := &netsim.Model{}
	for _, name := range testkit.Names(49) {
		m.Components = append(m.Components, netsim.Component{Name: name, Failure: netsim.Failure{Down: 0.001}})
	}
	e, err := EvaluateSystem(t.Context(), &Input{Model: m}, namedSystem(t, "fpp:2*fpp:2"), EvalOptions{Limits: analysis.Limits{MaxSets: 2401}})
	if err != nil {
		t.Fatal(err)
	}
	if want := holdsALine(holdsALine(0.001)); math.Abs(e.Unavailability/want-1) > 1e-12 || e.Source.Method != netsim.Exact || len(e.FatalSets) != 2401 || !e.Complete {
		t.Errorf("got %v by %s with %d fatal sets, want exactly %v and all 2401", e.Unavailability, e.Source.Method, len(e.FatalSets), want)
	}
	e, err = EvaluateSystem(t.Context(), &Input{Model: m}, namedSystem(t, "majority:49"), EvalOptions{Limits: analysis.Limits{MaxSets: 10}})
	if err != nil || len(e.FatalSets) != 10 || e.Complete || e.CompleteUpTo != 24 || e.UnlistedShare == 0 {
		t.Errorf("a list that is cut short gave %+v and %v", e.Evaluation, err)
	}
}
