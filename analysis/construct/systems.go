package construct

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat/combin"

	"quorate/quorum"
)

var errTooLarge = fmt.Errorf("too large: the limit is %d elements", quorum.MaxElements)

// numbered returns n names: the prefix with 1, 2, ...
func numbered(prefix string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = prefix + strconv.Itoa(i+1)
	}
	return names
}

func threshold(n, k int) (*quorum.System, error) {
	if k > n {
		return nil, fmt.Errorf("there is no set of %d out of %d elements", k, n)
	}
	return outOf(k, n), nil
}

func outOf(k, n int) *quorum.System {
	return &quorum.System{Elements: numbered("u", n), Votes: slices.Repeat(quorum.Votes{1}, n), Quota: int64(k)}
}

// star is Example 2.3: a quorum is the hub with any one other element.
func star(n int) (*quorum.System, error) {
	if n < 2 {
		return nil, errors.New("a star has at least 2 elements")
	}
	return spokes(n), nil
}

func spokes(n int) *quorum.System {
	sys := &quorum.System{Elements: numbered("u", n)}
	for i := 1; i < n; i++ {
		sys.Quorums = append(sys.Quorums, quorum.SubsetOf(0, i))
	}
	return sys
}

// wheel is Example 5.1: the quorums of a star, and the rim of all elements but the hub.
func wheel(n int) (*quorum.System, error) {
	if n < 3 {
		return nil, errors.New("a wheel has at least 3 elements")
	}
	return spokesAndRim(n), nil
}

func spokesAndRim(n int) *quorum.System {
	sys := spokes(n)
	sys.Quorums = append(sys.Quorums, quorum.Span(1, n))
	return sys
}

// largestNucleus is the largest r within the limit on elements: it has 474, and the next has 1730.
const largestNucleus = 7

// nucleus is Example 4.3: a quorum is r elements of a core of 2r−2, or half of the
// core with the outer element that belongs to that way of halving it.
func nucleus(r int) (*quorum.System, error) {
	switch {
	case r < 2:
		return nil, errors.New("a nucleus coterie has quorums of at least 2 elements")
	case r > largestNucleus:
		return nil, fmt.Errorf("%w, which nucleus:%d is the last to meet", errTooLarge, largestNucleus)
	}
	core := 2*r - 2
	sys := &quorum.System{}
	for _, members := range combin.Combinations(core, r) {
		sys.Quorums = append(sys.Quorums, quorum.SubsetOf(members...))
	}
	outer := core
	for _, members := range combin.Combinations(core, r-1) {
		if half := quorum.SubsetOf(members...); half.Has(0) {
			sys.Quorums = append(sys.Quorums, half.With(outer), quorum.Span(0, core).Minus(half).With(outer))
			outer++
		}
	}
	sys.Elements = append(numbered("k", core), numbered("l", outer-core)...)
	return sys, nil
}

// triangular is Example 5.15. The step of Proposition 5.14 makes a wheel whose rim
// is the new row, and whose hub is the system so far.
func triangular(rows int) (*quorum.System, error) {
	if rows*(rows+1)/2 > quorum.MaxElements {
		return nil, errTooLarge
	}
	single := outOf(1, 1)
	sys := single
	for r := 2; r <= rows; r++ {
		sys = &quorum.System{
			Elements: numbered("u", r*(r+1)/2),
			Outer:    spokesAndRim(r + 1),
			Inner:    append([]*quorum.System{sys}, slices.Repeat([]*quorum.System{single}, r)...),
		}
	}
	return sys, nil
}

// extendedPlane is Example 5.13, for ρ = a/b: a quorum is a line with any (1−2ρ)r of
// (1−2ρ)/ρ further elements for each point. Both numbers are rounded up.
func extendedPlane(q, a, b int) (*quorum.System, error) {
	if 2*a >= b {
		return nil, errors.New("the ratio must be under 1/2")
	}
	lines, err := plane(q)
	if err != nil {
		return nil, err
	}
	points := len(lines.Elements)
	further, taken := ((b-2*a)*points+a-1)/a, ((b-2*a)*(q+1)+b-1)/b
	if points+further > quorum.MaxElements {
		return nil, errTooLarge
	}
	return &quorum.System{
		Elements: append(numbered("p", points), numbered("k", further)...),
		Outer:    outOf(2, 2),
		Inner:    []*quorum.System{lines, outOf(taken, further)},
	}, nil
}

func cells(rows, columns int) (*quorum.System, error) {
	if rows*columns > quorum.MaxElements {
		return nil, errTooLarge
	}
	sys := &quorum.System{}
	for _, row := range numbered("r", rows) {
		sys.Elements = append(sys.Elements, numbered(row+"c", columns)...)
	}
	return sys, nil
}

func grid(rows, columns int) (*quorum.System, error) {
	sys, err := cells(rows, columns)
	if err != nil {
		return nil, err
	}
	for cell := range rows * columns {
		first := cell - cell%columns
		q := quorum.Span(first, first+columns)
		for r := range rows {
			q = q.With(r*columns + cell%columns)
		}
		sys.Quorums = append(sys.Quorums, q)
	}
	return sys, nil
}

// maxListed bounds the quorums of a row grid, which are listed.
const maxListed = 200_000

func rowGrid(rows, columns int) (*quorum.System, error) {
	sys, err := cells(rows, columns)
	if err != nil {
		return nil, err
	}
	if float64(rows)*math.Pow(float64(columns), float64(rows-1)) > maxListed {
		return nil, fmt.Errorf("too large: the limit is %d quorums", maxListed)
	}
	for _, picks := range combin.Cartesian(slices.Repeat([]int{columns}, rows)) {
		var one quorum.Subset
		for r, c := range picks {
			one = one.With(r*columns + c)
		}
		for r, c := range picks {
			if c == 0 { // the pick in the full row is immaterial
				sys.Quorums = append(sys.Quorums, one.Union(quorum.Span(r*columns, (r+1)*columns)))
			}
		}
	}
	return sys, nil
}

// composition is the composite quorum system (CQS) of §5.5, with equal parts.
func composition(outer, inner *quorum.System) (*quorum.System, error) {
	if len(outer.Elements)*len(inner.Elements) > quorum.MaxElements {
		return nil, errTooLarge
	}
	sys := &quorum.System{Outer: outer}
	for _, place := range outer.Elements {
		sys.Inner = append(sys.Inner, inner)
		for _, name := range inner.Elements {
			sys.Elements = append(sys.Elements, place+"."+name)
		}
	}
	return sys, nil
}
