package balance

import (
	"context"
	"math/big"
	"slices"

	"quorate/analysis/internal/family"
	"quorate/quorum"
)

// The limits within which [Perfect] takes a small part of a second.
const (
	quickVoters  = 24   // with any votes
	quickTotal   = 4000 // or with this many votes in all, to look for a tie
	quickProgram = 32   // servers that matter, to solve the program if there is one
)

// Perfect reports whether votes can spread the load evenly over the servers that
// matter, which are those in some minimal majority. It is always quick: known is
// false for large votes with an even total, which are left to [Analyze].
func Perfect(ctx context.Context, votes quorum.Votes) (balanced, known bool) {
	voters := lowestTerms(votes)
	switch total := voters.Total(); {
	case total == 0:
		return false, false
	case total%2 == 1: // Corollary 3.5
		return true, true
	case total == int64(len(voters)): // Proposition 3.1
		return true, true
	case len(voters) > quickVoters && total > quickTotal:
		return false, false
	}
	f, err := family.Compile(ctx, quorum.VotingSystem(make([]string, len(voters)), voters))
	if err != nil {
		return false, false
	}
	p := newProblem(f)
	if _, tied := p.tie(); !tied { // Theorem 3.4
		return f.Store.Err() == nil, f.Store.Err() == nil
	}
	if len(p.used) > quickProgram {
		return false, false
	}
	best, err := p.newRatioProgram().maximizeRatio(ctx)
	return err == nil && best.certificate == nil, err == nil
}

// lowestTerms returns the votes that are not 0, divided by their common factor.
func lowestTerms(votes quorum.Votes) quorum.Votes {
	voters := slices.DeleteFunc(slices.Clone(votes), func(v int64) bool { return v == 0 })
	factor := new(big.Int)
	for _, v := range voters {
		factor.GCD(nil, nil, factor, big.NewInt(v))
	}
	for i := range voters {
		voters[i] /= factor.Int64()
	}
	return voters
}
