package quorate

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

// BackendOptions choose and tune the solver. The zero value is the default backend.
type BackendOptions struct {
	Name    string  // one of [BackendNames]; empty for that of Solver, or else the first
	Solver  string  // for sat, smt and ilp: the name or path of the program to run
	Threads int     // for bnb; 0 for every core
	Gap     float64 // for bnb: stop once the relative gap is this small
	// KeepFiles names a folder in which sat, smt and ilp leave what they give to
	// their solver and what it answers.
	KeepFiles string
	// AmirWool holds the constants of the amir-wool backend and baseline.
	AmirWool amirwool.Backend
}

// BackendNames returns the names of the backends, the default first.
func BackendNames() []string {
	return []string{"bnb", "sat", "smt", "ilp", "amir-wool", "exhaustive"}
}

// name returns the name of the chosen backend.
func (o BackendOptions) name() string {
	for backend, names := range solvers {
		if o.Name == "" && slices.Contains(names, o.Solver) {
			return backend
		}
	}
	return cmp.Or(o.Name, BackendNames()[0])
}

// solvers names the known solvers of each backend that runs one.
var solvers = map[string][]string{"sat": sat.Solvers(), "smt": smt.Solvers(), "ilp": ilp.Solvers()}

// checkSolver refuses a solver that the backend would ignore, or could not talk to.
func (o BackendOptions) checkSolver() error {
	for backend, names := range solvers {
		if backend != o.name() && slices.Contains(names, o.Solver) {
			return input.Invalidf("the solver %s needs --backend %s", o.Solver, backend)
		}
	}
	if solvers[o.name()] == nil && (o.Solver != "" || o.KeepFiles != "") {
		return input.Invalidf("--solver and --keep-files need --backend sat, smt or ilp")
	}
	return nil
}

func newBackend(o BackendOptions) (backends.Backend, error) {
	if err := o.AmirWool.Check(); err != nil {
		return nil, err
	}
	if err := o.checkSolver(); err != nil {
		return nil, err
	}
	switch o.name() {
	case "bnb":
		return bnb.Backend{Threads: o.Threads, Gap: o.Gap}, nil
	case "sat":
		return sat.Backend{Solver: o.Solver, KeepFiles: o.KeepFiles}, nil
	case "smt":
		return smt.Backend{Solver: o.Solver, KeepFiles: o.KeepFiles}, nil
	case "ilp":
		return ilp.Backend{Solver: o.Solver, KeepFiles: o.KeepFiles}, nil
	case "amir-wool":
		return o.AmirWool, nil
	case "exhaustive":
		return exhaustive.Backend{}, nil
	}
	return nil, input.Invalidf("unknown backend %q: choose one of %s", o.Name, strings.Join(BackendNames(), ", "))
}
