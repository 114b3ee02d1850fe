package quorate_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"quorate"
	"quorate/formulate/forms"
)

func ExampleEmit() {
	in, err := quorate.Load("examples/three-servers.csv", quorate.LoadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	var file strings.Builder
	options := quorate.EmitOptions{Options: forms.Options{Form: forms.SMTLib}, Scale: 10000}
	if _, err := quorate.Emit(context.Background(), &file, in, options); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Count(file.String(), "(assert-soft"), "soft constraints")
	// Output: 6 soft constraints
}

func ExampleCrosscheck() {
	in, err := quorate.Load("examples/three-servers.csv", quorate.LoadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	options := quorate.CrosscheckOptions{Backends: []quorate.BackendOptions{{Name: "bnb"}, {Name: "exhaustive"}}}
	comparison, err := quorate.Crosscheck(context.Background(), in, options)
	if err != nil {
		log.Fatal(err)
	}
	for _, run := range comparison.Runs {
		fmt.Printf("%s: %s, %.4f\n", run.Name(), run.Status, run.Availability)
	}
	fmt.Println("agree:", comparison.Agree)
	// Output:
	// bnb: optimal, 0.9897
	// exhaustive: optimal, 0.9897
	// amir-wool: feasible, 0.9897
	// agree: true
}
