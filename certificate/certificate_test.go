package certificate

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

// twoServers has a alone for a quarter of the time, and b alone for an eighth.
var twoServers = &quorum.Table{Servers: []string{"a", "b"}, Groups: []quorum.Group{{Set: 1, P: 0.25}, {Set: 2, P: 0.125}, {Set: 3, P: 0.5}}}

// handWritten proves that a should have the one vote, under a limit of one vote each. Row 5 says
// that a and b do not both win.
const handWritten = `% scale 2^60
VER 1.0
VAR 4 v1 v2 x_1_2_1 x_2_1_1
INT 4 0 1 2 3
OBJ min 2 2 -288230376151711744 3 -144115188075855872
CON 5 3
c0 L 1 1 2 1
c1 G 0 1 2 1
c2 L 1 1 0 1
c3 G -1 3 0 1 1 -1 2 -2
c4 G -1 3 0 -1 1 1 3 -2
RTP range -288230376151711744 -288230376151711744
SOL 1 votes 2 0 1 2 1
DER 2
d5 L 1 2 2 1 3 1 { rnd 2 3 -1/2 4 -1/2 } 6
d6 G -288230376151711744 OBJ { lin 2 0 -144115188075855872 5 -144115188075855872 } -1
`

var oneVoteEach = formulate.Requirements{MaxVote: 1}

// refusal returns why a file is refused, or nothing if it is not.
func refusal(tb testing.TB, file io.Reader, table *quorum.Table, r formulate.Requirements) string {
	tb.Helper()
	claim, err := Check(file, table, r)
	if err == nil {
		return ""
	}
	if _, ok := errors.AsType[*Refusal](err); !ok || claim != nil {
		tb.Fatalf("got %+v and %v, want a refusal", claim, err)
	}
	return err.Error()
}

// edited returns the handwritten proof with each of some pieces replaced by the next.
func edited(t *testing.T, pieces ...string) io.Reader {
	t.Helper()
	file := handWritten
	for pair := range slices.Chunk(pieces, 2) {
		if strings.Count(file, pair[0]) != 1 {
			t.Fatalf("the proof does not have %q exactly once", pair[0])
		}
		file = strings.Replace(file, pair[0], pair[1], 1)
	}
	return strings.NewReader(file)
}

func TestStatesWhatAHandWrittenProofProves(t *testing.T) {
	for _, file := range []string{handWritten, strings.ReplaceAll(handWritten, "\n", " \r\n\t"), strings.ReplaceAll(handWritten, "\n", "\r"), "%no space\n%\n" + handWritten} {
		claim, err := Check(strings.NewReader(file), twoServers, oneVoteEach)
		if err != nil || !claim.Optimal || !slices.Equal(claim.Votes, quorum.Votes{1, 0}) || claim.Room != 0 ||
			claim.Bound != (quorum.Score{Availability: 0.75, Unavailability: 0.25}) || claim.Constraints != 5 || claim.Steps != 2 {
			t.Errorf("got %+v and %v", claim, err)
		}
	}
	worse := edited(t, "-288230376151711744\nSOL 1 votes 2 0 1 2 1", "-144115188075855872\nSOL 1 votes 2 1 1 3 1")
	if claim, err := Check(worse, twoServers, oneVoteEach); err != nil || claim.Optimal || claim.Room != 0.125 || claim.Bound.Availability != 0.75 {
		t.Errorf("for worse votes, got %+v and %v", claim, err)
	}
}

func TestTheBoundAllowsForRounding(t *testing.T) {
	const more = 0x1p-46
	table := &quorum.Table{Servers: twoServers.Servers, Groups: slices.Clone(twoServers.Groups)}
	table.Groups[0].P += more
	claim, err := Check(strings.NewReader(handWritten), table, oneVoteEach)
	if err != nil || claim.Rounding != more || claim.Room != more || claim.Bound != (quorum.Score{Availability: 0.75 + more, Unavailability: 0.25 - more}) {
		t.Errorf("got %+v and %v", claim, err)
	}
	table.Groups[0].P, table.Groups[2].P = 0.25, 1e-30 // the sum is now between two floats
	if claim, err = Check(strings.NewReader(handWritten), table, oneVoteEach); err != nil || claim.Bound.Availability <= 0.25 || claim.Bound.Unavailability >= 0.75 {
		t.Errorf("got %+v and %v", claim, err)
	}
}

func TestRefusesEachFault(t *testing.T) {
	const weight = "288230376151711744"
	for _, c := range []struct {
		want   string
		pieces []string
	}{
		{"does not start with VER", []string{"VER", "REV"}},
		{"version", []string{"1.0", "2.0"}},
		{"gives the scale", []string{"% scale", "% no scale"}},
		{"from 0 to 1000", []string{"2^60", "2^5000"}},
		{"too coarse", []string{"2^60", "2^3", "-" + weight + " 3 -144115188075855872", "-2 3 -1"}},
		{"this one has 2 servers", []string{"VAR 4 v1 v2", "VAR 3 v1"}},
		{"line 3: the variable", []string{"x_2_1_1", "x_4_1_1"}},
		{"line 3: the variable", []string{"x_2_1_1", "x_3_1_1"}},
		{"line 3: the variable", []string{"x_2_1_1", "x"}},
		{"expected 4", []string{"INT 4 0 1 2 3", "INT 3 0 1 2"}},
		{"expected 3", []string{"INT 4 0 1 2 3", "INT 4 0 1 2 2"}},
		{"expected min", []string{"min", "max"}},
		{"not for a group", []string{"x_2_1_1", "x_2_1_0"}},
		{"two for one group", []string{"x_2_1_1", "x_1_2_1"}},
		{"not for a group", []string{"min 2 2", "min 3 0 1 2"}},
		{`another table: it gives the group "b"`, []string{"min 2", "min 1", " 3 -144115188075855872", ""}},
		{"must ascend", []string{"c4 G -1 3 0 -1 1 1", "c4 G -1 3 1 1 1 -1"}},
		{"expected G or L", []string{"c0 L", "c0 E"}},
		{"line 10: the constraint \"c3\"", []string{"c3 G -1", "c3 G 0"}},
		{"do not meet the requirements", []string{"votes 2 0 1", "votes 2 0 2"}},
		{"does not follow from its votes", []string{"votes 2 0 1 2 1", "votes 3 0 1 2 1 3 1"}},
		{"does not follow from its votes", []string{"votes 2 0 1 2 1", "votes 1 0 1"}},
		{"has the objective", []string{"votes 2 0 1 2 1", "votes 2 1 1 3 1"}},
		{"does not prove the claim", []string{"range -" + weight, "range -288230376151711743"}},
		{"does not prove the claim", []string{"range -" + weight + " -" + weight + "\nSOL 1 votes 2 0 1 2 1", "infeas SOL 0"}},
		{"more after the last step", []string{"} -1\n", "} -1 d7"}},
		{"from 0 to 4", []string{"rnd 2 3", "rnd 2 5"}},
		{"a fraction", []string{"3 -1/2", "3 1/-2"}},
		{"a fraction", []string{"3 -1/2", "3 -1/0"}},
		{"a fraction", []string{"3 -1/2", "3 -1e999999999"}},
		{"too long", []string{"3 -1/2", "3 -" + strings.Repeat("9", maxWord)}},
		{"too large a denominator", []string{"3 -1/2", "3 -1/" + strings.Repeat("9", 100)}},
	} {
		if got := refusal(t, edited(t, c.pieces...), twoServers, oneVoteEach); !strings.Contains(got, c.want) {
			t.Errorf("%q: got %q, want %q", c.pieces, got, c.want)
		}
	}
}

// withSteps returns the handwritten proof with further steps before its last, from number 6 on.
func withSteps(t *testing.T, steps ...string) io.Reader {
	t.Helper()
	return edited(t, "DER 2", fmt.Sprint("DER ", 2+len(steps)), "} 6\n", "} -1\nd "+strings.Join(steps, " -1\nd ")+" -1\n")
}

func TestAcceptsOnlySoundSteps(t *testing.T) {
	const high, low = "G 1 1 0 1 { asm }", "L 0 1 0 1 { asm }"
	for want, derivations := range map[string][][]string{
		"": {
			{"L 0 1 2 1 { asm }", "G 1 1 2 2 { asm }", "G 1 1 2 1 { rnd 1 7 1/2 }", "G 1 0 { lin 2 6 -1 8 1 }"},
			{high, low, "L 1 1 0 1 { uns 2 6 2 7 }"},
		},
		"wrong sign":         {{"G 1 1 0 1 { lin 1 2 1 }"}, {"L 0 1 2 1 { lin 1 1 1 }"}},
		"other coefficients": {{"G 0 1 2 2 { lin 1 1 1 }"}, {"G 0 0 { lin 1 1 1 }"}, {"G 0 2 1 1 2 1 { lin 1 1 1 }"}, {"G 0 1 2 1 { rnd 1 1 1/2 }"}},
		"weaker bound":       {{"G 1 1 2 1 { rnd 1 1 1 }"}, {"G 1 1 2 2 { asm }", "G 1 1 2 1 { lin 1 6 1/2 }"}, {"G 2 1 2 2 { asm }", "G 2 1 2 1 { rnd 1 6 1/2 }"}},
		"cited twice":        {{"G 0 1 2 2 { lin 2 1 1 1 1 }"}},
		"does not imply":     {{high, low, "L 0 1 0 1 { uns 2 6 7 7 }"}, {high, low, "L 0 1 0 1 { uns 7 7 2 6 }"}, {high, low, "G 0 0 { lin 0 }", "G 1 1 0 1 { uns 6 6 8 7 }"}},
		"do not cover":       {{high, "L -1 1 0 1 { asm }", "L 1 1 0 1 { uns 2 6 2 7 }"}, {high, "L 0 1 1 1 { asm }", "L 1 1 0 1 { uns 2 6 2 7 }"}},
		"expected asm":       {{"G 1 0 { sol }"}},
	} {
		for _, steps := range derivations {
			if got := refusal(t, withSteps(t, steps...), twoServers, oneVoteEach); !strings.Contains(got, want) || want == "" && got != "" {
				t.Errorf("%q: got %q, want %q", steps, got, want)
			}
		}
	}
}

// Each derivation is sound, and ends in a contradiction that still rests on an assumption.
func TestAssumptionsMustBeDischarged(t *testing.T) {
	const high, low, both = "G 1 1 0 1 { asm }", "L 0 1 0 1 { asm }", "G 1 0 { lin 2 5 1 6 -1 }"
	program, _, _ := strings.Cut(handWritten, "RTP")
	for _, steps := range [][]string{
		{"G 1 0 { asm }"},
		{high, low, both},
		{high, low, both, "G 1 0 { uns 7 5 7 6 }"},
		{high, low, "G 1 0 { asm }", "G 1 0 { uns 7 5 7 6 }"},
	} {
		file := fmt.Sprintf("%sRTP infeas SOL 0 DER %d\nd %s -1", program, len(steps), strings.Join(steps, " -1\nd "))
		if got := refusal(t, strings.NewReader(file), twoServers, oneVoteEach); !strings.Contains(got, "without assumptions") {
			t.Errorf("%q: got %q", steps, got)
		}
	}
}

func TestForgetsARowAfterItsLastUse(t *testing.T) {
	file := edited(t, "DER 2", "DER 3", "} 6\n", "} 6\nd L 1 2 2 1 3 1 { lin 1 5 1 } -1\n")
	if got := refusal(t, file, twoServers, oneVoteEach); !strings.Contains(got, "row 5 is cited after its last use") {
		t.Errorf("got %q", got)
	}
}

// A randomRow is a constraint on three servers and some indicators, near one of the kinds.
type randomRow struct {
	meanings     []inequality
	coefficients []int64 // of the votes, and then of the indicators
	least        int64
}

func newRandomRow(rng *rand.Rand) randomRow {
	r := randomRow{coefficients: make([]int64, 3), least: rng.Int64N(7) - 4}
	meaning := func() inequality {
		plus := quorum.Set(rng.IntN(8))
		return [...]inequality{{plus, 7 &^ plus, 1}, hasVote(rng.IntN(3)), {plus, quorum.Set(rng.IntN(8)) &^ plus, rng.Int64N(3)}}[rng.IntN(3)]
	}
	switch q, sign := meaning(), rng.Int64N(2)*2-1; rng.IntN(3) {
	case 0: // a clause, or the limit on voters
		for range rng.IntN(4) {
			r.meanings, r.coefficients = append(r.meanings, meaning()), append(r.coefficients, sign)
		}
		r.least = sign + rng.Int64N(3) - 1
	case 1: // a definition
		r.meanings, r.coefficients = []inequality{q}, append(r.coefficients, -sign*(1+rng.Int64N(5)))
		fallthrough
	default: // a range, or the total
		for i := range (q.plus | q.minus).Members() {
			if r.coefficients[i] = sign; q.minus.Has(i) {
				r.coefficients[i] = -sign
			}
		}
	}
	if rng.IntN(4) == 0 {
		r.coefficients[rng.IntN(len(r.coefficients))] += rng.Int64N(3) - 1
	}
	return r
}

// file returns a program with that one constraint, and no derivation.
func (r randomRow) file() io.Reader {
	var names, integers, terms []string
	for _, q := range r.meanings {
		names = append(names, fmt.Sprintf("x_%d_%d_%d", uint64(q.plus), uint64(q.minus), q.least))
	}
	for i, coefficient := range r.coefficients {
		if integers = append(integers, fmt.Sprint(i)); coefficient != 0 {
			terms = append(terms, fmt.Sprint(i, " ", coefficient))
		}
	}
	return strings.NewReader(fmt.Sprintf("%% scale 2^0\nVER 1.0 VAR %d v1 v2 v3 %s INT %[1]d %[3]s OBJ min 0 CON 1 0 c G %d %d %s RTP infeas SOL 0 DER 0",
		len(integers), strings.Join(names, " "), strings.Join(integers, " "), r.least, len(terms), strings.Join(terms, " ")))
}

func (r randomRow) holds(v quorum.Votes) bool {
	sum := r.coefficients[0]*v[0] + r.coefficients[1]*v[1] + r.coefficients[2]*v[2]
	for i, q := range r.meanings {
		if v.Of(q.plus)-v.Of(q.minus) >= q.least {
			sum += r.coefficients[3+i]
		}
	}
	return sum >= r.least
}

func TestAcceptedConstraintsCutOffNoAllowedVotes(t *testing.T) {
	rng, table, accepted := testkit.Rand(1), &quorum.Table{Servers: testkit.Names(3)}, 0
	set := func() quorum.Set { return quorum.Set(rng.IntN(8)) }
	for range 20000 {
		r := formulate.Requirements{MaxVote: 1 + rng.Int64N(3), MaxVoters: rng.IntN(3), MaxTotal: rng.Int64N(4)}
		switch g := set(); rng.IntN(4) {
		case 0:
			r.Fixed = []formulate.Fixed{{Server: rng.IntN(3), Votes: rng.Int64N(2)}}
		case 1:
			r.Survive = []formulate.Scenario{{Groups: []quorum.Set{g, set() &^ g}}}
		case 2:
			r.Leaders = []formulate.Leader{{Server: 0, Near: g | 1}, {Server: 1, Near: set() | 2}}[:1+rng.IntN(2)]
		}
		row := newRandomRow(rng)
		if got := refusal(t, row.file(), table, r); strings.Contains(got, "the constraint") {
			continue
		} else if !strings.Contains(got, "last step") {
			t.Fatalf("%+v: got %q", row, got)
		}
		accepted++
		for digits := range int64(64) {
			if v := (quorum.Votes{digits % 4, digits / 4 % 4, digits / 16}); r.Allows(v) && !row.holds(v) {
				t.Fatalf("%+v is accepted under %+v, and cuts off %v", row, r, v)
			}
		}
	}
	if accepted < 5000 {
		t.Errorf("only %d constraints were accepted", accepted)
	}
}

// An endless is a file that repeats a text for ever, and counts the bytes that are read of it.
type endless struct {
	text string
	read int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.read%len(e.text):])
	e.read += n
	return n, nil
}

func TestHugeFilesAreRefusedEarly(t *testing.T) {
	program, _, _ := strings.Cut(handWritten, "DER")
	var wide strings.Builder // a program with a long objective, for rows that cite it in few bytes
	table := &quorum.Table{Servers: testkit.Names(10)}
	fmt.Fprint(&wide, "% scale 2^60\nVER 1.0 VAR 1032 v1 v2 v3 v4 v5 v6 v7 v8 v9 v10")
	integers, objective := " INT 1032 0 1 2 3 4 5 6 7 8 9", " OBJ min 1022"
	for g := 1; g < 1023; g++ {
		table.Groups = append(table.Groups, quorum.Group{Set: quorum.Set(g), P: 0x1p-10})
		fmt.Fprintf(&wide, " x_%x_%x_1", g, 1023-g)
		integers, objective = fmt.Sprint(integers, " ", 9+g), fmt.Sprint(objective, " ", 9+g, " ", -1<<50)
	}
	fmt.Fprint(&wide, integers, objective, " CON 0 0 RTP infeas SOL 0 DER 999999999 ")

	for _, c := range []struct {
		table               *quorum.Table
		start, repeat, want string
	}{
		{twoServers, "", "\x00\x00", "too long"},
		{twoServers, "", "a,b,0.5\n", "not a certificate"},
		{twoServers, "% ", "comment ", "too long"},
		{twoServers, "", "%\n", "too long"},
		{twoServers, program, " \n", "too long"},
		{twoServers, "% scale 2^60\nVER 1.0 VAR 99999999999 ", "v1 ", "expected an integer"},
		{twoServers, program + "DER 1 d G 0 0 { lin 999999999 ", "0 0 ", "expected an integer"},
		{table, wide.String(), "d G 0 OBJ { asm } -1\n", "too long for a file of this size"},
	} {
		rest := &endless{text: strings.Repeat(c.repeat, 100)}
		if got := refusal(t, io.MultiReader(strings.NewReader(c.start), rest), c.table, oneVoteEach); !strings.Contains(got, c.want) || rest.read > 2<<20 {
			t.Errorf("%q for ever: got %q after %d bytes, want %q", c.repeat, got, rest.read, c.want)
		}
	}
}

func TestTheLimitsOnSizeAndMemoryHold(t *testing.T) {
	c := newChecker(strings.NewReader("VER"), twoServers, oneVoteEach)
	c.bytes = MaxBytes
	if c.word(); c.err == nil || !strings.Contains(c.err.Error(), "over 1024 MB") {
		t.Errorf("got %v", c.err)
	}
	c = newChecker(nil, twoServers, oneVoteEach)
	for long := (&row{terms: make([]term, 1<<15)}); c.err == nil && len(c.rows) <= maxStored>>15; {
		c.store(long)
	}
	if c.err == nil || !strings.Contains(c.err.Error(), "too much memory") {
		t.Errorf("got %v", c.err)
	}
}

func TestOtherErrorsAreNoRefusals(t *testing.T) {
	broken := io.MultiReader(strings.NewReader(handWritten), iotest.ErrReader(io.ErrClosedPipe))
	if _, err := Check(broken, twoServers, oneVoteEach); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a failed read gives %v", err)
	}
	if _, err := Check(strings.NewReader(handWritten), nil, oneVoteEach); !errors.Is(err, quorum.ErrInvalid) {
		t.Errorf("no table gives %v", err)
	}
}

func TestImportsNothingFromTheSearches(t *testing.T) {
	output, err := exec.CommandContext(t.Context(), testkit.Need(t, "go"), "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	allowed := []string{"certificate", "formulate", "quorum", "internal/read/input"}
	for path := range strings.FieldsSeq(string(output)) {
		if ours, ok := strings.CutPrefix(path, "quorate/"); ok && !slices.Contains(allowed, ours) {
			t.Errorf("the checker depends on %s", path)
		}
	}
}

// Whatever is accepted must be true: under these requirements a is best, with 0.75.
func FuzzCheck(f *testing.F) {
	f.Add(handWritten)
	f.Add(strings.NewReplacer("DER 2", "DER 5", "} 6\n", "} -1 d G 1 1 0 1 { asm } 8 d L 0 1 0 1 { asm } 8 d L 1 1 0 1 { uns 2 6 2 7 } -1\n").Replace(handWritten))
	f.Fuzz(func(t *testing.T, file string) {
		claim, err := Check(strings.NewReader(file), twoServers, oneVoteEach)
		if err != nil {
			return
		}
		if claim.Infeasible || claim.Bound.Availability < 0.75 || !oneVoteEach.Allows(claim.Votes) || claim.Optimal && claim.Votes[1] > 0 {
			t.Errorf("the false claim %+v is accepted", claim)
		}
	})
}
