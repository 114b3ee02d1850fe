package balance

import (
	"context"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"

	"quorate/analysis/internal/family"
	"quorate/analysis/internal/zdd"
	"quorate/quorum"
)

// searchSteps limits the search for each NP-hard answer to about a second of work.
const searchSteps = 5_000_000

// Structure says to which classes a system belongs. An answer is nil where the
// search for it was given up. A superquorum is a set that contains a quorum.
type Structure struct {
	Intersecting bool  `json:"intersecting"` // every two quorums meet
	Coterie      bool  `json:"coterie"`      // and none contains another
	Nonredundant bool  `json:"nonredundant"` // every element is in a quorum
	Regular      bool  `json:"regular"`      // every element is in equally many
	Uniform      bool  `json:"uniform"`      // the quorums are of one size
	Nondominated *bool `json:"nondominated"` // a coterie in which every split leaves one side a quorum
	Ordered      *bool `json:"ordered"`      // in a superquorum, an element can replace any later one of Order
	Voting       *bool `json:"voting"`       // the superquorums are the sets with over half of Weights

	Order   []string   `json:"order,omitempty"`
	Weights []*big.Int `json:"weights,omitempty"` // by element
	// Witnesses has the evidence for each answer that is false, under its JSON name.
	Witnesses map[string]*Witness `json:"witnesses"`
}

// A Witness is some sets, with a sentence on why they show that a test fails.
type Witness struct {
	Reason string     `json:"reason"`
	Sets   [][]string `json:"sets"`
	Times  []*big.Int `json:"times,omitempty"` // how often each set counts, if not once
}

func (p *problem) witness(reason string, sets ...quorum.Subset) *Witness {
	w := &Witness{Reason: reason}
	for _, set := range sets {
		w.Sets = append(w.Sets, set.Names(p.System.Elements))
	}
	return w
}

// note records the outcome of a test, which passed if it has no witness.
func (s *Structure) note(test string, w *Witness) bool {
	if w != nil {
		s.Witnesses[test] = w
	}
	return w == nil
}

// structure runs the tests. Each of the methods that it calls returns a witness
// against its property, or nil.
func (p *problem) structure(ctx context.Context) (Structure, error) {
	s := Structure{Witnesses: map[string]*Witness{}}
	flaw := p.disjoint()
	if s.Intersecting = s.note("intersecting", flaw); s.Intersecting {
		flaw = p.nested()
	}
	s.Coterie = s.note("coterie", flaw)
	s.Nonredundant = s.note("nonredundant", p.redundant())
	s.Regular = s.note("regular", p.irregular())
	s.Uniform = s.note("uniform", p.mixedSizes())

	if !s.Coterie || p.Store.Try(searchSteps, func() { flaw = p.dominated() }) {
		s.Nondominated = new(s.note("nondominated", flaw))
	}
	var order []int
	if !p.Store.Try(searchSteps, func() { order, flaw = p.rankElements() }) {
		return s, nil
	}
	if s.Ordered = new(s.note("ordered", flaw)); !*s.Ordered {
		s.Voting = new(s.note("voting", flaw)) // Fact 2.4
		return s, nil
	}
	for _, i := range order {
		s.Order = append(s.Order, p.System.Elements[i])
	}
	return s, p.findWeights(ctx, &s)
}

func (p *problem) disjoint() *Witness {
	if pair := p.Disjoint(); pair != nil {
		return p.witness("two quorums do not meet", pair...)
	}
	return nil
}

func (p *problem) nested() *Witness {
	larger := p.Store.Minus(p.Root, p.Minimal())
	if larger == zdd.Empty {
		return nil
	}
	outer := p.Store.First(larger)
	inner := p.Store.First(p.Store.Intersect(p.Minimal(), p.Store.Subsets(outer)))
	return p.witness("the first quorum contains the second", outer, inner)
}

func (p *problem) redundant() *Witness {
	if p.unused.Len() == 0 {
		return nil
	}
	return p.witness("these elements are in no quorum", p.unused)
}

func (p *problem) irregular() *Witness {
	for i := range p.degrees {
		if p.degrees[i].Cmp(&p.degrees[0]) != 0 {
			reason := fmt.Sprintf("two elements have degrees %v and %v", &p.degrees[0], &p.degrees[i])
			return p.witness(reason, quorum.SubsetOf(0), quorum.SubsetOf(i))
		}
	}
	return nil
}

func (p *problem) mixedSizes() *Witness {
	if p.uniform() {
		return nil
	}
	return p.witness(fmt.Sprintf("two quorums have sizes %d and %d", p.smallest.Len(), p.largest.Len()), p.smallest, p.largest)
}

func (p *problem) dominated() *Witness {
	if side, ok := p.splitWithoutQuorum(); ok {
		return p.witness("neither side of this split has a quorum", side, p.System.All().Minus(side))
	}
	return nil
}

// randomSplits is how many random splits of the elements are tried before the exact
// search. They decide the large projective planes, which have far too many blocking
// sets to list.
const randomSplits = 200

// splitWithoutQuorum returns a set that has no quorum and leaves none, if there is one
// (Proposition 2.6): a minimal blocking set that is not itself a quorum.
func (p *problem) splitWithoutQuorum() (side quorum.Subset, ok bool) {
	if p.System.ByMajority() {
		return p.tie()
	}
	small, _ := p.BlockingBounds()
	if !p.Has(small) {
		return small, true
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range randomSplits {
		var half quorum.Subset
		for i := range p.n {
			if rng.IntN(2) == 0 {
				half = half.With(i)
			}
		}
		if p.Blocks(half) && p.Blocks(p.System.All().Minus(half)) {
			return half, true
		}
	}
	others := p.Store.Minus(p.Blocking(p.n), p.Root)
	return p.Store.First(others), others != zdd.Empty
}

// tie returns a set with exactly half of the votes, if there is one.
func (p *problem) tie() (side quorum.Subset, ok bool) {
	total := p.System.TotalVotes()
	if total%2 == 1 {
		return side, false
	}
	ties := p.Store.Minus(p.Blocking(p.n), p.Root)
	return p.Store.First(ties), ties != zdd.Empty
}

// rankElements sorts the elements by the desirability relation: i is at least as
// desirable as j if it can replace j in every superquorum. The relation is transitive
// and a sort compares all neighbours, so the system is ordered unless the sort meets
// two elements that cannot be compared.
func (p *problem) rankElements() (order []int, flaw *Witness) {
	order = family.Order(p.System)
	if p.System.Votes != nil {
		return order, nil
	}
	minimal := p.Minimal()
	slices.SortStableFunc(order, func(i, j int) int {
		if flaw != nil {
			return 0
		}
		needI, needJ := p.irreplaceable(minimal, i, j), p.irreplaceable(minimal, j, i)
		switch {
		case needI == zdd.Empty && needJ == zdd.Empty:
			return 0
		case needJ == zdd.Empty:
			return -1
		case needI == zdd.Empty:
			return 1
		}
		flaw = p.witness("swap the two elements, and neither quorum still holds one",
			quorum.SubsetOf(j), quorum.SubsetOf(i), p.Store.First(needJ).With(j), p.Store.First(needI).With(i))
		return 0
	})
	return order, flaw
}

// irreplaceable returns the quorums, less i, in which j cannot replace i.
func (p *problem) irreplaceable(minimal zdd.Node, i, j int) zdd.Node {
	s := p.Store
	// Any quorum inside the swapped set must have j, since the original was minimal.
	return s.NoSuperset(s.Without(s.With(minimal, i), j), s.With(s.Without(minimal, i), j))
}
