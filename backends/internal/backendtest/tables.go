package backendtest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"quorate/netsim"
	"quorate/quorum"
)

// Rooms describes servers in rooms whose routers are all linked to each other.
type Rooms struct {
	Count, Size int
	// Down is the chance that a typical server is down. A room is down a tenth as often.
	Down float64
	// Spread is the factor by which a server's chance may be higher or lower than that.
	// With 1 the servers are equal, and only the rooms differ.
	Spread float64
}

// Table returns the exact table of some such rooms.
func (r Rooms) Table(tb testing.TB, rng *rand.Rand) *quorum.Table {
	tb.Helper()
	up := func(down, spread float64) float64 { return 1 - down*math.Pow(spread, 2*rng.Float64()-1) }
	var routers, servers, links strings.Builder
	for room := range r.Count {
		fmt.Fprintf(&routers, "  r%d: {availability: %.9f}\n", room, up(r.Down/10, 1.5))
		for i := range r.Size {
			fmt.Fprintf(&servers, "  s%dx%d: {attach: r%d, availability: %.9f}\n", room, i, room, up(r.Down, r.Spread))
		}
		for other := range room {
			fmt.Fprintf(&links, "  - {between: [r%d, r%d], availability: %.9f}\n", other, room, 1-r.Down/3)
		}
	}
	model := fmt.Appendf(nil, "routers:\n%sservers:\n%slinks:\n%sdefaults: {link: {availability: 0.9999}}\n", &routers, &servers, &links)
	return tableOf(tb, model, netsim.Options{Method: netsim.Exact})
}

// Simulated returns a table in the setting of Matsui, Kojima and Tsuchiya: a random network
// of 50 routers, simulated for 100,000 hours.
func Simulated(tb testing.TB, servers int, seed uint64) *quorum.Table {
	tb.Helper()
	model, err := netsim.Generate(netsim.Recipe{Routers: 50, Servers: servers, Seed: seed})
	if err != nil {
		tb.Fatal(err)
	}
	return tableOf(tb, model, netsim.Options{Duration: 100_000, Seed: seed})
}

func tableOf(tb testing.TB, model []byte, o netsim.Options) *quorum.Table {
	tb.Helper()
	m, err := netsim.ReadModel("model.yaml", model)
	if err != nil {
		tb.Fatal(err)
	}
	est, err := netsim.Partitions(tb.Context(), m, o)
	if err != nil {
		tb.Fatal(err)
	}
	return est.Table
}
