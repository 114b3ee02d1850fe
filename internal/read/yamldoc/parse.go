package yamldoc

import (
	"encoding/json"

	"quorate/internal/read/input"
)

// The limits on a document. The parser needs some hundred bytes for each node, and
// a node can be as short as two bytes, so the size is what bounds its memory.
const (
	MaxBytes = 8 << 20
	MaxDepth = 32
	MaxNodes = 2_000_000 // an alias counts as all that it stands for
)

// Parse reads a file that holds one YAML or JSON document. The name is for messages.
func Parse(name string, data []byte) (*Node, error) {
	if len(data) > MaxBytes {
		return nil, input.Errorf(name, 0, "the file is too large: YAML and JSON may have %d MB", MaxBytes>>20)
	}
	text, err := input.Text(name, data)
	if err != nil {
		return nil, err
	}
	parse := parseYAML
	// JSON is nearly YAML, but not with surrogate pairs, long keys or leading tabs.
	if json.Valid([]byte(text)) {
		parse = parseJSON
	}
	root, err := parse(&builder{file: name}, text)
	if err == nil && root.Empty() {
		return nil, input.Errorf(name, 0, "the file is empty")
	}
	return root, err
}

// A builder makes the nodes of one document, within the limits.
type builder struct {
	file  string
	nodes int
}

func (b *builder) node(line, depth int) (*Node, error) {
	n := &Node{File: b.file, Line: line}
	b.nodes++
	switch {
	case depth > MaxDepth:
		return nil, n.Errorf("nested too deeply: the limit is %d levels", MaxDepth)
	case b.nodes > MaxNodes:
		return nil, n.tooMany()
	}
	return n, nil
}

func (n *Node) tooMany() error {
	return n.Errorf("too many values: the limit is %d, with aliases expanded", MaxNodes)
}

// setEntries makes n a map of its own entries and then those merged ones whose keys
// are new.
func (n *Node) setEntries(own, merged []Entry) error {
	n.Kind, n.entries = Map, own
	lines := make(map[string]int, len(own))
	for _, e := range own {
		if e.Key.Kind != Scalar {
			return e.Key.expected("a name as the key")
		}
		if first, repeated := lines[e.Key.Value]; repeated {
			return e.Key.Errorf("repeated key %s, first given on line %d", e.Key, first)
		}
		lines[e.Key.Value] = e.Key.Line
	}
	for _, e := range merged {
		if _, overridden := lines[e.Key.Value]; !overridden {
			lines[e.Key.Value] = e.Key.Line
			n.entries = append(n.entries, e)
		}
	}
	return nil
}
