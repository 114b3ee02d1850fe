package quorate_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"quorate"
)

func Example() {
	const model = `
servers:
  a: {availability: 99.9%}
  b: {availability: 99%}
  c: {availability: 99%}
  d: {availability: 99%}
`
	in, err := quorate.Read("cluster.yaml", strings.NewReader(model), quorate.LoadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := quorate.Solve(context.Background(), in, quorate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %s, down %.3g of the time\n", result.Status, result.Votes, result.Unavailability)
	// Output: optimal: a=2,b=1,c=1,d=1, down 3.07e-05 of the time
}
