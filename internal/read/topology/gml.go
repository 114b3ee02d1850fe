package topology

import (
	"html"
	"strings"
	"unicode"

	"quorate/internal/read/input"
)

// A gmlParser reads Himsolt's Graph Modelling Language: a list of keys with
// values, where a value is a number, a string or another list in brackets.
type gmlParser struct {
	*builder
	rest  string
	line  int
	depth int
}

func (b *builder) readGML(text string) error {
	p := &gmlParser{builder: b, rest: text, line: 1}
	graphs := 0
	return p.pairs(func(key string) error {
		if key != "graph" {
			return p.value(nil, key)
		}
		if graphs++; graphs > 1 {
			return p.errorf("the file holds more than one graph")
		}
		return p.readGraph()
	})
}

func (p *gmlParser) readGraph() error {
	properties := Attributes{}
	err := p.list(func(key string) error {
		if key != "node" && key != "edge" {
			return p.value(properties, key)
		}
		line, attributes := p.line, Attributes{}
		if err := p.list(func(key string) error { return p.value(attributes, key) }); err != nil {
			return err
		}
		if key == "node" {
			return p.addNode(line, attributes["id"], attributes)
		}
		return p.addEdge(edge{from: attributes["source"], to: attributes["target"], attributes: attributes, line: line})
	})
	if isTrue(properties["directed"]) {
		p.direct()
	}
	return err
}

// list consumes a list in brackets, calling each to consume the value of every key.
func (p *gmlParser) list(each func(key string) error) error {
	if p.peek() != '[' {
		return p.errorf("expected [")
	}
	if p.depth++; p.depth > input.MaxDepth {
		return p.errorf("nested over %d deep", input.MaxDepth)
	}
	opened := p.line
	p.advance(1)
	if err := p.pairs(each); err != nil {
		return err
	}
	if p.peek() != ']' {
		return input.Errorf(p.name, opened, "this [ is never closed")
	}
	p.advance(1)
	p.depth--
	return nil
}

func (p *gmlParser) pairs(each func(key string) error) error {
	for next := p.peek(); next != 0 && (next != ']' || p.depth == 0); next = p.peek() {
		key := p.word()
		if key == "" || strings.ContainsRune("+-.0123456789", rune(key[0])) {
			return p.errorf("expected a key, not %.20q", key+p.rest)
		}
		if err := each(strings.ToLower(key)); err != nil {
			return err
		}
	}
	return nil
}

// value consumes a value, and keeps it if it is not a list and into is not nil.
// Lists within nodes and edges only say how to draw them.
func (p *gmlParser) value(into Attributes, key string) error {
	var value string
	switch p.peek() {
	case '[':
		return p.list(func(key string) error { return p.value(nil, key) })
	case '"':
		end := strings.IndexByte(p.rest[1:], '"')
		if end < 0 {
			return p.errorf("a string is opened and not closed")
		}
		value = html.UnescapeString(p.rest[1 : 1+end])
		p.advance(end + 2)
	default:
		if value = p.word(); value == "" {
			return p.errorf("the key %.60q has no value", key)
		}
	}
	if _, repeated := into[key]; repeated && (key == "id" || key == "source" || key == "target") {
		return p.errorf("the key %q is repeated", key)
	}
	if into != nil {
		into.set(key, value)
	}
	return nil
}

// peek skips spaces and comments, and returns the next byte or 0.
func (p *gmlParser) peek() byte {
	for {
		p.advance(len(p.rest) - len(strings.TrimLeftFunc(p.rest, unicode.IsSpace)))
		if p.rest == "" {
			return 0
		}
		if p.rest[0] != '#' {
			return p.rest[0]
		}
		comment, _, _ := strings.Cut(p.rest, "\n")
		p.advance(len(comment))
	}
}

func (p *gmlParser) word() string {
	end := strings.IndexFunc(p.rest, func(r rune) bool { return unicode.IsSpace(r) || r == '[' || r == ']' || r == '"' })
	if end < 0 {
		end = len(p.rest)
	}
	word := p.rest[:end]
	p.advance(end)
	return word
}

func (p *gmlParser) advance(n int) {
	p.line += strings.Count(p.rest[:n], "\n")
	p.rest = p.rest[n:]
}

func (p *gmlParser) errorf(format string, args ...any) error {
	return input.Errorf(p.name, p.line, format, args...)
}
