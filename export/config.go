package export

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// A Config is a cluster's present configuration: a file of the product's, or what one of
// its commands printed.
type Config struct {
	Target Target
	// Warnings name settings that are harmful, or that the product's rule leaves out.
	Warnings []string

	name    string
	form    string
	members []member
	file    file
	zoo     *zooFile      // if the target is ZooKeeper
	coro    *corosyncFile // if it is Corosync
}

// A member is a server as a configuration knows it.
type member struct {
	id     int64    // the server's number, nodeid or _id; noID if it has none
	given  string   // its name according to [Config.Name], if any
	names  []string // its name and its addresses
	handle string   // what etcdctl or mongosh calls it
	votes  int64
	role   netsim.Role
	site   string
	line   int // from 1
}

const noID = -1

// largestConfig is the most bytes that are read. Real configurations have a few thousand.
const largestConfig = 4 << 20

// The forms of configuration, as [Recognize] names them.
const (
	zooCfg         = "zoo.cfg"
	corosyncConf   = "corosync.conf"
	corosyncStatus = "pvecm status"
	replicaSet     = "rs.conf()"
	etcdMembers    = "etcdctl member list"
)

var (
	zooMark      = regexp.MustCompile(`(?m)^\s*(server\.\d+|dynamicConfigFile|dataDir|tickTime|clientPort)\s*[=:\s]`)
	corosyncMark = regexp.MustCompile(`(?m)^\s*(totem|nodelist|quorum)\s*\{`)
	mysqlMark    = regexp.MustCompile(`(?m)^\s*\[(mysqld|mariadbd?|galera)\]`)
	// mongoMark matches a list of members of which the first has a key of MongoDB's. A
	// model's domains have members too, but those are names.
	mongoMark    = regexp.MustCompile(`\bmembers["']?\s*:\s*\[\s*\{[^\]]*?\b(_id|host)["']?\s*:`)
	etcdJSONMark = regexp.MustCompile(`"members"\s*:\s*\[\s*\{[^\]]*?"(peer|client)URLs"\s*:`)
)

// Recognize returns the form of configuration that data has: "zoo.cfg", "corosync.conf",
// "pvecm status", "rs.conf()" or "etcdctl member list". It returns "" for anything else.
// Only the start of the data is looked at.
func Recognize(data []byte) string {
	const start = 1 << 17
	head := data[:min(len(data), start)]
	text, err := input.Text("", head)
	if err != nil { // the cut may have split a character
		text = string(head)
	}
	return formOf(text)
}

// plainSpaces undoes what a web page does to the output of a command that is copied from it.
func plainSpaces(text string) string { return strings.ReplaceAll(text, "\u00a0", " ") }

func formOf(text string) string {
	switch text = plainSpaces(text); {
	case corosyncMark.MatchString(text):
		return corosyncConf
	case statusHeader.MatchString(text):
		return corosyncStatus
	case etcdRow.MatchString(text) || etcdOldRow.MatchString(text) || etcdJSONMark.MatchString(text):
		return etcdMembers
	case mongoMark.MatchString(text):
		return replicaSet
	case zooMark.MatchString(text):
		return zooCfg
	}
	return ""
}

// IsConfig reports whether data looks like a file that configures a cluster product: a
// zoo.cfg, a corosync.conf or the option file of a database server.
func IsConfig(data []byte) bool {
	form := Recognize(data)
	return form == zooCfg || form == corosyncConf || mysqlMark.Match(data)
}

// ReadConfig reads any form that [Recognize] knows, of up to 4 MiB and 64 members. The
// dynamic part of a zoo.cfg counts as one. The name is for messages.
func ReadConfig(name string, data []byte) (*Config, error) {
	if len(data) > largestConfig {
		return nil, input.Errorf(name, 0, "this has over %d MiB, which is too much for a cluster's configuration", largestConfig>>20)
	}
	text, err := input.Text(name, data)
	if err != nil {
		return nil, err
	}
	c := &Config{name: name, form: formOf(text)}
	if !c.editable() {
		text = plainSpaces(text)
	}
	c.file = newFile(data, text)
	switch c.form {
	case corosyncConf:
		c.Target, err = Corosync, c.readCorosync()
	case corosyncStatus:
		c.Target, err = Corosync, c.readCorosyncStatus()
	case zooCfg:
		c.Target, err = ZooKeeper, c.readZooKeeper()
	case replicaSet:
		c.Target, err = MongoDB, c.readReplicaSet(text)
	case etcdMembers:
		c.Target, err = Etcd, c.readEtcdMembers(text)
	default:
		err = c.errorf(0, "this is neither a zoo.cfg nor a corosync.conf, nor the output of rs.conf(), etcdctl member list or pvecm status")
	}
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(c.members, func(m member) bool { return m.votes > 0 }) {
		return nil, c.errorf(0, "no server has a vote")
	}
	return c, nil
}

// editable reports whether this is a file that the product reads, and no command's output.
func (c *Config) editable() bool { return c.form == zooCfg || c.form == corosyncConf }

// LoadConfig is like [ReadConfig], for the file at a path.
func LoadConfig(path string) (*Config, error) {
	data, err := input.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return ReadConfig(path, data)
}

// Name says that the member with the given id is the named server. It is for files whose
// host names do not tell. An id is ZooKeeper's server number, Corosync's nodeid (0 for the
// host of the quorum device), MongoDB's _id, or the place in etcd's list, from 1.
func (c *Config) Name(id int64, server string) error {
	var given *string
	switch i := c.find(id); {
	case i >= 0:
		given = &c.members[i].given
	case id == deviceID && c.coro != nil && c.coro.device != nil:
		given = &c.coro.device.given
	default:
		return c.errorf(0, "no member has the id %d, which was given for %q", id, server)
	}
	if *given != "" && *given != server {
		return input.Invalidf("the id %d was given for both %q and %q", id, *given, server)
	}
	*given = server
	return nil
}

// Servers returns a distinct name for each member: its host name where that will do,
// else its host and port, and else its id.
func (c *Config) Servers() []string {
	// unique reports whether a name belongs to one member only.
	unique := func(name string) bool {
		return len(slices.DeleteFunc(slices.Clone(c.members), func(m member) bool { return !slices.Contains(m.names, name) })) == 1
	}
	names := make([]string, len(c.members))
	for i, m := range c.members {
		switch {
		case m.given != "":
			names[i] = m.given
		case m.id == noID || unique(m.names[0]):
			names[i] = m.names[0]
		case unique(m.handle):
			names[i] = m.handle
		default:
			names[i] = strconv.FormatInt(m.id, 10)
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
