package require

import (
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

// MaxScenarios is the most failures that "servers:K" may stand for.
const MaxScenarios = 200_000

// smallCluster is the size up to which the loss of half of the servers is spelled out in
// full. A cluster can outlive that under some rules, such as that of a quorum device.
const smallCluster = 16

var anyOfKind = map[string]netsim.Kind{
	"any-server": netsim.Server,
	"any-router": netsim.Router,
	"any-link":   netsim.Link,
	"any-domain": netsim.Domain,
	"any-site":   netsim.Domain,
}

// Survive requires a quorum after each failure that what stands for: "any-server",
// "servers:K", "any-router", "any-link", "any-domain", "any-site", or the names of
// components that fail together, parted by commas. The file is the model's, for messages.
func Survive(file string, m *netsim.Model, what string) (Requirement, error) {
	var failures [][]netsim.ID
	if count, ok := strings.CutPrefix(what, "servers:"); ok {
		return surviveCount(m, count)
	} else if kind, ok := anyOfKind[what]; ok {
		// In a model without sites, its domains stand for them.
		onlySites := what == "any-site" && m.Sites() != nil
		for _, id := range m.OfKind(kind) {
			if !onlySites || m.Components[id].Site {
				failures = append(failures, []netsim.ID{id})
			}
		}
		if failures == nil {
			return Requirement{}, input.Errorf(file, 0, "there is no %s in it; that needs a model which names them", kind)
		}
	} else {
		ids, err := m.LookupList(what)
		if err != nil && strings.HasPrefix(what, "any") {
			err = input.Invalidf("expected any-server, servers:K, any-router, any-link, any-site, any-domain or a list of components")
		}
		if err != nil {
			return Requirement{}, err
		}
		failures = append(failures, ids)
	}
	return surviveEach(m, input.Printable(what), failures), nil
}

// surviveCount requires a quorum after any count servers fail. That covers fewer
// failures too, since groups only grow as servers come back.
func surviveCount(m *netsim.Model, count string) (Requirement, error) {
	n := len(m.Servers())
	k, err := strconv.Atoi(count)
	if err != nil || k < 1 {
		return Requirement{}, input.Invalidf("the number of servers must be a whole number, at least 1")
	}
	if 2*k < n && combin.GeneralizedBinomial(float64(n), float64(k)) > MaxScenarios {
		return Requirement{}, input.Invalidf("there are more than %d ways to lose %d of %d servers, which is the limit", MaxScenarios, k, n)
	}
	return surviveServers(m, n, k), nil
}

// surviveServers lists the ways in which k of the n servers can fail.
func surviveServers(m *netsim.Model, n, k int) Requirement {
	var failures [][]netsim.ID
	servers := m.OfKind(netsim.Server)
	if 2*k >= n && (k >= n || n > smallCluster) {
		// No majority survives both of these, so the many others would add nothing.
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
	r := surviveEach(m, fmt.Sprintf("servers:%d", k), failures)

	most := min(k-1, (n-1)/2) // the most failures that are worth a try
	for most > 0 && combin.GeneralizedBinomial(float64(n), float64(most)) > MaxScenarios {
		most--
	}
	r.Slack = int64(most)
	r.Relaxed = func(steps int64) Requirement { return surviveServers(m, n, most+1-int(steps)) }
	return r
}

// surviveEach requires a quorum after each of the failures. It leaves out those that
// harm no server, and those that leave the same groups as an earlier one.
func surviveEach(m *netsim.Model, what string, failures [][]netsim.ID) Requirement {
	r := Requirement{Name: "--survive " + what, Failures: failures}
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
