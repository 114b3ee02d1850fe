package backends_test

import (
	"context"
	"errors"
	"flag"
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"quorate/backends"
	"quorate/backends/exhaustive"
	"quorate/backends/ilp"
	"quorate/backends/internal/backendtest"
	"quorate/backends/sat"
	"quorate/backends/smt"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

var seeds = flag.Int("seeds", 21, "how many random problems each solver gets")

// A solver is a backend with one of the programs that it can run.
type solver struct {
	name    string
	program string // empty if it is built in
	with    func(solver, keep string) backends.Backend
}

func withSAT(solver, keep string) backends.Backend {
	return sat.Backend{Solver: solver, KeepFiles: keep}
}
func withSMT(solver, keep string) backends.Backend {
	return smt.Backend{Solver: solver, KeepFiles: keep}
}
func withILP(solver, keep string) backends.Backend {
	return ilp.Backend{Solver: solver, KeepFiles: keep}
}

var solvers = []solver{
	{"gophersat", "", withSAT},
	{"cadical", "cadical", withSAT},
	{"z3", "z3", withSMT},
	{"yices", "yices-smt2", withSMT},
	{"cvc5", "cvc5", withSMT},
	{"cbc", "cbc", withILP},
	{"glpk", "glpsol", withILP},
}

// backend skips the test if the solver is not installed.
func (s solver) backend(tb testing.TB) backends.Backend {
	tb.Helper()
	if s.name == "yices" { // Debian has no package, so CI does not insist on it
		if _, err := exec.LookPath(s.program); err != nil {
			tb.Skip("yices-smt2 is not installed")
		}
	} else if s.program != "" {
		testkit.Need(tb, s.program)
	}
	return s.with(s.name, "")
}

func eachSolver(t *testing.T, test func(*testing.T, solver, backends.Backend)) {
	for _, s := range solvers {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			test(t, s, s.backend(t))
		})
	}
}

func sharedProblem(tb testing.TB, name string) *formulate.Problem {
	tb.Helper()
	data, err := os.ReadFile(testkit.Shared(tb, "tables", name+".csv"))
	if err != nil {
		tb.Fatal(err)
	}
	est, err := netsim.ReadTable(name, data)
	if err != nil {
		tb.Fatal(err)
	}
	return backendtest.Problem(tb, est.Table, formulate.Requirements{})
}

// agree checks a backend's proof against the exhaustive search.
func agree(t *testing.T, b backends.Backend, p *formulate.Problem, seed int) {
	t.Helper()
	want, err := exhaustive.Backend{}.Solve(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	got, err := b.Solve(t.Context(), p)
	if err != nil || got.Status != want.Status || got.Bound != want.Bound ||
		got.Status == backends.Optimal && (!p.Allows(got.Votes) || p.Weight(got.Votes) != got.Bound) {
		t.Errorf("seed %d, %+v: got %+v and %v, want %+v", seed, p.Requirements, got, err, want)
	}
}

func TestSolversAgreeWithExhaustive(t *testing.T) {
	eachSolver(t, func(t *testing.T, _ solver, b backends.Backend) {
		for seed := range *seeds {
			rng := testkit.Rand(seed)
			n := 7 - seed%7
			r := backendtest.RandomRequirements(rng, n)
			r.MaxTotal, r.Leaders = backendtest.RandomTotal(rng, n), backendtest.RandomLeaders(rng, n)
			if n > 5 && r.MaxVote == 0 {
				r.Fixed = nil // too much for the exhaustive search
				if r.Leaders != nil {
					r.MaxTotal = 0
				}
			}
			agree(t, b, backendtest.Problem(t, testkit.RandomTable(rng, n), r), seed)
		}
	})
}

// Many votes are within a part in 10^11 of the best, which no tolerance tells apart.
func TestSolversTellNearTiesApart(t *testing.T) {
	eachSolver(t, func(t *testing.T, _ solver, b backends.Backend) {
		for seed := range *seeds / 7 {
			rng := testkit.Rand(seed)
			var groups []quorum.Group
			for g := quorum.Set(1); g < quorum.All(6); g++ {
				if size := g.Len(); size > 1 && (size > 2 || g%2 == 0) {
					groups = append(groups, quorum.Group{Set: g, P: (1 + 1e-11*rng.Float64()) / float64(32+size%2*size*size)})
				}
			}
			r := formulate.Requirements{MaxVote: int64(seed % 3)}
			agree(t, b, backendtest.Problem(t, quorum.NewTable(testkit.Names(6), groups), r), seed)
		}
	})
}

func TestSolversProveBestKnownValues(t *testing.T) {
	eachSolver(t, func(t *testing.T, s solver, b backends.Backend) {
		known := map[string]float64{"ba10-n6": 0.043203986}
		if s.name == "z3" || s.name == "cbc" {
			known["ba10-n9"] = 0.025054379
		}
		for name, want := range known {
			p := sharedProblem(t, name)
			got, err := b.Solve(t.Context(), p)
			if err != nil || got.Status != backends.Optimal || math.Abs(p.Table.Score(got.Votes).Unavailability-want) > 1e-12 {
				t.Errorf("%s: got %+v and %v, want the unavailability %v", name, got, err, want)
			}
		}
	})
}

func TestSolversGiveVotesAndABoundAtTheDeadline(t *testing.T) {
	p := backendtest.Problem(t, testkit.RandomTable(testkit.Rand(1), 12), formulate.Requirements{})
	eachSolver(t, func(t *testing.T, _ solver, b backends.Backend) {
		ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
		defer cancel()
		got, err := b.Solve(ctx, p)
		if err != nil || got.Status != backends.Feasible || !p.Allows(got.Votes) || got.Bound <= p.Weight(got.Votes) {
			t.Errorf("got %+v and %v", got, err)
		}
	})
}

// Each limit on the total rules out the votes that would otherwise be the best.
func TestSolversKeepToATotal(t *testing.T) {
	table := testkit.IndependentTable([]float64{0.97, 0.93, 0.85, 0.84, 0.72, 0.7})
	eachSolver(t, func(t *testing.T, _ solver, b backends.Backend) {
		for _, r := range []formulate.Requirements{{MaxTotal: 8}, {MaxTotal: 6, MaxVote: 2}, {MaxTotal: 8, Fixed: []formulate.Fixed{{Server: 0, Votes: 3}}}} {
			p := backendtest.Problem(t, table, r)
			if free, _ := (exhaustive.Backend{}).Solve(t.Context(), p.WithoutTotal()); p.Allows(free.Votes) {
				t.Fatalf("%+v makes a poor test: it allows %v", r, free.Votes)
			}
			agree(t, b, p, 0)
		}
	})
}

// Each choice of leaders rules out the votes that would otherwise be the best: by the servers
// near a leader, by the vote that a leader needs, or by there being no leader.
func TestSolversHonourLeaders(t *testing.T) {
	table := testkit.IndependentTable([]float64{0.97, 0.93, 0.85, 0.84, 0.72, 0.3})
	eachSolver(t, func(t *testing.T, _ solver, b backends.Backend) {
		for _, r := range []formulate.Requirements{
			{Leaders: []formulate.Leader{{Server: 3, Near: 0b011100}, {Server: 4, Near: 0b110010}}},
			{Leaders: []formulate.Leader{{Server: 5, Near: 0b111111}}, MaxVoters: 3},
			{Leaders: []formulate.Leader{{Server: 5, Near: 0b100111}, {Server: 4, Near: 0b010000}}, MaxVote: 1},
			{Leaders: []formulate.Leader{}},
		} {
			p := backendtest.Problem(t, table, r)
			r.Leaders = nil
			free, _ := exhaustive.Backend{}.Solve(t.Context(), backendtest.Problem(t, table, r))
			if led, _ := (exhaustive.Backend{}).Solve(t.Context(), p); led.Bound >= free.Bound {
				t.Fatalf("%+v makes a poor test: the leaders cost nothing", p.Requirements)
			}
			agree(t, b, p, 0)
		}
	})
}

// The other servers need about as many votes as server 0, which is more than sat and ilp
// go up to. Their solvers find no votes, and that must not count as a proof. The search
// itself is tested for this in package linearsearch.
func TestOwnLimitOnVotesProvesNothing(t *testing.T) {
	pairs := []formulate.Scenario{{Groups: []quorum.Set{0b011}}, {Groups: []quorum.Set{0b101}}, {Groups: []quorum.Set{0b110}}}
	r := formulate.Requirements{Fixed: []formulate.Fixed{{Server: 0, Votes: 1e6}}, Survive: pairs}
	p := backendtest.Problem(t, testkit.PaperTable(), r)
	want := p.Weight(quorum.Votes{1e6, 1e6, 1e6})
	eachSolver(t, func(t *testing.T, _ solver, b backends.Backend) {
		got, err := b.Solve(t.Context(), p)
		if errors.Is(err, backends.ErrNoVotes) {
			return
		}
		if err != nil || !p.Allows(got.Votes) || got.Bound < want || got.Status == backends.Optimal && p.Weight(got.Votes) != want {
			t.Errorf("got %+v and %v, want a bound of at least %d", got, err, want)
		}
	})
}

func TestSolversKeepTheirFiles(t *testing.T) {
	p := backendtest.Problem(t, testkit.PaperTable(), formulate.Requirements{})
	eachSolver(t, func(t *testing.T, s solver, _ backends.Backend) {
		folder := t.TempDir() + "/new folder"
		var counts [2]int
		for i := range counts {
			if _, err := s.with(s.name, folder).Solve(t.Context(), p); err != nil {
				t.Fatal(err)
			}
			files, _ := os.ReadDir(folder)
			counts[i] = len(files)
		}
		if counts[0] < 2 || counts[1] != 2*counts[0] {
			t.Errorf("the folder held %v files after each run, want a problem and a log, and none overwritten", counts)
		}
	})
}

func TestMissingSolversSayHowToInstallThem(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	p := backendtest.Problem(t, testkit.PaperTable(), formulate.Requirements{})
	for _, s := range solvers {
		_, err := s.with(s.name, "").Solve(t.Context(), p)
		if s.program == "" && err != nil {
			t.Errorf("%s needs nothing installed, but: %v", s.name, err)
		}
		if s.program != "" && (!errors.Is(err, backends.ErrUnavailable) || !strings.Contains(err.Error(), "install")) {
			t.Errorf("%s: got %v", s.name, err)
		}
	}
}

// BenchmarkSolvers times each solver's proof of the same tables.
func BenchmarkSolvers(b *testing.B) {
	for _, table := range []string{"ba10-n6", "ba10-n8", "ba10-n9"} {
		for _, s := range solvers {
			if table == "ba10-n9" && (s.name == "gophersat" || s.name == "cadical") {
				continue // too slow to repeat
			}
			b.Run(table+"/"+s.name, func(b *testing.B) {
				p, backend := sharedProblem(b, table), s.backend(b)
				for b.Loop() {
					if got, err := backend.Solve(b.Context(), p); err != nil || got.Status != backends.Optimal {
						b.Fatalf("got %+v and %v", got, err)
					}
				}
			})
		}
	}
}
