package topology

import (
	"fmt"
	"strings"

	"quorate/internal/read/input"
	"quorate/internal/read/yamldoc"
)

// readContainerlab reads a .clab.yml file. The labels and vars of nodes and links are
// their attributes. The management network, which joins all nodes, is left out.
func (b *builder) readContainerlab(text string) error {
	root, err := yamldoc.Parse(b.name, []byte(text))
	if err != nil && strings.Contains(text, "{{") {
		return input.Errorf(b.name, 0, "this is a template of containerlab; give the topology that it expands to")
	}
	if err != nil {
		return err
	}
	lab := valueOf(root, "topology")
	nodes, err := valueOf(lab, "nodes").Entries()
	if err != nil {
		return err
	}
	for _, n := range nodes {
		attributes := labelsOf(n.Value)
		delete(attributes, "name") // links use the key, and so do users
		delete(attributes, "label")
		if err := b.addNode(n.Key.Line, n.Key.Value, attributes); err != nil {
			return err
		}
	}
	links, err := valueOf(lab, "links").Items()
	if err != nil {
		return err
	}
	outside := 0
	for _, link := range links {
		ends := valueOf(link, "endpoints").OneOrMore()
		switch {
		case valueOf(link, "endpoint") != nil: // to the host, a tunnel or nowhere
			outside++
		case len(ends) != 2:
			return link.Errorf("a link of containerlab needs two endpoints")
		case b.isOutsideLab(nodeAt(ends[0])) || b.isOutsideLab(nodeAt(ends[1])):
			outside++
		default:
			if err := b.addEdge(edge{from: nodeAt(ends[0]), to: nodeAt(ends[1]), attributes: labelsOf(link), line: link.Line}); err != nil {
				return err
			}
		}
	}
	if outside > 0 {
		b.graph.Warnings = append(b.graph.Warnings, fmt.Sprintf("%d of the topology's links lead out of the lab, and were left out", outside))
	}
	return nil
}

// isOutsideLab reports whether a name is one of containerlab's own for what is not a node.
func (b *builder) isOutsideLab(name string) bool {
	return !b.hasNode(name) && (name == "host" || name == "mgmt-net" || name == "macvlan")
}

// nodeAt returns the node of an endpoint, which is "node:interface" or a map.
func nodeAt(endpoint *yamldoc.Node) string {
	if node := valueOf(endpoint, "node"); node != nil {
		return node.Value
	}
	name, _, _ := strings.Cut(endpoint.Value, ":")
	return name
}

func labelsOf(n *yamldoc.Node) Attributes {
	attributes := Attributes{}
	for _, key := range [...]string{"vars", "labels"} {
		entries, _ := valueOf(n, key).Entries() // what is no map holds no figures
		for _, e := range entries {
			attributes.set(e.Key.Value, e.Value.Value)
		}
	}
	return attributes
}

// valueOf returns the value of a key, or nil if n is no map or lacks it.
func valueOf(n *yamldoc.Node, key string) *yamldoc.Node {
	entries, _ := n.Entries()
	for _, e := range entries {
		if strings.EqualFold(e.Key.Value, key) {
			return e.Value
		}
	}
	return nil
}
