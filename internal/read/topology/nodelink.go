package topology

import (
	"strconv"

	"quorate/internal/read/input"
)

// readNodeLink reads the JSON of NetworkX, D3 and TopoHub.
func (b *builder) readNodeLink(text string) error {
	j := input.NewJSON(b.name, text)
	var directed, lists string
	err := j.Object(func(key string) (err error) {
		switch input.Fold(key) {
		case "nodes":
			return j.Array(func() error { return b.readJSONNode(j) })
		case "links", "edges":
			if len(b.edges) > 0 {
				return j.Errorf("the links are listed under both %q and %q", lists, key)
			}
			lists = key
			return j.Array(func() error { return b.readJSONLink(j) })
		case "directed":
			directed, err = j.Scalar()
			return err
		}
		return j.Skip()
	})
	if err != nil {
		return err
	}
	if lists == "" {
		return input.Errorf(b.name, 0, `node-link JSON needs "nodes", and "links" or "edges"`)
	}
	if isTrue(directed) {
		b.direct()
	}
	return j.End()
}

func (b *builder) readJSONNode(j *input.JSON) error {
	line := j.Line()
	attributes, err := readJSONAttributes(j)
	if err != nil {
		return err
	}
	// A node may be a bare name. If it has no id, links give its place in the list.
	id, ok := attributes.Get("id", "")
	if !ok {
		id = strconv.Itoa(len(b.graph.Nodes))
	}
	return b.addNode(line, id, attributes)
}

func (b *builder) readJSONLink(j *input.JSON) error {
	line := j.Line()
	attributes, err := readJSONAttributes(j)
	if err != nil {
		return err
	}
	from, _ := attributes.Get("source", "from", "source.id", "0")
	to, _ := attributes.Get("target", "to", "target.id", "1")
	return b.addEdge(edge{from: from, to: to, attributes: attributes, line: line})
}

func readJSONAttributes(j *input.JSON) (Attributes, error) {
	fields, err := j.Flatten(nil, "")
	attributes := make(Attributes, len(fields))
	for _, f := range fields {
		attributes.set(f.Key, f.Value)
	}
	return attributes, err
}
