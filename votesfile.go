package quorate

import (
	"strings"

	"quorate/export"
	"quorate/internal/read/input"
	"quorate/quorum"
)

// A VotesFile is a file that holds votes. One of its two forms is set.
type VotesFile struct {
	Name       string
	Config     *export.Config // of a zoo.cfg or corosync.conf
	Assignment Assignment     // of JSON
}

// ReadVotes reads a zoo.cfg, a corosync.conf, the JSON of a [Result], or a JSON
// object from names to votes. It tells them apart by content.
func ReadVotes(name string, data []byte) (*VotesFile, error) {
	text, err := input.Text(name, data)
	if err != nil {
		return nil, err
	}
	f := &VotesFile{Name: name}
	if strings.HasPrefix(strings.TrimSpace(text), "{") {
		f.Assignment, err = readJSONVotes(name, text)
	} else {
		f.Config, err = export.ReadConfig(name, data)
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

func readJSONVotes(name, text string) (Assignment, error) {
	// The first pass finds the votes of a result. Failing that, the whole object
	// is the votes.
	var a Assignment
	j := input.NewJSON(name, text)
	add := func(server string) error { return a.addJSON(j, server) }
	err := j.Object(func(key string) error {
		switch {
		case key == "votes" && j.Peek() == '{':
			return j.Object(add)
		case key == "votes" && j.Peek() == 'n':
			return j.Errorf("this result has no votes")
		}
		return j.Skip()
	})
	if err == nil {
		err = j.End()
	}
	if err == nil && a.Servers == nil {
		j = input.NewJSON(name, text)
		err = j.Object(add)
	}
	if err == nil && a.Votes.Total() == 0 {
		err = input.Errorf(name, 0, "no server has a vote")
	}
	return a, err
}

// Servers returns the names that the file has for its servers.
func (f *VotesFile) Servers() []string {
	if f.Config != nil {
		return f.Config.Servers()
	}
	return f.Assignment.Servers
}

// For returns the votes in the order of the given servers, with what a user should
// know before relying on them.
func (f *VotesFile) For(servers []string) (votes quorum.Votes, warnings []string, err error) {
	if f.Config != nil {
		votes, warnings, err = f.Config.Votes(servers)
		return votes, append(warnings, f.Config.Warnings...), err
	}
	if votes, err = f.Assignment.For(servers); err != nil {
		return nil, nil, input.Errorf(f.Name, 0, "%w", err)
	}
	return votes, nil, nil
}
