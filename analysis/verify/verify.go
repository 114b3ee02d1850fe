// Package verify checks a quorum system against the sets of elements that may fail
// together, by set operations or by the Gröbner bases of Pellegrini and Zanolini, An
// Algebraic Model for Quorum Systems. The numbers of theorems are that paper's.
package verify

import (
	"cmp"
	"context"
	"math/big"
	"slices"

	"quorate/analysis/internal/family"
	"quorate/analysis/internal/zdd"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// A Kind says what two quorums must have in common.
type Kind string

// The allKinds of quorum system.
const (
	Classical     Kind = "classical"     // an element (Definition 23)
	Dissemination Kind = "dissemination" // one outside any fail-prone set (Definition 27)
	Masking       Kind = "masking"       // one outside any two fail-prone sets (Definition 35)
)

var allKinds = []Kind{Classical, Dissemination, Masking}

// faultSets returns how many fail-prone sets a shared element must be outside of.
func (k Kind) faultSets() int { return slices.Index(allKinds, k) }

// A Method is a way to reach the verdicts.
type Method string

// The methods.
const (
	Direct   Method = "direct"   // by set operations, for large systems
	Groebner Method = "groebner" // by counting the standard monomials of Gröbner bases
)

// Options say what to check, and how. The zero value is [Classical] and [Direct].
type Options struct {
	Kind   Kind
	Method Method
	Bases  bool // whether [Groebner] writes out the bases
}

// A Result has the verdicts on a system.
type Result struct {
	Kind           Kind     `json:"kind"`
	Method         Method   `json:"method"`
	Elements       []string `json:"elements"`
	QuorumCount    *big.Int `json:"quorum_count"`
	FailProneCount *big.Int `json:"fail_prone_count"`

	Consistent bool `json:"consistent"` // every two quorums share what Kind asks for
	Available  bool `json:"available"`  // every fail-prone set misses some quorum
	// Q3 and Q4 say that no three, or four, fail-prone sets cover all the elements:
	// that some dissemination, or masking, system exists for them.
	Q3 bool `json:"q3"`
	Q4 bool `json:"q4"`
	// Exists says that some system of this kind exists for the fail-prone sets. If this
	// system is not one, Example is.
	Exists  bool     `json:"exists"`
	Example *Example `json:"example,omitempty"`
	// ReadWriteVerdicts is set by [CheckReadWrite].
	*ReadWriteVerdicts

	// Witnesses has the evidence for each verdict that is false, under its JSON name.
	Witnesses map[string]*Witness `json:"witnesses"`
	// Ideals has the computations of [Groebner].
	Ideals []Ideal `json:"ideals,omitempty"`
	// Warnings is for the caller to set, from what reading the system warned of.
	Warnings []string `json:"warnings,omitempty"`
}

// Sound reports whether the system is both consistent and available.
func (r *Result) Sound() bool { return r.Consistent && r.Available }

// A Witness is the sets that break a condition. Against consistency it has two
// quorums, and the fail-prone sets that hold all they share. Against availability it
// has a fail-prone set that meets every quorum, and against Q3 and Q4 the fail-prone
// sets that cover all the elements.
type Witness struct {
	Quorums   [][]string `json:"quorums,omitempty"`
	FailProne [][]string `json:"fail_prone,omitempty"`
}

// A checker implements a [Method]. Each function returns a witness, or nil if its condition holds.
type checker interface {
	inconsistent(kind Kind) *Witness
	unavailable() *Witness
	covering(sets int) *Witness
	err() error
}

// Check verifies a system against a fail-prone system over its elements.
func Check(ctx context.Context, sys *quorum.System, failProne quorum.FailProne, opts Options) (*Result, error) {
	r, err := newResult(opts)
	if err != nil {
		return nil, err
	}
	p, err := newProblem(ctx, sys, failProne)
	if err != nil {
		return nil, err
	}
	r.Elements, r.QuorumCount, r.FailProneCount = sys.Elements, p.quorums.Count(), p.faults.Count()

	var c checker = direct{p}
	if r.Method == Groebner {
		if c, err = newAlgebra(ctx, p, opts.Bases, &r.Ideals); err != nil {
			return nil, err
		}
	}
	r.Consistent = r.note("consistent", c.inconsistent(r.Kind))
	r.Available = r.note("available", c.unavailable())
	return r.finish(c, p)
}

func newResult(opts Options) (*Result, error) {
	r := &Result{Kind: cmp.Or(opts.Kind, Classical), Method: cmp.Or(opts.Method, Direct), Witnesses: map[string]*Witness{}}
	switch {
	case !slices.Contains(allKinds, r.Kind):
		return nil, input.Invalidf("unknown kind of quorum system %q", r.Kind)
	case r.Method != Direct && r.Method != Groebner:
		return nil, input.Invalidf("unknown method %q", r.Method)
	}
	return r, nil
}

// note records the outcome of a test, which passed if it has no witness.
func (r *Result) note(verdict string, w *Witness) bool {
	if w != nil {
		r.Witnesses[verdict] = w
	}
	return w == nil
}

// finish adds the verdicts that depend on the fail-prone sets alone.
func (r *Result) finish(c checker, p *problem) (*Result, error) {
	three := c.covering(3)
	if r.Q3 = r.note("q3", three); r.Q3 {
		r.Q4 = r.note("q4", c.covering(4))
	} else { // three sets that cover, with one repeated, refute Q4 without its costly basis
		r.note("q4", &Witness{FailProne: slices.Concat(three.FailProne, three.FailProne[:1])})
	}
	switch r.Kind {
	case Classical:
		r.Exists = r.Sound() || r.Q3 || direct{p}.covering(Classical.coverSize()) == nil
	case Dissemination:
		r.Exists = r.Q3
	case Masking:
		r.Exists = r.Q4
	}
	if r.Exists && !r.Sound() {
		r.Example = p.example()
	}
	if err := c.err(); err != nil {
		return nil, err
	}
	return r, nil
}

// A problem holds the quorums and the fail-prone sets as diagrams in one store.
type problem struct {
	quorums   *family.Family
	faults    *zdd.Diagram
	failProne quorum.FailProne
	elements  []string
}

func newProblem(ctx context.Context, sys *quorum.System, failProne quorum.FailProne) (*problem, error) {
	quorums, err := family.Compile(ctx, sys)
	if err != nil {
		return nil, err
	}
	return withFaults(quorums, failProne)
}

func withFaults(quorums *family.Family, failProne quorum.FailProne) (*problem, error) {
	sys := quorums.System
	n, all, store := len(sys.Elements), sys.All(), quorums.Store
	faults := store.Of(failProne.Sets...)
	switch {
	case failProne.Threshold < 0 || failProne.Threshold > n:
		return nil, input.Invalidf("the number of faults must be from 0 to the number of elements, %d", n)
	case failProne.Threshold > 0 && len(failProne.Sets) > 0:
		return nil, input.Invalidf("fail-prone sets are either listed or given by a threshold, not both")
	case slices.ContainsFunc(failProne.Sets, func(set quorum.Subset) bool { return !set.Within(all) }):
		return nil, input.Invalidf("a fail-prone set has an element that the system lacks")
	case len(failProne.Sets) == 0:
		// A threshold of 0 gives the empty set. With no set at all, every condition
		// "for each fail-prone set" would hold of any system.
		faults = store.Threshold(0, slices.Repeat([]int64{1}, n), int64(failProne.Threshold))
	}
	return &problem{quorums, store.Diagram(faults), failProne, sys.Elements}, family.Err(store)
}

// witness returns the witness whose first so many sets are quorums, and whose other
// sets are fail-prone. It returns nil if there are no sets.
func (p *problem) witness(quorums int, sets []quorum.Subset) *Witness {
	if sets == nil {
		return nil
	}
	names := make([][]string, len(sets))
	for i, set := range sets {
		names[i] = set.Names(p.elements)
	}
	return &Witness{Quorums: names[:quorums:quorums], FailProne: names[quorums:]}
}
