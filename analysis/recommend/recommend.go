// Package recommend chooses the votes to use, which need not be the optimum.
//
// The optimum may gain too little to be worth a change, or to be worth large votes. On a
// log or a simulation it also fits the chance of that one record, so a change is only
// recommended where the record gives evidence for it.
package recommend

import (
	"context"
	"fmt"
	"slices"

	"quorate/formulate"
	"quorate/netsim"
	"quorate/quorum"
)

// A Reason says why votes are recommended.
type Reason string

// The reasons.
const (
	Keep    Reason = "keep"    // today's votes, or equal ones if today's are not known
	Simpler Reason = "simpler" // other votes, short of the best
	Best    Reason = "best"
)

// A Question holds what a recommendation rests on.
type Question struct {
	Problem *formulate.Problem
	// Best is the best allowed votes that were found.
	Best quorum.Votes
	// Current is today's votes, or nil.
	Current quorum.Votes
	// Tolerance is the share of the least downtime that is not worth a change. With 0
	// the best votes are recommended, whatever the evidence.
	Tolerance float64
	// Estimate is the source of the problem's table, and Log the log that it was made
	// from, if any.
	Estimate *netsim.Estimate
	Log      *netsim.Log
}

// Advice is the answer to a [Question].
type Advice struct {
	Votes    quorum.Votes
	Reason   Reason
	Warnings []string
}

// Votes returns today's votes, or else equal ones, if they are within the tolerance of
// the best or the data cannot tell them apart. Otherwise it returns the smallest votes
// within the tolerance that it can find.
func Votes(ctx context.Context, q Question) Advice {
	a := adviser{Question: q, plain: q.plain()}
	down := q.Problem.Table.Score(q.Best).Unavailability
	a.least = q.Problem.Weight(q.Best) - int64(min(q.Tolerance*down*q.Problem.Scale, float64(q.Problem.TotalWeight())))

	votes := q.Best
	if q.Tolerance > 0 {
		votes = a.choose(ctx)
	} else if len(a.plain) > 0 && !slices.Equal(a.plain[0], votes) && !a.supports(votes, a.plain[0]) {
		a.doubt(a.plain[0])
	}
	advice := Advice{Votes: votes, Reason: Simpler, Warnings: a.warnings}
	switch {
	case slices.Equal(votes, q.Current), q.Current == nil && isEqual(votes):
		advice.Reason = Keep
	case slices.Equal(votes, q.Best):
		advice.Reason = Best
	}
	return advice
}

// plain returns those of today's votes and equal ones that are allowed.
func (q Question) plain() []quorum.Votes {
	var plain []quorum.Votes
	for _, v := range []quorum.Votes{q.Current, quorum.EqualVotes(q.Problem.Size())} {
		if v != nil && q.Problem.Allows(v) && (plain == nil || !slices.Equal(v, plain[0])) {
			plain = append(plain, v)
		}
	}
	if plain == nil && q.Estimate.Fitted() {
		// Fitted votes need something to be tested against.
		plain = nearlyEqual(q.Problem)
	}
	return plain
}

// nearlyEqual returns one vote each for an odd number of the first servers, as many as the
// requirements allow, or nothing if they allow no such votes.
func nearlyEqual(p *formulate.Problem) []quorum.Votes {
	for voters := (p.Size() - 1) | 1; voters > 0; voters -= 2 {
		v := make(quorum.Votes, p.Size())
		for i := range min(voters, len(v)) {
			v[i] = 1
		}
		if v.Total()%2 == 1 && p.Allows(v) {
			return []quorum.Votes{v}
		}
	}
	return nil
}

func isEqual(v quorum.Votes) bool {
	return slices.ContainsFunc(Equal(len(v)), func(equal quorum.Votes) bool { return slices.Equal(v, equal) })
}

// An adviser holds the state of one call of [Votes].
type adviser struct {
	Question
	plain    []quorum.Votes
	least    int64 // the least weight that is within the tolerance
	warnings []string
}

func (a *adviser) tolerable(v quorum.Votes) bool { return a.Problem.Weight(v) >= a.least }

// choose moves from today's votes to equal ones, and from there to fitted ones, only as
// far as each move gains enough and has evidence.
func (a *adviser) choose(ctx context.Context) quorum.Votes {
	var standing quorum.Votes
	for _, v := range a.plain {
		if standing == nil || a.gains(v, standing) && a.supports(v, standing) {
			if standing = v; a.tolerable(v) {
				return v
			}
		}
	}
	small := smallest(ctx, a.Problem, a.Best, a.least)
	if a.Estimate.Fitted() {
		small = restoreVoters(a.Problem, small, a.Problem.Weight(small))
	}
	if standing == nil {
		if a.Estimate.Fitted() {
			a.warnings = append(a.warnings, fmt.Sprintf(
				"the votes are fitted to %s and may fit chance; the requirements allow no plain votes to test them against", record(a.Estimate.Method)))
		}
		return small
	}
	for _, v := range []quorum.Votes{small, a.Best} {
		if a.supports(v, standing) {
			return v
		}
	}
	if v := a.fromRates(ctx, standing); v != nil {
		return v
	}
	a.doubt(standing)
	return standing
}

// gains reports whether v saves more than the tolerated share of the downtime of other
// votes, or else is within the tolerance of the best.
func (a *adviser) gains(v, other quorum.Votes) bool {
	t := a.Problem.Table
	return a.tolerable(v) || t.Score(v).Unavailability*(1+a.Tolerance) < t.Score(other).Unavailability
}

// supports reports whether the data shows v to be better than other votes.
func (a *adviser) supports(v, other quorum.Votes) bool {
	return !a.Estimate.Fitted() || a.evidence(v, other).Significant()
}

func (a *adviser) evidence(v, other quorum.Votes) netsim.Evidence {
	if a.Log != nil {
		return a.Log.Evidence(v, other)
	}
	return a.Estimate.Evidence(v, other)
}

// fromRates returns votes that are fitted to how often the servers of a log fail, alone
// and together, if those rates show them to be better than the standing ones. A log has
// far more outages of one server than of the cluster, so it can show this sooner.
func (a *adviser) fromRates(ctx context.Context, standing quorum.Votes) quorum.Votes {
	if a.Log == nil {
		return nil
	}
	rates := a.Log.Rates()
	if rates == nil {
		return nil
	}
	table := rates.Table()
	p, err := formulate.New(table, a.Problem.Requirements)
	if err != nil {
		return nil
	}
	best := solve(ctx, p)
	if best == nil {
		return nil
	}
	down := table.Score(best).Unavailability
	least := p.Weight(best) - int64(a.Tolerance*down*p.Scale)
	if p.Weight(standing) >= least {
		return nil
	}
	if v := smallest(ctx, p, best, least); rates.Evidence(v, standing).Significant() {
		return v
	}
	return nil
}

// doubt warns that the data does not show the best votes to be better than plain ones.
func (a *adviser) doubt(plain quorum.Votes) {
	name := "equal votes"
	if slices.Equal(plain, a.Current) {
		name = "today's votes"
	} else if !isEqual(plain) {
		name = "one vote each on the first servers"
	}
	a.warnings = append(a.warnings, doubt(a.Estimate.Method, name, a.evidence(a.Best, plain)))
}

// doubt says that a record does not support a change from the named votes, and why.
func doubt(method netsim.Method, name string, e netsim.Evidence) string {
	why := "what the best votes gain on it is within its noise; a longer run, or the exact method, could tell"
	switch {
	case e.Unknown:
		why = "a saved table does not tell chance from gain; give the log or the model itself"
	case method == netsim.Replay:
		why = fmt.Sprintf("the best votes do better in %d and worse in %d of its outages, which may be chance", e.Better, e.Worse)
	}
	return fmt.Sprintf("%s does not support a change from %s: %s", record(method), name, why)
}

// record names what a method's figures come from.
func record(method netsim.Method) string {
	switch method {
	case netsim.Simulate:
		return "the simulation"
	case netsim.Sample:
		return "the sample"
	}
	return "the log"
}
