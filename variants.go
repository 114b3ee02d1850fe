package quorate

import (
	"context"

	"quorate/backends/catalog"
	"quorate/formulate"
	"quorate/internal/parallel"
	"quorate/netsim"
)

var (
	inParallel = parallel.Run
	lookupList = (*netsim.Model).LookupList
	solvers    = map[string][]string{"sat": catalog.Solvers("sat"), "smt": catalog.Solvers("smt"), "ilp": catalog.Solvers("ilp")}
)

func newSolver(ctx context.Context, in *Input, options Options) (s *solver, err error) {
	if s, err = prepare(in, options); err == nil {
		s.Estimate, err = in.table(ctx, options.Partitions, options.Estimate)
	}
	return s, err
}

type rule struct {
	formulate.Requirements
	name string
}

func (r Requirements) rules(in *Input) ([]rule, error) {
	list, err := r.list(in)
	var rules []rule
	for _, each := range list {
		rules = append(rules, rule{each.Requirements, each.Name})
	}
	return rules, err
}
