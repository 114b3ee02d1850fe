package topology

import (
	"context"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"

	"quorate/internal/read/input"
	"quorate/internal/read/inventory"
	"quorate/internal/read/workbook"
)

// The limits on a topology. They are far above what can be analysed.
const (
	MaxSize       = 32 << 20
	MaxElements   = 200_000 // nodes, and links
	maxAttributes = 4 << 20 // in all, counting each use of a default
)

// Read parses a topology, whose format it tells by content.
func Read(name string, data []byte) (*Graph, error) {
	if len(data) > MaxSize {
		return nil, input.Errorf(name, 0, "the topology is over the limit of %d MB", MaxSize>>20)
	}
	if workbook.Is(data) {
		hasHeader := func(csv []byte) bool { return Recognize(string(csv)) != "" }
		var err error
		if data, err = workbook.CSV(context.Background(), name, data, "", hasHeader); err != nil {
			return nil, err
		}
	}
	if form := inventory.Recognize(data); form != "" {
		return nil, input.Errorf(name, 0, "this is %s, which lists hosts and no links, and so is no topology; quorate init writes a model from it", form)
	}
	text, err := input.Text(name, data)
	if err != nil {
		return nil, err
	}
	text = norm.NFC.String(text) // systems differ in how they store accents
	b := &builder{name: name, graph: Graph{byID: map[string]int{}, byLabel: map[string][]int{}, used: map[string]bool{}, spellings: map[string]string{}}}
	var read func(*builder, string) error
	b.graph.Form, read = readerFor(name, text)
	if err := read(b, text); err != nil {
		return nil, err
	}
	return b.finish()
}

// The forms that [Recognize] knows.
const (
	SNDlib       = "SNDlib"
	Containerlab = "containerlab"
	NetBox       = "NetBox's cables"
	EdgeList     = "an edge list"
)

// Recognize names the form of a topology that could be taken for a model or a log, and
// returns "" for any other text.
func Recognize(text string) string {
	head := text[:min(len(text), 1<<20)]
	has := func(word, pattern string) bool {
		return strings.Contains(head, word) && regexp.MustCompile(pattern).MatchString(head)
	}
	switch {
	case has("?SNDlib", `(?m)^\s*\?SNDlib`), has("NODES", `(?m)^\s*NODES\s*\(\s*$`):
		return SNDlib
	case has("nodes", `(?m)^["']?topology["']?[ \t]*:(?:[ \t]*\{(?:[^#\n]*[ ,])?|.*(?:\n(?:[ \t#].*)?)*?\n[ \t]+)["']?nodes["']?[ \t]*:`):
		return Containerlab
	case input.OpenCSV("", text, isNetBoxHeader) != nil:
		return NetBox
	case input.OpenCSV("", text, isEdgeHeader) != nil:
		return EdgeList
	}
	return ""
}

// readerFor tells the form of a text.
func readerFor(name, text string) (form string, read func(*builder, string) error) {
	const (
		gap = `(?:\s|#.*\n|//.*\n|/\*(?s:.*?)\*/)*`
		gml = `(?im)^(?:\s*\w+\s+(?:"[^"]*"|[\d.]+))*\s*graph\s*\[`
		dot = `(?i)\A` + gap + `(?:strict\s+)?(?:di)?graph\b` + gap + `(?:"[^"]*"|[^\s{]+)?` + gap + `\{`
	)
	start := strings.TrimSpace(text)
	head := start[:min(len(start), 1<<16)]
	// Nearly any text is an edge list, so a damaged file is known by its extension.
	extension := strings.ToLower(filepath.Ext(name))
	switch form := Recognize(text); {
	case strings.HasPrefix(start, "<"):
		return "GraphML", (*builder).readXML
	case strings.HasPrefix(start, "{"), extension == ".json":
		return "node-link JSON", (*builder).readNodeLink
	case form == SNDlib:
		return form, (*builder).readSNDlib
	case form == Containerlab:
		return form, (*builder).readContainerlab
	case form == NetBox:
		return form, (*builder).readNetBox
	case regexp.MustCompile(dot).MatchString(head), extension == ".dot", extension == ".gv":
		return "DOT", (*builder).readDOT
	case regexp.MustCompile(gml).MatchString(head), extension == ".gml":
		return "GML", (*builder).readGML
	}
	return EdgeList, (*builder).readEdgeList
}

// A builder collects nodes and edges, which may come in any order.
type builder struct {
	name       string
	graph      Graph
	edges      []edge
	attributes int
}

// An edge is a link as the file gives it.
type edge struct {
	from, to   string
	directed   bool
	attributes Attributes
	line       int
}

// countAttributes counts attributes against the limit.
func (b *builder) countAttributes(line, attributes int) error {
	if b.attributes += attributes; b.attributes > maxAttributes {
		return input.Errorf(b.name, line, "the topology has over %d attributes", maxAttributes)
	}
	return nil
}

func (b *builder) addNode(line int, id string, attributes Attributes) error {
	if id == "" {
		return input.Errorf(b.name, line, "a node has no id")
	}
	if first, repeated := b.graph.byID[id]; repeated {
		return input.Errorf(b.name, line, "the node id %.60q is repeated from line %d", id, b.graph.Nodes[first].Line)
	}
	if len(b.graph.Nodes) == MaxElements {
		return input.Errorf(b.name, line, "the topology has over %d nodes", MaxElements)
	}
	b.graph.byID[id] = len(b.graph.Nodes)
	b.graph.Nodes = append(b.graph.Nodes, Node{ID: id, Attributes: attributes, Line: line})
	return b.countAttributes(line, len(attributes))
}

func (b *builder) hasNode(id string) bool {
	_, ok := b.graph.byID[id]
	return ok
}

func (b *builder) addEdge(e edge) error {
	if e.from == "" || e.to == "" {
		return input.Errorf(b.name, e.line, "a link needs a source and a target")
	}
	if len(b.edges) == MaxElements {
		return b.tooManyLinks(e.line)
	}
	b.edges = append(b.edges, e)
	return b.countAttributes(e.line, len(e.attributes))
}

func (b *builder) tooManyLinks(line int) error {
	return input.Errorf(b.name, line, "the topology has over %d links", MaxElements)
}

// direct marks every edge as directed.
func (b *builder) direct() {
	for i := range b.edges {
		b.edges[i].directed = true
	}
}

func (b *builder) finish() (*Graph, error) {
	g := &b.graph
	if len(g.Nodes) == 0 {
		return nil, input.Errorf(b.name, 0, "the topology has no nodes")
	}
	for i, n := range g.Nodes {
		label, _ := n.Attributes.Get("label", "name")
		if label = strings.Join(strings.Fields(label), " "); label != "" {
			g.Nodes[i].Label = label
			g.byLabel[label] = append(g.byLabel[label], i)
		}
	}
	g.locate()
	g.warnOfLookalikes()
	if len(b.edges) == 0 && len(g.Nodes) > 1 {
		g.Warnings = append(g.Warnings, "the topology has no links")
	}

	// Some of SNDlib's networks are directed, which only the files of its models say.
	if (g.Form == EdgeList || g.Form == SNDlib) && b.listsBothDirections() {
		b.direct()
	}
	// Two opposite arcs are the two directions of one link, not redundancy.
	unpaired := map[[2]int]int{}
	for _, e := range b.edges {
		ends, err := b.ends(e)
		if err != nil {
			return nil, err
		}
		if e.directed && ends[0] != ends[1] {
			if opposite := [2]int{ends[1], ends[0]}; unpaired[opposite] > 0 {
				unpaired[opposite]--
				continue
			}
			unpaired[ends]++
		}
		g.Links = append(g.Links, Link{Ends: ends, Attributes: e.attributes, Line: e.line})
	}
	return g, nil
}

// ends finds the nodes of an edge by their ids, or else by their labels.
func (b *builder) ends(e edge) (ends [2]int, err error) {
	for i, id := range [...]string{e.from, e.to} {
		if node, ok := b.graph.byID[id]; ok {
			ends[i] = node
		} else if labelled := b.graph.byLabel[id]; len(labelled) == 1 {
			ends[i] = labelled[0]
		} else {
			return ends, input.Errorf(b.name, e.line, "a link ends at %.60q, and no node has that id", id)
		}
	}
	return ends, nil
}

func isTrue(s string) bool { return s == "1" || strings.EqualFold(s, "true") }
