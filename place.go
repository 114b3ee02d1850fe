package quorate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/stat/combin"

	"quorate/backends"
	"quorate/internal/read/input"
	"quorate/quorum"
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
	// Candidates are the routers, servers or domains where they could go. Each entry
	// is a name, or several parted by commas. None means every router; failing that
	// every server; and on a perfect network every domain and a new one.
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
	Present  *Placement `json:"present,omitempty"`
	Source   Source     `json:"source"`
	Warnings []string   `json:"warnings,omitempty"`
}

// A Placement is where the new servers go, with the best votes for that.
type Placement struct {
	// At has an entry for each new server.
	At    []string   `json:"at,omitempty"`
	Votes Assignment `json:"votes"`
	quorum.Score
	Status backends.Status `json:"status"`

	choice []int // the ascending indices of the sites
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
	ctx, cancel := withTimeLimit(ctx, options.TimeLimit)
	defer cancel()
	if p.Possible <= float64(p.maxTrials) {
		err = p.try(ctx, multisets(len(p.sites), options.Servers))
	} else {
		err = p.search(ctx)
	}
	switch {
	case err != nil && ctx.Err() == nil, len(p.Ranking) == 0 && errors.Is(err, context.Canceled):
		return nil, err
	case len(p.Ranking) == 0:
		return nil, errors.New("the time limit ended before any placement had votes; raise --time-limit")
	case err != nil:
		p.Warnings = append(p.Warnings, fmt.Sprintf("the run was cut short after %d placements; raise --time-limit, or name --candidates", len(p.Ranking)))
	}
	p.Exhaustive = float64(len(p.Ranking)) == p.Possible
	return &p.Placements, nil
}

// A placer holds the state of one call of [Place].
type placer struct {
	Placements
	in        *Input
	options   PlaceOptions
	sites     []site // the most promising first
	solver    *variantSolver
	maxTrials int
	tried     map[string]bool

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
	case options.MaxTrials < 0 || options.TimeLimit < 0:
		return nil, input.Invalidf("the limits on trials and time must not be negative")
	}
	p = &placer{in: in, options: options, maxTrials: cmp.Or(options.MaxTrials, DefaultMaxTrials), tried: map[string]bool{}}
	if p.sites, err = findSites(in.Model, options.Candidates); err != nil {
		return nil, err
	}
	p.Added = newNames(in.Model, k, options.Witness)
	p.Possible = math.Round(combin.GeneralizedBinomial(float64(len(p.sites)+k-1), float64(k)))
	planned := int(min(p.Possible, float64(p.maxTrials)))
	p.solver = newVariantSolver(in, options.Options, planned+1)
	return p, nil
}

// multisets returns every way to choose k of n sites, each any number of times.
func multisets(n, k int) [][]int {
	choices := combin.Combinations(n+k-1, k)
	for _, choice := range choices {
		for i := range choice {
			choice[i] -= i
		}
	}
	return choices
}

// search starts from the most promising sites and moves one server at a time to its
// best site, until none gains. Adding servers one by one would not do: a single
// server often gains nothing where a pair does.
func (p *placer) search(ctx context.Context) error {
	k := p.options.Servers
	current := make([]int, k)
	for i := range current {
		current[i] = i * min(k, len(p.sites)) / k
	}
	for slot, settled := 0, 0; settled < k && len(p.tried) < p.maxTrials; slot = (slot + 1) % k {
		moves := make([][]int, len(p.sites))
		for site := range moves {
			moves[site] = slices.Clone(current)
			moves[site][slot] = site
			slices.Sort(moves[site])
		}
		if err := p.try(ctx, moves); err != nil {
			return err
		}
		if settled++; len(p.Ranking) > 0 && !slices.Equal(p.Ranking[0].choice, current) {
			current, settled = p.Ranking[0].choice, 0
		}
	}
	return nil
}

// try ranks those of the choices that are new, as far as trials are left.
func (p *placer) try(ctx context.Context, choices [][]int) error {
	var fresh [][]int
	if len(p.tried) == 0 {
		fresh = append(fresh, nil) // the cluster as it is
	}
	for _, choice := range choices {
		if key := fmt.Sprint(choice); !p.tried[key] && len(p.tried) < p.maxTrials {
			p.tried[key] = true
			fresh = append(fresh, choice)
		}
	}
	return inParallel(ctx, len(fresh), p.options.Partitions.Threads, func(ctx context.Context, i, threads int) error {
		r, err := p.solve(ctx, fresh[i], threads)
		if r != nil {
			p.record(fresh[i], r)
		}
		return err
	})
}

func (p *placer) solve(ctx context.Context, choice []int, threads int) (*Result, error) {
	m, solver := p.in.Model, *p.solver
	for i, site := range choice {
		m = p.sites[site].add(m, p.Added[i], i)
	}
	if choice == nil {
		if _, err := p.options.Requirements.Resolve(p.in); err != nil {
			return nil, nil // they may name a new server; if they are wrong, the other trials say so
		}
	} else if p.options.Witness {
		survive := &solver.options.Requirements.Survive
		*survive = append(slices.Clone(*survive), strings.Join(p.Added, ","))
	}
	return solver.solve(ctx, m, threads)
}

func (p *placer) record(choice []int, r *Result) {
	p.mu.Lock()
	defer p.mu.Unlock()
	placement := Placement{Votes: r.Votes, Score: r.Score, Status: r.Status, choice: choice}
	if choice == nil {
		p.Present = &placement
		return
	}
	for _, site := range choice {
		placement.At = append(placement.At, p.sites[site].name)
	}
	rank, _ := slices.BinarySearchFunc(p.Ranking, placement, comparePlacements)
	if p.Ranking = slices.Insert(p.Ranking, rank, placement); rank == 0 {
		p.Source, p.Warnings = r.Source, r.Warnings
	}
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
