package quorate

import (
	"context"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"quorate/backends"
	"quorate/backends/prover"
	"quorate/certificate"
	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// A Certificate is a proof of a [Result], for [Check] or any checker of the VIPR format.
type Certificate struct {
	// Status is what it proves: that the votes are optimal, that no votes are allowed, or,
	// if it is [backends.Feasible], a bound.
	Status backends.Status `json:"status"`

	proof *prover.Proof
	notes []string
}

// Write writes the proof, which can take many megabytes.
func (c *Certificate) Write(w io.Writer) error {
	if c == nil || c.proof == nil || w == nil {
		return input.Invalidf("there is no certificate, or nothing to write it to")
	}
	return c.proof.Write(w, c.notes...)
}

// certify derives the proof of a backend's solution, within the time that ctx allows. The
// requirements are named in the file's comments. The warning says why there is no
// certificate, or why it proves less than the solution claims.
func certify(ctx context.Context, p *formulate.Problem, found backends.Solution, requirements []string) (_ *Certificate, warning string, _ error) {
	proof, err := prover.Prove(ctx, p, found)
	if errors.Is(err, prover.ErrNoProof) {
		return nil, fmt.Sprintf("there is %v; the answer stands without it", err), nil
	}
	if err != nil {
		return nil, "", err
	}
	c := &Certificate{Status: found.Status, proof: proof}
	for _, name := range requirements {
		c.notes = append(c.notes, "requirement: "+name)
	}
	if found.Status != backends.Infeasible && proof.Bound > found.Bound {
		c.Status = backends.Feasible
		// The factor keeps the figure a bound when it is rounded to four digits.
		least := (1 - p.Table.P(p.Table.All()) - float64(proof.Bound)/p.Scale - p.Rounding) * (1 - 5e-4)
		warning = fmt.Sprintf("the certificate proves a weaker bound than the search did: no votes have an unavailability under %.4g", max(least, 0))
	}
	return c, warning, nil
}

// CheckOptions steer [Check]. They must be those of the search that the proof is from.
type CheckOptions struct {
	Partitions   netsim.Options
	Requirements Requirements
}

// A Verdict is the answer of [Check].
type Verdict struct {
	// Holds says whether the file proves its claim for this input. If so, Proved is that
	// claim, and otherwise Refusal says what is wrong.
	Holds bool `json:"holds"`
	*Proved
	Refusal *certificate.Refusal `json:"refusal,omitempty"`
	// Rule is the quorum rule that all figures are for, and Under that rule with its options.
	Rule  rules.Name `json:"rule"`
	Under rules.Rule `json:"-"`
	// Requirements lists those that were given, as on the command line.
	Requirements []string `json:"requirements,omitempty"`
	// Source says where the table came from. A proof takes the table as given.
	Source   Source   `json:"source"`
	Warnings []string `json:"warnings,omitempty"`
}

// Proved is what a certificate proves.
type Proved struct {
	// Status is optimal, infeasible, or feasible if only a bound is proved.
	Status backends.Status `json:"status"`
	// Finding holds allowed votes and the bound. It is nil if no votes are allowed.
	*Finding
	// LeastUnavailability is the bound as an unavailability, with all its digits.
	LeastUnavailability float64 `json:"least_unavailability"`
	// Room is the most by which the availability of any allowed votes exceeds that of
	// Votes. For optimal votes it comes from the rounding of the weights alone.
	Room float64 `json:"room"`
	// The size of the integer program, and of the derivation.
	Constraints int `json:"constraints"`
	Steps       int `json:"steps"`
}

// Check verifies a certificate in exact arithmetic: that its derivation holds, and that it
// is about this input and these requirements. A file that is malformed or wrong is no
// error; the verdict then says why it is refused.
func Check(ctx context.Context, in *Input, file io.Reader, options CheckOptions) (*Verdict, error) {
	if file == nil {
		return nil, input.Invalidf("there is no certificate to read")
	}
	s, err := prepare(in, Options{Partitions: options.Partitions, Requirements: options.Requirements})
	if err != nil {
		return nil, err
	}
	est, requirements, rule, warnings, err := s.pose(ctx)
	if err != nil {
		return nil, err
	}
	v := &Verdict{Rule: rule.Name, Under: rule, Requirements: s.required.Names(), Source: sourceOf(est), Warnings: warnings}
	claim, err := readClaim(ctx, file, est.Table, requirements)
	if errors.As(err, &v.Refusal) {
		return v, nil
	}
	if err != nil {
		return nil, err
	}
	v.Holds, v.Proved = true, &Proved{Status: backends.Infeasible, LeastUnavailability: 1, Constraints: claim.Constraints, Steps: claim.Steps}
	if claim.Infeasible {
		return v, nil
	}
	v.Status, v.LeastUnavailability, v.Room = backends.Feasible, claim.Bound.Unavailability, claim.Room
	v.Finding = &Finding{Votes: s.set.assignment(claim.Votes), Score: est.Table.Score(claim.Votes), Bound: claim.Bound.Availability}
	if claim.Optimal {
		v.Status = backends.Optimal
	}
	return v, nil
}

// readClaim runs the checker until ctx ends. It refuses a file that is known to be too large
// without reading it, and follows the byte-order mark that a shell on Windows may have added.
func readClaim(ctx context.Context, file io.Reader, t *quorum.Table, r formulate.Requirements) (*certificate.Claim, error) {
	if input.SizeOf(file) > certificate.MaxBytes {
		return nil, &certificate.Refusal{Line: 1, Reason: fmt.Sprintf("the file is over %d MB", certificate.MaxBytes>>20)}
	}
	return certificate.Check(transform.NewReader(input.Interruptible(ctx, file), unicode.BOMOverride(transform.Nop)), t, r)
}
