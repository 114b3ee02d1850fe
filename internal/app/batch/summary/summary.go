package summary

import (
	"cmp"
	"slices"
	"strings"

	"quorate/backends"
	"quorate/internal/app/batch"
	"quorate/internal/read/input"
)

// An Axis is what the rows of a summary are told apart by, besides their case and method.
type Axis string

// The axes.
const (
	ByServers Axis = "servers" // inputs with the same number of servers are averaged
	ByInput   Axis = "input"
)

// A Summary compares methods of choosing votes.
type Summary struct {
	By       Axis     `json:"by"`
	Settings []string `json:"settings"` // that all runs share
	Rows     []Row    `json:"rows"`
	// Frontiers has an entry for each run that traced one.
	Frontiers []Frontier `json:"frontiers,omitempty"`
	// Warnings has each kind of warning that the runs gave, once.
	Warnings []string `json:"warnings,omitempty"`
}

// A Frontier is the trade-off between latency and downtime that one run found.
type Frontier struct {
	Case   string  `json:"case"`
	Input  string  `json:"input"`
	Method string  `json:"method"`
	Points []Point `json:"points"`
	// Resolution is the least unavailability that the run can tell from none.
	Resolution float64 `json:"resolution,omitempty"`
}

// A Point is the commit latency and the downtime of some votes.
type Point struct {
	MS             float64         `json:"ms"`
	Unavailability float64         `json:"unavailability"`
	Status         backends.Status `json:"status"`
}

// A Row sums up the runs of one method on like inputs.
type Row struct {
	// Case holds the generator's and the table's settings, where runs differ in them.
	Case    string `json:"case"`
	Input   string `json:"input,omitempty"`
	Servers int    `json:"servers"`
	// Method is a backend, with its requirements and limits where runs differ in
	// them; or a baseline; or the name of given votes.
	Method string `json:"method"`

	Runs       int `json:"runs"`
	Optimal    int `json:"optimal"`
	Infeasible int `json:"infeasible"`
	Failed     int `json:"failed"`
	// TimedOut counts the searches that the time limit ended, with votes or without.
	TimedOut int `json:"timed_out"`

	// Mean and Rescored are over the runs that have votes; nil if none has.
	Mean     *batch.Score `json:"mean,omitempty"`
	Rescored *batch.Score `json:"rescored,omitempty"`
	// LatencyMS is the mean commit latency of the votes, and Points the mean number of
	// points on the frontier, over the runs that have them.
	LatencyMS *float64 `json:"latency_ms,omitempty"`
	Points    *float64 `json:"frontier_points,omitempty"`
	// Seconds is the median time of the backend; 0 for a method that solves nothing.
	Seconds float64 `json:"seconds,omitempty"`
	// MedianTimedOut says that Seconds is only a lower bound.
	MedianTimedOut bool `json:"median_timed_out,omitempty"`
	// Spread is nil for a single run.
	Spread *Spread `json:"spread,omitempty"`
}

// A Spread holds the extremes over the runs of a row, of each figure on its own.
type Spread struct {
	Best    *batch.Score `json:"best,omitempty"`
	Worst   *batch.Score `json:"worst,omitempty"`
	Seconds [2]float64   `json:"seconds,omitzero"`
}

// A sample is how one method did on one input.
type sample struct {
	subject
	servers          int
	status           backends.Status
	failed, timedOut bool
	score, rescored  *batch.Score
	seconds          float64
	latency          *Point
	frontier         []Point
}

type subject struct{ caseName, input, method string }

// Summarize groups the runs. Cases, inputs and methods keep the order in which they
// first occur, with the baselines last.
func (r *Results) Summarize(by Axis) (*Summary, error) {
	if len(r.runs) == 0 {
		return nil, input.Invalidf("there are no results to sum up")
	}
	solved := slices.DeleteFunc(slices.Clone(r.runs), func(x run) bool { return x.Settings.Votes != nil })
	sharedCase, sharedMethod := common(r.runs, run.caseTerms), common(solved, run.methodTerms)

	type key struct {
		subject
		servers int
	}
	groups := map[key][]sample{}
	var frontiers []Frontier
	cases, inputs, methods := ranks{}, ranks{}, ranks{}
	for _, s := range r.samples(sharedCase, sharedMethod) {
		k := key{s.subject, s.servers}
		if by == ByServers {
			k.input = ""
		}
		groups[k] = append(groups[k], s)
		if len(s.frontier) > 0 && s.score != nil {
			frontiers = append(frontiers, Frontier{s.caseName, s.input, s.method, s.frontier, s.score.Resolution})
		}
		cases.add(k.caseName)
		inputs.add(k.input)
		methods.add(k.method)
	}

	s := &Summary{By: by, Frontiers: frontiers, Settings: append(append([]string{}, sharedCase...), sharedMethod...)}
	var warnings batch.Warnings
	for _, x := range r.runs {
		warnings.Add(x.Input, x.Result.Warnings)
	}
	s.Warnings = warnings.List()
	for k, samples := range groups {
		row := Row{Case: k.caseName, Input: k.input, Servers: k.servers, Method: k.method}
		row.fill(samples)
		s.Rows = append(s.Rows, row)
	}
	slices.SortFunc(s.Rows, func(a, b Row) int {
		return cmp.Or(cases[a.Case]-cases[b.Case], inputs[a.Input]-inputs[b.Input], a.Servers-b.Servers, methods[a.Method]-methods[b.Method])
	})
	return s, nil
}

// ranks numbers names in the order of their first use.
type ranks map[string]int

func (r ranks) add(name string) {
	if _, known := r[name]; !known {
		r[name] = len(r)
	}
}

// samples returns one sample for each run, and then one for each baseline of each
// input, however many runs reported it.
func (r *Results) samples(sharedCase, sharedMethod []string) []sample {
	var own, baselines []sample
	sharedRule := common(r.runs, run.ruleTerms)
	for _, x := range r.runs {
		// The same votes do differently under each rule.
		underRule := func(name string) string {
			return strings.Join(append([]string{name}, without(x.ruleTerms(), sharedRule)...), " ")
		}
		s := sample{servers: x.Servers}
		s.caseName, s.input = strings.Join(without(x.caseTerms(), sharedCase), " "), x.Input
		scores, rescored := cmp.Or(x.Scores, &batch.Scores{}), cmp.Or(x.Rescored, &batch.Scores{})
		baseline := func(method string, score, again *batch.Score) {
			if score != nil {
				baselines = append(baselines, sample{subject: subject{s.caseName, s.input, underRule(method)}, servers: s.servers, score: score, rescored: again})
			}
		}
		baseline(batch.EqualName, scores.Equal, rescored.Equal)
		baseline(batch.AmirWoolName, scores.AmirWool, rescored.AmirWool)
		baseline(batch.CurrentName, scores.Current, rescored.Current)

		if x.Settings.Votes == nil {
			s.method = strings.Join(append([]string{x.Settings.Method()}, without(x.methodTerms(), sharedMethod)...), " ")
		} else {
			s.method = underRule(x.Settings.Method())
		}
		s.latency, s.frontier = x.Result.Latency, x.Result.Frontier
		s.status, s.failed, s.seconds = x.Result.Status, x.Error != "", x.SolveSeconds
		if s.timedOut = x.TimedOut(s.status); s.timedOut && s.failed {
			s.seconds = x.Seconds
		}
		s.score, s.rescored = scores.Votes, rescored.Votes
		own = append(own, s)
	}

	seen := map[subject]bool{}
	for _, s := range own {
		seen[s.subject] = true
	}
	for _, s := range baselines {
		if !seen[s.subject] {
			seen[s.subject] = true
			own = append(own, s)
		}
	}
	return own
}

func (row *Row) fill(samples []sample) {
	var scores, rescored []*batch.Score
	var seconds, latencies, points []float64
	for _, s := range samples {
		row.Runs++
		switch {
		case s.failed:
			row.Failed++
		case s.status == backends.Optimal:
			row.Optimal++
		case s.status == backends.Infeasible:
			row.Infeasible++
		}
		if s.timedOut {
			row.TimedOut++
		}
		if s.score != nil {
			scores = append(scores, s.score)
		}
		if s.rescored != nil {
			rescored = append(rescored, s.rescored)
		}
		if s.seconds > 0 {
			seconds = append(seconds, s.seconds)
		}
		if s.latency != nil {
			latencies = append(latencies, s.latency.MS)
		}
		if s.frontier != nil {
			points = append(points, float64(len(s.frontier)))
		}
	}
	row.LatencyMS, row.Points = average(latencies), average(points)
	row.Mean, row.Rescored, row.Seconds = mean(scores), mean(rescored), median(seconds)
	// A run that timed out would have taken longer than any other.
	row.MedianTimedOut = row.TimedOut > 0 && 2*row.TimedOut >= len(seconds)
	if len(samples) > 1 {
		row.Spread = spread(scores, seconds)
	}
}

func spread(scores []*batch.Score, seconds []float64) *Spread {
	var s Spread
	if len(seconds) > 0 {
		s.Seconds = [2]float64{slices.Min(seconds), slices.Max(seconds)}
	}
	if len(scores) == 0 {
		return &s
	}
	byDowntime := func(a, b *batch.Score) int { return cmp.Compare(a.Unavailability, b.Unavailability) }
	s.Best, s.Worst = mean([]*batch.Score{slices.MinFunc(scores, byDowntime)}), mean([]*batch.Score{slices.MaxFunc(scores, byDowntime)})
	for _, score := range scores {
		s.Best.Conditional, s.Worst.Conditional = max(s.Best.Conditional, score.Conditional), min(s.Worst.Conditional, score.Conditional)
	}
	return &s
}

// roundingError is the resolution of a score whose line gives none: a table's
// probabilities are rounded to about this much.
const roundingError = 1e-15

func mean(scores []*batch.Score) *batch.Score {
	if len(scores) == 0 {
		return nil
	}
	var sum batch.Score
	for _, s := range scores {
		sum.Availability += s.Availability
		sum.Unavailability += s.Unavailability
		sum.Conditional += s.Conditional
		sum.Resolution += cmp.Or(s.Resolution, roundingError)
	}
	n := float64(len(scores))
	sum.Availability /= n
	sum.Unavailability /= n
	sum.Conditional /= n
	sum.Resolution /= n
	return &sum
}

// average returns the mean of some figures, or nil if there are none.
func average(x []float64) *float64 {
	if len(x) == 0 {
		return nil
	}
	var sum float64
	for _, figure := range x {
		sum += figure / float64(len(x))
	}
	return &sum
}

func median(x []float64) float64 {
	if len(x) == 0 {
		return 0
	}
	slices.Sort(x)
	return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
}
