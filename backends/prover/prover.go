// Package prover derives a proof of a backend's answer, for package certificate or any other
// checker of the VIPR format.
//
// It is a branch and cut of its own, which runs after the backend and knows the bound from the
// start. So it works for any backend, and costs nothing when no proof is wanted. It assumes
// that some allowed votes beat the bound, and derives a contradiction:
//
//   - Each variable says whether an inequality on the votes holds: that a group wins, or that a
//     few servers have more votes than a few others.
//   - Each cut is a clause over those variables. It is one Chvátal–Gomory rounding of their
//     big-M rows, with the multipliers of a Farkas certificate.
//   - Each leaf is a sum of cuts, with the duals of the linear relaxation as multipliers.
//
// The default backend takes totals to be odd and orders interchangeable servers. A proof can do
// neither, since its constraints must hold for all allowed votes. Instead the first attempt gives
// every tie to the side with the first server, which can only overstate the weight, and ignores
// the limits on the size of votes. If that is too weak, a second attempt keeps ties and limits.
package prover

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"quorate/backends"
	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// ErrNoProof is wrapped by the errors which say that a proof is out of reach. The claim may
// well be true.
var ErrNoProof = errors.New("no certificate")

var (
	errOutOfTime = fmt.Errorf("%w: the time ran out before the proof was complete", ErrNoProof)
	errTooLarge  = fmt.Errorf("%w: the proof would be too large", ErrNoProof)
	errStuck     = fmt.Errorf("%w: the prover found nothing to branch on", ErrNoProof)
	// errLimitsMatter ends the first attempt.
	errLimitsMatter = errors.New("votes beyond the limits beat the bound")
)

// A FalseClaim is the error for a claim that allowed votes disprove.
type FalseClaim struct{ Votes quorum.Votes }

func (f *FalseClaim) Error() string {
	return fmt.Sprintf("the backend's answer is wrong: the allowed votes %v beat its bound", f.Votes)
}

const (
	// maxSize limits the terms and premises that a search makes. Each takes about 24 bytes of
	// memory, and up to 20 in the file.
	maxSize = 20 << 20
	// maxGroups keeps the program itself to a few hundred megabytes.
	maxGroups = 1 << 18
)

// A Proof is a finished derivation.
type Proof struct {
	// Bound is the weight that no allowed votes exceed, unless the proof is that there are none.
	Bound int64

	file      *file
	scaleBits int
}

// Write writes the proof in the VIPR format. Each note becomes a comment at the top.
func (p *Proof) Write(w io.Writer, notes ...string) error { return p.file.write(w, p.scaleBits, notes) }

// Prove proves a backend's answer to a problem from [formulate.New], within the time that ctx
// allows. For a feasible answer it may settle for a weaker bound. The error wraps [ErrNoProof]
// if a proof is out of reach, and is a [*FalseClaim] if the answer is wrong.
func Prove(ctx context.Context, p *formulate.Problem, claim backends.Solution) (*Proof, error) {
	return prover{p, maxSize}.prove(ctx, claim)
}

// A prover holds what all attempts share.
type prover struct {
	*formulate.Problem
	maxSize int
}

func (p prover) prove(ctx context.Context, claim backends.Solution) (*Proof, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	fraction, exponent := math.Frexp(p.Scale)
	switch {
	case fraction != 0.5:
		return nil, input.Invalidf("a proof needs a scale that is a power of two, not %g", p.Scale)
	case claim.Status == backends.Infeasible:
		claim.Votes = nil
	case len(claim.Votes) != p.Size() || !p.Allows(claim.Votes):
		return nil, input.Invalidf("the votes %v do not meet the requirements", claim.Votes)
	case claim.Bound < p.Weight(claim.Votes):
		return nil, &FalseClaim{claim.Votes}
	}
	if len(p.Soft)+len(p.Survive) > maxGroups {
		return nil, fmt.Errorf("%w: the table has %d groups, and a proof can have at most %d", ErrNoProof, len(p.Soft)+len(p.Survive), maxGroups)
	}
	claim.Bound = min(claim.Bound, p.TotalWeight())
	var f *file
	var err error
	if claim.Status == backends.Feasible {
		f, err = p.proveSomeBound(ctx, claim)
	} else {
		f, err = p.proveClaim(ctx, claim)
	}
	if _, beaten := errors.AsType[*FalseClaim](err); beaten && claim.Votes != nil && p.Table.Score(claim.Votes).Availability >= 1 {
		// A backend may stop at votes whose availability is 1 to all the digits of a float64.
		claim.Bound = p.TotalWeight()
		f, err = p.proveClaim(ctx, claim)
	}
	if err != nil {
		return nil, err
	}
	return &Proof{Bound: f.claim.Bound, file: f, scaleBits: exponent - 1}, nil
}

// proveSomeBound proves ever tighter bounds up to the claim's, and returns the last that it
// could. The bound of a search that ran out of time is harder to prove than it was to find.
// The first bound allows half of the claim's least downtime, and each next one halves the
// difference. Each takes a small share of the time of the next.
func (p prover) proveSomeBound(ctx context.Context, claim backends.Solution) (best *file, _ error) {
	bound := claim.Bound
	downtime := (1-p.Table.P(p.Table.All()))*p.Scale - float64(bound)
	room := int64(max(min(downtime, float64(p.TotalWeight()-bound)), 0))
	for _, slack := range slices.Compact([]int64{room / 2, room / 4, room / 8, room / 16, 0}) {
		claim.Bound = bound + slack
		f, err := p.proveClaim(ctx, claim)
		if errors.Is(err, ErrNoProof) && best != nil {
			break
		}
		if err != nil {
			return nil, err
		}
		best = f
	}
	return best, nil
}

// proveClaim makes the two attempts that the package's comment describes.
func (p prover) proveClaim(ctx context.Context, claim backends.Solution) (*file, error) {
	f, err := p.attempt(ctx, claim, true)
	if errors.Is(err, errLimitsMatter) || errors.Is(err, errStuck) {
		return p.attempt(ctx, claim, false)
	}
	return f, err
}

func (p prover) attempt(ctx context.Context, claim backends.Solution, tieBroken bool) (*file, error) {
	s := newSearch(ctx, newProgram(p.Problem), claim, tieBroken)
	s.maxSize = p.maxSize
	last := s.run()
	if last == nil {
		return nil, s.err
	}
	return newFile(s.program, claim, last), nil
}
