package testkit

import (
	"math"
	"math/rand/v2"
	"strconv"

	"quorate/quorum"
)

// Rand returns a seeded source of random numbers.
func Rand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

// Names returns the names s1 to sn.
func Names(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = "s" + strconv.Itoa(i+1)
	}
	return names
}

// PaperTable returns the rounded table of Matsui, Kojima and Tsuchiya, §3.3.
func PaperTable() *quorum.Table {
	bySize := [...]float64{1: 0.0128, 2: 0.0526, 3: 0.8319}
	return tableOf(3, func(s quorum.Set) float64 { return bySize[s.Len()] })
}

// IndependentTable returns the table of servers on a perfect network, where server
// i is up with the probability up[i].
func IndependentTable(up []float64) *quorum.Table {
	return tableOf(len(up), func(s quorum.Set) float64 {
		p := 1.0
		for i, u := range up {
			if s.Has(i) {
				p *= u
			} else {
				p *= 1 - u
			}
		}
		return p
	})
}

// RandomTable returns a table for n servers, of one of the shapes that trouble
// optimizers.
func RandomTable(rng *rand.Rand, n int) *quorum.Table {
	shapes := []func(quorum.Set) float64{
		// Noise, with no structure to lean on.
		func(quorum.Set) float64 { return rng.Float64() },
		// Few values and many absent groups, so that many votes tie for best.
		func(quorum.Set) float64 { return float64(rng.IntN(3)) },
		// Twelve orders of magnitude.
		func(quorum.Set) float64 { return math.Pow(10, -12*rng.Float64()) },
		// Splits down the middle, where votes have the hardest choices.
		func(s quorum.Set) float64 { return rng.Float64() * math.Pow(0.1, math.Abs(float64(2*s.Len()-n-1))) },
		// Isolated servers, which favour a monarchy.
		func(s quorum.Set) float64 { return rng.Float64() * math.Pow(0.3, float64(s.Len())) },
		// Interchangeable servers.
		func(s quorum.Set) float64 { return float64((s.Len()*7 + (s&3).Len()*5) % 4) },
	}
	if shape := rng.IntN(len(shapes) + 1); shape < len(shapes) {
		return normalized(tableOf(n, shapes[shape]))
	}
	up := make([]float64, n) // some of these servers are mostly down
	for i := range up {
		up[i] = rng.Float64()
	}
	return IndependentTable(up)
}

func tableOf(n int, p func(quorum.Set) float64) *quorum.Table {
	var groups []quorum.Group
	for s := quorum.Set(1); s <= quorum.All(n); s++ {
		groups = append(groups, quorum.Group{Set: s, P: p(s)})
	}
	return quorum.NewTable(Names(n), groups)
}

// normalized scales a table to a sum of at most 1, by a power of two so that equal
// sums stay equal.
func normalized(t *quorum.Table) *quorum.Table {
	var sum float64
	for _, g := range t.Groups {
		sum += g.P
	}
	_, exponent := math.Frexp(sum)
	for i := range t.Groups {
		t.Groups[i].P = math.Ldexp(t.Groups[i].P, -exponent)
	}
	return t
}
