// Package ilp finds the best votes with an integer programming solver, CBC or GLPK.
//
// Each group has a binary that a big-M row ties to the votes, and cuts tie the binaries
// to each other. Such solvers work in floating point, and within their tolerance a big-M
// row can let a group win that does not. So their claim to an optimum is never used:
// their votes are weighed exactly, and the proof is that a program which asks for better
// ones is infeasible. Tolerance only makes that harder to show.
package ilp

import (
	"context"
	"errors"
	"io/fs"
	"math/bits"
	"os"
	"strings"
	"time"

	"quorate/backends"
	"quorate/backends/internal/linearsearch"
	"quorate/backends/internal/process"
	"quorate/formulate"
	"quorate/internal/logic"
	"quorate/quorum"
)

const (
	// maxVote loses nothing up to 14 servers. With more, big-M times a solver's
	// tolerance would be over a whole vote.
	maxVote = 1<<14 - 1
	// maxCosts is enough for 13 servers, more than these solvers can prove.
	maxCosts = 8192
	// precision makes the first budget a single row.
	precision = 14
	// objectiveBits is the size of the objective's coefficients. They only guide the solver.
	objectiveBits = 20
	// timeShare is the part of the time left that the solver is given. Stopping by
	// itself, it reports its best votes; killed at the deadline, it would not.
	timeShare = 0.9
)

var known = []process.Known{
	{Name: "cbc", Program: "cbc", Install: "install it with `apt install coinor-cbc` or `brew install cbc`"},
	{Name: "glpk", Program: "glpsol", Install: "install it with `apt install glpk-utils` or `brew install glpk`"},
}

// Solvers returns the names of the solvers that the backend knows, the default first.
func Solvers() []string { return process.Names(known) }

// Backend is the integer programming backend.
type Backend struct {
	// Solver is cbc or glpk, or the path of one of them; a program that is not
	// recognized is taken for CBC. The default is the first that is installed.
	Solver string
	// KeepFiles names a folder in which to leave the solver's input and output.
	KeepFiles string
}

// A dialect is how one solver is run and how it answers.
type dialect struct {
	// arguments are given no limit if it is 0.
	arguments func(problem, solution string, limit time.Duration) []string
	// read returns the values of the votes, or nil if the program is infeasible.
	read func(solution string, servers int) ([]float64, error)
}

// Solve implements [backends.Backend].
func (b Backend) Solve(ctx context.Context, p *formulate.Problem) (backends.Solution, error) {
	if err := p.Validate(); err != nil {
		return backends.Solution{}, err
	}
	program, err := process.Find(ctx, b.Solver, known)
	if err != nil {
		return backends.Solution{}, err
	}
	d := dialect{cbcArguments, readCBC}
	if program.Kind == "glpk" {
		d = dialect{glpkArguments, readGLPK}
	}
	folder, err := process.NewFolder(b.KeepFiles)
	if err != nil {
		return backends.Solution{}, err
	}
	defer folder.Close()
	return linearsearch.Solver{
		Name: program.Name(), MaxVote: maxVote, MaxCosts: maxCosts, Precision: precision,
		Open: func(f *logic.Formula) linearsearch.Session { return session{d, f, program.Path, folder} },
	}.Solve(ctx, p)
}

// A session runs the solver anew for each question.
type session struct {
	dialect
	formula *logic.Formula
	path    string
	folder  *process.Folder
}

func (session) Close() {}

func (s session) Ask(ctx context.Context) (quorum.Votes, error) {
	f := *s.formula
	if len(f.Costs) > 0 {
		f.Costs = linearsearch.Coarse(f.Costs, max(0, bits.Len64(uint64(f.Costs[0].Weight))-objectiveBits))
	}
	problem, err := s.folder.Write("ilp.lp", f.Linear().WriteLP)
	if err != nil {
		return nil, err
	}
	var limit time.Duration
	if deadline, ok := ctx.Deadline(); ok {
		limit = max(time.Millisecond, time.Duration(timeShare*float64(time.Until(deadline))))
	}
	start := time.Now()
	solution, log, err := s.run(ctx, problem, limit)
	if err != nil {
		return nil, err
	}
	values, err := s.read(solution, f.Size())
	if values == nil {
		// CBC stops a little before its limit, and calls a program infeasible if that
		// happens while it is preprocessing.
		late := limit > 0 && time.Since(start) >= limit/2
		if late && (errors.Is(err, errGaveUp) || strings.Contains(log, "Pre-processing says infeasible")) {
			err = linearsearch.ErrOutOfTime
		}
		return nil, err
	}
	return linearsearch.Votes(&f, values)
}

// run returns the solution file that the solver writes for a problem, and what it prints.
func (s session) run(ctx context.Context, problem string, limit time.Duration) (solution, log string, err error) {
	path := problem + ".solution"
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", "", err // a kept folder may hold the answer to another problem
	}
	log, err = process.Run(ctx, s.path, s.arguments(problem, path, limit)...)
	if err = errors.Join(err, s.folder.Log(problem, log)); err != nil {
		return "", "", err
	}
	solution, err = process.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = process.Unreadable(log[max(0, len(log)-200):]) // the complaint comes last
	}
	return solution, log, err
}
