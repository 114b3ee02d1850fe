package boolpoly_test

import (
	"context"
	"fmt"
	"log"

	"quorate/analysis/boolpoly"
)

// The equation xy + 1 = 0 has one solution, x = y = 1.
func ExampleRing_Basis() {
	ring, err := boolpoly.NewRing(context.Background(), []string{"x", "y"})
	if err != nil {
		log.Fatal(err)
	}
	basis := ring.Basis(ring.Variable(0).Mul(ring.Variable(1)).PlusOne())
	fmt.Println(basis.Polys, basis.StandardMonomials())
	// Output: [y+1 x+1] 1
}
