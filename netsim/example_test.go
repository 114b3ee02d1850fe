package netsim_test

import (
	"context"
	"fmt"
	"log"

	"quorate/netsim"
	"quorate/quorum"
)

func ExamplePartitions() {
	model, err := netsim.ReadModel("model.yaml", []byte("defaults: {server: {availability: 0.9}}\nservers: [a, b, c]"))
	if err != nil {
		log.Fatal(err)
	}
	estimate, err := netsim.Partitions(context.Background(), model, netsim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.3f\n", estimate.Method, estimate.Table.Score(quorum.Votes{1, 1, 1}).Availability)
	// Output: exact: 0.972
}
