package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/spatial/r2"

	"quorate/internal/app/report/layout"
	"quorate/netsim"
	"quorate/quorum"
)

const (
	// maxDrawn is the most servers and routers in a drawing.
	maxDrawn = 400
	// maxNamed is the most routers that all show their names. In a larger network
	// only those beside a server or in a main cause of outage do.
	maxNamed = 70
	// longestLabel is the length at which a name is cut, in characters.
	longestLabel = 22
	// hues is the number of colours for domains in the style sheet, and maxDomains
	// the most domains that are drawn.
	hues, maxDomains = 8, 24
)

// Sizes in a drawing, in pixels.
const (
	serverFont, serverHeight = 14, 32
	routerFont, routerHeight = 12, 20
	dotSize                  = 8
	hullMargin               = 9
)

// A drawing is a network, laid out for the page's template.
type drawing struct {
	Frame   r2.Box
	Nodes   []*drawnNode
	Links   []drawnLink
	Domains []*drawnDomain
	Note    string
	// These say whether the legend needs to explain any.
	Routers, Witnesses, Device, Culprits bool

	model *netsim.Model
	nodes map[netsim.ID]*drawnNode
	edges []layout.Edge
}

type drawnNode struct {
	Class, Label, Title string
	Votes               string  // of a server
	VotesWidth          float64 // of the badge that shows them
	Hues                []int   // of its domains that have no outline
	Centre, Size        r2.Vec

	index int
	place *netsim.Location
}

type drawnLink struct{ Class, Title, Path string }

type drawnDomain struct {
	Name, Members string
	Hue           int
	Outline       string // the points of a polygon, or empty if it would enclose other nodes
	Culprit, Site bool

	members []netsim.ID
	label   *drawnNode
}

// draw lays out a model. The culprits are the names in the main causes of outage. A
// server beyond the votes, or named by device, is the host of a quorum device.
func draw(m *netsim.Model, votes quorum.Votes, device string, culprits map[string]bool) *drawing {
	d := &drawing{model: m, nodes: map[netsim.ID]*drawnNode{}}
	d.Routers, d.Culprits = m.OfKind(netsim.Router) != nil, len(culprits) > 0
	d.addNodes(votes, device, culprits)
	d.addDomains(culprits)
	joins := d.addEdges(culprits)

	boxes := make([]layout.Box, len(d.Nodes))
	for i, n := range d.Nodes {
		boxes[i].Size = n.Size
		if n.place != nil {
			const squeeze = 0.7 // a degree of longitude against one of latitude, at 45°
			boxes[i].Hint = &r2.Vec{X: n.place.Longitude * squeeze, Y: -n.place.Latitude}
		}
	}
	for i, centre := range layout.Arrange(boxes, d.edges) {
		d.Nodes[i].Centre = r2.Vec{X: math.Round(centre.X), Y: math.Round(centre.Y)}
	}
	d.outlineDomains()
	d.routeLinks(joins)
	d.Frame = d.Nodes[0].box(0)
	for _, n := range d.Nodes {
		d.Frame = d.Frame.Union(n.box(2 * hullMargin))
	}
	return d
}

func (d *drawing) add(n *drawnNode) *drawnNode {
	n.index = len(d.Nodes)
	d.Nodes = append(d.Nodes, n)
	return n
}

func (d *drawing) addNodes(votes quorum.Votes, device string, culprits map[string]bool) {
	shown, beside := nearServers(d.model)
	routers := len(d.model.OfKind(netsim.Router))
	if left := len(d.model.Servers()) + len(d.model.Sites()) + routers - len(shown); left > 0 && len(shown) == maxDrawn {
		d.Note = fmt.Sprintf("The %s farthest from the servers are left out.", Count(left, "router"))
	}
	for i, id := range shown {
		c := d.model.Components[id]
		n := &drawnNode{Class: c.Kind.String(), Label: shorten(c.Name), Title: describe(c), place: c.Place}
		switch {
		case c.Kind == netsim.Server:
			n.Votes = "Q"
			if int(id) < len(votes) && c.Name != device {
				n.Votes = strconv.FormatInt(votes[id], 10)
			} else {
				d.Device = true
			}
			if c.Role == netsim.Witness {
				n.Class, d.Witnesses = n.Class+" witness", true
			}
			n.VotesWidth = max(22, textWidth(n.Votes, serverFont)+12)
			n.Size = r2.Vec{X: textWidth(n.Label, serverFont) + n.VotesWidth + 22, Y: serverHeight}
			if n.Votes == "0" {
				n.Class += " voteless"
			}
		case c.Site:
			n.Class, n.Size = "router site", r2.Vec{X: textWidth(n.Label, routerFont) + 18, Y: routerHeight + 4}
		case routers <= maxNamed || i < beside || culprits[c.Name]:
			n.Size = r2.Vec{X: textWidth(n.Label, routerFont) + 14, Y: routerHeight}
		default:
			n.Label, n.Size = "", r2.Vec{X: dotSize, Y: dotSize}
		}
		if culprits[c.Name] {
			n.Class += " culprit"
		}
		d.nodes[id] = d.add(n)
	}
}

// nearServers returns the nodes to draw in breadth-first order from the servers. The
// nodes before the index beside are the servers and the routers that they attach to.
func nearServers(m *netsim.Model) (nodes []netsim.ID, beside int) {
	neighbours := map[netsim.ID][]netsim.ID{}
	for _, link := range m.OfKind(netsim.Link) {
		a, b := m.Components[link].Ends[0], m.Components[link].Ends[1]
		neighbours[a], neighbours[b] = append(neighbours[a], b), append(neighbours[b], a)
	}
	for _, site := range m.Sites() {
		for _, server := range m.Components[site.ID].Members {
			neighbours[server] = append(neighbours[server], site.ID)
		}
	}
	seen := map[netsim.ID]bool{}
	visit := func(ids []netsim.ID) {
		for _, id := range ids {
			if !seen[id] && len(nodes) < maxDrawn {
				seen[id], nodes = true, append(nodes, id)
			}
		}
	}
	visit(m.OfKind(netsim.Server))
	for i, servers := 0, len(nodes); i < len(nodes); i++ {
		if visit(neighbours[nodes[i]]); i < servers {
			beside = len(nodes)
		}
	}
	visit(m.OfKind(netsim.Router))
	return nodes, beside
}

// noLink marks a line that cannot fail: from a site to one of its servers, or to the hub
// of a perfect network.
const noLink netsim.ID = -1

// A join is a line between two nodes.
type join struct {
	drawnLink
	id   netsim.ID // of the link, or noLink
	a, b *drawnNode
}

// addEdges tells the layout what is linked. Links are shorter in a larger network.
func (d *drawing) addEdges(culprits map[string]bool) (joins []join) {
	links := d.model.OfKind(netsim.Link)
	for _, id := range links {
		c := d.model.Components[id]
		j := join{drawnLink{Class: "link", Title: describe(c)}, id, d.nodes[c.Ends[0]], d.nodes[c.Ends[1]]}
		if culprits[c.Name] {
			j.Class += " culprit"
		}
		if j.a != nil && j.b != nil && j.a != j.b {
			joins = append(joins, j)
		}
	}
	sites := d.model.Sites()
	for _, site := range sites {
		for _, server := range d.model.Components[site.ID].Members {
			joins = append(joins, join{drawnLink{Class: "link spoke"}, noLink, d.nodes[site.ID], d.nodes[server]})
		}
	}
	if links == nil && sites == nil {
		const label = "network"
		hub := d.add(&drawnNode{Class: "router hub", Label: label, Title: "The model has no links, so the network is taken never to fail.",
			Size: r2.Vec{X: textWidth(label, routerFont) + 12, Y: routerHeight}})
		for _, n := range d.Nodes[:len(d.nodes)] {
			joins = append(joins, join{drawnLink{Class: "link spoke"}, noLink, hub, n})
		}
	}
	slack := min(70, max(14, 400/math.Sqrt(float64(len(d.Nodes)))))
	for _, j := range joins {
		length := slack + (j.a.Size.X+j.b.Size.X)/4
		if !slices.Equal(j.a.Hues, j.b.Hues) {
			length += slack // room for the outlines of domains
		}
		d.edges = append(d.edges, layout.Edge{A: j.a.index, B: j.b.index, Length: length, Drawn: true})
	}
	return joins
}

// routeLinks draws parallel links as a fan of curves, so that the redundancy can be seen.
func (d *drawing) routeLinks(joins []join) {
	const bow = 16
	ends := func(j join) [2]int { return [2]int{min(j.a.index, j.b.index), max(j.a.index, j.b.index)} }
	count, done := map[[2]int]int{}, map[[2]int]int{}
	for _, j := range joins {
		count[ends(j)]++
	}
	for _, j := range joins {
		pair := ends(j)
		a, b := d.Nodes[pair[0]].Centre, d.Nodes[pair[1]].Centre
		across := r2.Unit(r2.Vec{X: a.Y - b.Y, Y: b.X - a.X})
		offset := float64(2*done[pair]-count[pair]+1) * bow / float64(max(2, count[pair]-1))
		via := r2.Add(r2.Scale(0.5, r2.Add(a, b)), r2.Scale(offset, across))
		done[pair]++
		j.Path = fmt.Sprintf("M%.0f %.0fQ%.1f %.1f %.0f %.0f", a.X, a.Y, via.X, via.Y, b.X, b.Y)
		for _, domain := range d.Domains {
			if domain.Outline == "" && slices.Contains(domain.members, j.id) {
				j.Class += fmt.Sprintf(" shared hue%d", domain.Hue)
				break
			}
		}
		d.Links = append(d.Links, j.drawnLink)
	}
}

// box returns the node's rectangle with a margin.
func (n *drawnNode) box(margin float64) r2.Box {
	half := r2.Vec{X: n.Size.X/2 + margin, Y: n.Size.Y/2 + margin}
	return r2.Box{Min: r2.Sub(n.Centre, half), Max: r2.Add(n.Centre, half)}
}

// Corner returns the top left corner of the node.
func (n *drawnNode) Corner() r2.Vec { return n.box(0).Min }

func describe(c netsim.Component) string {
	up := Percent(quorum.Score{Availability: 1 - c.Failure.Down, Unavailability: c.Failure.Down})
	if c.Failure.Assumed {
		up += " (assumed)"
	}
	return fmt.Sprintf("%s %s, up %s", c.Noun(), Name(c.Name), up)
}

// shorten cuts the middle out of a long name, since host names differ at either end.
func shorten(name string) string {
	runes := []rune(Name(name))
	if len(runes) <= longestLabel {
		return string(runes)
	}
	const tail = longestLabel / 3
	return string(runes[:longestLabel-tail-1]) + "…" + string(runes[len(runes)-tail:])
}

// textWidth returns an even number of pixels that holds text in any common bold face.
func textWidth(text string, fontSize float64) float64 {
	var ems float64
	for _, r := range text {
		switch {
		case strings.ContainsRune("mwMW@%…", r):
			ems += 0.98
		case strings.ContainsRune("ijlftrI.,:-' ", r):
			ems += 0.43
		case unicode.IsUpper(r):
			ems += 0.76
		default:
			ems += 0.67 * float64(cells(string(r)))
		}
	}
	return 2 * math.Ceil(ems*fontSize/2)
}
