package topology

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"quorate/internal/testkit"
	"quorate/quorum"
)

// spellings all give one network: two links between New York and Zürich, the first
// with an availability, and one from there to R&D.
var spellings = map[string]string{
	"gml": `# exported
Creator "yFiles" graph [ label "a ] b"
  edge [ source 0 target 1 Availability 0.99 ]
  node [ id 0 label "New York" graphics [ x 1.5 Line [ id 9 ] ] ]
  node [ id 1 label "Z&#252;rich" ] node[id 2 label "R&amp;D"]
  edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]`,
	"gml, directed": `graph [ directed 1
  node [ id 0 label "New York" ] node [ id 1 label "Z&uuml;rich" ] node [ id 2 label "R&D" ]
  edge [ source 0 target 1 availability 0.99 ] edge [ source 1 target 0 ]
  edge [ source 0 target 1 ] edge [ source 1 target 2 ] edge [ source 2 target 1 ] ]`,
	"graphml": `<?xml version="1.0" encoding="ISO-8859-1"?>
<graphml xmlns:y="y"><key id="d0" for="node" attr.name="label"><default>New York</default></key>
<key id="d1" for="edge" attr.name="availability"/>
<graph edgedefault="undirected"><node id="a"/><node id="b"><data key="d0">Z` + "\xfc" + `rich</data></node>
<node id="c"><data key="d0"><![CDATA[R&D]]></data></node>
<edge source="a" target="b"><data key="d1"> 0.99 </data></edge><edge source="a" target="b"/><edge source="b" target="c"/>
</graph></graphml>`,
	"graphml from yEd": `<graphml xmlns:y="y"><graph edgedefault="directed"><node id="New York"/><node id="Zürich"/>
<node id="n2"><data key="d6"><y:ShapeNode><y:NodeLabel>R&amp;D<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>
<edge source="New York" target="Zürich"><data key="availability">0.99</data></edge><edge source="New York" target="Zürich"/>
<edge source="Zürich" target="n2"/><edge source="n2" target="Zürich"/></graph></graphml>`,
	"node-link": `{"graph": {"a": [1, {}]}, "edges": [{"source": 0, "target": "x", "availability": 0.99},
  {"source": 0, "target": "x"}, {"source": "x", "target": "R&D"}],
  "nodes": [{"id": 0, "name": "New York"}, {"id": "x", "label": "Zürich"}, "R&D"]}`,
	"node-link by index": `{"nodes": [{"name": "New York"}, {"name": "Zürich"}, {"name": "R&D"}],
  "links": [{"source": 0, "target": 1, "availability": "0.99"}, [0, 1], {"source": 1, "target": "R&D"}]}`,
	"dot": `/* a { b */ graph "my net" {
  node [label="\N"]; ny [label="New\nYork"]
  subgraph cluster_0 { edge [availability=0.99]; ny -- Zürich }
  ny:east -- Zürich -- { rd [label=<<b>R&amp;D</b>>] } } // end`,
	"dot, directed": `digraph { "New York" -> "Zürich" [availability="0.99"]; "New York" -> "Zürich" -> "R&D" -> "Zürich" }`,
	"words":         "% remark\n\"New York\" Zürich availability=0.99\n\n'New York' Zürich 12 # spare, slow\nZürich R&D\n",
	"networkx":      "\"New York\" Zürich {'availability': 0.99, 'kind': 'a b'}\n\"New York\" Zürich {}\nZürich R&D {}\n",
	"tabs":          "New York\tZürich\tavailability=0.99\nNew York\tZürich\nZürich\tR&D\n",
	"csv":           "Our links\r\n\r\nAvailability;Source;Target\r\n0.99;New York;Z\xfcrich\r\n;New York;Z\xfcrich\r\n;Z\xfcrich;R&D\r\n",
	"both ways":     "New York,Zürich,availability=0.99\nNew York,Zürich\nZürich,New York\nZürich,New York\nZürich,R&D\nR&D,Zürich\n",
}

func mustRead(t *testing.T, text string) *Graph {
	t.Helper()
	g, err := Read("net", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func describeLinks(g *Graph) []string {
	var links []string
	names := g.Names()
	for _, l := range g.Links {
		availability, _ := l.Attributes.Get("Availability")
		links = append(links, names[l.Ends[0]]+"|"+names[l.Ends[1]]+"|"+availability)
	}
	return links
}

func TestEverySpellingGivesTheSameNetwork(t *testing.T) {
	want := []string{"New York|Zürich|0.99", "New York|Zürich|", "Zürich|R&D|"}
	for name, text := range spellings {
		t.Run(name, func(t *testing.T) {
			g := mustRead(t, text)
			if diff := cmp.Diff(want, describeLinks(g)); diff != "" || len(g.Nodes) != 3 {
				t.Errorf("%d nodes; links (-want +got):\n%s", len(g.Nodes), diff)
			}
		})
	}
}

func TestStrictDOTMergesRepeatedEdges(t *testing.T) {
	got := describeLinks(mustRead(t, "strict graph { a -- b; b -- a [availability=0.5]; a -- a }"))
	if want := []string{"a|b|0.5", "a|a|"}; !slices.Equal(got, want) {
		t.Errorf("links %q, want %q", got, want)
	}
}

func TestFind(t *testing.T) {
	g := mustRead(t, `graph [ node [id 1 label "X"] node [id 2 label "X"] node [id 3 label "4"] node [id 4] ]`)
	if want := []string{"X#1", "X#2", "4", "#4"}; !slices.Equal(g.Names(), want) {
		t.Errorf("names %q, want %q", g.Names(), want)
	}
	for name, want := range map[string]int{"1": 0, "X#2": 1, "4": 2, "3": 2, "#4": 3} {
		if got, err := g.Find(name); got != want || err != nil {
			t.Errorf("Find(%q) = %d, %v, want %d", name, got, err, want)
		}
	}
	for name, cause := range map[string]string{"X": `ids "1", "2"`, "X#9": `did you mean "X#1"`} {
		if _, err := g.Find(name); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("Find(%q): %v, want %q", name, err, cause)
		}
	}
}

func TestLength(t *testing.T) {
	const quarter = 10007.557 // from the equator to a pole
	for _, c := range []struct {
		nodes, link string
		want        float64 // 0 if there is none
	}{
		{`{"Latitude": 0, "Longitude": 7}, {"lat": 90, "lon": 0}`, "", quarter},
		{`{"pos": [100, 0]}, {"pos": [10, 0]}`, "", quarter},
		{`{"pos": [100, 0]}, {"pos": [10, 0]}`, `, "dist": 12`, 12},
		{`{"pos": [0.5, 0]}, {"pos": [-1, 0.2]}`, "", 0},
		{`{"pos": [10, 20]}, {"pos": [300, 400]}`, "", 0},
		{`{"lat": 10, "lon": 20}, {}`, "", 0},
	} {
		g := mustRead(t, `{"nodes": [`+c.nodes+`], "links": [{"source": 0, "target": 1`+c.link+`}]}`)
		if km, ok := g.Length(g.Links[0], "km"); ok != nil || (km != nil) != (c.want > 0) || km != nil && math.Abs(*km-c.want) > 0.01 {
			t.Errorf("%s%s: length %v, %v, want %v", c.nodes, c.link, km, ok, c.want)
		}
	}
}

func TestBadTopologies(t *testing.T) {
	group := "{" + strings.Join(testkit.Names(500), " ") + "}"
	for _, c := range [][2]string{
		{"", "net: the topology has no nodes"},
		{"graph [\nnode [id 1]\nnode [id 1] ]", `net:3: the node id "1" is repeated from line 2`},
		{"graph [\nnode [id 1]\nedge [source 1 target 2] ]", `net:3: a link ends at "2"`},
		{"graph [\nnode [id 1]\nedge [source 1] ]", "net:3: a link needs a source and a target"},
		{"graph [\nnode [id 1 id 2] ]", `net:2: the key "id" is repeated`},
		{"graph [\nnode [label \"a]]", "net:2: a string is opened"},
		{"graph [\nnode [id 1]", "net:1: this [ is never closed"},
		{"graph [ node [id 1] ]\n]", "net:2: expected a key"},
		{"graph [ node [id 1] ]\ngraph [ ]", "net:2: the file holds more than one graph"},
		{"graph [" + strings.Repeat("a [", 1000), "nested over 64 deep"},
		{"<gexf/>", "not GraphML"},
		{"<graphml>\n<graph><node id='a'/>", "net:2: bad XML"},
		{"<graphml><graph>\n<hyperedge/></graph></graphml>", "net:2: a hyperedge"},
		{`<!DOCTYPE a [<!ENTITY x SYSTEM "other">]><graphml>&x;</graphml>`, "bad XML"},
		{"<graphml>" + strings.Repeat("<a>", 1000), "nested over 64 deep"},
		{`{"nodes": [{"id": 1}]}`, `needs "nodes", and "links" or "edges"`},
		{"{\"nodes\": [\n{\"id\": 1},", "net:2: the JSON ends too early"},
		{`{"graph": ` + strings.Repeat("[", 1000), "nested over 64 deep"},
		{"graph {\na -- ;\n}", "net:2: bad DOT"},
		{"graph " + strings.Repeat("{", 1000), "nested over 64 deep"},
		{"graph {" + group + " -- " + group + "}", "over 200000 links"},
		{"a b\nNew York Chicago\n", `net:2: "Chicago" follows the two ends`},
		{"source,target\na,\n", "net:2: a link needs a source and a target"},
	} {
		if _, err := Read("net", []byte(c[0])); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.50q: %v, want %q", c[0], err, c[1])
		}
	}
}

// census counts as SOURCES.tsv does: nodes, links, parallel links, self-loops,
// connected parts and repeated labels.
func census(g *Graph) string {
	plain := simple.NewUndirectedGraph()
	for i := range g.Nodes {
		plain.AddNode(simple.Node(i))
	}
	pairs, loops := map[[2]int]bool{}, 0
	for _, l := range g.Links {
		pairs[[2]int{slices.Min(l.Ends[:]), slices.Max(l.Ends[:])}] = true
		if l.Ends[0] == l.Ends[1] {
			loops++
		} else {
			plain.SetEdge(simple.Edge{F: simple.Node(l.Ends[0]), T: simple.Node(l.Ends[1])})
		}
	}
	return fmt.Sprint(len(g.Nodes), len(g.Links), len(g.Links)-len(pairs), loops,
		len(topo.ConnectedComponents(plain)), len(g.Nodes)-len(g.byLabel))
}

func TestPublishedTopologies(t *testing.T) {
	read := func(name string) string {
		data, err := os.ReadFile(testkit.Shared(t, "topologies", name))
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	for _, row := range strings.Split(strings.TrimSpace(read("SOURCES.tsv")), "\n")[1:] {
		cells := strings.Split(row, "\t")
		if got, want := census(mustRead(t, read(cells[0]))), strings.Join(cells[5:11], " "); got != want {
			t.Errorf("%s has the counts %s, want %s", cells[0], got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range spellings {
		f.Add([]byte(text))
	}
	f.Fuzz(checkAnyFile)
}

// checkAnyFile requires a refusal, or a graph with unique names and no negative length.
func checkAnyFile(t *testing.T, data []byte) {
	g, err := Read("net", data)
	if err != nil {
		if !errors.Is(err, quorum.ErrInvalid) {
			t.Fatalf("%v does not count as bad input", err)
		}
		return
	}
	names := g.Names()
	if len(slices.Compact(slices.Sorted(slices.Values(names)))) != len(g.Nodes) {
		t.Fatalf("the names %q are not unique", names)
	}
	for _, l := range g.Links {
		if km, _ := g.Length(l, "km"); km != nil && !(*km >= 0) {
			t.Fatalf("a link is %v km long", km)
		}
	}
}
