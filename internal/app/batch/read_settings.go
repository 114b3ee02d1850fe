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
	// "backends: []" asks for the named votes alone.
	if n := f["backends"]; n == nil || len(n.OneOrMore()) > 0 {
		all = cross(r, root, []Settings{base}, choices(r, n, r.backend), func(s *Settings, b Backend) { s.Backend = b })
		all = cross(r, root, all, choices(r, f["requirements"], r.requirements), func(s *Settings, q Requirements) { s.Requirements = q })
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
		all = append(all, base)
	}
	return all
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
	f := r.fields(n, "max_vote", "max_voters", "fix", "survive", "target")
	return Requirements{
		MaxVote:   r.integer(f["max_vote"], 1, quorum.MaxVote),
		MaxVoters: int(r.integer(f["max_voters"], 1, math.MaxInt32)),
		Fix:       r.assignment(f["fix"]),
		Survive:   r.texts(f["survive"]),
		Target:    r.word(f["target"], "target", export.Targets()...),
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
	f := r.fields(n, "time_limit", "gap", "threads")
	return Limits{
		TimeLimit: r.duration(f["time_limit"], quantity.Second),
		Gap:       r.share(f["gap"]),
		Threads:   int(r.integer(f["threads"], 1, maxThreads)),
	}
}
