package cluster

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"quorate/internal/read/input"
	"quorate/netsim"
)

// Text returns the model as YAML, with comments that say what to edit. The config is the
// path by which the model is to name the configuration, or "" if it is not to.
//
// What is assumed stays in comments, so that the commands go on warning of it until the
// user has stated it.
func (c *Cluster) Text(config string) []byte {
	var t text
	var names []string
	for _, source := range c.sources {
		names = append(names, input.Printable(filepath.Base(source)))
	}
	t.line("# Written by quorate init from %s.", cmp.Or(strings.Join(names, ", "), "a list of sites"))
	t.line("# Edit it, and then give it to quorate eval, solve or export.")
	c.writeProduct(&t, config)
	c.writeSites(&t)
	c.writeServers(&t)
	c.writeDefaults(&t)
	return []byte(t.String())
}

type text struct{ strings.Builder }

func (t *text) line(format string, args ...any) { fmt.Fprintf(t, format+"\n", args...) }

func (c *Cluster) writeProduct(t *text, config string) {
	if c.target == "" {
		t.line("# target: etcd  # or corosync, galera, mongodb, zookeeper")
		return
	}
	t.line("target: %s", scalar(c.target))
	if config != "" {
		t.line("config: %s  # what quorate export changes", scalar(config))
	}
	if len(c.options) > 0 {
		t.line("options:")
	}
	for _, key := range slices.Sorted(maps.Keys(c.options)) {
		if value := c.options[key]; switchOrCount.MatchString(value) {
			t.line("  %s: %s", key, value)
		} else {
			t.line("  %s: %s", key, scalar(value))
		}
	}
}

func (c *Cluster) writeSites(t *text) {
	if !c.hasSites() {
		t.line("\n# Say where the servers stand. Until then, only servers fail, and never the network.")
		t.line("# sites:")
		members := slices.DeleteFunc(slices.Clone(c.servers), func(s server) bool { return s.role == netsim.Witness })
		witnesses := slices.DeleteFunc(slices.Clone(c.servers), func(s server) bool { return s.role != netsim.Witness })
		half := (len(members) + 1) / 2
		for i, servers := range [][]server{members[:half], members[half:], witnesses} {
			if len(servers) > 0 {
				t.line("#   %s: %s", c.freeName("site-"+"abc"[i:i+1]), list(servers))
			}
		}
		return
	}
	t.line("\n# A site fails as a whole. Every two sites have a link, unless links: lists some.")
	t.line("sites:")
	var done []string
	for _, first := range c.servers {
		if !slices.Contains(done, first.site) {
			done = append(done, first.site)
			t.line("  %s: %s", scalar(first.site), list(slices.DeleteFunc(slices.Clone(c.servers), func(s server) bool { return s.site != first.site })))
		}
	}
}

func (c *Cluster) writeServers(t *text) {
	if !c.hasVotes && !c.logged && c.hasSites() {
		t.line("\n# Each server has one vote and holds data. To say otherwise:")
		t.line("# servers:")
		t.line("#   %s: {votes: 2, role: witness, mttf: 90d, mttr: 4h}", scalar(c.servers[0].name))
		return
	}
	t.line("\n# A server may have votes, a role (data, standby or witness), and figures of its own.")
	t.line("servers:")
	for _, s := range c.servers {
		var fields, remarks []string
		if c.hasVotes {
			fields = append(fields, "votes: "+strconv.FormatInt(s.votes, 10))
		}
		if s.role != netsim.Data {
			fields = append(fields, "role: "+s.role.String())
		}
		if s.device {
			remarks = append(remarks, "the host of the quorum device")
		}
		if f := s.figures; f.basis != "" {
			fields, remarks = append(fields, "mttf: "+hours(f.mttf), "mttr: "+hours(f.mttr)), append(remarks, f.basis)
		}
		remark := ""
		if remarks != nil {
			remark = "  # " + strings.Join(remarks, "; ")
		}
		t.line("  %s: {%s}%s", scalar(s.name), strings.Join(fields, ", "), remark)
	}
}

func (c *Cluster) writeDefaults(t *text) {
	if c.logged {
		t.line("\n# Servers fail independently here. An outage that several shared belongs to a site's figures.")
	} else {
		t.line("")
	}
	t.line("# These figures are assumed. Put in your own, as availability or as mttf and mttr.")
	t.line("# defaults:")
	t.line("#   server: {availability: 99.9%%, mttr: 4h}")
	t.line("#   site: {availability: 99.99%%}")
	t.line("#   link: {availability: 99.9%%}")
}

func list(servers []server) string {
	names := make([]string, len(servers))
	for i, s := range servers {
		names[i] = scalar(s.name)
	}
	return "[" + strings.Join(names, ", ") + "]"
}

var (
	// plain matches words, paths and IPv4 addresses, which YAML takes for strings anywhere.
	plain         = regexp.MustCompile(`^(([A-Za-z_/]|\.\.?/)[\w./-]*|\d+(\.\d+){3})$`)
	switchOrCount = regexp.MustCompile(`^(true|false|[1-9]\d*)$`)
	keyword       = regexp.MustCompile(`^(?i)(null|true|false|yes|no|on|off|y|n)$`)
)

// scalar returns any text as a YAML string. Go's escapes are all YAML's too.
func scalar(s string) string {
	if plain.MatchString(s) && !keyword.MatchString(s) {
		return s
	}
	return strconv.Quote(s)
}
