package netsim

import (
	"slices"
	"strings"
	"unicode"

	"quorate/internal/read/input"
	"quorate/internal/read/yamldoc"
	"quorate/quorum"
)

// The keys of a model file. A test holds docs/model.schema.json to them.
var (
	modelKeys = []string{
		"topology", "defaults", "sites", "routers", "servers", "links", "domains", "clients", "latency", "target", "options", "config", "$schema",
	}
	figureKeys       = []string{"availability", "mttf", "mttr", "failure", "repair"}
	topologyKeys     = []string{"file", "attributes"}
	attributeKeys    = []string{"availability", "mttf", "mttr", "km", "rtt"}
	distributionKeys = []string{"distribution", "shape", "scale"}
	serverFigureKeys = append([]string{"role", "forwards"}, figureKeys...)
	linkFigureKeys   = append([]string{"cuts_per_1000km", "transit", "rtt"}, figureKeys...)
	defaultKeys      = [...][]string{Server: serverFigureKeys, Router: figureKeys, Link: linkFigureKeys, Domain: figureKeys}
	siteKeys         = append([]string{"servers", "attach", "latitude", "longitude"}, figureKeys...)
	componentKeys    = [...][]string{
		Server: append([]string{"attach", "votes", "latitude", "longitude"}, serverFigureKeys...),
		Router: append([]string{"attach", "latitude", "longitude"}, figureKeys...),
		Link:   append([]string{"between", "name", "km"}, linkFigureKeys...),
		Domain: append([]string{"members"}, figureKeys...),
	}
)

// longestName is the limit on a name, in bytes.
const longestName = 256

// A reader builds a model from a file.
type reader struct {
	*Model
	file        string
	sections    fields
	usual       [Domain + 1]figures
	usualOfSite figures
	sites       []siteEntry
	ids         map[string]ID
	stated      []statement    // by component
	parallel    map[string]int // how many links have been named after these ends
}

// A statement is what the model file itself says of a component.
type statement struct {
	line   int
	fields fields
}

// ReadModel parses a model in YAML or JSON. The name is its path, for messages and to
// find a topology file.
func ReadModel(name string, data []byte) (*Model, error) {
	root, err := yamldoc.Parse(name, data)
	if err != nil {
		return nil, err
	}
	r := &reader{Model: &Model{}, file: name, ids: map[string]ID{}, parallel: map[string]int{}}
	if r.sections, err = root.Fields(modelKeys...); err != nil {
		return nil, err
	}
	for _, step := range []func() error{
		r.readDefaults,
		r.readSiteEntries,
		func() error { return r.readServers(root) },
		func() error { return r.declare("routers", Router) },
		r.readTopology,
		r.declareSites,
		r.readAttachments,
		r.readLinks,
		r.linkSites,
		r.readDomains,
		r.readClients,
		r.readProduct,
		r.readLatency,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return r.Model, nil
}

func (r *reader) readDefaults() error {
	byKind, err := r.sections["defaults"].Fields("server", "router", "link", "domain", "site")
	if err != nil {
		return err
	}
	r.defaults = map[Kind]Component{}
	for kind := range Domain + 1 {
		given, err := byKind[kind.String()].Fields(defaultKeys[kind]...)
		if err != nil {
			return err
		}
		assumed := figures{Failure: assumedFailure(kind)}
		assumed.MTTR = defaultMTTR
		if r.usual[kind], err = assumed.with(given); err != nil {
			return err
		}
		r.defaults[kind] = r.usual[kind].component(kind)
	}
	given, err := byKind["site"].Fields(figureKeys...)
	if err != nil {
		return err
	}
	r.usualOfSite, err = r.usual[Domain].with(given)
	r.siteDefault = new(r.usualOfSite.component(Domain))
	return err
}

func (r *reader) readServers(root *yamldoc.Node) error {
	if err := r.declare("servers", Server); err != nil {
		return err
	}
	n := len(r.Components)
	if n == 0 {
		return root.Errorf("the model has no servers")
	}
	if n > quorum.MaxServers {
		return input.Errorf(r.file, r.stated[quorum.MaxServers].line, "the model has %d servers; the limit is %d", n, quorum.MaxServers)
	}
	if !slices.ContainsFunc(r.stated, func(s statement) bool { return s.fields["votes"] != nil }) {
		return nil
	}
	r.Votes = slices.Repeat(quorum.Votes{1}, n) // as in every cluster's configuration
	for i, s := range r.stated {
		if given := s.fields["votes"]; given != nil {
			votes, err := given.Int()
			if err != nil || votes < 0 || votes > quorum.MaxVote {
				return given.Errorf("votes must be a whole number from 0 to %d, found %s", int64(quorum.MaxVote), given)
			}
			r.Votes[i] = votes
		}
	}
	if r.Votes.Total() == 0 {
		return r.sections["servers"].Errorf("no server has a vote; give one a vote, or leave the votes out")
	}
	return nil
}

// declare adds the components of a section: a map by name, or a list of names.
func (r *reader) declare(section string, kind Kind) error {
	n := r.sections[section]
	entries, err := n.Entries()
	if items, notList := n.Items(); notList == nil {
		for _, item := range items {
			entries = append(entries, yamldoc.Entry{Key: item})
		}
	} else if err != nil {
		return err
	}
	if kind == Server {
		if entries, err = r.housedFirst(entries); err != nil {
			return err
		}
	}
	for _, e := range entries {
		given, err := e.Value.Fields(componentKeys[kind]...)
		if err != nil {
			return err
		}
		if _, err := r.declareOne(e.Key, kind, r.usual[kind], given); err != nil {
			return err
		}
	}
	return nil
}

// declareOne adds a component, whose own figures override the usual ones.
func (r *reader) declareOne(name *yamldoc.Node, kind Kind, usual figures, given fields) (ID, error) {
	if err := r.checkName(name); err != nil {
		return 0, err
	}
	f, err := usual.with(given)
	if err != nil {
		return 0, err
	}
	c := f.component(kind)
	c.Name = name.Value
	if c.Place, err = readPlace(given); err != nil {
		return 0, err
	}
	return r.add(c, statement{name.Line, given}), nil
}

// checkName makes sure that n can name a new component.
func (r *reader) checkName(n *yamldoc.Node) error {
	if n.Kind != yamldoc.Scalar || strings.TrimSpace(n.Value) == "" {
		return n.Errorf("expected a name, found %s", n)
	}
	if len(n.Value) > longestName || strings.ContainsFunc(n.Value, unicode.IsControl) {
		return n.Errorf("a name may have at most %d bytes and no control characters, found %s", longestName, n)
	}
	if id, taken := r.ids[n.Value]; taken {
		return n.Errorf("repeated name %s: a %s has it already", n, r.Components[id].Noun())
	}
	return nil
}

func (r *reader) add(c Component, s statement) ID {
	id := ID(len(r.Components))
	r.ids[c.Name] = id
	r.Components = append(r.Components, c)
	r.stated = append(r.stated, s)
	return id
}

func (r *reader) taken(name string) bool {
	_, taken := r.ids[name]
	return taken
}

// resolve returns the component that n names, which must be a site or of one of the kinds.
func (r *reader) resolve(n *yamldoc.Node, kinds ...Kind) (ID, error) {
	name, err := n.Text()
	if err != nil {
		return 0, err
	}
	id, known := r.ids[name]
	if !known {
		if id, err = r.Lookup(name); err != nil {
			return 0, n.Errorf("%w", err)
		}
	}
	if c := &r.Components[id]; !c.Site && !slices.Contains(kinds, c.Kind) {
		return 0, n.Errorf("%s is a %s, which cannot stand here", n, c.Kind)
	}
	return id, nil
}

// resolveNode returns the end of a link that n names. Domains have not been read yet.
func (r *reader) resolveNode(n *yamldoc.Node) (ID, error) {
	id, err := r.resolve(n, Server, Router)
	domains, _ := r.sections["domains"].Entries() // reading the domains reports any error
	if err != nil && slices.ContainsFunc(domains, func(e yamldoc.Entry) bool { return e.Key.Value == n.Value }) {
		return 0, n.Errorf("%s is a domain, and a link joins servers, routers or sites; to link two places, list them under sites instead", n)
	}
	return id, err
}

func (r *reader) readDomains() error {
	first := len(r.Components)
	if err := r.declare("domains", Domain); err != nil {
		return err
	}
	for id := first; id < len(r.Components); id++ {
		domain := &r.Components[id]
		listed := map[ID]bool{}
		for _, n := range r.stated[id].fields["members"].OneOrMore() {
			member, err := r.resolve(n, Server, Router, Link)
			if err != nil {
				return err
			}
			if listed[member] {
				return n.Errorf("repeated member %s", n)
			}
			listed[member] = true
			domain.Members = append(domain.Members, member)
		}
		for _, member := range domain.Members {
			for _, server := range r.Components[member].Members { // of a site
				if !listed[server] {
					listed[server], domain.Members = true, append(domain.Members, server)
				}
			}
		}
		if domain.Members == nil {
			return input.Errorf(r.file, r.stated[id].line, "the domain %q has no members", domain.Name)
		}
	}
	return nil
}

func (r *reader) readClients() error {
	entries, err := r.sections["clients"].Entries()
	if err != nil {
		return err
	}
	var total float64
	for _, e := range entries {
		id, err := r.resolve(e.Key, Server, Router)
		if err != nil {
			return err
		}
		demand, err := readAmount(e.Value)
		if err != nil {
			return err
		}
		r.Components[id].Demand += demand
		total += demand
	}
	if len(entries) > 0 && total == 0 {
		return r.sections["clients"].Errorf("the clients have no demand at all")
	}
	return nil
}
