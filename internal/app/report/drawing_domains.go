package report

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"quorate/internal/app/report/layout"
	"quorate/netsim"
)

// addDomains gives each domain a label, which is a box in the layout with a hidden edge
// to each member. The edges keep the members together, and no other box can overlap the
// label. A domain that partly overlaps an earlier one gets no label, because its edges
// would pull the earlier domain apart.
func (d *drawing) addDomains(culprits map[string]bool) {
	domains := d.model.OfKind(netsim.Domain)
	if len(domains) > maxDomains {
		d.Note += fmt.Sprintf(" Only the first %d of %d domains are shown.", maxDomains, len(domains))
		domains = domains[:maxDomains]
	}
	for i, id := range domains {
		c := d.model.Components[id]
		domain := &drawnDomain{Name: Name(c.Name), Hue: i % hues, Culprit: culprits[c.Name], members: c.Members}
		var names []string
		for _, member := range c.Members {
			names = append(names, d.model.Components[member].Name)
		}
		domain.Members = nameList(names, ", ")
		d.Domains = append(d.Domains, domain)

		members := d.nodesOf(domain)
		if hub := d.nodes[id]; hub != nil { // a site is a node already, with a line to each server
			domain.label, domain.Site = hub, true
			hub.Class += fmt.Sprintf(" hue%d", domain.Hue)
			for _, n := range append(members, hub) {
				n.Hues = []int{i}
			}
			continue
		}
		if len(members) == 0 || slices.ContainsFunc(members, func(n *drawnNode) bool { return n.Hues != nil }) {
			continue
		}
		label := shorten(c.Name)
		domain.label = d.add(&drawnNode{
			Class: fmt.Sprintf("domain hue%d", domain.Hue), Label: label, Title: describe(c),
			Size: r2.Vec{X: textWidth(label, routerFont) + 18, Y: routerHeight},
		})
		if domain.Culprit {
			domain.label.Class += " culprit"
		}
		for _, n := range members {
			n.Hues = []int{i} // addEdges uses this to find the links that leave the domain
			length := 25 + 8*float64(min(len(members), 8)) + (n.Size.X+domain.label.Size.X)/6
			d.edges = append(d.edges, layout.Edge{A: domain.label.index, B: n.index, Length: length})
		}
	}
}

func (d *drawing) nodesOf(domain *drawnDomain) (nodes []*drawnNode) {
	for _, id := range domain.members {
		if n := d.nodes[id]; n != nil {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// outlineDomains draws the convex hull around each domain, unless the hull would enclose
// a node that is not a member. The members of such a domain are marked with dots instead.
func (d *drawing) outlineDomains() {
	for _, n := range d.Nodes {
		n.Hues = nil
	}
	for _, domain := range d.Domains {
		members := d.nodesOf(domain)
		if domain.label != nil {
			if domain.Outline = d.outline(append(members, domain.label)); domain.Outline != "" {
				continue
			}
			if !domain.Site {
				domain.label.Class, domain.label.Label = "domain", ""
			}
		}
		for _, n := range members {
			n.Hues = append(n.Hues, domain.Hue)
		}
	}
}

func (d *drawing) outline(members []*drawnNode) string {
	var corners []r2.Vec
	for _, n := range members {
		corners = append(corners, n.box(0).Vertices()...)
	}
	hull := layout.HullOf(corners)
	for _, n := range d.Nodes {
		if !slices.Contains(members, n) && hull.Meets(layout.HullOf(n.box(0).Vertices())) {
			return ""
		}
	}
	points := make([]string, len(hull))
	for i, p := range hull {
		points[i] = fmt.Sprintf("%.0f,%.0f", p.X, p.Y)
	}
	return strings.Join(points, " ")
}
