// Package catalog lists the backends that come with quorate, and makes one by its name.
package catalog

import (
	"cmp"
	"slices"
	"strings"

	"quorate/backends"
	"quorate/backends/amirwool"
	"quorate/backends/bnb"
	"quorate/backends/exhaustive"
	"quorate/backends/ilp"
	"quorate/backends/sat"
	"quorate/backends/smt"
	"quorate/internal/read/input"
)

// Names returns the names of the backends, the default first.
func Names() []string { return []string{"bnb", "sat", "smt", "ilp", "amir-wool", "exhaustive"} }

var solvers = map[string][]string{"sat": sat.Solvers(), "smt": smt.Solvers(), "ilp": ilp.Solvers()}

// Solvers returns the programs that a backend knows how to run, or nil if it runs none.
func Solvers(backend string) []string { return slices.Clone(solvers[backend]) }

// A Choice names a backend, and holds the settings of each.
type Choice struct {
	Name      string // empty for the backend of Solver, or else the default
	Solver    string // for sat, smt and ilp: the name or path of the program to run
	KeepFiles string // for sat, smt and ilp: a folder for the solver's input and output
	BnB       bnb.Backend
	AmirWool  amirwool.Backend
}

// Chosen returns the name of the chosen backend.
func (c Choice) Chosen() string {
	for backend, names := range solvers {
		if c.Name == "" && slices.Contains(names, c.Solver) {
			return backend
		}
	}
	return cmp.Or(c.Name, Names()[0])
}

// Backend returns the chosen backend.
func (c Choice) Backend() (backends.Backend, error) {
	if err := c.AmirWool.Check(); err != nil {
		return nil, err
	}
	if err := c.checkSolver(); err != nil {
		return nil, err
	}
	switch c.Chosen() {
	case "bnb":
		return c.BnB, nil
	case "sat":
		return sat.Backend{Solver: c.Solver, KeepFiles: c.KeepFiles}, nil
	case "smt":
		return smt.Backend{Solver: c.Solver, KeepFiles: c.KeepFiles}, nil
	case "ilp":
		return ilp.Backend{Solver: c.Solver, KeepFiles: c.KeepFiles}, nil
	case "amir-wool":
		return c.AmirWool, nil
	case "exhaustive":
		return exhaustive.Backend{}, nil
	}
	return nil, input.Invalidf("unknown backend %q: choose one of %s", c.Name, strings.Join(Names(), ", "))
}

// checkSolver refuses a solver that the backend would ignore, or could not talk to.
func (c Choice) checkSolver() error {
	for backend, names := range solvers {
		if backend != c.Chosen() && slices.Contains(names, c.Solver) {
			return input.Invalidf("the solver %s needs BackendOptions.Name %s", c.Solver, backend)
		}
	}
	if solvers[c.Chosen()] == nil && (c.Solver != "" || c.KeepFiles != "") {
		return input.Invalidf("BackendOptions.Solver and BackendOptions.KeepFiles need BackendOptions.Name sat, smt or ilp")
	}
	return nil
}
