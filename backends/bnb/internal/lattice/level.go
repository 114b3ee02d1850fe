package lattice

import (
	"quorate/backends/bnb/internal/task"
	"quorate/quorum"
)

// A level holds the curves as they are before one server gets its votes.
//
// A curve belongs to one way of dividing the undecided servers into a side and the rest.
// Its cell 0 is the weight if the side gets the least margin from those servers that
// their ranges allow. Each further cell is for a margin of one more vote.
type level struct {
	server int
	twin   int // the last server before it that is its twin, or noTwin
	width  int
	// curves starts with an all-zero curve, which stands for any that is absent.
	curves []int64
	// sources holds, for each curve of the next level, the curves that merge into it.
	sources []source
}

// noTwin marks a level whose server has no twin at an earlier level.
const noTwin = -1

// A source is two curves that differ only in whether the side holds the level's server.
type source struct{ with, without int32 }

// newLevels returns a level for each server in order, and a last one with a single cell.
func newLevels(t *task.Task, order []int) []level {
	levels := make([]level, len(order)+1)
	levels[len(order)].width = 1
	for depth := len(order) - 1; depth >= 0; depth-- {
		least, most := voteRange(t, order[depth])
		levels[depth] = level{server: order[depth], twin: twinBefore(t, order, depth), width: levels[depth+1].width + int(most-least)}
	}
	sides := levels[0].fill(t, order[len(order)-1])
	for depth := range order {
		sides = levels[depth].link(sides)
		levels[depth+1].curves = make([]int64, (len(sides)+1)*levels[depth+1].width)
	}
	return levels
}

func twinBefore(t *task.Task, order []int, depth int) int {
	for _, class := range t.Twins {
		for k := depth - 1; k >= 0 && class.Has(order[depth]); k-- {
			if class.Has(order[k]) {
				return order[k]
			}
		}
	}
	return noTwin
}

// fill makes a curve of each split, and returns their sides. Every side is taken to
// lack the server that comes last, so that a division and its mirror image merge.
func (l *level) fill(t *task.Task, last int) []quorum.Set {
	least, most := make(quorum.Votes, t.Size()), make(quorum.Votes, t.Size())
	for i := range least {
		least[i], most[i] = voteRange(t, i)
	}
	sides := make([]quorum.Set, len(t.Splits))
	l.curves = make([]int64, l.width, (len(sides)+1)*l.width)
	for k, s := range t.Splits {
		if s.Side.Has(last) {
			s.Side, s.Wins, s.Loses = t.Table.All()&^s.Side, s.Loses, s.Wins
		}
		sides[k] = s.Side
		worst := least.Of(s.Side) - most.Of(t.Table.All()&^s.Side)
		for cell := range int64(l.width) {
			l.curves = append(l.curves, s.Gain(worst+cell))
		}
	}
	return sides
}

// link finds the sources, given the sides of l's curves, and returns the next level's sides.
func (l *level) link(sides []quorum.Set) []quorum.Set {
	var merged []quorum.Set
	index := make(map[quorum.Set]int, len(sides))
	for k, side := range sides {
		rest := side.Without(l.server)
		at, found := index[rest]
		if !found {
			at, index[rest] = len(merged), len(merged)
			merged, l.sources = append(merged, rest), append(l.sources, source{})
		}
		if side.Has(l.server) {
			l.sources[at].with = int32(k + 1)
		} else {
			l.sources[at].without = int32(k + 1)
		}
	}
	return merged
}

// fold computes the next level's curves, given how far the votes of l's server are above
// its least and below its most. It returns the sum of their maxima.
func (l *level) fold(next *level, above, below int64) int64 {
	var ceiling int64
	for k, s := range l.sources {
		curve := next.curves[(k+1)*next.width:][:next.width]
		with := l.curves[int(s.with)*l.width+int(above):][:len(curve)]
		without := l.curves[int(s.without)*l.width+int(below):][:len(curve)]
		var peak int64
		for cell := range curve {
			weight := with[cell] + without[cell]
			curve[cell] = weight
			peak = max(peak, weight)
		}
		ceiling += peak
	}
	return ceiling
}
