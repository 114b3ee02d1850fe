package quorate

import (
	"quorate/backends"
	"quorate/netsim"
	"quorate/quorum"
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
	Gap     float64         `json:"gap"`
	Status  backends.Status `json:"status"`
	Backend string          `json:"backend"`
	// Conditional is the availability at the times when the servers are not all
	// up and connected.
	Conditional float64 `json:"conditional_availability"`
	// Balanced says whether load can be spread evenly over the servers whose votes
	// matter. It is nil if that is not known.
	Balanced  *bool     `json:"balanced,omitempty"`
	Baselines Baselines `json:"baselines,omitzero"`
	Source    Source    `json:"source"`

	// Requirements lists those that were given, as on the command line.
	Requirements []string  `json:"requirements,omitempty"`
	Cost         *Cost     `json:"cost,omitempty"`
	Conflict     *Conflict `json:"conflict,omitempty"`
	Holdout      *Holdout  `json:"holdout,omitempty"`
	Warnings     []string  `json:"warnings,omitempty"`
	// Sensitivity is for the caller to set, from [Vary].
	Sensitivity *Sensitivity `json:"sensitivity,omitempty"`

	// Estimate holds the partition table that the votes were chosen for.
	Estimate *netsim.Estimate `json:"-"`
	// Seconds is the time that the backend took.
	Seconds float64 `json:"-"`
}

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

// all returns the baselines that are set.
func (b Baselines) all() []*Rated {
	var all []*Rated
	for _, r := range []*Rated{b.Current, b.Equal, b.AmirWool} {
		if r != nil {
			all = append(all, r)
		}
	}
	return all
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
