package quorate

import (
	"cmp"
	"strings"

	"quorate/backends"
	"quorate/backends/amirwool"
	"quorate/backends/bnb"
	"quorate/backends/exhaustive"
	"quorate/internal/input"
)

// BackendOptions choose and tune the solver. The zero value is the default backend.
type BackendOptions struct {
	Name    string  // one of [BackendNames]; empty for the first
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
func (o BackendOptions) name() string { return cmp.Or(o.Name, BackendNames()[0]) }

func newBackend(o BackendOptions) (backends.Backend, error) {
	if err := o.AmirWool.Check(); err != nil {
		return nil, err
	}
	switch o.name() {
	case "amir-wool":
		return o.AmirWool, nil
	case "bnb":
		return bnb.Backend{Threads: o.Threads, Gap: o.Gap}, nil
	case "exhaustive":
		return exhaustive.Backend{}, nil
	}
	return nil, input.Invalidf("unknown backend %q: choose one of %s", o.Name, strings.Join(BackendNames(), ", "))
}
