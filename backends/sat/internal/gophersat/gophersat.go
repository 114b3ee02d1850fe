// Package gophersat lets any program that imports it act as a DIMACS solver, with
// gophersat as the engine.
//
// All of gophersat's solvers share one buffer, and none can be stopped. So each runs in
// a child process, which is this same program started with a special argument. The
// child does its work while packages are initialized and never reaches main, so a
// program that embeds quorate has nothing to do for it.
package gophersat

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/crillab/gophersat/solver"
)

// argument, followed by the path of a DIMACS file, makes this program the solver.
const argument = "--quorate-gophersat"

func init() {
	if len(os.Args) != 3 || os.Args[1] != argument {
		return
	}
	if err := solve(os.Args[2], os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

// Command returns the command line of the solver, less the path of its file.
func Command() ([]string, error) {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			// In these modes the running program is another, which would run its own main.
			if s.Key == "-buildmode" && s.Value != "exe" && s.Value != "pie" {
				return nil, errors.New("gophersat cannot run in the build mode " + s.Value)
			}
		}
	}
	// This stays the same program even if an upgrade replaces its file.
	const self = "/proc/self/exe"
	if _, err := os.Stat(self); err == nil && runtime.GOOS == "linux" {
		return []string{self, argument}, nil
	}
	path, err := os.Executable()
	return []string{path, argument}, err
}

// solve answers in the format of the SAT competitions.
func solve(path string, output io.Writer) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	problem, err := solver.ParseCNF(file)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(output)
	if s := solver.New(problem); s.Solve() == solver.Sat {
		fmt.Fprint(w, "s SATISFIABLE\nv")
		for i, value := range s.Model() {
			if value {
				fmt.Fprint(w, " ", i+1)
			} else {
				fmt.Fprint(w, " ", -i-1)
			}
		}
		fmt.Fprint(w, " 0\n")
	} else {
		fmt.Fprint(w, "s UNSATISFIABLE\n")
	}
	return w.Flush()
}
