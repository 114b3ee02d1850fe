package inventory

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"quorate/internal/read/input"
)

// siteVariables can name a host's site, with the likeliest first.
var siteVariables = []string{"site", "datacenter", "dc", "zone", "availability_zone", "az", "location", "region", "rack"}

// set keeps a variable if it can name a site. A template has no value until Ansible runs.
func (v *variables) set(key, value string) {
	if !slices.Contains(siteVariables, key) || strings.Contains(value, "{{") {
		return
	}
	if *v == nil {
		*v = variables{}
	}
	(*v)[key] = value
}

// functionName matches the names of groups that say what hosts do, and not where they are.
var functionName = regexp.MustCompile(`(?i)(^|[^a-z])(ungrouped|(web|db|app|mail|dns|database)(server)?|master|primar(y|ie)|secondar(y|ie)|replica|slave|` +
	`standby|leader|follower|worker|control|plane|arbiter|witness|observer|qdevice|qnetd|prox(y|ie)|haproxy|lb|loadbalancer|cache|monitoring|backup|client|` +
	`etcd|zookeeper|zk|kafka|mongo(d|db)?|galera|mysql|mariadb|postgres(ql)?|redis|consul|ceph|prod(uction)?|staging|dev|test)s?\d*$`)

// Sites returns the site of each of the given hosts, which is "" where none is known,
// and says how they were found. It returns nil if the inventory does not tell sites.
//
// A variable such as site or datacenter decides. Failing that, the sites are the children
// of one group, if they are the only ones that divide the hosts among them.
func (inv *Inventory) Sites(hosts []int) (sites []string, basis string) {
	var same []string // the first variable on which all hosts agree, in case no other tells them apart
	var sameBasis string
	for _, key := range siteVariables {
		sites, basis := inv.valuesOf(key, hosts), fmt.Sprintf("the variable %q", key)
		if inv.Form == Kubernetes {
			basis = "the nodes' " + key + " labels"
		}
		switch distinct := slices.Compact(slices.Clone(sites)); {
		case len(distinct) > 1:
			return sites, basis
		case same == nil && len(distinct) == 1 && distinct[0] != "":
			same, sameBasis = sites, basis
		}
	}
	if same != nil || inv.Form == Kubernetes {
		return same, sameBasis
	}
	return inv.sitesFromGroups(hosts)
}

// valuesOf returns a variable's value on each host. As in Ansible, a host's own value
// overrides its groups', a child's its parent's, and among equals the later name wins.
func (inv *Inventory) valuesOf(key string, hosts []int) []string {
	groups := slices.SortedFunc(maps.Values(inv.groups), func(a, b *group) int {
		return cmp.Or(cmp.Compare(a.depth, b.depth), cmp.Compare(a.name, b.name))
	})
	values := make([]string, len(hosts))
	for i, host := range hosts {
		for _, g := range groups {
			if g.has(host) {
				values[i] = cmp.Or(g.vars[key], values[i])
			}
		}
		values[i] = cmp.Or(inv.Hosts[host].vars[key], values[i])
	}
	return values
}

func (inv *Inventory) sitesFromGroups(hosts []int) (sites []string, basis string) {
	for _, name := range inv.Groups() {
		switch found := inv.groups[name].divide(hosts); {
		case found == nil:
		case slices.Contains(siteVariables, strings.TrimSuffix(strings.ToLower(name), "s")):
			return found, fmt.Sprintf("the groups in %q", name)
		case sites != nil && !slices.Equal(sites, found):
			basis = "" // two divisions disagree, and only a parent called "sites" can settle that
		case sites == nil:
			sites, basis = found, "the groups "+input.List(slices.Compact(slices.Sorted(slices.Values(found))))
		}
	}
	if basis == "" {
		return nil, ""
	}
	return sites, basis
}

// divide returns the child of g that each host is in, or nil unless that is exactly one.
// Children that hold all the hosts do not count. Nor do those that are named after a
// function. At the top their own children do, as where "prod" holds "east" and "test" "west".
func (g *group) divide(hosts []int) []string {
	homes, children := make([]string, len(hosts)), slices.Clone(g.children)
	for _, child := range g.children {
		if g.name == everyHost && functionName.MatchString(child.name) {
			children = append(children, child.children...)
		}
	}
	for _, child := range children {
		if !slices.ContainsFunc(hosts, child.has) || !slices.ContainsFunc(hosts, func(h int) bool { return !child.has(h) }) || functionName.MatchString(child.name) {
			continue
		}
		for i, host := range hosts {
			if !child.has(host) {
				continue
			}
			if homes[i] != "" && homes[i] != child.name {
				return nil
			}
			homes[i] = child.name
		}
	}
	if slices.Contains(homes, "") {
		return nil
	}
	return homes
}
