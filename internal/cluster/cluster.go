// Package cluster makes a model from what operators already have: a cluster's
// configuration, an inventory of machines, or a list of sites.
//
// The model is written as a file for people to edit, and read back from that text. So a
// configuration that is evaluated directly gives the same figures as its unedited model.
package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"unicode/utf8"

	"quorate/export"
	"quorate/internal/read/input"
	"quorate/internal/read/inventory"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// A Cluster is what is known of a cluster before anyone has edited its model.
type Cluster struct {
	// Config is the configuration that was read, if any, and ConfigName the name of its file.
	Config     *export.Config
	ConfigName string

	sources  []string // the names of the files
	servers  []server
	hasVotes bool
	target   string
	options  map[string]string
	notes    []string // what had to be decided in reading the files
	logged   bool     // whether any server has figures from a log
}

type server struct {
	name, site string
	votes      int64
	role       netsim.Role
	device     bool // whether it is the host of a quorum device
	figures    figures
}

// A File is a configuration or an inventory.
type File struct {
	Name string
	Data []byte
}

// Options say what the files do not.
type Options struct {
	// Sites lists sites with their servers, as in "fra=3,ams=2" or "fra=a,b,ams=c".
	Sites string
	// Group chooses the servers from an inventory: a group of Ansible, or a role of Kubernetes.
	Group string
	// Target is the product, for a cluster that has no configuration.
	Target string
	// Servers names the servers, if no file does.
	Servers []string
}

// Recognize says what data is, as in "a corosync.conf", or returns "" if it is neither
// a configuration nor an inventory.
func Recognize(data []byte) string {
	if form := inventory.Recognize(data); form != "" {
		return form
	}
	switch form := export.Recognize(data); form {
	case "":
		return ""
	case "zoo.cfg", "corosync.conf":
		return "a " + form
	default:
		return "the output of " + form
	}
}

// Read returns the cluster that one configuration or inventory describes.
func Read(name string, data []byte) (*Cluster, error) { return New([]File{{name, data}}, Options{}) }

// New joins at most one configuration and one inventory. The configuration gives the
// servers with their votes and roles, and the inventory then gives only their sites.
func New(files []File, options Options) (*Cluster, error) {
	c := &Cluster{target: options.Target}
	var machines *inventory.Inventory
	var machinesName string
	for _, f := range files {
		var err error
		switch isInventory := inventory.Recognize(f.Data) != ""; {
		case isInventory && machines == nil:
			machinesName = f.Name
			machines, err = inventory.Read(f.Name, f.Data)
		case !isInventory && c.Config == nil:
			err = c.readConfig(f)
		default:
			err = input.Errorf(f.Name, 0, "this is %s, and there is one file of that kind already; give one configuration and one inventory at most", Recognize(f.Data))
		}
		if err != nil {
			return nil, err
		}
		c.sources = append(c.sources, f.Name)
	}
	if err := c.chooseServers(machinesName, machines, options); err != nil {
		return nil, err
	}
	if options.Sites != "" {
		if err := c.assignSites(options.Sites, len(files) == 0); err != nil {
			return nil, err
		}
	}
	if len(c.servers) == 0 {
		return nil, input.Invalidf("there are no servers; give a file, or cluster.Options.Sites")
	}
	for _, s := range c.servers {
		// YAML has no way to write such bytes, and would read their escapes as other letters.
		for _, name := range []string{s.name, s.site} {
			if !utf8.ValidString(name) {
				return nil, input.Invalidf("the name %.60q is not UTF-8 text", name)
			}
		}
	}
	c.completeSites()
	_, err := c.Model()
	return c, err
}

func (c *Cluster) readConfig(f File) (err error) {
	if c.Config, err = export.ReadConfig(f.Name, f.Data); err != nil {
		return err
	}
	if c.target != "" && c.target != string(c.Config.Target) {
		return input.Errorf(f.Name, 0, "this is a configuration of %s, and cluster.Options.Target is %s", c.Config.Target, c.target)
	}
	c.ConfigName, c.target, c.hasVotes = f.Name, string(c.Config.Target), true
	c.notes = append(c.notes, c.Config.Warnings...)
	for _, m := range c.Config.Members() {
		c.servers = append(c.servers, server{name: m.Name, site: m.Site, votes: m.Votes, role: m.Role})
		if address, err := netip.ParseAddr(m.Name); err == nil && address.IsUnspecified() {
			c.note("%s: %q stands for the server that the file is from, so no log or inventory will match it", f.Name, m.Name)
		}
	}
	rule, err := c.Config.Rule(c.Servers())
	if err != nil {
		return err
	}
	if d := rule.Corosync.Device; d != nil && d.Votes == defaultVotes(d.Algorithm, len(c.servers)) {
		d.Votes = 0 // so that the algorithm can be edited alone
	}
	c.addDeviceHost(rule.Corosync.Device)
	c.options = rule.Options()
	return nil
}

// defaultVotes returns the votes that a quorum device has unless they are stated.
func defaultVotes(algorithm rules.Algorithm, nodes int) int64 {
	if algorithm == rules.LMS {
		return int64(nodes - 1)
	}
	return 1
}

// addDeviceHost adds the host of a quorum device, which is no member but can fail.
func (c *Cluster) addDeviceHost(device *rules.Device) {
	if device == nil {
		return
	}
	if slices.Contains(c.Servers(), device.Host) {
		c.note("the quorum device runs on the node %q, and is taken to be on a machine of its own; the figures are too good", device.Host)
		device.Host = ""
	}
	device.Host = c.freeName(cmp.Or(device.Host, "qdevice"))
	c.servers = append(c.servers, server{name: device.Host, role: netsim.Witness, device: true})
}

// freeName returns a name that no server has.
func (c *Cluster) freeName(name string) string {
	for slices.Contains(c.Servers(), name) {
		name += "_"
	}
	return name
}

func (c *Cluster) note(format string, args ...any) {
	c.notes = append(c.notes, fmt.Sprintf(format, args...))
}

// Servers returns the names of the servers.
func (c *Cluster) Servers() []string {
	names := make([]string, len(c.servers))
	for i, s := range c.servers {
		names[i] = s.name
	}
	return names
}

// Notes returns what a user should check in the model: what had to be decided, and what
// is wrong with the configuration.
func (c *Cluster) Notes() []string { return slices.Clone(c.notes) }

// Assumptions is [Cluster.Notes] for a user who has not seen the model. It adds what is
// assumed of the network. The model has a warning of its own about its figures.
func (c *Cluster) Assumptions() []string {
	network := "names no sites, so only servers are taken to fail, and never the network"
	if c.hasSites() {
		network = "names no links, so every two sites are taken to have one"
	}
	return append(c.Notes(), fmt.Sprintf("%s %s; quorate init writes this model for you to edit", cmp.Or(c.sources...), network))
}

// Model returns the model that [Cluster.Text] states.
func (c *Cluster) Model() (*netsim.Model, error) {
	m, err := netsim.ReadModel("", c.Text(""))
	if fault, ok := errors.AsType[*quorum.InputError](err); ok {
		// The line is one of the text, which the user has not seen.
		return nil, input.Errorf(cmp.Or(c.sources...), 0, "%w", fault.Cause)
	}
	return m, err
}
