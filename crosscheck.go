package quorate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"quorate/backends"
	"quorate/backends/amirwool"
	"quorate/backends/catalog"
	"quorate/backends/crosscheck"
	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// CrosscheckOptions steer [Crosscheck].
type CrosscheckOptions struct {
	Partitions   netsim.Options
	Requirements Requirements
	// Backends are those to run, by their Name and Solver or as Custom; none means all.
	// One with no Solver runs once with each that it knows. Amir and Wool's is always run.
	Backends  []BackendOptions
	AmirWool  amirwool.Backend
	TimeLimit time.Duration // for each backend; zero is no limit
}

// A Comparison is the answer of [Crosscheck].
type Comparison struct {
	// Agree says that there are no Disagreements.
	Agree bool  `json:"agree"`
	Runs  []Run `json:"backends"`
	// Disagreements says, for people, which results cannot both be right.
	Disagreements []string `json:"disagreements,omitempty"`
	// AmirWool is nil unless both it and an optimizing backend gave votes.
	AmirWool *AmirWoolLoss `json:"amir_wool,omitempty"`
	// Rule is the quorum rule that all figures are for, and Under that rule with its options.
	Rule     rules.Name `json:"rule"`
	Under    rules.Rule `json:"-"`
	Warnings []string   `json:"warnings,omitempty"`
}

// A Run is what one backend did.
type Run struct {
	Backend string `json:"backend"`
	Solver  string `json:"solver,omitempty"`
	// Status is a backend's own, or one of those for a run with no answer.
	Status backends.Status `json:"status"`
	// OutOfTime says that the time limit ended the run before a proof.
	OutOfTime bool `json:"out_of_time,omitempty"`
	// Finding is nil if the backend gave no votes.
	*Finding
	Seconds float64 `json:"seconds"`
	Note    string  `json:"note,omitempty"` // why there is no answer
}

// AmirWoolLoss says how Amir and Wool's votes fall short of the best that were found.
type AmirWoolLoss struct {
	// Unavailability is how much their votes add.
	Unavailability float64 `json:"added_unavailability"`
	// Independent says that the table is that of servers which fail independently on a
	// perfect network. Otherwise the loss is the price of assuming so.
	Independent bool `json:"independent"`
	// Matches says that a proved optimum is what their formula gives before it is
	// rounded, as it must be on such a table if there are no requirements.
	Matches bool `json:"matches"`
}

// A Finding is a backend's votes, scored on the table, with its bound.
type Finding struct {
	Votes Assignment `json:"votes"`
	quorum.Score
	Bound float64 `json:"bound"`
}

// The statuses of a [Run] with no answer.
const (
	Missing backends.Status = "missing" // its solver is not installed
	Skipped backends.Status = "skipped" // the problem is beyond its limits
	Unknown backends.Status = "unknown" // it found no votes, though some may exist
	Failed  backends.Status = "failed"  // it crashed or gave nonsense
)

// Name returns the run's backend and solver, as in "smt:z3".
func (r Run) Name() string {
	if r.Solver == "" {
		return r.Backend
	}
	return r.Backend + ":" + r.Solver
}

// Crosscheck solves one problem with several backends, one after another, and checks
// that no backend's votes beat another's bound. Proved results therefore agree.
func Crosscheck(ctx context.Context, in *Input, options CrosscheckOptions) (*Comparison, error) {
	if err := in.check(); err != nil {
		return nil, err
	}
	if options.TimeLimit < 0 {
		return nil, input.Invalidf("CrosscheckOptions.TimeLimit is %v; it must not be negative", options.TimeLimit)
	}
	entrants, err := options.entrants()
	if err != nil {
		return nil, err
	}
	est, requirements, rule, warnings, err := pose(ctx, in, options.Partitions, options.Requirements)
	if err != nil {
		return nil, err
	}
	p, err := formulate.New(est.Table, requirements)
	if err != nil {
		return nil, err
	}
	c, err := compareBackends(ctx, entrants, est, p, options.TimeLimit)
	if err == nil {
		c.Rule, c.Under, c.Warnings = rule.Name, rule, slices.Concat(warnings, c.Warnings)
	}
	return c, err
}

// compareBackends runs the entrants, of which the last is Amir and Wool's.
func compareBackends(ctx context.Context, entrants []entrant, est *netsim.Estimate, p *formulate.Problem, limit time.Duration) (*Comparison, error) {
	c := &Comparison{}
	var outcomes []crosscheck.Outcome
	for _, e := range entrants {
		o := crosscheck.Solve(ctx, e.backend, p, limit)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		outcomes, c.Runs = append(outcomes, o), append(c.Runs, e.describe(o, est, p, limit))
	}
	if best, ok := crosscheck.Best(outcomes); ok {
		for i, o := range outcomes {
			if outcomes[best].Refutes(o) {
				c.refute(c.Runs[i], c.Runs[best])
			}
		}
		if err := c.checkAmirWool(p, c.Runs[best]); err != nil {
			return nil, err
		}
		if caution := est.Caution(outcomes[best].Votes); caution != "" {
			c.Warnings = append(c.Warnings, caution)
		}
	}
	c.Agree = len(c.Disagreements) == 0
	return c, nil
}

// An entrant is one of the backends to compare, with the options that it was made from.
type entrant struct {
	BackendOptions
	backend backends.Backend
}

// entrants returns each backend with each of its solvers, and Amir and Wool's last.
func (o CrosscheckOptions) entrants() ([]entrant, error) {
	chosen := slices.Clone(o.Backends)
	if len(chosen) == 0 {
		for _, name := range BackendNames() {
			chosen = append(chosen, BackendOptions{Name: name})
		}
	}
	chosen = slices.DeleteFunc(chosen, func(b BackendOptions) bool { return b.Name == "amir-wool" && b.Custom == nil })
	var entrants []entrant
	for _, b := range append(chosen, BackendOptions{Name: "amir-wool", AmirWool: o.AmirWool}) {
		each := catalog.Solvers(b.name())
		if b.Solver != "" || b.Custom != nil || each == nil {
			each = []string{b.Solver}
		}
		for _, solver := range each {
			b.Solver, b.Threads = solver, o.Partitions.Threads
			backend, err := newBackend(b)
			if err != nil {
				return nil, err
			}
			entrants = append(entrants, entrant{b, backend})
		}
	}
	return entrants, nil
}

// mostOfTheTime is the share of its time after which a run with no proof counts as out
// of time. Some solvers are stopped a little early, so that they report their votes.
const mostOfTheTime = 0.85

// describe scores an entrant's outcome on the table.
func (e entrant) describe(o crosscheck.Outcome, est *netsim.Estimate, p *formulate.Problem, limit time.Duration) Run {
	r := Run{Backend: e.name(), Solver: e.Solver, Status: o.Status, Seconds: o.Elapsed.Seconds()}
	if o.Err != nil {
		r.Status, r.Note = e.statusOf(o.Err), o.Err.Error()
	}
	if o.Votes != nil {
		scored := Result{Estimate: est}
		scored.record(p, o.Solution)
		r.Finding = &Finding{Votes: scored.Votes, Score: scored.Score, Bound: scored.Bound}
	}
	unproved := r.Status == backends.Feasible || r.Status == Unknown
	r.OutOfTime = unproved && e.Name != "amir-wool" && limit > 0 && r.Seconds >= mostOfTheTime*limit.Seconds()
	return r
}

func (e entrant) statusOf(err error) backends.Status {
	switch {
	case errors.Is(err, backends.ErrNoVotes):
		return Unknown
	case !errors.Is(err, backends.ErrUnavailable):
		return Failed
	case e.Solver == "":
		return Skipped
	}
	return Missing
}

// refute records that the votes of best disprove the claim of r.
func (c *Comparison) refute(r, best Run) {
	if r.Status == backends.Infeasible {
		c.disagree("%s says that no votes meet the requirements, but those of %s do", r.Name(), best.Name())
		return
	}
	c.disagree("%s says that no votes pass the availability %v, but those of %s reach %v",
		r.Name(), r.Bound, best.Name(), best.Availability)
}

// checkAmirWool compares the best votes with Amir and Wool's, and any proved optimum with
// their theorem.
func (c *Comparison) checkAmirWool(p *formulate.Problem, best Run) error {
	others, theirs := c.Runs[:len(c.Runs)-1], c.Runs[len(c.Runs)-1]
	if theirs.Finding == nil || !slices.ContainsFunc(others, func(r Run) bool { return r.Finding != nil }) {
		return nil
	}
	c.AmirWool = &AmirWoolLoss{Unavailability: max(theirs.Unavailability-best.Unavailability, 0)}
	if proved := slices.IndexFunc(others, func(r Run) bool { return r.Status == backends.Optimal }); proved >= 0 {
		best = others[proved]
	}
	theorem, err := crosscheck.AmirWool(p, best.Score)
	c.AmirWool.Independent = theorem.Independent
	if theorem.Applies && best.Status == backends.Optimal {
		if c.AmirWool.Matches = theorem.Holds; !theorem.Holds {
			c.disagree("the servers fail independently, so the optimum must have the availability %v of Amir and Wool's formula, but %s gives %v",
				theorem.Optimum.Availability, best.Name(), best.Availability)
		}
	}
	return err
}

func (c *Comparison) disagree(format string, args ...any) {
	c.Disagreements = append(c.Disagreements, fmt.Sprintf(format, args...))
}
