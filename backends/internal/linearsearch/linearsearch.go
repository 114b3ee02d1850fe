// Package linearsearch finds and proves the best votes with a solver that can only answer
// one question: are there votes that meet this formula?
//
// It starts from good votes and asks for better ones until there are none. No answer
// is taken on trust but that last one: votes are checked and weighed here, in
// integers. Each question is a relaxation, which all better votes meet, so that
// rounding can cost another question but never a false proof.
package linearsearch

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"quorate/backends"
	"quorate/backends/internal/localsearch"
	"quorate/formulate"
	"quorate/internal/logic"
	"quorate/quorum"
)

// ErrOutOfTime is what a solver returns if it ends at the deadline of its own accord.
var ErrOutOfTime = errors.New("out of time")

// A Session is a solver at work on one formula. Between questions the formula gains
// clauses, and its costs and budget change; votes that it has ruled out stay ruled out.
type Session interface {
	// Ask returns votes that meet the formula, or nil if there are none.
	Ask(ctx context.Context) (quorum.Votes, error)
	Close()
}

// A Solver describes a solver, and what it can take.
type Solver struct {
	Name string
	Open func(*logic.Formula) Session
	// MaxVote is the solver's own limit on votes. Where that may rule out the best
	// ones, nothing is proved.
	MaxVote int64
	// MaxCosts is how many costs it is given. The lightest of any more are left out.
	MaxCosts int
	// Precision is how many bits of the weights its first budget has.
	Precision int
	// Optimizes says that it needs no budget, as its votes have the least cost there is.
	Optimizes bool
}

// Solve does the work of a [backends.Backend].
func (s Solver) Solve(ctx context.Context, p *formulate.Problem) (backends.Solution, error) {
	d := newSearch(p, s)
	d.offer(localsearch.Start(ctx, p))
	err := s.control(ctx)
	// The bound may be met with no question asked, but a solver that has never answered
	// must not get the credit for a proof.
	answered := err == nil
	if answered {
		err = d.prove(ctx)
	}
	if err != nil && ctx.Err() == nil && !errors.Is(err, ErrOutOfTime) {
		return backends.Solution{}, fmt.Errorf("%s: %w", s.Name, err)
	}
	switch {
	case d.best == nil && d.bound < 0:
		return backends.Solution{Status: backends.Infeasible}, nil
	case d.best == nil:
		return backends.Solution{}, backends.ErrNoVotes
	}
	votes := localsearch.Smallest(ctx, p, d.best)
	weight := p.Weight(votes)
	if answered && weight >= d.bound {
		return backends.Solution{Status: backends.Optimal, Votes: votes, Bound: weight}, nil
	}
	return backends.Solution{Status: backends.Feasible, Votes: votes, Bound: max(d.bound, weight)}, nil
}

// control asks a question whose answer is known. A proof is the solver's word that
// there are no votes, which is worth nothing from one that never finds any.
func (s Solver) control(ctx context.Context) error {
	p, err := formulate.New(&quorum.Table{Servers: []string{"a", "b", "c"}}, formulate.Requirements{})
	if err != nil {
		return err
	}
	f := logic.New(p, p.Enough())
	for i := range p.Size() {
		f.Clauses = append(f.Clauses, logic.Clause{f.Wins(f.Rest(quorum.SetOf(i)))})
	}
	session := s.Open(f)
	defer session.Close()
	v, err := session.Ask(ctx)
	switch {
	case err != nil:
		return err
	case v == nil:
		return errors.New("it finds no votes under which any two of three servers win, so it cannot be trusted")
	}
	return verify(p, f, v)
}

// verify checks a solver's votes against what was asked of them.
func verify(p *formulate.Problem, f *logic.Formula, v quorum.Votes) error {
	broken := func(c logic.Clause) bool {
		return !slices.ContainsFunc(c, func(l logic.Lit) bool { return f.Holds(l, v) })
	}
	if len(v) != p.Size() || !p.Allows(v) || slices.ContainsFunc(f.Clauses, broken) {
		return fmt.Errorf("its votes %v do not do what it claims", v)
	}
	return nil
}
