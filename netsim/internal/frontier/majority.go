package frontier

import (
	"context"
	"math"
	"slices"

	"quorate/netsim/internal/precise"
	"quorate/quorum"
)

// A Chance is the probability that some group holds over half of given votes.
type Chance struct {
	quorum.Score
	// Dropped bounds how much too low the availability is.
	Dropped float64
}

// A Tally sweeps one graph for given votes. Its entries are keyed by the sum of the
// inside servers' votes in place of their set, so there are far fewer of them. Sums
// that have reached a majority are merged, and those that no longer can are discarded.
// It is not safe for concurrent use.
type Tally struct {
	graph  *Graph
	order  []int
	budget Budget
	sweep  *sweep
}

// NewTally chooses the order of the sweep, which serves for any votes.
func NewTally(ctx context.Context, g *Graph, budget Budget) (*Tally, error) {
	order, err := chooseOrder(ctx, g, budget.Ordering)
	return &Tally{g, order, budget, newSweep(budget)}, err
}

// Chance sweeps the graph. It may drop any entry of a probability under floor.
func (t *Tally) Chance(ctx context.Context, v quorum.Votes, floor float64) (Chance, error) {
	return t.chance(ctx, majorityOf(v), floor)
}

// Unanimous returns the probability that one group holds all the servers.
func (t *Tally) Unanimous(ctx context.Context) (Chance, error) {
	n := t.graph.Servers
	return t.chance(ctx, ballot{slices.Repeat(quorum.Votes{1}, n), int64(n)}, 0)
}

// A ballot is votes, and how many of them a group needs. The zero value stands for a
// sweep that is keyed by sets.
type ballot struct {
	votes quorum.Votes
	need  int64
}

func majorityOf(v quorum.Votes) ballot { return ballot{v, quorum.Threshold(v.Total())} }

func (t *Tally) chance(ctx context.Context, b ballot, floor float64) (Chance, error) {
	p, err := newPlan(t.graph, t.order, b)
	if err != nil {
		return Chance{}, err
	}
	t.sweep.restart(floor)
	if err := t.sweep.run(ctx, p.steps); err != nil {
		return Chance{}, err
	}
	return t.sweep.chance(), nil
}

// chance reads a finished sweep, whose only entries are those with a majority.
func (s *sweep) chance() Chance {
	var won precise.Float
	for _, e := range s.finished() {
		won = won.Add(e.p)
	}
	score := quorum.Score{Availability: min(won.Float64(), 1), Unavailability: max(precise.Of(1).Sub(won).Float64(), 0)}
	return Chance{score, s.dropped * roundingAllowance}
}

// Savings holds, for each vertex, edge and domain of a graph, how much the availability
// would rise if it never failed. The figure is not given for one that is always down.
type Savings struct {
	Chance
	Vertices, Edges, Domains []float64
}

// Savings finds them all by one backward pass, as in reverse-mode differentiation. It
// gives each entry the probability of a majority from there on. The availability with
// one component perfect then needs only the step that decides that component.
//
// To bound memory it keeps every √n-th layer of n, and makes the others again. It skips
// the backward pass, and returns no savings, if the chance is not accurate enough.
func (t *Tally) Savings(ctx context.Context, v quorum.Votes, accurate func(Chance) bool) (*Savings, error) {
	p, err := newPlan(t.graph, t.order, majorityOf(v))
	if err != nil {
		return nil, err
	}
	s := t.sweep
	s.restart(0)
	segments := slices.Collect(slices.Chunk(p.steps, 1+int(math.Sqrt(float64(len(p.steps))))))
	checkpoints := make([]checkpoint, len(segments))
	for i, segment := range segments {
		checkpoints[i] = checkpoint{s.now.clone(), s.floor}
		if err := s.run(ctx, segment); err != nil {
			return nil, err
		}
	}
	g := t.graph
	all := make([]float64, len(g.Vertices)+len(g.Domains)+len(g.Edges))
	result := &Savings{Chance: s.chance()}
	if !accurate(result.Chance) {
		return result, nil
	}
	b := newBackward(s.now.clone(), all)
	for i, segment := range slices.Backward(segments) {
		s.now, s.floor = checkpoints[i].layer, checkpoints[i].floor
		layers := []layer{s.now.clone()}
		for _, step := range segment[:len(segment)-1] {
			s.advance(step)
			layers = append(layers, s.now.clone())
		}
		for j, step := range slices.Backward(segment) {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			b.retreat(layers[j], step)
		}
		checkpoints[i] = checkpoint{}
	}
	n := len(g.Vertices)
	result.Vertices, result.Domains, result.Edges = all[:n], all[n:n+len(g.Domains)], all[n+len(g.Domains):]
	return result, nil
}

// A checkpoint is all that is needed to take up a sweep again.
type checkpoint struct {
	layer layer
	floor float64
}

func (l *layer) clone() layer { return layer{slices.Clone(l.states), slices.Clone(l.entries)} }

// A backward pass stands at one layer.
type backward struct {
	layer
	future  []precise.Float // by entry: the probability of a majority from there on
	savings []float64       // by component, as operations number them
	index   map[pattern]int32
	expander
}

func newBackward(last layer, savings []float64) *backward {
	b := &backward{layer: last, future: make([]precise.Float, len(last.entries)), savings: savings, index: map[pattern]int32{}}
	for _, st := range last.states {
		for i := st.from; st.pattern.finished && i < st.to; i++ {
			b.future[i] = precise.Of(1)
		}
	}
	return b
}

// retreat moves to the layer before a step, and notes the savings of the step's components.
func (b *backward) retreat(before layer, s step) {
	clear(b.index)
	for i := range b.states {
		b.index[b.states[i].pattern] = int32(i)
	}
	future, won := b.pull(before, s)
	for i, op := range s.operations {
		if op.down.Float64() > 0 {
			perfect := s
			perfect.operations = slices.Clone(s.operations)
			perfect.operations[i].up, perfect.operations[i].down = precise.Of(1), precise.Float{}
			_, wonIfPerfect := b.pull(before, perfect)
			b.savings[op.component] = max(wonIfPerfect.Sub(won).Float64(), 0)
		}
	}
	b.layer, b.future = before, future
}

// pull returns the futures of the entries before a step, and the availability that they give.
func (b *backward) pull(before layer, s step) (future []precise.Float, won precise.Float) {
	future = make([]precise.Float, len(before.entries))
	for _, source := range before.states {
		for _, branch := range b.expand(source.pattern, s) {
			i, kept := b.index[branch.pattern]
			if !kept {
				continue
			}
			at, end := b.states[i].from, b.states[i].to
			for from := source.from; from < source.to; from++ {
				key := min(before.entries[from].key+branch.added, s.most)
				for at < end && b.entries[at].key < key {
					at++
				}
				if at < end && b.entries[at].key == key {
					future[from] = future[from].Add(b.future[at].Mul(branch.factor))
				}
			}
		}
	}
	for i, e := range before.entries {
		won = won.Add(e.p.Mul(future[i]))
	}
	return future, won
}
