package export

import (
	"fmt"
	"strings"
)

// etcdHelper prints one column of a member's row: 1 is its id and 4 its peer URLs.
const etcdHelper = `member() { etcdctl member list | NAME="$1" awk -F ', ' -v column="$2" '$3 == ENVIRON["NAME"] { print $column }'; }`

func (p *planner) etcd() {
	p.line("# The members, once all steps are done:")
	for i, votes := range p.Votes {
		p.line("#   %-7s %s", [...]string{"learner", "voter"}[votes], p.label(i))
	}
	p.line("# Run one step at a time, and go on when `etcdctl endpoint health --cluster` passes.")
	p.line("%s", etcdHelper)
	p.stepByStep(func(m move) string {
		name := shellWord(p.Servers[m.server])
		p.line("\n# Step %d", len(p.plan.Steps)+1)
		if m.after[m.server] > 0 {
			p.line(`etcdctl member promote "$(member %s 1)"`, name)
			return fmt.Sprintf("Promote the learner %q, once it has caught up with the leader.", p.Servers[m.server])
		}
		p.line(`urls=$(member %s 4) &&`, name)
		p.line(`  etcdctl member remove "$(member %s 1)" &&`, name)
		p.line(`  etcdctl member add --learner --peer-urls="$urls" -- %s`, name)
		return fmt.Sprintf("Remove %q and add it again as a learner, since etcd cannot demote a voter. "+
			"Start it with an empty data directory and --initial-cluster-state=existing.", p.Servers[m.server])
	})
	if learners := len(p.Votes) - p.Votes.Voters().Len(); learners > 1 {
		p.warn("etcd allows one learner by default, and these votes leave %d: start every member with --max-learners=%[1]d, or leave the others out of the cluster", learners)
	}
}

// shellWord quotes text so that a POSIX shell reads it as one literal word.
func shellWord(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
