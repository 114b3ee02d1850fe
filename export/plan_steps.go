package export

import (
	"fmt"
	"slices"
	"strconv"

	"quorate/internal/read/input"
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
	if p.Target == Etcd {
		// Each voter fewer is a learner more, and etcd limits those.
		f.minVoters = min(p.Current.Voters().Len(), p.Votes.Voters().Len())
	}
	return f
}

// harm rates an assignment on the way, and returns the work that this took.
func (p *planner) harm(v quorum.Votes) (harm, work int) {
	v = v[:len(p.Servers)] // without any device
	for _, r := range p.Requirements {
		work += len(r.Survive)
		switch {
		case r.Allows(v):
		case len(r.Survive) > 0:
			harm += surviveHarm
		default:
			harm += cosmeticHarm
		}
	}
	if p.newlyCritical(v) != 0 {
		harm += fragileHarm
	}
	return harm, work
}

// newlyCritical returns the servers whose failure is fatal under v, if no server's is
// before or after the change.
func (p *planner) newlyCritical(v quorum.Votes) quorum.Set {
	if critical(p.Current)|critical(p.Votes) != 0 {
		return 0
	}
	return critical(v)
}

// stepByStep adds the steps of a path that changes one server at a time.
func (p *planner) stepByStep(action func(move) string) {
	from, to := p.Current, p.Votes
	if device := p.deviceVotes(); device > 0 {
		// The device is one more voter, whose votes stay as they are.
		from, to = append(slices.Clone(from), device), append(slices.Clone(to), device)
	}
	path, ok := p.pathfinder().moves(from, to)
	if !ok {
		p.stopAndRestart(tooManySteps)
	}
	for _, m := range path {
		m.after = m.after[:len(p.Servers)]
		p.step(m.after, action(m))
	}
}

func (p *planner) stopAndRestart(reason string) {
	p.step(p.Votes, "Stop every server, give all of them the new votes, and start them again. "+reason)
}

// step adds a step, with a warning for each requirement that its votes break.
func (p *planner) step(after quorum.Votes, action string) {
	p.plan.Steps = append(p.plan.Steps, Step{Action: action, Votes: after})
	explained := false
	for _, r := range p.Requirements {
		if r.Allows(after) {
			continue
		}
		var example string
		for _, s := range r.Survive {
			if !s.SurvivedBy(after) {
				example, explained = ": there is no quorum without "+s.Name, true
				break
			}
		}
		p.warnAtStep("after this step the votes do not meet %s%s", r.Name, example)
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
		p.warn("steps %s have risks that no path found avoids; read their warnings before you start", input.List(numbers))
	}
}
