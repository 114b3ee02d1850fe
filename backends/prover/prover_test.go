package prover

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"quorate/backends"
	"quorate/backends/bnb"
	"quorate/backends/internal/backendtest"
	"quorate/certificate"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/internal/testkit/reference"
	"quorate/quorum"
)

var (
	firstSeed = flag.Int("first", 0, "the seed of the first random problem")
	seeds     = flag.Int("seeds", 500, "how many random problems are solved, certified and checked")
)

// randomProblem mixes all kinds of requirement. Most have 1 to 6 servers, one in a hundred
// has 7, and one in a thousand 8 or 9.
func randomProblem(tb testing.TB, seed int) *formulate.Problem {
	rng := testkit.Rand(seed)
	n := [...]int{1, 2, 3, 3, 4, 4, 4, 5, 5, 5, 6}[seed%11]
	if seed%1000 == 999 {
		n = 8 + seed/1000%2
	} else if seed%100 == 99 {
		n = 7
	}
	r := backendtest.RandomRequirements(rng, n)
	r.MaxTotal, r.Leaders = backendtest.RandomTotal(rng, n), backendtest.RandomLeaders(rng, n)
	return backendtest.Problem(tb, testkit.RandomTable(rng, n), r)
}

func solve(tb testing.TB, p *formulate.Problem) backends.Solution {
	tb.Helper()
	found, err := bnb.Backend{Threads: 1}.Solve(tb.Context(), p)
	if err != nil {
		tb.Fatal(err)
	}
	return found
}

// write returns the file that proves a claim.
func write(tb testing.TB, p *formulate.Problem, found backends.Solution) ([]byte, error) {
	proof, err := Prove(tb.Context(), p, found)
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	err = proof.Write(&file)
	return file.Bytes(), err
}

// check returns an error unless a file proves a claim.
func check(file []byte, p *formulate.Problem, found backends.Solution) error {
	claim, err := certificate.Check(bytes.NewReader(file), p.Table, p.Requirements)
	if err != nil {
		return err
	}
	wrong := claim.Infeasible != (found.Status == backends.Infeasible) || found.Status == backends.Optimal && !claim.Optimal
	if !wrong && !claim.Infeasible {
		bound := min(p.Table.P(p.Table.All())+float64(found.Bound)/p.Scale, 1)
		wrong = math.Abs(claim.Bound.Availability-bound) > 1e-12 || p.Weight(claim.Votes) != p.Weight(found.Votes)
	}
	if wrong {
		return fmt.Errorf("the file proves %+v", claim)
	}
	return nil
}

// certify proves a claim, checks that the file proves the same, and returns the file.
func certify(tb testing.TB, p *formulate.Problem, found backends.Solution) []byte {
	tb.Helper()
	file, err := write(tb, p, found)
	if err == nil {
		err = check(file, p, found)
	}
	if err != nil {
		tb.Errorf("%d servers, %+v, %+v: %v", p.Size(), p.Requirements, found, err)
	}
	return file
}

func TestRandomProblemsAreCertified(t *testing.T) {
	counts := map[backends.Status]int{}
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		p := randomProblem(t, seed)
		found := solve(t, p)
		if certify(t, p, found); t.Failed() {
			t.Fatalf("that was seed %d", seed)
		}
		counts[found.Status]++
	}
	t.Log(counts)
}

// loosened returns a true claim that is weaker than an optimal one.
func loosened(p *formulate.Problem, best backends.Solution) backends.Solution {
	return backends.Solution{Status: backends.Feasible, Votes: best.Votes, Bound: best.Bound + (p.TotalWeight()-best.Bound)/8}
}

func TestBoundsAreCertified(t *testing.T) {
	for seed := range 100 {
		p := randomProblem(t, seed)
		if best := solve(t, p); best.Status == backends.Optimal {
			certify(t, p, loosened(p, best))
		}
	}
}

func TestSettlesForAWeakerBound(t *testing.T) {
	table := unevenTable(testkit.Rand(1), 8)
	table.Groups = slices.DeleteFunc(table.Groups, func(g quorum.Group) bool { return g.Set.Len() != 4 }) // all are near ties
	p := backendtest.Problem(t, table, formulate.Requirements{})
	claim := backends.Solution{Status: backends.Feasible, Votes: quorum.EqualVotes(8), Bound: solve(t, p).Bound}
	// With ever more room, there is first no proof, then a weaker one, and then that of the claim.
	for size := 100; ; size += size / 4 {
		proof, err := prover{p, size}.prove(t.Context(), claim)
		if errors.Is(err, errTooLarge) {
			continue
		}
		if err != nil || proof.Bound <= claim.Bound || proof.Bound >= p.TotalWeight() {
			t.Fatalf("got %+v and %v for the bound %d", proof, err, claim.Bound)
		}
		var file bytes.Buffer
		claim.Bound = proof.Bound
		if err := errors.Join(proof.Write(&file), check(file.Bytes(), p, claim)); err != nil {
			t.Error(err)
		}
		return
	}
}

// On nine servers, each of these limits rules out the votes that would otherwise be the best.
func TestLimitsThatBindAreCertified(t *testing.T) {
	table := testkit.IndependentTable([]float64{0.99, 0.97, 0.95, 0.9, 0.88, 0.85, 0.8, 0.72, 0.7})
	free := solve(t, backendtest.Problem(t, table, formulate.Requirements{}))
	for _, r := range []formulate.Requirements{
		{MaxVote: 1}, {MaxVote: 3}, {MaxVote: 6}, {MaxVoters: 6}, {MaxTotal: 12},
		{Fixed: []formulate.Fixed{{Server: 0, Votes: 2}, {Server: 8, Votes: 3}}},
	} {
		p := backendtest.Problem(t, table, r)
		found := solve(t, p)
		if certify(t, p, found); found.Bound >= free.Bound {
			t.Errorf("%+v makes a poor test: it costs nothing", r)
		}
	}
}

// Large numbers leave many whole votes to tell apart, and make the multipliers long.
func TestLargeLimitsAreCertified(t *testing.T) {
	for seed := range *seeds / 5 {
		rng := testkit.Rand(seed)
		n, large := 3+seed%4, []int64{5, 17, 254, 1e4, 1e6, quorum.MaxVote}[seed/4%6]
		r := formulate.Requirements{MaxVote: rng.Int64N(2) * large, MaxTotal: rng.Int64N(2) * 2 * large}
		for _, server := range rng.Perm(n)[:1+rng.IntN(3)] {
			r.Fixed = append(r.Fixed, formulate.Fixed{Server: server, Votes: []int64{1, large / 2, large, rng.Int64N(large)}[rng.IntN(4)]})
		}
		p := backendtest.Problem(t, unevenTable(rng, n), r)
		certify(t, p, solve(t, p))
	}
}

func TestFalseClaimsAreNotProved(t *testing.T) {
	refuted := 0
	for seed := range 200 {
		p := randomProblem(t, seed)
		best, equal := solve(t, p), quorum.EqualVotes(p.Size())
		if best.Status == backends.Infeasible {
			continue
		}
		claim := backends.Solution{Status: backends.Infeasible}
		if p.Allows(equal) && p.Weight(equal) < best.Bound && p.Table.Score(equal).Availability < 1 {
			claim = backends.Solution{Status: backends.Optimal, Votes: equal, Bound: p.Weight(equal)}
		}
		_, err := Prove(t.Context(), p, claim)
		if f, ok := errors.AsType[*FalseClaim](err); ok && p.Allows(f.Votes) && (claim.Votes == nil || p.Weight(f.Votes) > claim.Bound) {
			refuted++
		} else if !errors.Is(err, ErrNoProof) {
			t.Errorf("seed %d: %+v gives %v", seed, claim, err)
		}
	}
	if refuted < 150 {
		t.Errorf("only %d claims were refuted by better votes", refuted)
	}
}

// The default backend calls these votes optimal, though others have a greater weight.
func TestAnAvailabilityOfOneIsCertifiedAsABound(t *testing.T) {
	table := quorum.NewTable(testkit.Names(3), []quorum.Group{{Set: 0b011, P: 1e-20}, {Set: 0b110, P: 2e-20}, {Set: 0b111, P: 1}})
	p, votes := backendtest.Problem(t, table, formulate.Requirements{}), quorum.Votes{1, 0, 0}
	proof, err := Prove(t.Context(), p, backends.Solution{Status: backends.Optimal, Votes: votes, Bound: p.Weight(votes)})
	if err != nil || proof.Bound != p.TotalWeight() {
		t.Errorf("got %+v and %v", proof, err)
	}
}

func TestSaysWhenThereIsNoProof(t *testing.T) {
	p := backendtest.Problem(t, testkit.RandomTable(testkit.Rand(1), 6), formulate.Requirements{})
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, claim := range []backends.Solution{solve(t, p), loosened(p, solve(t, p))} {
		if _, err := Prove(ended, p, claim); !errors.Is(err, ErrNoProof) || !strings.Contains(err.Error(), "time") {
			t.Errorf("%s: got %v", claim.Status, err)
		}
	}
	var groups []quorum.Group
	for g := range quorum.Set(maxGroups + 1) {
		groups = append(groups, quorum.Group{Set: g + 1, P: 1e-6})
	}
	p, votes := backendtest.Problem(t, &quorum.Table{Servers: testkit.Names(20), Groups: groups}, formulate.Requirements{}), quorum.EqualVotes(20)
	if _, err := Prove(t.Context(), p, backends.Solution{Status: backends.Feasible, Votes: votes, Bound: p.TotalWeight()}); !errors.Is(err, ErrNoProof) {
		t.Errorf("got %v", err)
	}
}

func TestNotesStayComments(t *testing.T) {
	table := testkit.PaperTable()
	table.Servers = []string{"a\nVER 1.0", "scale 2^3", strings.Repeat("東", 1000)}
	p := backendtest.Problem(t, table, formulate.Requirements{})
	proof, err := Prove(t.Context(), p, solve(t, p))
	var file bytes.Buffer
	if err == nil {
		err = proof.Write(&file, "x\nVER 1.0", strings.Repeat("y", 1e5))
	}
	if err = errors.Join(err, check(file.Bytes(), p, solve(t, p))); err != nil {
		t.Error(err)
	}
	_, unwritable := io.Pipe()
	if unwritable.Close(); proof.Write(unwritable) == nil {
		t.Error("a failed write is not reported")
	}
}

// The shared tables of up to 10 servers are quick. The benchmark has the larger ones.
func TestReferenceTablesAreCertified(t *testing.T) {
	for _, known := range reference.BestKnown(t) {
		if len(known.Votes) <= 10 || known.Name == "uneven-n32" {
			p := backendtest.Problem(t, reference.Table(t, known.Name), formulate.Requirements{})
			found := solve(t, p)
			viprchk(t, certify(t, p, found))
		}
	}
}

// viprchk has VIPR's own checker accept a file, and reports whether that is installed.
func viprchk(tb testing.TB, file []byte) bool {
	tb.Helper()
	path, err := exec.LookPath("viprchk")
	if err != nil {
		return false
	}
	output, err := exec.CommandContext(tb.Context(), path, testkit.File(tb, "proof.vipr", string(file))).CombinedOutput()
	if err != nil || !bytes.Contains(output, []byte("Successfully verified")) {
		tb.Errorf("viprchk ends with %v:\n%s", err, output[max(0, len(output)-500):])
	}
	return true
}

// No distribution packages viprchk, so this test is skipped without it even in CI.
func TestVIPRsOwnCheckerAccepts(t *testing.T) {
	for seed := range *seeds / 5 {
		p := randomProblem(t, seed)
		found := solve(t, p)
		if seed%4 == 0 && found.Status == backends.Optimal {
			found = loosened(p, found)
		}
		if !viprchk(t, certify(t, p, found)) {
			t.Skip("viprchk is not installed")
		}
		if t.Failed() {
			t.Fatalf("that was seed %d", seed)
		}
	}
}
