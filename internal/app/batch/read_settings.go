package batch

import (
	"math"
	"slices"
	"strings"

	"quorate"
	"quorate/export"
	"quorate/internal/read/quantity"
	"quorate/internal/read/yamldoc"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// maxThreads only catches figures that cannot be meant.
const maxThreads = 1 << 12

// methods crosses a plan's backends with its requirements and limits, and adds its
// named votes. The fields f are those of the plan's root.
func (r *reader) methods(root *yamldoc.Node, f map[string]*yamldoc.Node) []Settings {
	var base Settings
	if n := f["rescore"]; n != nil {
		base.Rescore = new(r.partitions(n))
	}
	var all []Settings
	required := choices(r, f["requirements"], r.requirements)
	// "backends: []" asks for the named votes alone.
	if n := f["backends"]; n == nil || len(n.OneOrMore()) > 0 {
		search := base
		search.Frontier, search.Certificates = optional(r, f["frontier"], (*yamldoc.Node).Bool), r.folder(f["certificates"])
		all = cross(r, root, []Settings{search}, choices(r, n, r.backend), func(s *Settings, b Backend) { s.Backend = b })
		all = cross(r, root, all, required, func(s *Settings, q Requirements) { s.Requirements = q })
		all = cross(r, root, all, choices(r, f["limits"], r.limits), func(s *Settings, l Limits) { s.Limits = l })
	}
	entries, err := f["votes"].Entries()
	r.fail(err)
	for _, e := range entries {
		name := e.Key.Value
		if name == "" || slices.Contains(append(quorate.BackendNames(), EqualName, CurrentName), name) {
			r.fail(e.Key.Errorf("votes cannot be named %q: summaries would take them for a backend or a baseline", name))
		}
		base.Votes = &NamedVotes{Name: name, Votes: r.assignment(e.Value)}
		if len(base.Votes.Votes.Votes) == 0 {
			r.fail(e.Key.Errorf("%q has no votes", name))
		}
		all = append(all, cross(r, root, []Settings{base}, rulesOf(required), func(s *Settings, rule string) { s.Requirements.Rule = rule })...)
	}
	return all
}

// rulesOf returns each rule that some requirements name, with an empty name for none.
func rulesOf(required []Requirements) (names []string) {
	for _, q := range required {
		if !slices.Contains(names, q.Rule) {
			names = append(names, q.Rule)
		}
	}
	return names
}

// folder reads the path of a folder to write in.
func (r *reader) folder(n *yamldoc.Node) string {
	if n.Empty() {
		return ""
	}
	if _, err := n.Bool(); err == nil {
		r.fail(n.Errorf(`expected the name of a folder, as in "certificates: proofs", found %s`, n))
	}
	return r.text(n)
}

// partitions reads a method alone, or a map.
func (r *reader) partitions(n *yamldoc.Node) Partitions {
	f := r.shorthand(n, "method", "duration", "seed")
	p := Partitions{
		Method:   r.word(f["method"], "method", "auto", "exact", "simulate", "sample"),
		Duration: r.text(f["duration"]),
	}
	if f["seed"] != nil {
		p.Seed = new(uint64(r.integer(f["seed"], 0, math.MaxInt64)))
	}
	if p.Duration != "" {
		_, err := netsim.ParseDuration(p.Duration)
		r.check(f["duration"], err)
	}
	r.check(n, p.options().Validate())
	return p
}

// shorthand is like fields, but takes a scalar for the value of the first key.
func (r *reader) shorthand(n *yamldoc.Node, known ...string) map[string]*yamldoc.Node {
	if !n.Empty() && n.Kind == yamldoc.Scalar {
		return map[string]*yamldoc.Node{known[0]: n}
	}
	return r.fields(n, known...)
}

// backend reads "NAME", "NAME/SOLVER" or a map.
func (r *reader) backend(n *yamldoc.Node) Backend {
	names := quorate.BackendNames()
	f := r.shorthand(n, "name", "solver")
	b := Backend{Name: names[0], Solver: r.text(f["solver"])}
	if f["name"] != nil {
		name := *f["name"]
		if before, solver, found := strings.Cut(name.Value, "/"); found && b.Solver == "" {
			name.Value, b.Solver = before, solver
		}
		b.Name = r.word(&name, "backend", names...)
	}
	return b
}

func (r *reader) requirements(n *yamldoc.Node) Requirements {
	f := r.fields(n, "max_vote", "max_voters", "fix", "survive", "target", "rule", "max_latency", "leader")
	return Requirements{
		MaxVote:    r.integer(f["max_vote"], 1, quorum.MaxVote),
		MaxVoters:  int(r.integer(f["max_voters"], 1, math.MaxInt32)),
		Fix:        r.assignment(f["fix"]),
		Survive:    r.texts(f["survive"]),
		Target:     r.word(f["target"], "target", export.Targets()...),
		Rule:       r.word(f["rule"], "rule", rules.Names()...),
		MaxLatency: r.duration(f["max_latency"], quantity.Millisecond),
		Leader:     r.text(f["leader"]),
	}
}

// assignment reads a map from servers to votes, or what --votes takes.
func (r *reader) assignment(n *yamldoc.Node) quorate.Assignment {
	if n.Empty() {
		return quorate.Assignment{}
	}
	if n.Kind != yamldoc.Map {
		a, err := quorate.ParseAssignment(strings.Join(r.texts(n), ","))
		r.check(n, err)
		return a
	}
	var a quorate.Assignment
	entries, err := n.Entries()
	r.fail(err)
	for _, e := range entries {
		votes, err := e.Value.Int()
		r.fail(err)
		if votes < 0 || votes > quorum.MaxVote || len(entries) > quorum.MaxServers {
			r.fail(e.Value.Errorf("votes are from 0 to %d, for at most %d servers", int64(quorum.MaxVote), quorum.MaxServers))
		}
		a.Servers, a.Votes = append(a.Servers, e.Key.Value), append(a.Votes, votes)
	}
	return a
}

func (r *reader) limits(n *yamldoc.Node) Limits {
	f := r.fields(n, "time_limit", "gap", "threads", "tolerance")
	l := Limits{
		TimeLimit: r.duration(f["time_limit"], quantity.Second),
		Gap:       r.share(f["gap"]),
		Threads:   int(r.integer(f["threads"], 1, maxThreads)),
	}
	if n := f["tolerance"]; !n.Empty() {
		l.Tolerance = new(r.share(n))
		if *l.Tolerance > 1 {
			r.fail(n.Errorf("the tolerance is a share of the downtime, from 0 to 100%%"))
		}
	}
	return l
}
