package verify

import (
	"context"
	"math/big"
	"slices"

	"quorate/analysis/internal/family"
	"quorate/quorum"
)

// An Existence says whether any quorum system of a kind exists for some fail-prone sets.
type Existence struct {
	Kind           Kind     `json:"kind"`
	Elements       []string `json:"elements"`
	FailProneCount *big.Int `json:"fail_prone_count"`
	Exists         bool     `json:"exists"`
	// Example is a system that is consistent and available, if one exists.
	Example *Example `json:"example,omitempty"`
	// Cover is fail-prone sets that cover all the elements, if none exists.
	Cover [][]string `json:"cover,omitempty"`
	// Warnings is for the caller to set, from what reading the sets warned of.
	Warnings []string `json:"warnings,omitempty"`
}

// An Example is a quorum system: its quorums, or else the size of all of them.
type Example struct {
	Quorums   [][]string     `json:"quorums,omitempty"`
	Threshold int            `json:"threshold,omitempty"`
	System    *quorum.System `json:"-"`
}

// Exists tells from the fail-prone sets alone whether a quorum system of a kind exists,
// and gives one. A dissemination system exists if and only if no three of the sets cover
// all the elements (Lemma 31). For a classical system that is two sets, and for a masking
// system four. The complements of the maximal fail-prone sets are then such a system.
func Exists(ctx context.Context, elements []string, failProne quorum.FailProne, kind Kind) (*Existence, error) {
	r, err := newResult(Options{Kind: kind})
	if err != nil {
		return nil, err
	}
	everything := &quorum.System{Elements: elements, Quorums: []quorum.Subset{quorum.Span(0, min(len(elements), quorum.MaxElements))}}
	p, err := newProblem(ctx, everything, failProne)
	if err != nil {
		return nil, err
	}
	e := &Existence{Kind: r.Kind, Elements: elements, FailProneCount: p.faults.Count()}
	if w := (direct{p}).covering(r.Kind.coverSize()); w != nil {
		e.Cover = w.FailProne
	} else {
		e.Exists, e.Example = true, p.example()
	}
	if err := family.Err(p.quorums.Store); err != nil {
		return nil, err
	}
	return e, nil
}

// coverSize returns how many fail-prone sets must not cover the elements, for a system of the kind to exist.
func (k Kind) coverSize() int { return 2 + k.faultSets() }

// example returns the complements of the maximal fail-prone sets.
func (p *problem) example() *Example {
	sys := &quorum.System{Elements: p.elements}
	if len(p.failProne.Sets) == 0 {
		size := len(p.elements) - p.failProne.Threshold
		sys.Votes, sys.Quota = slices.Repeat(quorum.Votes{1}, len(p.elements)), int64(size)
		return &Example{Threshold: size, System: sys}
	}
	var complements []quorum.Subset
	for _, set := range p.failProne.Sets {
		complements = append(complements, sys.All().Minus(set))
	}
	store, e := p.quorums.Store, &Example{System: sys}
	for q := range store.Diagram(store.Minimal(store.Of(complements...))).Sets() {
		sys.Quorums, e.Quorums = append(sys.Quorums, q), append(e.Quorums, q.Names(p.elements))
	}
	return e
}
