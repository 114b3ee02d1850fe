// Package linearsearch finds and proves the best votes with a solver that only decides
// whether a formula is satisfiable.
//
// It is the linear SAT-UNSAT search of MAX-SAT solvers. Local search gives the first
// incumbent, which is the best solution known so far. Each query asks for votes of a
// greater weight, and the first unsatisfiable query proves the incumbent optimal. Only that
// last answer is taken on trust: votes are checked and weighed here, in integers. Each query
// is a relaxation that all better votes satisfy, so rounding can cost a further query but
// never gives a false proof.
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
	// MaxVote is the solver's own limit on votes. If that may rule out the best votes,
	// an unsatisfiable query proves nothing.
	MaxVote int64
	// MaxCosts is the most soft constraints that it is given. The lightest are left out.
	MaxCosts int
	// Precision is how many bits of the weights its first budget has.
	Precision int
	// Optimizes says that the solver minimizes the costs itself, and so needs no budget.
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
	if !p.Allows(votes) {
		votes = d.best
	}
	weight := p.Weight(votes)
	if answered && weight >= d.bound {
		return backends.Solution{Status: backends.Optimal, Votes: votes, Bound: weight}, nil
	}
	return backends.Solution{Status: backends.Feasible, Votes: votes, Bound: max(d.bound, weight)}, nil
}

// control asks a query that is known to be satisfiable. This catches a broken solver that
// answers "unsatisfiable" to everything, which would otherwise pass for a proof.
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
