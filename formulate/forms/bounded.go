package forms

import (
	"fmt"
	"strings"

	"quorate/internal/logic"
)

const (
	// maxVote limits votes in the forms that need a limit. It loses nothing up to 14
	// servers, and a larger big-M would drown in a solver's tolerances.
	maxVote = 1<<14 - 1
	// maxClausalGroups limits WCNF, where each group takes about a thousand clauses.
	maxClausalGroups = 10000
)

// bounded returns the problem with a limit on votes, and comments on that limit.
func (f file) bounded() (*logic.Formula, []string) {
	limit, effect := f.Enough(), "loses nothing"
	if limit > maxVote {
		limit, effect = maxVote, "may rule out the best votes"
	}
	comments := []string{fmt.Sprintf("Votes that are not fixed go up to %d, which %s.", limit, effect)}
	if f.Form == LPStrong {
		return logic.Strong(f.Problem, limit), append(comments,
			"Cuts and reductions strengthen the program. They keep the optimum, but not all votes.",
			"Some x have no group, and say which of two servers has more votes.")
	}
	return logic.Plain(f.Problem, limit), comments
}

func (f file) lp() {
	formula, limit := f.bounded()
	symbols := logic.NumberedTerms(formula).Votes
	f.comment(`\`, f.preface("objective"), limit, []string{"Each x is 1 only if its group wins. The votes of each server:"},
		f.legend(func(i int) string { return symbols[i] }))
	formula.Linear().WriteLP(f.Writer)
}

func (f file) opb() {
	formula, limit := f.bounded()
	program := formula.Linear().PseudoBoolean()
	comments := append(f.preface("(0 - objective)"), limit...)
	program.WriteOPB(f.Writer, append(comments, f.bitLegend("x", program.Votes())...))
}

func (f file) wcnf() {
	formula, limit := f.bounded()
	cnf := formula.CNF()
	f.comment("c", f.preface(f.unsatisfied()), limit, f.bitLegend("", cnf.Votes))
	if f.Form == WCNF2022 {
		cnf.WriteWCNF2022(f.Writer, formula.Costs)
	} else {
		cnf.WriteWCNF(f.Writer, formula.Costs)
	}
}

func (f file) bitLegend(prefix string, votes [][]logic.Lit) []string {
	return append([]string{"The bits of each server's votes, the lowest first:"}, f.legend(func(server int) string {
		if len(votes[server]) == 0 {
			return "none"
		}
		var symbols []string
		for _, bit := range votes[server] {
			symbols = append(symbols, fmt.Sprint(prefix, bit))
		}
		return strings.Join(symbols, " ")
	})...)
}
