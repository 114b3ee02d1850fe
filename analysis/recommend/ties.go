package recommend

import (
	"errors"
	"fmt"
	"slices"

	"quorate/analysis"
	"quorate/backends"
	"quorate/formulate"
	"quorate/quorum"
)

// Equal returns the plainest votes for n servers: one each, and if n is even also
// [quorum.EqualVotes], which cannot tie.
func Equal(n int) []quorum.Votes {
	equal := []quorum.Votes{quorum.EqualVotes(n)}
	if n%2 == 0 {
		equal = slices.Insert(equal, 0, slices.Repeat(quorum.Votes{1}, n))
	}
	return equal
}

// Known holds votes that were known before a search.
type Known struct {
	// Preferred votes win a tie with those of the search, in their order.
	Preferred []quorum.Votes
	// Fallback, if not nil, is taken only if it is strictly better.
	Fallback quorum.Votes
}

// allowed returns the allowed ones among the known votes and those found, in the order in
// which they win ties.
func (k Known) allowed(p *formulate.Problem, found quorum.Votes) []quorum.Votes {
	all := append(slices.Clone(k.Preferred), found, k.Fallback)
	return slices.DeleteFunc(all, func(v quorum.Votes) bool { return v == nil || !p.Allows(v) })
}

// rounding returns the weight that rounding can account for: that of the problem's
// weights, and that of an availability near 1 in a float64.
func rounding(p *formulate.Problem) float64 { return (p.Rounding + 0x1p-52) * p.Scale }

// Check returns an error if a backend's solution cannot be right: if its votes are not
// allowed, if it claims a proof that its own bound does not give, or if any of the known
// votes beat its bound by more than rounding.
func Check(p *formulate.Problem, found backends.Solution, known Known) error {
	switch found.Status {
	case backends.Infeasible:
		if allowed := known.allowed(p, nil); len(allowed) > 0 {
			return fmt.Errorf("it says that no votes meet the requirements, but %v do", allowed[0])
		}
		return nil
	case backends.Optimal, backends.Feasible:
	default:
		return errors.New("it gave no known status")
	}
	if len(found.Votes) != p.Size() || !p.Allows(found.Votes) {
		return fmt.Errorf("it gave the votes %v, which do not meet the requirements", found.Votes)
	}
	if weight := p.Weight(found.Votes); weight > found.Bound || found.Status == backends.Optimal && weight != found.Bound {
		return fmt.Errorf("it calls votes of the weight %d %s, with the bound %d", weight, found.Status, found.Bound)
	}
	for _, v := range known.allowed(p, nil) {
		if lead := float64(p.Weight(v) - found.Bound); lead > rounding(p) {
			return fmt.Errorf("the votes %v beat its proved bound by an availability of %.3g", v, lead/p.Scale)
		}
	}
	return nil
}

// BreakTies returns the best allowed votes among those that were found, which may be
// nil, and the known ones.
//
// If the table is fitted to a log or a simulation, a tie only means that the difference
// was never seen. Servers then get back the votes that were taken for no gain.
func BreakTies(p *formulate.Problem, found quorum.Votes, known Known, fitted bool) quorum.Votes {
	var best scored
	for _, v := range known.allowed(p, found) {
		if s := score(p, v); best.votes == nil || s.beats(p, best) {
			best = s
		}
	}
	if fitted && best.votes != nil && !slices.ContainsFunc(known.Preferred, func(v quorum.Votes) bool { return slices.Equal(v, best.votes) }) {
		return restoreVoters(p, best.votes, best.weight)
	}
	return best.votes
}

// scored is votes with their weight in a problem.
type scored struct {
	votes  quorum.Votes
	weight int64
}

func score(p *formulate.Problem, v quorum.Votes) scored { return scored{v, p.Weight(v)} }

// beats reports whether s is strictly better than other. A lead that rounding could
// account for must also show on the table itself.
func (s scored) beats(p *formulate.Problem, other scored) bool {
	lead := float64(s.weight - other.weight)
	if lead <= 0 || lead > rounding(p) {
		return lead > 0
	}
	return p.Table.Score(s.votes).Unavailability < p.Table.Score(other.votes).Unavailability
}

// restoreWork bounds the groups that restoreVoters reads.
const restoreWork = 1 << 23

// restoreVoters gives votes to servers that have none, as long as the weight stays at
// least the given one and the new votes can change an outcome.
func restoreVoters(p *formulate.Problem, v quorum.Votes, least int64) quorum.Votes {
	tries := restoreWork / (1 + len(p.Soft))
	relevant, _ := analysis.Relevant(v)
	for improved := true; improved; {
		improved = false
		for w := range withMoreVoters(v, quorum.All(len(v))&^v.Voters()) {
			if tries--; tries < 0 {
				return v
			}
			if !p.Allows(w) || p.Weight(w) < least {
				continue
			}
			if more, _ := analysis.Relevant(w); more != relevant && relevant.SubsetOf(more) {
				v, relevant, improved = w, more, true
				break
			}
		}
	}
	return v
}

// withMoreVoters yields votes near v in which some of the idle servers have one. Their
// totals are odd, so that no split ties.
func withMoreVoters(v quorum.Votes, idle quorum.Set) func(yield func(quorum.Votes) bool) {
	joiners := []quorum.Set{idle}
	for i := range idle.Members() {
		for j := range (idle & quorum.All(i+1)).Members() {
			joiners = append(joiners, quorum.SetOf(i, j))
		}
	}
	return func(yield func(quorum.Votes) bool) {
		for scale := int64(1); scale <= 2 && idle != 0; scale++ {
			for _, joining := range joiners {
				w := make(quorum.Votes, len(v))
				for i := range w {
					if w[i] = scale * v[i]; joining.Has(i) {
						w[i] = 1
					}
				}
				if w.Total()%2 == 1 {
					if !yield(w) {
						return
					}
					continue
				}
				for i := range v.Voters().Members() {
					odd := slices.Clone(w)
					odd[i]++
					if !yield(odd) {
						return
					}
				}
			}
		}
	}
}
