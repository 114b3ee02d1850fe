package topology

import (
	"html"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"

	"quorate/internal/read/input"
)

// A dotWalker turns the syntax tree of a Graphviz file into nodes and edges.
type dotWalker struct {
	*builder
	strict bool // whether a repeated edge is the same edge
	seen   map[[2]string]Attributes
}

// dotDefaults are the attributes in force for new nodes and edges.
type dotDefaults struct {
	node, edge Attributes
}

func (b *builder) readDOT(text string) error {
	if err := b.checkDOTLimits(text); err != nil {
		return err
	}
	file, err := dot.ParseString(text + "\n") // a last comment needs its line end
	if err != nil {
		return b.dotError(err)
	}
	if len(file.Graphs) != 1 {
		return input.Errorf(b.name, 0, "the file holds more than one graph")
	}
	graph := file.Graphs[0]
	w := &dotWalker{builder: b, strict: graph.Strict, seen: map[[2]string]Attributes{}}
	_, err = w.statements(graph.Stmts, dotDefaults{Attributes{}, Attributes{}})
	for _, n := range b.graph.Nodes {
		if label, ok := n.Attributes["label"]; ok {
			n.Attributes["label"] = strings.NewReplacer(`\N`, n.ID, `\n`, " ", `\l`, " ", `\r`, " ").Replace(label)
		}
	}
	return err
}

// checkDOTLimits runs before the parser, which recurses on subgraphs and on
// chains of edges without any limit.
func (b *builder) checkDOTLimits(text string) error {
	token := regexp.MustCompile(`"(?s:[^"\\]|\\.)*"?|/\*(?s:.*?)(?:\*/|\z)|//.*|#.*|<[^>]*>?|[{}]|-[->]`)
	depth, edges := 0, 0
	for at := 0; ; {
		span := token.FindStringIndex(text[at:])
		if span == nil {
			return nil
		}
		switch text[at+span[0]] {
		case '{':
			depth++
		case '}':
			depth--
		case '-':
			edges++
		}
		at += span[1]
		if depth > input.MaxDepth {
			return input.Errorf(b.name, 1+strings.Count(text[:at], "\n"), "nested over %d deep", input.MaxDepth)
		}
		if edges > MaxElements {
			return b.tooManyLinks(0)
		}
	}
}

// dotError rewords an error of the parser, whose type is not exported.
func (b *builder) dotError(err error) error {
	message := strings.ReplaceAll(err.Error(), "graphx", "graph") // its name for that keyword
	if match := regexp.MustCompile(`(?s)(\d+):\d+: error: (.*)`).FindStringSubmatch(message); match != nil {
		line, _ := strconv.Atoi(match[1])
		return input.Errorf(b.name, line, "bad DOT: %.200s", input.Printable(match[2]))
	}
	return input.Errorf(b.name, 0, "bad DOT: %.200s", input.Printable(message))
}

// statements walks the body of a graph, and returns the nodes that it mentions.
func (w *dotWalker) statements(body []ast.Stmt, defaults dotDefaults) ([]string, error) {
	var mentioned []string
	for _, statement := range body {
		var nodes []string
		var err error
		switch s := statement.(type) {
		case *ast.NodeStmt:
			if nodes, err = w.vertex(s.Node, defaults); err == nil {
				assign(w.graph.Nodes[w.graph.byID[nodes[0]]].Attributes, s.Attrs)
			}
		case *ast.EdgeStmt:
			nodes, err = w.chain(s, defaults)
		case *ast.Subgraph:
			nodes, err = w.vertex(s, defaults)
		case *ast.AttrStmt:
			switch s.Kind {
			case ast.NodeKind:
				defaults.node = assign(maps.Clone(defaults.node), s.Attrs)
			case ast.EdgeKind:
				defaults.edge = assign(maps.Clone(defaults.edge), s.Attrs)
			}
			err = w.countAttributes(0, len(defaults.node)+len(defaults.edge))
		}
		if err != nil {
			return nil, err
		}
		mentioned = append(mentioned, nodes...)
	}
	slices.Sort(mentioned)
	return slices.Compact(mentioned), nil
}

// vertex returns the nodes that one end of an edge stands for, adding new ones.
func (w *dotWalker) vertex(v ast.Vertex, defaults dotDefaults) ([]string, error) {
	node, ok := v.(*ast.Node)
	if !ok {
		return w.statements(v.(*ast.Subgraph).Stmts, defaults)
	}
	id := dotText(node.ID)
	if w.hasNode(id) {
		return []string{id}, nil
	}
	return []string{id}, w.addNode(0, id, maps.Clone(defaults.node))
}

// chain walks a statement such as a -- b -- {c d}.
func (w *dotWalker) chain(s *ast.EdgeStmt, defaults dotDefaults) ([]string, error) {
	sources, err := w.vertex(s.From, defaults)
	if err != nil {
		return nil, err
	}
	mentioned := slices.Clone(sources)
	for step := s.To; step != nil; step = step.To {
		targets, err := w.vertex(step.Vertex, defaults)
		if err != nil {
			return nil, err
		}
		for _, from := range sources {
			for _, to := range targets {
				e := edge{from: from, to: to, directed: step.Directed, attributes: maps.Clone(defaults.edge)}
				if err := w.join(e, s.Attrs); err != nil {
					return nil, err
				}
			}
		}
		mentioned, sources = append(mentioned, targets...), targets
	}
	return mentioned, nil
}

func (w *dotWalker) join(e edge, own []*ast.Attr) error {
	ends := [2]string{e.from, e.to}
	if !e.directed {
		slices.Sort(ends[:])
	}
	if first, repeated := w.seen[ends]; repeated && w.strict {
		assign(first, own)
		return w.countAttributes(0, 1+len(own)+len(e.attributes))
	}
	w.seen[ends] = assign(e.attributes, own)
	return w.addEdge(e)
}

func assign(attributes Attributes, list []*ast.Attr) Attributes {
	for _, a := range list {
		attributes.set(dotText(a.Key), dotText(a.Val))
	}
	return attributes
}

var (
	dotEscapes = strings.NewReplacer(`\"`, `"`, "\\\n", "")
	htmlTag    = regexp.MustCompile(`<[^<>]*>`)
)

// dotText returns the text of an identifier, which may be in quotes or be HTML.
func dotText(id string) string {
	switch {
	case strings.HasPrefix(id, `"`):
		return html.UnescapeString(dotEscapes.Replace(id[1 : len(id)-1]))
	case strings.HasPrefix(id, "<"):
		return strings.TrimSpace(html.UnescapeString(htmlTag.ReplaceAllString(id[1:len(id)-1], " ")))
	}
	return id
}
