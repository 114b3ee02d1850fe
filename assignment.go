package quorate

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"quorate/internal/read/input"
	"quorate/quorum"
)

// An Assignment gives votes to named servers. Its JSON is an object from names to
// votes, in the order of the servers.
type Assignment struct {
	Servers []string
	Votes   quorum.Votes

	// unnamed marks a bare list of votes, whose names were made up.
	unnamed bool
}

var (
	bareVotes = regexp.MustCompile(`^[\s\d,.+-]+$`)
	// A name runs up to the first "=" that is followed by a number and a comma, so
	// most names that hold either sign need no quotes.
	namedVotes = regexp.MustCompile(`^(?s)\s*("(?:[^"\\]|\\.)*"|.+?)\s*=\s*([^=,\s]*)\s*(?:,|$)`)
)

// ParseAssignment parses votes such as "a=2,b=1,c=1". A name may be in double
// quotes, with Go's escapes. A bare list such as "2,1,1" goes by the order of the
// servers, and names them s1, s2 and so on.
func ParseAssignment(text string) (Assignment, error) {
	if bareVotes.MatchString(text) {
		return parseBareVotes(text)
	}
	var a Assignment
	for rest := text; a.Servers == nil || strings.TrimSpace(rest) != ""; {
		m := namedVotes.FindStringSubmatch(rest)
		if m == nil {
			return Assignment{}, input.Invalidf("expected NAME=VOTES, as in a=2,b=1, at %q", rest)
		}
		name := m[1]
		if unquoted, err := strconv.Unquote(name); err == nil && name[0] == '"' {
			name = unquoted
		}
		if err := a.add(name, m[2]); err != nil {
			return Assignment{}, err
		}
		rest = rest[len(m[0]):]
	}
	return a, nil
}

func parseBareVotes(text string) (Assignment, error) {
	a := Assignment{unnamed: true}
	for i, votes := range strings.Split(text, ",") {
		if err := a.add("s"+strconv.Itoa(i+1), strings.TrimSpace(votes)); err != nil {
			return Assignment{}, err
		}
	}
	return a, nil
}

func (a *Assignment) add(server, text string) error {
	votes, err := strconv.ParseInt(text, 10, 64)
	switch {
	case err != nil || votes < 0 || votes > quorum.MaxVote:
		return input.Invalidf("%q is given %q; that must be a whole number from 0 to %d", server, text, int64(quorum.MaxVote))
	case slices.Contains(a.Servers, server):
		return input.Invalidf("%q is given twice", server)
	case len(a.Servers) == quorum.MaxServers:
		return input.Invalidf("there are more than %d servers", quorum.MaxServers)
	}
	a.Servers, a.Votes = append(a.Servers, server), append(a.Votes, votes)
	return nil
}

// For returns the votes in the order of the given servers. Each must be named, since
// a server that was left out could be meant to have one vote or none.
func (a Assignment) For(servers []string) (quorum.Votes, error) {
	places, err := a.places(servers)
	if err != nil {
		return nil, err
	}
	votes := make(quorum.Votes, len(servers))
	for i, place := range places {
		votes[place] = a.Votes[i]
	}
	if missing := quorum.All(len(servers)) &^ quorum.SetOf(places...); missing != 0 {
		return nil, input.Invalidf("no votes are given for %s; give 0 to a server that has none", input.List(missing.Names(servers)))
	}
	return votes, checkVotes(servers, votes)
}

// places returns the index in servers of each of a's servers.
func (a Assignment) places(servers []string) ([]int, error) {
	if len(a.Votes) != len(a.Servers) {
		return nil, input.Invalidf("there are %d votes for %d names", len(a.Votes), len(a.Servers))
	}
	if a.unnamed && len(a.Votes) != len(servers) {
		return nil, input.Invalidf("%d votes are given for %d servers", len(a.Votes), len(servers))
	}
	places := make([]int, len(a.Servers))
	for i, name := range a.Servers {
		if a.unnamed {
			places[i] = i
		} else if places[i] = slices.Index(servers, name); places[i] < 0 {
			return nil, input.Invalidf("there is no server %q%s", name, input.Suggest(name, servers))
		}
	}
	return places, nil
}

// checkVotes refuses votes that are no assignment for the servers.
func checkVotes(servers []string, votes quorum.Votes) error {
	switch {
	case len(votes) != len(servers):
		return input.Invalidf("%d votes are given for %d servers", len(votes), len(servers))
	case slices.ContainsFunc(votes, func(v int64) bool { return v < 0 || v > quorum.MaxVote }):
		return input.Invalidf("votes must be from 0 to %d", int64(quorum.MaxVote))
	case votes.Total() == 0:
		return input.Invalidf("no server has a vote")
	}
	return nil
}

// String returns the votes as [ParseAssignment] reads them.
func (a Assignment) String() string {
	parts := make([]string, len(a.Votes))
	for i, name := range a.Servers {
		if quoted := strconv.Quote(name); name == "" || strings.ContainsAny(quoted, `\,= `) {
			name = quoted
		}
		parts[i] = fmt.Sprintf("%s=%d", name, a.Votes[i])
	}
	return strings.Join(parts, ",")
}

// MarshalJSON implements [json.Marshaler]. An assignment with no servers is null.
func (a Assignment) MarshalJSON() ([]byte, error) {
	if len(a.Servers) == 0 {
		return []byte("null"), nil
	}
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false) // that is for the caller's encoder to choose
	separator := byte('{')
	for i, name := range a.Servers {
		b.WriteByte(separator)
		if err := encoder.Encode(name); err != nil {
			return nil, err
		}
		fmt.Fprintf(&b, ":%d", a.Votes[i])
		separator = ','
	}
	b.WriteByte('}')
	return b.Bytes(), nil
}

// UnmarshalJSON implements [json.Unmarshaler].
func (a *Assignment) UnmarshalJSON(data []byte) error {
	*a = Assignment{}
	if string(data) == "null" {
		return nil
	}
	j := input.NewJSON("", string(data))
	return j.Object(func(server string) error { return a.addJSON(j, server) })
}

// addJSON consumes the votes of one server.
func (a *Assignment) addJSON(j *input.JSON, server string) error {
	votes, err := j.Scalar()
	if err != nil {
		return err
	}
	if err := a.add(server, votes); err != nil {
		return j.Errorf("%w", err)
	}
	return nil
}
