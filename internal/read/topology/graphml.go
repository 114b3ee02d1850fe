package topology

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"strings"

	"quorate/internal/read/input"
)

// An xmlParser reads GraphML, in which graphs within nodes are flattened, and SNDlib's XML.
type xmlParser struct {
	*builder
	decoder  *xml.Decoder
	depth    int
	keys     map[string]string     // the attribute's name for each key's id
	defaults map[string]Attributes // for "node" and for "edge"
}

func (b *builder) readXML(text string) error {
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	p := &xmlParser{builder: b, decoder: decoder, keys: map[string]string{}, defaults: map[string]Attributes{"node": {}, "edge": {}}}
	_, err := p.children(func(root xml.StartElement) error {
		switch root.Name.Local {
		case "graphml":
			return p.readDocument()
		case "network":
			b.graph.Form = SNDlib
			return p.readSNDlibXML(root)
		}
		return p.errorf("this XML is not GraphML or a network of SNDlib: it starts with <%.60s>", root.Name.Local)
	})
	return err
}

func (p *xmlParser) readDocument() error {
	graphs := 0
	_, err := p.children(func(e xml.StartElement) error {
		switch e.Name.Local {
		case "key":
			return p.readKey(e)
		case "graph":
			if graphs++; graphs > 1 {
				return p.errorf("the file holds more than one graph")
			}
			return p.readGraph(e)
		}
		return p.skip(e)
	})
	return err
}

func (p *xmlParser) readKey(key xml.StartElement) error {
	name := cmp.Or(attribute(key, "attr.name"), attribute(key, "id"))
	p.keys[attribute(key, "id")] = name
	_, err := p.children(func(e xml.StartElement) error {
		value, err := p.children(p.skip)
		for kind, defaults := range p.defaults {
			if scope := attribute(key, "for"); e.Name.Local == "default" && (scope == kind || scope == "all" || scope == "") {
				defaults.set(name, value)
			}
		}
		return err
	})
	return err
}

func (p *xmlParser) readGraph(graph xml.StartElement) error {
	directed := attribute(graph, "edgedefault") == "directed"
	_, err := p.children(func(e xml.StartElement) error {
		kind, line := e.Name.Local, p.line()
		if kind == "hyperedge" {
			return p.errorf("a hyperedge is not a link; put a node in its place")
		}
		if kind != "node" && kind != "edge" {
			return p.skip(e)
		}
		attributes, err := p.readAttributes(kind)
		if err != nil {
			return err
		}
		if kind == "node" {
			return p.addNode(line, attribute(e, "id"), attributes)
		}
		own := attribute(e, "directed")
		return p.addEdge(edge{
			from: attribute(e, "source"), to: attribute(e, "target"),
			directed: isTrue(own) || directed && own == "", attributes: attributes, line: line,
		})
	})
	return err
}

// readAttributes consumes the content of a node or an edge.
func (p *xmlParser) readAttributes(kind string) (Attributes, error) {
	attributes := maps.Clone(p.defaults[kind])
	// yEd keeps the label deep within its drawing instructions.
	var findLabel func(xml.StartElement) error
	findLabel = func(e xml.StartElement) error {
		text, err := p.children(findLabel)
		if e.Name.Local == "NodeLabel" && attributes["label"] == "" {
			attributes["label"] = text
		}
		return err
	}
	_, err := p.children(func(e xml.StartElement) error {
		if e.Name.Local == "graph" {
			return p.readGraph(e)
		}
		value, err := p.children(findLabel)
		if key := attribute(e, "key"); e.Name.Local == "data" {
			attributes.set(cmp.Or(p.keys[key], key), value)
		}
		return err
	})
	return attributes, err
}

// children consumes the rest of an element, calling each to consume the rest of
// every element within it. It returns the text between those.
func (p *xmlParser) children(each func(xml.StartElement) error) (string, error) {
	if p.depth++; p.depth > input.MaxDepth {
		return "", p.errorf("nested over %d deep", input.MaxDepth)
	}
	var text strings.Builder
	for {
		token, err := p.decoder.Token()
		if errors.Is(err, io.EOF) {
			return "", nil // the decoder reports an end within an element as a syntax error
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return "", input.Errorf(p.name, syntax.Line, "bad XML: %s", input.Printable(syntax.Msg))
		}
		if err != nil {
			return "", p.errorf("%w", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := each(token); err != nil {
				return "", err
			}
		case xml.CharData:
			text.Write(token)
		case xml.EndElement:
			p.depth--
			return strings.TrimSpace(text.String()), nil
		}
	}
}

func (p *xmlParser) skip(xml.StartElement) error {
	_, err := p.children(p.skip)
	return err
}

func (p *xmlParser) line() int {
	line, _ := p.decoder.InputPos()
	return line
}

func (p *xmlParser) errorf(format string, args ...any) error {
	return input.Errorf(p.name, p.line(), format, args...)
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
