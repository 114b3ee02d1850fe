package export

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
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
	// Rule has the groups or options that go with the new votes. Unless it is the
	// target's own rule, Corosync's options stay as they are; if it has no name, so do
	// ZooKeeper's groups.
	Rule rules.Rule
	// CurrentRule has today's. Those of Config count instead if there is one.
	CurrentRule rules.Rule
	// NewText asks for new text even though there is a Config, which then only tells
	// what the cluster is like today.
	NewText bool
	// Model has the servers' roles, and the network on which failures are judged. Servers
	// must be its first servers. If it is nil, roles come from Config, and only servers fail.
	Model *netsim.Model
	// JudgedBy names the rule that says which failures are survived, if not the target's.
	JudgedBy rules.Name
	// Requirements should hold after each step. A step that breaks one warns of it.
	Requirements []Requirement
}

// A Requirement is one of the user's requirements, with its name for warnings.
type Requirement struct {
	Name string
	formulate.Requirements
	// Failures are the components, in the change's model, that may fail together. Under a
	// rule other than the textbook's they count in place of Survive.
	Failures [][]netsim.ID
}

// A Plan says how to make a [Change].
type Plan struct {
	// Text is the configuration with the new votes. For a product that is
	// configured by commands, it is those commands.
	Text string
	// Current is the votes that the steps start from, as they were given, read or assumed.
	Current quorum.Votes
	// Steps lead from today's votes to the new ones. Every quorum before a step
	// shares a server with every quorum after it, unless the step stops the cluster.
	Steps    []Step
	Warnings []string
}

// A Step is one thing for the operator to do.
type Step struct {
	Action string
	Votes  quorum.Votes // in force after the step
	// Groups are ZooKeeper's groups after the step, if there are several.
	Groups [][]string
	// Warnings say where the step loses the quorum or breaks a requirement.
	Warnings []string
}

// Plan writes the configuration for the change, or says why the target would not
// accept it.
func (c Change) Plan() (*Plan, error) {
	p, err := c.planner()
	if err != nil {
		return nil, err
	}
	p.warnOfVotes()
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
	p.plan.Text, p.plan.Current = p.text.String(), p.Current
	return &p.plan, nil
}

// A planner gathers the parts of a [Plan].
type planner struct {
	Change
	serverOf []int // for each member of Config its server, or unmatched
	// before and after are the votes at each end, with any groups.
	before, after hierarchy
	// The judges are for each end, and for today's options with no groups.
	judgeBefore, judgeAfter, judgeFlat *judge
	criticalAtEnds                     quorum.Set

	text strings.Builder
	plan Plan
}

// planner checks the change, and settles what it leaves open.
func (c Change) planner() (*planner, error) {
	if err := c.Target.check(c.Servers, c.Votes); err != nil {
		return nil, err
	}
	p := &planner{Change: c}
	for _, stage := range []func() error{p.findCurrent, p.findGroups, p.checkRoles, p.checkCorosync, p.findJudges} {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// edits reports whether the text is to be an edit of the user's own file.
func (p *planner) edits() bool {
	return p.Config != nil && !p.NewText && p.Config.editable()
}

// checkRoles refuses votes that the product would not give to servers in their roles.
func (p *planner) checkRoles() error {
	voters := p.Votes.Voters()
	switch idle, limited := p.withRole(netsim.Witness)&^voters, voters&^p.withRole(netsim.Data); {
	case p.Target == MongoDB && idle != 0:
		return input.Invalidf("%q is an arbiter, and MongoDB refuses an arbiter without a vote", p.Servers[idle.First()])
	case p.Target == MongoDB && limited == voters:
		return input.Invalidf("no member with a vote could become primary")
	case (p.Target == Etcd || p.Target == ZooKeeper) && limited != 0:
		p.warn("%s has no roles, so %q will hold the data and may lead like any other voter", p.Target, p.Servers[limited.First()])
	}
	return nil
}

// handle returns the name by which a script finds a server.
func (p *planner) handle(server int) string {
	if member := slices.Index(p.serverOf, server); member >= 0 {
		return cmp.Or(p.Config.members[member].handle, p.Servers[server])
	}
	return p.Servers[server]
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

func (p *planner) label(server int) string { return label(p.Servers[server]) }

// label returns a name for a comment: on one line, and short, because Corosync
// refuses lines of over 512 bytes even there.
func label(name string) string {
	const longest = 40 // characters, of up to 10 bytes each when escaped
	if runes := []rune(name); len(runes) > longest {
		return strconv.Quote(string(runes[:longest])) + "..."
	}
	return strconv.Quote(name)
}
