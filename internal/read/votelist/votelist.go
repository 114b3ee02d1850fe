// Package votelist reads and writes votes by server name: the lists that people type,
// such as "a=2,b=1", and the JSON that solve writes.
package votelist

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"quorate/internal/read/input"
	"quorate/quorum"
)

// A List gives votes to distinct servers, of which there are at most [quorum.MaxServers].
type List struct {
	Servers []string
	Votes   quorum.Votes
	// Positional marks a bare list of numbers, which goes by the order of the servers.
	// Its names, s1, s2 and so on, are made up.
	Positional bool
}

var (
	bareVotes = regexp.MustCompile(`^[\s\d,.+-]+$`)
	// A name runs up to the first "=" that is followed by a value and a comma, or by a
	// number and a space, so most names that hold any of these need no quotes.
	namedVotes = regexp.MustCompile(`^(?s)\s*("(?:[^"\\]|\\.)*"|.+?)\s*=\s*(?:([^=,\s]*)\s*(?:,|$)|(\d+)\s+)`)
	separator  = regexp.MustCompile(`\s*,\s*|\s+`)
)

// Parse parses a list such as "a=2,b=1,c=1" or "2,1,1". Spaces and line breaks separate
// as commas do. A name may be in double quotes, with Go's escapes.
func Parse(text string) (List, error) {
	if bareVotes.MatchString(text) {
		return parsePositional(text)
	}
	var l List
	for rest := text; l.Servers == nil || strings.TrimSpace(rest) != ""; {
		m := namedVotes.FindStringSubmatch(rest)
		if m == nil {
			return List{}, input.Invalidf("expected NAME=VOTES, as in a=2,b=1, at %q", rest)
		}
		name := m[1]
		if unquoted, err := strconv.Unquote(name); err == nil && name[0] == '"' {
			name = unquoted
		}
		if err := l.add(name, m[2]+m[3]); err != nil {
			return List{}, err
		}
		rest = rest[len(m[0]):]
	}
	return l, nil
}

func parsePositional(text string) (List, error) {
	l := List{Positional: true}
	for i, votes := range separator.Split(strings.TrimSpace(text), -1) {
		if err := l.add("s"+strconv.Itoa(i+1), votes); err != nil {
			return List{}, err
		}
	}
	return l, nil
}

func (l *List) add(server, text string) error {
	// Data frames and spreadsheets write whole numbers as 2.0.
	votes, err := strconv.ParseInt(strings.TrimSuffix(text, ".0"), 10, 64)
	switch {
	case err != nil || votes < 0 || votes > quorum.MaxVote:
		return input.Invalidf("%q is given %q; that must be a whole number from 0 to %d", server, text, int64(quorum.MaxVote))
	case slices.Contains(l.Servers, server):
		return input.Invalidf("%q is given twice", server)
	case len(l.Servers) == quorum.MaxServers:
		return input.Invalidf("there are more than %d servers", quorum.MaxServers)
	}
	l.Servers, l.Votes = append(l.Servers, server), append(l.Votes, votes)
	return nil
}

// String returns the list with its names, in a form that [Parse] reads.
func (l List) String() string {
	parts := make([]string, min(len(l.Servers), len(l.Votes)))
	for i := range parts {
		name := l.Servers[i]
		if quoted := strconv.Quote(name); name == "" || strings.ContainsAny(quoted, `\,= `) {
			name = quoted
		}
		parts[i] = fmt.Sprintf("%s=%d", name, l.Votes[i])
	}
	return strings.Join(parts, ",")
}

// Indexes returns the index in servers of each server of the list. Names match as hosts
// do, so db1 finds db1.example.com:9100.
func (l List) Indexes(servers []string) ([]int, error) {
	if err := l.checkLengths(); err != nil {
		return nil, err
	}
	if l.Positional && len(l.Votes) != len(servers) {
		return nil, input.Invalidf("%d votes are given for %d servers", len(l.Votes), len(servers))
	}
	indexes := make([]int, len(l.Servers))
	for i, name := range l.Servers {
		indexes[i] = i
		if !l.Positional {
			indexes[i] = input.MatchHost(name, servers)
		}
		switch {
		case indexes[i] < 0:
			return nil, input.Invalidf("there is no server %q%s", name, input.Suggest(name, servers))
		case slices.Contains(indexes[:i], indexes[i]):
			return nil, input.Invalidf("%q is given twice", name)
		}
	}
	return indexes, nil
}

func (l List) checkLengths() error {
	if len(l.Votes) != len(l.Servers) {
		return input.Invalidf("there are %d votes for %d names", len(l.Votes), len(l.Servers))
	}
	return nil
}

// For returns the votes in the order of the given servers, all of which the list must name.
func (l List) For(servers []string) (quorum.Votes, error) {
	indexes, err := l.Indexes(servers)
	if err != nil {
		return nil, err
	}
	votes := make(quorum.Votes, len(servers))
	for i, index := range indexes {
		votes[index] = l.Votes[i]
	}
	var missing []string
	for i, name := range servers {
		if !slices.Contains(indexes, i) {
			missing = append(missing, name)
		}
	}
	if missing != nil {
		return nil, input.Invalidf("no votes are given for %s; give 0 to a server that has none", input.List(missing))
	}
	return votes, Check(servers, votes)
}

// Check returns an error unless there is one number of votes for each server, each is in
// range, and some server has a vote.
func Check(servers []string, votes quorum.Votes) error {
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
