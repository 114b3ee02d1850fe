package batch

import (
	"cmp"

	"quorate"
	"quorate/export"
	"quorate/internal/read/quantity"
	"quorate/netsim"
	"quorate/rules"
)

// The defaults are those of solve, so that a run gives what that command would. The
// exception is one thread, since the runs themselves fill the cores.
const (
	defaultSeed      = 1
	defaultTimeLimit = "60s"
	defaultThreads   = 1
)

func (s Settings) options() quorate.Options {
	limit, _ := quantity.Duration(cmp.Or(s.Limits.TimeLimit, defaultTimeLimit), quantity.Second) // checked with the plan
	q := s.Requirements
	options := quorate.Options{
		Partitions: s.Partitions.options(),
		TimeLimit:  limit,
		Tolerance:  *cmp.Or(s.Limits.Tolerance, new(quorate.DefaultTolerance)),
		Frontier:   s.Frontier,
		Certify:    s.Certificates != "",
		Backend: quorate.BackendOptions{
			Name: s.Backend.Name, Solver: s.Backend.Solver,
			Threads: cmp.Or(s.Limits.Threads, defaultThreads), Gap: s.Limits.Gap,
		},
		Requirements: quorate.Requirements{
			MaxVote: q.MaxVote, MaxVoters: q.MaxVoters, Fixed: q.Fix, Survive: q.Survive,
			Target: export.Target(q.Target), Rule: rules.Name(q.Rule), Leader: q.Leader,
		},
	}
	if q.MaxLatency != "" {
		options.Requirements.MaxLatency, _ = quantity.Duration(q.MaxLatency, quantity.Millisecond) // likewise
	}
	return options
}

func (p Partitions) options() netsim.Options {
	options := netsim.Options{Method: netsim.Method(p.Method), Seed: defaultSeed, Threads: defaultThreads}
	if p.Seed != nil {
		options.Seed = *p.Seed
	}
	if p.Duration != "" {
		options.Duration, _ = netsim.ParseDuration(p.Duration) // checked with the plan
	}
	return options
}

func (g Generator) recipe() netsim.Recipe {
	return netsim.Recipe{Routers: g.Routers, Servers: g.Servers, Links: g.Links, Units: g.Units, Spread: g.Spread, Seed: g.Seed}
}
