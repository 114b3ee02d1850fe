package balance

import (
	"context"
	"math/big"
	"slices"

	"quorate/analysis/internal/family"
	"quorate/quorum"
)

// Within these limits, [Perfect] takes a small part of a second.
const (
	quickVoters  = 24   // this many voters may have any votes
	quickTotal   = 4000 // more voters may have this many votes in all
	quickProgram = 32   // the linear program is solved for this many servers that are in a quorum
)

// Perfect reports whether votes can spread the load evenly over the servers that
// matter, which are those in some minimal majority. It is always quick: known is
// false for large votes with an even total, which are left to [Analyze], and for
// votes that are out of range.
func Perfect(ctx context.Context, votes quorum.Votes) (balanced, known bool) {
	if len(votes) > quorum.MaxServers || votes.Validate(len(votes)) != nil {
		return false, false
	}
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
