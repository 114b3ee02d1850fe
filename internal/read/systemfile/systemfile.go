// Package systemfile reads a quorum system, with its fail-prone sets, and a strategy for it, from YAML or JSON.
package systemfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"quorate/internal/read/input"
	"quorate/internal/read/yamldoc"
	"quorate/quorum"
)

// A File is what a system file says. The root package's SystemFile documents its fields.
type File struct {
	System    *quorum.System
	FailProne *quorum.FailProne
	Warnings  []string
	ReadWrite *quorum.ReadWrite
	Capacity  []quorum.Capacity
	Latency   []time.Duration
}

// familyKeys are the keys whose values are families of sets.
var familyKeys = []string{"quorums", "reads", "writes", "fail_prone"}

// Read reads a system file.
func Read(root *yamldoc.Node) (*File, error) {
	if root.Kind != yamldoc.Map {
		return nil, root.Errorf("expected a quorum system, with the key quorums, or the JSON of solve; found %s", root)
	}
	fields, err := root.Fields(slices.Concat(familyKeys, []string{"elements", "votes", "capacity", "latency"})...)
	switch {
	case err != nil:
		return nil, err
	case fields["quorums"] != nil && (fields["reads"] != nil || fields["writes"] != nil):
		return nil, fields["quorums"].Errorf("give either quorums, or reads and writes")
	case cmp.Or(fields["quorums"], fields["reads"], fields["writes"], fields["votes"], fields["fail_prone"]) == nil:
		return nil, root.Errorf("the system has no quorums")
	}
	u, err := readUniverse(fields)
	if err != nil {
		return nil, err
	}
	f := &File{System: &quorum.System{Elements: u.names}}
	if err := f.readQuorums(u, fields); err != nil {
		return nil, err
	}
	if f.Capacity, err = perElement(u, fields["capacity"], "capacity", readCapacity); err != nil {
		return nil, err
	}
	if f.Latency, err = perElement(u, fields["latency"], "latency", readLatency); err != nil {
		return nil, err
	}
	if err := f.readFailProne(u, fields); err != nil {
		return nil, err
	}
	return f, nil
}

// HasVotes reports whether a document has votes in the place of quorums, as the
// result of a search does. Such a document is not for [Read].
func HasVotes(root *yamldoc.Node) bool {
	entries, _ := root.Entries() // what is no map has no votes
	has := func(key string) bool {
		return slices.ContainsFunc(entries, func(e yamldoc.Entry) bool { return strings.EqualFold(e.Key.Value, key) })
	}
	return has("votes") && !slices.ContainsFunc(familyKeys, has) && !has("capacity") && !has("elements")
}

// Sets returns the sets of elements that lists of names stand for.
func Sets(elements []string, lists [][]string) ([]quorum.Subset, error) {
	u, sets := universeOf(elements), make([]quorum.Subset, len(lists))
	for i, names := range lists {
		for _, name := range names {
			var err error
			if sets[i], err = u.add(sets[i], name); err != nil {
				return nil, err
			}
		}
	}
	return sets, nil
}

func (f *File) readQuorums(u universe, fields map[string]*yamldoc.Node) (err error) {
	votes, err := perElement(u, fields["votes"], "number of votes", readVotes)
	if err != nil {
		return err
	}
	if votes != nil && !slices.ContainsFunc(votes, func(v int64) bool { return v > 0 }) {
		return fields["votes"].Errorf("no element has a vote")
	}
	var systems [3]*quorum.System
	for i, key := range []string{"quorums", "reads", "writes"} {
		if systems[i], err = u.system(fields[key], votes); err != nil {
			return err
		}
	}
	switch {
	case systems[0] != nil:
		f.System = systems[0]
	case systems[1] != nil || systems[2] != nil:
		f.ReadWrite = &quorum.ReadWrite{Reads: systems[1], Writes: systems[2]}
	case votes != nil:
		f.System = quorum.VotingSystem(u.names, votes)
		return nil
	}
	if votes != nil && !slices.ContainsFunc(systems[:], func(s *quorum.System) bool { return s != nil && s.Votes != nil }) {
		return fields["votes"].Errorf("votes have no effect on listed quorums; give the quorums as {threshold: K}, or leave the votes out")
	}
	return nil
}

func (f *File) readFailProne(u universe, fields map[string]*yamldoc.Node) (err error) {
	node := fields["fail_prone"]
	if node == nil {
		return nil
	}
	if f.FailProne = new(quorum.FailProne); node.Kind == yamldoc.Map {
		size, err := u.threshold(node, 0, int64(len(u.names)), "the number of elements")
		f.FailProne.Threshold = int(size)
		return err
	}
	if f.FailProne.Sets, err = u.sets(node, 0); err != nil || fields["elements"] != nil || fields["votes"] != nil {
		return err
	}
	// With no list of the elements, a misspelt name would become one more.
	unused, systems := f.System.All(), []*quorum.System{f.System}
	if f.ReadWrite != nil {
		systems = slices.DeleteFunc([]*quorum.System{f.ReadWrite.Reads, f.ReadWrite.Writes}, func(s *quorum.System) bool { return s == nil })
	}
	for _, sys := range systems {
		if sys.Votes != nil {
			return nil
		}
		for _, q := range sys.Quorums {
			unused = unused.Minus(q)
		}
	}
	switch {
	case len(u.names) == 0:
		return node.Errorf("the file names no elements")
	case unused == f.System.All():
		f.Warnings = append(f.Warnings, "the elements are taken to be those in fail_prone; if some never fail, list the elements")
	case unused.Len() > 0:
		f.Warnings = append(f.Warnings, fmt.Sprintf("fail_prone names %s, which no quorum has; if that is meant, list the elements",
			input.List(unused.Names(u.names))))
	}
	return nil
}

// A universe is the elements of a system.
type universe struct {
	names []string
	index map[string]int
}

func universeOf(names []string) universe {
	u := universe{names, make(map[string]int, len(names))}
	for i, name := range names {
		u.index[name] = i
	}
	return u
}

// readUniverse returns the listed elements, or those with votes, or else all the names in the sets. Those
// are sorted, which tends to keep related ones together and the diagrams small.
func readUniverse(fields map[string]*yamldoc.Node) (universe, error) {
	listed, err := fields["elements"].Items()
	if err != nil {
		return universe{}, err
	}
	if fields["elements"] == nil {
		voters, err := fields["votes"].Entries()
		if err != nil {
			return universe{}, err
		}
		for _, e := range voters {
			listed = append(listed, e.Key)
		}
	}
	mentions := listed
	if fields["elements"] == nil && listed == nil {
		for _, key := range familyKeys {
			for _, set := range fields[key].OneOrMore() {
				members, _ := set.Items() // what is no list is reported when the set is read
				mentions = append(mentions, members...)
			}
		}
	}
	var names []string
	seen := map[string]bool{}
	for _, node := range mentions {
		switch name, err := node.Text(); {
		case err != nil:
			return universe{}, err
		case name == "":
			return universe{}, node.Errorf("an element needs a name")
		case seen[name] && listed != nil:
			return universe{}, node.Errorf("repeated element %s", node)
		case !seen[name] && len(names) == quorum.MaxElements:
			return universe{}, node.Errorf("too many elements: the limit is %d", quorum.MaxElements)
		case !seen[name]:
			names, seen[name] = append(names, name), true
		}
	}
	if listed == nil {
		slices.SortFunc(names, input.CompareNames)
	}
	return universeOf(names), nil
}

// system reads a list of quorums, or {threshold: K} for the sets with K votes. Without
// votes, each element has one. It returns nil for an absent node.
func (u universe) system(node *yamldoc.Node, votes quorum.Votes) (sys *quorum.System, err error) {
	if node == nil {
		return nil, nil
	}
	sys = &quorum.System{Elements: u.names}
	if node.Kind != yamldoc.Map {
		if sys.Quorums, err = u.sets(node, 1); err == nil && len(sys.Quorums) == 0 {
			err = node.Errorf("the system has no quorums")
		}
		return sys, err
	}
	total := "the total of the votes"
	if sys.Votes = votes; votes == nil {
		sys.Votes, total = slices.Repeat(quorum.Votes{1}, len(u.names)), "the number of elements"
	}
	sys.Quota, err = u.threshold(node, 1, sys.TotalVotes(), total)
	return sys, err
}

// sets reads a list of sets, of which none may have fewer than least elements.
func (u universe) sets(node *yamldoc.Node, least int) (sets []quorum.Subset, err error) {
	if node.Kind != yamldoc.List {
		return nil, node.Errorf("expected a list of sets or {threshold: K}, found %s", node)
	}
	for _, item := range node.OneOrMore() {
		set, err := u.set(item)
		if err != nil {
			return nil, err
		}
		if set.Len() < least {
			return nil, item.Errorf("a quorum cannot be empty")
		}
		sets = append(sets, set)
	}
	return sets, nil
}

// threshold reads {threshold: K}. The words say what the greatest K is, for a message.
func (u universe) threshold(node *yamldoc.Node, least, most int64, words string) (int64, error) {
	fields, err := node.Fields("threshold")
	if err != nil || fields["threshold"] == nil {
		return 0, cmp.Or(err, node.Errorf("the threshold needs a number"))
	}
	if len(u.names) == 0 {
		return 0, node.Errorf("a threshold needs the list of elements")
	}
	size, err := fields["threshold"].Int()
	if err == nil && (size < least || size > most) {
		err = node.Errorf("the threshold must be from %d to %s, %d", least, words, most)
	}
	return size, err
}

func (u universe) set(node *yamldoc.Node) (set quorum.Subset, err error) {
	if node.Kind != yamldoc.List {
		return set, node.Errorf("expected a set, as a list of names such as [a, b], found %s", node)
	}
	for _, member := range node.OneOrMore() {
		name, err := member.Text()
		if err != nil {
			return set, err
		}
		if set, err = u.add(set, name); err != nil {
			return set, member.Errorf("%w", err)
		}
	}
	return set, nil
}

func (u universe) add(set quorum.Subset, name string) (quorum.Subset, error) {
	i, known := u.index[name]
	switch {
	case !known:
		return set, input.Invalidf("unknown element %.60q%s", name, input.Suggest(name, u.names))
	case set.Has(i):
		return set, input.Invalidf("%.60q is twice in one set", name)
	}
	return set.With(i), nil
}
