// Package sat finds the best votes with a SAT solver.
//
// Votes are binary numbers that circuits add and compare, and the weight that may be
// lost is a pseudo-Boolean constraint, rounded at first and made finer as needed. An
// engine is any command that reads these clauses in the DIMACS format.
//
// The default engine, gophersat, is compiled in. It runs in a child process, which is
// the running program started again; that child ends before its main would begin.
package sat

import (
	"context"
	"fmt"

	"quorate/backends"
	"quorate/backends/internal/linearsearch"
	"quorate/backends/internal/process"
	"quorate/backends/sat/internal/gophersat"
	"quorate/formulate"
	"quorate/internal/logic"
)

const (
	// maxVote gives votes 16 bits, which loses nothing up to 15 servers.
	maxVote = 1<<16 - 1
	// maxCosts is enough for 10 servers. The clauses of a budget grow with its square.
	maxCosts = 1024
	// precision makes the first budget good to about a part in a thousand.
	precision = 10
)

// builtIn is the name of the engine that needs nothing installed.
const builtIn = "gophersat"

var known = []process.Known{
	{Name: "cadical", Program: "cadical", Install: "install it with `apt install cadical` or `brew install cadical`"},
}

// Solvers returns the names of the solvers that the backend knows, the default first.
func Solvers() []string { return append([]string{builtIn}, process.Names(known)...) }

// Backend is the SAT backend.
type Backend struct {
	// Solver is gophersat, which is the default, or the name or path of a program
	// that answers in the format of the SAT competitions, such as cadical.
	Solver string
	// KeepFiles names a folder in which to leave the solver's input and output.
	KeepFiles string
}

// Solve implements [backends.Backend].
func (b Backend) Solve(ctx context.Context, p *formulate.Problem) (backends.Solution, error) {
	if err := p.Validate(); err != nil {
		return backends.Solution{}, err
	}
	name, command, err := b.engine(ctx)
	if err != nil {
		return backends.Solution{}, err
	}
	folder, err := process.NewFolder(b.KeepFiles)
	if err != nil {
		return backends.Solution{}, err
	}
	defer folder.Close()
	return linearsearch.Solver{
		Name: name, MaxVote: maxVote, MaxCosts: maxCosts, Precision: precision,
		Open: func(f *logic.Formula) linearsearch.Session { return session{f, command, folder} },
	}.Solve(ctx, p)
}

// engine returns the solver's name, and its command line less the path of its file.
func (b Backend) engine(ctx context.Context) (name string, command []string, err error) {
	if b.Solver == "" || b.Solver == builtIn {
		if command, err = gophersat.Command(); err != nil {
			err = fmt.Errorf("%w: %w", backends.ErrUnavailable, err)
		}
		return builtIn, command, err
	}
	program, err := process.Find(ctx, b.Solver, known)
	return program.Name(), []string{program.Path}, err
}
