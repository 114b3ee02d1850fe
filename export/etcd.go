package export

import (
	_ "embed"
	"fmt"
	"strings"

	"quorate/quorum"
)

// etcdFunctions defines the shell functions begin, promote and demote.
//
//go:embed etcd.sh
var etcdFunctions string

func (p *planner) etcd() {
	p.line("#!/bin/sh\n# The members, once all steps are done:")
	for i, votes := range p.Votes {
		p.line("#   %-7s %s", [...]string{"learner", "voter"}[votes], p.label(i))
	}
	if p.Current.Voters() != p.Votes.Voters() {
		p.line("%s", etcdFunctions)
		p.line("begin%s --%s", p.shellWords(p.Votes.Voters()), p.shellWords(p.Current.Voters()&^p.Votes.Voters()))
	}
	p.stepByStep(func(m move) string {
		name, step := p.Servers[m.server], len(p.plan.Steps)+1
		if m.after[m.server] > 0 {
			p.line("promote %s # step %d", shellWord(p.handle(m.server)), step)
			return fmt.Sprintf("The script promotes the learner %q, once it has caught up with the leader.", name)
		}
		p.line("demote %s # step %d", shellWord(p.handle(m.server)), step)
		return fmt.Sprintf("The script moves any leadership away from %q, removes it and adds it again as a learner. "+
			"Then start it with an empty data directory and --initial-cluster-state=existing.", name)
	})
	if learners := len(p.Votes) - p.Votes.Voters().Len(); learners > 1 && p.Current.Voters()&^p.Votes.Voters() != 0 {
		p.warn("these votes leave %d learners, and etcd before 3.6 allows one, so the script will stop before any change; "+
			"from 3.6, start every member with --max-learners=%[1]d and set ETCD_MAX_LEARNERS=%[1]d, or else take the other servers out of the cluster", learners)
	}
}

// shellWords returns the names of some servers as shell words, each after a space.
func (p *planner) shellWords(servers quorum.Set) (words string) {
	for i := range servers.Members() {
		words += " " + shellWord(p.handle(i))
	}
	return words
}

// shellWord quotes text so that a POSIX shell reads it as one literal word.
func shellWord(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
