package quorate

import (
	"slices"
	"strings"

	"quorate/export"
	"quorate/internal/read/input"
	"quorate/internal/read/votelist"
	"quorate/quorum"
)

// An Assignment gives votes to named servers. Its JSON is an object from names to
// votes, in the order of the servers.
type Assignment struct {
	Servers []string
	Votes   quorum.Votes

	// positional marks a bare list of votes, whose names were made up.
	positional bool
}

func assignmentOf(l votelist.List) Assignment { return Assignment{l.Servers, l.Votes, l.Positional} }

func (a Assignment) list() votelist.List {
	return votelist.List{Servers: a.Servers, Votes: a.Votes, Positional: a.positional}
}

// ParseAssignment parses votes such as "a=2,b=1" or "a=2 b=1". A name may be in double
// quotes, with Go's escapes. A bare list such as "2,1,1" goes by the order of the
// servers, and names them s1, s2 and so on.
func ParseAssignment(text string) (Assignment, error) {
	l, err := votelist.Parse(text)
	return assignmentOf(l), err
}

// For returns the votes in the order of the given servers. Each must be named, since
// a server that was left out could be meant to have one vote or none.
func (a Assignment) For(servers []string) (quorum.Votes, error) { return a.list().For(servers) }

// places returns the index in servers of each of a's servers.
func (a Assignment) places(servers []string) ([]int, error) { return a.list().Indexes(servers) }

// checkVotes returns an error unless the votes are a valid assignment for the servers.
func checkVotes(servers []string, votes quorum.Votes) error { return votelist.Check(servers, votes) }

// String returns the votes as [ParseAssignment] reads them.
func (a Assignment) String() string { return a.list().String() }

// MarshalJSON implements [encoding/json.Marshaler]. An assignment with no servers is null.
func (a Assignment) MarshalJSON() ([]byte, error) { return a.list().MarshalJSON() }

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (a *Assignment) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		*a = Assignment{}
		return nil
	}
	l, err := votelist.ReadObject("", string(data))
	*a = assignmentOf(l)
	return err
}

// A VotesFile is a file that holds votes. One of its two forms is set.
type VotesFile struct {
	Name       string
	Config     *export.Config // of a cluster's configuration
	Assignment Assignment     // of JSON
}

// ReadVotes reads a configuration in any form that [export.ReadConfig] knows, the JSON
// of a [Result], or a JSON object from names to votes. It tells them apart by content.
func ReadVotes(name string, data []byte) (*VotesFile, error) {
	text, err := input.Text(name, data)
	if err != nil {
		return nil, err
	}
	f := &VotesFile{Name: name}
	if strings.HasPrefix(strings.TrimSpace(text), "{") && export.Recognize(data) == "" {
		var l votelist.List
		l, err = votelist.ReadJSON(name, text)
		f.Assignment = assignmentOf(l)
	} else {
		f.Config, err = export.ReadConfig(name, data)
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// Servers returns the names that the file has for its servers.
func (f *VotesFile) Servers() []string {
	if f.Config != nil {
		return f.Config.Servers()
	}
	return f.Assignment.Servers
}

// For returns the votes in the order of the given servers, with what a user should
// know before relying on them. That includes any setting of a configuration under which
// the votes are not a plain majority; see [export.Config.MajorityWarnings].
func (f *VotesFile) For(servers []string) (votes quorum.Votes, warnings []string, err error) {
	if f.Config != nil {
		votes, warnings, err = f.Config.Votes(servers)
		return votes, slices.Concat(warnings, f.Config.Warnings, f.Config.MajorityWarnings()), err
	}
	if votes, err = f.Assignment.For(servers); err != nil {
		return nil, nil, input.Errorf(f.Name, 0, "%w", err)
	}
	return votes, nil, nil
}
