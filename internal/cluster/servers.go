package cluster

import (
	"slices"

	"quorate/internal/read/input"
	"quorate/internal/read/inventory"
	"quorate/quorum"
)

// chooseServers takes the servers from the inventory or the options, unless a
// configuration has given them, and their sites from the inventory, which may be nil.
func (c *Cluster) chooseServers(name string, machines *inventory.Inventory, options Options) error {
	switch {
	case options.Group != "" && (machines == nil || c.Config != nil):
		return input.Invalidf("cluster.Options.Group chooses the servers from an inventory, and goes with no configuration")
	case machines == nil && c.Config == nil:
		for _, name := range options.Servers {
			c.servers = append(c.servers, server{name: name})
		}
		return nil
	case machines == nil:
		return nil
	case c.Config != nil:
		return c.locateMembers(name, machines)
	}
	hosts, err := c.chooseHosts(name, machines, options.Group)
	if err != nil {
		return err
	}
	var servers []int
	for i, host := range hosts {
		c.servers, servers = append(c.servers, server{name: machines.Hosts[host].Name}), append(servers, i)
	}
	c.takeSites(name, machines, hosts, servers)
	return nil
}

// chooseHosts returns the hosts of a group. The default is the group that has the product's
// name, else on Kubernetes the control plane, since that is where the quorum is, else all.
func (c *Cluster) chooseHosts(name string, machines *inventory.Inventory, group string) ([]int, error) {
	groups := slices.DeleteFunc(machines.Groups(), func(g string) bool {
		_, err := machines.Group(g)
		return err != nil // it is empty
	})
	chosen := group != ""
	switch {
	case chosen:
	case slices.Contains(groups, c.target):
		group = c.target
	case machines.Form == inventory.Kubernetes && slices.Contains(groups, inventory.ControlPlane):
		group = inventory.ControlPlane
	default:
		group = "all"
	}
	hosts, err := machines.Group(group)
	others := input.List(groups)
	switch {
	case err != nil:
		return nil, err
	case len(hosts) > quorum.MaxServers:
		return nil, input.Errorf(name, 0, "the group %q has %d hosts, and the limit is %d; quorate init --group takes one of %s", group, len(hosts), quorum.MaxServers, others)
	case chosen:
	case len(hosts) < len(machines.Hosts):
		c.note("%s: the servers are the group %q, %d of %d machines; quorate init --group takes one of %s", name, group, len(hosts), len(machines.Hosts), others)
	case machines.Form == inventory.Ansible && len(groups) > 2:
		c.note("%s: all %d hosts are taken for servers of one cluster; quorate init --group takes one of %s", name, len(hosts), others)
	}
	return hosts, nil
}

// locateMembers finds the members of the configuration in the inventory, by name or address.
func (c *Cluster) locateMembers(name string, machines *inventory.Inventory) error {
	var names, addresses []string
	var hostAt []int // of each address
	for i, host := range machines.Hosts {
		names = append(names, host.Name)
		for _, address := range slices.Compact(slices.Sorted(slices.Values(host.Addresses))) {
			addresses, hostAt = append(addresses, address), append(hostAt, i)
		}
	}
	var hosts, servers []int
	for i, s := range c.servers {
		if host := input.MatchHost(s.name, names); host >= 0 {
			hosts, servers = append(hosts, host), append(servers, i)
		} else if address := input.MatchHost(s.name, addresses); address >= 0 {
			hosts, servers = append(hosts, hostAt[address]), append(servers, i)
		}
	}
	if hosts == nil {
		return input.Errorf(name, 0, "none of the cluster's servers (%s) is here, by name or address", input.List(c.Servers()))
	}
	c.takeSites(name, machines, hosts, servers)
	return nil
}

// takeSites gives each of the servers the site of the host at the same index.
func (c *Cluster) takeSites(name string, machines *inventory.Inventory, hosts, servers []int) {
	sites, basis := machines.Sites(hosts)
	if sites == nil {
		if c.Config != nil {
			c.note("%s does not tell the servers' sites; give them with cluster.Options.Sites", name)
		}
		return
	}
	for i, site := range sites {
		c.servers[servers[i]].site = site
	}
	c.note("%s: the sites are taken from %s", name, basis)
}
