package logic

import (
	"bufio"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"quorate/quorum"
)

// Terms writes a formula's parts as the expressions that SMT-LIB and the language of
// Yices 1 have in common.
type Terms struct {
	Formula *Formula
	Votes   []string // the symbol of each server's votes
	Vars    []string // the symbol of each variable
}

// NumberedTerms returns terms with the symbols v1, v2, ... and x1, x2, ....
func NumberedTerms(f *Formula) Terms {
	return Terms{Formula: f, Votes: numbered("v", f.Size()), Vars: numbered("x", len(f.Groups))}
}

func numbered(prefix string, count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = prefix + strconv.Itoa(i+1)
	}
	return names
}

// NamedTerms returns terms whose SMT-LIB symbols spell out the servers' names: v_a
// for the votes of a, and |x_{a,b}| for the group of a and b.
func NamedTerms(f *Formula, servers []string) Terms {
	t := Terms{Formula: f}
	escaped := make([]string, len(servers))
	for i, name := range servers {
		escaped[i] = escape(name)
		symbol := "v_" + escaped[i]
		if strings.Trim(symbol, simpleSymbol) != "" {
			symbol = "|" + symbol + "|"
		}
		t.Votes = append(t.Votes, symbol)
	}
	for _, g := range f.Groups {
		t.Vars = append(t.Vars, "|x_{"+strings.Join(g.Names(escaped), ",")+"}|")
	}
	for i, lead := range f.Leads {
		t.Vars[lead.Lit-1] = fmt.Sprintf("|leader%d_%s|", i+1, escaped[lead.Server])
	}
	return t
}

// simpleSymbol holds the characters that need no bars around them.
const simpleSymbol = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-."

// escape writes as in a URL, such as %7C, the characters that no symbol can hold and
// those that would let two symbols be the same.
func escape(name string) string {
	var b strings.Builder
	for name != "" {
		r, size := utf8.DecodeRuneInString(name)
		if strings.ContainsRune(`|\%,`, r) || r == utf8.RuneError || !unicode.IsPrint(r) {
			for _, c := range []byte(name[:size]) {
				fmt.Fprintf(&b, "%%%02X", c)
			}
		} else {
			b.WriteRune(r)
		}
		name = name[size:]
	}
	return b.String()
}

// apply returns the operator applied to the terms. The standard wants at least two, so
// one term stands for itself and none gives the neutral element.
func apply(operator, neutral string, terms []string) string {
	switch len(terms) {
	case 0:
		return neutral
	case 1:
		return terms[0]
	}
	return "(" + operator + " " + strings.Join(terms, " ") + ")"
}

// Sum returns the sum of some terms.
func Sum(terms []string) string { return apply("+", "0", terms) }

func (t Terms) votesOf(g quorum.Set) string { return Sum(g.Names(t.Votes)) }

// Lit returns the term of a literal.
func (t Terms) Lit(l Lit) string {
	if l < 0 {
		return "(not " + t.Vars[-l-1] + ")"
	}
	return t.Vars[l-1]
}

// Clause returns the term of a clause.
func (t Terms) Clause(c Clause) string {
	terms := make([]string, len(c))
	for i, l := range c {
		terms[i] = t.Lit(l)
	}
	return apply("or", "false", terms)
}

// Assert writes one hard constraint.
func Assert(w *bufio.Writer, format string, args ...any) {
	fmt.Fprintf(w, "(assert "+format+")\n", args...)
}

// Sort returns the SMT-LIB sort of votes.
func (t Terms) Sort() string {
	if t.Formula.Real {
		return "Real"
	}
	return "Int"
}

// Declare writes the SMT-LIB logic and the declarations of all symbols.
func (t Terms) Declare(w *bufio.Writer) {
	logic := "QF_LIA"
	if t.Formula.Real {
		logic = "QF_LRA"
	}
	fmt.Fprintf(w, "(set-option :produce-models true)\n(set-logic %s)\n\n", logic)
	for _, symbol := range t.Votes {
		fmt.Fprintf(w, "(declare-const %s %s)\n", symbol, t.Sort())
	}
	for _, symbol := range t.Vars {
		fmt.Fprintf(w, "(declare-const %s Bool)\n", symbol)
	}
}

// AssertHard writes every hard constraint but the budget.
func (t Terms) AssertHard(w *bufio.Writer) {
	f := t.Formula
	fmt.Fprint(w, "\n; The votes, of which there is at least one.\n")
	t.assertLimits(w)

	fmt.Fprint(w, "\n; A group wins with over half of all votes.\n")
	total := t.votesOf(f.Rest(0))
	// The linear logics let a constant multiply only a variable, not a sum.
	var doubled []string
	for _, votes := range t.Votes {
		doubled = append(doubled, "(* 2 "+votes+")")
	}
	for i, g := range f.Groups {
		switch {
		case g == 0:
		case f.Paired:
			lead := fmt.Sprintf("(- %s %s)", t.votesOf(g), t.votesOf(f.Rest(g)))
			Assert(w, "(ite %s (>= %s 1) (<= %[2]s (- 1)))", t.Vars[i], lead)
		default:
			Assert(w, "(= %s (> %s %s))", t.Vars[i], Sum(g.Names(doubled)), total)
		}
	}
	if len(f.Leads) > 0 {
		fmt.Fprint(w, "\n; A leader has a vote.\n")
	}
	for _, lead := range f.Leads {
		Assert(w, "(or %s (>= %s 1))", t.Lit(-lead.Lit), t.Votes[lead.Server])
	}
	if len(f.Clauses)+len(f.Cuts) > 0 {
		fmt.Fprint(w, "\n; In each line, one of the terms must hold.\n")
	}
	for _, c := range slices.Concat(f.Clauses, f.Cuts) {
		Assert(w, "%s", t.Clause(c))
	}
}

func (t Terms) assertLimits(w *bufio.Writer) {
	f := t.Formula
	var voters []string
	for i, votes := range t.Votes {
		switch least, most := f.Least[i], f.Most[i]; {
		case least == most:
			Assert(w, "(= %s %d)", votes, least)
		case most == quorum.MaxVote:
			Assert(w, "(>= %s %d)", votes, least)
		default:
			Assert(w, "(and (>= %s %d) (<= %[1]s %[3]d))", votes, least, most)
		}
		voters = append(voters, fmt.Sprintf("(ite (> %s 0) 1 0)", votes))
	}
	Assert(w, "(>= %s 1)", t.votesOf(f.Rest(0)))
	if f.MaxTotal > 0 {
		Assert(w, "(<= %s %d)", t.votesOf(f.Rest(0)), f.MaxTotal)
	}
	if f.MaxVoters > 0 {
		Assert(w, "(<= %s %d)", Sum(voters), f.MaxVoters)
	}
}

// AssertSoft writes the costs as soft constraints, an extension of SMT-LIB by Z3.
func (t Terms) AssertSoft(w *bufio.Writer) {
	fmt.Fprint(w, "\n; Each group should win.\n")
	for _, c := range t.Formula.Costs {
		fmt.Fprintf(w, "(assert-soft %s :weight %d)\n", t.Lit(c.Unless), c.Weight)
	}
}

// GetVotes writes the SMT-LIB command that prints the votes.
func (t Terms) GetVotes(w *bufio.Writer) {
	fmt.Fprintf(w, "(get-value (%s))\n", strings.Join(t.Votes, " "))
}
