package quorate

import (
	"fmt"
	"math"

	"quorate/analysis/latency"
	"quorate/backends"
	"quorate/export"
	"quorate/formulate"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
	"quorate/rules/downtime"
)

// A Result is the answer of [Solve]. If its status is [backends.Infeasible] it has
// no votes, an availability of 0, and a Conflict.
type Result struct {
	Votes Assignment `json:"votes"`
	quorum.Score
	// Bound is an availability that no allowed votes exceed.
	Bound float64 `json:"bound"`
	// Gap is the share of the unavailability that better votes might still save,
	// (Bound − Availability) / Unavailability. It is 0 for optimal votes.
	Gap    float64         `json:"gap"`
	Status backends.Status `json:"status"`
	// Backend is the name of a backend. For votes that were not found on a partition table
	// it is "rooms", "enumeration", "relaxation" or "local search".
	Backend string `json:"backend"`
	// Rule is the quorum rule that all figures are for, and RuleOptions its options, as a
	// model would state them.
	Rule        rules.Name        `json:"rule"`
	RuleOptions map[string]string `json:"rule_options,omitempty"`
	// Target is the product whose limits were kept, if any.
	Target export.Target `json:"target,omitempty"`
	// Conditional is the availability at the times when the servers are not all
	// up and connected.
	Conditional float64 `json:"conditional_availability"`
	// Balanced says whether load can be spread evenly over the servers whose votes
	// matter. It is nil if that is not known.
	Balanced  *bool     `json:"balanced,omitempty"`
	Baselines Baselines `json:"baselines,omitzero"`
	Source    Source    `json:"source"`
	// Recommended is the votes to use. Votes is the optimum, which may gain too little
	// to be worth a change, or may only fit the chance of a log or a simulation.
	Recommended *Recommendation `json:"recommended,omitempty"`
	// Alternatives are the ways to set the product up, each with its best votes.
	Alternatives []Alternative `json:"alternatives,omitempty"`
	// Tie is, for Galera, two sets of survivors that can tie under the recommended votes.
	Tie [][]string `json:"survivors_tie,omitempty"`
	// Latency is that of Votes. It is nil unless the model has round trips.
	Latency *latency.Report `json:"latency,omitempty"`
	// Frontier is set if [Options.Frontier] asks for it. Its latency rises and its downtime falls.
	Frontier []FrontierPoint `json:"frontier,omitempty"`
	// Certificate is set if [Options.Certify] asks for it. If there can be none, a warning
	// says why.
	Certificate *Certificate `json:"certificate,omitempty"`

	// Requirements lists those that were given, as on the command line.
	Requirements []string  `json:"requirements,omitempty"`
	Cost         *Cost     `json:"cost,omitempty"`
	Conflict     *Conflict `json:"conflict,omitempty"`
	Holdout      *Holdout  `json:"holdout,omitempty"`
	Warnings     []string  `json:"warnings,omitempty"`
	// Sensitivity is for the caller to set, from [Vary].
	Sensitivity *Sensitivity `json:"sensitivity,omitempty"`

	// Under is the rule with its options.
	Under rules.Rule `json:"-"`
	// Estimate holds the input's partition table. Under a rule other than the textbook's,
	// or for many servers, the figures do not come from it alone.
	Estimate *netsim.Estimate `json:"-"`
	// Seconds is the time that the backend took.
	Seconds float64 `json:"-"`
}

// record scores a backend's solution on the table itself, and turns its bound from
// a weight into an availability.
func (r *Result) record(p *formulate.Problem, found backends.Solution) {
	if r.Status = found.Status; r.Status == backends.Infeasible {
		r.Unavailability = 1
		return
	}
	r.Votes = Assignment{Servers: p.Table.Servers, Votes: found.Votes}
	r.Score = p.Table.Score(found.Votes)
	r.Conditional = p.Table.Conditional(r.Score)
	r.Bound, r.Source.Margin = r.Availability, r.Estimate.Margin(found.Votes)
	if r.Status != backends.Optimal && r.Unavailability > 0 {
		// The room is worked out apart from the availability, beside whose leading
		// nines its digits would be lost.
		room := float64(max(found.Bound-p.Weight(found.Votes), 0))/p.Scale + p.Rounding
		r.Bound = min(math.Nextafter(r.Availability+room, 1), 1)
		r.Gap = min(room/r.Unavailability, 1)
	}
	if caution := r.Estimate.Caution(found.Votes); caution != "" {
		r.Warnings = append(r.Warnings, caution)
	}
}

// recordBound notes votes that were found without a table, given an unavailability that no
// allowed votes are under.
func (r *Result) recordBound(status backends.Status, votes Assignment, score quorum.Score, least float64) {
	r.Status, r.Votes, r.Score, r.Bound = status, votes, score, score.Availability
	r.Conditional = r.Estimate.Table.Conditional(score)
	if status != backends.Optimal && least < score.Unavailability {
		r.Bound, r.Gap = min(math.Nextafter(1-least, 1), 1), 1-least/score.Unavailability
	}
}

func (r *Result) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// A Recommendation is the votes to use, and why those.
type Recommendation struct {
	Votes Assignment `json:"votes"`
	quorum.Score
	Reason Reason `json:"reason"`
	// Setup is the label of one of the alternatives, if the votes go with other options
	// than today's. Rule is the rule that they go with in any case.
	Setup string     `json:"setup,omitempty"`
	Rule  rules.Rule `json:"-"`
}

// An Alternative is one way to set a product up, with the best votes for it.
type Alternative struct {
	// Label is "votes", "tie-breaker" or "device" for Corosync; "flat weights", "a group
	// for each site" or "today's groups" for ZooKeeper; and "today's members" or "no
	// arbiter" for MongoDB.
	Label string     `json:"label"`
	Votes Assignment `json:"votes"`
	quorum.Score
	Status backends.Status `json:"status"`
	// RuleOptions are those of Rule, as a model would state them.
	RuleOptions map[string]string `json:"rule_options,omitempty"`
	Rule        rules.Rule        `json:"-"`
	// AddsHost says that it needs one more machine, in a site of its own, for the quorum
	// device. That is taken to have the model's default figures.
	AddsHost bool `json:"adds_host,omitempty"`
	// Caution is a risk that the downtime does not show. Such a setup is never recommended.
	Caution string `json:"caution,omitempty"`
}

// A Reason says why votes are recommended.
type Reason string

// The reasons.
const (
	// Keep is for today's votes, or for equal ones if today's are not known. They are
	// within the tolerance of the best, or the data cannot tell them from the best.
	Keep Reason = "keep"
	// Simpler is for votes that are smaller than the best and within the tolerance of
	// them, or that are as far towards the best as the data supports.
	Simpler Reason = "simpler"
	// Best is for the best votes that were found.
	Best Reason = "best"
)

// Rated is votes with how well they do.
type Rated struct {
	Votes Assignment `json:"votes"`
	quorum.Score
	// Allowed says whether the votes meet the requirements.
	Allowed bool `json:"allowed"`
}

// Baselines are the votes that one might use without an optimizer.
type Baselines struct {
	// Equal gives each server one vote, and the first two if their number is even.
	Equal *Rated `json:"equal,omitempty"`
	// AmirWool is the best for servers that fail independently on a perfect network.
	AmirWool *Rated `json:"amir_wool,omitempty"`
	// Current is today's votes, if they are known.
	Current *Rated `json:"current,omitempty"`
}

// Source says where the probabilities came from.
type Source struct {
	Method  netsim.Method `json:"method"`
	Summary string        `json:"summary"`
	// Dropped bounds the probability that the exact method left out. The true
	// availability of any votes, and so the true bound, is at most this much higher.
	Dropped float64 `json:"dropped"`
	// Margin is, for a sampled table, half the width of the 95% confidence interval
	// of the votes' availability.
	Margin float64 `json:"margin,omitempty"`
	// Resolution is the least unavailability that the method can tell from none. Of a
	// smaller figure it is only known that it is under this one.
	Resolution float64 `json:"resolution,omitempty"`
}

// sourceOf describes an estimate, as far as that does not depend on the votes.
func sourceOf(est *netsim.Estimate) Source {
	return Source{Method: est.Method, Summary: est.Summary, Dropped: est.Dropped, Resolution: est.Resolution}
}

// sourceOfFigures describes the method behind the figures for a rule.
func sourceOfFigures(f downtime.Figures) Source {
	return Source{Method: f.Method, Summary: f.Summary, Dropped: f.Dropped, Margin: f.Margin, Resolution: f.Resolution}
}

// Cost says what the requirements cost, beside the best votes without them.
type Cost struct {
	Unconstrained Rated `json:"unconstrained"`
	// Unavailability is how much the requirements add.
	Unavailability float64 `json:"unavailability"`
	// Proved says whether both sets of votes are proved best. If not, the cost
	// compares the best that were found.
	Proved bool `json:"proved"`
}

// Holdout scores votes on data that they were not fitted to: a fresh run of a
// simulation, or the later part of a log.
type Holdout struct {
	Summary string `json:"summary"`
	// Refitted says that the votes, and those of Amir and Wool, were chosen again
	// from the earlier part of the data alone.
	Refitted bool `json:"refitted"`
	Rated
	Baselines Baselines `json:"baselines"`
	// Resolution is as in [Source], for this data.
	Resolution float64 `json:"resolution,omitempty"`
}

// A Conflict says why no votes meet the requirements.
type Conflict struct {
	// Requirements cannot all be met.
	Requirements []string `json:"requirements"`
	// Smallest says whether it is proved that no fewer requirements conflict.
	Smallest bool `json:"smallest"`
	// Reason is the cause in words, where there is a short one.
	Reason string `json:"reason,omitempty"`
	// Remedies are changes that would help.
	Remedies []string `json:"remedies"`
}
