package downtime

import (
	"cmp"
	"context"
	"math"
	"slices"

	"quorate/netsim"
)

// likelyStates lists the states of a network's components whose probability is above a
// threshold. Since a flip never makes a state likelier, the list holds every state that
// comes of undoing flips in one of its states.
//
// The states form a tree, stored by depth. A state's parent lacks its last flipped risk,
// and its children flip one later risk each, in order.
type likelyStates struct {
	states    []state
	threshold float64 // the least probability in the list, or 0 if it has all states
	omitted   float64 // the probability of all other states

	byView []viewTime // the likeliest first; made when needed
	moves  [][]move   // by state; made when needed
	leave  []float64  // by state: the rate at which it ends; made with moves
}

type state struct {
	p                  float64
	parent, firstChild int32
	last               int32 // the last flipped risk, or -1
	view               view
}

// A viewTime is a view with its share of the time.
type viewTime struct {
	view view
	time float64
}

// A move leads to a listed state that differs in one component.
type move struct {
	to int32
	// back is the probability that the state to, when it ends, changes this component back.
	back float64
}

// cancelInterval is how many small steps are taken between looks at a context.
const cancelInterval = 1 << 12

// likely returns the likeliest states, at most limit of them.
func (n *network) likely(ctx context.Context, limit int) (*likelyStates, error) {
	if list := n.lists[limit]; list != nil {
		return list, nil
	}
	list := n.enumerate(limit)
	usual := n.usuallyDown()
	n.toggleAll(usual)
	defer n.toggleAll(usual)
	if err := n.lookAtSubtree(ctx, list, 0); err != nil {
		return nil, err
	}
	n.lists[limit] = list
	return list, nil
}

// enumerate lists the likeliest states, without their views.
func (n *network) enumerate(limit int) *likelyStates {
	// later[i] is the logarithm of the sum, over all ways to flip risks from i on, of their odds.
	later := make([]float64, len(n.risks)+1)
	for i, r := range slices.Backward(n.risks) {
		later[i] = later[i+1] + math.Log1p(r.odds)
	}
	likeliest, leastOdds := math.Exp(-later[0]), n.leastOdds(limit)
	list := &likelyStates{states: []state{{p: 1, parent: -1, last: -1}}, threshold: leastOdds * likeliest}
	for i := 0; i < len(list.states); i++ { //nolint:intrange // the list grows meanwhile
		list.states[i].firstChild = int32(len(list.states))
		odds, next := list.states[i].p, list.states[i].last+1
		for ; int(next) < len(n.risks) && odds*n.risks[next].odds >= leastOdds; next++ {
			list.states = append(list.states, state{p: odds * n.risks[next].odds, parent: int32(i), last: next})
		}
		list.states[i].p *= likeliest
		list.omitted += list.states[i].p * math.Expm1(later[next])
	}
	if likeliest == 0 {
		list.omitted = 1
	}
	return list
}

// usuallyDown returns the risks that are down in the likeliest state.
func (n *network) usuallyDown() []netsim.ID {
	var ids []netsim.ID
	for _, r := range n.risks {
		if r.usuallyDown {
			ids = append(ids, r.id)
		}
	}
	return ids
}

// leastOdds returns a threshold that at most limit states reach with their odds against
// the likeliest state. It is 0 if all states fit, and otherwise found by bisection.
func (n *network) leastOdds(limit int) float64 {
	if len(n.risks) < 31 && 1<<len(n.risks) <= limit {
		return 0
	}
	var count func(from int, odds, least float64, room int) int
	count = func(from int, odds, least float64, room int) int {
		states := 1
		for i := from; i < len(n.risks) && odds*n.risks[i].odds >= least && states <= room; i++ {
			states += count(i+1, odds*n.risks[i].odds, least, room-states)
		}
		return states
	}
	const precision = 0.2 // of the logarithm
	tooLow, enough := -300.0, precision
	for enough-tooLow > precision {
		if middle := (tooLow + enough) / 2; count(0, 1, math.Exp(middle), limit) <= limit {
			enough = middle
		} else {
			tooLow = middle
		}
	}
	return math.Exp(enough)
}

// children returns the range of a state's children.
func (l *likelyStates) children(i int32) (from, to int32) {
	if int(i)+1 < len(l.states) {
		return l.states[i].firstChild, l.states[i+1].firstChild
	}
	return l.states[i].firstChild, int32(len(l.states))
}

// lookAtSubtree finds the views of a state, which the network is in, and of its descendants.
func (n *network) lookAtSubtree(ctx context.Context, l *likelyStates, i int32) error {
	if i%cancelInterval == 0 && ctx.Err() != nil {
		return ctx.Err()
	}
	l.states[i].view = n.look()
	for child, end := l.children(i); child < end; child++ {
		id := n.risks[l.states[child].last].id
		n.toggle(id)
		err := n.lookAtSubtree(ctx, l, child)
		n.toggle(id)
		if err != nil {
			return err
		}
	}
	return nil
}

// downIn returns a function that gives the components that are down in a listed state.
// Each call overwrites the last result.
func (n *network) downIn(l *likelyStates) func(int32) []netsim.ID {
	usual := slices.Concat(n.broken, n.usuallyDown())
	var down []netsim.ID
	return func(i int32) []netsim.ID {
		down = append(down[:0], usual...)
		for ; i > 0; i = l.states[i].parent {
			down = toggled(down, n.risks[l.states[i].last].id)
		}
		return down
	}
}

// toggled adds a component to a list that lacks it, and else removes it.
func toggled(ids []netsim.ID, id netsim.ID) []netsim.ID {
	if i := slices.Index(ids, id); i >= 0 {
		return slices.Delete(ids, i, i+1)
	}
	return append(ids, id)
}

// timeByView returns the views of the listed states, the likeliest first.
func (l *likelyStates) timeByView(views int) []viewTime {
	if l.byView == nil {
		times := make([]float64, views)
		for _, s := range slices.Backward(l.states) {
			times[s.view] += s.p
		}
		l.byView = likeliestFirst(times)
	}
	return l.byView
}

// likeliestFirst returns the views that have any time, given the times of all.
func likeliestFirst(times []float64) []viewTime {
	var sorted []viewTime
	for number, time := range times {
		if time > 0 {
			sorted = append(sorted, viewTime{view(number), time})
		}
	}
	slices.SortFunc(sorted, func(a, b viewTime) int { return cmp.Or(cmp.Compare(b.time, a.time), cmp.Compare(a.view, b.view)) })
	return sorted
}

// link finds the moves between the listed states.
func (n *network) link(l *likelyStates) {
	if l.moves != nil {
		return
	}
	l.moves, l.leave = make([][]move, len(l.states)), make([]float64, len(l.states))
	flipped := make([]bool, len(n.risks))
	// below[i] lists the states that lack one of the flips of i, in the order of the risks.
	type neighbour struct{ state, risk int32 }
	below := make([][]neighbour, len(l.states))
	for i, s := range l.states {
		if i > 0 {
			for _, b := range below[s.parent] {
				sibling := l.states[b.state].firstChild + s.last - l.states[b.state].last - 1
				below[i] = append(below[i], neighbour{sibling, b.risk})
			}
			below[i] = append(below[i], neighbour{s.parent, s.last})
		}
		clear(flipped)
		for _, b := range below[i] {
			flipped[b.risk] = true
		}
		for j, r := range n.risks {
			if flipped[j] {
				l.leave[i] += r.unflip
			} else {
				l.leave[i] += r.flip
			}
		}
		for _, b := range below[i] {
			r := n.risks[b.risk]
			l.moves[i] = append(l.moves[i], move{b.state, r.flip / l.leave[b.state]})
			l.moves[b.state] = append(l.moves[b.state], move{int32(i), r.unflip / l.leave[i]})
		}
	}
}
