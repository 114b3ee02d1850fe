package prover

import (
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"quorate/backends"
	"quorate/backends/internal/backendtest"
	"quorate/certificate"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

// A forger changes a true proof, which it holds as the words of each line.
type forger struct {
	*rand.Rand
	lines [][]string
}

func newForger(rng *rand.Rand, file []byte) *forger {
	f := &forger{Rand: rng}
	for line := range strings.Lines(string(file)) {
		f.lines = append(f.lines, strings.Fields(line))
	}
	return f
}

// pick returns the number of a random line that has the given word, and the place of the word.
func (f *forger) pick(word string) (line, place int) {
	for _, line := range f.Perm(len(f.lines)) {
		if place := slices.Index(f.lines[line], word); place >= 0 && f.lines[line][0] != "%" {
			return line, place
		}
	}
	panic("the proof has no " + word)
}

// change replaces a number by factor times it plus addend.
func change(number *string, factor *big.Rat, addend int64) {
	x, _ := new(big.Rat).SetString(*number)
	*number = x.Mul(x, factor).Add(x, big.NewRat(addend, 1)).RatString()
}

func add(number *string, addend int64) { change(number, big.NewRat(1, 1), addend) }

func (f *forger) addConstraint(row string) {
	line, _ := f.pick("CON")
	add(&f.lines[line][1], 1)
	line, _ = f.pick("RTP")
	f.lines = slices.Insert(f.lines, line, strings.Fields("added "+row))
}

func (f *forger) changeMultiplier(rule string) {
	line, place := f.pick(rule)
	words := f.lines[line]
	premises := (len(words) - place - 4) / 2
	change(&words[place+3+2*f.IntN(premises)], big.NewRat(1000001, 1000000), 0)
}

func (f *forger) String() string {
	var file strings.Builder
	for _, words := range f.lines {
		file.WriteString(strings.Join(words, " ") + "\n")
	}
	return file.String()
}

// Each forgery has a part of the reason that must be given for refusing it.
var forgeries = []struct {
	name, want string
	forge      func(*forger)
}{
	{"a changed weight", "another table", func(f *forger) {
		line, _ := f.pick("min")
		words := f.lines[line+1]
		add(&words[2+2*f.IntN(len(words)/2)], -1<<20)
	}},
	{"a changed multiplier of a sum", "other coefficients", func(f *forger) { f.changeMultiplier("lin") }},
	{"a changed multiplier of a cut", "other coefficients", func(f *forger) { f.changeMultiplier("rnd") }},
	{"a stronger cut", "weaker bound", func(f *forger) {
		line, _ := f.pick("rnd")
		add(&f.lines[line][2], 1)
	}},
	{"a better bound", "does not prove the claim", func(f *forger) {
		line, _ := f.pick("RTP")
		add(&f.lines[line][2], 1)
	}},
	{"better votes than were found", "has the objective", func(f *forger) {
		line, _ := f.pick("RTP")
		add(&f.lines[line][3], -1)
	}},
	{"a tighter limit on votes", "does not follow", func(f *forger) {
		line, _ := f.pick("range1")
		add(&f.lines[line][2], 1)
	}},
	{"a dropped branch", "without assumptions", func(f *forger) {
		// The node is said to follow from its first case alone. The last line is no node.
		all := f.lines
		f.lines = all[:len(all)-1]
		line, place := f.pick("uns")
		f.lines, all[line] = all, slices.Replace(all[line], place, place+5, "lin", "1", all[line][place+1], "1")
	}},
	{"one branch given twice", "do not cover", func(f *forger) {
		line, place := f.pick("uns")
		copy(f.lines[line][place+3:], f.lines[line][place+1:place+3])
	}},
	{"a dropped step", "", func(f *forger) {
		line, _ := f.pick("{")
		f.lines = slices.Delete(f.lines, line, line+1)
		line, _ = f.pick("DER")
		add(&f.lines[line][1], -1)
	}},
	{"an added order of two servers", `"added" does not follow`, func(f *forger) { f.addConstraint("G 0 2 0 1 1 -1") }},
	{"an added winner", `"added" does not follow`, func(f *forger) { f.addConstraint("G 1 1 7 1") }},
	{"an added contradiction", `"added" does not follow`, func(f *forger) { f.addConstraint("G 1 0") }},
	{"a file cut short", "ends too soon", func(f *forger) { f.lines = f.lines[:f.IntN(len(f.lines))] }},
}

func wantRefusal(t *testing.T, what, file string, p *formulate.Problem, want string) {
	t.Helper()
	claim, err := certificate.Check(strings.NewReader(file), p.Table, p.Requirements)
	if r, ok := errors.AsType[*certificate.Refusal](err); !ok || !strings.Contains(r.Reason, want) {
		t.Errorf("%s: got %+v and %v, want the refusal %q", what, claim, err, want)
	}
}

// unevenTable has every group, and a best choice that takes a search to prove.
func unevenTable(rng *rand.Rand, n int) *quorum.Table {
	var groups []quorum.Group
	for g := range quorum.All(n) {
		groups = append(groups, quorum.Group{Set: g + 1, P: rng.Float64() * float64((g + 1).Len()) / float64(n<<n)})
	}
	return quorum.NewTable(testkit.Names(n), groups)
}

func TestForgeriesAreRefused(t *testing.T) {
	for seed, forged := 0, 0; forged < 20; seed++ {
		rng := testkit.Rand(seed)
		p := backendtest.Problem(t, unevenTable(rng, 5+seed%2), formulate.Requirements{MaxVote: int64(seed % 3)})
		file := certify(t, p, solve(t, p))
		if strings.Count(string(file), "uns") < 2 && seed < 200 {
			continue // it has no branch
		}
		forged++
		for _, forgery := range forgeries {
			f := newForger(rng, file)
			forgery.forge(f)
			wantRefusal(t, forgery.name, f.String(), p, forgery.want)
		}
		wantRefusal(t, "another table", string(file), backendtest.Problem(t, unevenTable(rng, p.Size()), p.Requirements), "another table")
		wantRefusal(t, "more servers", string(file), backendtest.Problem(t, unevenTable(rng, p.Size()+1), p.Requirements), "another input")
	}
}

func TestAProofNeedsEachOfItsRequirements(t *testing.T) {
	table := unevenTable(testkit.Rand(1), 5)
	for _, r := range []formulate.Requirements{
		{MaxVote: 1}, {MaxVoters: 2}, {MaxTotal: 2}, {Fixed: []formulate.Fixed{{Server: 1, Votes: 2}}},
		{Survive: []formulate.Scenario{{Groups: []quorum.Set{0b00110}}}},
		{Leaders: []formulate.Leader{{Server: 1, Near: 0b00110}}},
		{Leaders: []formulate.Leader{}},
	} {
		p := backendtest.Problem(t, table, r)
		wantRefusal(t, "no requirements", string(certify(t, p, solve(t, p))), backendtest.Problem(t, table, formulate.Requirements{}), "does not follow")
	}
}

// A blind change need not break a proof, but what is then accepted must still be true.
func TestChangedProofsProveNothingFalse(t *testing.T) {
	for seed := range 60 {
		p := randomProblem(t, seed)
		best, rng := solve(t, p), testkit.Rand(seed)
		file := certify(t, p, best)
		for range 20 {
			f := newForger(rng, file)
			words := f.lines[rng.IntN(len(f.lines))]
			words[rng.IntN(len(words))] = [...]string{"0", "1", "-1", "2", "G", "L", words[rng.IntN(len(words))]}[rng.IntN(7)]
			claim, err := certificate.Check(strings.NewReader(f.String()), p.Table, p.Requirements)
			if err == nil && (claim.Infeasible != (best.Status == backends.Infeasible) ||
				!claim.Infeasible && claim.Bound.Availability < min(p.Table.Score(best.Votes).Availability, 1)) {
				t.Errorf("seed %d: the false claim %+v is accepted", seed, claim)
			}
		}
	}
}
