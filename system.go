package quorate

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"quorate/analysis"
	"quorate/analysis/balance"
	"quorate/analysis/deploy"
	"quorate/analysis/latency"
	"quorate/analysis/verify"
	"quorate/internal/budget"
	"quorate/internal/read/input"
	"quorate/internal/read/systemfile"
	"quorate/internal/read/yamldoc"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
	"quorate/rules/downtime"
)

// A SystemFile is a quorum system as a file gives it, for the packages
// [quorate/analysis/balance] and [quorate/analysis/verify].
type SystemFile struct {
	// System always names the elements. It has no quorums if the file has read and write
	// quorums, or fail-prone sets alone.
	System    *quorum.System
	FailProne *quorum.FailProne // nil if the file says nothing of failures
	Warnings  []string

	ReadWrite *quorum.ReadWrite // nil unless reads and writes have their own quorums
	// Capacity and Latency have an entry for each element, or none.
	Capacity []quorum.Capacity
	Latency  []time.Duration
}

// Families returns the read and the write quorums. Without ReadWrite, both are System.
func (f *SystemFile) Families() quorum.ReadWrite {
	if f.ReadWrite != nil {
		return *f.ReadWrite
	}
	return quorum.ReadWrite{Reads: f.System, Writes: f.System}
}

// ReadSystem reads a system file, in YAML or JSON, or the JSON of a [Result], whose
// votes make a voting system.
func ReadSystem(name string, data []byte) (*SystemFile, error) {
	root, err := yamldoc.Parse(name, data)
	if err != nil {
		return nil, err
	}
	if systemfile.HasVotes(root) {
		return readResultSystem(root, data)
	}
	f, err := systemfile.Read(root)
	return (*SystemFile)(f), err
}

func readResultSystem(root *yamldoc.Node, data []byte) (*SystemFile, error) {
	text, err := input.Text(root.File, data)
	if err != nil || !json.Valid([]byte(text)) {
		return nil, cmp.Or(err, root.Errorf("a file with votes alone must be the JSON of solve; a system file also needs quorums, reads or writes, as in {threshold: 2}"))
	}
	f, err := ReadVotes(root.File, data)
	if err != nil {
		return nil, err
	}
	votes, warnings, err := f.For(f.Servers())
	if err != nil {
		return nil, err
	}
	return &SystemFile{System: quorum.VotingSystem(f.Servers(), votes), Warnings: warnings}, nil
}

// ReadStrategy reads a strategy over the given elements, for [balance.Score]. A file with
// one list of quorums gives the same strategy for reads and writes.
func ReadStrategy(name string, data []byte, elements []string) (reads, writes balance.Strategy, err error) {
	if len(elements) > quorum.MaxElements {
		return nil, nil, input.Invalidf("%d elements are too many: the limit is %d", len(elements), quorum.MaxElements)
	}
	shares := func(picks []systemfile.Pick) (s balance.Strategy) {
		for _, pick := range picks {
			s = append(s, balance.Share{Set: pick.Set, Exact: pick.Weight})
		}
		return s
	}
	readPicks, writePicks, err := systemfile.ReadStrategy(name, data, elements)
	return shares(readPicks), shares(writePicks), err
}

// FailProneSets returns the fail-prone system whose sets have the given names.
func FailProneSets(sys *quorum.System, sets [][]string) (quorum.FailProne, error) {
	if err := sys.Validate(); err != nil {
		return quorum.FailProne{}, err
	}
	named, err := systemfile.Sets(sys.Elements, sets)
	return quorum.FailProne{Sets: named}, err
}

// FailProneDomains returns the fail-prone system in which the servers of any one of
// a model's domains may fail, or any one server that is in none. The servers must
// be the system's elements: by name, or in order if the two share no name.
func FailProneDomains(sys *quorum.System, model *netsim.Model) (failProne quorum.FailProne, warnings []string, err error) {
	return verify.Domains(sys, model)
}

// A SystemEvaluation says how available a quorum system is, and what brings it down. Its
// evaluations have no votes, and their rule is "system".
type SystemEvaluation struct {
	// Elements names the system's elements, and Servers the server that each stands for.
	Elements []string `json:"elements"`
	Servers  []string `json:"servers"`
	// Evaluation is that of a system with one family of quorums. It is nil if reads and
	// writes each have their own.
	*Evaluation
	Reads    *Evaluation `json:"reads,omitempty"`
	Writes   *Evaluation `json:"writes,omitempty"`
	Warnings []string    `json:"warnings,omitempty"`
}

// EvaluateSystem is like [Evaluate] for any quorum system: a connected group of servers
// serves if it contains a quorum and a server of role data. The elements stand for the
// input's servers, by name, or in order if the two share no name. A system with one family
// gives it as both Reads and Writes, as [SystemFile.Families] does.
//
// If two quorums of a family need not meet, several groups can serve at once. A partition
// table does not tell when, so such a family needs a model or a log.
func EvaluateSystem(ctx context.Context, in *Input, system quorum.ReadWrite, options EvalOptions) (*SystemEvaluation, error) {
	if options.Target != "" || options.Config != nil || options.Setup != nil || options.Rule != "" && options.Rule != rules.Majority {
		return nil, input.Invalidf("a quorum system takes the place of a product's rule, so it cannot go with EvalOptions.Target or EvalOptions.Rule")
	}
	if options.TimeLimit < 0 {
		return nil, input.Invalidf("EvalOptions.TimeLimit is %v; it must not be negative", options.TimeLimit)
	}
	if err := cmp.Or(in.check(), options.Limits.Validate(), options.Partitions.Validate()); err != nil {
		return nil, err
	}
	ctx, cancel := budget.Limit(ctx, options.TimeLimit)
	defer cancel()
	e, err := evaluateSystem(ctx, in, system, options)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("the time ran out before the downtime was known; raise EvalOptions.TimeLimit: %w", context.DeadlineExceeded)
	}
	return e, err
}

func evaluateSystem(ctx context.Context, in *Input, system quorum.ReadWrite, options EvalOptions) (*SystemEvaluation, error) {
	d, err := deploy.New(ctx, system, in.Servers())
	if err != nil {
		return nil, err
	}
	e := &SystemEvaluation{Elements: system.Elements(), Servers: d.Servers, Warnings: slices.Concat(in.Warnings, d.Warnings)}
	parts := []systemPart{{"read quorums", d.Reads, &e.Reads}, {"write quorums", d.Writes, &e.Writes}}
	if system.Reads == system.Writes {
		parts = []systemPart{{"quorums", d.Writes, &e.Evaluation}}
	}
	if sets := d.Disjoint; sets != nil {
		e.Warnings = append(e.Warnings, fmt.Sprintf("this is not a quorum system: a read at %s can miss a write at %s", input.List(sets[0]), input.List(sets[1])))
	}
	for _, part := range parts {
		if sets := part.Disjoint; sets != nil && in.Model == nil && in.Log == nil {
			return nil, input.Errorf(in.Name, 0, "a partition table cannot give the availability of these %s: one group can hold %s while another holds %s, "+
				"and a table does not tell which groups exist together; give a model or a log", part.name, input.List(sets[0]), input.List(sets[1]))
		}
	}
	for _, part := range parts {
		one, err := part.evaluate(ctx, in, &options)
		if err != nil {
			return nil, err
		}
		for _, warning := range one.Warnings {
			if !slices.Contains(e.Warnings, warning) {
				e.Warnings = append(e.Warnings, warning)
			}
		}
		*part.result, one.Warnings = one, nil
	}
	return e, nil
}

// systemRule is the name of the rule in the evaluation of a quorum system.
const systemRule = "system"

// A systemPart is one family of a system's quorums, with the place for its evaluation.
type systemPart struct {
	name string
	deploy.Quorums
	result **Evaluation
}

// evaluate scores the family and explains its downtime.
func (p systemPart) evaluate(ctx context.Context, in *Input, options *EvalOptions) (*Evaluation, error) {
	cluster, err := rules.Custom(in.network(), systemRule, p.Holds, p.Disjoint == nil)
	if err != nil {
		return nil, err
	}
	// The votes only tell which servers may lead.
	c := &voting{setting: &setting{Input: in, Cluster: cluster, given: in.Servers()}, votes: slices.Repeat(quorum.Votes{1}, len(in.Servers()))}
	story, err := c.play(*options)
	if err != nil {
		return nil, err
	}
	e := &Evaluation{Rule: story.Rule, RuleText: "the system's " + p.name, WhatIf: story.WhatIf, Timeline: story.Timeline, Model: c.observedModel()}
	if e.Survival, err = c.survival(); err != nil {
		return nil, err
	}
	if e.Latency, err = latency.Of(in.network(), c.votes, latency.Options{Leader: options.Leader, Wins: p.Holds}); err != nil {
		return nil, err
	} else if e.Latency != nil {
		e.Warnings = e.Latency.Warnings
	}

	options.report("finding the downtime")
	var a *analysis.Attribution
	if method := options.Partitions.Method; options.Estimate == nil && options.Partitions.Duration == 0 && method != netsim.Simulate && method != netsim.Sample {
		e.Score, a = p.Independent(in.Model, options.Limits)
	}
	if a != nil {
		e.Source, e.Warnings = sourceOfRating(netsim.Rating{}), append(e.Warnings, in.Model.Warnings()...)
	} else if a, err = p.measure(ctx, c, e, options); err != nil {
		return nil, err
	}
	e.record(a)
	return e, nil
}

// measure scores the family on a table or on states of the network, and finds the causes of
// its downtime. If it makes the table, it leaves that in the options for the next family.
func (p systemPart) measure(ctx context.Context, c *voting, e *Evaluation, options *EvalOptions) (_ *analysis.Attribution, err error) {
	in, cluster := c.Input, c.Cluster
	if !cluster.NeedsStates() {
		if options.Estimate, err = in.table(ctx, options.Partitions, options.Estimate); err != nil {
			return nil, err
		}
	}
	evaluator, err := downtime.New(ctx, cluster, c.source(options.Estimate, options.Partitions))
	if err != nil {
		return nil, err
	}
	f, err := evaluator.Score(ctx, c.votes)
	if err != nil {
		return nil, err
	}
	e.Score, e.Source, e.Warnings = f.Score, sourceOfFigures(f), append(e.Warnings, f.Warnings...)
	if f.Method == netsim.Sample {
		e.warn("the downtime may be too low: the sample is aimed at the states in which a majority fails, and other quorums fail in other states")
	}

	options.report("finding the causes of downtime")
	a, err := analysis.AttributeUnderRule(ctx, evaluator, c.votes, f, options.Limits)
	if errors.Is(err, context.DeadlineExceeded) {
		return &analysis.Attribution{Fatal: &analysis.Fatal{}, UnlistedShare: 1, TimedOut: true}, nil
	} else if err == nil {
		a.Independent = in.Model == nil && in.Log == nil
	}
	return a, err
}
