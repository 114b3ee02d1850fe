package export

import (
	"cmp"
	"maps"
	"math"
	"net"
	"slices"
	"strconv"
	"strings"

	"quorate/netsim"
)

// siteTags are the tags that may name a member's site, the finest first, in lower case
// and without separators.
var siteTags = []string{"site", "dc", "datacenter", "datacentre", "availabilityzone", "az", "zone", "location", "region"}

// readReplicaSet reads the output of rs.conf() or replSetGetConfig.
func (c *Config) readReplicaSet(text string) error {
	root, err := c.parseLiteral(text)
	if err != nil {
		return err
	}
	members := cmp.Or(root.field("config"), root).field("members")
	if members == nil || members.items == nil {
		return c.errorf(root.line, "there is no list of members")
	}
	for i, item := range members.items {
		m, err := c.readMongoMember(item, i)
		if err != nil {
			return err
		}
		if err := c.add(m); err != nil {
			return err
		}
	}
	return nil
}

func (c *Config) readMongoMember(l *literal, index int) (m member, err error) {
	m = member{line: l.line, handle: l.field("host").scalar(""), site: siteOf(l.field("tags"))}
	if m.handle == "" {
		return m, c.errorf(l.line, "the member has no host; give the output of rs.conf(), since that of rs.status() has no votes")
	}
	m.names = []string{m.handle}
	if host, _, err := net.SplitHostPort(m.handle); err == nil && host != "" {
		m.names = []string{host, m.handle}
	}
	if m.id, err = c.number(l.line, "_id", l.field("_id").scalar(strconv.Itoa(index)), math.MaxInt32); err != nil {
		return m, err
	}
	if m.votes, err = c.number(l.line, "votes", strings.TrimSuffix(l.field("votes").scalar("1"), ".0"), 1); err != nil {
		return m, err
	}
	// A member that is hidden, delayed or without indexes must have priority 0. So must
	// one without a vote, which therefore tells nothing of whether it may lead once it has one.
	var value [6]float64
	for i, setting := range [][2]string{{"arbiterOnly", "0"}, {"priority", "1"}, {"hidden", "0"}, {"buildIndexes", "1"}, {"secondaryDelaySecs", "0"}, {"slaveDelay", "0"}} {
		if value[i], err = c.mongoNumber(l, setting[0], setting[1]); err != nil {
			return m, err
		}
	}
	switch arbiter, priority, hidden, indexes, delay := value[0], value[1], value[2], value[3], value[4]+value[5]; {
	case arbiter != 0 && m.votes == 0:
		return m, c.errorf(l.line, "%s is an arbiter without a vote, which MongoDB refuses", m.handle)
	case arbiter != 0:
		m.role = netsim.Witness
	case hidden != 0 || indexes == 0 || delay != 0 || priority == 0 && m.votes > 0:
		m.role = netsim.Standby
	}
	return m, nil
}

// mongoNumber reads a setting that is a number or a truth value, which is 1 or 0.
func (c *Config) mongoNumber(l *literal, key, missing string) (float64, error) {
	text := l.field(key).scalar(missing)
	value, err := strconv.ParseFloat(cmp.Or(map[string]string{"true": "1", "false": "0"}[text], text), 64)
	if err != nil || !(value >= 0) {
		return 0, c.errorf(l.field(key).line, "%s is %q; it must be true, false or a number that is not negative", key, text)
	}
	return value, nil
}

// siteOf returns the site that a member's tags name, or "".
func siteOf(tags *literal) string {
	if tags == nil {
		return ""
	}
	plain := strings.NewReplacer("_", "", "-", "", " ", "")
	keys := slices.Sorted(maps.Keys(tags.fields))
	for _, tag := range siteTags {
		for _, key := range keys {
			if strings.EqualFold(plain.Replace(key), tag) {
				return tags.fields[key].text
			}
		}
	}
	return ""
}
