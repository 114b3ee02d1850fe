package forms

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"quorate/internal/logic"
	"quorate/quorum"
)

// unsatisfied is the winning weight, for solvers that print the weight that is lost.
func (f file) unsatisfied() string { return fmt.Sprintf("(%d - objective)", f.TotalWeight()) }

// smtlib writes §3.2 of Matsui, Kojima and Tsuchiya with the reductions of §3.4.
func (f file) smtlib() {
	t := logic.NamedTerms(logic.Plain(f.Problem, quorum.MaxVote), f.Table.Servers)
	f.comment(";", f.preface(f.unsatisfied()), []string{"Solve with: z3 FILE"})
	t.Declare(f.Writer)
	t.AssertHard(f.Writer)
	t.AssertSoft(f.Writer)
	fmt.Fprint(f, "\n(check-sat)\n(get-objectives)\n")
	t.GetVotes(f.Writer)
}

func (f file) smtlibPlain() {
	t := logic.NamedTerms(logic.Plain(f.Problem, quorum.MaxVote), f.Table.Servers)
	f.comment(";", f.preface("weight"), []string{
		fmt.Sprintf("The answer is sat if votes reach the availability %v, and else unsat.", *f.AtLeast),
		"Solve with: cvc5 FILE, yices-smt2 FILE or z3 FILE",
	})
	t.Declare(f.Writer)
	t.AssertHard(f.Writer)
	var won []string
	for _, c := range t.Formula.Costs {
		won = append(won, fmt.Sprintf("\n  (ite %s %d 0)", t.Lit(c.Unless), c.Weight))
	}
	fmt.Fprint(f, "\n; The winning groups weigh enough.\n")
	logic.Assert(f.Writer, "(>= %s %v)", strings.ReplaceAll(logic.Sum(won), " \n", "\n"), f.weightFor(*f.AtLeast))
	fmt.Fprint(f, "\n(check-sat)\n")
	t.GetVotes(f.Writer)
}

// weightFor returns the least winning weight that gives an availability. It reckons in
// the decimals that the user wrote: in binary, 0.9897 − 0.8319 is over 0.1578.
func (f file) weightFor(availability float64) *big.Int {
	decimal := func(x float64) *big.Rat {
		r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
		return r
	}
	weight := decimal(availability)
	weight.Sub(weight, decimal(f.Table.P(f.Table.All()))).Mul(weight, decimal(f.Scale))
	if weight.Sign() <= 0 {
		return new(big.Int)
	}
	ceiling := new(big.Int).Add(weight.Num(), weight.Denom())
	return ceiling.Sub(ceiling, big.NewInt(1)).Div(ceiling, weight.Denom())
}

// yices1 has no quoted symbols, so the names are in comments.
func (f file) yices1() {
	t := logic.NumberedTerms(logic.Plain(f.Problem, quorum.MaxVote))
	f.comment(";", f.preface(fmt.Sprintf("(%d - cost)", f.TotalWeight())), []string{"The votes of each server:"},
		f.legend(func(i int) string { return t.Votes[i] }))
	fmt.Fprint(f, "(set-evidence! true)\n\n")
	for _, symbol := range t.Votes {
		fmt.Fprintf(f, "(define %s::int)\n", symbol)
	}
	for _, symbol := range t.Vars {
		fmt.Fprintf(f, "(define %s::bool)\n", symbol)
	}
	t.AssertHard(f.Writer)
	fmt.Fprint(f, "\n; Each group should win.\n")
	for _, c := range t.Formula.Costs {
		fmt.Fprintf(f, "(assert+ %s %d)\n", t.Lit(c.Unless), c.Weight)
	}
	fmt.Fprint(f, "\n(max-sat)\n")
}
