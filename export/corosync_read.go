package export

import (
	"math"
	"slices"
	"strings"
)

// maxDepth is the deepest nesting of sections or values that is read. Real ones go to 5.
const maxDepth = 16

// A section is a part of a corosync.conf in braces.
type section struct {
	name       string
	line, last int // of its braces
	settings   []setting
	sections   []*section
}

// A corosyncFile holds the parts of a corosync.conf that bear on votes.
type corosyncFile struct {
	nodes         []*section // of each member; nil if there is no nodelist
	totem, quorum *section
	corosyncOptions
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
			merged.line, merged.last = sub.line, sub.last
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
			inner.last, open = line, open[:len(open)-1]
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
		if err := c.readMemberList(); err != nil {
			return err
		}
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

// readMemberList reads the members of a file from before nodelists, which lists them
// under each interface. Each has one vote, unless its own file says otherwise.
func (c *Config) readMemberList() error {
	if s, ok := c.coro.quorum.get("votes"); ok && s.value != "1" {
		return c.errorf(s.line, "these are the votes of one node, and the file tells neither which, nor those of the others; give the output of corosync-quorumtool instead")
	}
	for _, ring := range c.coro.totem.sections {
		if ring.name != "interface" || len(c.members) > 0 { // a further ring lists the same nodes
			continue
		}
		for _, entry := range ring.sections {
			if s, ok := entry.get("memberaddr"); ok && entry.name == "member" && s.value != "" {
				if err := c.add(member{id: noID, names: []string{s.value}, votes: 1, line: s.line}); err != nil {
					return err
				}
			}
		}
	}
	if len(c.members) == 0 {
		return c.errorf(0, "there is no nodelist with node sections; give the output of corosync-quorumtool instead")
	}
	return nil
}
