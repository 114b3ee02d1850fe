package report

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"quorate/analysis/verify"
)

// Verify writes the verdicts on a quorum system, with their witnesses and bases.
func Verify(w io.Writer, r *verify.Result) error {
	var p page
	p.line("%s, %s, %s", Count(len(r.Elements), "element"), bigCount(r.QuorumCount, "quorum"), bigCount(r.FailProneCount, "fail-prone set"))
	if r.Sound() {
		p.line("This is a %s quorum system.\n", r.Kind)
	} else {
		p.line("This is not a %s quorum system.\n", r.Kind)
	}
	for _, test := range []struct{ name, flaw string }{
		{"consistent", tooLittleShared[r.Kind]},
		{"available", "no quorum is left without"},
		{"Q3", "no dissemination system exists, as these cover all"},
		{"Q4", "no masking system exists, as these cover all"},
	} {
		if w := r.Witnesses[strings.ToLower(test.name)]; w != nil {
			p.verdict(test.name, "no", test.flaw, allBraces(slices.Concat(w.Quorums, w.FailProne)))
		} else {
			p.verdict(test.name, "yes", "", nil)
		}
	}
	if r.Ideals != nil {
		p.ideals(r)
	}
	return p.writeTo(w)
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
