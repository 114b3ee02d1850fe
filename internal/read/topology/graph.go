// Package topology reads published networks: GML, GraphML, node-link JSON, DOT, SNDlib,
// containerlab, NetBox's cables and edge lists.
package topology

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"golang.org/x/text/unicode/norm"

	"quorate/internal/read/input"
)

// A Graph is an undirected network. It may have parallel links, self-loops,
// repeated labels and parts that are not connected.
type Graph struct {
	Form  string // of its file, such as "GML"
	Nodes []Node
	Links []Link
	// Warnings say what may have been misread, or was not read.
	Warnings []string

	byID      map[string]int
	byLabel   map[string][]int
	used      map[string]bool   // the attributes that were read as figures
	spellings map[string]string // of the attributes that head a column

	semicolons, decimalCommas bool // whether a CSV file has them
}

// A Node is a router.
type Node struct {
	ID         string // unique
	Label      string // may be empty or repeated
	Place      *Place // nil if the file gives no coordinates
	Attributes Attributes
	Line       int // 0 if not known
}

// A Link joins two nodes.
type Link struct {
	Ends       [2]int // indexes of Nodes
	Attributes Attributes
	Line       int // 0 if not known
}

// A Place is a point on the earth, in degrees.
type Place struct {
	Latitude, Longitude float64
}

// Attributes holds what a file says about a node or a link, under keys that have
// been through [input.Fold].
type Attributes map[string]string

// Get returns the value of the first of the keys that has one. Letter case and
// punctuation in keys do not count.
func (a Attributes) Get(keys ...string) (value string, ok bool) {
	for _, key := range keys {
		if value := a[input.Fold(key)]; value != "" {
			return value, true
		}
	}
	return "", false
}

// set keeps the percent sign of a key such as "Availability (%)" by moving it to the value.
func (a Attributes) set(key, value string) {
	if strings.Contains(key, "%") && isBare(value) {
		value += "%"
	}
	a[input.Fold(key)] = value
}

func (a Attributes) number(keys ...string) (float64, bool) {
	text, _ := a.Get(keys...)
	return input.Number(text)
}

// Find returns the node with the given label, or else with that id. The form
// "label#id" picks one of several nodes that share a label.
func (g *Graph) Find(name string) (int, error) {
	labelled := g.byLabel[norm.NFC.String(name)]
	if len(labelled) == 1 {
		return labelled[0], nil
	}
	if len(labelled) > 1 {
		ids := make([]string, len(labelled))
		for i, node := range labelled {
			ids[i] = g.Nodes[node].ID
		}
		return 0, fmt.Errorf("the label %q is ambiguous: the nodes with the ids %s have it; use an id", name, input.List(ids))
	}
	if node, ok := g.byID[name]; ok {
		return node, nil
	}
	for node, n := range g.Nodes {
		if n.Label+"#"+n.ID == name {
			return node, nil
		}
	}
	return 0, fmt.Errorf("no node has the label or id %q%s", name, input.Suggest(name, g.Names()))
}

// Names returns a unique name for each node: its label, its id if it has none,
// and "label#id" if that would not tell it from another.
func (g *Graph) Names() []string {
	names := make([]string, len(g.Nodes))
	uses := map[string]int{}
	for i, n := range g.Nodes {
		names[i] = cmp.Or(n.Label, n.ID)
		uses[names[i]]++
	}
	for i, n := range g.Nodes {
		if uses[names[i]] == 1 || n.Label != "" && len(g.byLabel[n.Label]) == 1 {
			continue
		}
		names[i] = n.Label + "#" + n.ID
		for uses[names[i]] > 0 {
			names[i] += "#"
		}
		uses[names[i]]++
	}
	return names
}

// Distance returns the great-circle distance to q in kilometres.
func (p Place) Distance(q Place) float64 {
	const earthRadius, radians = 6371.0088, math.Pi / 180
	haversine := func(degrees float64) float64 { return math.Pow(math.Sin(degrees*radians/2), 2) }
	h := haversine(q.Latitude-p.Latitude) + math.Cos(p.Latitude*radians)*math.Cos(q.Latitude*radians)*haversine(q.Longitude-p.Longitude)
	return 2 * earthRadius * math.Asin(math.Sqrt(min(h, 1)))
}

// locate sets the places of the nodes that have coordinates.
func (g *Graph) locate() {
	positioned := g.positionsAreDegrees()
	for i, n := range g.Nodes {
		place, ok := n.Attributes.place([]string{"latitude", "lat"}, []string{"longitude", "lon", "lng", "long"})
		if !ok && positioned {
			place, ok = n.Attributes.position()
		}
		if ok && place.onEarth() {
			g.Nodes[i].Place = &place
		}
	}
}

// positionsAreDegrees tells whether the nodes' "pos" pairs are longitudes and
// latitudes, as in TopoHub. Those of a drawing lie in the unit square or far outside.
func (g *Graph) positionsAreDegrees() bool {
	spread := false
	for _, n := range g.Nodes {
		if p, ok := n.Attributes.position(); ok {
			if !p.onEarth() {
				return false
			}
			spread = spread || max(math.Abs(p.Latitude), math.Abs(p.Longitude)) > 1
		}
	}
	return spread
}

func (a Attributes) position() (Place, bool) { return a.place([]string{"pos.1"}, []string{"pos.0"}) }

func (a Attributes) place(latitudeKeys, longitudeKeys []string) (Place, bool) {
	latitude, hasLatitude := a.number(latitudeKeys...)
	longitude, hasLongitude := a.number(longitudeKeys...)
	return Place{latitude, longitude}, hasLatitude && hasLongitude
}

func (p Place) onEarth() bool { return math.Abs(p.Latitude) <= 90 && math.Abs(p.Longitude) <= 180 }
