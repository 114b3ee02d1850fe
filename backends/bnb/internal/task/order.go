package task

import (
	"context"
	"math"

	"quorate/quorum"
)

// An advantage is the weight of a group less that of its complement.
type advantage struct {
	group  quorum.Set
	weight int64
}

// findOrder fills in Dominated.
//
// Server i dominates j if the requirements treat them alike, and for every set A of other
// servers the advantage of A+i is at least that of A+j. If i has fewer votes than j,
// swapping their votes only turns winners A+j into winners A+i, which loses no weight.
// So some best votes follow the order. Of two servers that dominate each other, only the
// first is taken to dominate. This is the desirability relation of simple games.
func (t *Task) findOrder(ctx context.Context, alike func(i, j int) bool) {
	n := t.Size()
	advantages := make([]advantage, 2*len(t.Splits))
	for k, s := range t.Splits {
		advantages[k] = advantage{s.Side, s.Wins - s.Loses}
		advantages[len(advantages)-1-k] = advantage{t.Table.All() &^ s.Side, s.Loses - s.Wins}
	}
	t.Dominated = make([]quorum.Set, n)
	for j := range n {
		for i := 0; i < j && ctx.Err() == nil; i++ {
			if !alike(i, j) {
				continue
			}
			switch atLeast, atMost := compareServers(advantages, i, j); {
			case atLeast:
				t.Dominated[i] = t.Dominated[i].With(j)
			case atMost:
				t.Dominated[j] = t.Dominated[j].With(i)
			}
		}
	}
}

// compareServers reports whether the advantage of A+i is at least that of A+j for every
// A, and whether it is at most that. The advantages ascend by group, so those of the two
// kinds each ascend by A, and one merge pairs them up.
func compareServers(advantages []advantage, i, j int) (atLeast, atMost bool) {
	const end = quorum.Set(math.MaxUint64)
	pair := quorum.SetOf(i, j)
	seek := func(from int, member quorum.Set) (int, quorum.Set) {
		for ; from < len(advantages); from++ {
			if g := advantages[from].group; g&pair == member {
				return from, g &^ pair
			}
		}
		return from, end
	}
	atLeast, atMost = true, true
	a, withI := seek(0, quorum.SetOf(i))
	b, withJ := seek(0, quorum.SetOf(j))
	for (atLeast || atMost) && min(withI, withJ) != end {
		var difference int64
		others := min(withI, withJ)
		if withI == others {
			difference += advantages[a].weight
			a, withI = seek(a+1, quorum.SetOf(i))
		}
		if withJ == others {
			difference -= advantages[b].weight
			b, withJ = seek(b+1, quorum.SetOf(j))
		}
		atLeast, atMost = atLeast && difference >= 0, atMost && difference <= 0
	}
	return atLeast, atMost
}
