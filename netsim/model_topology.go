package netsim

import (
	"os"
	"path/filepath"
	"slices"

	"quorate/internal/read/input"
	"quorate/internal/read/topology"
	"quorate/internal/read/yamldoc"
)

// Files returns the paths of the other files that the model names: its topology, its
// round trips and its cluster's configuration, if that is there. A nil model has none.
func (m *Model) Files() []string {
	if m == nil {
		return nil
	}
	files := []string{m.Topology}
	if _, err := os.Stat(m.Config); err == nil { // only some commands need it
		files = append(files, m.Config)
	}
	if m.Latency != nil {
		files = append(files, m.Latency.File)
	}
	return slices.DeleteFunc(files, func(path string) bool { return path == "" })
}

// topologyWarnings returns what a user should know about how the topology was read.
func (m *Model) topologyWarnings() []string {
	if m.graph == nil {
		return nil
	}
	return m.graph.Warnings
}

// TopologySummary says in a few words how the model's topology was read, as in "net.gml read
// as GML (11 nodes, 14 links)". It is empty if there is none.
func (m *Model) TopologySummary() string {
	if m == nil || m.graph == nil {
		return ""
	}
	return input.Printable(filepath.Base(m.Topology)) + " read as " + m.graph.Describe()
}

// readTopology adds the routers and links of the topology file, if there is one.
func (r *reader) readTopology() error {
	section := r.sections["topology"]
	if section == nil {
		return nil
	}
	given := fields{"file": section}
	var err error
	if section.Kind != yamldoc.Scalar {
		if given, err = section.Fields(topologyKeys...); err != nil {
			return err
		}
	}
	if given["file"] == nil {
		return section.Errorf("name the topology's file")
	}
	if err := r.openTopology(given["file"]); err != nil {
		return err
	}
	names, err := r.readAttributeNames(given["attributes"])
	if err != nil {
		return err
	}
	nodes, err := r.addNodes(names)
	if err != nil {
		return err
	}
	err = r.addTopologyLinks(nodes, names)
	r.graph.WarnOfUnread()
	return err
}

func (r *reader) openTopology(file *yamldoc.Node) error {
	path, err := file.Text()
	if err != nil {
		return err
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(file.File), path)
	}
	// Reading a pipe or a device might never end.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return file.Errorf("the topology %q is not a regular file", path)
	}
	data, err := input.ReadFile(path)
	if err != nil {
		return file.Errorf("cannot read the topology: %s", input.Printable(err.Error()))
	}
	r.Topology = path
	r.graph, err = topology.Read(path, data)
	return err
}

// readAttributeNames returns, for each figure, the attribute that holds it.
func (r *reader) readAttributeNames(n *yamldoc.Node) (map[string]string, error) {
	given, err := n.Fields(attributeKeys...)
	if err != nil {
		return nil, err
	}
	names := map[string]string{}
	for _, key := range attributeKeys {
		names[key] = key
		if name := given[key]; name != nil {
			if !r.graph.Has(name.Value) {
				return nil, name.Errorf("no node or link of the topology has the attribute %s", name)
			}
			names[key] = name.Value
		}
	}
	return names, nil
}

// attributeFields presents attributes as if they stood in the model, so that the same
// code reads them.
func (r *reader) attributeFields(attributes topology.Attributes, line int, names map[string]string) fields {
	given := fields{}
	for key, name := range names {
		read := r.graph.Time
		if key == "availability" {
			read = r.graph.Share
		}
		if key == "km" { // which only a link has
			continue
		}
		if value, ok := read(attributes, name); ok {
			given[key] = &yamldoc.Node{File: r.Topology, Line: line, Kind: yamldoc.Scalar, Value: value}
		}
	}
	return given
}

// addNodes makes each node a component, and returns them.
func (r *reader) addNodes(attributeNames map[string]string) ([]ID, error) {
	r.nodeNames = r.graph.Names()
	declared, err := r.declaredNodes()
	if err != nil {
		return nil, err
	}
	ids := make([]ID, len(r.graph.Nodes))
	for i, node := range r.graph.Nodes {
		id, exists := declared[i]
		if !exists {
			name := input.Printable(r.nodeNames[i])
			if r.taken(name) {
				name = freeName(name+"#"+input.Printable(node.ID), r.taken)
			}
			id = r.add(Component{Name: name, Kind: Router}, statement{})
		}
		c := &r.Components[id]
		f, err := r.usual[c.Kind].with(r.attributeFields(node.Attributes, node.Line, attributeNames))
		if err == nil {
			f, err = f.with(r.stated[id].fields)
		}
		if err != nil {
			return nil, err
		}
		c.Failure = f.Failure
		if c.Place == nil && node.Place != nil {
			c.Place = new(Location(*node.Place))
		}
		ids[i], r.nodeNames[i] = id, c.Name
	}
	return ids, nil
}

// declaredNodes returns the nodes that the model itself describes: as a router with a
// node's label or id, or as a server with a node's name and nothing to attach to.
func (r *reader) declaredNodes() (map[int]ID, error) {
	declared := map[int]ID{}
	for id, c := range r.Components {
		if c.Kind == Server && r.stated[id].fields["attach"] != nil {
			continue
		}
		node, err := r.findNode(c.Name)
		if err != nil {
			return nil, input.Errorf(r.file, r.stated[id].line, "%w", err)
		}
		// Servers are often numbered, so for them a labelled node's id does not count.
		if node < 0 || c.Kind == Server && c.Name != r.nodeNames[node] {
			continue
		}
		if other, taken := declared[node]; taken {
			return nil, input.Errorf(r.file, r.stated[id].line, "%q and %q are the same node of the topology", r.Components[other].Name, c.Name)
		}
		declared[node] = ID(id)
	}
	return declared, nil
}

func (r *reader) addTopologyLinks(nodes []ID, attributeNames map[string]string) error {
	warned := false
	for _, link := range r.graph.Links {
		given := r.attributeFields(link.Attributes, link.Line, attributeNames)
		f, err := r.usual[Link].with(given)
		if err != nil {
			return err
		}
		km, err := r.graph.Length(link, attributeNames["km"])
		if err != nil {
			// The length changes an availability only through cable cuts.
			if err = input.Errorf(r.Topology, link.Line, "%w", err); f.cuts > 0 {
				return err
			}
			if !warned {
				r.graph.Warnings, warned = append(r.graph.Warnings, "a length was not read: "+err.Error()), true
			}
		}
		if km != nil {
			*km = min(*km, largestAmount)
		}
		r.addLink("", [2]ID{nodes[link.Ends[0]], nodes[link.Ends[1]]}, f, km)
	}
	return nil
}
