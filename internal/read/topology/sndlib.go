package topology

import (
	"encoding/xml"
	"strings"

	"quorate/internal/read/input"
)

// readSNDlib reads SNDlib's native format: sections in parentheses, with one node or link
// a line. Capacities, costs and demands are not used.
func (b *builder) readSNDlib(text string) error {
	spaced := strings.NewReplacer("(", " ( ", ")", " ) ")
	var section string
	var number, opened, depth int
	for line := range strings.Lines(text) {
		number++
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(spaced.Replace(line))
		var err error
		switch {
		case len(words) == 0 || strings.HasPrefix(words[0], "?"):
			continue
		case depth == 0 && (len(words) < 2 || words[1] != "("):
			err = input.Errorf(b.name, number, "expected a section of SNDlib such as NODES (, found %.60q", strings.TrimSpace(line))
		case depth == 0:
			if section, opened = strings.ToUpper(words[0]), number; len(words) > 3 && (section == "NODES" || section == "LINKS") {
				err = input.Errorf(b.name, number, "each node or link of SNDlib needs a line of its own")
			}
		case depth == 1 && words[0] != ")" && section == "NODES":
			err = b.addSNDlibNode(number, words)
		case depth == 1 && words[0] != ")" && section == "LINKS":
			err = b.addSNDlibLink(number, words)
		}
		if err != nil {
			return err
		}
		change := strings.Count(line, "(") - strings.Count(line, ")")
		if depth > 0 && change > 0 && (section == "NODES" || section == "LINKS") || depth+change < 0 {
			return input.Errorf(b.name, number, "the parentheses of this line do not match")
		}
		depth += change
	}
	if depth > 0 {
		return input.Errorf(b.name, opened, "the section %.60s is never closed", input.Printable(section))
	}
	return nil
}

func (b *builder) addSNDlibNode(line int, words []string) error {
	attributes := Attributes{}
	switch {
	case len(words) == 5 && words[1] == "(" && words[4] == ")":
		attributes.setPosition(words[2], words[3])
	case len(words) != 1:
		return input.Errorf(b.name, line, "expected a node such as Berlin ( 13.4 52.5 )")
	}
	return b.addNode(line, words[0], attributes)
}

func (b *builder) addSNDlibLink(line int, words []string) error {
	if len(words) < 5 || words[1] != "(" || words[4] != ")" {
		return input.Errorf(b.name, line, "expected a link such as L1 ( Berlin Hamburg )")
	}
	return b.addEdge(edge{from: words[2], to: words[3], attributes: Attributes{}, line: line})
}

// setPosition sets coordinates that may be a longitude and a latitude, or those of a drawing.
func (a Attributes) setPosition(x, y string) {
	a.set("pos.0", x)
	a.set("pos.1", y)
}

// readSNDlibXML consumes the content of a <network>, or of an element on the way to its
// nodes and links.
func (p *xmlParser) readSNDlibXML(parent xml.StartElement) error {
	_, err := p.children(func(e xml.StartElement) error {
		line, kind := p.line(), e.Name.Local
		if kind == "networkStructure" || kind == "nodes" || kind == "links" {
			return p.readSNDlibXML(e)
		}
		if kind != "node" && kind != "link" {
			return p.skip(e)
		}
		texts := map[string]string{}
		var collect func(xml.StartElement) error
		collect = func(e xml.StartElement) (err error) {
			text, err := p.children(collect)
			texts[e.Name.Local] = text
			return err
		}
		if _, err := p.children(collect); err != nil {
			return err
		}
		attributes := Attributes{}
		if kind == "link" {
			return p.addEdge(edge{from: texts["source"], to: texts["target"], attributes: attributes, line: line})
		}
		if attribute(parent, "coordinatesType") != "pixel" {
			attributes.setPosition(texts["x"], texts["y"])
		}
		return p.addNode(line, attribute(e, "id"), attributes)
	})
	return err
}
