package construct_test

import (
	"fmt"
	"log"

	"quorate/analysis/construct"
)

func ExampleSystem() {
	sys, err := construct.System("wheel:4")
	if err != nil {
		log.Fatal(err)
	}
	for _, q := range sys.Quorums {
		fmt.Println(q.Names(sys.Elements))
	}
	// Output:
	// [u1 u2]
	// [u1 u3]
	// [u1 u4]
	// [u2 u3 u4]
}
