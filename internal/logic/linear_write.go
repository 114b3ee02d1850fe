package logic

import (
	"bufio"
	"fmt"
	"math/bits"
)

// termsPerLine keeps the lines of an LP file within the format's 255 characters.
const termsPerLine = 8

// WriteLP writes the program in the LP format of CPLEX.
func (p *Program) WriteLP(w *bufio.Writer) {
	fmt.Fprint(w, "Maximize\n weight:")
	// Solvers number columns as they meet them, and some report by number. This
	// puts the votes first, and keeps the objective from being empty.
	p.writeSum(w, append(zeroTerms(p.servers), p.objective...))
	fmt.Fprint(w, "\nSubject To\n")
	for i, r := range p.rows {
		fmt.Fprintf(w, " c%d:", i+1)
		if len(r.terms) == 0 {
			r.terms = zeroTerms(1)
		}
		p.writeSum(w, r.terms)
		fmt.Fprintf(w, " >= %d\n", r.least)
	}
	fmt.Fprint(w, "Bounds\n")
	for _, c := range p.columns {
		fmt.Fprintf(w, " %d <= %s <= %d\n", c.least, c.name, c.most)
	}
	fmt.Fprint(w, "Generals\n")
	for _, c := range p.columns {
		if !c.real {
			fmt.Fprintf(w, " %s\n", c.name)
		}
	}
	fmt.Fprint(w, "End\n")
}

func zeroTerms(columns int) []term {
	terms := make([]term, columns)
	for i := range terms {
		terms[i].column = i
	}
	return terms
}

func (p *Program) writeSum(w *bufio.Writer, terms []term) {
	for i, t := range terms {
		if i > 0 && i%termsPerLine == 0 {
			fmt.Fprint(w, "\n  ")
		}
		sign := '+'
		if t.coefficient < 0 {
			sign = '-'
		}
		fmt.Fprintf(w, " %c %d %s", sign, max(t.coefficient, -t.coefficient), p.columns[t.column].name)
	}
}

// A PseudoBoolean is a program with each integer written in binary.
type PseudoBoolean struct {
	program *Program
	bits    [][]Lit // of each column, the lowest first
	vars    int
}

// PseudoBoolean returns the program over Boolean variables alone. It must have no
// real columns.
func (p *Program) PseudoBoolean() *PseudoBoolean {
	bounded := *p
	bounded.rows = nil
	b := &PseudoBoolean{program: &bounded, bits: make([][]Lit, len(p.columns))}
	for i, c := range p.columns {
		width := max(1, bits.Len64(uint64(c.most)))
		for range width {
			b.vars++
			b.bits[i] = append(b.bits[i], Lit(b.vars))
		}
		if c.least > 0 {
			bounded.rows = append(bounded.rows, row{[]term{{i, 1}}, c.least})
		}
		if c.most < 1<<width-1 {
			bounded.rows = append(bounded.rows, row{[]term{{i, -1}}, -c.most})
		}
	}
	bounded.rows = append(bounded.rows, p.rows...)
	return b
}

// Votes returns the bits of each server's votes, the lowest first.
func (b *PseudoBoolean) Votes() [][]Lit { return b.bits[:b.program.servers] }

// WriteOPB writes the OPB format of the pseudo-Boolean competitions, which has its
// comments after the first line. The objective is negated, since OPB only minimizes.
func (b *PseudoBoolean) WriteOPB(w *bufio.Writer, comments []string) {
	fmt.Fprintf(w, "* #variable= %d #constraint= %d\n", b.vars, len(b.program.rows))
	Comment(w, "*", comments)
	if len(b.program.objective) > 0 {
		fmt.Fprint(w, "min: ")
		b.writeSum(w, b.program.objective, -1)
		fmt.Fprint(w, ";\n")
	}
	for _, r := range b.program.rows {
		if len(r.terms) == 0 {
			// A sum cannot be empty. This one is never positive, so the row stays false.
			r = row{[]term{{0, -1}}, r.least}
		}
		b.writeSum(w, r.terms, 1)
		fmt.Fprintf(w, ">= %d ;\n", r.least)
	}
}

func (b *PseudoBoolean) writeSum(w *bufio.Writer, terms []term, sign int64) {
	for _, t := range terms {
		for place, bit := range b.bits[t.column] {
			fmt.Fprintf(w, "%+d x%d ", sign*t.coefficient<<place, bit)
		}
	}
}

// Comment writes each line after the mark that starts a comment.
func Comment(w *bufio.Writer, mark string, lines []string) {
	for _, line := range lines {
		if line != "" {
			line = " " + line
		}
		fmt.Fprintf(w, "%s%s\n", mark, line)
	}
}
