package netsim

import (
	"slices"
	"strconv"
	"strings"

	"quorate/internal/read/input"
	"quorate/internal/read/yamldoc"
	"quorate/quorum"
)

// mostSites keeps the links between every two sites to about thirty thousand.
const mostSites = 256

// A siteEntry is a site as the file states it.
type siteEntry struct {
	name    *yamldoc.Node
	fields  fields
	servers []*yamldoc.Node
}

// readSiteEntries reads the section of sites, each of which is a list of servers, a
// number of them, or a map with either under "servers".
func (r *reader) readSiteEntries() error {
	entries, err := r.sections["sites"].Entries()
	if err != nil {
		return err
	}
	if len(entries) > mostSites {
		return entries[mostSites].Key.Errorf("the model has %d sites; the limit is %d", len(entries), mostSites)
	}
	for _, e := range entries {
		site := siteEntry{name: e.Key, fields: fields{"servers": e.Value}}
		if e.Value != nil && e.Value.Kind == yamldoc.Map {
			if site.fields, err = e.Value.Fields(siteKeys...); err != nil {
				return err
			}
		}
		if site.servers, err = siteServers(e.Key, site.fields["servers"]); err != nil {
			return err
		}
		r.sites = append(r.sites, site)
	}
	return nil
}

// siteServers returns the names of a site's servers. A number n stands for the site's
// name followed by 1 to n.
func siteServers(site, n *yamldoc.Node) ([]*yamldoc.Node, error) {
	if n == nil || n.Kind != yamldoc.Scalar {
		return n.OneOrMore(), nil
	}
	if _, isNumber := input.Number(n.Value); !isNumber {
		// Without brackets, YAML takes "a, b" or "3 servers" for one name.
		if strings.ContainsAny(n.Value, ",; ") {
			return nil, n.Errorf("a site takes a number of servers, or their names in brackets, as in [a, b]; found %s", n)
		}
		return n.OneOrMore(), nil
	}
	count, err := n.Int()
	if err != nil || count < 0 || count > quorum.MaxServers {
		return nil, n.Errorf("a site takes a list of servers, or a number of them from 0 to %d; found %s", quorum.MaxServers, n)
	}
	var names []*yamldoc.Node
	for i := range count {
		name := *n
		name.Value = site.Value + strconv.FormatInt(i+1, 10)
		names = append(names, &name)
	}
	return names, nil
}

// housedFirst returns the entries of all servers: those of the sites, with what the
// section of servers says of them, and then the rest of that section.
func (r *reader) housedFirst(described []yamldoc.Entry) ([]yamldoc.Entry, error) {
	var entries []yamldoc.Entry
	homes := map[string]*yamldoc.Node{}
	for _, site := range r.sites {
		for _, name := range site.servers {
			if err := r.checkName(name); err != nil {
				return nil, err
			}
			if home := homes[name.Value]; home != nil {
				return nil, name.Errorf("the server %s is in the site %s already", name, home)
			}
			if homes[name.Value] = site.name; len(homes) > quorum.MaxServers {
				return nil, name.Errorf("%s makes %d servers; the limit is %d", name, len(homes), quorum.MaxServers)
			}
			entry := yamldoc.Entry{Key: name}
			if i := slices.IndexFunc(described, func(e yamldoc.Entry) bool { return sameName(e.Key.Value, name.Value) }); i >= 0 {
				entry.Value, described = described[i].Value, slices.Delete(slices.Clone(described), i, i+1)
			}
			entries = append(entries, entry)
		}
	}
	return append(entries, described...), nil
}

func (r *reader) declareSites() error {
	for _, site := range r.sites {
		id, err := r.declareOne(site.name, Domain, r.usualOfSite, site.fields)
		if err != nil {
			return err
		}
		r.Components[id].Site = true
		for _, name := range site.servers {
			r.Components[id].Members = append(r.Components[id].Members, r.ids[name.Value])
		}
	}
	return nil
}

// linkSites gives every two sites a link, unless the stated links join some of them.
func (r *reader) linkSites() error {
	sites := r.Sites()
	if sites == nil {
		return nil
	}
	if err := r.checkLooseServers(sites); err != nil {
		return err
	}
	if !r.perfect() {
		g := r.Graph()
		c, parts := newConnectivity(g.Components), map[int32]bool{}
		for _, site := range sites {
			parts[c.forest.PartOf(int32(g.Node(site.ID)))] = true
		}
		if len(parts) < len(sites) {
			return nil
		}
	}
	for i, a := range sites {
		for _, b := range sites[i+1:] {
			r.addLink("", [2]ID{a.ID, b.ID}, r.usual[Link], nil)
		}
	}
	return nil
}

// checkLooseServers refuses a server that is in no site and has no link. Most likely
// its name is that of a site's server, misspelled.
func (r *reader) checkLooseServers(sites []Site) error {
	var housed, linked quorum.Set
	for _, site := range sites {
		housed |= site.Servers
	}
	servers := r.Servers()
	for _, c := range r.Components {
		for _, end := range c.Ends {
			if c.Kind == Link && int(end) < len(servers) {
				linked = linked.With(int(end))
			}
		}
	}
	if loose := quorum.All(len(servers)) &^ housed &^ linked; loose != 0 {
		name := servers[loose.First()]
		return input.Errorf(r.file, r.stated[loose.First()].line, "the server %q is in no site and has no link: list it in a site, or attach it to one%s",
			name, input.Suggest(name, housed.Names(servers)))
	}
	return nil
}
