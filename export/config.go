package export

import (
	"regexp"
	"slices"
	"strconv"

	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// A Config is a cluster's present zoo.cfg or corosync.conf.
type Config struct {
	Target Target
	// Warnings name the settings under which the cluster does not follow a plain
	// majority of the votes.
	Warnings []string

	name    string
	members []member
	file    file
	zoo     *zooFile      // if the target is ZooKeeper
	coro    *corosyncFile // if it is Corosync
}

// A member is a server as a configuration knows it.
type member struct {
	id    int64    // the server's number or the nodeid; noID if it has none
	given string   // its name according to [Config.Name], if any
	names []string // its name and its addresses
	votes int64
	line  int // from 1
}

const noID = -1

var (
	zooMark      = regexp.MustCompile(`(?m)^\s*(server\.\d+|dynamicConfigFile|dataDir|tickTime|clientPort)\s*[=:\s]`)
	corosyncMark = regexp.MustCompile(`(?m)^\s*(totem|nodelist|quorum)\s*\{`)
	mysqlMark    = regexp.MustCompile(`(?m)^\s*\[(mysqld|mariadbd?|galera)\]`)
)

// IsConfig reports whether data looks like the configuration of a cluster product: a
// zoo.cfg, a corosync.conf or the option file of a database server.
func IsConfig(data []byte) bool {
	return corosyncMark.Match(data) || zooMark.Match(data) || mysqlMark.Match(data)
}

// ReadConfig reads a zoo.cfg, its dynamic part, or a corosync.conf, and tells them
// apart by content. The name is for messages.
func ReadConfig(name string, data []byte) (*Config, error) {
	text, err := input.Text(name, data)
	if err != nil {
		return nil, err
	}
	c := &Config{name: name, file: newFile(data, text)}
	switch {
	case corosyncMark.MatchString(text):
		c.Target, err = Corosync, c.readCorosync()
	case zooMark.MatchString(text):
		c.Target, err = ZooKeeper, c.readZooKeeper()
	default:
		err = c.errorf(0, "this is neither a zoo.cfg with server.N lines nor a corosync.conf with a nodelist")
	}
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(c.members, func(m member) bool { return m.votes > 0 }) {
		return nil, c.errorf(0, "no server has a vote")
	}
	return c, nil
}

// Name says that the member with the given ZooKeeper server number or Corosync
// nodeid is the named server. It is for files whose host names do not tell.
func (c *Config) Name(id int64, server string) error {
	i := c.find(id)
	if i < 0 {
		return c.errorf(0, "no member has the id %d, which was given for %q", id, server)
	}
	if given := c.members[i].given; given != "" && given != server {
		return input.Invalidf("the id %d was given for both %q and %q", id, given, server)
	}
	c.members[i].given = server
	return nil
}

// Servers returns a distinct name for each member: its host name where that will
// do, and else its id.
func (c *Config) Servers() []string {
	names := make([]string, len(c.members))
	for i, m := range c.members {
		shared := func(other member) bool { return other.line != m.line && slices.Contains(other.names, m.names[0]) }
		switch {
		case m.given != "":
			names[i] = m.given
		case m.id != noID && slices.ContainsFunc(c.members, shared):
			names[i] = strconv.FormatInt(m.id, 10)
		default:
			names[i] = m.names[0]
		}
	}
	return names
}

// Votes returns today's votes of the named servers, with warnings about any guess
// in telling which member is which. Every member with a vote must be among the
// servers. A server that is no member has no vote.
func (c *Config) Votes(servers []string) (votes quorum.Votes, warnings []string, err error) {
	serverOf, warnings, err := c.match(servers)
	if err != nil {
		return nil, nil, err
	}
	return c.votesOf(serverOf, len(servers)), warnings, nil
}

// Fixed returns the votes that the configuration leaves no choice about, with the
// reasons. A search for new votes must keep to them.
func (c *Config) Fixed(servers []string) (fixed []formulate.Fixed, reasons []string, err error) {
	serverOf, _, err := c.match(servers)
	if err != nil {
		return nil, nil, err
	}
	today := c.votesOf(serverOf, len(servers))
	reason := c.pinnedVotes()
	pinned := reason != nil
	if pinned {
		reasons = append(reasons, reason.Error())
	}
	var outsiders []string
	for i, name := range servers {
		switch {
		case !slices.Contains(serverOf, i):
			outsiders = append(outsiders, name)
			fixed = append(fixed, formulate.Fixed{Server: i})
		case pinned && c.Target == Corosync:
			fixed = append(fixed, formulate.Fixed{Server: i, Votes: 1})
		case pinned:
			fixed = append(fixed, formulate.Fixed{Server: i, Votes: today[i]})
		}
	}
	if outsiders != nil {
		reasons = append(reasons, c.errorf(0, "only members get a vote, which leaves out %s", input.List(outsiders)).Error())
	}
	return fixed, reasons, nil
}

// pinnedVotes returns why the members' votes cannot be chosen freely, or nil if they can.
func (c *Config) pinnedVotes() error {
	switch {
	case c.coro != nil && len(c.coro.oneVoteEach) > 0:
		option := c.coro.oneVoteEach[0]
		return c.errorf(option.line, "%s needs one vote on every node: %s", option.name, option.reason)
	case c.zoo != nil && c.zoo.oracle != nil:
		return c.errorf(c.zoo.oracle.line, "with oraclePath ZooKeeper ignores weights, so every participant keeps one vote")
	}
	return nil
}

func (c *Config) votesOf(serverOf []int, n int) quorum.Votes {
	votes := make(quorum.Votes, n)
	for i, server := range serverOf {
		if server != unmatched {
			votes[server] = c.members[i].votes
		}
	}
	return votes
}

// add adds a member, unless its id is taken or the cluster is full.
func (c *Config) add(m member) error {
	if i := c.find(m.id); i >= 0 {
		return c.errorf(m.line, "the id %d is already used on line %d", m.id, c.members[i].line)
	}
	if len(c.members) == quorum.MaxServers {
		return c.errorf(m.line, "there are more than %d servers", quorum.MaxServers)
	}
	c.members = append(c.members, m)
	return nil
}

// find returns the index of the member with an id, or -1.
func (c *Config) find(id int64) int {
	return slices.IndexFunc(c.members, func(m member) bool { return m.id == id && id != noID })
}

// number parses a whole number from 0 to most.
func (c *Config) number(line int, what, text string, most int64) (int64, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < 0 || n > most {
		return 0, c.errorf(line, "%s is %q; it must be a whole number from 0 to %d", what, text, most)
	}
	return n, nil
}

func (c *Config) errorf(line int, format string, args ...any) error {
	return input.Errorf(c.name, line, format, args...)
}

func (c *Config) warn(line int, format string, args ...any) {
	c.Warnings = append(c.Warnings, c.errorf(line, format, args...).Error())
}
