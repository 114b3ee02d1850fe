package export

import (
	"fmt"

	"quorate/netsim"
)

// galera writes each node's weight. A witness is taken to run garbd, which has no SQL.
func (p *planner) galera() {
	p.line("# Each setting is for the [mysqld] section of one server. If the server already")
	p.line("# has wsrep_provider_options, add pc.weight to that value, after a semicolon.")
	for i, votes := range p.Votes {
		if p.role(i) == netsim.Witness {
			p.line("\n# On %s, for garbd instead: in /etc/default/garb or /etc/sysconfig/garb.", p.label(i))
			p.line(`GALERA_OPTIONS="pc.weight=%d"`, votes)
			continue
		}
		p.line("\n# On %s:", p.label(i))
		p.line(`wsrep_provider_options="pc.weight=%d"`, votes)
	}
	p.stepByStep(func(m move) string {
		if p.role(m.server) == netsim.Witness {
			return fmt.Sprintf("On %q, with all nodes connected, stop garbd cleanly and start it with --options pc.weight=%d", p.Servers[m.server], m.after[m.server])
		}
		return fmt.Sprintf("On %q, with all nodes connected, run: SET GLOBAL wsrep_provider_options='pc.weight=%d';", p.Servers[m.server], m.after[m.server])
	})
}
