package quorate_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"strings"
	"time"

	"quorate"
	"quorate/backends"
	"quorate/formulate"
	"quorate/quorum"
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

// twoSites has two servers in each of two sites, on a perfect network.
const twoSites = `
defaults: {server: {availability: 99%}, domain: {availability: 99.9%}}
servers: [e1, e2, w1, w2]
domains:
  east: {members: [e1, e2]}
  west: {members: [w1, w2]}
`

func readModel(model string) *quorate.Input {
	in, err := quorate.Read("cluster.yaml", strings.NewReader(model), quorate.LoadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	return in
}

func ExampleSolve() {
	result, err := quorate.Solve(context.Background(), readModel(twoSites), quorate.Options{
		Requirements: quorate.Requirements{Survive: []string{"any-server"}},
		Current:      quorum.Votes{1, 1, 1, 1},
		Tolerance:    quorate.DefaultTolerance,
		TimeLimit:    time.Minute,
	})
	if err != nil {
		log.Fatal(err)
	}
	gain := result.Baselines.Current.Unavailability / result.Recommended.Unavailability
	fmt.Printf("%s; the recommended votes have %.1f times less downtime\n", result.Status, gain)
	// Output: optimal; the recommended votes have 2.0 times less downtime
}

// firstServer is a backend that gives the first server the only vote, and proves nothing.
type firstServer struct{}

func (firstServer) Solve(_ context.Context, p *formulate.Problem) (backends.Solution, error) {
	votes := quorum.Monarchy(p.Size(), 0)
	if !p.Allows(votes) {
		return backends.Solution{}, backends.ErrNoVotes
	}
	return backends.Solution{Status: backends.Feasible, Votes: votes, Bound: p.TotalWeight()}, nil
}

func ExampleBackendOptions_custom() {
	in := readModel("servers: {a: {availability: 99.99%}, b: {availability: 90%}, c: {availability: 90%}}")
	backend := quorate.BackendOptions{Name: "first-server", Custom: firstServer{}}
	result, err := quorate.Solve(context.Background(), in, quorate.Options{Backend: backend, Detail: quorate.VotesOnly})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Backend, result.Status, result.Votes)
	// Output: first-server feasible a=1,b=0,c=0
}

func ExampleSolve_product() {
	in := readModel("defaults: {server: {availability: 99%}}\nservers: [a, b, c]")
	result, err := quorate.Solve(context.Background(), in, quorate.Options{Requirements: quorate.Requirements{Target: "galera"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s has %.0f%% of the downtime of equal weights\n", result.Votes, 100*result.Unavailability/result.Baselines.Equal.Unavailability)
	// Output: a=4,b=3,c=2 has 51% of the downtime of equal weights
}

func ExampleCheck() {
	in := readModel(twoSites)
	result, err := quorate.Solve(context.Background(), in, quorate.Options{Certify: true})
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := result.Certificate.Write(&file); err != nil {
		log.Fatal(err)
	}
	verdict, err := quorate.Check(context.Background(), in, &file, quorate.CheckOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(verdict.Holds, verdict.Status)
	// Output: true optimal
}

func ExamplePlace() {
	placements, err := quorate.Place(context.Background(), readModel(twoSites), quorate.PlaceOptions{
		Options: quorate.Options{Requirements: quorate.Requirements{Survive: []string{"any-domain"}}},
		Servers: 1,
		Witness: true,
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range placements.Ranking {
		fmt.Println(p.At[0], p.Status)
	}
	// Output:
	// (new site) optimal
	// east infeasible
	// west infeasible
}

func ExampleVary() {
	in := readModel("defaults: {server: {availability: 90%}}\nservers: [a, b, c]")
	s, err := quorate.Vary(context.Background(), in, quorum.Votes{1, 1, 1}, 11, quorate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, v := range s.Variations {
		if v.Change == "server a down 11 times less" {
			fmt.Printf("%s would save %.0f%% of the downtime\n", v.Best.Votes, 100*v.Share)
		}
	}
	// Output: a=1,b=0,c=0 would save 15% of the downtime
}
