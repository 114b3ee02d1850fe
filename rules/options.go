package rules

import (
	"encoding/csv"
	"maps"
	"slices"
	"strconv"
	"strings"

	"quorate/internal/read/input"
	"quorate/netsim"
)

// optionKeys lists the keys of a model's options, for each rule that has any.
var optionKeys = map[Name][]string{
	ZooKeeper: {"groups"},
	Corosync: {
		"two_node", "wait_for_all", "last_man_standing", "auto_tie_breaker", "tie_breaker",
		"node_order", "outsiders", "expected_votes", "device", "device_host", "device_votes",
	},
}

// A toggle is an option that is on or off, under its key.
type toggle struct {
	key string
	on  *bool
}

func (o *CorosyncOptions) switches() []toggle {
	return []toggle{
		{"two_node", &o.TwoNode}, {"wait_for_all", &o.WaitForAll},
		{"last_man_standing", &o.LastManStanding}, {"auto_tie_breaker", &o.AutoTieBreaker},
	}
}

// FromOptions returns the rule of a name with the options of a model, whose keys are
// listed in docs/rules.md. It is the inverse of [Rule.Options]. The model supplies the
// groups for "groups: sites", and the default host of a device, which is its one witness.
func FromOptions(name string, options map[string]string, m *netsim.Model) (Rule, error) {
	r, err := Parse(name)
	if err != nil {
		return Rule{}, err
	}
	if err := m.Validate(); err != nil {
		return Rule{}, err
	}
	for _, key := range slices.Sorted(maps.Keys(options)) {
		if known := optionKeys[r.Name]; !slices.Contains(known, key) {
			return Rule{}, input.Invalidf("the rule %s has no option %.200q%s", r.Name, key, input.Suggest(key, known))
		}
		if err := r.setOption(key, strings.TrimSpace(options[key]), m); err != nil {
			return Rule{}, input.Invalidf("the option %s: %w", key, err)
		}
	}
	if _, stated := options["wait_for_all"]; !stated {
		r.Corosync.WaitForAll = r.Corosync.TwoNode
	}
	if d := r.Corosync.Device; d != nil {
		err = d.complete(m)
	}
	r.Corosync.addIdleWitnesses(m)
	return r, err
}

// addIdleWitnesses makes an outsider of each witness that has no vote today and is missing
// from a stated order of the nodes. It is what remains of an earlier device.
func (o *CorosyncOptions) addIdleWitnesses(m *netsim.Model) {
	if o.NodeOrder == nil || m.Votes == nil {
		return
	}
	for _, name := range (m.WithRole(netsim.Witness) &^ m.Votes.Voters()).Names(m.Servers()) {
		if !slices.Contains(slices.Concat(o.NodeOrder, o.Outsiders), name) && (o.Device == nil || o.Device.Host != name) {
			o.Outsiders = append(o.Outsiders, name)
		}
	}
}

func (r *Rule) setOption(key, value string, m *netsim.Model) (err error) {
	o := &r.Corosync
	for _, s := range o.switches() {
		if s.key == key {
			*s.on, err = parseSwitch(value)
			return err
		}
	}
	if strings.HasPrefix(key, "device") && o.Device == nil {
		o.Device = &Device{Algorithm: FFSplit}
	}
	switch key {
	case "groups":
		r.Groups, err = parseGroups(value, m)
	case "tie_breaker":
		if o.Highest = value == "highest"; !o.Highest && value != "lowest" {
			o.TieBreakers, err = parseNames(value)
		}
	case "node_order":
		o.NodeOrder, err = parseNames(value)
	case "outsiders":
		o.Outsiders, err = parseNames(value)
	case "expected_votes":
		o.ExpectedVotes, err = parseVotes(value)
	case "device":
		o.Device.Algorithm = Algorithm(strings.ToLower(value))
	case "device_host":
		o.Device.Host = value
	case "device_votes":
		o.Device.Votes, err = parseVotes(value)
	}
	return err
}

// complete gives a device that has no host the model's witness, or else a new server.
func (d *Device) complete(m *netsim.Model) error {
	if d.Host != "" {
		return nil
	}
	switch witnesses := m.WithRole(netsim.Witness); witnesses.Len() {
	case 0:
		d.Host = FreeHostName(m)
	case 1:
		d.Host = m.Components[witnesses.First()].Name
	default:
		return input.Invalidf("the model has several witnesses; name the device's host with the option device_host")
	}
	return nil
}

func parseSwitch(value string) (bool, error) {
	switch strings.ToLower(value) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, input.Invalidf("expected true or false, not %.200q", value)
}

func parseVotes(value string) (int64, error) {
	votes, err := strconv.ParseInt(value, 10, 32)
	if err != nil || votes < 1 {
		return 0, input.Invalidf("expected a whole number of at least 1, not %.200q", value)
	}
	return votes, nil
}

// parseNames reads names with commas between them. A name may be in double quotes.
func parseNames(list string) ([]string, error) {
	reader := csv.NewReader(strings.NewReader(strings.TrimSpace(list)))
	reader.TrimLeadingSpace = true
	rows, err := reader.ReadAll()
	if err != nil || len(rows) != 1 {
		return nil, input.Invalidf("expected names with commas between them, not %.200q", list)
	}
	for i, name := range rows[0] {
		rows[0][i] = strings.TrimSpace(name)
	}
	return rows[0], nil
}

func parseGroups(value string, m *netsim.Model) ([][]string, error) {
	if value == "sites" {
		groups := SiteGroups(m)
		if groups == nil {
			return nil, input.Invalidf("the model has no sites")
		}
		return groups, nil
	}
	var groups [][]string
	for _, list := range splitOutsideQuotes(value, ";") {
		names, err := parseNames(list)
		if err != nil {
			return nil, err
		}
		groups = append(groups, names)
	}
	return groups, nil
}

// splitOutsideQuotes splits text at each of the separators that is not in double quotes.
func splitOutsideQuotes(text, separators string) []string {
	var pieces []string
	start, quoted := 0, false
	for i, r := range text {
		if r == '"' {
			quoted = !quoted
		} else if !quoted && strings.ContainsRune(separators, r) {
			pieces, start = append(pieces, text[start:i]), i+1
		}
	}
	return append(pieces, text[start:])
}

// Options returns the rule's options as a model states them, or nil if it has none.
func (r Rule) Options() map[string]string {
	options, o := map[string]string{}, r.Corosync
	set := func(stated bool, key, value string) {
		if stated {
			options[key] = value
		}
	}
	for _, s := range o.switches() {
		set(*s.on, s.key, "true")
	}
	set(o.TwoNode && !o.WaitForAll, "wait_for_all", "false")
	set(o.ExpectedVotes > 0, "expected_votes", strconv.FormatInt(o.ExpectedVotes, 10))
	set(len(o.Outsiders) > 0, "outsiders", formatNames(o.Outsiders))
	if o.AutoTieBreaker || o.Device != nil {
		set(o.Highest, "tie_breaker", "highest")
		set(len(o.TieBreakers) > 0, "tie_breaker", formatNames(o.TieBreakers))
		set(len(o.NodeOrder) > 0, "node_order", formatNames(o.NodeOrder))
	}
	if d := o.Device; d != nil {
		options["device"], options["device_host"] = string(d.Algorithm), d.Host
		set(d.Votes > 0, "device_votes", strconv.FormatInt(d.Votes, 10))
	}
	groups := make([]string, len(r.Groups))
	for i, group := range r.Groups {
		groups[i] = formatNames(group)
	}
	set(len(groups) > 0, "groups", strings.Join(groups, "; "))
	if len(options) == 0 {
		return nil
	}
	return options
}

// formatNames is the inverse of parseNames. It also quotes names that are keywords.
func formatNames(names []string) string {
	written := slices.Clone(names)
	for i, name := range names {
		if strings.ContainsAny(name, `,;"`) || slices.Contains([]string{"", "sites", "lowest", "highest"}, name) {
			written[i] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
	}
	return strings.Join(written, ",")
}
