// Package forms writes a vote assignment problem as a file for another solver.
//
// Every form holds all of the problem's requirements, and starts with comments that
// say how to read the solver's answer and how much was lost to rounding.
package forms

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode"

	"quorate/formulate"
	"quorate/internal/logic"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// A Form is a file format.
type Form string

// The forms.
const (
	SMTLib      Form = "smtlib"       // SMT-LIB 2 with the soft constraints of Z3
	SMTLibPlain Form = "smtlib-plain" // standard SMT-LIB 2: can an availability be reached?
	Yices1      Form = "yices1"       // the language of Yices 1
	LP          Form = "lp"           // an integer program in the LP format of CPLEX
	LPStrong    Form = "lp-strong"    // the same, with reductions and cuts that keep the optimum
	WCNF        Form = "wcnf"         // weighted partial MAX-SAT, with a header
	WCNF2022    Form = "wcnf-2022"    // the same, as in the MaxSAT Evaluations since 2022
	OPB         Form = "opb"          // pseudo-Boolean optimization
)

// Names returns the names of all forms.
func Names() []string {
	return []string{string(SMTLib), string(SMTLibPlain), string(Yices1), string(LP), string(LPStrong), string(WCNF), string(WCNF2022), string(OPB)}
}

// Options say what to write.
type Options struct {
	Form Form
	// AtLeast is the availability that SMTLibPlain asks for. No other form takes one.
	AtLeast *float64
	// Comment is text to put among the comments at the top, such as warnings.
	Comment string
}

// Check refuses options that do not fit together.
func (o Options) Check() error {
	switch _, known := writers[o.Form]; {
	case !known:
		return input.Invalidf("unknown form %q: choose one of %s", o.Form, strings.Join(Names(), ", "))
	case o.Form == SMTLibPlain && o.AtLeast == nil:
		return input.Invalidf("%s asks whether an availability can be reached: give one with Options.AtLeast", o.Form)
	case o.Form != SMTLibPlain && o.AtLeast != nil:
		return input.Invalidf("Options.AtLeast is for %s; %s asks for the best votes", SMTLibPlain, o.Form)
	case o.AtLeast != nil && !(*o.AtLeast >= 0 && *o.AtLeast <= 1):
		return input.Invalidf("the availability to reach is %g; it must be from 0 to 1", *o.AtLeast)
	}
	return nil
}

// Scale returns the largest power of ten by which a table's probabilities can be
// multiplied to give weights that suit the form's solvers.
// The weights then sum to at most 1e15, which any 64-bit number
// holds exactly, or to 1e9 for the tolerances of integer programming.
func (f Form) Scale(t *quorum.Table) float64 {
	digits := 15.0
	if f == LP || f == LPStrong {
		digits = 9
	}
	mass := 1e-15 // keeps the scale finite
	for _, g := range cmp.Or(t, &quorum.Table{}).Groups {
		if g.Set != t.All() {
			mass += g.P
		}
	}
	return math.Pow10(int(digits - math.Ceil(math.Log10(mass))))
}

// A file is a problem being written. Its writer remembers the first error, and Flush
// returns it.
type file struct {
	*bufio.Writer
	*formulate.Problem
	Options
}

var writers = map[Form]func(file){
	SMTLib: file.smtlib, SMTLibPlain: file.smtlibPlain, Yices1: file.yices1,
	LP: file.lp, LPStrong: file.lp, WCNF: file.wcnf, WCNF2022: file.wcnf, OPB: file.opb,
}

// Write writes a problem in one of the forms.
func Write(w io.Writer, p *formulate.Problem, o Options) error {
	if err := o.Check(); err != nil {
		return err
	}
	if err := p.Validate(); err != nil {
		return err
	}
	if w == nil {
		return input.Invalidf("there is nothing to write the problem to")
	}
	if (o.Form == WCNF || o.Form == WCNF2022) && len(p.Soft) > maxClausalGroups {
		return input.Invalidf("%s takes at most %d groups, and there are %d; a smaller EmitOptions.Scale leaves out the rarest",
			o.Form, maxClausalGroups, len(p.Soft))
	}
	f := file{bufio.NewWriter(w), p, o}
	writers[o.Form](f)
	return f.Flush()
}

// preface returns the comments that every form starts with. The formula for the
// weight of the winning groups depends on what the solver prints.
func (f file) preface(weight string) []string {
	return append([]string{
		fmt.Sprintf("Votes for %d servers that make the winning groups as likely as can be.", f.Problem.Size()),
		fmt.Sprintf("Each group weighs its probability times %g, rounded.", f.Scale),
		fmt.Sprintf("Rounding can cost at most %.3g of availability.", roundedUp(f.Rounding)),
		"The group of all servers always wins and is left out, so",
		fmt.Sprintf("  availability = %v + %s / %g", f.Table.P(f.Table.All()), weight, f.Scale),
	}, commentLines(f.Comment)...)
}

// commentWidth is the most characters in a line of the caller's comment. Even at four
// bytes each, they fit the line buffers of solvers.
const commentWidth = 60

// commentLines wraps text at spaces. It leaves no character that could end a comment.
func commentLines(text string) []string {
	var lines []string
	for paragraph := range strings.Lines(text) {
		var line []rune
		for word := range strings.FieldsFuncSeq(paragraph, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }) {
			for piece := range slices.Chunk([]rune(word), commentWidth) {
				if len(line) > 0 && len(line)+1+len(piece) > commentWidth {
					lines, line = append(lines, string(line)), nil
				} else if len(line) > 0 {
					line = append(line, ' ')
				}
				line = append(line, piece...)
			}
		}
		lines = append(lines, string(line))
	}
	return lines
}

// roundedUp rounds up to three digits, so that a bound stays one when it is printed.
func roundedUp(x float64) float64 {
	if x < 1e-300 {
		return x
	}
	unit := math.Pow10(int(math.Floor(math.Log10(x))) - 2)
	return math.Ceil(x/unit) * unit
}

// longestName keeps comments within the line buffers of solvers.
const longestName = 60

// legend returns comments that say which symbols hold each server's votes.
func (f file) legend(symbols func(server int) string) []string {
	var lines []string
	for i, name := range f.Table.Servers {
		lines = append(lines, fmt.Sprintf("  %s: %.*q", symbols(i), longestName, name))
	}
	return lines
}

func (f file) comment(mark string, parts ...[]string) {
	for _, lines := range parts {
		logic.Comment(f.Writer, mark, lines)
	}
}
