package netsim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"quorate/quorum"
)

// Evidence says how clearly a log or a simulation shows some votes to be better than others.
type Evidence struct {
	// Z is the gain in units of its standard error.
	Z float64
	// Freedom is the number of choices that fitting the votes could make to suit
	// chance: the splits on which the two differ, and at most one for each server.
	Freedom int
	// Better and Worse count the separate outages of a log in which the votes did
	// better and worse than the others.
	Better, Worse int
	// Unknown says that the table does not tell how far chance can move it.
	Unknown bool
}

// confidence is the level of the test. It is two-sided, so a gain passes by chance half
// as often as that leaves: at most once in twenty times.
const confidence = 0.9

// Significant reports whether chance is an unlikely cause of the gain.
//
// The votes were chosen to do well on the same data, so the usual threshold would be too
// low. Scheffé's method gives one that holds for all comparisons in a space at once: Z²
// must exceed the quantile of χ² for the dimension of the space.
func (e Evidence) Significant() bool {
	return e.Z > 0 && e.Z*e.Z > distuv.ChiSquared{K: float64(max(e.Freedom, 1))}.Quantile(confidence)
}

// Fitted reports whether the table comes from one record of chance events: a log, a
// simulation or a sample. The best votes for such a table partly fit that chance.
func (e *Estimate) Fitted() bool {
	return e.Method == Replay || e.Method == Simulate || e.Method == Sample || e.Margins != nil
}

// A contrast compares two assignments, and notes the splits on which they differ.
type contrast struct {
	v, other quorum.Votes
	splits   map[quorum.Set]bool
}

func newContrast(v, other quorum.Votes) *contrast { return &contrast{v, other, map[quorum.Set]bool{}} }

// sign is 1 if a group wins only under v, -1 if it wins only under the other votes, and else 0.
func (c *contrast) sign(g quorum.Set) float64 {
	wins := c.v.Wins(g)
	if wins == c.other.Wins(g) {
		return 0
	}
	if len(c.splits) < len(c.v) {
		c.splits[min(g, quorum.All(len(c.v))&^g)] = true
	}
	if wins {
		return 1
	}
	return -1
}

// Evidence compares two assignments on a simulated or sampled table. Its runs are
// independent, so the test is a paired one on their differences. A saved table has no
// runs, and there the margins of its groups are combined as if they were independent.
func (e *Estimate) Evidence(v, other quorum.Votes) Evidence {
	c := newContrast(v, other)
	var gain, variance float64
	switch {
	case e.runs != nil:
		gains := make([]float64, len(e.runs))
		for i, run := range e.runs {
			for _, g := range run.Groups {
				gains[i] += c.sign(g.Set) * g.P
			}
		}
		gain, variance = stat.MeanVariance(gains, nil)
		variance /= float64(len(gains))
	case e.Margins != nil:
		for i, g := range e.Table.Groups {
			sign, stdErr := c.sign(g.Set), e.Margins[i]/studentT
			gain += sign * g.P
			variance += sign * sign * stdErr * stdErr
		}
	default:
		return Evidence{Unknown: true}
	}
	return Evidence{Z: zScore(gain, variance), Freedom: len(c.splits)}
}

func zScore(gain, variance float64) float64 {
	if gain == 0 {
		return 0
	}
	return gain / math.Sqrt(variance)
}

// logBlocks is the number of equal parts of a log's window that count as independent.
const logBlocks = 32

// Evidence compares two assignments on the log as it happened, by a sign test on the
// episodes in which one of them serves and the other does not.
//
// Such times are one episode as long as some component stays down between them, so that
// one long outage is one piece of evidence. An outage that lasts through much of the
// window is no accident, though, and counts once for each block that it covers.
func (l *Log) Evidence(v, other quorum.Votes) Evidence {
	c := newContrast(v, other)
	window, _ := l.Window()
	var e Evidence
	var start, lead float64 // of the present episode
	var stillDown []ID      // since the two last differed
	endEpisode := func() {
		if lead > 0 {
			e.Better++
		} else if lead < 0 {
			e.Worse++
		}
	}
	for s := range l.Stretches() {
		stillDown = slices.DeleteFunc(stillDown, func(id ID) bool { return slices.Contains(s.Repaired, id) })
		var ahead float64
		for _, part := range s.Parts {
			ahead += c.sign(part.Servers) * part.Share
		}
		if ahead == 0 {
			continue
		}
		if len(stillDown) == 0 || s.Start-start > window/logBlocks {
			endEpisode()
			start, lead = s.Start, 0
		}
		lead += ahead * s.Length
		stillDown = append(stillDown[:0], s.Down...)
	}
	endEpisode()
	e.Z, e.Freedom = zScore(float64(e.Better-e.Worse), float64(e.Better+e.Worse)), len(c.splits)
	return e
}
