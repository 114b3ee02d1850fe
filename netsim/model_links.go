package netsim

import (
	"math"
	"strconv"

	"quorate/internal/read/input"
	"quorate/internal/read/topology"
	"quorate/internal/read/yamldoc"
)

// readAttachments adds the links that servers and routers ask for with attach.
func (r *reader) readAttachments() error {
	for id, s := range r.stated {
		for _, n := range s.fields["attach"].OneOrMore() {
			to, err := r.resolveNode(r.preferNode(n))
			if err != nil {
				return err
			}
			if to == ID(id) {
				return n.Errorf("%s cannot attach to itself", n)
			}
			r.addLink("", [2]ID{ID(id), to}, r.usual[Link], nil)
		}
	}
	return nil
}

// preferNode makes a name that a server shares with a node of the topology mean the
// node, so that a server can be named after the place where it attaches.
func (r *reader) preferNode(n *yamldoc.Node) *yamldoc.Node {
	id, known := r.ids[n.Value]
	if !known || r.Components[id].Kind != Server {
		return n
	}
	if node, _ := r.findNode(n.Value); node >= 0 {
		renamed := *n
		renamed.Value = r.nodeNames[node]
		return &renamed
	}
	return n
}

func (r *reader) readLinks() error {
	items, err := r.sections["links"].Items()
	if err != nil {
		return err
	}
	for _, item := range items {
		if err := r.readLink(item); err != nil {
			return err
		}
	}
	return nil
}

// readLink reads a map, or a bare pair of ends.
func (r *reader) readLink(item *yamldoc.Node) (err error) {
	given := fields{"between": item}
	if item.Kind != yamldoc.List {
		if given, err = item.Fields(componentKeys[Link]...); err != nil {
			return err
		}
	}
	names := given["between"].OneOrMore()
	if len(names) != 2 {
		return item.Errorf("a link needs two ends, as in between: [a, b]")
	}
	var ends [2]ID
	for i, n := range names {
		if ends[i], err = r.resolveNode(n); err != nil {
			return err
		}
	}
	if ends[0] == ends[1] {
		return item.Errorf("the link joins %s to itself", names[0])
	}
	name := ""
	if n := given["name"]; n != nil {
		if err := r.checkName(n); err != nil {
			return err
		}
		name = n.Value
	}
	f, err := r.usual[Link].with(given)
	if err != nil {
		return err
	}
	km, err := readLength(given)
	if err != nil {
		return err
	}
	r.addLink(name, ends, f, km)
	return nil
}

// readLength returns the length of a link in kilometres, or nil if none is given.
func readLength(given fields) (*float64, error) {
	if given["km"] == nil {
		return nil, nil
	}
	km, err := readAmount(given["km"])
	return &km, err
}

// addLink adds a link. Its ends give it a name and a length, where it has none.
func (r *reader) addLink(name string, ends [2]ID, f figures, km *float64) {
	if name == "" {
		base := r.linkName(ends[0], ends[1])
		for name = base; r.taken(name); name = base + "#" + strconv.Itoa(r.parallel[base]+1) {
			r.parallel[base]++
		}
	}
	link := f.component(Link)
	link.Name, link.Ends = name, ends
	if km != nil {
		link.KM = *km
	}
	if a, b := r.Components[ends[0]].Place, r.Components[ends[1]].Place; km == nil && a != nil && b != nil {
		km = new(topology.Place(*a).Distance(topology.Place(*b)))
	}
	if km != nil {
		link.Failure = f.overLength(*km)
	}
	r.add(link, statement{})
}

// readPlace reads a latitude and a longitude, if they are given.
func readPlace(given fields) (*Location, error) {
	var degrees [2]float64
	nodes := [2]*yamldoc.Node{given["latitude"], given["longitude"]}
	for i, limit := range [2]float64{90, 180} {
		if nodes[i] == nil {
			continue
		}
		if nodes[1-i] == nil {
			return nil, nodes[i].Errorf("give both latitude and longitude")
		}
		var ok bool
		if degrees[i], ok = input.Number(nodes[i].Value); !ok || math.Abs(degrees[i]) > limit {
			return nil, nodes[i].Errorf("expected degrees from -%g to %[1]g, found %s", limit, nodes[i])
		}
	}
	if nodes[0] == nil {
		return nil, nil
	}
	return &Location{degrees[0], degrees[1]}, nil
}
