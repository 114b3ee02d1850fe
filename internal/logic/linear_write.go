package logic

import (
	"bufio"
	"fmt"
	"math/big"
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

// WriteOPB writes the OPB format of the pseudo-Boolean competitions, with the header of
// 2024 and the comments after it. The objective is negated, since OPB only minimizes.
func (b *PseudoBoolean) WriteOPB(w *bufio.Writer, comments []string) {
	fmt.Fprintf(w, "* #variable= %d #constraint= %d #equal= 0 intsize= %d\n", b.vars, len(b.program.rows), b.intSize())
	Comment(w, "*", comments)
	if len(b.program.objective) > 0 {
		fmt.Fprint(w, "min: ")
		b.writeSum(w, b.program.objective, -1)
		fmt.Fprint(w, ";\n")
	}
	for _, r := range b.program.rows {
		b.writeSum(w, r.nonEmpty().terms, 1)
		fmt.Fprintf(w, ">= %d ;\n", r.least)
	}
}

// intSize returns the bits of the largest sum of the absolute values in one line. From it, a
// solver knows whether its integers are wide enough.
func (b *PseudoBoolean) intSize() (size int) {
	for _, r := range append([]row{{terms: b.program.objective}}, b.program.rows...) {
		sum := big.NewInt(max(r.least, -r.least))
		for _, t := range r.nonEmpty().terms {
			sumOfPlaces := big.NewInt(1<<len(b.bits[t.column]) - 1)
			sum.Add(sum, sumOfPlaces.Mul(sumOfPlaces, big.NewInt(max(t.coefficient, -t.coefficient))))
		}
		size = max(size, sum.BitLen())
	}
	return size
}

// nonEmpty returns the row with a term, since a sum in OPB cannot be empty. That term is never
// positive, so a row that is false stays false.
func (r row) nonEmpty() row {
	if len(r.terms) == 0 {
		r.terms = []term{{0, -1}}
	}
	return r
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
