package export

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// etcdRow matches the start of a member's row, in etcdctl's plain form or in its table.
var etcdRow = regexp.MustCompile(`(?mi)^[ \t|│]*[0-9a-f]{1,16} *[,|│] +(un)?started *[,|│] `)

// etcdRowStart matches what must be a row, whatever else is wrong with it.
var etcdRowStart = regexp.MustCompile(`(?i)started|^[ \t|│]*[0-9a-f]{8,16}\b[^@]`)

// etcdOldRow does the same for version 2 of the API, which etcdctl used by default up to 3.3.
var etcdOldRow = regexp.MustCompile(`(?m)^[ \t]*[0-9a-f]{1,16}(?:\[unstarted\])?: (?:name=(.*?) )?peerURLs=(\S*)(?: clientURLs=(\S*))?`)

// readEtcdMembers reads the output of etcdctl member list: plain, as a table or as JSON.
func (c *Config) readEtcdMembers(text string) error {
	if etcdOldRow.MatchString(text) {
		return c.readOldEtcdMembers()
	}
	if !etcdRow.MatchString(text) {
		return c.readEtcdJSON(text)
	}
	for i, line := range c.file.lines {
		if !etcdRow.MatchString(line) {
			if etcdRowStart.MatchString(line) {
				return c.errorf(i+1, "this looks like a member, but does not start with an id and a status")
			}
			continue // a prompt, or the frame or header of the table
		}
		line = strings.ReplaceAll(strings.TrimSpace(line), "│", "|")
		cells := strings.Split(line+" ", ", ") // the last cell may be empty
		if line[0] == '|' {
			cells = strings.Split(strings.Trim(line, "|"), "|")
		}
		for j := range cells {
			cells[j] = strings.TrimSpace(cells[j])
		}
		if len(cells) == 5 && (cells[4] == "" || strings.Contains(cells[4], "://")) { // etcd before 3.4 has no learners
			cells = append(cells, "false")
		}
		if len(cells) != 6 || !strings.Contains(cells[3], "://") || strings.Contains(cells[2], "://") {
			return c.errorf(i+1, "expected an id, a status, a name, peer URLs, client URLs and whether it is a learner")
		}
		if err := c.addEtcdMember(i+1, cells[2], strings.Split(cells[3]+","+cells[4], ","), cells[5]); err != nil {
			return err
		}
	}
	return nil
}

func (c *Config) readOldEtcdMembers() error {
	for i, line := range c.file.lines {
		row := etcdOldRow.FindStringSubmatch(line)
		if row == nil {
			if strings.Contains(line, "peerURLs=") || etcdRow.MatchString(line) {
				return c.errorf(i+1, "this looks like a member, but not in the form of the others")
			}
			continue
		}
		if err := c.addEtcdMember(i+1, row[1], strings.Split(row[2]+","+row[3], ","), "false"); err != nil {
			return err
		}
	}
	c.warn(0, "this list does not tell learners from voters, so every member is taken to vote; with ETCDCTL_API=3, etcdctl tells them apart")
	return nil
}

func (c *Config) readEtcdJSON(text string) error {
	root, err := c.parseLiteral(text)
	if err != nil {
		return err
	}
	members := root.field("members")
	if members == nil {
		return c.errorf(root.line, "there is no list of members")
	}
	for _, l := range members.items {
		var urls []string
		for _, key := range []string{"peerURLs", "clientURLs"} {
			if list := l.field(key); list != nil {
				for _, item := range list.items {
					urls = append(urls, item.text)
				}
			}
		}
		if err := c.addEtcdMember(l.line, l.field("name").scalar(""), urls, l.field("isLearner").scalar("false")); err != nil {
			return err
		}
	}
	return nil
}

// addEtcdMember adds a member, whose id is its place in the list, from 1. One that has
// never started has no name yet, and goes by its host.
func (c *Config) addEtcdMember(line int, name string, urls []string, learner string) error {
	m := member{id: int64(len(c.members) + 1), line: line, handle: name}
	switch strings.ToLower(learner) {
	case "false":
		m.votes = 1
	case "true":
	default:
		return c.errorf(line, "whether the member is a learner is %q; it must be true or false", learner)
	}
	if name != "" {
		m.names = append(m.names, name)
	}
	for _, address := range urls {
		if u, err := url.Parse(address); err == nil && u.Hostname() != "" && !slices.Contains(m.names, u.Hostname()) {
			m.names = append(m.names, u.Hostname())
		}
	}
	if m.names == nil {
		return c.errorf(line, "the member has neither a name nor a URL")
	}
	return c.add(m)
}
