package cluster

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// A site is an entry of [Options.Sites]. It has a count or names.
type site struct {
	name    string
	count   int
	servers []string
}

// parseSites parses "fra=3,ams=2", in which a site may list names instead: "fra=a,b,ams=c".
func parseSites(text string) ([]site, error) {
	var sites []site
	items := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ';' || r == '+' || unicode.IsSpace(r) })
	for _, item := range items {
		name, value, starts := strings.Cut(item, "=")
		if !starts {
			value = item
		}
		count, err := strconv.Atoi(value)
		switch isCount := starts && err == nil; {
		case name == "" || value == "" || !starts && (sites == nil || sites[len(sites)-1].servers == nil):
			return nil, input.Invalidf("cluster.Options.Sites takes SITE=COUNT or SITE=SERVER,SERVER, as in fra=3,ams=2; found %.60q", item)
		case starts && slices.ContainsFunc(sites, func(s site) bool { return s.name == name }):
			return nil, input.Invalidf("cluster.Options.Sites has the site %.60q twice", name)
		case isCount && (count < 1 || count > quorum.MaxServers):
			return nil, input.Invalidf("a site has from 1 to %d servers, and %.60q is given %d", quorum.MaxServers, name, count)
		case isCount:
			sites = append(sites, site{name: name, count: count})
		case starts:
			sites = append(sites, site{name: name, servers: []string{value}})
		default:
			last := &sites[len(sites)-1]
			last.servers = append(last.servers, value)
		}
		if len(sites) > quorum.MaxServers || len(items) > 2*quorum.MaxServers {
			return nil, input.Invalidf("cluster.Options.Sites has over %d servers", quorum.MaxServers)
		}
	}
	return sites, nil
}

// newServers returns the servers that the sites stand for. A count of 2 in fra stands
// for fra1 and fra2, and in dc1 for dc1-1 and dc1-2.
func newServers(sites []site) (servers []server) {
	for _, s := range sites {
		for _, name := range s.servers {
			servers = append(servers, server{name: name, site: s.name})
		}
		prefix := s.name
		if strings.TrimRightFunc(prefix, unicode.IsDigit) != prefix {
			prefix += "-"
		}
		for i := range s.count {
			servers = append(servers, server{name: prefix + strconv.Itoa(i+1), site: s.name})
		}
	}
	return servers
}

// assignSites puts the servers in the sites of a list. If mayAdd is set and the list
// accounts for all the servers so far, it gives the servers as well.
func (c *Cluster) assignSites(text string, mayAdd bool) error {
	sites, err := parseSites(text)
	if err != nil {
		return err
	}
	listed := &Cluster{servers: newServers(sites)}
	if names := listed.Servers(); mayAdd && !slices.ContainsFunc(c.servers, func(s server) bool { return input.MatchHost(s.name, names) < 0 }) {
		c.servers = listed.servers
		return nil
	}
	for i := range c.servers {
		c.servers[i].site = ""
	}
	for _, s := range sites {
		for _, name := range s.servers {
			i := input.MatchHost(name, c.Servers())
			if i < 0 {
				return input.Invalidf("cluster.Options.Sites names %.60q, which is none of %s%s", name, input.List(c.Servers()), input.Suggest(name, c.Servers()))
			}
			if c.servers[i].site != "" {
				return input.Invalidf("cluster.Options.Sites names %q twice", name)
			}
			c.servers[i].site = s.name
		}
	}
	return c.fillSites(sites)
}

// fillSites gives servers to the sites that have a count. A site takes those whose names
// start with its own, if they are as many as the count; the others take the rest in order.
func (c *Cluster) fillSites(sites []site) error {
	free := func(prefix string) (servers []*server) {
		for i := range c.servers {
			if s := &c.servers[i]; s.site == "" && strings.HasPrefix(strings.ToLower(s.name), strings.ToLower(prefix)) {
				servers = append(servers, s)
			}
		}
		return servers
	}
	var inOrder []site
	for _, s := range sites {
		alike := free(s.name)
		if s.count == 0 {
			continue
		}
		if len(alike) != s.count {
			inOrder, alike = append(inOrder, s), nil
		}
		for _, server := range alike {
			server.site = s.name
		}
	}
	for _, s := range inOrder {
		rest := free("")
		if len(rest) < s.count {
			return input.Invalidf("cluster.Options.Sites counts more servers than the cluster's %d: %s", len(c.servers), input.List(c.Servers()))
		}
		for _, server := range rest[:s.count] {
			server.site = s.name
		}
	}
	if inOrder != nil {
		c.note("the servers were put in the sites in their order, %s; check the sites in the model", input.List(c.Servers()))
	}
	for _, s := range free("") {
		if s.role != netsim.Witness {
			return input.Invalidf("cluster.Options.Sites leaves out the server %q", s.name)
		}
	}
	return nil
}

func (c *Cluster) hasSites() bool {
	return slices.ContainsFunc(c.servers, func(s server) bool { return s.site != "" })
}

// completeSites makes the sites fit for a model, in which every server is in one if any
// is, and no site has the name of a server.
func (c *Cluster) completeSites() {
	if !c.hasSites() {
		return
	}
	for i := range c.servers {
		s := &c.servers[i]
		if s.site == "" {
			s.site = s.name
			c.note("the site of %q is not known, so it is taken to have one of its own", s.name)
		}
		if slices.Contains(c.Servers(), s.site) {
			s.site = c.freeName(s.site + "-site")
		}
	}
}
