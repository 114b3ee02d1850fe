package yamldoc

import (
	"bytes"
	"encoding/json"
)

// ToJSON rewrites a YAML document as indented JSON, with its keys in the same order.
// A scalar that reads as a JSON number becomes one.
func ToJSON(data []byte) ([]byte, error) {
	root, err := Parse("", data)
	if err != nil {
		return nil, err
	}
	var indented bytes.Buffer
	err = json.Indent(&indented, append(root.appendJSON(nil), '\n'), "", "  ")
	return indented.Bytes(), err
}

func (n *Node) appendJSON(b []byte) []byte {
	switch n.Kind {
	case Null:
		return append(b, "null"...)
	case List:
		b = append(b, '[')
		for _, item := range n.items {
			b = append(item.appendJSON(b), ',')
		}
		return append(bytes.TrimSuffix(b, []byte(",")), ']')
	case Map:
		b = append(b, '{')
		for _, e := range n.entries {
			b = append(appendString(b, e.Key.Value), ':')
			b = append(e.Value.appendJSON(b), ',')
		}
		return append(bytes.TrimSuffix(b, []byte(",")), '}')
	}
	if _, err := n.Float(); err == nil && json.Valid([]byte(n.Value)) {
		return append(b, n.Value...)
	}
	return appendString(b, n.Value)
}

func appendString(b []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // a string always has a JSON form
	return append(b, quoted...)
}
