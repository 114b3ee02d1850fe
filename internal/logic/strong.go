package logic

import (
	"cmp"
	"slices"

	"quorate/formulate"
	"quorate/quorum"
)

const (
	// strongCuts holds all the cuts for up to 14 servers.
	strongCuts = 500_000
	// maxDilution is the most groups, for each that occurs, at which all get a variable.
	maxDilution = 4
	// cliqueGroups is how many of the heaviest groups are searched for cliques.
	cliqueGroups = 8192
)

// Strong returns the whole problem with the reductions and cuts that the default backend
// relies on. It has the optimum of [Plain], though not all of its solutions, and a far
// tighter linear relaxation.
func Strong(p *formulate.Problem, limit int64) *Formula {
	f := New(p, limit)
	// Under an even total every winner leads by two, so one vote can be taken away, unless
	// it is fixed. Some best votes therefore have no ties.
	f.Paired = p.FixedTotal() == 0 && p.Size() > 1
	weights := map[quorum.Set]int64{}
	for _, s := range p.Soft {
		weights[s.Group] = s.Weight
	}
	byWeight := slices.Clone(p.Soft)
	slices.SortStableFunc(byWeight, func(a, b formulate.Soft) int { return cmp.Compare(b.Weight, a.Weight) })
	var heavier []quorum.Set
	for _, s := range byWeight {
		_, lighter := f.Find(f.Rest(s.Group))
		if !lighter && len(heavier) < cliqueGroups {
			heavier = append(heavier, s.Group)
		}
		switch other := weights[f.Rest(s.Group)]; {
		case !f.Paired:
			f.Costs = append(f.Costs, Cost{Unless: f.Wins(s.Group), Weight: s.Weight})
		case lighter:
			f.Secured += s.Weight
		case s.Weight > other:
			f.Costs = append(f.Costs, Cost{Unless: f.Wins(s.Group), Weight: s.Weight - other})
		default:
			f.Wins(s.Group)
		}
	}
	f.Require(p.Requirements)
	for king := range uselessKings(p).Members() {
		f.Clauses = append(f.Clauses, Clause{-f.Wins(quorum.SetOf(king))})
	}
	// Chains of cuts need the groups in between, even those that never occur.
	if all := f.Rest(0); all/maxDilution <= quorum.Set(len(p.Soft)) {
		for g := quorum.Set(1); g < all; g++ {
			f.Wins(g)
		}
	}
	f.AddCuts(strongCuts)
	f.AddCliques(heavier)
	return f
}

// uselessKings returns servers that need not win alone, since some plain allowed votes do at
// least as well. All votes under which one server wins alone have the same weight.
func uselessKings(p *formulate.Problem) (useless quorum.Set) {
	plain := []quorum.Votes{quorum.EqualVotes(p.Size())}
	for king := range p.Size() {
		plain = append(plain, quorum.Monarchy(p.Size(), king))
	}
	var best quorum.Votes
	for _, v := range plain {
		if p.Allows(v) && (best == nil || p.Weight(v) > p.Weight(best)) {
			best = v
		}
	}
	for king, monarchy := range plain[1:] {
		if best != nil && !best.Wins(quorum.SetOf(king)) && p.Weight(monarchy) <= p.Weight(best) {
			useless = useless.With(king)
		}
	}
	return useless
}

// AddCuts adds clauses that hold for all votes, until the formula has about maxCuts. Without
// them the solver would have to derive each one by arithmetic:
//
//   - A group and its complement do not both win.
//   - A group that wins still does with one more server.
//   - Of any two servers one has at least the other's votes, and a group that wins
//     still does with the stronger in place of the weaker.
func (f *Formula) AddCuts(maxCuts int) {
	var groups []quorum.Set
	for _, g := range f.Groups {
		if g == 0 {
			continue
		}
		groups = append(groups, g)
		if rest, ok := f.Find(f.Rest(g)); ok && !f.Paired && g < f.Rest(g) {
			f.Cuts = append(f.Cuts, Clause{-f.Wins(g), -rest})
		}
		if f.Paired {
			groups = append(groups, f.Rest(g))
		}
	}
	// implication returns the clause that h wins if g does. In a paired formula the
	// complements give the same clause again.
	implication := func(g, h quorum.Set) (Clause, bool) {
		to, ok := f.Find(h)
		if !ok || len(f.Cuts) >= maxCuts || f.Paired && g > f.Rest(h) {
			return nil, false
		}
		return Clause{-f.Wins(g), to}, true
	}
	for _, g := range groups {
		for i := range f.Rest(g).Members() {
			if cut, ok := implication(g, g.With(i)); ok {
				f.Cuts = append(f.Cuts, cut)
			}
		}
	}

	stronger := map[[2]int]Lit{}
	for _, g := range groups {
		for out := range g.Members() {
			for in := range f.Rest(g).Members() {
				cut, ok := implication(g, g.Without(out).With(in))
				if !ok {
					continue
				}
				if stronger[[2]int{in, out}] == 0 {
					l := f.Free()
					stronger[[2]int{in, out}], stronger[[2]int{out, in}] = l, -l
				}
				f.Cuts = append(f.Cuts, append(cut, -stronger[[2]int{in, out}]))
			}
		}
	}
}

// AddCliques adds clique cuts: among pairwise disjoint groups, at most one wins. It builds
// them greedily from the heavier sides of splits, all of which a relaxation would let win.
func (f *Formula) AddCliques(heavier []quorum.Set) {
	for i, first := range heavier {
		clique, taken := []Lit{f.Wins(first)}, first
		for _, g := range heavier[i+1:] {
			if g&taken == 0 {
				clique, taken = append(clique, f.Wins(g)), taken|g
			}
		}
		if len(clique) > 1 {
			f.Cliques = append(f.Cliques, clique)
		}
	}
}
