package quorate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"quorate/backends"
	"quorate/backends/amirwool"
	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// CrosscheckOptions steer [Crosscheck].
type CrosscheckOptions struct {
	Partitions   netsim.Options
	Requirements Requirements
	// Backends are those to run, by their Name and Solver; none means all. One with no
	// Solver runs once with each that it knows. Amir and Wool's is always run.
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
	Warnings []string      `json:"warnings,omitempty"`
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

	weight, bound int64 // exact; -1 for no votes, and for none being allowed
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
	if options.TimeLimit < 0 {
		return nil, input.Invalidf("the time limit is %v; it must not be negative", options.TimeLimit)
	}
	entrants, err := options.entrants()
	if err != nil {
		return nil, err
	}
	est, requirements, err := in.posed(ctx, options.Partitions, options.Requirements)
	if err != nil {
		return nil, err
	}
	p, err := formulate.New(est.Table, requirements)
	if err != nil {
		return nil, err
	}
	c := &Comparison{Warnings: est.Warnings}
	for _, e := range entrants {
		c.Runs = append(c.Runs, e.run(ctx, est, p, options.TimeLimit))
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	c.checkBounds()
	c.checkAmirWool(p)
	c.Agree = len(c.Disagreements) == 0
	return c, nil
}

// An entrant is a backend that is ready to run.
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
	chosen = slices.DeleteFunc(chosen, func(b BackendOptions) bool { return b.Name == "amir-wool" })
	var entrants []entrant
	for _, b := range append(chosen, BackendOptions{Name: "amir-wool", AmirWool: o.AmirWool}) {
		each := solvers[b.name()]
		if b.Solver != "" || each == nil {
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

func (e entrant) run(ctx context.Context, est *netsim.Estimate, p *formulate.Problem, limit time.Duration) Run {
	if limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	start := time.Now()
	found, err := e.backend.Solve(ctx, p)
	r := Run{
		Backend: e.name(), Solver: e.Solver, Status: found.Status, Seconds: time.Since(start).Seconds(),
		weight: -1, bound: p.TotalWeight(),
	}
	if err == nil && found.Status != backends.Infeasible && (len(found.Votes) != p.Size() || !p.Allows(found.Votes)) {
		err = fmt.Errorf("its votes %v do not meet the requirements", found.Votes)
	}
	switch {
	case err != nil:
		r.Status, r.Note = e.statusOf(err), err.Error()
	case found.Status == backends.Infeasible:
		r.bound = -1
	default:
		r.weight, r.bound = p.Weight(found.Votes), found.Bound
		scored := Result{Estimate: est}
		scored.record(p, found)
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

// best returns the first run with the best votes, or with none if no run has any.
func (c *Comparison) best() Run {
	return slices.MaxFunc(c.Runs, func(a, b Run) int { return cmp.Compare(a.weight, b.weight) })
}

// checkBounds compares exact weights, so that it needs no tolerance.
func (c *Comparison) checkBounds() {
	best := c.best()
	for _, r := range c.Runs {
		switch {
		case best.weight <= r.bound:
		case r.Status == backends.Infeasible:
			c.disagree("%s says that no votes meet the requirements, but those of %s do", r.Name(), best.Name())
		default:
			c.disagree("%s says that no votes pass the availability %v, but those of %s reach %v",
				r.Name(), r.Bound, best.Name(), best.Availability)
		}
	}
}

func (c *Comparison) disagree(format string, args ...any) {
	c.Disagreements = append(c.Disagreements, fmt.Sprintf(format, args...))
}
