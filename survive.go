package quorate

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/combin"

	"quorate/formulate"
	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// maxScenarios is the most failures that "servers:K" may stand for.
const maxScenarios = 200_000

var anyOfKind = map[string]netsim.Kind{
	"any-server": netsim.Server,
	"any-router": netsim.Router,
	"any-link":   netsim.Link,
	"any-domain": netsim.Domain,
}

// surviveRule resolves one entry of [Requirements.Survive].
func surviveRule(in *Input, what string) (rule, error) {
	m := in.network()
	var failures [][]netsim.ID
	if count, ok := strings.CutPrefix(what, "servers:"); ok {
		return serversRule(m, count)
	} else if kind, ok := anyOfKind[what]; ok {
		for _, id := range m.OfKind(kind) {
			failures = append(failures, []netsim.ID{id})
		}
		if failures == nil {
			return rule{}, input.Errorf(in.Name, 0, "there is no %s in it; that needs a model which names them", kind)
		}
	} else {
		ids, err := lookupList(m, what)
		if err != nil && strings.HasPrefix(what, "any") {
			err = input.Invalidf("expected any-server, servers:K, any-router, any-link, any-domain or a list of components")
		}
		if err != nil {
			return rule{}, err
		}
		failures = append(failures, ids)
	}
	return failuresRule(m, input.Printable(what), failures), nil
}

// network returns the input's model. A table or a bare log does not tell how its
// servers are joined, so their failures are taken to leave the others connected.
func (in *Input) network() *netsim.Model {
	if in.Model != nil {
		return in.Model
	}
	if in.Log != nil && in.Log.Model() != nil {
		return in.Log.Model()
	}
	m := &netsim.Model{}
	for _, name := range in.Servers() {
		m.Components = append(m.Components, netsim.Component{Name: name, Kind: netsim.Server})
	}
	return m
}

// lookupList finds the components in a list. A name with a comma can stand alone,
// or be in double quotes.
func lookupList(m *netsim.Model, list string) ([]netsim.ID, error) {
	if id, err := m.Lookup(list); err == nil {
		return []netsim.ID{id}, nil
	}
	reader := csv.NewReader(strings.NewReader(list))
	reader.LazyQuotes, reader.TrimLeadingSpace = true, true
	rows, err := reader.ReadAll()
	if err != nil || len(rows) != 1 {
		return nil, input.Invalidf("expected names with commas between them")
	}
	ids := make([]netsim.ID, len(rows[0]))
	for i, name := range rows[0] {
		if ids[i], err = m.Lookup(strings.TrimSpace(name)); err != nil {
			return nil, err
		}
	}
	return ids, nil
}

// serversRule asks to survive the failure of any count servers. That covers fewer
// too: with fewer failures, groups only grow.
func serversRule(m *netsim.Model, count string) (rule, error) {
	n := len(m.Servers())
	k, err := strconv.Atoi(count)
	if err != nil || k < 1 {
		return rule{}, input.Invalidf("the number of servers must be a whole number, at least 1")
	}
	if 2*k < n && combin.GeneralizedBinomial(float64(n), float64(k)) > maxScenarios {
		return rule{}, input.Invalidf("there are more than %d ways to lose %d of %d servers, which is the limit", maxScenarios, k, n)
	}
	return anyServersRule(m, n, k), nil
}

func anyServersRule(m *netsim.Model, n, k int) rule {
	var failures [][]netsim.ID
	servers := m.OfKind(netsim.Server)
	if 2*k >= n {
		// No votes survive both of these, so the many others would add nothing.
		failures = [][]netsim.ID{servers[:min(k, n)], servers[max(n-k, 0):]}
	} else {
		for choices := combin.NewCombinationGenerator(n, k); choices.Next(); {
			var failed []netsim.ID
			for _, server := range choices.Combination(nil) {
				failed = append(failed, servers[server])
			}
			failures = append(failures, failed)
		}
	}
	r := failuresRule(m, fmt.Sprintf("servers:%d", k), failures)

	most := min(k-1, (n-1)/2) // the most failures that are worth a try
	for most > 0 && combin.GeneralizedBinomial(float64(n), float64(most)) > maxScenarios {
		most--
	}
	r.slack = int64(most)
	r.eased = func(steps int64) rule { return anyServersRule(m, n, most+1-int(steps)) }
	return r
}

// failuresRule asks to survive each of the failures. It leaves out those that harm
// no server, and those that leave the same groups as an earlier one.
func failuresRule(m *netsim.Model, what string, failures [][]netsim.ID) rule {
	r := rule{name: "--survive " + what}
	seen := map[string]bool{fmt.Sprint([]quorum.Set{quorum.All(len(m.Servers()))}): true}
	for _, failed := range failures {
		groups := slices.Sorted(slices.Values(m.Groups(failed)))
		key := fmt.Sprint(groups)
		if seen[key] {
			continue
		}
		seen[key] = true
		names := make([]string, len(failed))
		for i, id := range failed {
			names[i] = m.Components[id].Name
		}
		r.Survive = append(r.Survive, formulate.Scenario{Name: input.List(names), Groups: groups})
	}
	return r
}
