package export

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"quorate/analysis"
	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// A Change describes a cluster and the votes that it is to have.
type Change struct {
	Target  Target
	Servers []string
	Votes   quorum.Votes
	// Config is the cluster's present configuration, to be edited. If it is nil,
	// new text is written.
	Config *Config
	// Current is today's votes. Those of Config count instead if there is one.
	// With neither, the product's default of one vote each is assumed.
	Current quorum.Votes
	// Requirements should hold after each step. A step that breaks one warns of it.
	Requirements []Requirement
}

// A Requirement is one of the user's requirements, with its name for warnings.
type Requirement struct {
	Name string
	formulate.Requirements
}

// A Plan says how to make a [Change].
type Plan struct {
	// Text is the configuration with the new votes. For a product that is
	// configured by commands, it is those commands.
	Text string
	// Steps lead from today's votes to the new ones. Every quorum before a step
	// shares a server with every quorum after it, unless the step stops the cluster.
	Steps    []Step
	Warnings []string
}

// A Step is one thing for the operator to do.
type Step struct {
	Action string
	Votes  quorum.Votes // in force after the step
	// Warnings say where the step loses the quorum or breaks a requirement.
	Warnings []string
}

// Plan writes the configuration for the change, or says why the target would not
// accept it.
func (c Change) Plan() (*Plan, error) {
	if err := c.Target.check(c.Servers, c.Votes); err != nil {
		return nil, err
	}
	p := &planner{Change: c}
	if err := p.findCurrent(); err != nil {
		return nil, err
	}
	if king, ok := c.Votes.King(); ok && len(c.Servers) > 1 {
		p.warn("%q decides alone: the cluster is down whenever it is, and a write may be stored nowhere else", c.Servers[king])
	}
	if side, exact := analysis.Tie(c.Votes); (side != 0 || !exact) && !p.breaksTies() {
		p.warn("the votes add up to %d, so the cluster may split into two halves of which neither has a quorum", c.Votes.Total())
	}

	var err error
	switch c.Target {
	case ZooKeeper:
		err = p.zooKeeper()
	case Corosync:
		err = p.corosync()
	case Galera:
		p.galera()
	case MongoDB:
		p.mongoDB()
	case Etcd:
		p.etcd()
	}
	if err != nil {
		return nil, err
	}
	p.summarizeSteps()
	p.plan.Text = p.text.String()
	return &p.plan, nil
}

// A planner gathers the parts of a [Plan].
type planner struct {
	Change
	serverOf []int // for each member of Config its server, or unmatched
	text     strings.Builder
	plan     Plan
}

// findCurrent settles today's votes.
func (p *planner) findCurrent() error {
	switch {
	case p.Config != nil:
		return p.readCurrent()
	case p.Current != nil:
		limits := p.limits()
		limits.MaxTotal = 0 // Corosync starts with any total, and such a cluster needs the change most
		if err := limits.check(p.Target, p.Servers, p.Current); err != nil {
			return fmt.Errorf("today's votes cannot be right: %w", err)
		}
		return nil
	}
	voters, who := len(p.Servers), "every server has"
	if most := p.limits().MaxVoters; most > 0 && voters > most {
		voters, who = most, fmt.Sprintf("the first %d servers have", most)
	}
	p.Current = make(quorum.Votes, len(p.Servers))
	for i := range voters {
		p.Current[i] = 1
	}
	p.warn("the steps assume that %s one vote today; if not, give today's votes as Options.Current", who)
	return nil
}

func (p *planner) readCurrent() (err error) {
	if p.Config.Target != p.Target {
		return input.Errorf(p.Config.name, 0, "this is a configuration for %s, not for %s", p.Config.Target, p.Target)
	}
	if p.serverOf, p.plan.Warnings, err = p.Config.match(p.Servers); err != nil {
		return err
	}
	p.plan.Warnings = slices.Concat(p.Config.Warnings, p.plan.Warnings)
	for i := range p.Votes.Voters().Members() {
		if !slices.Contains(p.serverOf, i) {
			return input.Errorf(p.Config.name, 0, "%q is to have a vote but is not a member; add it to the cluster first", p.Servers[i])
		}
	}
	p.Current = p.Config.votesOf(p.serverOf, len(p.Servers))
	return nil
}

// memberVotes returns what v gives to a member of Config.
func (p *planner) memberVotes(v quorum.Votes, member int) int64 {
	if server := p.serverOf[member]; server != unmatched {
		return v[server]
	}
	return 0
}

func (p *planner) limits() Limits {
	limits, _ := p.Target.Limits() // the target has been checked
	return limits
}

func (p *planner) warn(format string, args ...any) {
	p.plan.Warnings = append(p.plan.Warnings, fmt.Sprintf(format, args...))
}

func (p *planner) line(format string, args ...any) { fmt.Fprintf(&p.text, format+"\n", args...) }

// label returns a server's name for a comment: on one line, and short, because
// Corosync refuses lines of over 512 bytes even there.
func (p *planner) label(server int) string {
	const longest = 40 // characters, of up to 10 bytes each when escaped
	if name := []rune(p.Servers[server]); len(name) > longest {
		return strconv.Quote(string(name[:longest])) + "..."
	}
	return strconv.Quote(p.Servers[server])
}
