package export

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"quorate/rules"
)

// corosyncOptions are the settings that change Corosync's rule for a quorum. An option
// that is in force holds the line that sets it, and any other holds 0.
type corosyncOptions struct {
	twoNode, waitForAll, lastManStanding, autoTieBreaker int
	// A tie goes to the first of tieBreakers, by node id, or else to the lowest or highest id.
	tieBreakers []int64
	highest     bool
	expected    int64 // expected_votes, if that is more than the votes add up to
	device      *device
}

// A device is a quorum device, which corosync-qnetd serves from a host outside the cluster.
type device struct {
	host      string
	given     string // the host's name according to [Config.Name], if any
	algorithm rules.Algorithm
	votes     int64
	line      int
}

// deviceID is the node id under which Corosync lists a quorum device.
const deviceID = 0

// A quorumOption is an option that needs one vote on every node, with the reason.
type quorumOption struct {
	name, reason string
	line         int
}

// oneVoteEach lists the options in force that need one vote on every node.
func (o corosyncOptions) oneVoteEach() []quorumOption {
	const unsafe = "with other votes it may leave two parts quorate"
	all := []quorumOption{{"two_node", unsafe, o.twoNode}, {"auto_tie_breaker", unsafe, o.autoTieBreaker}, {"last_man_standing", unsafe, o.lastManStanding}}
	if o.device != nil {
		all = append(all, quorumOption{"the quorum device", "it picks a side by counting nodes, and with other votes Corosync may not start", o.device.line})
	}
	return slices.DeleteFunc(all, func(option quorumOption) bool { return option.line == 0 })
}

// readQuorumOptions reads the options as exec/votequorum.c does.
func (c *Config) readQuorumOptions() error {
	q, o := c.coro.quorum, &c.coro.corosyncOptions
	var downscale int
	for _, option := range []struct {
		key  string
		line *int
	}{
		{"two_node", &o.twoNode}, {"wait_for_all", &o.waitForAll}, {"last_man_standing", &o.lastManStanding},
		{"auto_tie_breaker", &o.autoTieBreaker}, {"allow_downscale", &downscale},
	} {
		if s, ok := q.get(option.key); ok {
			on, err := c.number(s.line, s.key, s.value, math.MaxUint8)
			if err != nil {
				return err
			}
			*option.line = s.line * int(min(on, 1))
		}
	}
	if _, given := q.get("wait_for_all"); !given {
		o.waitForAll = o.twoNode
	}
	if downscale > 0 {
		c.warn(downscale, "allow_downscale lowers the expected votes when a node is shut down cleanly; the figures count crashes, which do not")
	}
	if err := c.readDevice(q.child("device")); err != nil {
		return err
	}
	if s, ok := q.get("auto_tie_breaker_node"); ok && o.autoTieBreaker > 0 {
		if err := c.readTieBreakers(s); err != nil {
			return err
		}
	}
	return c.readExpectedVotes()
}

func (c *Config) readExpectedVotes() error {
	s, ok := c.coro.quorum.get("expected_votes")
	if !ok {
		c.warnOfTotal(c.total())
		return nil
	}
	expected, err := c.number(s.line, s.key, s.value, math.MaxUint32)
	switch {
	case expected > c.total():
		c.coro.expected = expected
		c.warn(s.line, "expected_votes is %d, but the votes add up to only %d, which makes a quorum harder to reach", expected, c.total())
	case expected < c.total():
		c.warn(s.line, "expected_votes is %d, but the votes add up to %d; Corosync counts with that total once all nodes have met, as the figures do", expected, c.total())
	}
	c.warnOfTotal(max(expected, c.total()))
	return err
}

// total returns the votes of all members and any quorum device.
func (c *Config) total() (total int64) {
	for _, m := range c.members {
		total += m.votes
	}
	if c.coro != nil && c.coro.device != nil {
		total += c.coro.device.votes
	}
	return total
}

// warnOfTotal puts a warning before all others if Corosync would miscount a total.
func (c *Config) warnOfTotal(total int64) {
	if total > corosyncMaxTotal {
		c.Warnings = slices.Insert(c.Warnings, 0, c.errorf(0, "%s", overflowWarning(total)).Error())
	}
}

// overflowWarning says what is wrong with a total above corosyncMaxTotal.
func overflowWarning(total int64) string {
	return fmt.Sprintf("DANGER OF SPLIT BRAIN: the votes add up to %d, and Corosync miscounts any total over %d, "+
		"so both sides of a cut can be quorate; lower the votes now", total, corosyncMaxTotal)
}

// readDevice reads the section of the quorum device, if there is one.
func (c *Config) readDevice(s *section) (err error) {
	if s.line == 0 {
		return nil
	}
	net := s.child("net")
	host, _ := net.get("host")
	algorithm, _ := net.get("algorithm")
	d := &device{host: cmp.Or(host.value, unnamedDeviceHost), votes: int64(len(c.members) - 1), line: s.line}
	c.coro.device = d
	switch algorithm.value {
	case "", "ffsplit":
		d.algorithm = rules.FFSplit
	case "lms", "2nodelms":
		d.algorithm = rules.LMS
	default:
		return c.errorf(algorithm.line, "the algorithm is %q; it must be ffsplit or lms", algorithm.value)
	}
	if votes, ok := s.get("votes"); ok {
		if d.votes, err = c.number(votes.line, "the device's votes", votes.value, math.MaxUint32); err != nil {
			return err
		}
		if d.algorithm == rules.LMS && c.coro.waitForAll > 0 {
			c.warn(votes.line, "with its votes stated, an lms device lets a restarted node pass wait_for_all alone; the figures are for a file without this line")
		}
	}
	if mode, ok := s.child("heuristics").get("mode"); ok && mode.value != "off" {
		c.warn(mode.line, "heuristics may make the device choose another side; the figures take them to pass on every node")
	}
	if keep, ok := net.get("keep_active_partition_tie_breaker"); ok && keep.value == "off" {
		c.warn(keep.line, "the figures take the device to stay with the side that had its vote, as it does by default")
	}
	if tieBreaker, ok := net.get("tie_breaker"); ok {
		return c.readTieBreakers(tieBreaker)
	}
	return nil
}

func (c *Config) readTieBreakers(s setting) error {
	if c.coro.highest = s.value == "highest"; c.coro.highest || s.value == "lowest" {
		return nil
	}
	for text := range strings.FieldsSeq(s.value) {
		id, err := c.number(s.line, "a node id in "+s.key, text, math.MaxUint32)
		if err != nil {
			return err
		}
		if c.find(id) < 0 {
			return c.errorf(s.line, "%s names the node id %d, which no node has", s.key, id)
		}
		c.coro.tieBreakers = append(c.coro.tieBreakers, id)
	}
	return nil
}
