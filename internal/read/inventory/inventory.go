// Package inventory reads lists of machines: an Ansible inventory in INI, YAML or JSON,
// and the nodes that kubectl prints. It finds the hosts, their groups and their sites.
package inventory

import (
	"maps"
	"math/big"
	"slices"

	"quorate/internal/read/input"
)

// The forms of inventory, as messages name them.
const (
	Ansible    = "an Ansible inventory"
	Kubernetes = "a list of Kubernetes nodes"
)

// The limits on an inventory.
const (
	MaxBytes  = 64 << 20 // of Kubernetes' JSON; YAML and INI may have yamldoc.MaxBytes
	MaxHosts  = 10_000
	MaxGroups = 2_000
	// maxListings bounds the work of ranges that are listed again and again.
	maxListings = 500_000
)

// everyHost is the group that Ansible puts all hosts in.
const everyHost = "all"

// An Inventory is a list of hosts.
type Inventory struct {
	Form  string
	Hosts []Host // in the order of the file

	name     string
	index    map[string]int // of each host's name
	groups   map[string]*group
	listings int
}

// A Host is one machine.
type Host struct {
	Name      string
	Addresses []string // that others may know it by

	vars variables
}

// variables holds the values of the variables that can name a site.
type variables map[string]string

type group struct {
	name     string
	line     int
	hosts    big.Int // a bit for each host; after resolve, those of its children too
	children []*group
	vars     variables
	depth    int // the longest chain of parents
}

// Recognize returns the form of an inventory, or "" if data is none.
func Recognize(data []byte) string {
	form, _ := readerOf(data)
	return form
}

func readerOf(data []byte) (form string, read func(inv *Inventory, text string) error) {
	if len(data) > MaxBytes {
		data = data[:headSize] // enough to name it in the message about its size
	}
	text, err := input.Text("", data)
	switch {
	case err != nil:
		return "", nil
	case isKubernetes(text):
		return Kubernetes, (*Inventory).readKubernetes
	case nodeTable.MatchString(head(text)):
		return Kubernetes, (*Inventory).refuseNodeTable
	case isAnsibleINI(text):
		return Ansible, (*Inventory).readINI
	case isAnsibleYAML(text):
		return Ansible, (*Inventory).readYAML
	}
	return "", nil
}

// headSize is how much of a file decides whether it is an inventory.
const headSize = 64 << 10

func head(text string) string { return text[:min(len(text), headSize)] }

// Read reads any form that [Recognize] knows. The name is for messages.
func Read(name string, data []byte) (*Inventory, error) {
	if len(data) > MaxBytes {
		return nil, input.Errorf(name, 0, "the file is over the limit of %d MB for an inventory", MaxBytes>>20)
	}
	text, err := input.Text(name, data)
	if err != nil {
		return nil, err
	}
	form, read := readerOf(data)
	if read == nil {
		return nil, input.Errorf(name, 0, "this is neither %s nor %s", Ansible, Kubernetes)
	}
	inv := &Inventory{Form: form, name: name, index: map[string]int{}, groups: map[string]*group{everyHost: {name: everyHost}}}
	if err := read(inv, text); err != nil {
		return nil, err
	}
	if len(inv.Hosts) == 0 {
		return nil, input.Errorf(name, 0, "this is %s, but it has no hosts", form)
	}
	return inv, inv.resolve()
}

// group returns the group of a name, and makes it if it is new.
func (inv *Inventory) group(name string, line int) (*group, error) {
	if inv.groups[name] == nil {
		if len(inv.groups) > MaxGroups {
			return nil, input.Errorf(inv.name, line, "there are over %d groups", MaxGroups)
		}
		inv.groups[name] = &group{name: name, line: line}
	}
	return inv.groups[name], nil
}

// list puts a host in a group, and makes the host if it is new.
func (inv *Inventory) list(g *group, name string, line int) (*Host, error) {
	i, known := inv.index[name]
	if inv.listings++; inv.listings > maxListings || !known && len(inv.Hosts) == MaxHosts {
		return nil, input.Errorf(inv.name, line, "there are over %d hosts, or over %d listings of hosts in groups", MaxHosts, maxListings)
	}
	if !known {
		i, inv.index[name] = len(inv.Hosts), len(inv.Hosts)
		inv.Hosts = append(inv.Hosts, Host{Name: name})
	}
	g.hosts.SetBit(&g.hosts, i, 1)
	return &inv.Hosts[i], nil
}

// resolve gives each group the hosts of its descendants, and its depth. It visits the
// groups in topological order (Kahn's algorithm), which also finds cycles.
func (inv *Inventory) resolve() error {
	all, parents := inv.groups[everyHost], map[*group]int{}
	for _, g := range inv.groups {
		for _, child := range g.children {
			parents[child]++
		}
	}
	for _, name := range inv.Groups() {
		if g := inv.groups[name]; g != all && parents[g] == 0 {
			all.children, parents[g] = append(all.children, g), 1
		}
	}
	var order []*group
	if parents[all] == 0 {
		order = append(order, all)
	}
	for i := 0; i < len(order); i++ {
		for _, child := range order[i].children {
			child.depth = max(child.depth, order[i].depth+1)
			if parents[child]--; parents[child] == 0 {
				order = append(order, child)
			}
		}
	}
	for _, name := range inv.Groups() {
		if g := inv.groups[name]; parents[g] > 0 {
			return input.Errorf(inv.name, g.line, "the groups above %.60q are children of each other", name)
		}
	}
	for _, g := range slices.Backward(order) {
		for _, child := range g.children {
			g.hosts.Or(&g.hosts, &child.hosts)
		}
	}
	return nil
}

// Groups returns the names of the groups, sorted. Those of Kubernetes are the nodes' roles.
func (inv *Inventory) Groups() []string { return slices.Sorted(maps.Keys(inv.groups)) }

// Group returns the indexes of the hosts in a group, which may be "all".
func (inv *Inventory) Group(name string) ([]int, error) {
	g := inv.groups[name]
	if g == nil {
		return nil, input.Errorf(inv.name, 0, "there is no group %.60q among %s%s", name, input.List(inv.Groups()), input.Suggest(name, inv.Groups()))
	}
	var hosts []int
	for i := range inv.Hosts {
		if g.has(i) {
			hosts = append(hosts, i)
		}
	}
	if hosts == nil {
		return nil, input.Errorf(inv.name, g.line, "the group %.60q has no hosts", name)
	}
	return hosts, nil
}

func (g *group) has(host int) bool { return g.hosts.Bit(host) == 1 }
