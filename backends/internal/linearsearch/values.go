package linearsearch

import (
	"fmt"
	"math"

	"quorate/internal/logic"
	"quorate/quorum"
)

// magnification is what real votes are multiplied by before they are rounded. A lead
// of 1 becomes one of 2n, and rounding moves at most n/2.
func magnification(f *logic.Formula) int64 { return 2 * int64(f.Size()) }

// Votes returns integer votes for the values that a solver gives.
func Votes(f *logic.Formula, values []float64) (quorum.Votes, error) {
	v := make(quorum.Votes, len(values))
	for i, value := range values {
		votes := value
		if f.Real {
			votes *= float64(magnification(f))
		}
		if !(votes > -0.5 && votes <= quorum.MaxVote) {
			return nil, fmt.Errorf("it gives a server %g votes", value)
		}
		v[i] = int64(math.Round(votes))
	}
	return v, nil
}
