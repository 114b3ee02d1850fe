package balance

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"quorate/analysis/construct"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func only(reads *big.Rat) []Fraction { return []Fraction{{reads, integer(1)}} }

// The figures are those of the tutorial of quoracle.
func TestTwoRowsOfThree(t *testing.T) {
	rows := quorum.ReadWrite{Reads: &quorum.System{Elements: testkit.Names(6), Quorums: []quorum.Subset{quorum.Span(0, 3), quorum.Span(3, 6)}}}
	uneven := slices.Repeat([]quorum.Capacity{{Read: integer(10_000), Write: integer(1000)}, {Read: integer(5000), Write: integer(500)}}, 3)
	seconds := []time.Duration{time.Second, 2 * time.Second, 3 * time.Second, 4 * time.Second, 5 * time.Second, 6 * time.Second}
	for _, c := range []struct {
		options Options
		measure Measure
		want    string
	}{
		{Options{ReadFraction: only(big.NewRat(1, 4))}, MinLoad, "3/8"},
		{Options{ReadFraction: only(integer(1)), Capacity: uneven}, MinLoad, "1/10000"},
		{Options{Capacity: uneven}, MinLoad, "23/90000"},
		{Options{ReadFraction: only(integer(0)), Capacity: uneven}, MinLoad, "1/2000"},
		{Options{Capacity: uneven, Latency: seconds}, MinLatency, "3500"},
		{Options{Capacity: uneven, Latency: seconds}, MinNetwork, "5/2"},
		{Options{ReadFraction: only(integer(0)), Capacity: uneven, Resilience: 1}, MinLoad, "1/1000"},
	} {
		c.options.Minimize = c.measure
		p, err := Optimize(t.Context(), rows, c.options)
		if err != nil {
			t.Fatal(err)
		}
		if got := p.Exact.of(c.measure).RatString(); got != c.want || !p.Feasible || !p.Intersecting {
			t.Errorf("%+v: got %s in %+v, want %s", c.options, got, p, c.want)
		}
	}
}

func randomWorkload(rng *rand.Rand) (quorum.ReadWrite, Options) {
	n := 2 + rng.IntN(5)
	rw := testkit.RandomReadWrite(rng, n)
	o := Options{Minimize: measures[rng.IntN(3)], Resilience: rng.IntN(5) / 3}
	for range 1 + rng.IntN(3) {
		o.ReadFraction = append(o.ReadFraction, Fraction{big.NewRat(rng.Int64N(11), 10), integer(1 + rng.IntN(4))})
	}
	for range n {
		o.Capacity = append(o.Capacity, quorum.Capacity{Read: integer(1 + rng.IntN(9)), Write: big.NewRat(1+rng.Int64N(9), 2)})
		o.Latency = append(o.Latency, time.Duration(rng.IntN(9))*time.Millisecond)
	}
	// The odd denominators keep a limit away from the border of what can be met.
	if rng.IntN(3) == 0 {
		o.MinCapacity = big.NewRat(1+rng.Int64N(6000), 1009)
	}
	if rng.IntN(3) == 0 {
		o.MaxLatency = big.NewRat(2019+rng.Int64N(6000), 1009)
	}
	if rng.IntN(3) == 0 {
		o.MaxNetwork = big.NewRat(1010+rng.Int64N(3000), 1009)
	}
	return rw, o
}

// resilientSets lists, by trying every set, the minimal ones that outlive some failures.
func resilientSets(quorums []quorum.Subset, n, failures int) []quorum.Subset {
	return testkit.Minimal(slices.DeleteFunc(testkit.Subsets(n), func(set quorum.Subset) bool {
		return slices.ContainsFunc(testkit.Subsets(n), func(failed quorum.Subset) bool {
			return failed.Len() <= failures && !slices.ContainsFunc(quorums, func(q quorum.Subset) bool { return q.Within(set.Minus(failed)) })
		})
	}))
}

// gonumWorkload writes the whole program out, and solves it with gonum's simplex method.
func gonumWorkload(sets [2][]quorum.Subset, o Options) (float64, error) {
	columns := len(sets[read]) + len(sets[write]) + len(o.ReadFraction)
	vector := func(ofSet func(operation, quorum.Subset) float64) []float64 {
		var v []float64
		for op, family := range sets {
			for _, set := range family {
				v = append(v, ofSet(operation(op), set))
			}
		}
		return append(v, make([]float64, len(o.ReadFraction))...)
	}
	costs := map[Measure][]float64{
		MinLoad: make([]float64, columns),
		MinLatency: vector(func(op operation, s quorum.Subset) float64 {
			return rounded(o.meanShare(op)) * o.slowest(s).Seconds() * 1000
		}),
		MinNetwork: vector(func(op operation, s quorum.Subset) float64 { return rounded(o.meanShare(op)) * float64(s.Len()) }),
	}
	var rows [][]float64
	var limits []float64
	for _, op := range []operation{read, write} {
		rows = append(rows, vector(func(own operation, _ quorum.Subset) float64 { return float64(1 - (own ^ op)) }))
		limits = append(limits, 1)
	}
	for k, f := range o.ReadFraction {
		at := columns - len(o.ReadFraction) + k
		costs[MinLoad][at] = rounded(f.Weight)
		for i, c := range o.Capacity {
			unit := [2]float64{rounded(f.Reads) / rounded(c.Read), (1 - rounded(f.Reads)) / rounded(c.Write)}
			load := vector(func(op operation, s quorum.Subset) float64 {
				return unit[op] * float64(s.Intersect(quorum.SubsetOf(i)).Len())
			})
			load[at] = -1
			// Tiny, unequal limits keep gonum's method from cycling.
			rows, limits = append(rows, load), append(limits, 1e-9*float64(len(rows)))
		}
	}
	for _, m := range measures {
		if limit := o.limits()[m]; limit != nil {
			rows, limits = append(rows, costs[m]), append(limits, rounded(limit))
		}
	}
	slacks := len(rows) - 2 // the first two rows are equations
	a := mat.NewDense(len(rows), columns+slacks, nil)
	for i, row := range rows {
		if copy(a.RawRowView(i), row); i >= 2 {
			a.Set(i, columns+i-2, 1)
		}
	}
	value, _, err := lp.Simplex(append(slices.Clone(costs[o.Minimize]), make([]float64, slacks)...), a, limits, 1e-10, nil)
	return value, err
}

func TestWorkloadsAgainstGonum(t *testing.T) {
	compared, infeasible := 0, 0
	for seed := range 400 {
		rw, options := randomWorkload(testkit.Rand(seed))
		p, err := Optimize(t.Context(), rw, options)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		n := len(p.Elements)
		o, _ := options.completed(n)
		reads, writes := testkit.ReadsAndWrites(rw)
		sets := [2][]quorum.Subset{resilientSets(reads, n, o.Resilience), resilientSets(writes, n, o.Resilience)}
		want, err := 0.0, lp.ErrInfeasible
		if len(sets[read]) > 0 && len(sets[write]) > 0 {
			want, err = gonumWorkload(sets, o)
		}
		switch {
		case errors.Is(err, lp.ErrInfeasible):
			if infeasible++; p.Feasible {
				t.Errorf("seed %d: the limits are met, and gonum finds that they cannot be", seed)
			}
			checkNearest(t, rw, options, p)
		case err != nil: // gonum gave up on a degenerate program
		case !p.Feasible || math.Abs(rounded(p.Exact.of(o.Minimize))-want) > 1e-5:
			t.Errorf("seed %d: got %v (feasible: %v), want %v", seed, p.Exact.of(o.Minimize), p.Feasible, want)
		default:
			compared++
		}
	}
	if t.Logf("%d optima and %d infeasible", compared, infeasible); compared < 150 || infeasible < 50 {
		t.Error("too few cases were compared")
	}
}

// checkNearest tests that each suggestion can be met, and that none of its limits can be tightened.
func checkNearest(t *testing.T, rw quorum.ReadWrite, given Options, p *Plan) {
	t.Helper()
	for _, n := range p.Nearest {
		o := given
		o.Resilience = p.Resilience
		var changed []*big.Rat
		for limit, value := range map[**big.Rat]*float64{&o.MinCapacity: n.MinCapacity, &o.MaxLatency: n.MaxLatency, &o.MaxNetwork: n.MaxNetwork} {
			if value != nil {
				*limit, _ = new(big.Rat).SetString(big.NewFloat(*value).Text('g', 10))
				changed = append(changed, *limit)
			}
		}
		if again, err := Optimize(t.Context(), rw, o); err != nil || !again.Feasible {
			t.Fatalf("the suggestion %+v cannot be met: %v", n, err)
		}
		for _, limit := range changed {
			factor := big.NewRat(99, 100)
			if limit == o.MinCapacity {
				factor.Inv(factor)
			}
			limit.Mul(limit, factor)
			if again, err := Optimize(t.Context(), rw, o); err != nil || again.Feasible {
				t.Fatalf("the suggestion %+v is not the nearest: %v", n, err)
			}
			limit.Quo(limit, factor)
		}
	}
}

func TestOneFamilyHasTheLoadOfAnalyze(t *testing.T) {
	for seed := range 100 {
		sys := testkit.RandomSystem(testkit.Rand(seed), 2+seed%7)
		want, err := Analyze(t.Context(), sys)
		if err != nil {
			t.Fatal(err)
		}
		both := quorum.ReadWrite{Reads: sys, Writes: sys}
		if p, err := Optimize(t.Context(), both, Options{}); err != nil || p.Exact.Load.Cmp(want.Exact.Load) != 0 {
			t.Fatalf("seed %d: got %+v and %v, want the load %v", seed, p, err, want.Exact.Load)
		}
		f, err := Score(t.Context(), both, want.Strategy, want.Strategy, Options{})
		if err != nil || f.Exact.Ratio.Cmp(want.Exact.Ratio) != 0 || f.Exact.Network.Cmp(want.Exact.OWAQS) != 0 {
			t.Fatalf("seed %d: the best strategy scores %+v and %v, want %+v", seed, f, err, want.Exact)
		}
	}
}

func TestBadWorkloads(t *testing.T) {
	sys := quorum.VotingSystem(testkit.Names(3), quorum.Votes{1, 1, 1})
	both := quorum.ReadWrite{Reads: sys, Writes: sys}
	for _, o := range []Options{
		{ReadFraction: []Fraction{{}}}, {ReadFraction: only(integer(2))}, {Resilience: -1}, {Minimize: "cost"}, {Minimize: MinLatency},
		{Capacity: make([]quorum.Capacity, 3)}, {Latency: []time.Duration{1}}, {MinCapacity: new(big.Rat)}, {MaxNetwork: integer(-1)},
	} {
		if _, err := Optimize(t.Context(), both, o); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%+v: got %v", o, err)
		}
	}
	for _, rw := range []quorum.ReadWrite{{}, {Reads: sys, Writes: quorum.VotingSystem([]string{"x"}, quorum.Votes{1})}} {
		if _, err := Optimize(t.Context(), rw, Options{}); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%+v: got %v", rw, err)
		}
	}
	for _, s := range []Strategy{nil, {{Set: quorum.SubsetOf(0), Exact: integer(1)}}, {{Set: sys.All()}}, {{Set: quorum.Span(0, 4), Exact: integer(1)}}} {
		if _, err := Score(t.Context(), both, s, s, Options{}); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%+v: got %v", s, err)
		}
	}
}

func BenchmarkOptimize(b *testing.B) {
	for _, name := range []string{"majority:9", "majority:31", "grid:6", "fpp:7"} {
		sys, err := construct.System(name)
		if err != nil {
			b.Fatal(err)
		}
		rng, o := testkit.Rand(1), Options{ReadFraction: only(big.NewRat(9, 10))}
		for range sys.Elements {
			o.Capacity = append(o.Capacity, quorum.Capacity{Read: integer(1000 * (1 + rng.IntN(9))), Write: integer(100 * (1 + rng.IntN(9)))})
			o.Latency = append(o.Latency, time.Duration(1+rng.IntN(200))*time.Millisecond)
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Optimize(b.Context(), quorum.ReadWrite{Reads: sys, Writes: sys}, o); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
