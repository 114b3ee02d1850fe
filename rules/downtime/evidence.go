package downtime

import (
	"context"
	"errors"
	"math"

	"quorate/netsim"
	"quorate/quorum"
)

// logBlocks is the number of equal parts of a log's window that count as independent. An
// episode that lasts through several is no accident, and counts once for each.
const logBlocks = 32

// Evidence says how clearly the source shows some votes to be better than others. For a log
// it is a sign test on the episodes in which the two differ. For a model it is a paired test
// on a sample that no search has seen. For a bare table it is the table's own test, which
// takes the textbook rule.
func (e *Evaluator) Evidence(ctx context.Context, votes, other quorum.Votes) (netsim.Evidence, error) {
	if err := errors.Join(e.cluster.Check(votes), e.cluster.Check(other)); err != nil {
		return netsim.Evidence{}, err
	}
	switch {
	case e.source.Model != nil:
		_, drawn, err := e.network.sample(ctx, e.cluster.With(other), e.cluster.Remembers(), e.source.Options.Seed)
		if err != nil {
			return netsim.Evidence{}, err
		}
		return pairedTest(&drawn.episodes, e.gains(&drawn.episodes, votes, other)), nil
	case e.source.Log != nil:
		if err := e.readLog(ctx); err != nil {
			return netsim.Evidence{}, err
		}
		evidence := signTest(e.replay, e.gains(e.replay, votes, other), e.network.whole)
		evidence.Freedom = min(evidence.Better+evidence.Worse, len(votes))
		return evidence, nil
	}
	return e.source.Estimate.Evidence(votes, other), nil
}

// gains returns, by spell, how much less downtime some votes have than others.
func (e *Evaluator) gains(all *episodes, votes, other quorum.Votes) []float64 {
	gains := make([]float64, len(all.spells))
	add := func(votes quorum.Votes, sign float64) {
		e.network.play(all, e.cluster.With(votes), e.cluster.Remembers(), func(_, i int, o outcome) bool {
			gains[i] += sign * o.loss * all.spells[i].time
			return true
		})
	}
	add(other, 1)
	add(votes, -1)
	return gains
}

// pairedTest has one degree of freedom, since the votes were not fitted to the sample.
func pairedTest(drawn *episodes, gains []float64) netsim.Evidence {
	var sum, squares float64
	for episode := range drawn.starts {
		var gain float64
		for i, end := drawn.bounds(episode); i < end; i++ {
			gain += gains[i]
		}
		sum, squares = sum+gain, squares+gain*gain
	}
	if sum == 0 {
		return netsim.Evidence{}
	}
	return netsim.Evidence{Z: sum / math.Sqrt(max(squares-sum*sum/float64(len(drawn.starts)), 0)), Freedom: 1}
}

func signTest(log *episodes, gains []float64, whole view) netsim.Evidence {
	var e netsim.Evidence
	var lead, length float64 // of the present episode
	for i, s := range log.spells {
		if lead += gains[i]; gains[i] != 0 {
			length += s.time
		}
		if s.view != whole && i < len(gains)-1 {
			continue
		}
		if count := max(int(length*logBlocks), 1); lead > 0 {
			e.Better += count
		} else if lead < 0 {
			e.Worse += count
		}
		lead, length = 0, 0
	}
	if e.Better != e.Worse {
		e.Z = float64(e.Better-e.Worse) / math.Sqrt(float64(e.Better+e.Worse))
	}
	return e
}
