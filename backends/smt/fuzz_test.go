package smt

import (
	"bufio"
	"strings"
	"testing"
)

// Any reply is read to an end without a panic, and a number that is read can be
// printed and read again.
func FuzzReadExpression(f *testing.F) {
	for _, seed := range []string{"sat\n", "((v1 (- 5))\n (v2 (/ 1.0 2.0)))", `(error "no")`, "(objectives ( 384))", "((((", ")"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, reply string) {
		r := bufio.NewReader(strings.NewReader(reply))
		for count := 0; ; count++ {
			e, err := readExpression(r, 0)
			if err != nil {
				return
			}
			if count > len(reply) {
				t.Fatal("reading makes no progress")
			}
			if value := e.number(); value != nil {
				again, err := readExpression(bufio.NewReader(strings.NewReader(e.String()+"\n")), 0)
				if err != nil || again.number() == nil || again.number().Cmp(value) != 0 {
					t.Fatalf("%v is read again as %v, with %v", e, again, err)
				}
			}
		}
	})
}
