package logic

import (
	"bufio"
	"fmt"
	"iter"
	"math/bits"
	"slices"
	"strconv"

	"quorate/quorum"
)

// A CNF is a formula as clauses alone. Votes are binary numbers, and circuits add and
// compare them. The formula's own variables keep their numbers.
type CNF struct {
	Vars  int
	Votes [][]Lit // the bits of each server's votes, the lowest first

	literals []Lit // the clauses, each ended by 0
	clauses  int
	truth    Lit // a variable that is always true
	most     quorum.Votes
	sums     map[quorum.Set]number
}

// CNF returns the formula's hard constraints as clauses. Votes are integers in it even
// if the formula allows real ones.
func (f *Formula) CNF() *CNF {
	c := &CNF{Vars: len(f.Groups), most: f.Most, sums: map[quorum.Set]number{}}
	c.truth = c.newVar()
	c.literals, c.clauses = []Lit{c.truth, 0}, 1

	c.addVotes(f)
	for i, g := range f.Groups {
		if g == 0 {
			continue
		}
		wins, inside, outside := Lit(i+1), c.sum(g), c.sum(f.Rest(g))
		c.add(-wins, c.greater(inside, outside))
		if f.Paired {
			c.add(wins, c.greater(outside, inside))
		}
	}
	for _, lead := range f.Leads {
		c.add(append(Clause{-lead.Lit}, c.Votes[lead.Server]...)...)
	}
	for _, clause := range slices.Concat(f.Clauses, f.Cuts) {
		c.add(clause...)
	}
	if f.Budget != nil {
		c.addBudget(*f.Budget)
	}
	return c
}

func (c *CNF) addVotes(f *Formula) {
	var voters number
	var someVote Clause
	for i, most := range f.Most {
		votes := c.constant(most)
		if f.Least[i] < most {
			for place := range votes {
				votes[place] = c.newVar()
			}
			c.add(-c.greater(votes, c.constant(most)))
		}
		c.Votes = append(c.Votes, votes)
		c.sums[quorum.SetOf(i)] = votes
		someVote = append(someVote, votes...)
		if f.MaxVoters > 0 {
			voters = c.plus(voters, number{c.greater(votes, nil)}, int64(i+1))
		}
	}
	c.add(someVote...)
	c.add(-c.greater(voters, c.constant(int64(f.MaxVoters))))
	if f.MaxTotal > 0 {
		c.add(-c.greater(c.sum(f.Rest(0)), c.constant(f.MaxTotal)))
	}
}

// sum returns the votes of a group. Every group is divided along the same binary tree
// of servers, so the halves are shared and most groups need only one new adder.
func (c *CNF) sum(g quorum.Set) number {
	if sum, ok := c.sums[g]; ok || g == 0 {
		return sum
	}
	first, last := g.First(), bits.Len64(uint64(g))-1
	place := bits.Len(uint(first^last)) - 1
	lower := g & quorum.All(last>>place<<place)
	sum := c.plus(c.sum(lower), c.sum(g&^lower), c.most.Of(g))
	c.sums[g] = sum
	return sum
}

func (c *CNF) newVar() Lit {
	c.Vars++
	return Lit(c.Vars)
}

// add adds a clause, less what is constant or repeated in it.
func (c *CNF) add(clause ...Lit) {
	start := len(c.literals)
	for _, l := range clause {
		switch kept := c.literals[start:]; {
		case l == c.truth || slices.Contains(kept, -l):
			c.literals = c.literals[:start]
			return
		case l != -c.truth && !slices.Contains(kept, l):
			c.literals = append(c.literals, l)
		}
	}
	if len(c.literals) == start {
		c.literals = append(c.literals, -c.truth) // not every reader takes an empty clause
	}
	c.literals = append(c.literals, 0)
	c.clauses++
}

// Clauses yields the clauses.
func (c *CNF) Clauses() iter.Seq[Clause] {
	return func(yield func(Clause) bool) {
		for rest := c.literals; len(rest) > 0; {
			end := slices.Index(rest, 0)
			if !yield(rest[:end]) {
				return
			}
			rest = rest[end+1:]
		}
	}
}

// ReadVotes returns the votes whose bits are given, where model[v] is the value of
// variable v.
func ReadVotes(votes [][]Lit, model []bool) quorum.Votes {
	v := make(quorum.Votes, len(votes))
	for i := range v {
		for place, l := range votes[i] {
			if model[l.Var()] == (l > 0) {
				v[i] |= 1 << place
			}
		}
	}
	return v
}

// WriteDIMACS writes the clauses for a SAT solver.
func (c *CNF) WriteDIMACS(w *bufio.Writer) {
	fmt.Fprintf(w, "p cnf %d %d\n", c.Vars, c.clauses)
	c.writeClauses(w, "")
}

// WriteWCNF writes the clauses as hard and the costs as soft, in the form with a
// header that the MaxSAT Evaluations used until 2021.
func (c *CNF) WriteWCNF(w *bufio.Writer, costs []Cost) {
	top := int64(2) // readers take a top of 1 for a file with no weights
	for _, cost := range costs {
		top += cost.Weight
	}
	fmt.Fprintf(w, "p wcnf %d %d %d\n", c.Vars, c.clauses+len(costs), top)
	c.writeWeighted(w, costs, strconv.FormatInt(top, 10))
}

// WriteWCNF2022 is [CNF.WriteWCNF] in the form used since 2022, which has no header and marks
// hard clauses with h.
func (c *CNF) WriteWCNF2022(w *bufio.Writer, costs []Cost) { c.writeWeighted(w, costs, "h") }

func (c *CNF) writeWeighted(w *bufio.Writer, costs []Cost, hard string) {
	for _, cost := range costs {
		fmt.Fprintf(w, "%d %d 0\n", cost.Weight, cost.Unless)
	}
	c.writeClauses(w, hard+" ")
}

func (c *CNF) writeClauses(w *bufio.Writer, prefix string) {
	for clause := range c.Clauses() {
		line := append(w.AvailableBuffer(), prefix...)
		for _, l := range clause {
			line = append(strconv.AppendInt(line, int64(l), 10), ' ')
		}
		if _, err := w.Write(append(line, "0\n"...)); err != nil {
			return // the writer keeps the error
		}
	}
}
