package construct

import (
	"fmt"

	"quorate/quorum"
)

// plane is Example 2.5. Points and lines are the triples over the field of q
// elements whose first non-zero entry is 1, and a point is on a line when their
// scalar product is 0.
func plane(q int) (*quorum.System, error) {
	if q*q+q+1 > quorum.MaxElements {
		return nil, errTooLarge
	}
	f, ok := newField(q)
	if !ok {
		return nil, fmt.Errorf("the order must be a prime power, and %d is not", q)
	}
	triples := [][3]int{{0, 0, 1}}
	for a := range q {
		triples = append(triples, [3]int{0, 1, a})
	}
	for ab := range q * q {
		triples = append(triples, [3]int{1, ab / q, ab % q})
	}
	sys := &quorum.System{Elements: numbered("p", len(triples))}
	for _, line := range triples {
		var points quorum.Subset
		for i, point := range triples {
			if f.add(f.mul(line[0], point[0]), f.add(f.mul(line[1], point[1]), f.mul(line[2], point[2]))) == 0 {
				points = points.With(i)
			}
		}
		sys.Quorums = append(sys.Quorums, points)
	}
	return sys, nil
}

// A field has q = p^k elements. Each is a polynomial of degree under k modulo p,
// whose coefficients are the digits of a number in base p.
type field struct {
	p, q     int
	overflow int // the polynomial that x^k equals
}

// newField returns the field of q elements, if q is a prime power.
func newField(q int) (field, bool) {
	f := field{p: 2, q: q}
	for f.p < q && q%f.p != 0 {
		f.p++
	}
	power := f.p
	for power < q {
		power *= f.p
	}
	if power != q {
		return f, false
	}
	for f.hasZeroDivisors() { // this ends, since each degree has an irreducible polynomial
		f.overflow++
	}
	return f, true
}

func (f field) hasZeroDivisors() bool {
	for a := 1; a < f.q; a++ {
		for b := 1; b <= a; b++ {
			if f.mul(a, b) == 0 {
				return true
			}
		}
	}
	return false
}

func (f field) add(a, b int) int { return f.addTimes(a, b, 1) }

// addTimes returns a + c·b, for a digit c.
func (f field) addTimes(a, b, c int) int {
	sum := 0
	for place := 1; place < f.q; place *= f.p {
		sum += (a/place + c*(b/place)) % f.p * place
	}
	return sum
}

func (f field) mul(a, b int) int {
	product := 0
	for ; b > 0; b /= f.p {
		product = f.addTimes(product, a, b%f.p)
		a = f.addTimes(a*f.p%f.q, f.overflow, a*f.p/f.q) // a·x
	}
	return product
}
