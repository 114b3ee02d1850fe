package netsim

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/graphs/gen"
	"gonum.org/v1/gonum/graph/simple"

	"quorate/internal/read/input"
	"quorate/quorum"
)

// A Recipe describes a random network like those of Matsui, Kojima and Tsuchiya,
// "Maximizing the Availability of Distributed Systems that Use Voting", §4.
type Recipe struct {
	Routers, Servers int
	// Links is how many links each new router brings: 1 makes a tree, and 0 stands for 2.
	Links int
	// Units says how to read the paper's Table 2, which gives none. With failures per
	// hour, repairs are in "minutes" (also if it is empty), in "seconds", or in the "same" unit.
	Units string
	// Spread, if above 1, gives each component its own failure rate, between the
	// paper's divided and multiplied by it, evenly on a logarithmic scale.
	Spread float64
	Seed   uint64
}

// The figures of Table 2.
const (
	paperFailureRate = 0.0318443
	paperRepairScale = 60
	paperRepairShape = 2.3
)

// The limits of a recipe keep the file within what [ReadModel] takes.
const (
	mostRouters        = 10_000
	mostGeneratedLinks = 50_000
	widestSpread       = 1e6
)

var repairUnits = map[string]string{"same": "h", "minutes": "min", "seconds": "s"}

// Generate returns a model file in YAML. Its routers form a Barabási–Albert graph. Each
// server attaches to one at random, and no router has two more servers than another.
func Generate(r Recipe) ([]byte, error) {
	r.Links, r.Units, r.Spread = cmp.Or(r.Links, 2), cmp.Or(r.Units, "minutes"), cmp.Or(r.Spread, 1)
	if err := r.validate(); err != nil {
		return nil, err
	}
	// With a stream each, a seed keeps its network when the servers or rates change.
	links, err := r.routerLinks(stream(r.Seed, -1))
	if err != nil {
		return nil, err
	}
	homes, rates := stream(r.Seed, -2).Perm(r.Routers), stream(r.Seed, -3)

	var file bytes.Buffer
	r.writeHead(&file)
	file.WriteString("routers:\n")
	for i := range r.Routers {
		fmt.Fprintf(&file, "  r%d: {%s}\n", i+1, r.ownRate("", rates))
	}
	var linkLines bytes.Buffer
	for _, link := range links {
		fmt.Fprintf(&linkLines, "  - {between: [r%d, r%d]%s}\n", link[0]+1, link[1]+1, r.ownRate(", ", rates))
	}
	file.WriteString("servers:\n")
	for i := range r.Servers {
		if home := homes[i%r.Routers] + 1; r.Spread == 1 {
			fmt.Fprintf(&file, "  s%d: {attach: r%d}\n", i+1, home)
		} else {
			fmt.Fprintf(&file, "  s%d: {%s}\n", i+1, r.ownRate("", rates))
			fmt.Fprintf(&linkLines, "  - {between: [s%d, r%d]%s}\n", i+1, home, r.ownRate(", ", rates))
		}
	}
	if linkLines.Len() > 0 {
		fmt.Fprintf(&file, "links:\n%s", &linkLines)
	}
	return file.Bytes(), nil
}

func (r Recipe) validate() error {
	switch {
	case r.Routers < 1 || r.Routers > mostRouters:
		return input.Invalidf("Recipe.Routers must be from 1 to %d", mostRouters)
	case r.Servers < 1 || r.Servers > quorum.MaxServers:
		return input.Invalidf("Recipe.Servers must be from 1 to %d", quorum.MaxServers)
	case r.Links < 1 || r.Links > mostGeneratedLinks/r.Routers:
		return input.Invalidf("Recipe.Links must be from 1 to %d for %d routers", mostGeneratedLinks/r.Routers, r.Routers)
	case repairUnits[r.Units] == "":
		return input.Invalidf("unknown units %q: choose one of minutes, seconds, same", r.Units)
	case !(r.Spread >= 1 && r.Spread <= widestSpread):
		return input.Invalidf("Recipe.Spread must be from 1 to %g", widestSpread)
	}
	return nil
}

// routerLinks returns the links of the graph, in order.
func (r Recipe) routerLinks(rng *rand.Rand) ([][2]int64, error) {
	if r.Routers == 1 {
		return nil, nil
	}
	g := simple.NewUndirectedGraph()
	if err := gen.PreferentialAttachment(g, r.Routers, min(r.Links, r.Routers-1), rng); err != nil {
		return nil, err
	}
	var links [][2]int64
	for _, e := range graph.EdgesOf(g.Edges()) {
		a, b := e.From().ID(), e.To().ID()
		links = append(links, [2]int64{min(a, b), max(a, b)})
	}
	slices.SortFunc(links, func(a, b [2]int64) int { return slices.Compare(a[:], b[:]) })
	return links, nil
}

func (r Recipe) writeHead(file *bytes.Buffer) {
	fmt.Fprintf(file, "# quorate generate --routers %d --servers %d --links %d --units %s --spread %g --seed %d\n",
		r.Routers, r.Servers, r.Links, r.Units, r.Spread, r.Seed)
	file.WriteString("defaults:\n")
	for kind := range Domain {
		fmt.Fprintf(file, "  %s: {mttf: %.8gh, repair: {distribution: pareto, scale: %d%s, shape: %g}}\n",
			kind, 1/paperFailureRate, paperRepairScale, repairUnits[r.Units], paperRepairShape)
	}
}

// ownRate returns a component's own time to failure as a field, if it is to have one.
func (r Recipe) ownRate(separator string, rng *rand.Rand) string {
	if r.Spread == 1 {
		return ""
	}
	return fmt.Sprintf("%smttf: %.4gh", separator, math.Pow(r.Spread, 2*rng.Float64()-1)/paperFailureRate)
}
