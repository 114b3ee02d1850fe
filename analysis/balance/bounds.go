package balance

import (
	"math"
	"math/big"

	"quorate/quorum"
)

// A Bound compares a quantity of a system with the bound that a theorem of the paper
// gives for it. The theorem states that Actual stands in Relation to Value.
type Bound struct {
	Source   string  `json:"source"`
	Quantity string  `json:"quantity"`
	Relation string  `json:"relation"` // <, <=, =, >= or >
	Formula  string  `json:"formula"`  // in the number of elements n and the rank r
	Value    float64 `json:"bound"`
	Actual   float64 `json:"actual"`
}

// bounds returns the bounds whose conditions the system is known to meet.
func (r *Result) bounds(sys *quorum.System) []Bound {
	bounds := []Bound{}
	if !r.Intersecting {
		return bounds
	}
	add := func(applies bool, b Bound) {
		if applies {
			bounds = append(bounds, b)
		}
	}
	n, rank := float64(len(r.Elements)), float64(r.Rank)
	perfect := r.Exact.Ratio.Cmp(integer(1)) == 0
	ndc := r.Nonredundant && isTrue(r.Nondominated)
	orderedNDC := ndc && isTrue(r.Ordered)
	oddVotes := sys.ByMajority() && sys.TotalVotes()%2 == 1

	add(!r.Nonredundant, Bound{"Fact 2.9", "ratio", "=", "0", 0, r.Ratio})
	add(r.Regular, Bound{"Proposition 3.1", "ratio", "=", "1", 1, r.Ratio})
	add(orderedNDC, Bound{"Theorem 3.4", "ratio", "=", "1", 1, r.Ratio})
	add(r.Nonredundant && oddVotes, Bound{"Corollary 3.5", "ratio", "=", "1", 1, r.Ratio})
	add(r.Nonredundant && n >= 2, Bound{"Theorem 4.2", "ratio", ">=", "1/(n-1)", 1 / (n - 1), r.Ratio})
	// The theorem itself is asymptotic; this is the explicit bound from its proof.
	add(ndc && n >= 4, Bound{"Theorem 4.4", "ratio", ">=", "2/(n-2)", 2 / (n - 2), r.Ratio})
	add(orderedNDC, Bound{"Theorem 5.2", "rank", ">=", "ceil((n+1)/2)", math.Ceil((n + 1) / 2), rank})
	add(perfect && isTrue(r.Voting), Bound{"Theorem 5.3", "OWAQS", ">", "n/2", n / 2, r.OWAQS})
	add(orderedNDC && r.Voting != nil && !*r.Voting, Bound{"Theorem 5.4", "OWAQS", "<=", "n/2", n / 2, r.OWAQS})
	add(true, Bound{"Proposition 5.6", "matching", "<=", "smallest quorum", float64(r.Smallest), r.Matching})
	add(true, Bound{"Proposition 5.7", "matching", "<=", "r-1+1/r", (rank*rank - rank + 1) / rank, r.Matching})
	add(r.Uniform && r.Regular, Bound{"Proposition 5.8", "n", "<=", "r^2-r+1", rank*rank - rank + 1, n})
	add(perfect, Bound{"Theorem 5.9", "OWAQS", ">=", "sqrt(n)", math.Sqrt(n), r.OWAQS})
	add(perfect, Bound{"Theorem 5.10", "n", "<=", "r^2-r+1", rank*rank - rank + 1, n})
	add(r.Nonredundant && !perfect,
		Bound{"Theorem 5.12", "OWAQS", ">=", "2 sqrt(n ratio)/(1+ratio)", 2 * math.Sqrt(n*r.Ratio) / (1 + r.Ratio), r.OWAQS})
	central, _ := new(big.Int).Binomial(2*int64(r.Rank), int64(r.Rank)).Float64()
	add(ndc, Bound{"Tuza, in section 5.5", "n", "<", "C(2r,r)", central, n})
	return bounds
}
