// Package smt finds the best votes with an SMT solver, which it talks to in SMT-LIB 2.
//
// Z3 is given soft constraints and optimizes by itself. Any other solver is asked, in
// one incremental session, for better and better votes until there are none.
package smt

import (
	"context"

	"quorate/backends"
	"quorate/backends/internal/linearsearch"
	"quorate/backends/internal/process"
	"quorate/formulate"
	"quorate/internal/logic"
	"quorate/quorum"
)

const (
	// maxCosts is enough for 13 servers, more than these solvers can prove.
	maxCosts = 8192
	// precision keeps the numbers in a solver's tableau small until more are needed.
	precision = 16
)

var known = []process.Known{
	{Name: "z3", Program: "z3", Install: "install it with `apt install z3` or `brew install z3`"},
	{Name: "yices", Program: "yices-smt2", Install: "install Yices 2 from https://yices.csl.sri.com"},
	{Name: "cvc5", Program: "cvc5", Install: "install it with `apt install cvc5` or from https://cvc5.github.io"},
}

// arguments make each known solver answer one command at a time from standard input.
var arguments = map[string][]string{
	"z3":    {"-smt2", "-in"},
	"yices": {"--incremental"},
	"cvc5":  {"--lang=smt2", "--incremental"},
}

// Solvers returns the names of the solvers that the backend knows, the default first.
func Solvers() []string { return process.Names(known) }

// Backend is the SMT backend.
type Backend struct {
	// Solver is z3, yices or cvc5, or the path of one of them or of any program that
	// answers SMT-LIB on standard input. The default is the first that is installed.
	Solver string
	// KeepFiles names a folder in which to leave the solver's input and output.
	KeepFiles string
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
	var folder *process.Folder // the solver itself needs no files
	if b.KeepFiles != "" {
		if folder, err = process.NewFolder(b.KeepFiles); err != nil {
			return backends.Solution{}, err
		}
	}
	soft := program.Kind == "z3"
	return linearsearch.Solver{
		Name: program.Name(), MaxVote: quorum.MaxVote, MaxCosts: maxCosts, Precision: precision, Optimizes: soft,
		Open: func(f *logic.Formula) linearsearch.Session {
			return &session{Terms: logic.NumberedTerms(f), program: program, folder: folder, soft: soft}
		},
	}.Solve(ctx, p)
}
