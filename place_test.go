package quorate_test

import (
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"quorate"
	"quorate/analysis/placement"
	"quorate/backends"
	"quorate/export"
)

func place(t *testing.T, model string, options quorate.PlaceOptions) *quorate.Placements {
	t.Helper()
	p, err := quorate.Place(t.Context(), readModel(model), options)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestPlaceProposesANewSiteAsAModelWouldStateIt(t *testing.T) {
	for _, target := range []export.Target{export.Etcd, export.Galera} {
		options := quorate.Options{Requirements: quorate.Requirements{Target: target, MaxVote: 2, Survive: []string{"any-domain"}}}
		p := place(t, "sites: {east: 1, west: 1}", quorate.PlaceOptions{Options: options, Servers: 1, Witness: true})
		want := solveText(t, "sites: {east: 1, west: 1, far: [witness]}\nservers: {witness: {role: witness}}", options)
		best := p.Ranking[0]
		if !slices.Equal(best.At, []string{placement.NewSite}) || !near(best.Unavailability, want.Unavailability) || p.Rule != want.Rule {
			t.Errorf("%s: got %+v under %s, want %g", target, best, p.Rule, want.Unavailability)
		}
		if p.Ranking[1].Status != backends.Infeasible || p.Present.Status != backends.Infeasible || p.Conflict != nil {
			t.Errorf("%s: within two sites, got %+v and %+v", target, p.Ranking[1], p.Present)
		}
	}
}

func TestPlaceSaysWhyNothingWorks(t *testing.T) {
	options := quorate.Options{Requirements: quorate.Requirements{Survive: []string{"any-domain"}, MaxVoters: 2}}
	p := place(t, "sites: {east: 2, west: 2}", quorate.PlaceOptions{Options: options, Servers: 1})
	if c := p.Conflict; c == nil || len(c.Requirements) != 2 || !strings.Contains(c.Reason, placement.NewSite) {
		t.Errorf("the conflict is %+v", c)
	}
}

func TestPlaceDropsTwoNodeAndSaysSo(t *testing.T) {
	p := place(t, "servers: [a, b]\ntarget: corosync\noptions: {two_node: true}", quorate.PlaceOptions{Servers: 1})
	if p.RuleOptions != nil || !hasWarning(p.Warnings, "two_node") || p.Ranking[0].Votes.String() != "a=1,b=1,new=1" {
		t.Errorf("got %v with the options %v; warnings: %q", p.Ranking[0].Votes, p.RuleOptions, p.Warnings)
	}
}

func TestPlaceStopsAtItsTolerance(t *testing.T) {
	const model = "defaults: {server: {availability: 0.99}}\nsites: {a: 5, b: 5, c: 4}"
	var last atomic.Int64
	options := quorate.PlaceOptions{Servers: 1, Candidates: []string{"c"}}
	options.Tolerance, options.Progress = 0.5, func(p quorate.Progress) { last.Store(int64(p.Done)) }
	loose := place(t, model, options).Ranking[0]
	best := solveText(t, strings.Replace(model, "c: 4", "c: 5", 1), quorate.Options{Detail: quorate.VotesOnly})
	if loose.Status != backends.Feasible || best.Status != backends.Optimal || loose.Unavailability > 1.5*best.Unavailability || last.Load() != 1 {
		t.Errorf("got %+v after %d placements, beside the best at %g", loose, last.Load(), best.Unavailability)
	}
}
