package verify

import (
	"cmp"
	"fmt"
	"slices"

	"quorate/internal/read/input"
	"quorate/netsim"
	"quorate/quorum"
)

// Domains returns the fail-prone system in which the servers of any one of
// a model's domains may fail, or any one server that is in none. The servers must
// be the system's elements: by name, or in order if the two share no name.
func Domains(sys *quorum.System, model *netsim.Model) (failProne quorum.FailProne, warnings []string, err error) {
	if err := cmp.Or(sys.Validate(), model.Validate()); err != nil {
		return failProne, nil, err
	}
	elementOf, err := matchServers(sys.Elements, model.Servers())
	if err != nil {
		return failProne, nil, err
	}
	alone := sys.All()
	for _, id := range model.OfKind(netsim.Domain) {
		var set quorum.Subset
		for _, member := range model.Components[id].Members {
			if model.Components[member].Kind == netsim.Server {
				set = set.With(elementOf[member])
			}
		}
		if set.Len() == 0 {
			warnings = append(warnings, fmt.Sprintf("the domain %q has no servers and is left out; eval shows whom it cuts off",
				model.Components[id].Name))
			continue
		}
		failProne.Sets, alone = append(failProne.Sets, set), alone.Minus(set)
	}
	if failProne.Sets == nil {
		return failProne, nil, input.Invalidf("the model has no domain with a server in it")
	}
	for i := range alone.Members() {
		failProne.Sets = append(failProne.Sets, quorum.SubsetOf(i))
	}
	return failProne, warnings, nil
}

// matchServers returns the index of each server among the elements.
func matchServers(elements, servers []string) ([]int, error) {
	elementOf := make([]int, len(servers))
	named := slices.ContainsFunc(servers, func(name string) bool { return slices.Contains(elements, name) })
	for i, name := range servers {
		if elementOf[i] = i; named {
			elementOf[i] = slices.Index(elements, name)
		}
	}
	if len(servers) != len(elements) || slices.Contains(elementOf, -1) {
		return nil, input.Invalidf("the model's servers (%s) are not the system's elements (%s)", input.List(servers), input.List(elements))
	}
	return elementOf, nil
}
