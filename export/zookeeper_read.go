package export

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"quorate/quorum"
)

// A zooFile holds the settings of a zoo.cfg that bear on votes.
type zooFile struct {
	servers  []setting         // of each member
	weights  map[int64]setting // by id
	groups   []zooGroup
	grouped  map[int64]int // for each id in a group, the line of that group
	oracle   *setting
	reconfig bool // whether the ensemble can be reconfigured while it runs
}

// A zooGroup is a group.N setting, with the server numbers in it.
type zooGroup struct {
	setting
	ids []int64
}

// hierarchical reports whether a quorum is a majority of several groups.
func (z *zooFile) hierarchical() bool { return len(z.groups) > 1 && z.oracle == nil }

var (
	property = regexp.MustCompile(`^([^\s=:]*)\s*[=:]?\s*(.*?)\s*$`)
	escape   = regexp.MustCompile(`\\(.)`)
	// observerRole ends the part of a server's value that comes before any
	// address for clients.
	observerRole = regexp.MustCompile(`(?i):observer(\s*(;|\||$))`)
	dynamicName  = regexp.MustCompile(`\.dynamic\.[0-9a-f]+$`)
	zooHost      = regexp.MustCompile(`^(?:\[([^\]]+)\]|([^:\["']+)):\d`)
)

// properties returns the settings of a Java properties file.
func properties(lines []string) []setting {
	var settings []setting
	for i := 0; i < len(lines); i++ {
		first := i
		part := strings.TrimLeft(lines[i], " \t\f")
		if part == "" || part[0] == '#' || part[0] == '!' {
			continue
		}
		var whole strings.Builder
		for continues(part) {
			whole.WriteString(part[:len(part)-1])
			if part = ""; i+1 < len(lines) {
				i++
				part = strings.TrimLeft(lines[i], " \t\f")
			}
		}
		if m := property.FindStringSubmatch(whole.String() + part); m != nil {
			settings = append(settings, setting{key: m[1], value: escape.ReplaceAllString(m[2], "$1"), line: first + 1, last: i + 1})
		}
	}
	return settings
}

// continues reports whether a line ends in a backslash that joins it to the next.
func continues(line string) bool { return (len(line)-len(strings.TrimRight(line, `\`)))%2 == 1 }

// dangles reports whether f ends in a setting that would swallow a line added to it.
func dangles(f file) bool {
	text := strings.TrimRight(strings.Join(f.lines, "\n"), " \t\f")
	return continues(strings.TrimSuffix(text, "\n"))
}

func (c *Config) readZooKeeper() error {
	c.zoo = &zooFile{weights: map[int64]setting{}, grouped: map[int64]int{}}
	for _, s := range properties(c.file.lines) {
		var err error
		switch kind, id, _ := strings.Cut(s.key, "."); kind {
		case "server":
			err = c.readZooServer(s, id)
		case "weight":
			err = c.readZooWeight(s, id)
		case "group":
			err = c.readZooGroup(s)
		case "oraclePath":
			c.zoo.oracle = &s
		case "reconfigEnabled":
			c.zoo.reconfig = strings.EqualFold(s.value, "true")
		case "version": // ZooKeeper writes this into the files that a reconfig makes
			c.zoo.reconfig = true
		case "dynamicConfigFile":
			err = c.errorf(s.line, "the servers and their weights are in %q; give that file instead", s.value)
		}
		if err != nil {
			return err
		}
	}
	// ZooKeeper names the file of each dynamic configuration after its version.
	c.zoo.reconfig = c.zoo.reconfig || dynamicName.MatchString(c.name)
	if len(c.members) == 0 {
		return c.errorf(0, "there are no server.N lines, so this ZooKeeper runs alone")
	}
	return c.weighZooServers()
}

func (c *Config) readZooServer(s setting, idText string) error {
	id, err := c.number(s.line, "the server's number", idText, math.MaxInt64)
	if err != nil {
		return err
	}
	m := member{id: id, votes: 1, line: s.line}
	for address := range strings.SplitSeq(s.value, "|") {
		host := zooHost.FindStringSubmatch(strings.TrimSpace(address))
		if host == nil {
			return c.errorf(s.line, "%s is %q; it must be HOST:PORT:PORT", s.key, s.value)
		}
		m.names = append(m.names, host[1]+host[2])
	}
	if observerRole.MatchString(s.value) {
		m.votes = 0
	}
	c.zoo.servers = append(c.zoo.servers, s)
	return c.add(m)
}

func (c *Config) readZooWeight(s setting, idText string) error {
	id, err := c.number(s.line, "the server's number", idText, math.MaxInt64)
	if err != nil {
		return err
	}
	if earlier, ok := c.zoo.weights[id]; ok {
		return c.errorf(s.line, "%s is already set on line %d", s.key, earlier.line)
	}
	c.zoo.weights[id] = s
	return nil
}

func (c *Config) readZooGroup(s setting) error {
	if i := slices.IndexFunc(c.zoo.groups, func(g zooGroup) bool { return g.key == s.key }); i >= 0 {
		return c.errorf(s.line, "%s is already set on line %d", s.key, c.zoo.groups[i].line)
	}
	if len(c.zoo.groups) == quorum.MaxServers {
		return c.errorf(s.line, "there are more than %d groups", quorum.MaxServers)
	}
	g := zooGroup{setting: s}
	for idText := range strings.SplitSeq(s.value, ":") {
		id, err := c.number(s.line, "a member of "+s.key, idText, math.MaxInt64)
		if err != nil {
			return err
		}
		if line := c.zoo.grouped[id]; line > 0 {
			return c.errorf(s.line, "server %d is already in the group on line %d, which ZooKeeper refuses", id, line)
		}
		c.zoo.grouped[id], g.ids = s.line, append(g.ids, id)
	}
	c.zoo.groups = append(c.zoo.groups, g)
	return nil
}

// weighZooServers gives the participants their weights, as ZooKeeper would.
func (c *Config) weighZooServers() error {
	z := c.zoo
	if z.oracle != nil {
		c.warn(z.oracle.line, "with oraclePath ZooKeeper ignores weights, and asks the oracle when it has two servers")
		return nil
	}
	for i := range c.members {
		m := &c.members[i]
		weight, weighted := z.weights[m.id]
		switch {
		case weighted && z.groups == nil:
			return c.errorf(weight.line, "ZooKeeper refuses weights without a group line, such as group.1=1:2:3")
		case m.votes == 0:
			// An observer's weight counts for nothing.
		case z.groups != nil && z.grouped[m.id] == 0:
			return c.errorf(z.groups[0].line, "server %d is in no group, which ZooKeeper refuses", m.id)
		case weighted:
			var err error
			if m.votes, err = c.number(weight.line, weight.key, weight.value, quorum.MaxVote); err != nil {
				return err
			}
		}
	}
	return c.checkZooGroup()
}

// checkZooGroup refuses a group with a member that has a weight but never votes.
// ZooKeeper would count that weight in the total.
func (c *Config) checkZooGroup() error {
	for _, g := range c.zoo.groups {
		for _, id := range g.ids {
			i := c.find(id)
			if (i < 0 || observerRole.MatchString(c.zoo.servers[i].value)) && c.zoo.weights[id].value != "0" {
				return c.errorf(g.line, "%d is in the group, but no participant has that number", id)
			}
		}
	}
	return nil
}
