package report

import (
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"quorate/analysis/verify"
)

// Verify writes the verdicts on a quorum system, with their witnesses and bases.
func Verify(w io.Writer, r *verify.Result) error {
	var p page
	quorums := bigCount(r.QuorumCount, "quorum")
	tests := []verifyTest{{"consistent", "consistent", tooLittleShared[r.Kind]}, {"available", "available", "no quorum is left without"}}
	if rw := r.ReadWriteVerdicts; rw != nil {
		quorums = bigCount(rw.ReadCount, "read quorum") + ", " + bigCount(rw.WriteCount, "write quorum")
		tests = []verifyTest{
			{"consistent", "consistent", strings.Replace(tooLittleShared[r.Kind], "two quorums", "a read and a write quorum", 1)},
			{"reads up", "reads_available", "no read quorum is left without"},
			{"writes up", "writes_available", "no write quorum is left without"},
			{"writes meet", "writes_meet", "so one leader must order the writes, as in flexible Paxos"},
		}
	}
	p.line("%s, %s, %s", Count(len(r.Elements), "element"), quorums, bigCount(r.FailProneCount, "fail-prone set"))
	if r.Sound() {
		p.line("This is a %s quorum system.\n", r.Kind)
	} else {
		p.line("This is not a %s quorum system.\n", r.Kind)
	}
	for _, test := range append(tests,
		verifyTest{"Q3", "q3", "no dissemination system exists, as these cover all"},
		verifyTest{"Q4", "q4", "no masking system exists, as these cover all"},
	) {
		if w := r.Witnesses[test.key]; w != nil {
			p.verdict(test.name, "no", test.flaw, allBraces(slices.Concat(w.Quorums, w.FailProne)))
		} else {
			p.verdict(test.name, "yes", "", nil)
		}
	}
	if r.Example != nil {
		p.line("\nThis one would be, for the same fail-prone sets:")
		p.exampleSystem(r.Example)
	}
	if r.Ideals != nil {
		p.ideals(r)
	}
	return p.writeTo(w)
}

// A verifyTest is a verdict's name in the report and in JSON, and what its witness shows.
type verifyTest struct{ name, key, flaw string }

// Existence writes whether a quorum system exists for some fail-prone sets.
func Existence(w io.Writer, e *verify.Existence) error {
	var p page
	p.line("%s, %s", Count(len(e.Elements), "element"), bigCount(e.FailProneCount, "fail-prone set"))
	if e.Exists {
		p.line("A %s quorum system exists. This is one:", e.Kind)
		p.exampleSystem(e.Example)
		return p.writeTo(w)
	}
	p.line("No %s quorum system exists, as these fail-prone sets cover all:", e.Kind)
	for _, set := range allBraces(e.Cover) {
		p.item("  ", set)
	}
	return p.writeTo(w)
}

var plainWord = regexp.MustCompile(`^\pL[\pL\d_.-]*$`)

// exampleSystem adds quorums as a system file has them.
func (p *page) exampleSystem(e *verify.Example) {
	if e.Quorums == nil {
		p.line("\nquorums: {threshold: %d}", e.Threshold)
		return
	}
	p.line("\nquorums:")
	for _, q := range e.Quorums {
		names := slices.Clone(q)
		for i, name := range names {
			if !plainWord.MatchString(name) || strings.EqualFold(name, "null") {
				names[i] = strconv.Quote(name)
			}
		}
		p.line("  - [%s]", strings.Join(names, ", "))
	}
}

var tooLittleShared = map[verify.Kind]string{
	verify.Classical:     "two quorums do not meet",
	verify.Dissemination: "two quorums meet only within a fail-prone set",
	verify.Masking:       "two quorums meet only within two fail-prone sets",
}

func (p *page) ideals(r *verify.Result) {
	rows := [][]string{{"source", "condition", "basis", "standard", "expected", "found by"}}
	for _, ideal := range r.Ideals {
		by := "Buchberger, " + Count(ideal.Reduced, "pair")
		if ideal.Interpolated {
			by = "interpolation"
		}
		rows = append(rows, []string{ideal.Source, ideal.Condition, strconv.Itoa(ideal.Size), ideal.Standard.String(), ideal.Expected.String(), by})
	}
	p.line("\nGröbner bases of Pellegrini and Zanolini, and their standard monomials")
	p.table("llrrrl", rows)
	if r.Ideals[0].Basis == nil {
		return
	}
	p.line("")
	p.prose("The variables of each letter stand for %s, in that order.", members(r.Elements))
	for _, ideal := range r.Ideals {
		p.line("\n%s, with %s > ... > %s", ideal.Source, ideal.Variables[0], ideal.Variables[len(ideal.Variables)-1])
		for _, polynomial := range ideal.Basis {
			p.line("  %s", polynomial)
		}
	}
}
