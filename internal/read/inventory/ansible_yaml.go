package inventory

import (
	"slices"
	"strings"

	"quorate/internal/read/yamldoc"
)

var groupKeys = []string{"hosts", "children", "vars"}

// metaKey holds the hosts' variables in the JSON of "ansible-inventory --list".
const metaKey = "_meta"

// isAnsibleYAML reports whether a document is a map of groups, of which one has hosts or
// children. A model is not, since its servers are no group.
func isAnsibleYAML(text string) bool {
	if !strings.Contains(head(text), "hosts") && !strings.Contains(head(text), "children") && !strings.Contains(head(text), metaKey) || len(text) > yamldoc.MaxBytes {
		return false
	}
	root, err := yamldoc.Parse("", []byte(text))
	if err != nil {
		return false
	}
	entries, _ := root.Entries() // a list has none
	found := false
	for _, e := range entries {
		keys, _ := e.Value.Entries()
		isGroup := slices.ContainsFunc(keys, func(k yamldoc.Entry) bool {
			return (k.Key.Value == "hosts" || k.Key.Value == "children") && !k.Value.Empty() && !listsRecords(k.Value)
		})
		if !isGroup && slices.Contains([]string{"servers", "sites"}, strings.ToLower(e.Key.Value)) {
			return false
		}
		found = found || isGroup
	}
	return found
}

// listsRecords tells the hosts of a monitoring system, which are a list of objects.
func listsRecords(n *yamldoc.Node) bool {
	items, _ := n.Items()
	return len(items) > 0 && items[0] != nil && items[0].Kind == yamldoc.Map
}

func (inv *Inventory) readYAML(text string) error {
	root, err := yamldoc.Parse(inv.name, []byte(text))
	if err != nil {
		return err
	}
	entries, err := root.Entries()
	if err != nil {
		return err
	}
	var meta *yamldoc.Node
	for _, e := range entries {
		if e.Key.Value == metaKey {
			meta = e.Value
		} else if _, err := inv.readGroup(e); err != nil {
			return err
		}
	}
	sections, _ := meta.Entries() // it is Ansible's own output
	for _, section := range sections {
		hosts, _ := section.Value.Entries()
		for _, e := range hosts {
			if i, listed := inv.index[e.Key.Value]; listed && section.Key.Value == "hostvars" {
				inv.Hosts[i].setVariables(scalars(e.Value))
			}
		}
	}
	return nil
}

func (inv *Inventory) readGroup(e yamldoc.Entry) (*group, error) {
	g, err := inv.group(e.Key.Value, e.Key.Line)
	if err != nil {
		return nil, err
	}
	fields, err := e.Value.Fields(groupKeys...)
	if err != nil {
		return nil, err
	}
	for key, value := range scalars(fields["vars"]) {
		g.vars.set(key, value)
	}
	hosts, err := named(fields["hosts"])
	for i := 0; err == nil && i < len(hosts); i++ {
		if _, err = hosts[i].Value.Entries(); err == nil {
			err = inv.listPattern(g, hosts[i].Key.Value, scalars(hosts[i].Value), hosts[i].Key.Line)
		}
	}
	if err != nil {
		return nil, err
	}
	children, err := named(fields["children"])
	for i := 0; err == nil && i < len(children); i++ {
		var child *group
		child, err = inv.readGroup(children[i])
		g.children = append(g.children, child)
	}
	return g, err
}

// named returns the entries of a map by name, of a list of names, or of one name.
func named(n *yamldoc.Node) ([]yamldoc.Entry, error) {
	if n.Empty() || n.Kind == yamldoc.Map {
		return n.Entries()
	}
	var entries []yamldoc.Entry
	for _, item := range n.OneOrMore() {
		name, err := item.Text()
		if err != nil {
			return nil, err
		}
		if len(strings.Fields(name)) != 1 {
			return nil, item.Errorf("expected one name, found %s; each name needs a colon after it", item)
		}
		entries = append(entries, yamldoc.Entry{Key: item})
	}
	return entries, nil
}

// scalars returns the variables of a map that have a single value.
func scalars(n *yamldoc.Node) map[string]string {
	entries, _ := n.Entries() // what is no map has no variables
	vars := make(map[string]string, len(entries))
	for _, e := range entries {
		if !e.Value.Empty() && e.Value.Kind == yamldoc.Scalar {
			vars[e.Key.Value] = e.Value.Value
		}
	}
	return vars
}
