package export

import "fmt"

func (p *planner) galera() {
	p.line("# Each setting is for the [mysqld] section of one server. If the server already")
	p.line("# has wsrep_provider_options, add pc.weight to that value, after a semicolon.")
	for i, votes := range p.Votes {
		p.line("\n# On %s:", p.label(i))
		p.line(`wsrep_provider_options="pc.weight=%d"`, votes)
	}
	p.stepByStep(func(m move) string {
		return fmt.Sprintf("On %q, with all nodes connected, run: SET GLOBAL wsrep_provider_options='pc.weight=%d';", p.Servers[m.server], m.after[m.server])
	})
	p.warn("Galera counts its weights again after each failure, and after losing the primary component waits for all its members; " +
		"the availability of fixed votes is only an approximation there")
}
