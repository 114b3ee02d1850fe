package quorate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"quorate/analysis"
	"quorate/export"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// A Story says who serves after given failures. It needs no failure figures.
type Story struct {
	Rule        rules.Name        `json:"rule"`
	RuleOptions map[string]string `json:"rule_options,omitempty"`
	// RuleText is the rule with its options, for people.
	RuleText string `json:"-"`
	// WhatIf answers [EvalOptions.Fail], and Timeline answers [EvalOptions.Events].
	WhatIf   *Outcome `json:"what_if,omitempty"`
	Timeline []Moment `json:"timeline,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// Service says who serves at one moment.
type Service struct {
	// Serves says whether any server does. Serving lists, sorted, those with data that do.
	Serves  bool     `json:"serves"`
	Serving []string `json:"serving"`
	// SplitBrain says that two sides that are cut off from each other both have quorum.
	SplitBrain bool `json:"split_brain,omitempty"`
	// Unsettled lists the Corosync nodes that have the votes for a quorum but do not all
	// reach each other. They count as not serving.
	Unsettled []string `json:"unsettled,omitempty"`
	// Unserved is the share of the clients that reach no serving server, though some serve.
	Unserved float64 `json:"unserved_clients,omitempty"`
	// Why is the reason, for people.
	Why string `json:"why"`
}

// A Moment is one event of a timeline, with who serves after it.
type Moment struct {
	Event string `json:"event"`
	Service
}

// A Loss is the failure of one component of a whole cluster, with who serves after it.
type Loss struct {
	Fails string `json:"fails"`
	// Kind is "site", "domain", "server" or "link".
	Kind string `json:"kind"`
	Service
}

// An Outcome is the state of a cluster after some components have failed at once.
type Outcome struct {
	Failed []string `json:"failed"`
	// Quorate says whether the cluster serves, under its rule.
	Quorate bool `json:"quorate"`
	// Needed is the least number that is over half of Total, the servers' votes. A
	// product's rule can ask for more or less.
	Needed int64 `json:"needed"`
	Total  int64 `json:"total"`
	// Groups are the live servers by connected part, with the most votes first.
	Groups []Side `json:"groups"`
	// Down lists the servers that failed, by themselves or with a domain.
	Down []string `json:"down"`
	// ByRule is set where the rule differs from the plain majority.
	ByRule   *Service `json:"by_rule,omitempty"`
	Warnings []string `json:"-"`
}

// A Side is the live servers in one connected part of the network.
type Side struct {
	Servers []string `json:"servers"`
	Votes   int64    `json:"votes"`
	// Clients is the share of the demand in the part; 1 if the model has no clients.
	Clients float64 `json:"clients"`
}

// WhatIf says what is left when exactly the named components fail. Each entry of
// failed is a name, or several parted by commas. It is short for [Play].
func WhatIf(in *Input, votes quorum.Votes, failed []string) (*Outcome, error) {
	c, err := in.voting(votes, EvalOptions{})
	if err != nil {
		return nil, err
	}
	return c.whatIf(failed)
}

// Play says who serves after the failures of [EvalOptions.Fail], and after each of
// [EvalOptions.Events], under the rule that the options select. Nil votes mean the same
// as to [Evaluate].
func Play(in *Input, votes quorum.Votes, options EvalOptions) (*Story, error) {
	c, err := in.voting(votes, options)
	if err != nil {
		return nil, err
	}
	return c.story(options)
}

// Survival says who serves when each site, server or link between sites fails alone. It is
// the part of [Evaluate] that needs no failure figures, and takes the same arguments.
func Survival(in *Input, votes quorum.Votes, options EvalOptions) ([]Loss, error) {
	c, err := in.voting(votes, options)
	if err != nil {
		return nil, err
	}
	return c.survival()
}

// A voting is an input under its rule, with votes for all of its servers. Those include
// the host of a quorum device, even if that had to be added.
type voting struct {
	*setting
	votes    quorum.Votes
	warnings []string
}

// voting resolves the rule and checks the votes. For nil it finds the ones in force.
func (in *Input) voting(votes quorum.Votes, options EvalOptions) (*voting, error) {
	if err := in.check(); err != nil {
		return nil, err
	}
	if options.Setup != nil {
		options.Rule = cmp.Or(options.Setup.Name, rules.Majority)
	}
	set, err := in.under(Requirements{Target: options.Target, Rule: options.Rule, Config: options.Config})
	if err != nil {
		return nil, err
	}
	c := &voting{setting: set, warnings: slices.Clone(set.Input.Warnings)}
	if options.Setup != nil {
		if err := c.adopt(*options.Setup); err != nil {
			return nil, err
		}
	}
	if votes == nil {
		if votes, err = c.votesInForce(in, options.Config); err != nil {
			return nil, err
		}
	}
	if err := checkVotes(in.Servers(), votes); err != nil {
		return nil, err
	}
	c.votes = c.widen(votes)
	if err := c.Cluster.Check(c.votes); err != nil {
		return nil, err
	}
	c.warnings = append(c.warnings, c.Cluster.Warnings(c.votes)...)
	return c, nil
}

// adopt replaces the cluster's rule, and adds the host of its device if need be.
func (c *voting) adopt(rule rules.Rule) error {
	m, added, err := rules.WithDeviceHost(c.Cluster.Model(), rule)
	if err != nil {
		return err
	}
	if added != "" {
		c.warnings = append(c.warnings, added)
	}
	if c.Input.Model != nil {
		c.Input.Model = m
	}
	c.Cluster, err = rules.New(rule, m)
	return err
}

// votesInForce returns the votes of a configuration, which may be nil, or else those of the
// input, or else one on each server.
func (c *voting) votesInForce(in *Input, config *export.Config) (quorum.Votes, error) {
	if config != nil {
		votes, warnings, err := config.Votes(c.given)
		c.warnings = slices.Concat(c.warnings, warnings, config.Warnings)
		return votes, err
	}
	if votes := in.network().Votes; votes != nil {
		return votes, nil
	}
	c.warnings = append(c.warnings, "no votes were given, so each server is taken to have one")
	return slices.Repeat(quorum.Votes{1}, len(c.given)), nil
}

// story is play, but lets a question cut a link between two servers of an input that says
// nothing of its network.
func (c *voting) story(options EvalOptions) (*Story, error) {
	s, err := c.play(options)
	if err == nil || !strings.Contains(options.Events+strings.Join(options.Fail, ","), "--") {
		return s, err
	}
	meshed := c.Cluster.Model().Meshed()
	if meshed == nil {
		return nil, err
	}
	set := *c.setting
	if set.Cluster, err = rules.New(c.Cluster.Rule(), meshed); err != nil {
		return nil, err
	}
	const assumed = "the input names no links, so for these failures every two servers are taken to have their own, and no server to forward"
	return (&voting{&set, c.votes, append(slices.Clip(c.warnings), assumed)}).play(options)
}

func (c *voting) play(options EvalOptions) (s *Story, err error) {
	rule := c.Cluster.Rule()
	s = &Story{Rule: rule.Name, RuleOptions: rule.Options(), RuleText: rule.String(), Warnings: c.warnings}
	if len(options.Fail) > 0 {
		if s.WhatIf, err = c.whatIf(options.Fail); err != nil {
			return nil, err
		}
	}
	if options.Events == "" {
		return s, nil
	}
	events, err := rules.ParseEvents(c.Cluster.Model(), options.Events)
	if err != nil {
		return nil, fmt.Errorf("EvalOptions.Events: %w", err)
	}
	for i, d := range c.Cluster.Play(c.votes, events) {
		s.Timeline = append(s.Timeline, Moment{events[i].Text, c.service(d)})
	}
	return s, nil
}

func (c *voting) service(d rules.Decision) Service {
	sorted := func(s quorum.Set) []string {
		names := s.Names(c.servers())
		slices.Sort(names)
		return names
	}
	s := Service{Serves: d.Serves(), Serving: sorted(d.Serving), SplitBrain: d.SplitBrain, Why: d.Why}
	if d.Unsettled != 0 {
		s.Unsettled = sorted(d.Unsettled)
	}
	if s.Serves {
		s.Unserved = 1 - d.Share
	}
	return s
}

func (c *voting) survival() ([]Loss, error) {
	found, err := analysis.Survival(c.Cluster, c.votes)
	losses := make([]Loss, len(found))
	for i, loss := range found {
		component := &c.Cluster.Model().Components[loss.Component]
		losses[i] = Loss{component.Name, component.Noun(), c.service(loss.Decision)}
	}
	return losses, err
}

func (c *voting) whatIf(lists []string) (*Outcome, error) {
	m, servers := c.Cluster.Model(), c.servers()
	var failed []netsim.ID
	network := netsim.NewConnectivity(m)
	for _, list := range lists {
		ids, err := m.LookupList(list)
		if err != nil {
			return nil, fmt.Errorf("EvalOptions.Fail: %w", err)
		}
		for _, id := range ids {
			if !slices.Contains(failed, id) {
				failed = append(failed, id)
				network.Fail(id)
			}
		}
	}
	d, total := c.Cluster.After(c.votes, failed), c.votes.Total()
	o := &Outcome{
		Failed: m.Names(failed), Quorate: d.Serves(), Needed: quorum.Threshold(total), Total: total,
		Groups: []Side{}, Down: (quorum.All(len(servers)) &^ d.Live).Names(servers), Warnings: c.warnings,
	}
	if !c.Cluster.Textbook() {
		o.ByRule = new(c.service(d))
	}
	for _, part := range network.Parts() {
		o.Groups = append(o.Groups, Side{Servers: part.Servers.Names(servers), Votes: c.votes.Of(part.Servers), Clients: part.Share})
	}
	slices.SortStableFunc(o.Groups, func(a, b Side) int { return cmp.Compare(b.Votes, a.Votes) })
	return o, nil
}

// productTakes reports whether the product would take some votes.
func (c *voting) productTakes(v quorum.Votes) bool {
	return c.brokenLimit(v) == "" && c.constraints(nil).Allows(v)
}

// brokenLimit names a limit of the product that some votes exceed, if there is one.
func (c *voting) brokenLimit(v quorum.Votes) string {
	limits, _ := c.Target.Limits() // there are none without a target
	switch {
	case limits.MaxVote > 0 && slices.Max(v) > limits.MaxVote:
		return fmt.Sprintf("the most on one server is %d", limits.MaxVote)
	case limits.MaxVoters > 0 && v.Voters().Len() > limits.MaxVoters:
		return fmt.Sprintf("at most %d servers may vote", limits.MaxVoters)
	case limits.MaxTotal > 0 && v.Total() > limits.MaxTotal:
		return fmt.Sprintf("they may total at most %d", limits.MaxTotal)
	}
	return ""
}

// findFlaws notes and warns of the traits of the votes that are seldom intended.
func (c *voting) findFlaws(e *Evaluation) {
	servers, votes := c.servers(), c.votes
	if limit := c.brokenLimit(votes); limit != "" {
		e.warn("%s cannot take these votes: %s", c.Target, limit)
	}
	if a, b, ok := c.Cluster.Tie(votes); ok {
		e.SurvivorsTie = [][]string{a.Names(servers), b.Names(servers)}
		e.warn("survivors can tie: the weight of %s equals that of %s, so once only those are left, neither side goes on alone",
			input.List(a.Names(servers)), input.List(b.Names(servers)))
	}
	if !e.ByVotes {
		return
	}
	if king, ok := votes.King(); ok && len(servers) > 1 {
		e.King = servers[king]
		e.warn("a single server decides: %q holds over half of the votes, so there is no quorum without it", e.King)
	}
	relevant, sureOfIdle := analysis.Relevant(votes)
	if idle := votes.Voters() &^ relevant; idle != 0 {
		e.Idle = idle.Names(servers)
		e.warn("the votes of %s never matter: they change no outcome", input.List(e.Idle))
	}
	side, sureOfTie := analysis.Tie(votes)
	if side != 0 {
		other := votes.Voters() &^ side
		if other.First() < side.First() {
			side, other = other, side
		}
		e.Tie = [][]string{side.Names(servers), other.Names(servers)}
		e.warn("a tie is possible: a split of %s from %s leaves each side %d of %d votes, and neither a quorum",
			input.List(e.Tie[0]), input.List(e.Tie[1]), votes.Of(side), votes.Total())
	}
	if !sureOfIdle || !sureOfTie {
		e.warn("there are too many large, uneven votes to rule out a tie or an idle vote")
	}
}
