package logic

import (
	"math/bits"
	"slices"
)

// A number is the bits of an integer, the lowest first.
type number []Lit

func (c *CNF) constant(value int64) number {
	x := make(number, bits.Len64(uint64(value)))
	for place := range x {
		x[place] = -c.truth
		if value>>place&1 != 0 {
			x[place] = c.truth
		}
	}
	return x
}

func (c *CNF) bit(x number, place int) Lit {
	if place < len(x) {
		return x[place]
	}
	return -c.truth
}

// plus returns x + y, which must not exceed most.
func (c *CNF) plus(x, y number, most int64) number {
	sum := make(number, bits.Len64(uint64(most)))
	carry := -c.truth
	for place := range sum {
		a, b := c.bit(x, place), c.bit(y, place)
		sum[place] = c.parity(a, b, carry)
		if place+1 < len(sum) {
			carry = c.majority(a, b, carry)
		}
	}
	return sum
}

// greater returns a literal that holds exactly if x > y.
func (c *CNF) greater(x, y number) Lit {
	above := -c.truth
	for place := range max(len(x), len(y)) {
		above = c.majority(c.bit(x, place), -c.bit(y, place), above)
	}
	return above
}

// majority returns a literal that holds exactly if two of the three do.
func (c *CNF) majority(x, y, z Lit) Lit {
	for range 3 {
		switch x {
		case y:
			return x
		case -y:
			return z
		}
		x, y, z = y, z, x
	}
	out := c.newVar()
	for range 3 {
		c.add(-x, -y, out)
		c.add(x, y, -out)
		x, y, z = y, z, x
	}
	return out
}

// parity returns a literal that holds exactly if an odd number of the three do.
func (c *CNF) parity(x, y, z Lit) Lit {
	for range 3 {
		switch x {
		case y:
			return z
		case -y:
			return -z
		}
		x, y, z = y, z, x
	}
	out := c.newVar()
	signs := [...]Lit{1, -1}
	for _, a := range signs {
		for _, b := range signs {
			for _, d := range signs {
				c.add(a*x, b*y, d*z, -a*b*d*out)
			}
		}
	}
	return out
}

// A unaryCount is the output of the totalizer of Bailleux and Boufkhad. It counts in unary:
// literal i holds if more than i of the inputs do.
type unaryCount []Lit

// addBudget keeps the costs within the budget by the polynomial watchdog of Bailleux,
// Boufkhad and Roussel. Each binary place of the weights has a totalizer, which also
// counts half of the count of the place below. Unlike with adders, unit propagation alone
// then detects a sum that is over the budget.
func (c *CNF) addBudget(b Budget) {
	top := 0
	for _, cost := range b.Costs {
		top = max(top, bits.Len64(uint64(cost.Weight))-1)
	}
	// The tare makes the first sum that is too large a multiple of 2^top, so that
	// the last count decides.
	tare := -(b.Most + 1) & (1<<top - 1)
	firstExcess := b.Most + 1 + tare

	var below unaryCount
	for place := range top + 1 {
		var inputs []Lit
		for _, cost := range b.Costs {
			if cost.Weight>>place&1 != 0 {
				inputs = append(inputs, -cost.Unless)
			}
		}
		var carries unaryCount
		if tare>>place&1 != 0 {
			carries = append(carries, c.truth)
		}
		for i := 1; i < len(below); i += 2 {
			carries = append(carries, below[i])
		}
		limit := int(min(firstExcess>>place, int64(len(inputs)+len(carries))))
		below = c.merge(c.count(inputs, limit), carries, limit)
	}
	if limit := firstExcess >> top; limit <= int64(len(below)) {
		c.add(-below[limit-1])
	}
}

// count returns the unary count of the inputs, which stops at limit.
func (c *CNF) count(inputs []Lit, limit int) unaryCount {
	if len(inputs) <= 1 {
		return inputs
	}
	half := len(inputs) / 2
	return c.merge(c.count(inputs[:half], limit), c.count(inputs[half:], limit), limit)
}

// merge returns the sum of two unary counts, which stops at limit.
func (c *CNF) merge(x, y unaryCount, limit int) unaryCount {
	sum := make(unaryCount, min(len(x)+len(y), limit))
	if len(x) == 0 || len(y) == 0 {
		return slices.Concat(x, y)[:len(sum)]
	}
	for i := range sum {
		sum[i] = c.newVar()
	}
	atLeast := func(t unaryCount, count int) Lit {
		if count == 0 {
			return c.truth
		}
		return t[count-1]
	}
	for i := range len(x) + 1 {
		for j := max(0, 1-i); j <= min(len(y), len(sum)-i); j++ {
			c.add(-atLeast(x, i), -atLeast(y, j), sum[i+j-1])
		}
	}
	return sum
}
