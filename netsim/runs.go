package netsim

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"runtime"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"quorate/internal/read/input"
	"quorate/netsim/internal/precise"
	"quorate/quorum"
)

const (
	// runCount is the number of independent runs. It is fixed, so that the result does
	// not depend on the number of threads.
	runCount = 32
	// studentT is the 97.5% quantile of Student's t with runCount − 1 degrees of freedom.
	studentT = 2.0395134463964077
	// mostGroups bounds the groups of one run, and with that the memory.
	mostGroups = 1 << 18
	// checkEvery is how many events or samples pass between looks at the context.
	checkEvery = 1 << 12
)

var errTooManyGroups = input.Invalidf("one run met over %d different groups, too many to keep; give a shorter netsim.Options.Duration", mostGroups)

// stream returns one of the independent sources of random numbers that a seed stands for.
func stream(seed uint64, number int) *rand.Rand {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], seed)
	binary.LittleEndian.PutUint64(key[8:], uint64(number))
	mixer := rand.NewChaCha8(key)
	return rand.New(rand.NewPCG(mixer.Uint64(), mixer.Uint64()))
}

// A tally adds up the weight, such as time, with which each group is seen.
type tally struct {
	index  map[quorum.Set]int
	sums   []precise.Float
	weight precise.Float
}

func newTally() *tally { return &tally{index: map[quorum.Set]int{}} }

func (t *tally) add(parts []Part, weight float64) {
	t.weight = t.weight.Add(precise.Of(weight))
	for _, part := range parts {
		t.addGroup(part.Servers, weight*part.Share)
	}
}

func (t *tally) addGroup(s quorum.Set, weight float64) {
	i, known := t.index[s]
	if !known {
		i = len(t.sums)
		t.index[s] = i
		t.sums = append(t.sums, precise.Float{})
	}
	t.sums[i] = t.sums[i].Add(precise.Of(weight))
}

// check returns the reason to stop a run, if there is one.
func (t *tally) check(ctx context.Context) error {
	if len(t.sums) > mostGroups {
		return errTooManyGroups
	}
	return ctx.Err()
}

// table divides by the weight that was seen, not by what was expected. One minus an
// availability is then the weight of the outages, however small, and holds no other noise.
func (t *tally) table(servers []string) *quorum.Table {
	groups := make([]quorum.Group, len(t.sums))
	for set, i := range t.index {
		groups[i] = quorum.Group{Set: set, P: t.sums[i].Over(t.weight)}
	}
	return quorum.NewTable(servers, groups)
}

// meanOfRuns makes the independent runs in parallel, and returns their mean.
func meanOfRuns(ctx context.Context, m *Model, o Options, run func(context.Context, int, *rand.Rand) (*tally, error)) (*Estimate, error) {
	servers := m.Servers()
	e := &Estimate{Resolution: roundingError, runs: make([]*quorum.Table, runCount)}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(o.Threads, runtime.GOMAXPROCS(0)))
	for i := range runCount {
		group.Go(func() error {
			t, err := run(ctx, i, stream(o.Seed, i))
			if err == nil {
				e.runs[i] = t.table(servers)
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	e.Table, e.Margins = pooled(e.runs)
	return e, nil
}

// pooled returns the mean of the runs, and the margin of each of its groups.
func pooled(runs []*quorum.Table) (*quorum.Table, []float64) {
	total := newTally()
	for _, run := range runs {
		total.add(nil, 1)
		for _, g := range run.Groups {
			total.addGroup(g.Set, g.P)
		}
	}
	table := total.table(runs[0].Servers)
	margins := make([]float64, len(table.Groups))
	var values [runCount]float64
	var next [runCount]int
	for i, g := range table.Groups {
		for r, run := range runs {
			values[r] = 0
			for ; next[r] < len(run.Groups) && run.Groups[next[r]].Set <= g.Set; next[r]++ {
				values[r] = run.Groups[next[r]].P
			}
		}
		margins[i] = margin(values[:])
	}
	return table, margins
}

// margin returns the half-width of the 95% confidence interval of the mean of the runs.
func margin(values []float64) float64 {
	return studentT * math.Sqrt(max(stat.Variance(values, nil), 0)/runCount)
}
