package yamldoc

import (
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"quorate/internal/read/input"
)

type yamlParser struct {
	*builder
	anchors map[*yaml.Node]anchored
}

// An anchored node is built once and shared by its aliases.
type anchored struct {
	node *Node
	size int
}

func parseYAML(b *builder, text string) (*Node, error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	p := yamlParser{b, map[*yaml.Node]anchored{}}
	var root *Node
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, syntaxError(b.file, text, err)
		}
		n, err := p.value(document.Content[0], 0)
		switch {
		case err != nil:
			return nil, err
		case root.Empty():
			root = n
		case !n.Empty():
			return nil, n.Errorf("a second document starts here; a file may hold only one")
		}
	}
}

func (p yamlParser) value(y *yaml.Node, depth int) (*Node, error) {
	before := p.nodes
	n, err := p.node(y.Line, depth)
	if err != nil {
		return nil, err
	}
	switch y.Kind {
	case yaml.AliasNode:
		return p.alias(n, y)
	case yaml.SequenceNode:
		err = p.list(n, y, depth+1)
	case yaml.MappingNode:
		err = p.mapping(n, y, depth+1)
	default:
		if y.Tag != "!!null" {
			n.Kind, n.Value = Scalar, y.Value
		}
	}
	if y.Anchor != "" {
		p.anchors[y] = anchored{n, p.nodes - before}
	}
	return n, err
}

func (p yamlParser) alias(at *Node, y *yaml.Node) (*Node, error) {
	target, complete := p.anchors[y.Alias]
	if !complete {
		return nil, at.Errorf("the alias %q stands inside its own anchor", y.Value)
	}
	if p.nodes += target.size; p.nodes > MaxNodes {
		return nil, at.tooMany()
	}
	return target.node, nil
}

func (p yamlParser) list(n *Node, y *yaml.Node, depth int) error {
	n.Kind = List
	for _, child := range y.Content {
		item, err := p.value(child, depth)
		if err != nil {
			return err
		}
		n.items = append(n.items, item)
	}
	return nil
}

func (p yamlParser) mapping(n *Node, y *yaml.Node, depth int) error {
	var own, merged []Entry
	for i := 0; i+1 < len(y.Content); i += 2 {
		key, err := p.value(y.Content[i], depth)
		if err != nil {
			return err
		}
		value, err := p.value(y.Content[i+1], depth)
		if err != nil {
			return err
		}
		if y.Content[i].Tag != "!!merge" {
			own = append(own, Entry{key, value})
			continue
		}
		for _, source := range value.OneOrMore() {
			entries, err := source.Entries()
			if err != nil {
				return err
			}
			merged = append(merged, entries...)
		}
	}
	return n.setEntries(own, merged)
}

var syntaxMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)

// syntaxError takes the line out of the parser's message, and names the commonest cause.
func syntaxError(file, text string, err error) error {
	parts := syntaxMessage.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1]) // 0 if there is none
	if strings.Contains(parts[2], "max depth") {
		return input.Errorf(file, line, "nested too deeply: the limit is %d levels", MaxDepth)
	}
	hint := ""
	if strings.Contains(text, "\n\t") {
		hint = "; indent with spaces, as YAML forbids tabs"
	}
	return input.Errorf(file, line, "not valid YAML or JSON: %s%s", parts[2], hint)
}
