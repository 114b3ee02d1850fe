package prover

import (
	"bufio"
	"fmt"
	"io"
	"math/big"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"quorate/backends"
	"quorate/internal/read/input"
)

// A file is a proof whose rows and variables have their numbers.
type file struct {
	*program
	claim       backends.Solution
	constraints []*step // the bounds come first
	bounds      int
	derived     []*step
	variables   []variable
	numbers     []int // of each variable in the file, where the unused ones are left out
}

// newFile numbers the steps that last depends on. The program holds the whole problem, even
// the constraints that the proof does not use.
func newFile(g *program, claim backends.Solution, last *step) *file {
	f := &file{program: g, claim: claim, numbers: make([]int, len(g.meanings))}
	f.collect(last)
	general := slices.DeleteFunc(append([]*step{g.someVote, g.total, g.voters}, g.clauses...), func(s *step) bool { return s == nil })
	used := make([]bool, len(g.meanings))
	for _, s := range slices.Concat([]*step{{terms: g.objective}}, general, f.derived) {
		for _, t := range s.terms {
			used[t.variable] = true
		}
	}
	var definitions []*step
	for x := range variable(len(used)) {
		if indicator, l := int(x) >= g.Size(), positive(x); !indicator || used[x] {
			f.numbers[x], f.variables = len(f.variables), append(f.variables, x)
			f.constraints = append(f.constraints, g.bound(l), g.bound(l.not()))
			if indicator {
				definitions = append(definitions, g.definition(l), g.definition(l.not()))
			}
		}
	}
	f.bounds, f.constraints = len(f.constraints), slices.Concat(f.constraints, general, definitions)
	for i, s := range slices.Concat(f.constraints, f.derived) {
		s.number, s.lastUse = int32(i), -1
		for _, p := range s.premises {
			p.step.lastUse = s.number
		}
	}
	return f
}

// collect lists the derived steps that s depends on, each after its premises, and then s.
func (f *file) collect(s *step) {
	if s.listed || !slices.Contains([]string{assumed, combined, rounded, unsplit}, s.rule) {
		return
	}
	s.listed = true
	for _, p := range s.premises {
		f.collect(p.step)
	}
	f.derived = append(f.derived, s)
}

// maxNotes keeps the comments within what the checker reads.
const maxNotes = 20

// write writes the VIPR format. Its objective is minimized, so it is minus the weight.
func (f *file) write(out io.Writer, scaleBits int, notes []string) error {
	w := bufio.NewWriterSize(out, 1<<16)
	fmt.Fprintf(w, "%% A proof about the votes of %d servers, for `quorate check` or any VIPR checker.\n", f.Size())
	fmt.Fprint(w, "% x_P_M_K is 1 if the votes of P less those of M are at least K; P and M are bit masks.\n")
	fmt.Fprint(w, "% The objective is minus the probability of the winning groups, times the scale.\n")
	fmt.Fprintf(w, "%% scale 2^%d\n", scaleBits)
	for i, name := range f.Table.Servers {
		fmt.Fprintf(w, "%% v%d: %.60q\n", i+1, name)
	}
	for _, note := range notes[:min(len(notes), maxNotes)] {
		fmt.Fprintf(w, "%% %.200s\n", input.Printable(note))
	}
	f.writeVariables(w)
	_, objective := cases(f.objective, 0)
	fmt.Fprintf(w, "OBJ min\n%s\nCON %d %d\n", f.appendTerms(nil, objective.terms, 1), len(f.constraints), f.bounds)
	for _, s := range f.constraints {
		if _, err := w.Write(append(f.appendRow(append(w.AvailableBuffer(), s.rule...), s), '\n')); err != nil {
			return err
		}
	}
	f.writeClaim(w)
	fmt.Fprintf(w, "DER %d\n", len(f.derived))
	for _, s := range f.derived {
		if _, err := w.Write(f.appendReason(f.appendRow(append(w.AvailableBuffer(), 'd'), s), s)); err != nil {
			return err
		}
	}
	return w.Flush()
}

func (f *file) writeVariables(w *bufio.Writer) {
	var integers strings.Builder
	fmt.Fprintf(w, "VER 1.0\nVAR %d\n", len(f.variables))
	for i, x := range f.variables {
		if q := f.meanings[x]; i < f.Size() {
			fmt.Fprintf(w, "v%d\n", i+1)
		} else {
			fmt.Fprintf(w, "x_%x_%x_%d\n", uint64(q.plus), uint64(q.minus), q.least)
		}
		fmt.Fprintf(&integers, " %d", i)
	}
	fmt.Fprintf(w, "INT %d\n%s\n", len(f.variables), integers.String()[1:])
}

func (f *file) writeClaim(w *bufio.Writer) {
	if f.claim.Status == backends.Infeasible {
		fmt.Fprint(w, "RTP infeas\nSOL 0\n")
		return
	}
	var values []term
	for i, x := range f.variables {
		if i < f.Size() && f.claim.Votes[i] > 0 {
			values = append(values, term{x, f.claim.Votes[i]})
		} else if i >= f.Size() && f.meanings[x].holds(f.claim.Votes) {
			values = append(values, term{x, 1})
		}
	}
	fmt.Fprintf(w, "RTP range %d %d\nSOL 1\nvotes %s\n", -f.claim.Bound, -f.Weight(f.claim.Votes), f.appendTerms(nil, values, 1))
}

func appendInt(line []byte, x int64) []byte { return strconv.AppendInt(append(line, ' '), x, 10) }

func (f *file) appendTerms(line []byte, terms []term, sign int64) []byte {
	line = strconv.AppendInt(line, int64(len(terms)), 10)
	for _, t := range terms {
		line = appendInt(appendInt(line, int64(f.numbers[t.variable])), sign*t.coefficient)
	}
	return line
}

// sign is what a row is multiplied by in the file.
func (s *step) sign() int64 {
	if s.atMost {
		return -1
	}
	return 1
}

// appendRow appends the number that ends a row's name, and the row.
func (f *file) appendRow(line []byte, s *step) []byte {
	sense := " G"
	if s.atMost {
		sense = " L"
	}
	line = append(strconv.AppendInt(line, int64(s.number), 10), sense...)
	line = append(appendInt(line, s.sign()*s.least), ' ')
	if s.objective {
		return append(line, "OBJ"...)
	}
	return f.appendTerms(line, s.terms, s.sign())
}

func (f *file) appendReason(line []byte, s *step) []byte {
	line = append(append(line, " { "...), s.rule...)
	if s.rule == combined || s.rule == rounded {
		line = appendInt(line, int64(len(s.premises)))
	}
	for _, p := range s.premises {
		if line = appendInt(line, int64(p.step.number)); s.rule != unsplit {
			line = f.appendMultiplier(line, p, max(s.divisor, 1))
		}
	}
	return append(appendInt(append(line, " }"...), int64(s.lastUse)), '\n')
}

// appendMultiplier appends a fraction in its lowest terms, which VIPR's own checker needs.
func (f *file) appendMultiplier(line []byte, p premise, divisor int64) []byte {
	m := int64(1)
	if p.overM {
		m = f.bigM
	}
	shared := gcd(p.times, divisor)
	times, divisor := p.times/shared, divisor/shared
	shared = gcd(times, m)
	times, m = times/shared, m/shared
	line = appendInt(line, p.step.sign()*times)
	switch high, low := bits.Mul64(uint64(divisor), uint64(m)); {
	case high > 0:
		return new(big.Int).Mul(big.NewInt(divisor), big.NewInt(m)).Append(append(line, '/'), 10)
	case low > 1:
		return strconv.AppendUint(append(line, '/'), low, 10)
	}
	return line
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
