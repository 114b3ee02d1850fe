package latency

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

// read reads a model, with a matrix beside it under the name rtt.csv.
func read(tb testing.TB, model, matrix string) (*netsim.Model, error) {
	tb.Helper()
	dir := "."
	if matrix != "" {
		dir = tb.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "rtt.csv"), []byte(matrix), 0o644); err != nil {
			tb.Fatal(err)
		}
	}
	return netsim.ReadModel(filepath.Join(dir, "m.yaml"), []byte(model))
}

func modelOf(tb testing.TB, model, matrix string) *netsim.Model {
	tb.Helper()
	m, err := read(tb, model, matrix)
	if err != nil {
		tb.Fatalf("%v in\n%s", err, model)
	}
	return m
}

// The way from a to c through b is shorter than the measured one, as happens between real regions.
const (
	threeSites  = "sites: {a: 2, b: 1, c: 1}\nlatency: rtt.csv\n"
	threeMatrix = "from,a,b,c,unused\na,0.5,10,70\nb,11,,40\nc,71,41,\n"
)

func TestMatrix(t *testing.T) {
	m := modelOf(t, threeSites+"clients: {a: 3, c: 1}", threeMatrix)
	got, err := Of(m, quorum.Votes{1, 1, 1, 1}, Options{})
	want := &Report{
		Commit: Commit{"a1", 10, []string{"a1", "a2", "b1"}}, Source: "from rtt.csv",
		Worst: &Failure{"b1", Commit{"a1", 70, []string{"a1", "a2", "c1"}}}, Fatal: []string{"a"},
		Clients: []Client{{"a", 10.5}, {"c", 80}}, ClientMS: (3*10.5 + 80) / 4,
	}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
	// With the link a--b down, a is reached through c.
	got, err = Of(m, quorum.Votes{1, 1, 1, 0}, Options{Leader: "b1"})
	if err != nil || got.MS != 11 || got.Worst.Fails != "a--b" || got.Worst.Leader != "b1" || got.Worst.MS != 111 {
		t.Errorf("got %+v with %+v, and %v", got, got.Worst, err)
	}
}

func TestSourcesOfRoundTrips(t *testing.T) {
	const cities = "  fra: {latitude: 50.11, longitude: 8.68}\n  nyc: {latitude: 40.71, longitude: -74.01}\n" // 6,200 km
	for name, c := range map[string]struct {
		model, matrix string
		ms            float64
		estimated     bool
		warnings      int
	}{
		"servers in the matrix": {"servers: [A, b]\nlatency: rtt.csv", "from,a,b\na,0,7", 7, false, 0},
		"domains in the matrix": {"servers: [x, y]\ndomains: {a: {members: x}, b: {members: y}}\nlatency: rtt.csv", "from,a,b\na,0,7", 7, false, 0},
		"routers in the matrix": {"routers: [a, b]\nservers: {x: {attach: a}, y: {attach: b}}\nlinks: [[a, b]]\nlatency: rtt.csv", "from,a,b\na,0,7", 7, false, 0},
		"a link with no rtt":    {"routers: [r]\nservers: {x: {attach: r}, y: {}}\nlinks: [{between: [r, y], rtt: 4ms}, [x, y]]", "", 0, false, 1},
		"a length":              {"servers: [x, y]\nlinks: [{between: [x, y], km: 500}]", "", 5, true, 0},
		"coordinates":           {"servers:\n" + cities, "", 93, true, 0},
		"sites' coordinates":    {"sites:\n" + strings.ReplaceAll(cities, "{", "{servers: 1, "), "", 93, true, 0},
		"routers' coordinates":  {"routers:\n" + cities + "  hub: {attach: [fra, nyc]}\nservers: {x: {attach: fra}, y: {attach: nyc}}", "", 93, true, 0},
	} {
		r, err := Of(modelOf(t, c.model, c.matrix), quorum.Votes{1, 1}, Options{})
		if err != nil || r == nil || math.Abs(r.MS-c.ms) > 0.2 || r.Estimated != c.estimated ||
			strings.Contains(r.Source, "coordinates") != strings.Contains(name, "coordinates") || len(r.Warnings) != c.warnings {
			t.Errorf("%s: got %+v and %v, want %v ms", name, r, err, c.ms)
		}
	}
	plain := modelOf(t, "servers: [a, b]", "")
	if r, err := Of(plain, quorum.Votes{1, 1}, Options{}); r != nil || err != nil {
		t.Errorf("a model with no round trips gives %+v and %v", r, err)
	}
	if _, err := Require(plain, time.Second, ""); !errors.Is(err, ErrNoRoundTrips) {
		t.Errorf("a limit on it gives %v", err)
	}
}

func TestBadMatrices(t *testing.T) {
	for matrix, want := range map[string]string{
		"# ms\nfrom,a,b\na,0,10\nb,10,0":          `rtt.csv:2: the matrix lacks the site "c"`,
		"from,a,b,c\na,0,10,70\nb,10,0,\nc,70,,0": `rtt.csv:4: there is no round trip between "c" and "b"`,
		"from,a,b,c\na,0,10,70\nb,10,0,-40":       "rtt.csv:3: ",
		"":                                        "m.yaml:2: ",
	} {
		if _, err := read(t, threeSites, matrix); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", matrix, err, want)
		}
	}
}

func TestBadArguments(t *testing.T) {
	m := modelOf(t, threeSites+"servers: {c1: {role: witness}}", threeMatrix)
	_, noModel := Of(nil, quorum.Votes{1}, Options{})
	_, fewVotes := Of(m, quorum.Votes{1}, Options{})
	_, unknown := Require(m, 0, "d1")
	_, witness := Require(m, 0, "c1")
	_, negative := Require(m, -1, "")
	for i, err := range []error{noModel, fewVotes, unknown, witness, negative} {
		if !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("case %d: got %v", i, err)
		}
	}
}

// randomNetwork has n servers and two routers, with links of whole milliseconds so that ties occur.
func randomNetwork(rng *rand.Rand, n int) *netsim.Model {
	m := &netsim.Model{}
	for i := range n + 2 {
		c := netsim.Component{Name: fmt.Sprint("n", i), Kind: netsim.Router}
		if i < n {
			c.Kind, c.NoForward = netsim.Server, rng.IntN(5) == 0
			if i > 0 && rng.IntN(5) == 0 {
				c.Role = netsim.Witness
			}
		}
		m.Components = append(m.Components, c)
	}
	for i := 1; i < 2*n+2; i++ {
		a := 1 + (i-1)%(n+1) // the first links make a tree
		m.Components = append(m.Components, netsim.Component{
			Name: fmt.Sprint("l", i), Kind: netsim.Link, Ends: [2]netsim.ID{netsim.ID(a), netsim.ID(rng.IntN(a))},
			RTT: new(float64(rng.IntN(20))), NoTransit: rng.IntN(5) == 0,
		})
	}
	members := []netsim.ID{netsim.ID(rng.IntN(n)), netsim.ID(n + rng.IntN(len(m.Components)-n))}
	m.Components = append(m.Components, netsim.Component{Name: "d", Kind: netsim.Domain, Members: members})
	return m
}

// naiveRoundTrips tries every path from every server.
func naiveRoundTrips(m *netsim.Model, down []netsim.ID) [][]float64 {
	rtt := make([][]float64, len(m.Servers()))
	for from := range rtt {
		rtt[from] = slices.Repeat([]float64{math.Inf(1)}, len(m.Components))
		var walk func(path []netsim.ID, ms float64, crossed bool)
		walk = func(path []netsim.ID, ms float64, crossed bool) {
			at := path[len(path)-1]
			if slices.Contains(down, at) || slices.Contains(path[:len(path)-1], at) {
				return
			}
			if rtt[from][at] = min(rtt[from][at], ms); len(path) > 1 && m.Components[at].NoForward {
				return
			}
			for id, c := range m.Components {
				if end := slices.Index(c.Ends[:], at); c.Kind == netsim.Link && end >= 0 && !slices.Contains(down, netsim.ID(id)) && (!crossed || !c.NoTransit) {
					walk(append(slices.Clip(path), c.Ends[1-end]), ms+*c.RTT, crossed || c.NoTransit)
				}
			}
		}
		walk([]netsim.ID{netsim.ID(from)}, 0, false)
	}
	return rtt
}

// naiveLatency tries every leader with every limit.
func naiveLatency(rtt [][]float64, leaders quorum.Set, votes quorum.Votes) float64 {
	best := math.Inf(1)
	for leader := range (leaders & votes.Voters()).Members() {
		for _, limit := range rtt[leader][:len(votes)] {
			var held int64
			for i, v := range votes {
				if rtt[leader][i] <= limit {
					held += v
				}
			}
			if 2*held > votes.Total() {
				best = min(best, limit)
			}
		}
	}
	return best
}

func TestAgainstEveryPathAndFailure(t *testing.T) {
	for seed := range 1000 {
		rng, n := testkit.Rand(seed), 2+seed%4
		m, votes := randomNetwork(rng, n), make(quorum.Votes, n)
		for i := range votes {
			votes[i] = rng.Int64N(3)
		}
		votes[0]++
		r, err := Of(m, votes, Options{})
		usual := naiveLatency(naiveRoundTrips(m, nil), m.WithRole(netsim.Data), votes)
		if err != nil || (r == nil) != math.IsInf(usual, 1) {
			t.Fatalf("seed %d: got %+v and %v, want %v", seed, r, err, usual)
		}
		if r == nil {
			continue
		}
		worst, fatal := usual, []string(nil)
		for id, c := range m.Components {
			after := naiveLatency(naiveRoundTrips(m, append([]netsim.ID{netsim.ID(id)}, c.Members...)), m.WithRole(netsim.Data), votes)
			if math.IsInf(after, 1) {
				fatal = append(fatal, c.Name)
			} else {
				worst = max(worst, after)
			}
		}
		got := r.MS
		if r.Worst != nil {
			got = r.Worst.MS
		}
		if r.MS != usual || got != worst || !slices.Equal(r.Fatal, fatal) {
			t.Fatalf("seed %d: got %+v with %+v, want %v, %v and %v", seed, r, r.Worst, usual, worst, fatal)
		}
	}
}

func ExampleOf() {
	m, err := netsim.ReadModel("m.yaml", []byte(`
servers: [fra, ams, nyc]
links:
  - {between: [fra, ams], rtt: 8ms}
  - {between: [ams, nyc], rtt: 75ms}
  - {between: [fra, nyc], rtt: 85ms}`))
	if err != nil {
		panic(err)
	}
	r, err := Of(m, quorum.Votes{1, 1, 1}, Options{})
	if err != nil {
		panic(err)
	}
	fmt.Println(r.Leader, r.MS, "ms; without", r.Worst.Fails, r.Worst.MS, "ms")
	// Output: fra 8 ms; without ams 85 ms
}
