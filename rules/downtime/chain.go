package downtime

import (
	"context"
	"math"

	"quorate/rules"
)

const (
	// maxChainMoves keeps a chain within about half a second. One that is to be exact is
	// allowed wholeChainMoves, which need about 400 MB.
	maxChainMoves   = 2 << 20
	wholeChainMoves = 24 << 20
	// growth is about how many times as large the chain on the next list of states is.
	growth = 5
	// prunedBelow is the probability, relative to the least likely listed state, under
	// which a node is not followed further.
	prunedBelow = 0.02
)

// A chain is the continuous-time Markov chain whose nodes are pairs of a state of the
// components and a memory, for exponential times to failure and to repair.
//
// The probability of each state is known, so the unknowns are the probabilities of the
// memories given the state. The components' process is reversible (Kelly, "Reversibility
// and Stochastic Networks", §1.2), so the chance of having come from a neighbouring state
// equals that of going there next. Hence
//
//	given(x, m) = Σ back(y → x) · given(y, m′)  over the (y, m′) that lead to (x, m),
//
// and given is 1 for the one memory of a state in which the cluster is whole.
//
// An episode that leaves the listed states, or reaches a pruned node, is not followed
// further. Each given is then a lower bound, and what the givens of a state lack of 1 is
// exactly the time that is left out. That is the finite state projection of Munsky and
// Khammash ("The finite state projection algorithm for the solution of the chemical master
// equation"), applied to one episode.
type chain struct {
	list  *likelyStates
	nodes []node
	// targets holds, for each followed node, the node that each move of its state leads
	// to, or sink.
	targets   []int32
	order     []int32   // the followed nodes that are not whole, as they were found
	source    []float64 // by node: what flows in from whole nodes
	given     []float64 // by node
	whole     outcome
	solved    bool // nothing that matters is still in flow
	sweeps    int  // made so far
	decisions int  // those of the rule that building took
}

type node struct {
	state, memory int32
	targets       int32 // the index of the first, or notFollowed
	outcome       outcome
}

const (
	sink        = 0 // the node that stands for all whole states
	notFollowed = -1
)

// measureChain scores a rule with memory on some states. It also reports whether a chain
// on more states would fit.
func (n *network) measureChain(ctx context.Context, v *rules.Voting, list *likelyStates) (m measurement, more bool, err error) {
	c, err := n.solveChain(ctx, v, list)
	if err != nil {
		return m, false, err
	}
	t, dropped := c.tally(n.whole)
	m.Figures = exactFigures(t, dropped, "exact steady state of the model's Markov chain")
	m.outages = func(visit outageVisitor) { c.visitOutages(n, visit) }
	m.work = c.work()
	return m, growth*len(c.targets) <= maxChainMoves && growth*m.work <= 3*maxChainMoves, nil
}

// work returns what building and solving the chain took, in steps of about 300 ns.
func (c *chain) work() int { return len(c.targets)*(32+c.sweeps)/32 + 2*c.decisions }

func (n *network) solveChain(ctx context.Context, v *rules.Voting, list *likelyStates) (*chain, error) {
	n.link(list)
	b := chainBuilder{
		chain: &chain{list: list, nodes: []node{sink: {targets: notFollowed}}}, network: n, voting: v,
		numbers: map[rules.Memory]int32{}, steps: map[[2]int32]stepResult{}, index: map[[2]int32]int32{}, inflow: []float64{sink: 0},
	}
	if err := b.build(ctx); err != nil {
		return nil, err
	}
	return b.chain, b.solve(ctx)
}

// A chainBuilder finds the nodes of a chain, breadth first from the whole states.
type chainBuilder struct {
	*chain
	network  *network
	voting   *rules.Voting
	memories []rules.Memory
	numbers  map[rules.Memory]int32
	steps    map[[2]int32]stepResult // by view and memory before
	index    map[[2]int32]int32      // the nodes by state and memory
	inflow   []float64               // by node: a first estimate of given, from below
}

type stepResult struct {
	outcome outcome
	memory  int32
}

func (b *chainBuilder) build(ctx context.Context) error {
	var settled rules.Memory
	b.whole, settled = b.network.settled(b.voting)
	start := b.number(settled)
	for i, s := range b.list.states {
		if s.view == b.network.whole {
			for _, m := range b.list.moves[i] {
				b.arrive(m.to, start, m.back)
			}
		}
	}
	b.source = append(b.source, b.inflow...)

	limit := maxChainMoves
	if b.list.threshold == 0 && len(b.network.risks) <= exactChainRisks {
		limit = wholeChainMoves
	}
	for next := 0; next < len(b.order); next++ { //nolint:intrange // the order grows meanwhile
		if len(b.targets) > limit {
			for _, i := range b.order[next:] {
				b.nodes[i].targets = notFollowed
			}
			b.order = b.order[:next]
			break
		}
		if next%cancelInterval == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		i := b.order[next]
		b.nodes[i].targets = int32(len(b.targets))
		from := b.nodes[i]
		for _, m := range b.list.moves[from.state] {
			b.targets = append(b.targets, b.arrive(m.to, from.memory, m.back*b.inflow[i]))
		}
	}
	b.source = append(b.source, make([]float64, len(b.nodes)-len(b.source))...)
	return nil
}

func (b *chainBuilder) number(m rules.Memory) int32 {
	number, known := b.numbers[m]
	if !known {
		number, b.memories = int32(len(b.memories)), append(b.memories, m)
		b.numbers[m] = number
	}
	return number
}

// arrive returns the node that a memory comes to in a state. It queues that node once
// enough has flowed into it.
func (b *chainBuilder) arrive(state, before int32, flow float64) int32 {
	s := &b.list.states[state]
	if s.view == b.network.whole {
		return sink
	}
	step, known := b.steps[[2]int32{int32(s.view), before}]
	if !known {
		o, after := b.network.step(b.voting, b.memories[before], s.view)
		step, b.decisions = stepResult{o, b.number(after)}, b.decisions+1
		b.steps[[2]int32{int32(s.view), before}] = step
	}
	i, known := b.index[[2]int32{state, step.memory}]
	if !known {
		i = int32(len(b.nodes))
		b.nodes, b.inflow = append(b.nodes, node{state, step.memory, notFollowed, step.outcome}), append(b.inflow, 0)
		b.index[[2]int32{state, step.memory}] = i
	}
	b.inflow[i] += flow
	if b.nodes[i].targets == notFollowed && b.inflow[i]*s.p >= prunedBelow*b.list.threshold {
		b.nodes[i].targets, b.order = 0, append(b.order, i) // build sets the index
	}
	return i
}

// tally adds up the nodes, and returns the probability that is left out.
func (c *chain) tally(whole view) (t tally, dropped float64) {
	known := make([]float64, len(c.list.states))
	for i, n := range c.nodes[1:] {
		given := c.given[i+1]
		known[n.state] += given
		t.add(n.outcome, given*c.list.states[n.state].p)
	}
	// A state's givens miss 1 by rounding too, and by more in a stiff chain. If the chain is
	// whole and solved, nothing else makes them miss it.
	sumError := 1e-13
	if c.solved && c.list.threshold == 0 && len(c.order) == len(c.nodes)-1 {
		sumError = 1e-7
	}
	dropped = c.list.omitted
	for i, s := range c.list.states {
		if s.view == whole {
			t.add(c.whole, s.p)
		} else if lacking := math.Abs(1 - known[i]); lacking > sumError {
			dropped += lacking * s.p
		}
	}
	return t, min(dropped, 1)
}

// visitOutages tells the time of each outage to the state in which it began.
func (c *chain) visitOutages(n *network, visit outageVisitor) {
	// began[i] is the part of given[i] that is due to an outage that starts at node i, and
	// lasts[i] is the time without service that follows from a unit of given[i].
	began, lasts := make([]float64, len(c.nodes)), make([]float64, len(c.nodes))
	var out []int32
	var total float64
	for i, from := range c.nodes {
		if i == sink {
			continue
		}
		if began[i] += c.source[i]; !from.outcome.serves {
			out, total = append(out, int32(i)), total+c.given[i]*c.list.states[from.state].p
		} else if from.targets != notFollowed {
			for j, m := range c.list.moves[from.state] {
				began[c.targets[int(from.targets)+j]] += m.back * c.given[i]
			}
		}
	}
	var sum float64
	for range plainSweeps * 4 {
		before := sum
		sum = 0
		for _, i := range out {
			from := c.nodes[i]
			time := c.list.states[from.state].p
			if from.targets != notFollowed {
				for j, m := range c.list.moves[from.state] {
					time += m.back * lasts[c.targets[int(from.targets)+j]]
				}
			}
			lasts[i], sum = time, sum+began[i]*time
		}
		if sum-before <= roundingError*sum {
			break
		}
	}

	byState := make([]float64, len(c.list.states))
	for _, i := range out {
		byState[c.nodes[i].state] += began[i] * lasts[i] * (total / max(sum, math.SmallestNonzeroFloat64))
	}
	downIn := n.downIn(c.list)
	for i, s := range c.list.states {
		if s.view == n.whole && !c.whole.serves {
			byState[i] = s.p
		}
		if byState[i] > 0 {
			visit(downIn(int32(i)), byState[i])
		}
	}
}
