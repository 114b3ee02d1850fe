package yamldoc

import (
	"encoding/json"
	"fmt"
	"strings"
)

type jsonParser struct {
	*builder
	decoder *json.Decoder
	text    string
	offset  int64 // up to which lines have been counted
	line    int
}

// parseJSON reads text that is known to be valid JSON.
func parseJSON(b *builder, text string) (*Node, error) {
	p := jsonParser{builder: b, decoder: json.NewDecoder(strings.NewReader(text)), text: text, line: 1}
	p.decoder.UseNumber()
	return p.value(0)
}

func (p *jsonParser) value(depth int) (*Node, error) {
	token, err := p.decoder.Token()
	if err != nil {
		return nil, err
	}
	end := p.decoder.InputOffset()
	p.line += strings.Count(p.text[p.offset:end], "\n")
	p.offset = end

	n, err := p.node(p.line, depth)
	if err != nil || token == nil {
		return n, err
	}
	open, nested := token.(json.Delim)
	if !nested {
		n.Kind, n.Value = Scalar, fmt.Sprint(token)
		return n, nil
	}
	children, err := p.children(depth + 1)
	if err != nil {
		return nil, err
	}
	if open == '[' {
		n.Kind, n.items = List, children
		return n, nil
	}
	entries := make([]Entry, len(children)/2)
	for i := range entries {
		entries[i] = Entry{children[2*i], children[2*i+1]}
	}
	return n, n.setEntries(entries, nil)
}

// children reads up to and including the closing bracket or brace.
func (p *jsonParser) children(depth int) ([]*Node, error) {
	var children []*Node
	for p.decoder.More() {
		child, err := p.value(depth)
		if err != nil {
			return nil, err
		}
		children = append(children, child)
	}
	_, err := p.decoder.Token()
	return children, err
}
