package quorate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"quorate/analysis/placement"
	"quorate/backends"
	"quorate/export"
	"quorate/internal/budget"
	"quorate/internal/parallel"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// DefaultMaxTrials is the most placements that [Place] tries unless told otherwise.
const DefaultMaxTrials = 500

// PlaceOptions steer [Place].
type PlaceOptions struct {
	// Options apply to each placement, but their time limit is for the whole call.
	Options
	// Servers is how many to add.
	Servers int
	// Witness says that the new servers hold no data, so the present ones must keep
	// a quorum without them.
	Witness bool
	// Candidates are the sites, routers, servers or domains where they could go, or
	// "(new site)". Each entry is a name, or several parted by commas. None means a new
	// site, and every site and router; failing those, every server, or on a perfect
	// network every domain.
	Candidates []string
	// MaxTrials bounds the placements that are tried; 0 for DefaultMaxTrials.
	MaxTrials int
}

// Placements is the answer of [Place].
type Placements struct {
	// Added names the new servers.
	Added []string `json:"added"`
	// Ranking has every placement that was tried, the best first.
	Ranking []Placement `json:"placements"`
	// Exhaustive says whether all the Possible placements were tried. If not, they
	// were searched, and a better one may exist.
	Exhaustive bool    `json:"exhaustive"`
	Possible   float64 `json:"possible"`
	// Present is the best that can be done with no new server. It is nil if the
	// requirements name a new one, or if there was no time.
	Present *Placement `json:"present,omitempty"`
	// Conflict says why no votes meet the requirements, if that is so for every
	// placement. It is that of the most promising one.
	Conflict *Conflict `json:"conflict,omitempty"`
	// Rule is the quorum rule that the figures are for, and RuleOptions its options.
	Rule        rules.Name        `json:"rule"`
	RuleOptions map[string]string `json:"rule_options,omitempty"`
	Source      Source            `json:"source"`
	Warnings    []string          `json:"warnings,omitempty"`
	// Target is the product whose limits were kept, if any.
	Target export.Target `json:"target,omitempty"`

	// Model is the input's with the best placement made, and Under the rule with its options.
	Model *netsim.Model `json:"-"`
	Under rules.Rule    `json:"-"`
}

// A Placement is where the new servers go, with the best votes for that.
type Placement struct {
	// At has an entry for each new server.
	At    []string   `json:"at,omitempty"`
	Votes Assignment `json:"votes"`
	quorum.Score
	Status backends.Status `json:"status"`

	choice placement.Choice
}

// Place finds where more servers help most. It optimizes the votes for each
// placement, and ranks them. The input must be a model.
//
// If the time limit or the end of ctx cuts it short, it ranks those tried so far.
func Place(ctx context.Context, in *Input, options PlaceOptions) (*Placements, error) {
	p, err := newPlacer(in, options)
	if err != nil {
		return nil, err
	}
	ctx, cancel := budget.Limit(ctx, options.TimeLimit)
	defer cancel()
	options.tell(Progress{Stage: tryingPlacements, Total: p.trials()})
	switch err := p.search.Run(ctx); {
	case err != nil && ctx.Err() == nil, len(p.Ranking) == 0 && errors.Is(err, context.Canceled):
		return nil, err
	case len(p.Ranking) == 0:
		return nil, errors.New("the time limit ended before any placement had votes; raise Options.TimeLimit")
	case errors.Is(err, context.Canceled):
		p.Warnings = append(p.Warnings, fmt.Sprintf("the run was stopped with %d of %d placements tried", len(p.Ranking), p.trials()))
	case err != nil:
		p.Warnings = append(p.Warnings, fmt.Sprintf(
			"the time ran out with %d of %d placements tried; raise Options.TimeLimit, or name PlaceOptions.Candidates", len(p.Ranking), p.trials()))
	}
	p.Exhaustive = float64(len(p.Ranking)) == p.Possible
	if p.Ranking[0].Status == backends.Infeasible {
		p.explain(ctx)
	}
	return &p.Placements, nil
}

// A placer holds the state of one call of [Place].
type placer struct {
	Placements
	in      *Input
	options PlaceOptions
	each    Options          // for one placement
	sites   []placement.Site // the most promising first
	search  placement.Search
	started bool
	// leading is the search for the first of the ranking.
	leading *solver

	mu sync.Mutex // guards Placements
}

func newPlacer(in *Input, options PlaceOptions) (p *placer, err error) {
	if err := in.needModel("placing servers"); err != nil {
		return nil, err
	}
	k, n := options.Servers, len(in.Servers())
	switch {
	case k < 1 || k > quorum.MaxServers-n:
		return nil, input.Invalidf("cannot add %d servers to %d: add at least 1, up to %d in all", k, n, quorum.MaxServers)
	case options.MaxTrials < 0:
		return nil, input.Invalidf("PlaceOptions.MaxTrials is %d; it must not be negative", options.MaxTrials)
	}
	if err := options.check(in); err != nil {
		return nil, err
	}
	if in, options.Requirements, err = forMoreServers(in, options.Requirements); err != nil {
		return nil, err
	}
	p = &placer{in: in, options: options}
	if p.sites, err = placement.Sites(in.Model, options.Candidates); err != nil {
		return nil, err
	}
	p.Added = placement.NewNames(in.Model, k, options.Witness)
	p.search = placement.Search{Sites: len(p.sites), Servers: k, MaxTrials: cmp.Or(options.MaxTrials, DefaultMaxTrials), Try: p.try}
	p.Possible = p.search.Possible()
	p.each = options.untilTolerance(n + k).forVariants(1 + p.trials())
	return p, nil
}

// tryingPlacements is the one stage of [Place].
const tryingPlacements = "trying placements"

// trials returns the most placements that will be tried.
func (p *placer) trials() int { return int(min(p.Possible, float64(p.search.MaxTrials))) }

// forMoreServers moves the rule from a configuration into the model, since a configuration
// knows only its own members. It drops the options that are for today's number of nodes.
func forMoreServers(in *Input, r Requirements) (*Input, Requirements, error) {
	set, err := in.under(r)
	if err != nil {
		return nil, r, err
	}
	free, m, rule := *set.Input, *set.Input.Model, set.Cluster.Rule()
	if o := &rule.Corosync; o.TwoNode {
		o.TwoNode, o.WaitForAll = false, false
		free.Warnings = append(free.Warnings, "two_node is only for two nodes, so all figures are without it")
	}
	rule.Corosync.ExpectedVotes = 0
	if m.Options["groups"] != "sites" || rule.Name != rules.ZooKeeper {
		if len(rule.Groups) > 0 {
			free.Warnings = append(free.Warnings, `the new servers are in none of ZooKeeper's groups, so all figures are for flat weights; to place them in groups, give the model the option "groups: sites"`)
		}
		rule.Groups = nil
		m.Target, m.Options = string(rule.Name), rule.Options()
	}
	if rule.Name == rules.Majority {
		m.Target = ""
	}
	free.Model, free.Config = &m, nil
	r.Target, r.Rule, r.Config = set.Target, rule.Name, nil
	return &free, r, nil
}

// try solves and ranks the choices, and returns the best so far. Its first call also
// solves the cluster as it is.
func (p *placer) try(ctx context.Context, choices []placement.Choice) (placement.Choice, error) {
	if !p.started {
		p.started, choices = true, slices.Insert(choices, 0, nil)
	}
	err := parallel.Run(ctx, len(choices), p.options.Partitions.Threads, func(ctx context.Context, i, threads int) error {
		s, err := p.solve(ctx, choices[i], threads)
		if s != nil {
			p.record(choices[i], s)
		}
		return err
	})
	if len(p.Ranking) == 0 {
		return nil, err
	}
	return p.Ranking[0].choice, err
}

func (p *placer) solve(ctx context.Context, choice placement.Choice, threads int) (_ *solver, err error) {
	m, options, role := p.in.Model, p.each, netsim.Data
	if p.options.Witness {
		role = netsim.Witness
	}
	for i, site := range choice {
		if m, err = p.sites[site].Add(m, p.Added[i], role); err != nil {
			return nil, err
		}
	}
	if choice == nil {
		if _, err := options.Requirements.Resolve(p.in); err != nil {
			return nil, nil // they may name a new server; if they are wrong, the other trials say so
		}
	} else if p.options.Witness {
		survive := &options.Requirements.Survive
		*survive = append(slices.Clone(*survive), strings.Join(p.Added, ","))
	}
	return solveVariant(ctx, p.in, m, options, threads)
}

func (p *placer) record(choice placement.Choice, s *solver) {
	p.mu.Lock()
	defer p.mu.Unlock()
	r := s.result
	placed := Placement{Votes: r.Votes, Score: r.Score, Status: r.Status, choice: choice}
	if choice == nil {
		p.Present = &placed
		return
	}
	for _, site := range choice {
		placed.At = append(placed.At, p.sites[site].Name)
	}
	rank, _ := slices.BinarySearchFunc(p.Ranking, placed, comparePlacements)
	if p.Ranking = slices.Insert(p.Ranking, rank, placed); rank == 0 {
		p.Source, p.Warnings, p.Model, p.leading = r.Source, r.Warnings, s.in.Model, s
		p.Target, p.Rule, p.RuleOptions, p.Under = r.Target, r.Rule, r.RuleOptions, r.Under
	}
	progress := Progress{Stage: tryingPlacements, Done: len(p.Ranking), Total: p.trials()}
	if best := p.Ranking[0]; best.Status != backends.Infeasible {
		progress.Unavailability = best.Unavailability
	}
	p.options.tell(progress)
}

// explain says why no placement meets the requirements. It takes the one with every server
// in a new site if that was tried, since no failure of the present network touches those.
func (p *placer) explain(ctx context.Context) {
	s, at := p.leading, p.Ranking[0].At
	for _, placed := range p.Ranking {
		if !slices.ContainsFunc(placed.At, func(name string) bool { return name != placement.NewSite }) {
			if apart, _ := p.solve(ctx, placed.choice, 1); apart != nil { // else the leading one will do
				s, at = apart, placed.At
			}
		}
	}
	p.Conflict = s.conflict(ctx)
	p.Conflict.Reason = strings.TrimSpace(fmt.Sprintf("This is with the new servers at %s. %s", strings.Join(at, ", "), p.Conflict.Reason))
	p.Conflict.Remedies = append(p.Conflict.Remedies, "add more servers, with PlaceOptions.Servers")
}

// comparePlacements rounds to single precision, so that the order of placements that
// mirror each other does not hang on rounding.
func comparePlacements(a, b Placement) int {
	figure := func(p Placement) float32 {
		if p.Status == backends.Infeasible {
			return 2
		}
		return float32(p.Unavailability)
	}
	return cmp.Or(cmp.Compare(figure(a), figure(b)), slices.Compare(a.choice, b.choice))
}
