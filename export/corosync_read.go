package export

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// maxDepth is the deepest nesting of sections that is read. Corosync's own go to 4.
const maxDepth = 16

// A section is a part of a corosync.conf in braces.
type section struct {
	name     string
	line     int
	settings []setting
	sections []*section
}

// A corosyncFile holds the parts of a corosync.conf that bear on votes.
type corosyncFile struct {
	nodes         []*section // of each member
	totem, quorum *section
	// oneVoteEach lists the options in force that need one vote on every node.
	oneVoteEach []quorumOption
	deviceVotes int64 // 0 if there is no quorum device
}

// A quorumOption is a setting that needs one vote on every node, with the reason.
type quorumOption struct {
	name, reason string
	line         int
}

// get returns a setting. As in Corosync, the last one with that key counts.
func (s *section) get(key string) (setting, bool) {
	for _, found := range slices.Backward(s.settings) {
		if found.key == key {
			return found, true
		}
	}
	return setting{}, false
}

// child returns the subsections of one name as one, since Corosync merges them.
func (s *section) child(name string) *section {
	merged := &section{name: name}
	for _, sub := range s.sections {
		if sub.name == name {
			merged.line = sub.line
			merged.settings = append(merged.settings, sub.settings...)
			merged.sections = append(merged.sections, sub.sections...)
		}
	}
	return merged
}

// sections parses the file, in which each line opens a section, closes one or holds
// one setting.
func (c *Config) sections() (*section, error) {
	open := []*section{{}}
	for i, text := range c.file.lines {
		text = strings.TrimSpace(text)
		line, inner := i+1, open[len(open)-1]
		key, value, isSetting := strings.Cut(text, ":")
		switch name, rest, opens := strings.Cut(text, "{"); {
		case text == "" || text[0] == '#':
		case opens && rest != "":
			return nil, c.errorf(line, "Corosync allows nothing after { on its line")
		case opens && len(open) > maxDepth:
			return nil, c.errorf(line, "sections are nested more than %d deep", maxDepth)
		case opens:
			s := &section{name: strings.TrimSpace(name), line: line}
			inner.sections = append(inner.sections, s)
			open = append(open, s)
		case isSetting:
			inner.settings = append(inner.settings, setting{strings.TrimSpace(key), strings.TrimSpace(value), line, line})
		case text == "}" && len(open) > 1:
			open = open[:len(open)-1]
		default:
			return nil, c.errorf(line, "%q is not KEY: VALUE, and neither opens nor closes a section", text)
		}
	}
	if inner := open[len(open)-1]; len(open) > 1 {
		return nil, c.errorf(inner.line, "the section %q is never closed", inner.name)
	}
	return open[0], nil
}

func (c *Config) readCorosync() error {
	root, err := c.sections()
	if err != nil {
		return err
	}
	c.coro = &corosyncFile{totem: root.child("totem"), quorum: root.child("quorum")}
	for _, node := range root.child("nodelist").sections {
		if node.name != "node" {
			continue
		}
		if err := c.readNode(node); err != nil {
			return err
		}
	}
	if len(c.members) == 0 {
		return c.errorf(0, "there is no nodelist with node sections")
	}
	return c.readQuorumOptions()
}

func (c *Config) readNode(node *section) (err error) {
	m := member{id: noID, votes: 1, line: node.line}
	if name, ok := node.get("name"); ok && name.value != "" {
		m.names = append(m.names, name.value)
	}
	for _, s := range node.settings {
		switch {
		case s.key == "nodeid":
			m.id, err = c.number(s.line, s.key, s.value, math.MaxUint32)
		case s.key == "quorum_votes":
			m.votes, err = c.number(s.line, s.key, s.value, math.MaxUint32)
		case strings.HasPrefix(s.key, "ring") && strings.HasSuffix(s.key, "_addr") && s.value != "":
			m.names = append(m.names, s.value)
		}
		if err != nil {
			return err
		}
	}
	if m.names == nil {
		return c.errorf(node.line, "the node has neither a name nor a ring0_addr")
	}
	c.coro.nodes = append(c.coro.nodes, node)
	return c.add(m)
}

// readQuorumOptions notes the options that change the rule for a quorum.
func (c *Config) readQuorumOptions() error {
	q := c.coro.quorum
	for _, key := range []string{"two_node", "auto_tie_breaker", "last_man_standing"} {
		if s, ok := q.get(key); ok && s.value != "0" {
			c.coro.oneVoteEach = append(c.coro.oneVoteEach, quorumOption{key, "with other votes it may leave two parts quorate", s.line})
			c.warn(s.line, "%s changes the rule for a quorum; the figures are for a plain majority of the votes", key)
		}
	}
	if device := q.child("device"); device.line > 0 {
		if err := c.readDevice(device); err != nil {
			return err
		}
	}
	total := c.coro.deviceVotes
	for _, m := range c.members {
		total += m.votes
	}
	if s, ok := q.get("expected_votes"); ok {
		expected, err := c.number(s.line, s.key, s.value, math.MaxUint32)
		if err != nil || expected != total {
			c.warn(s.line, "expected_votes is %q, but the votes add up to %d; the figures are for a majority of those", s.value, total)
		}
		total = max(total, expected)
	}
	if total > corosyncMaxTotal {
		c.Warnings = slices.Insert(c.Warnings, 0, c.errorf(0, "%s", overflowWarning(total)).Error())
	}
	return nil
}

// overflowWarning says what is wrong with a total above corosyncMaxTotal.
func overflowWarning(total int64) string {
	return fmt.Sprintf("DANGER OF SPLIT BRAIN: the votes add up to %d, and Corosync miscounts any total over %d, "+
		"so both sides of a cut can be quorate; lower the votes now", total, corosyncMaxTotal)
}

// readDevice reads the quorum device, whose votes count towards the total.
func (c *Config) readDevice(device *section) (err error) {
	c.warn(device.line, "the quorum device has votes of its own, which the figures leave out")
	c.coro.oneVoteEach = append(c.coro.oneVoteEach, quorumOption{
		"the quorum device", "it picks a side by counting nodes, and with other votes Corosync may not start", device.line,
	})
	c.coro.deviceVotes = 1
	if s, ok := device.get("votes"); ok {
		c.coro.deviceVotes, err = c.number(s.line, "the device's votes", s.value, math.MaxUint32)
	} else if algorithm, _ := device.child("net").get("algorithm"); algorithm.value == "lms" {
		c.coro.deviceVotes = int64(len(c.members) - 1)
	}
	return err
}
