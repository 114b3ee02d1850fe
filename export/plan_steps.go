package export

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"quorate/netsim"
	"quorate/quorum"
)

// The harm of a step, by which paths are compared. Each kind outweighs several of the next.
const (
	outageHarm   = 1 << 16 // the cluster has no quorum while a server restarts
	surviveHarm  = 1 << 8  // a failure that the user wants to survive would be fatal
	fragileHarm  = 1 << 4  // one server's failure would be fatal, unlike before and after
	cosmeticHarm = 1       // the votes are outside a limit of the user's
)

const tooManySteps = "A running cluster would need too many steps."

func (p *planner) pathfinder() *pathfinder {
	f := &pathfinder{limits: p.limits(), harm: p.harm}
	if p.Target == MongoDB {
		f.leaders = p.withRole(netsim.Data)
	}
	if p.Target == Etcd {
		// Each voter fewer is a learner more, and etcd limits those.
		f.minVoters = min(p.Current.Voters().Len(), p.Votes.Voters().Len())
	}
	return f
}

// harm rates an assignment on the way, and returns the work that this took.
func (p *planner) harm(v quorum.Votes) (harm, work int) {
	h := hierarchy{votes: v[:len(p.Servers)]} // without any device
	// Asking the rule about one failure takes about as long as this much other work.
	j, perFailure := p.judgeAt(h), 4*len(p.Model.Components)
	if p.countsMoreThanVotes(j) {
		work += perFailure * len(p.Servers)
	}
	for _, r := range p.Requirements {
		if work += len(r.Survive); !j.Textbook() {
			work += perFailure * len(r.Failures)
		}
		switch met, _ := p.meets(j, h, r); {
		case met:
		case len(r.Survive) > 0:
			harm += surviveHarm
		default:
			harm += cosmeticHarm
		}
	}
	if p.newlyCritical(h) != 0 {
		harm += fragileHarm
	}
	return harm, work
}

// stepByStep adds the steps of a path that changes one server at a time. If there is
// none, it adds a step that stops the cluster, and returns false.
func (p *planner) stepByStep(action func(move) string) bool {
	from, to := p.Current, p.Votes
	if device := p.deviceVotes(p.CurrentRule.Corosync); device > 0 && len(from) < quorum.MaxServers {
		// The device is one more voter, whose votes stay as they are.
		from, to = append(slices.Clone(from), device), append(slices.Clone(to), device)
	}
	path, ok := p.pathfinder().moves(from, to)
	if !ok {
		p.stopAndRestart(tooManySteps)
	}
	for _, m := range path {
		m.after = m.after[:len(p.Servers)]
		p.stepTo(hierarchy{votes: m.after}, action(m))
	}
	return ok
}

func (p *planner) stopAndRestart(reason string) {
	action := "Stop every server, give all of them the new settings, and start them again. " + reason
	if p.Target == Corosync && !p.sameOptions() {
		p.stepUnderNewOptions(action)
		return
	}
	p.stepTo(p.after, action)
}

// stepTo adds a step, with a warning for each requirement that its stop breaks.
func (p *planner) stepTo(after hierarchy, action string) {
	step := Step{Action: action, Votes: after.votes}
	for _, g := range after.groups {
		step.Groups = append(step.Groups, g.Names(p.Servers))
	}
	p.plan.Steps = append(p.plan.Steps, step)
	explained := false
	for _, r := range p.Requirements {
		switch met, fatal := p.meets(p.judgeAt(after), after, r); {
		case fatal != "":
			explained = true
			p.warnAtStep("after this step the votes do not meet %s: there is no quorum without %s", r.Name, fatal)
		case !met:
			if metToday, _ := p.meets(p.judgeBefore, p.before, r); metToday { // else the step takes nothing away
				p.warnAtStep("after this step the votes do not meet %s", r.Name)
			}
		}
	}
	if servers := p.newlyCritical(after); servers != 0 && !explained {
		p.warnAtStep("after this step there is no quorum without %q", p.Servers[servers.First()])
	}
}

// warnAtStep adds a warning to the latest step.
func (p *planner) warnAtStep(format string, args ...any) {
	step := &p.plan.Steps[len(p.plan.Steps)-1]
	step.Warnings = append(step.Warnings, fmt.Sprintf(format, args...))
}

// summarizeSteps points from the plan's warnings to those of its steps.
func (p *planner) summarizeSteps() {
	var numbers []string
	for i, step := range p.plan.Steps {
		if step.Warnings != nil {
			numbers = append(numbers, strconv.Itoa(i+1))
		}
	}
	switch len(numbers) {
	case 0:
	case 1:
		p.warn("step %s has a risk that no path found avoids; read its warning before you start", numbers[0])
	default:
		p.warn("steps %s have risks that no path found avoids; read their warnings before you start", strings.Join(numbers, ", "))
	}
}
