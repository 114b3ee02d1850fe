// Package certificate checks a proof that no allowed votes pass a bound on availability, or
// that no votes are allowed at all. It uses exact arithmetic, reads the proof once from
// start to end, and shares no code with the searches.
//
// A proof is a file in the VIPR format of Cheung, Gleixner and Steffy, "Verifying Integer
// Programming Results": an integer program, then a derivation of a bound on its objective.
// The argument has three parts, each with its file:
//
//   - program.go: any allowed votes give a solution of the program, whose objective is
//     minus the weight of the groups that win.
//   - weights.go: the weights are the table's probabilities, up to a rounding that is
//     computed and reported.
//   - derivation.go: no solution of the program has an objective under the bound.
//
// Only the part of VIPR that quorate writes is accepted: all variables, coefficients and
// right-hand sides are integers, and there are no equations.
package certificate

import (
	"bufio"
	"fmt"
	"io"
	"math/big"

	"quorate/formulate"
	"quorate/quorum"
)

// The limits on a file. Anything larger is refused.
const (
	// MaxBytes is the size of the largest file.
	MaxBytes = 1 << 30
	// maxWord is the length of the longest name or number, and maxComment that of all the
	// comments together, or of one run of white space.
	maxWord, maxComment = 128, 1 << 16
	maxVariables        = 1 << 21
	// maxStored limits the coefficients and assumptions in memory, at 16 bytes each.
	maxStored = 1 << 25
	// workPerByte limits the terms that are added up for each byte read. Without it, a short
	// file could cite one long constraint very many times.
	workPerByte = 16
	// maxDenominatorBits limits the common denominator of one step's multipliers.
	maxDenominatorBits = 256
)

// A Claim is what a certificate proves.
type Claim struct {
	// Infeasible says that no votes meet the requirements. Votes is then nil.
	Infeasible bool
	// Votes meet the requirements.
	Votes quorum.Votes
	// Bound is a score that no allowed votes beat. It allows for Rounding.
	Bound quorum.Score
	// Room is the most by which the availability of any allowed votes exceeds that of Votes.
	Room float64
	// Optimal says that rounding accounts for all of Room, which is then at most twice Rounding.
	Optimal bool
	// Rounding is the sum of the differences between the weights and the probabilities.
	Rounding float64
	// The size of the proof.
	Constraints, Steps int
}

// A Refusal says why a file does not prove its claim for the given problem.
type Refusal struct {
	Line   int    `json:"line"`
	Reason string `json:"reason"`
}

func (r *Refusal) Error() string { return fmt.Sprintf("line %d: %s", r.Line, r.Reason) }

// A checker holds what has been read of a file.
type checker struct {
	scanner
	table *quorum.Table
	formulate.Requirements

	meanings  []inequality // of each variable; unused for the votes, which come first
	objective []term
	rows      []*row // by their numbers in the file; nil once a row is no longer needed
	stored    int    // counts towards maxStored
	work      int64  // counts towards workPerByte

	sums []big.Int // scratch space for a linear combination, by variable
}

func newChecker(file io.Reader, table *quorum.Table, r formulate.Requirements) *checker {
	return &checker{scanner: scanner{in: bufio.NewReader(file), line: 1}, table: table, Requirements: r}
}

// Check reads a certificate, and returns what it proves of a table and requirements. If the
// file is malformed, too large, wrong or about another problem, the error is a [*Refusal].
func Check(file io.Reader, table *quorum.Table, r formulate.Requirements) (*Claim, error) {
	// This refuses a table or requirements that make no sense. The weights are not used.
	if _, err := formulate.New(table, r); err != nil {
		return nil, err
	}
	c := newChecker(file, table, r)
	scale := c.readHeader()
	c.readVariables()
	c.expect("OBJ", "min")
	c.objective = c.readTerms(c.word())
	rounding := c.checkWeights(scale)
	c.readConstraints()

	claim := &Claim{Constraints: len(c.rows), Rounding: roundUp(rounding)}
	goal := &row{least: 1} // 0 ≥ 1
	c.expect("RTP")
	switch relation := c.word(); relation {
	case "infeas":
		c.expect("SOL", "0")
		claim.Infeasible = true
	case "range":
		lower, upper := c.integer(), c.integer()
		goal = &row{terms: c.objective, least: lower}
		claim.Votes, claim.Bound = c.readSolution(upper), c.scoreBound(-lower, scale, rounding)
		gap := new(big.Rat).Quo(big.NewRat(upper-lower, 1), scale)
		claim.Optimal = gap.Cmp(rounding) <= 0
		claim.Room = roundUp(gap.Add(gap, rounding))
	default:
		c.fail("expected infeas or range, found %q", relation)
	}
	claim.Steps = c.readDerivation(goal)
	if c.skipSpace() {
		c.fail("there is more after the last step")
	}
	if c.err != nil {
		return nil, c.err
	}
	return claim, nil
}
