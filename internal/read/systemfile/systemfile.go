// Package systemfile reads a quorum system, with its fail-prone sets, from YAML or JSON.
package systemfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/internal/read/yamldoc"
	"quorate/quorum"
)

// A File is what a system file says.
type File struct {
	System    *quorum.System
	FailProne *quorum.FailProne // nil if the file says nothing of failures
	Warnings  []string
}

// Read reads a document with the keys elements, quorums and fail_prone.
func Read(root *yamldoc.Node) (*File, error) {
	if root.Kind != yamldoc.Map {
		return nil, root.Errorf("expected a quorum system, with the key quorums, or the JSON of solve; found %s", root)
	}
	fields, err := root.Fields("elements", "quorums", "fail_prone")
	if err != nil {
		return nil, err
	}
	if q := fields["quorums"]; q == nil || q.Kind == yamldoc.List && len(q.OneOrMore()) == 0 {
		return nil, cmp.Or(q, root).Errorf("the system has no quorums")
	}
	return readFields(fields)
}

// HasVotes reports whether a document has votes in the place of quorums, as the
// result of a search does. Such a document is not for [Read].
func HasVotes(root *yamldoc.Node) bool {
	entries, _ := root.Entries() // what is no map has no votes
	has := func(key string) bool {
		return slices.ContainsFunc(entries, func(e yamldoc.Entry) bool { return strings.EqualFold(e.Key.Value, key) })
	}
	return has("votes") && !has("quorums") && !has("fail_prone")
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

func readFields(fields map[string]*yamldoc.Node) (*File, error) {
	u, err := readUniverse(fields)
	if err != nil {
		return nil, err
	}
	f := &File{System: &quorum.System{Elements: u.names}}
	sets, size, err := u.family(fields["quorums"], 1)
	if err != nil {
		return nil, err
	}
	if f.System.Quorums = sets; size > 0 {
		f.System.Votes, f.System.Quota = slices.Repeat(quorum.Votes{1}, len(u.names)), int64(size)
	}
	if fields["fail_prone"] == nil {
		return f, nil
	}
	f.FailProne = &quorum.FailProne{}
	if f.FailProne.Sets, f.FailProne.Threshold, err = u.family(fields["fail_prone"], 0); err != nil {
		return nil, err
	}
	if fields["elements"] == nil && size == 0 {
		unused := f.System.All()
		for _, q := range sets {
			unused = unused.Minus(q)
		}
		if unused.Len() > 0 {
			f.Warnings = append(f.Warnings, fmt.Sprintf("fail_prone names %s, which no quorum has; if that is meant, list the elements",
				input.List(unused.Names(u.names))))
		}
	}
	return f, nil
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

// readUniverse returns the listed elements, or else all the names in the sets. Those
// are sorted, which tends to keep related ones together and the diagrams small.
func readUniverse(fields map[string]*yamldoc.Node) (universe, error) {
	listed, err := fields["elements"].Items()
	if err != nil {
		return universe{}, err
	}
	mentions := listed
	if fields["elements"] == nil {
		for _, set := range slices.Concat(fields["quorums"].OneOrMore(), fields["fail_prone"].OneOrMore()) {
			members, _ := set.Items() // what is no list is reported when the set is read
			mentions = append(mentions, members...)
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

// family reads a list of sets, or {threshold: K} for all the sets of that size. No
// set may have fewer than least elements.
func (u universe) family(node *yamldoc.Node, least int) (sets []quorum.Subset, size int, err error) {
	if node.Kind == yamldoc.Map {
		size, err = u.threshold(node, least)
		return nil, size, err
	}
	if node.Kind != yamldoc.List {
		return nil, 0, node.Errorf("expected a list of sets or {threshold: K}, found %s", node)
	}
	for _, item := range node.OneOrMore() {
		set, err := u.set(item)
		if err != nil {
			return nil, 0, err
		}
		if set.Len() < least {
			return nil, 0, item.Errorf("a quorum cannot be empty")
		}
		sets = append(sets, set)
	}
	return sets, 0, nil
}

func (u universe) threshold(node *yamldoc.Node, least int) (int, error) {
	fields, err := node.Fields("threshold")
	if err != nil || fields["threshold"] == nil {
		return 0, cmp.Or(err, node.Errorf("the threshold needs a number"))
	}
	if len(u.names) == 0 {
		return 0, node.Errorf("a threshold needs the list of elements")
	}
	size, err := fields["threshold"].Int()
	if err == nil && (size < int64(least) || size > int64(len(u.names))) {
		err = node.Errorf("the threshold must be from %d to the number of elements, %d", least, len(u.names))
	}
	return int(size), err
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
