// Package construct builds the named quorum systems of the literature, chiefly those
// of Holzman, Marcus and Peleg, Load Balancing in Quorum Systems.
package construct

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"quorate/internal/read/input"
	"quorate/quorum"
)

// A construction builds a system from whole numbers. Their names make its usage.
type construction struct {
	usage string
	build func(args []int) (*quorum.System, error)
}

var constructions = map[string]construction{
	"majority":   {"N", func(a []int) (*quorum.System, error) { return threshold(a[0], int(quorum.Threshold(int64(a[0])))) }},
	"threshold":  {"N,K", func(a []int) (*quorum.System, error) { return threshold(a[0], a[1]) }},
	"star":       {"N", func(a []int) (*quorum.System, error) { return star(a[0]) }},
	"wheel":      {"N", func(a []int) (*quorum.System, error) { return wheel(a[0]) }},
	"fpp":        {"Q", func(a []int) (*quorum.System, error) { return plane(a[0]) }},
	"nucleus":    {"R", func(a []int) (*quorum.System, error) { return nucleus(a[0]) }},
	"triangular": {"R", func(a []int) (*quorum.System, error) { return triangular(a[0]) }},
	"ext-fpp":    {"Q,A/B", func(a []int) (*quorum.System, error) { return extendedPlane(a[0], a[1], a[2]) }},
	"grid":       {"RxC", func(a []int) (*quorum.System, error) { return grid(a[0], a[1]) }},
	"row-grid":   {"RxC", func(a []int) (*quorum.System, error) { return rowGrid(a[0], a[1]) }},
}

// maxFactors is more than a composition within [quorum.MaxElements] can use.
const maxFactors = 16

// System returns the system that a text such as "fpp:2" names:
//
//	majority:N      the sets of ⌊N/2⌋+1 out of N elements
//	threshold:N,K   the sets of K out of N
//	star:N          a hub with any one other element
//	wheel:N         a star, and all the elements but the hub
//	fpp:Q           the lines of the projective plane of order Q, a prime power
//	nucleus:R       the nucleus coterie with quorums of R elements
//	triangular:R    the triangular coterie with R rows
//	ext-fpp:Q,A/B   fpp:Q, extended to a balancing ratio of about A/B < 1/2
//	grid:RxC        a row with a column; grid:R is square
//	row-grid:RxC    a row with one element of each other row
//
// "A*B", or "cqs:A,B", is the composition that puts a copy of B in the place of
// each element of A.
func System(text string) (*quorum.System, error) {
	factors := split(strings.ToLower(strings.Join(strings.Fields(text), "")))
	if len(factors) > maxFactors {
		return nil, input.Invalidf("a composition of %d systems is too deep: the limit is %d", len(factors), maxFactors)
	}
	var sys *quorum.System
	for _, factor := range slices.Backward(factors) {
		outer, err := named(factor)
		if err != nil {
			return nil, err
		}
		if sys == nil {
			sys = outer
		} else if sys, err = composition(outer, sys); err != nil {
			return nil, input.Invalidf("system %q: %w", text, err)
		}
	}
	return sys, nil
}

// split returns the factors of a composition, outermost first.
func split(text string) []string {
	list, isList := strings.CutPrefix(text, "cqs:")
	if !isList {
		return strings.Split(text, "*")
	}
	var factors []string
	for part := range strings.SplitSeq(list, ",") {
		if len(factors) == 0 || strings.Contains(part, ":") {
			factors = append(factors, part)
		} else { // a further number of the same factor
			factors[len(factors)-1] += "," + part
		}
	}
	return factors
}

func named(text string) (*quorum.System, error) {
	name, numbers, _ := strings.Cut(text, ":")
	c, known := constructions[name]
	if !known {
		names := slices.Sorted(maps.Keys(constructions))
		hint := input.Suggest(name, names)
		if hint == "" {
			hint = "; choose one of " + strings.Join(names, ", ")
		}
		return nil, input.Invalidf("unknown system %q%s", name, hint)
	}
	if c.usage == "RxC" && !strings.ContainsAny(numbers, "x,") {
		numbers += "x" + numbers
	}
	args, err := arguments(name, c.usage, numbers)
	var sys *quorum.System
	if err == nil {
		sys, err = c.build(args)
	}
	if err != nil {
		return nil, input.Invalidf("system %q: %w", text, err)
	}
	return sys, nil
}

var separators = strings.NewReplacer("x", ",", "/", ",")

// arguments returns numbers that are small enough for no construction to overflow.
func arguments(name, usage, numbers string) ([]int, error) {
	misuse := fmt.Errorf("write %s:%s, with whole numbers from 1", name, usage)
	fields := strings.Split(separators.Replace(numbers), ",")
	if len(fields) != strings.Count(separators.Replace(usage), ",")+1 {
		return nil, misuse
	}
	args := make([]int, len(fields))
	for i, field := range fields {
		// The number is 0 if the field is none, and the largest if it is too long.
		if args[i], _ = strconv.Atoi(field); args[i] < 1 {
			return nil, misuse
		}
		if args[i] > quorum.MaxElements {
			return nil, errTooLarge
		}
	}
	return args, nil
}
