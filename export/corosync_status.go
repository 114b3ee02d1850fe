package export

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"quorate/rules"
)

var (
	statusHeader = regexp.MustCompile(`(?m)^\s*Nodeid\s+Votes\s+(Qdevice\s+)?Name\s*$`)
	// statusRow matches a node id, its votes, any flags of the quorum device, and the rest.
	statusRow = regexp.MustCompile(`^(0x[0-9a-fA-F]+|\d+)\s+(\S+)\s+(?:(?:NR|N?A,N?V,N?MW)\s+)?(\S.*)$`)
	// idleDevice matches the votes of a device that is not voting just now.
	idleDevice = regexp.MustCompile(`\(votes (\d+)\)`)
)

// unnamedDeviceHost stands for the host of a quorum device, which a status does not name.
const unnamedDeviceHost = "qdevice"

// readCorosyncStatus reads the output of pvecm status or corosync-quorumtool.
func (c *Config) readCorosyncStatus() error {
	c.coro = &corosyncFile{totem: &section{}, quorum: &section{}}
	var expected setting
	inTable := false
	for i, line := range c.file.lines {
		line = strings.TrimSpace(line)
		key, value, _ := strings.Cut(line, ":")
		var err error
		switch row := statusRow.FindStringSubmatch(line); {
		case statusHeader.MatchString(line) && inTable:
			err = c.errorf(i+1, "this is a second list of nodes; give the status of one node only")
		case statusHeader.MatchString(line):
			inTable = true
		case inTable && row != nil:
			err = c.readStatusRow(i+1, row[1], row[2], row[3])
		case key == "Expected votes":
			expected = setting{key: key, value: strings.TrimSpace(value), line: i + 1}
		case key == "Flags":
			c.readStatusFlags(i+1, strings.Fields(value))
		}
		if err != nil {
			return err
		}
	}
	if c.coro.device != nil {
		c.warn(c.coro.device.line, "the status names neither the quorum device's host nor its algorithm, so they are taken to be %q and %s; corosync.conf has both",
			unnamedDeviceHost, c.coro.device.algorithm)
	}
	c.warnOfTotal(c.total())
	if expected.line == 0 {
		c.warn(0, "the list has only the nodes that were connected; check that none is missing")
		return nil
	}
	votes, err := c.number(expected.line, expected.key, expected.value, math.MaxUint32)
	if err == nil && votes != c.total() {
		err = c.errorf(expected.line, "%d votes are expected, but the list has %d; take the status with all nodes connected, or give corosync.conf", votes, c.total())
	}
	return err
}

func (c *Config) readStatusFlags(line int, flags []string) {
	for flag, option := range map[string]*int{
		"2Node": &c.coro.twoNode, "WaitForAll": &c.coro.waitForAll, "LastManStanding": &c.coro.lastManStanding, "AutoTieBreaker": &c.coro.autoTieBreaker,
	} {
		if slices.Contains(flags, flag) {
			*option = line
		}
	}
}

func (c *Config) readStatusRow(line int, idText, votesText, rest string) error {
	id, err := strconv.ParseUint(idText, 0, 32)
	if err != nil {
		return c.errorf(line, "%q is not a node id", idText)
	}
	if idle := idleDevice.FindStringSubmatch(rest); idle != nil && id == deviceID {
		votesText = idle[1]
	}
	votes, err := c.number(line, "the number of votes", votesText, math.MaxUint32)
	if err != nil {
		return err
	}
	if id == deviceID {
		c.coro.device = &device{host: unnamedDeviceHost, algorithm: rules.FFSplit, votes: votes, line: line}
		if votes > 1 {
			c.coro.device.algorithm = rules.LMS
		}
		return nil
	}
	m := member{id: int64(id), votes: votes, line: line}
	// With -a, the name is followed by each of the node's addresses.
	m.names = strings.FieldsFunc(strings.TrimSuffix(rest, "(local)"), func(r rune) bool { return r == ',' || r == ' ' || r == '\t' })
	if len(m.names) == 0 {
		return c.errorf(line, "the node has no name")
	}
	return c.add(m)
}
