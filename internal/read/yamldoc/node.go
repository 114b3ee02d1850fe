// Package yamldoc reads users' YAML and JSON files into a tree whose every node
// knows its line, so that errors can point at it. It refuses files that are too
// large or too deep, aliases counted at their full size, and repeated keys.
package yamldoc

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"quorate/internal/read/input"
)

// A Kind is the shape of a [Node].
type Kind uint8

// The shapes.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

// A Node is a value in a document. A nil Node is a value that is absent: it can be
// read as an empty list or map.
type Node struct {
	File string
	Line int
	Kind Kind
	// Value is a scalar as it was written, so that a server can be called 010,
	// 1e3 or no.
	Value string

	items   []*Node
	entries []Entry
}

// An Entry is a key of a map with its value.
type Entry struct {
	Key, Value *Node
}

// Errorf returns an error that points at n.
func (n *Node) Errorf(format string, args ...any) error {
	return input.Errorf(n.File, n.Line, format, args...)
}

// Empty reports whether n is absent or null.
func (n *Node) Empty() bool { return n == nil || n.Kind == Null }

// Entries returns the entries of a map, in the order of the file.
func (n *Node) Entries() ([]Entry, error) {
	if n.Empty() {
		return nil, nil
	}
	if n.Kind != Map {
		return nil, n.expected("keys with values")
	}
	return n.entries, nil
}

// Fields returns the values of a map by key. The keys must be among the known ones,
// in any letter case. Those with a null value are left out.
func (n *Node) Fields(known ...string) (map[string]*Node, error) {
	entries, err := n.Entries()
	if err != nil {
		return nil, err
	}
	fields := make(map[string]*Node, len(entries))
	for _, e := range entries {
		key, err := e.Key.Choice("key", known...)
		if err != nil {
			return nil, err
		}
		if fields[key] != nil {
			return nil, e.Key.Errorf("repeated key %q", key)
		}
		if !e.Value.Empty() {
			fields[key] = e.Value
		}
	}
	return fields, nil
}

// Items returns the items of a list.
func (n *Node) Items() ([]*Node, error) {
	if n.Empty() {
		return nil, nil
	}
	if n.Kind != List {
		return nil, n.expected("a list")
	}
	return n.items, nil
}

// OneOrMore returns the items of a list, or else n alone, or nothing if n is empty.
func (n *Node) OneOrMore() []*Node {
	switch {
	case n.Empty():
		return nil
	case n.Kind == List:
		return n.items
	}
	return []*Node{n}
}

// Text returns a scalar as it was written.
func (n *Node) Text() (string, error) {
	if n.Kind != Scalar {
		return "", n.expected("a single value")
	}
	return n.Value, nil
}

// Choice returns the known word that n spells, in any letter case. The message about
// any other word calls it an unknown what.
func (n *Node) Choice(what string, known ...string) (string, error) {
	word, err := n.Text()
	if err != nil {
		return "", err
	}
	for _, k := range known {
		if strings.EqualFold(word, k) {
			return k, nil
		}
	}
	hint := input.Suggest(word, known)
	if hint == "" {
		hint = "; expected one of " + strings.Join(known, ", ")
	}
	return "", n.Errorf("unknown %s %s%s", what, n, hint)
}

// Int returns a whole number. One written as 2.0 or 1e3 counts.
func (n *Node) Int() (int64, error) {
	if i, err := strconv.ParseInt(n.Value, 10, 64); err == nil {
		return i, nil
	}
	const exactUpTo = 1 << 53
	if f, err := n.Float(); err == nil && f == math.Trunc(f) && math.Abs(f) <= exactUpTo {
		return int64(f), nil
	}
	return 0, n.expected("a whole number")
}

// Float returns a finite number.
func (n *Node) Float() (float64, error) {
	f, err := strconv.ParseFloat(n.Value, 64)
	if err != nil || math.IsNaN(f) || math.IsInf(f, 0) {
		return 0, n.expected("a number")
	}
	return f, nil
}

// Bool returns a truth value.
func (n *Node) Bool() (bool, error) {
	switch strings.ToLower(n.Value) {
	case "true", "yes", "on":
		return true, nil
	case "false", "no", "off":
		return false, nil
	}
	return false, n.expected("true or false")
}

// String describes n for a message, briefly.
func (n *Node) String() string {
	const longest = 60
	switch {
	case n.Kind != Scalar:
		return [...]string{Null: "nothing", List: "a list", Map: "keys with values"}[n.Kind]
	case len(n.Value) > longest:
		return fmt.Sprintf("%.*q...", longest, n.Value)
	}
	return strconv.Quote(n.Value)
}

func (n *Node) expected(what string) error { return n.Errorf("expected %s, found %s", what, n) }
